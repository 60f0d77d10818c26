"""Histories of mean elements, propagated by SGP4 from the latest set before each time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.earth_gravity import wgs72

from rcaise_gitm.inputs.records import ElementRows
from rcaise_gitm.inputs.times import DAY_S

_SGP4_DAYS_BEFORE_1970 = 7306  # it counts from the last day of 1949
_ONE_EPOCH_S = 600.0  # sets closer than this are issues of one fit


@dataclass(frozen=True)
class History:
    """One object's sets, in order of epoch."""

    number: int
    epoch_s: np.ndarray
    elements: np.ndarray

    def take(self, sets: np.ndarray | slice) -> "History":
        """Only these sets."""
        return History(self.number, self.epoch_s[sets], self.elements[sets])

    def latest(self, time_s: np.ndarray) -> np.ndarray:
        """The last set at or before each time, or else the first."""
        return np.maximum(np.searchsorted(self.epoch_s, time_s, "right") - 1, 0)

    def states(self, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Positions and velocities in TEME, in km and km/s, at times in order. NaN once decayed."""
        found = np.full((2, len(time_s), 3), np.nan)
        sets, first = np.unique(self.latest(time_s), return_index=True)
        for index, rows in zip(sets, np.split(np.arange(len(time_s)), first[1:]), strict=False):
            record, days = self._record(index), (time_s[rows] - self.epoch_s[index]) / DAY_S
            whole = np.full(len(rows), record.jdsatepoch)
            failed, *state = record.sgp4_array(whole, record.jdsatepochF + days)
            # Past a decay the theory may give numbers again, which mean nothing.
            lost = (failed > 0) | (np.cumsum((failed > 0) & (days > 0)) > 0)
            found[:, rows] = np.where(lost[:, None], np.nan, state)
        return found[0], found[1]

    def mean_axis_km(self, time_s: np.ndarray) -> np.ndarray:
        """The mean semi-major axis that the last set gives these times."""
        record, found = self._record(len(self.epoch_s) - 1), []
        for minutes in (time_s - self.epoch_s[-1]) / 60:
            record.sgp4_tsince(minutes)
            found.append(record.am * wgs72.radiusearthkm)
        return np.array(found)

    @cached_property
    def mean_motion_rad_s(self) -> np.ndarray:
        """Brouwer's, which drag alone changes. The formats give Kozai's."""
        axis_km = np.array([self._record(index).a for index in range(len(self.epoch_s))])
        return np.sqrt(wgs72.mu / (axis_km * wgs72.radiusearthkm) ** 3)

    def _record(self, index: int) -> Satrec:
        motion, eccentricity, *angles, bstar = self.elements[index].tolist()
        inclination, node, perigee, anomaly = np.radians(angles).tolist()
        days, record = self.epoch_s[index] / DAY_S + _SGP4_DAYS_BEFORE_1970, Satrec()
        orbit = eccentricity, perigee, inclination, anomaly, motion * 2 * np.pi / 1440, node
        record.sgp4init(WGS72, "i", 0, days, bstar, 0.0, 0.0, *orbit)
        return record


def histories(files: Sequence[ElementRows]) -> list[History]:
    """Each object's, by catalogue number. The order of files and sets does not matter."""
    number, epoch_s, elements = (
        np.concatenate([getattr(rows, name) for rows in files])
        for name in ("number", "epoch_s", "elements")
    )
    order = np.lexsort((*elements.T, epoch_s, number))
    found = []
    for own in np.split(order, np.flatnonzero(np.diff(number[order])) + 1):
        # The first issue stays, so that a later one cannot change what was known before it.
        own = own[np.diff(epoch_s[own], prepend=-np.inf) > _ONE_EPOCH_S]
        found.append(History(int(number[own[0]]), epoch_s[own], elements[own]))
    return found
