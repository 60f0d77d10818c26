"""`rcaise_gitm.run` and `rcaise_gitm.forecast`."""

import gc
import math
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from rcaise_gitm.api.stored import RunResult
from rcaise_gitm.config import ConfigSource
from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.model.forcing.aurora import Aurora
from rcaise_gitm.model.forcing.convection import Convection
from rcaise_gitm.parallel.failure import stop_together
from rcaise_gitm.parallel.launch import listen_to_launcher
from rcaise_gitm.parallel.world import connect
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.progress import Display
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.runs.stopping import StopRequest


def run(
    config: ConfigSource,
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Sequence[str] = (),
    resume: bool = False,
    overwrite: bool = False,
    quiet: bool = False,
    estimator: Any = None,
    convection: Convection | None = None,
    aurora: Aurora | None = None,
) -> RunResult:
    """Run a config: a TOML file, a bundled name, a dict of tables or a settings object.

    `out` defaults to out/NAME, and `overrides` are `key=value` strings as for `--set`. Under an
    MPI launcher every rank makes this call, and gets the same result or exception: `InputError`
    for bad settings or input, `RunError` for a failure while running.

    `estimator`, `convection` and `aurora` replace the config's; docs/python.md has examples.
    """
    with StopRequest() as stop, ExitStack() as cleanup:
        # Loading numba and matplotlib makes so many lasting objects that the usual sweeps for
        # garbage would be a good part of the start-up.
        cleanup.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(50_000)
        comm = connect()
        display = Display(active=comm.rank == 0, quiet=quiet)
        session = None

        def report(error: BaseException) -> None:
            when = session.when if session else "while starting"
            line = f"rank {comm.rank} failed {when}: {_describe(error)}"
            print(f"rcaise-gitm: error: {line}", file=sys.stderr)

        with stop_together(comm, report):
            if comm.rank == 0:
                listen_to_launcher(stop.request)
            if resume and overwrite:
                raise InputError("choose one of --resume and --overwrite")
            plugins = Plugins(estimator, convection, aurora)
            if estimator is not None:
                overrides = [*overrides, "estimator.method=custom"]
            settings = comm.on_root(lambda: load_settings(config, overrides))
            stop.wall_limit_s = settings.time.wall_limit_s or math.inf
            folder = Path("out", settings.source.stem) if out is None else Path(out)

            from rcaise_gitm.runs.session import Session  # loads numba: not for a bad config

            session = Session(comm, folder, stop, display, plugins)
            try:
                return RunResult(folder, session.run(settings, resume, overwrite, cleanup))
            except Exception as error:
                display.log(f"Failed {session.when}: {_describe(error)}", show=False)
                raise


def forecast(
    run: str | os.PathLike[str],
    hours: float = 24.0,
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Sequence[str] = (),
    overwrite: bool = False,
    quiet: bool = False,
    convection: Convection | None = None,
    aurora: Aurora | None = None,
) -> RunResult:
    """Run `hours` past the checkpoint in the folder `run`, which is left as it is.

    `out`, by default RUN-forecast, becomes a run folder that holds the run and the forecast.
    `overrides` may change the drivers, as in `drivers.kp=5`. A run that had a `convection` or an
    `aurora` of the user's own needs it again.
    """
    from rcaise_gitm.runs.forecast import branch

    folder, plugins = None if out is None else Path(out), Plugins(None, convection, aurora)
    config = branch(Path(run), float(hours), folder, overrides, overwrite, plugins)
    return _run(
        config, config.parent, resume=True, quiet=quiet, convection=convection, aurora=aurora
    )


_run = run  # `forecast` has an argument of that name


def _describe(error: BaseException) -> str:
    """Our own errors explain themselves. Anything else is a bug, and needs its traceback."""
    if isinstance(error, InputError | RunError):
        return str(error)
    return f"{type(error).__name__}: {error}\n{''.join(traceback.format_tb(error.__traceback__))}"
