"""Density from the rise of mean motion between two element sets (Picone et al. 2005).

    Δn = ∫ ρ q dt,   q = (3/2) μ^(-2/3) n^(1/3) B |v_r| (v_r · v)

So Δn / ∫ q dt is the mean of the density along the path, weighted by q.
"""

import numpy as np

from rcaise_gitm.inputs import Track
from rcaise_gitm.inputs.times import DAY_S
from rcaise_gitm.observing.kind import Kind
from rcaise_gitm.orbits.decay import EVERY_S, DecayingTrack
from rcaise_gitm.orbits.screening import Screened

# A set lags the orbit, and shares its errors with its neighbours, so a span is of days.
SPAN_S = 3 * DAY_S
_APART_S = 0.5 * DAY_S  # between an object's values, at least
_COEFFICIENT_SPREAD = 0.15


class Decay(Kind):
    """A value stands in the object's first row after the later epoch."""

    longest_s = 7 * DAY_S

    def __init__(self, track: Track) -> None:
        assert isinstance(track, DecayingTrack)
        self._source, self._drag = track.source, track.drag
        self.sources = tuple(str(each.history.number) for each in track.objects)
        self.calibration_spread = _COEFFICIENT_SPREAD * (track.refine and len(self.sources) > 1)
        self._rows = [np.flatnonzero(track.source == at) for at in range(len(self.sources))]
        self._times_s = [track.time_s[rows] for rows in self._rows]
        self._windows: dict[int, tuple[float, float]] = {}
        density = np.full(track.time_s.size, np.nan)
        super().__init__(track)
        spans = 0
        for found, rows, time_s in zip(track.objects, self._rows, self._times_s, strict=True):
            epoch_s, motion = found.history.epoch_s, found.history.mean_motion_rad_s
            for first, last in _spans(found, time_s):
                spans += 1
                row = int(rows[np.searchsorted(time_s, epoch_s[last])])
                if motion[last] > motion[first]:
                    self._windows[row] = epoch_s[first], epoch_s[last]
                    density[row] = (motion[last] - motion[first]) / self._shares(row)[1].sum()
        self.set_measured(density, track.density_error)
        self.notes += [
            f"{len(self._windows):,} decays over {SPAN_S / DAY_S:g} days or more are measured "
            f"within the run, and {spans - len(self._windows)} that show no decay are left out"
        ]

    @staticmethod
    def recognises(track: Track) -> bool:
        return isinstance(track, DecayingTrack)

    def source_of(self, row: int) -> int:
        return int(self._source[row])

    def window_of(self, row: int) -> tuple[float, float]:
        return self._windows[row]

    def inputs_of(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        if row not in self._windows:
            return np.array([row]), np.ones(1)
        rows, shares = self._shares(row)
        return rows, shares / shares.sum()

    def columns(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        numbers = np.array(self.sources, int)
        return {"object": numbers[self._source[rows]], "decay_per_density": self._drag[rows]}

    def _shares(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows, and q dt. Each stands for the interval that it ends."""
        (from_s, to_s), source = self._windows[row], self._source[row]
        time_s = self._times_s[source]
        own = slice(np.searchsorted(time_s, from_s, "right"), np.searchsorted(time_s, to_s) + 1)
        seconds = np.minimum(time_s[own], to_s) - np.maximum(time_s[own] - EVERY_S, from_s)
        return self._rows[source][own], self._drag[self._rows[source][own]] * seconds


def _spans(found: Screened, time_s: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of sets with no manoeuvre between them, and with samples all the way."""
    epoch_s, spans, last_s = found.history.epoch_s, [], -np.inf
    starts = np.searchsorted(epoch_s, epoch_s - SPAN_S, "right") - 1
    for last, first in enumerate(starts.tolist()):
        begin, end = np.searchsorted(time_s, epoch_s[[first, last]])
        length_s = epoch_s[last] - epoch_s[first]
        usable = first >= 0 and found.stretch[first] == found.stretch[last]
        usable &= length_s < Decay.longest_s and epoch_s[last] - last_s >= _APART_S
        if usable and end < len(time_s) and (end - begin + 1) * EVERY_S >= length_s:
            spans.append((first, last))
            last_s = epoch_s[last]
    return spans
