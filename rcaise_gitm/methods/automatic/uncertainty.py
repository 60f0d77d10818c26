"""The uncertainty of automatic RCAISE, from the estimator's own variances."""

import math

import numpy as np

from rcaise_gitm.atmosphere.uncertainty import UNSTEERED_SD, by_height
from rcaise_gitm.estimators.state import Restorable
from rcaise_gitm.methods.arcs import PERIOD_S, Arc
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.times import ORBIT_S

_ARCS = ORBIT_S / PERIOD_S  # in an orbit


class Uncertainty(Restorable):
    """Relative standard deviations of orbit means. Call `advance`, then `observed` for each arc.

    On an orbit that is assimilated, successive errors are independent and average out. Elsewhere,
    and once its data stop, what counts is the variance of the error that is in the model.
    """

    _saved = ("_level", "_own", "_level_then", "_widening")

    def __init__(self, tuning: Tuning, satellites: int) -> None:
        self._tuning = tuning
        self._level = 0.0  # the variance of the global mean at 400 km; 0 before the first data
        # By satellite: the variance of its orbit means, or 0, and `_level` at its last arc.
        self._own, self._level_then = np.zeros((2, satellites))
        self._widening = 1.0

    def expect(self, kp: float) -> None:
        """A storm outruns the estimator's variances, which follow the errors that it has seen."""
        self._widening = 1.0 + self._tuning.per_kp * max(kp - 4.0, 0.0)

    def advance(self, level_variance: float) -> None:
        """Take the estimator's variance at the end of a period, before its update."""
        self._level = level_variance

    def observed(self, arc: Arc, expected_variance: float) -> None:
        """Take the variance that the estimator gave this arc's error."""
        tuning, own = self._tuning, self._own[arc.satellite]
        factor = tuning.own_mean_factor**2 if arc.span_s else tuning.own_factor**2 / _ARCS
        variance = factor * expected_variance
        self._own[arc.satellite] += (variance - own) * (2 / _ARCS if own else 1.0)
        self._level_then[arc.satellite] = self._level

    @property
    def anywhere(self) -> float:
        """At 400 km, on an orbit that is not assimilated."""
        if not self._level:
            return UNSTEERED_SD
        tuning = self._tuning
        return self._widening * math.hypot(
            tuning.ahead_factor * self._level**0.5, tuning.elsewhere_sd
        )

    def along(self, satellite: np.ndarray, alt_km: np.ndarray) -> np.ndarray:
        """For samples of these satellites."""
        height, own = by_height(alt_km), self._own[satellite]
        since = np.maximum(self._level - self._level_then[satellite], 0.0)
        grown = np.sqrt(own + since * (self._tuning.ahead_factor * height) ** 2)
        return np.where(own > 0, self._widening * grown, self.anywhere * height)
