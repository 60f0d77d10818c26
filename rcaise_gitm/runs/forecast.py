"""A copy of a run that resumes from its checkpoint without observations."""

import os
import shutil
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from rcaise_gitm.config import Settings, to_toml
from rcaise_gitm.drivers.configured import drivers_of
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods import method_of
from rcaise_gitm.output.checkpoint import LATEST, PREVIOUS, read_checkpoint
from rcaise_gitm.output.files import write_atomically, writing
from rcaise_gitm.output.folder import RunFolder
from rcaise_gitm.parallel.world import connect
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.times import CYCLE_S, stamp

LONGEST_H = 24 * 366


def branch(
    run: Path,
    hours: float,
    out: Path | None,
    overrides: Sequence[str],
    overwrite: bool,
    plugins: Plugins,
) -> Path:
    """Make the folder that resumes as the forecast, and return its config. Collective."""
    return connect().on_root(lambda: _branch(run, hours, out, overrides, overwrite, plugins))


def _branch(
    run: Path,
    hours: float,
    out: Path | None,
    overrides: Sequence[str],
    overwrite: bool,
    plugins: Plugins,
) -> Path:
    # These load numba.
    from rcaise_gitm.runs.prepare import read_inputs
    from rcaise_gitm.runs.restart import changed_keys, check_plugins, stored_settings
    from rcaise_gitm.runs.session import file_names

    if not CYCLE_S / 3600 <= hours <= LONGEST_H:
        raise InputError(
            f"a forecast lasts from a minute to {LONGEST_H} hours, not {hours:g} hours"
        )
    if not any((run / name).is_file() for name in (LATEST, PREVIOUS)):
        raise InputError(f"{run} has no checkpoint to forecast from: name a run's folder")
    out = out or Path(f"{run.resolve()}-forecast")
    if out.resolve() == run.resolve():
        raise InputError("a forecast needs a folder of its own: choose another --out")
    with ExitStack() as cleanup:
        if os.access(run, os.W_OK):
            cleanup.callback(RunFolder(run).release)  # or a run could write while we copy
        found = read_checkpoint(run, lambda line: None)
        assert found is not None
        checkpoint, path = found
        check_plugins(checkpoint, plugins.forcing_names())
        before, issue_s = stored_settings(checkpoint), checkpoint.time_s
        until = before.estimator.observe_until
        until_s = min(issue_s, until.timestamp()) if until else issue_s
        changes = [
            f"time.end={stamp(issue_s + round(hours * 3600 / CYCLE_S) * CYCLE_S)}",
            f"estimator.observe_until={stamp(until_s)}",
            f"scores.start={stamp(issue_s)}",
        ]
        settings = load_settings(before, [*changes, *overrides])
        if changed := changed_keys(before, settings, issue_s):
            raise InputError(f"a forecast may change only the drivers and the output: {changed}")
        follows = method_of(before.estimator).follows_given_flux(before)
        if settings.drivers.f107 != before.drivers.f107 and not follows:
            raise InputError(
                "drivers.f107 would have no effect: this run estimates the flux itself, not a "
                "correction to the given one, and a forecast holds that estimate"
            )
        asked = settings.drivers
        if asked.f107 and asked.f107 != before.drivers.f107 and not asked.f107_mean:
            asked.f107_mean = _mean_flux(before, issue_s)
        settings = read_inputs(settings).settings  # every refusal comes before the copy

        folder = RunFolder(out)
        cleanup.callback(folder.release)
        if folder.written() and not overwrite:
            raise InputError(f"{out} already holds a run: pass --overwrite, or another --out")
        folder.claim(file_names(settings), overwrite)
        copies = {name: run / name for name in checkpoint.record["files"]} | {LATEST: path}
        for name, source in copies.items():
            if not source.is_file():
                raise InputError(f"cannot forecast: {source} is missing")
            with writing(out / name):
                (out / name).parent.mkdir(exist_ok=True)
                shutil.copyfile(source, out / name)
        write_atomically(out / "config.toml", to_toml(settings).encode())
    return out / "config.toml"


def _mean_flux(before: Settings, issue_s: float) -> float | None:
    """The run's 81-day mean at its end, which a day's new flux does not change."""
    mean = drivers_of(before).held("f107_mean", issue_s)
    return mean and round(mean, 1)
