"""What makes the members differ: each has its own flux and high-latitude heating."""

import math

import numpy as np

from rcaise_gitm.config.ensemble import EnsembleSettings
from rcaise_gitm.estimators.inflation import inflate_to_variance, moments
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.model.drivers import Controls

_LOG_HEATING_LIMIT = math.log(5.0)  # either way


class MemberDrivers:
    """The same on every rank. Noise is a function of the seed and the cycle, so it has no state.

    `values` is (members, 2): an offset from the reference flux, and the log of the heating scale.
    The reference is `estimator.initial_f107` if there is one, and otherwise the measured flux.
    """

    def __init__(self, setup: Setup, settings: EnsembleSettings) -> None:
        self._reference, self._settings = setup.nominal_f107, settings
        self._estimator = setup.settings.estimator
        self._spread = np.array([settings.f107_spread, settings.heating_spread])
        self.values = self._noise(0) * [settings.initial_f107_spread, settings.heating_spread]

    def applied(self, time_s: float) -> np.ndarray:
        """Each member's flux and heating scale, within their limits."""
        offset, log_heating = np.clip(self.values, *self._limits(time_s)).T
        return np.column_stack([self._reference(time_s) + offset, np.exp(log_heating)])

    def controls(self, time_s: float) -> list[Controls]:
        """The same, as the models take them."""
        return [Controls(*member) for member in self.applied(time_s).tolist()]

    def inflated(self) -> np.ndarray:
        """The values with their spread restored: the prior of an analysis."""
        return inflate_to_variance(self.values, self._spread**2)

    def accept(self, posterior: np.ndarray, time_s: float) -> None:
        """Take an analysis. Only the mean is limited, so that the spread survives at a limit."""
        mean = moments(posterior)[0]
        self.values = posterior + (np.clip(mean, *self._limits(time_s)) - mean)

    def renew(self, cycle: int) -> None:
        """Replace one window's share of the departures with noise.

        Inflation alone only stretches the first draw, in which flux and heating soon become tied.
        """
        settings = self._settings
        if settings.memory_h:
            kept = math.exp(-settings.window_min / (60 * settings.memory_h))
            mean, departures, _ = moments(self.values)
            fresh = math.sqrt(1 - kept**2) * self._spread * self._noise(cycle)
            self.values = mean + kept * departures + fresh
            self.values = self.inflated()

    def _noise(self, cycle: int) -> np.ndarray:
        """Normal draws with a mean of exactly 0 and a variance of 1."""
        stream = np.random.default_rng([self._settings.seed, cycle])
        _, departures, variance = moments(stream.standard_normal((self._settings.members, 2)))
        return departures / np.sqrt(variance)

    def _limits(self, time_s: float) -> np.ndarray:
        flux = np.array([self._estimator.f107_min, self._estimator.f107_max])
        heating = [-_LOG_HEATING_LIMIT, _LOG_HEATING_LIMIT]
        return np.column_stack([flux - self._reference(time_s), heating])
