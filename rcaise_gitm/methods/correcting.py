"""Steering that corrects the nominal drivers every ten minutes, from arcs of observations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rcaise_gitm.config import Settings
from rcaise_gitm.methods.arcs import PERIOD_S, Arc, Arcs
from rcaise_gitm.methods.method import Method
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.state import State, nested, part
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Batch
from rcaise_gitm.times import CYCLE_S

SCALE_LIMITS = (0.1, 4.0)


def departed(f107: float, drivers: Sequence[str], departures: Sequence[float]) -> Controls:
    """Density goes as a power of the flux and linearly with a scale, so departures do too."""
    scales = {name: 1.0 + value for name, value in zip(drivers, departures, strict=True)}
    return Controls(f107 * math.exp(scales.pop("f107", 1.0) - 1.0), **scales)


class Correcting(Steering):
    """Holds `departures` of the drivers from nominal, which a subclass renews in `_correct`."""

    def __init__(self, setup: Setup, drivers: list[str]) -> None:
        super().__init__(setup)
        self._settings, self._drivers = setup.settings, drivers
        self._switch_on_s = setup.settings.switch_on_s
        self._flux_limits = setup.settings.estimator.f107_min, setup.settings.estimator.f107_max
        self._arcs = Arcs(setup.settings, setup.observations)
        self._departures = np.zeros(len(drivers))
        self._limited = np.zeros((2, len(drivers)))  # periods on the low and the high limit

    def controls(self, time_s: float) -> Controls:
        controls = departed(
            self.setup.nominal_f107(time_s), self._drivers, self._departures.tolist()
        )
        low, high = self._flux_limits
        if self._departures.any() and "f107" in self._drivers and not low <= controls.f107 <= high:
            # The nominal flux has moved since the departure was limited.
            return replace(controls, f107=min(max(controls.f107, low), high))
        return controls

    def observe(self, time_s: float, batch: Batch) -> np.ndarray | None:
        return self._arcs.add(batch) if time_s > self._switch_on_s else None

    def end_cycle(self, time_s: float) -> None:
        if time_s > self._switch_on_s and round(time_s - self._settings.start_s) % PERIOD_S == 0:
            self._departures = self._correct(time_s, self._arcs.take())
            if self._departures.any():
                self._limited += self._departures == self._bounds(time_s)

    def _correct(self, time_s: float, arcs: list[Arc]) -> np.ndarray:
        raise NotImplementedError

    def _bounds(self, time_s: float) -> np.ndarray:
        """The lowest and the highest departures."""
        flux = np.log(np.divide(self._flux_limits, self.setup.nominal_f107(time_s)))
        scale = np.subtract(SCALE_LIMITS, 1.0)
        return np.array([flux if name == "f107" else scale for name in self._drivers]).T

    def summary(self) -> dict[str, Any]:
        hours = (self._limited.T * PERIOD_S / 3600).tolist()
        limits = (dict(zip(("low", "high"), each, strict=True)) for each in hours)
        return {"hours_on_limit": dict(zip(self._drivers, limits, strict=True))}

    def notes(self) -> list[str]:
        notes = []
        for side, index in np.argwhere(self._limited):
            name, hours = self._drivers[index], self._limited[side, index] * PERIOD_S / 3600
            limit = (self._flux_limits if name == "f107" else SCALE_LIMITS)[side]
            notes.append(
                f"{name} was on its {('lower', 'upper')[side]} limit of {limit:g} for {hours:.1f} h"
            )
        return notes

    def get_state(self) -> State:
        own = {"departures": self._departures.copy(), "limited": self._limited.copy()}
        return own | nested("arcs", self._arcs.get_state())

    def set_state(self, state: State) -> None:
        self._departures = state["departures"].copy()
        self._limited = state["limited"].copy()
        self._arcs.set_state(part("arcs", state))


class CorrectingMethod(Method):
    """The rules that such steering needs."""

    corrects_flux = True

    def period_min(self, settings: Settings) -> int:
        return round(PERIOD_S / CYCLE_S)
