"""Automatic RCAISE on the atmosphere: when it probes, what it corrects, and what it reports."""

import math
from itertools import combinations
from time import perf_counter
from typing import Any

import numpy as np

from rcaise_gitm.methods.arcs import PERIOD_S, Arc
from rcaise_gitm.methods.automatic.loop import Layout, Loop
from rcaise_gitm.methods.automatic.probe import Response
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.methods.correcting import Correcting, departed
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.state import State, nested, part
from rcaise_gitm.observing.kind import LONGEST_ORBIT_MEAN_S

_CALIBRATION_SPREAD = 0.2
# The response changes with the flux, most of all its slow part.
_REPROBE_RATIO = 1.5
_CONFOUNDED = 0.9  # the correlation from which two estimates are reported as inseparable


class AutomaticRcaise(Correcting):
    """Runs the `Loop`. Probes the model at the first observations, and after large changes."""

    def __init__(self, setup: Setup) -> None:
        settings, kinds = setup.settings, setup.observations.kinds
        super().__init__(setup, settings.estimator.drivers)
        self.response = Response(settings, setup.forcing)
        self._probed_f107 = 0.0  # until the first probe
        seen = [i for i, each in enumerate(settings.satellite) if each.role == "assimilate"]
        spreads = [
            kind.calibration_spread or _CALIBRATION_SPREAD * satellite.estimate_calibration
            for kind, satellite in zip(kinds, settings.satellite, strict=True)
        ]
        calibrated = {
            stream: spreads[satellite]
            for stream, (satellite, _) in enumerate(self._arcs.streams)
            if satellite in seen and spreads[satellite]
        }
        longest_s = max(kinds[index].longest_s for index in seen)
        self.layout = Layout(
            self._drivers, len(kinds), seen, calibrated, longest_s, len(self._arcs.streams)
        )
        guessed = bool(settings.estimator.initial_f107 or settings.twin)
        only_decays = min(kinds[index].longest_s for index in seen) > LONGEST_ORBIT_MEAN_S
        self._loop = Loop(Tuning().for_decays() if only_decays else Tuning(), self.layout, guessed)
        self._estimator = self._loop.estimator
        self._correction: np.ndarray | float = 0.0

    def _correct(self, time_s: float, arcs: list[Arc]) -> np.ndarray:
        if not (self._probed_f107 or arcs):
            return self._departures
        if arcs:
            f107 = self._lasting_f107(time_s)
            if not 1 / _REPROBE_RATIO < self._probed_f107 / f107 < _REPROBE_RATIO:
                self._probe(f107)
        response, loop = self.response, self._loop
        activity = self.setup.activity(time_s - PERIOD_S / 2)
        strength = response.strength(activity)
        loop.uncertainty.expect(activity.kp)
        loop.advance(self._departures, strength, response.level_gains)
        if arcs:
            loop.update(time_s, arcs, [response.gains(arc) for arc in arcs])
            if self._settings.estimator.correct_state:
                self._correction = response.state_change(loop.correction(response.level_gains))
        return self._estimator.choose(self._bounds(time_s), strength)

    def take_correction(self) -> np.ndarray | float:
        """The change of the state that the last period called for, as `Model.nudge` takes it."""
        correction, self._correction = self._correction, 0.0
        return correction

    def relative_sd(self) -> float:
        return self._loop.uncertainty.anywhere

    def relative_sd_along(self, satellite: np.ndarray, alt_km: np.ndarray) -> np.ndarray:
        return self._loop.uncertainty.along(satellite, alt_km)

    def _lasting_f107(self, time_s: float) -> float:
        lasting = np.clip(self._estimator.lasting, *self._bounds(time_s))
        return departed(self.setup.nominal_f107(time_s), self._drivers, lasting.tolist()).f107

    def _probe(self, f107: float) -> None:
        began = perf_counter()
        self.response.measure(f107)
        self._probed_f107 = f107
        self.setup.log(
            f"Measured the model's response to {', '.join(self._drivers)} "
            f"at {f107:.0f} SFU in {perf_counter() - began:.1f} s"
        )

    def summary(self) -> dict[str, Any]:
        estimator, drivers, satellites = self._estimator, self._drivers, self._settings.satellite
        spread = np.sqrt(estimator.covariance.diagonal())
        correlation = estimator.covariance / np.outer(spread, spread)
        factors = vars(departed(1.0, drivers, estimator.lasting.tolist()))
        lately = departed(1.0, drivers, (estimator.lasting + estimator.staying).tolist())
        pairs = [
            {
                "drivers": [drivers[i], drivers[j]],
                "correlation": float(correlation[i, j]),
                "confounded": bool(abs(correlation[i, j]) >= _CONFOUNDED),
            }
            for i, j in combinations(range(len(drivers)), 2)
        ]
        calibration = {}
        for stream, offset in zip(self.layout.calibrated, self._loop.offsets(), strict=True):
            index, source = self._arcs.streams[stream]
            name = satellites[index].name + (f"/{source}" if source else "")
            calibration[name] = satellites[index].calibration * math.exp(offset)
        estimate = {
            "drivers": {
                name: {
                    "factor": factors[name],
                    "spread": float(spread[index]),
                    "recent_factor": getattr(lately, name),
                }
                for index, name in enumerate(drivers)
            },
            "pairs": pairs,
            "calibration": calibration,
        }
        return super().summary() | {"estimate": estimate}

    def notes(self) -> list[str]:
        return super().notes() + [
            f"The data cannot tell {' from '.join(pair['drivers'])}: the errors of their "
            f"estimates have a correlation of {pair['correlation']:.2f}"
            for pair in self.summary()["estimate"]["pairs"]
            if pair["confounded"]
        ]

    def get_state(self) -> State:
        return {
            **super().get_state(),
            **self._loop.get_state(),
            "probed": np.array(self._probed_f107),
            **nested("response", self.response.get_state()),
        }

    def set_state(self, state: State) -> None:
        super().set_state(state)
        self._loop.set_state(state)
        self._probed_f107 = float(state["probed"])
        self.response.set_state(part("response", state))
