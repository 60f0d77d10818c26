"""The empirical models that the scoreboard compares with, on the same samples and indices."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from rcaise_gitm.drivers.series import Drivers, read_drivers
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import resolve_paths
from rcaise_gitm.scoring.baselines import msis_density
from rcaise_gitm.verification import jb2008

PEERS = {"msis": "NRLMSISE-00", "msis21": "NRLMSIS 2.1", "jb2008": "JB2008"}
_MSIS_VERSIONS = {"msis": 0, "msis21": 2.1}


class Peers:
    """Index files are looked for `beside`, and then as in a config. `notes` says what is absent."""

    def __init__(self, index_files: Sequence[str], beside: Path) -> None:
        self._index_files, self._beside = index_files, beside
        self.notes: dict[str, str] = {}

    def drivers(self, time_s: np.ndarray) -> Drivers:
        """The indices that MSIS needs for these times."""
        paths = resolve_paths(self._index_files, self._beside)
        return read_drivers(paths, time_s.min(), time_s.max())

    def added_to(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with a column of density for each peer. One that they have already is kept."""
        time_s, lon, lat, alt = rows[["time_s", "lon", "lat", "alt_km"]].to_numpy().T
        place = time_s, lon, lat, alt
        found = {}
        if lacking := [name for name in _MSIS_VERSIONS if name not in rows]:
            indices = self.drivers(time_s).msis_indices(time_s)
            for name in lacking:
                found[name] = msis_density(*place, *indices, _MSIS_VERSIONS[name])
        if "jb2008" not in rows and self._jb2008:
            found["jb2008"] = self._jb2008.density(*place)
        rows = rows.assign(**found)
        for name in PEERS.keys() & set(rows):
            if rows[name].isna().any():
                self.notes[name] = f"{PEERS[name]} is left out of cases where it lacks a value"
        return rows

    @cached_property
    def _jb2008(self) -> jb2008.Jb2008 | None:
        given = {Path(name).name: name for name in self._index_files}
        files = [given.get(name, name) for name in jb2008.FILES]
        try:
            return jb2008.Jb2008(*resolve_paths(files, self._beside))
        except InputError as error:
            self.notes["jb2008"] = f"JB2008 is left out: {error}"
            return None
