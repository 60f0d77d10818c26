"""The model's values at the samples of one step."""

from typing import TYPE_CHECKING

import numpy as np

from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Observations, Span
from rcaise_gitm.times import CYCLE_S

if TYPE_CHECKING:
    from rcaise_gitm.model.atmosphere import Model


class Sampler:
    """A step of one cycle is sampled at its end. A longer one is interpolated in time.

    Call `begin` before the model takes the step, and `finish` after it. Both are collective.
    """

    def __init__(self, model: "Model", observations: Observations) -> None:
        self._model, self._observations = model, observations
        self._before: np.ndarray | None = None

    def begin(self, span: Span) -> None:
        """Sample the state that the step starts from, if it is needed."""
        self._before = self._now(span) if span.last - span.first > 1 else None

    def finish(self, span: Span) -> np.ndarray:
        """One value for each of `span.rows`."""
        after = self._now(span)
        if self._before is None or not after.size:
            return after
        early_s = self._model.time_s - self._observations.time_s[span.rows]
        share = early_s / ((span.last - span.first) * CYCLE_S)
        for quantity, own in self._observations.by_quantity(span.rows):
            after[own] = quantity.between(after[own], self._before[own], share[own])
        return after

    def _now(self, span: Span) -> np.ndarray:
        found = np.empty(span.rows.stop - span.rows.start)
        if found.size:
            points = self._observations.points[span.rows]
            for quantity, own in self._observations.by_quantity(span.rows):
                found[own] = quantity.sample(self._model, points[own])
        return found


def step_along(
    model: "Model", observations: Observations, span: Span, controls: Controls
) -> np.ndarray:
    """Take one step, and return the values of its samples."""
    sampler = Sampler(model, observations)
    sampler.begin(span)
    model.advance(float((span.last - span.first) * CYCLE_S), controls)
    return sampler.finish(span)
