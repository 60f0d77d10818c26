"""The model's own response to each driver, measured by stepping it in a coarse copy.

The copy runs in one process, at a fixed Kp, and is sampled at fixed places. So the result depends
on no satellite, on no later driver and on no rank count.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.atmosphere.uncertainty import REFERENCE_KM
from rcaise_gitm.config import Settings
from rcaise_gitm.estimators.state import Restorable
from rcaise_gitm.methods.arcs import Arc
from rcaise_gitm.methods.automatic import shapes
from rcaise_gitm.methods.correcting import departed
from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.drivers import Activity, Controls, usual_indices
from rcaise_gitm.model.engine.nudging import NUDGED
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.forcing.coupling import cross_cap_kv, hemispheric_power_gw

LAGS_S = 3600.0 * np.array([0.5, 2.5, 11.0, 120.0])
_HEIGHTS_KM = np.array([120.0, 160.0, 200.0, 275.0, 350.0, 425.0, 500.0, 600.0, 800.0])
_CELLS = {"lon": 8, "lat": 12, "alt": 30}  # at most
_TIMES_S = 1800.0 * np.array([1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 30, 38, 48, 60, 72, 84, 96])
_STORM_TIMES = 4  # the first few are repeated in a storm
# A storm's first hours answer twice as strongly as the hot atmosphere that follows them.
_STORM_AGE_S = 6 * 3600.0
_MODERATE, _STORM = Activity(3.0), Activity(9.0)
_STEP, _STEP_S = 0.2, 600.0
_PLACES = 150
_RIDGE = 1e-4  # keeps neighbouring lags from cancelling each other with large gains
_MAP_DEG = 4
# These keep their share of the N2. More NO cools, so raising it with each warming would run away.
_LEFT_TO_CHEMISTRY = [NUDGED.index(name) for name in ("n_o2", "n_n", "n_no")]


class Response(Restorable):
    """To each driver, of ln(density) and of the state: a sum over lags and shapes, by height."""

    _saved = ("_gains", "_modes", "_storm_power", "_storm_damping")

    def __init__(self, settings: Settings, forcing: Forcing | None = None) -> None:
        # Without the measured indices, which reach past the time of the probe.
        self._forcing = forcing and dataclasses.replace(forcing, indices=usual_indices)
        self._settings, self._drivers = settings, settings.estimator.drivers
        grid = settings.grid.build()
        cells = {name: min(most, getattr(grid, name)) for name, most in _CELLS.items()}
        self._grid = dataclasses.replace(grid, **cells)
        self._to_levels = _nearness(grid.alt_km, self._grid.alt_km)
        terms = (shapes.COUNT, len(self._drivers), len(LAGS_S))
        self._gains = np.zeros((len(_HEIGHTS_KM), *terms))
        self._modes = np.zeros((len(NUDGED), self._grid.alt, *terms))  # of ln(`NUDGED`)
        self._storm_power = self._storm_damping = 0.0
        lon, lat = np.meshgrid(np.arange(0, 360, _MAP_DEG), np.arange(-90, 91, _MAP_DEG))
        sines = shapes.magnetic_sines(lon.ravel(), lat.ravel(), settings.start_s)
        self._sin_magnetic = sines.reshape(lon.shape)
        level = _nearness(np.array([REFERENCE_KM]), _HEIGHTS_KM)[0]
        self._to_level = np.outer(level, shapes.GLOBAL_MEANS).ravel()

    def measure(self, f107: float) -> None:
        """Run the probe, about this flux."""
        # A Fibonacci lattice covers the globe evenly.
        index = np.arange(_PLACES)
        lon, lat = index * 137.508 % 360, np.degrees(np.arcsin((2 * index + 1) / _PLACES - 1))
        places = (*np.tile([lon, lat], len(_HEIGHTS_KM)), np.repeat(_HEIGHTS_KM, _PLACES))
        settings, forcing = self._settings, self._forcing
        physics, start_s = settings.build_physics(), settings.start_s
        model = Model(
            self._grid, physics, None, start_s, lambda _: _MODERATE, f107, _STEP_S, forcing=forcing
        )
        first = model.get_state()
        steps, states = self._step_responses(model, f107, _TIMES_S, places)
        self._gains[:] = self._fitted(steps, lon, lat, np.ones(_PLACES))
        lon, lat = (at.ravel() for at in np.meshgrid(self._grid.lon_deg, self._grid.lat_deg))
        modes = self._fitted(states, lon, lat, np.cos(np.radians(lat)))
        self._modes[:] = modes.reshape(self._modes.shape)
        model.set_drivers(lambda _: _STORM, usual_indices)
        model.set_state(first, start_s)
        model.advance(_STORM_AGE_S, Controls(f107))
        storms, _ = self._step_responses(model, f107, _TIMES_S[:_STORM_TIMES], places)
        ratio = _joule_ratio(_STORM)
        for name, step, in_storm in zip(self._drivers, steps, storms, strict=True):
            moderate, storm = step[:_STORM_TIMES].mean(), in_storm.mean()
            if name == "heating_scale" and storm > moderate > 0:
                self._storm_power = math.log(storm / moderate) / math.log(ratio)
            if name == "f107" and moderate > storm > 0:
                self._storm_damping = (moderate / storm - 1) / (ratio - 1)

    def _fitted(
        self, steps: np.ndarray, lon_deg: np.ndarray, lat_deg: np.ndarray, area: np.ndarray
    ) -> np.ndarray:
        """From (driver, time, quantity, place) to (quantity, shape, driver, lag)."""
        patterns = [self._shapes(self._settings.start_s + t, lon_deg, lat_deg) for t in _TIMES_S]
        design = np.einsum("tsp,tl->tpsl", patterns, -np.expm1(-_TIMES_S[:, None] / LAGS_S))
        weights = np.tile(area / area.mean(), len(_TIMES_S))
        found = np.zeros((steps.shape[2], shapes.COUNT, len(steps), len(LAGS_S)))
        for driver, (name, step) in enumerate(zip(self._drivers, steps, strict=True)):
            # Heating drains atomic oxygen for a day or two. Carried on through the slowest lag,
            # that decline would turn its whole effect negative.
            lags = len(LAGS_S) - (name == "heating_scale")
            terms = design[..., :lags].reshape(len(weights), -1)
            normal = terms.T * weights @ terms + _RIDGE * len(terms) * np.eye(terms.shape[1])
            values = step.transpose(0, 2, 1).reshape(len(terms), -1)
            fitted = np.linalg.solve(normal, terms.T * weights @ values)
            found[:, :, driver, :lags] = fitted.T.reshape(-1, shapes.COUNT, lags)
        return found

    def gains(self, arc: Arc) -> np.ndarray:
        """The final response of an arc's error through each lag, shaped (driver, lag)."""
        (lon_deg, lat_deg, alt_km), last_s = arc.place, arc.time_s[-1]
        patterns = self._shapes(last_s, lon_deg, lat_deg, (arc.time_s - last_s) / 240.0)
        terms = _nearness(alt_km, _HEIGHTS_KM).T @ (patterns * arc.weights).T
        return np.tensordot(terms, self._gains, 2)

    @property
    def level_gains(self) -> np.ndarray:
        """The same for the global mean at 400 km."""
        by_term = self._gains.reshape(len(self._to_level), -1)
        return (self._to_level @ by_term).reshape(self._gains.shape[2:])

    def state_change(self, felt: np.ndarray) -> np.ndarray:
        """What this much of each driver and lag does to ln(`NUDGED`), by level and shape."""
        change = np.tensordot(self._modes, felt, 2)
        change[_LEFT_TO_CHEMISTRY] = change[NUDGED.index("n_n2")]
        return self._to_levels @ change

    def strength(self, activity: Activity) -> np.ndarray:
        """How strongly each driver acts now, relative to the probe's moderate activity."""
        ratio = _joule_ratio(activity)
        strengths = {
            "heating_scale": ratio**self._storm_power,
            # The Sun's share of the heat shrinks as the storm's grows.
            "f107": 1 / (1 + self._storm_damping * (ratio - 1)),
        }
        return np.array([strengths.get(name, 1.0) for name in self._drivers])

    def _shapes(
        self, time_s: float, lon_deg: np.ndarray, lat_deg: np.ndarray, east_deg: ArrayLike = 0.0
    ) -> np.ndarray:
        """`east_deg` moves each point against the Sun, for a sample of another time."""
        row, column = np.rint([(lat_deg + 90) / _MAP_DEG, lon_deg / _MAP_DEG]).astype(int)
        sine = self._sin_magnetic[row, column % self._sin_magnetic.shape[1]]
        return shapes.shapes(time_s, np.add(lon_deg, east_deg), lat_deg, sine)

    def _step_responses(
        self, model: Model, f107: float, times_s: np.ndarray, places: Sequence[np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of density and of the state from now, each shaped (driver, time, quantity, place)."""
        drivers, grid = self._drivers, self._grid
        start, start_s, densities, states = model.get_state(), model.time_s, [], []
        for departures in _STEP * np.eye(1 + len(drivers), len(drivers), -1):
            model.set_state(start, start_s)
            for seconds in np.diff(times_s, prepend=0.0):
                model.advance(seconds, departed(f107, drivers, departures))
                densities.append(model.sample_density(*places))
                states.append([model.field(name) for name in NUDGED])
        density, state = (
            np.log(values).reshape(1 + len(drivers), len(times_s), -1, count)
            for values, count in ((densities, _PLACES), (states, grid.lon * grid.lat))
        )
        return (density[1:] - density[0]) / _STEP, (state[1:] - state[0]) / _STEP


def _nearness(alt_km: np.ndarray, knots_km: np.ndarray) -> np.ndarray:
    """The weights of linear interpolation, shaped (height, knot)."""
    level = np.interp(alt_km, knots_km, np.arange(len(knots_km)))
    return np.maximum(1 - abs(level[:, None] - np.arange(len(knots_km))), 0.0)


def _joule_ratio(activity: Activity) -> float:
    """Field squared times conductance, which goes as the root of the auroral power."""

    def heating(when: Activity) -> float:
        return cross_cap_kv(when) ** 2 * math.sqrt(hemispheric_power_gw(when) + 1.0)

    return heating(activity) / heating(_MODERATE)
