"""One period of automatic RCAISE, from arcs with their gains to drivers and a state correction."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rcaise_gitm.methods.arcs import HARMONICS, PERIOD_S, Arc
from rcaise_gitm.methods.automatic.probe import LAGS_S
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.methods.automatic.uncertainty import Uncertainty
from rcaise_gitm.methods.state import State, nested, part

_LARGEST_CORRECTION = 0.1  # of ln(density) at 400 km, in one period
_FIRST_DECAY_SD, _DECAYS_REMEMBERED = 0.15, 30


class Layout(NamedTuple):
    """What the estimator has terms for."""

    drivers: Sequence[str]
    satellites: int
    seen: Sequence[int]  # those that are assimilated
    calibrated: Mapping[int, float]  # the spread of each stream whose factor is estimated
    longest_s: float  # of any mean
    streams: int = 1


class Loop:
    """It needs no model, so that a fit can replay it."""

    def __init__(self, tuning: Tuning, layout: Layout, guessed: bool) -> None:
        self._tuning, self._layout = tuning, layout
        spreads = list(layout.calibrated.values())
        self.estimator = tuning.estimator(layout.drivers, len(layout.seen), spreads, guessed)
        self.uncertainty = Uncertainty(tuning, layout.satellites)
        # How `felt` was expected to change in each past period, and by how long ago that was.
        periods = round(layout.longest_s / PERIOD_S) + 3
        self._changes = np.zeros((periods, len(layout.drivers), len(LAGS_S)))
        self._ages_s = PERIOD_S * (np.arange(periods) + 0.5)
        # For each decaying object: how many values it has had, and their mean square surprise.
        self._scatter = np.tile([2.0, _FIRST_DECAY_SD**2], (layout.streams, 1))
        # For each satellite's last orbit mean: its end and error, and the change of `felt` since.
        self._last = np.zeros((layout.satellites, 2))
        self._since = np.zeros((layout.satellites, *self._changes.shape[1:]))

    def advance(self, applied: np.ndarray, strength: np.ndarray, level_gains: np.ndarray) -> None:
        """Go through a period. `level_gains` are those of the global mean at 400 km."""
        before = self.estimator.felt
        self.estimator.advance(applied, strength)
        self._changes[1:] = self._changes[:-1]
        self._changes[0] = self.estimator.felt - before
        self._since += self._changes[0]
        self.uncertainty.advance(self.estimator.variance_of(level_gains))

    def update(self, time_s: float, arcs: Sequence[Arc], gains: Sequence[np.ndarray]) -> None:
        """Take the arcs of the period that ends at `time_s`."""
        errors, variances = zip(
            *(self._as_of_now(time_s, *pair) for pair in zip(arcs, gains, strict=True)), strict=True
        )
        misfits = [self._tuning.mean_misfit if arc.span_s else 1.0 for arc in arcs]
        others = [self._regressors(arc) for arc in arcs]
        self.estimator.update(errors, variances, gains, others, misfits)
        for index, arc in enumerate(arcs):
            if not arc.is_decay:
                self.uncertainty.observed(arc, self.estimator.expected_variances[index])
                continue
            own = self._scatter[arc.stream]
            own[0] = min(own[0] + 1, _DECAYS_REMEMBERED)
            own[1] += (self.estimator.surprises[index] ** 2 - own[1]) / own[0]

    def correction(self, level_gains: np.ndarray) -> np.ndarray:
        """The change of `felt` that removes the error now in the model, or a safe part of it."""
        felt = self.estimator.felt
        size = abs((level_gains * felt).sum(axis=1)).sum()
        change = -felt * min(1.0, _LARGEST_CORRECTION / max(size, 1e-12))
        self.estimator.shift(change)
        # A change at the period's end is in none of its samples, and counts as within it.
        self._changes[0] += change
        self._since += change
        return change

    def offsets(self) -> np.ndarray:
        """The logarithm of each calibrated stream's factor."""
        return self.estimator.unexplained[2 * HARMONICS * len(self._layout.seen) :]

    def _as_of_now(self, time_s: float, arc: Arc, gains: np.ndarray) -> tuple[float, float]:
        """The arc's error and variance.

        A mean shows a change only in those of its samples that came after it. The rest is added,
        or the estimator would push again at an error that it has already removed.
        """
        if not arc.span_s:
            return arc.error, arc.variance
        unseen = np.interp(time_s - self._ages_s, arc.time_s, arc.weights.cumsum(), left=0.0)
        error = arc.error + np.sum(gains * np.tensordot(unseen, self._changes, 1))
        if arc.is_decay:
            return error, self._tuning.decay_overlap * self._scatter[arc.stream, 1]
        return error + self._trend(arc, error, gains), self._tuning.mean_noise**2 * arc.variance

    def _trend(self, arc: Arc, error: float, gains: np.ndarray) -> float:
        """What the change since the last orbit mean adds, if the two overlap."""
        (last_s, last_error), since = self._last[arc.satellite], self._since[arc.satellite]
        change, step_s = error - last_error - np.sum(gains * since), arc.end_s - last_s
        self._last[arc.satellite], since[:] = (arc.end_s, error), 0.0
        if step_s > arc.span_s / 2:
            return 0.0
        return change * 60 * self._tuning.mean_lead_min / max(step_s, PERIOD_S)

    def _regressors(self, arc: Arc) -> np.ndarray:
        layout = self._layout
        patterns = np.zeros((len(layout.seen), 2 * HARMONICS))
        patterns[layout.seen.index(arc.satellite)] = arc.harmonics
        offsets = [arc.weights.sum() * (each == arc.stream) for each in layout.calibrated]
        return np.concatenate([patterns.ravel(), offsets])

    def get_state(self) -> State:
        """All that a restart needs."""
        return {
            "changes": self._changes.copy(),
            "last": self._last.copy(),
            "since": self._since.copy(),
            "scatter": self._scatter.copy(),
            **nested("estimator", self.estimator.get_state()),
            **nested("sureness", self.uncertainty.get_state()),
        }

    def set_state(self, state: State) -> None:
        """Continue from `get_state()`."""
        self.estimator.set_state(part("estimator", state))
        self._changes, self._last = state["changes"].copy(), state["last"].copy()
        self._since, self._scatter = state["since"].copy(), state["scatter"].copy()
        self.uncertainty.set_state(part("sureness", state))
