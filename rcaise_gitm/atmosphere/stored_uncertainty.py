"""A stored run's standard deviation of density, for any time and height."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.atmosphere.uncertainty import UNSTEERED_SD, by_height
from rcaise_gitm.output.reading import read_table


class StoredUncertainty:
    """From drivers.nc. A run that stored none has that of a run which is not steered."""

    def __init__(self, folder: Path) -> None:
        drivers = read_table(folder / "drivers.nc")
        self._time_s, self._sd, self._predicted = np.zeros(1), np.full(1, UNSTEERED_SD), np.zeros(1)
        if drivers.has("density_relative_sd"):
            self._time_s, self._sd = drivers["time"], drivers["density_relative_sd"]
            self._predicted = np.fmax(drivers["f107_predicted"], drivers["kp_predicted"])

    def relative_sd(self, time_s: ArrayLike, alt_km: ArrayLike) -> np.ndarray:
        """Of the mean density of an orbit there, as a share of it."""
        return np.interp(np.asarray(time_s, float), self._time_s, self._sd) * by_height(alt_km)

    def predicted(self, time_s: np.ndarray) -> np.ndarray:
        """Whether any driver was predicted."""
        return np.interp(time_s, self._time_s, self._predicted) >= 1
