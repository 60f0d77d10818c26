"""JB2008 (Bowman et al. 2008) along a track, by pyatmos's translation of the authors' program."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.document import Document, open_documents
from rcaise_gitm.inputs.formats import dtcfile, solfsmy
from rcaise_gitm.inputs.times import DAY_S, HOUR_S
from rcaise_gitm.times import day_of_year

FILES = ("SOLFSMY.TXT", "DTCFILE.TXT")
# SOLFSMY.TXT's header: a value holds for its whole day, and its mean has the same lag.
_LAG_DAYS = {"f107": 1, "s10": 1, "m10": 2, "y10": 5}
_MJD_OF_1970 = 40_587


class Jb2008:
    """Raises `InputError` without the extra `peers`, or if a file is not what its name says."""

    def __init__(self, solar: Path, storm: Path) -> None:
        self._formula = _formula()
        _, day_s, self._solar = solfsmy.daily_columns(_opened(solar, solfsmy))
        self._row_of_day = {day: row for row, day in enumerate((day_s // DAY_S).tolist())}
        (hours,) = dtcfile.read(_opened(storm, dtcfile))
        order = np.argsort(hours.time_s)
        self._hour_s, self._dtc_k = hours.time_s[order], hours.values["dtc_k"][order]

    def density(
        self, time_s: np.ndarray, lon_deg: np.ndarray, lat_deg: np.ndarray, alt_km: np.ndarray
    ) -> np.ndarray:
        """In kg m-3. NaN where the files lack an index."""
        indices = self._indices(time_s)
        density = np.full(len(time_s), np.nan)
        for row in np.flatnonzero(np.isfinite(indices).all(axis=1)):
            now_s = float(time_s[row])
            sun_lon, sun_lat = subsolar_point(now_s)
            # Of the two right ascensions it uses only the difference, which is the hour angle.
            hour_angle = np.radians((lon_deg[row] - sun_lon + 180) % 360 - 180)
            density[row] = self._formula(
                now_s / DAY_S + _MJD_OF_1970,
                day_of_year(now_s) + 0.5,  # 1 as the year begins
                (0.0, np.radians(sun_lat)),
                (hour_angle, np.radians(lat_deg[row]), float(alt_km[row])),
                *indices[row],
            )[1]
        return density

    def _indices(self, time_s: np.ndarray) -> np.ndarray:
        """For each time: F10, S10, M10 and Y10, each followed by its mean, and then DTC."""
        columns = []
        for name, lag in _LAG_DAYS.items():
            rows = [self._row_of_day.get(day, -1) for day in (time_s // DAY_S - lag).tolist()]
            columns += [np.append(self._solar[key], np.nan)[rows] for key in (name, f"{name}_mean")]
        after = np.minimum(np.searchsorted(self._hour_s, time_s), len(self._hour_s) - 1)
        covered = abs(self._hour_s[after] - time_s) <= HOUR_S
        dtc_k = np.where(covered, np.interp(time_s, self._hour_s, self._dtc_k), np.nan)
        return np.column_stack([*columns, dtc_k])


def _opened(path: Path, reader: ModuleType) -> Document:
    document = next(open_documents(path))
    if not reader.recognises(document):
        raise InputError(f"{path} is not in the layout that its name has for JB2008")
    return document


def _formula() -> Callable[..., tuple[np.ndarray, float]]:
    os.environ["ENABLE_IERS_LOAD"] = "false"  # or importing pyatmos starts a download
    try:
        return import_module("pyatmos.jb2008.JB2008_subfunc").JB2008
    except ImportError:
        raise InputError("it needs pyatmos: install rcaise-gitm[peers]") from None
