"""A piecewise-linear function of time with holes."""

import math
from bisect import bisect_right
from functools import cached_property

import numpy as np


class Curve:
    """Straight lines between knots. There is no value outside them, or next to a NaN knot."""

    def __init__(self, time_s: np.ndarray, values: np.ndarray) -> None:
        # Lists, because one look-up in them is several times faster than in arrays.
        self._time_s: list[float] = time_s.tolist()
        self._values: list[float] = values.tolist()
        self._arrays = np.array(time_s, float), np.array(values, float)

    @classmethod
    def constant(cls, value: float) -> "Curve":
        return cls(np.array([-1e12, 1e12]), np.full(2, float(value)))

    @classmethod
    def cut(cls, time_s: np.ndarray, values: np.ndarray, from_s: float, to_s: float) -> "Curve":
        """Only the knots that any value from `from_s` to `to_s` depends on."""
        first, last = np.searchsorted(time_s, [from_s, to_s])
        keep = slice(max(first - 2, 0), last + 2)  # two, to reach across a hole
        return cls(time_s[keep], values[keep])

    def at(self, time_s: float) -> float | None:
        after = bisect_right(self._time_s, time_s)
        if after == len(self._time_s) and time_s == self._time_s[-1]:
            value = self._values[-1]
        elif not 0 < after < len(self._time_s):
            return None
        else:
            value, from_s = self._values[after - 1], self._time_s[after - 1]
            if time_s != from_s:
                share = (time_s - from_s) / (self._time_s[after] - from_s)
                value += share * (self._values[after] - value)
        return None if math.isnan(value) else float(value)

    def series(self, times_s: np.ndarray) -> np.ndarray:
        """`at` for each time, bit for bit, with NaN for None."""
        knots_s, values = self._arrays
        if not len(knots_s):
            return np.full(times_s.shape, np.nan)
        before = np.clip(np.searchsorted(knots_s, times_s, "right") - 1, 0, None)
        after = np.minimum(before + 1, len(knots_s) - 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            share = (times_s - knots_s[before]) / (knots_s[after] - knots_s[before])
            between = values[before] + share * (values[after] - values[before])
        inside = (times_s > knots_s[0]) & (times_s < knots_s[-1])
        return np.where(
            times_s == knots_s[before], values[before], np.where(inside, between, np.nan)
        )

    def bridged(self, times_s: np.ndarray) -> np.ndarray:
        """Values with the holes closed and the ends held."""
        return np.interp(times_s, *self._known)

    @cached_property
    def _known(self) -> tuple[np.ndarray, np.ndarray]:
        knots_s, values = self._arrays
        return knots_s[np.isfinite(values)], values[np.isfinite(values)]
