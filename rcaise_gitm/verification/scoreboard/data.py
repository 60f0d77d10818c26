"""The tracks of the data folder, with the peers' densities where they have them."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.tables.titles import TRACK
from rcaise_gitm.orbits.tracks import read_track
from rcaise_gitm.verification.peers import PEERS

SYSTEMS = {"model": "Model", **PEERS}
_PEER_COLUMNS = {name: replace(TRACK["density"], names=name) for name in PEERS}


def read_rows(path: Path) -> pd.DataFrame:
    """A track in order of time, with `time` in UTC and `time_s` in POSIX seconds."""
    return _rows(path, path.stat().st_mtime_ns).copy()


@lru_cache(maxsize=32)  # a file of points serves every year, and a storm two parts
def _rows(path: Path, _changed_ns: int) -> pd.DataFrame:
    track = read_track([path], others=_PEER_COLUMNS)
    if not np.isfinite(track.density).any():
        raise InputError(f"{path} has no rows of density or density_orbit_mean")
    time = pd.to_datetime(milliseconds(track.time_s), unit="ms", utc=True)
    place = {"lon": track.lon_deg, "lat": track.lat_deg, "alt_km": track.alt_km}
    columns = {"time": time, "time_s": track.time_s, **place, "density": track.density}
    peers = {name: np.where(each > 0, each, np.nan) for name, each in track.others.items()}
    return pd.DataFrame(columns | peers)


def milliseconds(time_s: np.ndarray) -> np.ndarray:
    """Whole numbers, on which a file's rows and a run's can be joined."""
    return np.round(np.asarray(time_s) * 1e3).astype(np.int64)


def systems_in(rows: pd.DataFrame) -> list[str]:
    """The model and those peers whose column is whole, so that all are scored on the same rows."""
    return [name for name in SYSTEMS if name in rows and rows[name].notna().all()]
