"""Bundled configs, run as a user runs them."""

import json
import subprocess
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from netCDF4 import Dataset

from rcaise_gitm.errors import InputError
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.output.reading import read_summary


class JobEndedError(Exception):
    """A run has not finished, and has said why. Its exit status is `args[0]`."""


def chosen(names: Sequence[str], known: Collection[str]) -> list[str]:
    """The cases that are named, or else all."""
    if unknown := sorted(set(names) - set(known)):
        raise InputError(f"no case is called {unknown[0]!r}; there are {', '.join(known)}")
    return list(names or known)


def cells(lon: int, lat: int) -> list[str]:
    """The settings of a horizontal grid."""
    return [f"grid.lon={lon}", f"grid.lat={lat}"]


def finished(config: str, out: Path, ranks: int, *settings: str) -> dict:
    """The summary of a run. A finished one in `out` is kept, and a stopped one goes on."""
    begun, record = (out / "summary.json").exists(), out.with_name(f"{out.name}.settings")
    asked = json.dumps([config, *settings]).encode()
    if begun and record.exists() and record.read_bytes() != asked:
        raise InputError(f"{out} was run with other settings: move it, or give another --out")
    if not begun or read_summary(out)["status"] != "complete":
        write_atomically(record, asked)
        command = [sys.executable, "-P", "-m", "rcaise_gitm", "run", config, "--resume"]
        command += [f"--out={out}", f"--ranks={ranks}", *(f"--set={item}" for item in settings)]
        if status := subprocess.run(command, stdout=sys.stderr).returncode:
            raise JobEndedError(status)
    return read_summary(out)


def run(config: str, out: Path, ranks: int, grid: Grid, *settings: str) -> dict:
    """`finished`, on this grid."""
    return finished(config, out, ranks, *cells(grid.lon, grid.lat), *settings)


def read(path: Path, *names: str) -> list[np.ndarray]:
    """Variables of a NetCDF file, with NaN for what is missing."""
    with Dataset(path) as file:
        return [np.ma.filled(file[name][:], np.nan) for name in names]
