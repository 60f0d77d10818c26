"""A baseline for RCAISE: a proportional-integral loop from the orbit-mean error to the flux."""

import numpy as np

from rcaise_gitm.methods.arcs import PERIOD_S, Arc
from rcaise_gitm.methods.correcting import Correcting, CorrectingMethod
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.state import State
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.times import ORBIT_S


class PiLoop(Correcting):
    """ln(flux / nominal) = -gain (z + ∫z dt / integral time), with z over the last orbit."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, ["f107"])
        # For each period of the last orbit: the sum of the arcs' errors, and of their weights.
        self._orbit = np.zeros((round(ORBIT_S / PERIOD_S), 2))
        self._integral = np.zeros(1)
        # For each stream of means: the last one's error, weight and expiry.
        self._means = np.zeros((len(self._arcs.streams), 3))

    def _correct(self, time_s: float, arcs: list[Arc]) -> np.ndarray:
        for arc in arcs:
            if arc.span_s:  # it is a whole orbit already, and holds until the next is due
                self._means[arc.stream] = arc.error, arc.weights.sum(), time_s + arc.span_s
        held, arcs = self._means[self._means[:, 2] > time_s, :2], [a for a in arcs if not a.span_s]
        self._orbit = np.roll(self._orbit, 1, axis=0)
        self._orbit[0] = sum(arc.error for arc in arcs), sum(arc.weights.sum() for arc in arcs)
        settings, (low, high) = self._settings.estimator, self._bounds(time_s)
        error, weight = self._orbit.sum(axis=0) + len(self._orbit) * held.sum(axis=0)
        push = -settings.pi_gain * error / weight if weight else 0.0
        # The integral rests in a gap, and while the flux is held at a limit.
        if (arcs or len(held)) and low <= self._integral + push <= high:
            self._integral += push * PERIOD_S / (3600.0 * settings.pi_integral_h)
        self._integral = np.clip(self._integral, low, high)
        return np.clip(self._integral + push, low, high)

    def get_state(self) -> State:
        own = {"orbit": self._orbit.copy(), "integral": self._integral.copy()}
        return super().get_state() | own | {"means": self._means.copy()}

    def set_state(self, state: State) -> None:
        super().set_state(state)
        self._orbit, self._integral = state["orbit"].copy(), state["integral"].copy()
        self._means = state["means"].copy()


class Pi(CorrectingMethod):
    """`method = "pi"`."""

    own_keys = ("pi_gain", "pi_integral_h")
    calibration = "apply"

    def steering(self, setup: Setup) -> Steering:
        return PiLoop(setup)
