"""One function a command. Each imports only what it needs, so that start-up stays short."""

import json
import os
import re
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import rcaise_gitm
from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.parallel import identity, launch

STOPPED = 3


def run(options: Namespace) -> int:
    """Run a config."""
    if identity.launched():
        if options.ranks not in (None, identity.copies()):
            raise InputError("--ranks starts its own ranks: leave it out under mpirun or srun")
    elif options.ranks and options.ranks > 1:
        from rcaise_gitm.parallel.layout import Layout

        # Refuse a bad config here, once, before any rank is started.
        grid = rcaise_gitm.load_settings(options.config, options.overrides).grid
        Layout(grid.lon, grid.lat, options.ranks)
        if mpirun := launch.find_mpirun():
            return launch.launch(mpirun, options.ranks, _run_arguments(options))
        print("No MPI found: running as one process. Install rcaise-gitm[mpi] to use --ranks")
    result = rcaise_gitm.run(
        options.config,
        options.out,
        overrides=options.overrides,
        resume=options.resume,
        overwrite=options.overwrite,
    )
    return 0 if result.complete else STOPPED


def _run_arguments(options: Namespace) -> list[str]:
    flags = [f"--set={override}" for override in options.overrides]
    flags += [f"--{flag}" for flag in ("resume", "overwrite") if getattr(options, flag)]
    flags += [f"--out={options.out}"] if options.out else []
    return ["run", *flags, "--", options.config]


def forecast(options: Namespace) -> int:
    """Run ahead from a run's checkpoint without observations, in a new folder."""
    from rcaise_gitm.runs.forecast import branch
    from rcaise_gitm.runs.plugins import Plugins

    config = branch(
        options.run, options.hours, options.out, options.overrides, options.overwrite, Plugins()
    )
    return _resume(config, config.parent, options.ranks)


def _resume(config: Path, out: Path, ranks: int | None) -> int:
    return run(
        Namespace(
            config=str(config), out=out, ranks=ranks, overrides=[], resume=True, overwrite=False
        )
    )


def daily(options: Namespace) -> int:
    """Refresh the inputs, carry a run to the newest data, and issue a forecast. Safe under cron."""
    from rcaise_gitm.operations.daily import Daily
    from rcaise_gitm.times import posix_seconds

    if identity.launched() and identity.copies() > 1:
        raise InputError("start `daily` once, without mpirun or srun: --ranks starts its ranks")
    settings = rcaise_gitm.load_settings(options.config, options.overrides)

    def resume(config: Path, out: Path) -> bool:
        status = _resume(config, out, options.ranks)
        if status not in (0, STOPPED):
            raise (InputError if status == 2 else RunError)(f"the run in {out} has failed")
        return status == 0

    work = Daily(settings, options.out or Path("out", settings.source.stem), resume)
    until_s = options.until and float(posix_seconds(options.until))
    return 0 if work.run(options.hours, until_s, options.keep, not options.offline) else STOPPED


def drag(options: Namespace) -> None:
    """Give the density, drag, loss of height and along-track drift of an orbit, with errors."""
    from rcaise_gitm.orbits import drag_report
    from rcaise_gitm.output.files import write_atomically

    table, plot = options.out / "drag.csv", options.out / "drag.png"
    for path in (table, plot):
        _refuse_to_replace(path, options.overwrite)
    chosen = {name: getattr(options, name) for name in ("start", "hours", "select")}
    found = rcaise_gitm.drag_along(options.run, options.orbit, options.ballistic, **chosen)
    write_atomically(table, drag_report.as_csv(found))
    write_atomically(plot, drag_report.as_png(found))
    print(*found.attrs["notes"].splitlines(), drag_report.short_table(found), sep="\n")
    print(f"Every minute is in {table}, and the plot in {plot}")


def check(options: Namespace) -> None:
    """Check a config and its data, and show coverage, rank layout and memory."""
    settings = rcaise_gitm.load_settings(options.config, options.overrides)
    from rcaise_gitm.runs.check import describe_run

    print(*describe_run(settings, options.ranks or 1, options.out), sep="\n")


def fetch(options: Namespace) -> None:
    """Download the input files that a config lacks, or files by name, into the cache."""
    from rcaise_gitm.config import bundled_configs
    from rcaise_gitm.inputs import resolve_paths
    from rcaise_gitm.inputs.catalogue import look_up
    from rcaise_gitm.inputs.coefficients.finding import locate
    from rcaise_gitm.inputs.download import fetch_files

    wanted = []
    for name in options.names:
        if name not in bundled_configs() and not name.lower().endswith(".toml"):
            wanted.append(name)
            continue
        settings = rcaise_gitm.load_settings(name, options.overrides)
        tracks = [file for satellite in settings.satellite for file in satellite.file or []]
        for file in [*settings.drivers.files, *tracks]:
            try:
                print(f"Already here: {resolve_paths([file], settings.source.parent)[0]}")
            except InputError:
                wanted.append(file)
        for file, path in locate(settings.forcing.model_dump(), settings.source.parent).items():
            if path:
                print(f"Already here: {path}")
            elif look_up(file):
                wanted.append(file)
            else:
                print(f"Not ours to download: {file}. Name your own copy in forcing.files")
    if wanted:
        fetch_files(list(dict.fromkeys(wanted)))
    else:
        print("Nothing to fetch")


def init(options: Namespace) -> None:
    """Write a commented config to start from."""
    from rcaise_gitm.config.reference import starter_config
    from rcaise_gitm.output.files import write_atomically

    _refuse_to_replace(options.path, options.overwrite)
    if options.orbit:
        from rcaise_gitm.operations.starter import orbit_config

        text = orbit_config(options.orbit, options.ballistic)
    elif options.ballistic:
        raise InputError("--ballistic goes with --orbit")
    else:
        text = starter_config(options.source)
    write_atomically(options.path, text.encode())
    print(f"Wrote {options.path}")


def report(options: Namespace) -> None:
    """Rebuild a run's report.html."""
    from rcaise_gitm.scoring.report import write_report

    print(write_report(options.run))


def sample(options: Namespace) -> None:
    """Sample a finished run's density, temperature, wind and ionosphere along a trajectory."""
    from rcaise_gitm.output.sample_files import write_samples

    if options.out:
        _refuse_to_replace(options.out, options.overwrite)
    samples = rcaise_gitm.sample(options.run, options.points, **_reading(options.overrides))
    if options.out:
        write_samples(samples, options.out)
        flagged = samples["extrapolated"].sum()
        print(f"Wrote {len(samples['time'])} samples, {flagged} extrapolated, to {options.out}")
        return
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch, "samples.csv")
        write_samples(samples, table)
        sys.stdout.write(table.read_text("utf-8"))


def _reading(overrides: list[str]) -> dict[str, Any]:
    """A satellite's keys for reading a table, checked as in a config."""
    from rcaise_gitm.inputs import Hints

    config = {"time": {"start": "2000-01-01", "end": "2000-01-02"}}
    table = {"satellite": [{"name": "points", "file": "points"}]}
    if odd := [
        each for each in overrides if re.split("[.=]", each)[0].strip() not in vars(Hints())
    ]:
        raise InputError(f"--set {odd[0]}: the keys here are {', '.join(list(vars(Hints()))[:-1])}")
    changes = [f"satellite.0.{each.strip()}" for each in overrides]
    return vars(Hints.of(rcaise_gitm.load_settings(config | table, changes).satellite[0]))


def compare(options: Namespace) -> None:
    """Write a table and plots of accuracy and cost for any runs."""
    from rcaise_gitm.scoring.compare import compare_runs

    print(compare_runs(options.runs, options.out))
    print(f"The table and its plots are in {options.out}")


def example(options: Namespace) -> None:
    """Run one of the papers' examples, writing a figure and its numbers."""
    from rcaise_gitm.examples import list_examples, run_example

    if options.list:
        examples = list_examples()
        for name, description in examples.items():
            print(f"{name:<{max(map(len, examples))}}  {description}")
        return
    out = options.out or Path("out", options.name)
    print(json.dumps(run_example(options.name, out), indent=2))
    print(f"The figure and these numbers are in {out}", file=sys.stderr)


def _refuse_to_replace(path: Path, overwrite: bool) -> None:
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder: name a file")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists: pass --overwrite to replace it")
