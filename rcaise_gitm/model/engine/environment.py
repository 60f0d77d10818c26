"""The world outside one block: magnetic field, high-latitude forcing and the lower boundary."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rcaise_gitm.constants import GASES
from rcaise_gitm.model.cell_size import aurora_factor, mixing_factor
from rcaise_gitm.model.drivers import ActivitySource
from rcaise_gitm.model.engine.storage import GHOST_ROWS, Tiling
from rcaise_gitm.model.forcing.boundary import LowerBoundary
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.forcing.coupling import cross_cap_kv
from rcaise_gitm.model.forcing.fountain import Fountain
from rcaise_gitm.model.forcing.high_latitude import HighLatitude
from rcaise_gitm.model.forcing.magnetic import MagneticField
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.grid.geometry import level_table, row_table
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.model.physics.seasons import eddy_factor
from rcaise_gitm.parallel.layout import Block

POLAR_EVERY_S = 300.0
BOUNDARY_EVERY_S = 900.0
_WIDEST_KNOTS_S = 3600.0


def _knot_spacing_s(usual_s: float, step_s: float) -> float:
    """A knot costs as much as a step on a coarse grid, whose cells take an hour to turn past."""
    return min(usual_s * max(step_s // 100, 1), _WIDEST_KNOTS_S)


def _face_directions(
    grid: Grid, lon_deg: np.ndarray, lat_deg: np.ndarray, time_s: float
) -> np.ndarray:
    """The fields of `Faces`. Beyond 60°, the field is steep and the cells are too narrow."""

    def fading(lat_deg: np.ndarray) -> np.ndarray:
        return np.clip((60.0 - abs(lat_deg)) / 15.0, 0.0, 1.0) * (not grid.is_column)

    rows = []
    for east, north in ((-1, 0), (1, 0), (0, -1), (0, 1)):
        lat = np.clip(lat_deg + north * 90.0 / grid.lat, -90.0, 90.0)
        field = MagneticField(lon_deg + east * 180.0 / grid.lon, lat, time_s)
        vector = np.array([field.east_t, field.north_t, field.up_t])
        rows += list(vector * fading(lat) / np.sqrt(sum(vector**2)))
    return np.array([*rows, np.ceil(np.maximum.reduce([fading(lat_deg), *np.abs(rows)]))])


class Schedule:
    """Something slow, worked out at fixed times and interpolated between them.

    It is a function of time alone, so a restart needs nothing from it.
    """

    def __init__(self, evaluate: Callable[[float], np.ndarray], every_s: float) -> None:
        self._evaluate, self._every_s = evaluate, every_s
        self._knots: dict[int, np.ndarray] = {}

    def around(self, time_s: float) -> tuple[np.ndarray, np.ndarray, float]:
        """The knots before and after, and the weight of the second."""
        index = math.floor(time_s / self._every_s)
        if index not in self._knots or index + 1 not in self._knots:
            self._knots = {
                knot: self._knots[knot]
                if knot in self._knots
                else self._evaluate(knot * self._every_s)
                for knot in (index, index + 1)
            }
        return self._knots[index], self._knots[index + 1], time_s / self._every_s - index

    def fill(self, time_s: float, result: np.ndarray) -> None:
        """Interpolate into `result`."""
        before, after, weight = self.around(time_s)
        np.subtract(after, before, out=result)
        result *= weight
        result += before


class Environment:
    """Forcing for the columns of one block, as arrays of tiles."""

    def __init__(
        self,
        grid: Grid,
        block: Block,
        tiling: Tiling,
        physics: Physics,
        start_s: float,
        activity: ActivitySource,
        forcing: Forcing,
        step_s: float,
    ) -> None:
        lon, lat = np.meshgrid(grid.lon_deg[block.lon], grid.lat_deg[block.lat])
        self.lon_deg, self.lat_deg = lon.ravel(), lat.ravel()
        self._grid, self._tiling, self._physics = grid, tiling, physics
        self.indices = forcing.indices
        field = MagneticField(self.lon_deg, self.lat_deg, start_s)
        self._strength = np.sqrt(field.east_t**2 + field.north_t**2 + field.up_t**2)
        self._direction = np.array([field.east_t, field.north_t, field.up_t]) / self._strength
        lon, lat = np.radians(self.lon_deg), np.radians(self.lat_deg)
        vertical = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        self._fountain = Fountain(self.lon_deg, self._direction)
        lifted = self._fountain.direction * physics.fountain
        self.site = tiling.surface(
            np.array([*vertical, *self._direction, self._strength, *lifted, np.ones_like(lon)])
        )
        self.faces = tiling.surface(_face_directions(grid, self.lon_deg, self.lat_deg, start_s))
        wide_deg, high_deg = (0.0, 0.0) if grid.is_column else (360 / grid.lon, 180 / grid.lat)
        self._high_latitude = HighLatitude(
            self.lon_deg, self.lat_deg, wide_deg, high_deg, start_s, *forcing.polar_models(physics)
        )
        self._calm, self._tidal = (
            LowerBoundary(self.lon_deg, self.lat_deg, tides=on) for on in (False, True)
        )
        self._winds = forcing.winds and forcing.winds.over(
            self.lon_deg, self.lat_deg, physics.tides
        )
        rows, top = row_table(grid, step_s)[block.lat], level_table(grid)[-1]
        per_angle = np.column_stack([rows["per_resolved_dx"], rows["per_dy"]])[:, None, :, None]
        self._per_spacing = per_angle * top["drift_scale"] * top["per_radius"]
        self._drift_knot: np.ndarray | None = None
        self._drift_rate = 0.0
        self._polar_every_s = _knot_spacing_s(POLAR_EVERY_S, step_s)
        self.set_activity(activity)
        self.boundary = Schedule(self._boundary_at, _knot_spacing_s(BOUNDARY_EVERY_S, step_s))

    def set_activity(self, activity: ActivitySource) -> None:
        """Drive the high latitudes from this source."""
        self._activity = activity
        self.polar = Schedule(self._polar_at, self._polar_every_s)

    def mixing(self, time_s: float) -> float:
        """The factor on eddy diffusion, for the season and for the cells' size."""
        physics, kp = self._physics, self._activity(time_s).kp
        return eddy_factor(time_s, physics) * mixing_factor(physics, self._grid, kp)

    def bottom(self, time_s: float) -> np.ndarray | None:
        """The fields of `Boundary` by column, as a step imposes them; None if it does not."""
        if not self._physics.lower_boundary:
            return None
        tiles = np.empty_like(self.boundary.around(time_s)[0])
        self.boundary.fill(time_s, tiles)
        return np.array([self._tiling.read(tiles, at).ravel() for at in range(tiles.shape[2])])

    def _boundary_at(self, time_s: float) -> np.ndarray:
        calm, scale = self._calm.at(time_s), self._physics.tides * self._physics.tide_scale
        state = calm + scale * (self._tidal.at(time_s) - calm)
        physics = self._physics
        state[GASES.index("O")] *= physics.boundary_o_scale
        state[GASES.index("He")] *= physics.boundary_he_scale
        state[GASES.index("NO")] = physics.boundary_no_m3
        if self._winds:
            state[-2:] = self._winds(time_s)
        return self._tiling.surface(state)

    def _polar_at(self, time_s: float) -> np.ndarray:
        physics, activity = self._physics, self._activity(time_s)
        activity = replace(activity, drop_kv=cross_cap_kv(activity, physics))
        east, north, variance, flux, energy = self._high_latitude.at(time_s, activity)
        flux = flux * aurora_factor(physics, self._grid, activity.kp)
        energy = energy * physics.aurora_energy_scale
        b_east, b_north, b_up = self._direction
        # There is no field along B. Where B is flat there is no high-latitude field either.
        up = -(east * b_east + north * b_north) * b_up / np.maximum(b_up * b_up, 0.05)
        per_field = physics.electric_field * physics.convection_scale / self._strength
        drift = np.array(
            [
                north * b_up - up * b_north,
                up * b_east - east * b_up,
                east * b_north - north * b_east,
            ]
        )
        rising = self._fountain.at(time_s)
        return self._tiling.surface(
            np.array([*(drift * per_field), variance * per_field**2, flux, energy, *rising])
        )

    def drift_steps_per_s(self, time_s: float) -> float:
        """The steps a second that E x B transport needs around this time."""
        before, after, _ = self.polar.around(time_s)
        if before is not self._drift_knot:
            inner = np.s_[GHOST_ROWS:-GHOST_ROWS, 1:-1, :2, 0]
            speeds = np.maximum(abs(before[inner]), abs(after[inner]))
            self._drift_knot = before
            self._drift_rate = float((speeds * self._per_spacing).sum(axis=2).max())
        return self._drift_rate
