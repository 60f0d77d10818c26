"""Record what a release offers and stores, for the tests beside this file.

    git archive COMMIT --prefix=release/ | tar -x -C /tmp
    python -m venv /tmp/release/venv && /tmp/release/venv/bin/pip install /tmp/release
    /tmp/release/venv/bin/python tests/released/record.py COMMIT

data/COMMIT/names.json gets its exported and documented names, its flags and its config keys.
data/COMMIT/runs.tar.xz gets a small run of each method and a folder of `daily`, with their configs
and made-up input files. Reports and the older checkpoints are left out. Never record them with
later code. edfef72 had no `daily` and no orbit means, and documented only the first names below.
"""

import argparse
import inspect
import json
import math
import os
import pkgutil
import signal
import sys
import tarfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest import mock

import tomli_w

import rcaise_gitm

DATA = Path(__file__).resolve().parent / "data"
WORK = Path("/tmp/released")  # a run records the absolute paths of its inputs
START = datetime(2002, 11, 21, tzinfo=UTC)

EXPORTING = ("", ".config", ".estimators", ".examples", ".inputs", ".model.simd")
EXPORTING += (".output.report", ".output.resample")
DOCUMENTED = (
    *("__version__", "cli.main", "errors.InputError", "errors.RunError"),
    *("estimators.eakf.analyse", "estimators.eakf.regress", "examples.column.run"),
    *("estimators.inflation.inflate", "estimators.inflation.inflate_to_variance"),
    *("estimators.localisation.gaspari_cohn", "estimators.localisation.great_circle_deg"),
    *("model.forcing.aurora.Aurora", "model.forcing.convection.Convection"),
    *("model.forcing.high_latitude.HighLatitude", "runs.runner.RunResult"),
    *("drag.propagator.propagator", "estimators.auto.Durations", "released.MOVED"),
    *("methods.METHODS", "methods.method.Method", "methods.steering.Steering"),
    *("methods.simulation.Simulation", "methods.setup.Setup", "model.drivers.Controls"),
    *("observing.KINDS", "observing.kind.Kind", "observing.point.Point", "observing.table.Batch"),
    *("inputs.formats.TRACK_FORMATS", "inputs.formats.DRIVER_FORMATS", "inputs.records.TrackRows"),
    *("inputs.records.DriverRows", "inputs.orbits.elements.ElementRows"),
    *("model.variables.VARIABLES", "model.engine.simd.compiling.compiled_sources"),
)
_PRIVATE = ("_", "model_")  # the second are pydantic's


def arguments(function):
    """The name, kind and default of each. Only a plain default is recorded by its value."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, int | float | str | tuple | None) else "optional"

    return [[each.name, each.kind.name, default(each.default)] for each in parameters]


def names():
    found = {f"rcaise_gitm.{name}" for name in DOCUMENTED}
    for module in (f"rcaise_gitm{name}" for name in EXPORTING):
        found |= {f"{module}.{name}" for name in pkgutil.resolve_name(module).__all__}
    for name in sorted(found):
        value = pkgutil.resolve_name(name)
        # These are not called with arguments of their own, or are built only by the product.
        if ".simd." in name or name.endswith(("Settings", "ConfigSource", "Batch")):
            yield name, None
        else:
            yield name, arguments(value)
        if ".simd." in name:
            continue
        for parent in getattr(value, "__mro__", ()):
            if parent.__module__.startswith("rcaise_gitm"):
                for member in (each for each in vars(parent) if not each.startswith(_PRIVATE)):
                    yield f"{name}.{member}", arguments(getattr(value, member))


def flags(parser, words=()):
    """Each command, with its flags."""
    yield " ".join(words), sorted(parser._option_string_actions)
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield from flags(inner, (*words, word))


def write_names(folder):
    from rcaise_gitm.model.variables import VARIABLES

    from rcaise_gitm.cli import _parser
    from rcaise_gitm.config import bundled_configs
    from rcaise_gitm.examples import list_examples

    every_table = ["hindcast.every_h=12", "ensemble.members=20", "satellite.0.calibration=1"]
    config = rcaise_gitm.load_settings("smoke", every_table).model_dump(mode="json")
    config["output"]["variables"] = list(VARIABLES)
    listed = {"configs": list(bundled_configs()), "examples": list(list_examples())}
    modules = pkgutil.walk_packages(rcaise_gitm.__path__, "rcaise_gitm.")
    listed["modules"] = [each.name for each in modules if not each.name.endswith("__main__")]
    parts = {"names": dict(names()), "flags": dict(flags(_parser())), "config": config}
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n}"
        for part, rows in (parts | {"bundled": listed}).items()
    ]
    (folder / "names.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write_inputs():
    rows = ["DATE," + ",".join(f"KP{i}" for i in range(1, 9)) + ",F10.7_OBS,F10.7_DATA_TYPE"]
    for day in range(-60, 60):
        kp = ",".join(str(10 * (1 + (day + i) % 3)) for i in range(8))
        rows.append(f"{START + timedelta(day):%F},{kp},{150 + 20 * math.sin(day / 4):.1f},OBS")
    (WORK / "indices.csv").write_text("\n".join(rows) + "\n")
    rows = ["time,lon,lat,alt_km,density"]
    for minute in range(0, 720, 2):
        angle = 2 * math.pi * minute / 92
        lon = (120 - minute / 4 + 180 * (math.cos(angle) < 0)) % 360
        place = f"{lon:.2f},{math.degrees(math.asin(0.99 * math.sin(angle))):.2f},410"
        density = 4e-12 * (1 + 0.2 * math.cos(angle))
        rows.append(f"{START + timedelta(minutes=minute):%FT%TZ},{place},{density:.4e}")
    (WORK / "track.csv").write_text("\n".join(rows) + "\n")
    (WORK / "means.csv").write_text("\n".join([f"{rows[0]}_orbit_mean", *rows[1:]]) + "\n")


def configs():
    def config(minutes, cells, **tables):
        tables["estimator"]["start_after_h"] = 0.5
        return {
            "time": {"start": START, "end": START + timedelta(minutes=minutes)},
            "grid": {"lon": cells, "lat": cells, "alt": 25},
            "drivers": {"f107": 100, "kp": 2},
            "satellite": [{"name": "sat", "orbit": {"alt_km": 410, "every_s": 120}}],
            "output": {"fields_every_s": 7200},
        } | tables

    twin = {"f107": 150, "noise": 0.02}
    files = {
        "drivers": {"files": ["indices.csv"]},
        "satellite": [{"name": "sat", "file": "track.csv"}],
    }
    means = files | {"satellite": [{"name": "sat", "file": "means.csv"}]}
    hindcast = {"every_h": 1, "lead_h": 3}
    return {
        "published": config(120, 4, estimator={"tuning": "paper", "order": 10}, twin=twin),
        "automatic": config(275, 4, estimator={}, hindcast=hindcast, **files),
        "pi-stopped": config(120, 1, estimator={"method": "pi"}, twin=twin),
        "eakf": config(100, 4, estimator={"method": "eakf"}, ensemble={"members": 3}, **files),
        "none": config(120, 4, estimator={"method": "none"}),
        "means": config(185, 4, estimator={}, **means),
    }


def daily(hour):
    """Carry the folder `daily` to this hour of its first day."""
    from rcaise_gitm.cli import main

    until = f"--until={START + timedelta(hours=hour):%FT%T}"
    return main(["daily", "daily.toml", "--out=daily", "--offline", "--hours=1", "--keep=1", until])


def write_runs(folder):
    from rcaise_gitm.runs.cycle import Cycle

    step = Cycle._step

    def interrupted(cycle, *arguments):
        if cycle.settings.estimator.method == "pi" and cycle.done == 96:
            signal.raise_signal(signal.SIGUSR1)
        return step(cycle, *arguments)

    def anonymous(member):
        if member.name.endswith(("report.html", "previous.h5", ".lock")):
            return None
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)

    WORK.mkdir()
    os.chdir(WORK)
    write_inputs()
    for name, config in configs().items():
        Path(f"{name}.toml").write_text(tomli_w.dumps(config))
        with mock.patch.object(Cycle, "_step", interrupted):
            rcaise_gitm.run(f"{name}.toml", name, quiet=True)
    config = configs()["means"] | {"satellite": [{"name": "sat", "file": "track.csv"}]}
    Path("daily.toml").write_text(tomli_w.dumps(config))
    assert daily(3) == daily(6) == 0
    with tarfile.open(folder / "runs.tar.xz", "w:xz") as archive:
        archive.add(".", filter=anonymous)


if __name__ == "__main__":
    (DATA / sys.argv[1]).mkdir()
    write_names(DATA / sys.argv[1])
    write_runs(DATA / sys.argv[1])
