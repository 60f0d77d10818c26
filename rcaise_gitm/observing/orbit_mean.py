"""A mean over one orbit, as orbit determination gives of density."""

import numpy as np

from rcaise_gitm.constants import EARTH_GM, EARTH_RADIUS
from rcaise_gitm.inputs import Track
from rcaise_gitm.observing.kind import Kind

_SPARSEST_S = 900.0  # positions further apart do not trace the orbit


class OrbitMean(Kind):
    """The file stamps a mean at its orbit's middle. It moves to the first row after the orbit.

    A mean is left out unless the run has positions all around its orbit.
    """

    def __init__(self, track: Track) -> None:
        super().__init__(track)
        observed, error = self.measured
        time_s, stamped = track.time_s, np.flatnonzero(np.isfinite(observed))
        half_s = _periods_s(track, stamped) / 2
        from_s, to_s = time_s[stamped] - half_s, time_s[stamped] + half_s
        first, last = np.searchsorted(time_s, from_s, "right") - 1, np.searchsorted(time_s, to_s)
        # The run's two ends count as gaps.
        gaps = np.cumsum(np.diff(time_s, prepend=-np.inf, append=np.inf) > _SPARSEST_S)
        whole = np.flatnonzero((first >= 0) & (gaps[first] == gaps[last]))
        rows, one_each = np.unique(last[whole], return_index=True)
        kept = whole[one_each]

        def moved(values: np.ndarray) -> np.ndarray:
            column = np.full(time_s.size, np.nan)
            column[rows] = values[kept]
            return column

        self._from_s, self._to_s = moved(from_s), moved(to_s)
        self.set_measured(moved(observed[stamped]), moved(error[stamped]))
        self.notes += [
            f"{rows.size:,} of {stamped.size:,} orbit means are usable: each needs positions at "
            f"most {_SPARSEST_S / 60:g} minutes apart around its whole orbit, within the run"
        ]

    @staticmethod
    def recognises(track: Track) -> bool:
        return track.orbit_means

    def window_of(self, row: int) -> tuple[float, float]:
        return self._from_s[row], self._to_s[row]

    def inputs_of(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        """The mean in time, with the quantity linear between samples."""
        from_s, to_s = self.window_of(row)
        if np.isnan(from_s):
            return np.array([row]), np.ones(1)
        rows = np.arange(np.searchsorted(self.samples.time_s, from_s, "right") - 1, row + 1)
        time_s = self.samples.time_s[rows]
        inside_s = np.clip(time_s, from_s, to_s)
        share = np.diff(inside_s) / (to_s - from_s)
        later = share * ((inside_s[:-1] + inside_s[1:]) / 2 - time_s[:-1]) / np.diff(time_s)
        return rows, np.append(share - later, 0.0) + np.append(0.0, later)


def _periods_s(track: Track, rows: np.ndarray) -> np.ndarray:
    """Kepler's, at the mean height of the orbit before each row: the run's end cannot change it."""

    def kepler_s(alt_km: np.ndarray) -> np.ndarray:
        return 2 * np.pi * np.sqrt((EARTH_RADIUS + 1e3 * alt_km) ** 3 / EARTH_GM)

    time_s, sums_km = track.time_s, np.append(0.0, np.cumsum(track.alt_km))
    period_s = kepler_s(track.alt_km[rows])
    for _ in range(2):
        first = np.searchsorted(time_s, time_s[rows] - period_s, "right")
        period_s = kepler_s((sums_km[rows + 1] - sums_km[first]) / (rows + 1 - first))
    return period_s
