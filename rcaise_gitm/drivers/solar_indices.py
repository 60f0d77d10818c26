"""The solar indices, as departures from what the day's F10.7 alone would give."""

import math

import numpy as np

from rcaise_gitm.astronomy import sun_distance_au
from rcaise_gitm.drivers.series import Drivers
from rcaise_gitm.model.drivers import Indices
from rcaise_gitm.model.physics.irradiance import usual_index
from rcaise_gitm.model.tables import read_table

_DAY_S = 86_400.0
FADING_DAYS = 27  # past the end of a file, a departure fades over one turn of the Sun
_MEMORY = read_table("index_memory.csv")
_WIDEST_CHANGE = 0.3


class MeasuredIndices:
    """An `IndexSource` with a knot at each noon.

    Far from any measurement it is what F10.7's past leads one to expect, or 1 without `memory`.
    """

    def __init__(self, drivers: Drivers, from_s: float, to_s: float, memory: bool = True) -> None:
        reach = FADING_DAYS + 1
        days = np.arange(math.floor(from_s / _DAY_S) - reach, math.ceil(to_s / _DAY_S) + reach)
        self._noons_s = noons_s = (days + 0.5) * _DAY_S
        to_1_au, proxy = sun_distance_au(noons_s) ** 2, _proxy_at_1_au(drivers, noons_s)
        changes = _past_changes(drivers, noons_s) if memory else np.zeros((len(_MEMORY), len(days)))
        self._ratios = []
        for name in Indices._fields:
            expected = np.array([float(row[name]) for row in _MEMORY]) @ changes
            measured = drivers.series(name, noons_s) * (to_1_au if name == "s10" else 1.0)
            surprise = np.log(measured / usual_index(name, proxy)) - expected
            self._ratios.append(np.exp(expected + _faded(surprise)))

    def __call__(self, time_s: float) -> Indices:
        return Indices(*(float(np.interp(time_s, self._noons_s, each)) for each in self._ratios))


def _proxy_at_1_au(drivers: Drivers, times_s: np.ndarray) -> np.ndarray:
    return drivers.series("f107_proxy", times_s) * sun_distance_au(times_s) ** 2


def _past_changes(drivers: Drivers, noons_s: np.ndarray) -> np.ndarray:
    """For each row of the memory, ln(proxy then / proxy now). Days without a flux count as 0."""
    now, changes = _proxy_at_1_au(drivers, noons_s), []
    for row in _MEMORY:
        days = range(int(row["first_day"]), int(row["last_day"]) + 1)
        then = np.array([_proxy_at_1_au(drivers, noons_s - day * _DAY_S) for day in days])
        changes.append(np.nan_to_num(np.log(then / now)).mean(axis=0))
    return np.clip(changes, -_WIDEST_CHANGE, _WIDEST_CHANGE)


def _faded(values: np.ndarray) -> np.ndarray:
    """Daily values, with each missing one made from the fading values on either side of its gap."""
    day, known = np.arange(len(values)), np.flatnonzero(np.isfinite(values))
    if not known.size:
        return np.zeros(len(values))
    sides = np.searchsorted(known, day, "right") - 1, np.searchsorted(known, day)
    total = weight = np.zeros(len(values))
    for side in sides:
        nearest = known[np.clip(side, 0, known.size - 1)]
        share = np.maximum(1 - abs(day - nearest) / FADING_DAYS, 0.0)
        share *= (side >= 0) & (side < known.size)
        total, weight = total + share * values[nearest], weight + share
    return total / np.maximum(weight, 1.0)
