"""Read the files of a run folder as plain arrays, with NaN for anything missing."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from rcaise_gitm.compatibility.migrations import migrated_summary
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.folder import claimed_files
from rcaise_gitm.times import stamp


@dataclass(frozen=True)
class Table:
    """The variables and global attributes of one small NetCDF file."""

    columns: dict[str, np.ndarray]
    attributes: dict[str, Any]

    def __getitem__(self, name: str) -> np.ndarray:
        """A column; one that this kind of run does not write is all NaN."""
        if name in self.columns:
            return self.columns[name]
        return np.full(len(self.columns.get("time", ())), np.nan)

    @property
    def quantity(self) -> str:
        """What a satellite's file holds observations of."""
        return str(self.attributes.get("quantity", "density"))

    def has(self, name: str) -> bool:
        """Whether the column holds any value."""
        return bool(np.isfinite(self[name]).any())


def open_netcdf(path: Path) -> netCDF4.Dataset:
    """Open one of a run's NetCDF files for reading."""
    try:
        # By the name's own bytes, which need not be text in this locale.
        return netCDF4.Dataset(os.fsencode(path).decode("latin-1"), encoding="latin-1")
    except UnicodeDecodeError as error:  # netCDF4 could not word its own refusal of such a name
        raise InputError(f"cannot read {path}: it is missing, or not NetCDF") from error
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def as_floats(values: Any) -> np.ndarray:
    """A slice of a NetCDF variable as float64, with fill values as NaN."""
    return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)


def read_table(path: Path) -> Table:
    """A whole file, or an empty table if the run did not write it."""
    if not path.exists():
        return Table({}, {})
    with open_netcdf(path) as dataset:
        columns = {
            name: as_floats(variable[...])
            for name, variable in dataset.variables.items()
            if np.issubdtype(variable.dtype, np.number)
        }
        return Table(columns, {name: dataset.getncattr(name) for name in dataset.ncattrs()})


def track_paths(folder: Path) -> list[Path]:
    """Each satellite's file. A user's own file among them is not one."""
    paths, claimed = sorted((folder / "tracks").glob("*.nc")), claimed_files(folder)
    return [path for path in paths if claimed is None or f"tracks/{path.name}" in claimed]


def read_tracks(folder: Path, issued_s: float | None = None) -> dict[str, Table]:
    """Every satellite's samples by its name, the assimilated ones first.

    A forecast's `issued_s` becomes an attribute, after which baselines use no observation.
    """
    tracks = {path: read_table(path) for path in track_paths(folder)}
    for track in tracks.values() if issued_s is not None else ():
        track.attributes["issued_s"] = issued_s
    order = sorted(tracks, key=lambda path: not is_assimilated(tracks[path]))
    return {str(tracks[p].attributes.get("satellite", p.stem)): tracks[p] for p in order}


def is_assimilated(track: Table) -> bool:
    """Whether an estimator may see this satellite."""
    return track.attributes.get("role") == "assimilate"


def read_summary(folder: Path) -> dict[str, Any]:
    """The folder's summary.json."""
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError) as error:
        raise InputError(f"{folder} is not a finished run: it has no summary.json") from error
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
    if not isinstance(summary, dict):
        raise InputError(f"{path} is not the summary of a run")
    return migrated_summary(summary)


def iso_time(time_s: float) -> str:
    """POSIX seconds as ISO 8601 in UTC, to the second."""
    return stamp(round(time_s))
