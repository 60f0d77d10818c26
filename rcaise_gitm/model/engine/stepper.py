"""One rank's arrays, and one time step over them."""

import dataclasses
import math
import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.model.cell_size import for_cells
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.model.dynamics.momentum import accelerate
from rcaise_gitm.model.engine.columns import STAGES, advance_columns
from rcaise_gitm.model.engine.environment import Environment
from rcaise_gitm.model.engine.halos import ghost_transfer, rows_over_poles
from rcaise_gitm.model.engine.health import inspect_state
from rcaise_gitm.model.engine.rings import PolarRings
from rcaise_gitm.model.engine.sharing import COLUMNS, MOMENTUM, SharedTiles
from rcaise_gitm.model.engine.storage import (
    GHOST_ROWS,
    WIND_EAST,
    WIND_NORTH,
    Arrays,
    Budget,
    Derived,
    Moving,
    Tiling,
    aligned_zeros,
    single,
)
from rcaise_gitm.model.forcing.equatorial_drift import F107_RANGE
from rcaise_gitm.model.forcing.fountain import MIDDLE_SFU
from rcaise_gitm.model.grid import Grid, geometry
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.model.physics.irradiance import photon_flux
from rcaise_gitm.model.physics.seasons import co2_ppm
from rcaise_gitm.model.physics.spectrum import WAVELENGTH_NM
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.layout import Layout

# The leading fields of the settings record, which change from step to step.
_CHANGING = (
    "step_s",
    "slow_step_s",
    "sun_x",
    "sun_y",
    "sun_z",
    "eddy_season",
    "co2_ppm",
    "fountain_sfu",
)
_CONTROLS = tuple(field.name for field in dataclasses.fields(Controls))


class Stepper:
    """Steps a block. It knows nothing of cycles, and leaves the choice of step to its caller."""

    def __init__(
        self,
        grid: Grid,
        physics: Physics,
        comm: Comm,
        layout: Layout,
        tiling: Tiling,
        environment: Environment,
        longest_step_s: float,
    ) -> None:
        self._physics, self._comm = physics, comm
        self._over_poles = rows_over_poles(layout, comm.rank)
        self._environment = environment
        tangent_levels = geometry.tangent_levels(grid)
        values = dict.fromkeys(_CHANGING + _CONTROLS, 0.0)
        values |= dataclasses.asdict(for_cells(physics, grid))
        self._tiles = SharedTiles(comm, layout, grid, longest_step_s)
        self._tiles.own["site"][:] = environment.site
        self._tiles.own["faces"][:] = environment.faces
        self.arrays = Arrays(
            **self._tiles.own,
            budget=aligned_zeros(1, 1, len(Budget._fields), grid.alt),
            levels=single(geometry.level_table(grid)),
            tangent_levels=aligned_zeros(len(tangent_levels))
            + tangent_levels[:, None].astype(np.float32),
            photon_flux=np.zeros(len(WAVELENGTH_NM), np.float32),
            settings=single(
                geometry.records(**{key: np.array([value]) for key, value in values.items()})
            ),
        )
        self._changing = self.arrays.settings.view(np.float32)[: len(_CHANGING + _CONTROLS)]
        fields, partner = len(Moving._fields), self._tiles.partner
        self._rings = PolarRings(comm, layout, tiling, grid, fields, longest_step_s, partner)
        self._state_ghosts = ghost_transfer(
            comm, layout, tiling, GHOST_ROWS, False, fields * grid.alt, partner
        )
        # Always by message: the next step may overwrite these before a partner has read them.
        self._derived_ghosts = ghost_transfer(
            comm, layout, tiling, 1, True, len(Derived._fields) * grid.alt
        )
        self.health = np.zeros(2)
        self._spent_s: dict[str, float] = defaultdict(float)
        self._spent_ns = np.zeros(len(STAGES), np.int64)
        self._clock = time.perf_counter()

    @property
    def timings(self) -> dict[str, float]:
        """Seconds by stage."""
        return {**self._spent_s, **dict(zip(STAGES, (self._spent_ns / 1e9).tolist(), strict=True))}

    @property
    def sent_bytes(self) -> list[int]:
        """The size of each message that this rank sends in a step."""
        transfers = (self._rings, self._state_ghosts, self._derived_ghosts)
        return [size for transfer in transfers for size in transfer.sent_bytes]

    def prepare(self) -> None:
        """Load or compile the kernels. Ranks begin with different ones, to share the work."""
        work = (self.arrays, self._tiles.queues[0], True)
        jobs: list[Callable[[], None]] = [
            lambda: advance_columns.prepare(*work, self.health, self._spent_ns),
            lambda: accelerate.prepare(*work),
            lambda: inspect_state.prepare(self.arrays, self.health),
            self._rings.prepare,
        ]
        first = self._comm.rank % 2
        for job in jobs[first:] + jobs[:first]:
            job()

    def lap(self, stage: str | None) -> None:
        """Charge the time since the last lap to a stage, or to nothing."""
        now = time.perf_counter()
        if stage is not None:
            self._spent_s[stage] += now - self._clock
        self._clock = now

    def refresh(self) -> None:
        """Collective. Bring all that derives from the state up to date, after it was set."""
        self.health[:] = 0.0
        inspect_state(self.arrays, self.health)
        self._derived_ghosts.run(self.arrays.derived, self.arrays.derived, lambda stage: None)

    def step(self, time_s: float, step_s: float, slow_step_s: float, controls: Controls) -> None:
        """Collective. Forward in the wind, then backward in everything that it moves.

        The slow processes advance by `slow_step_s`, which is 0 in the steps between their turns.
        """
        arrays, tiles = self.arrays, self._tiles
        self._set_forcing(time_s, step_s, slow_step_s, controls)
        self.lap("forcing")
        tiles.run(accelerate, MOMENTUM, arrays)
        self.lap("momentum")
        tiles.wait(MOMENTUM)
        self.lap("messages")
        if self._physics.horizontal_transport:
            self._rings.filter(arrays.moving, self.lap, tiles.their_moving)
            self._state_ghosts.run(arrays.moving, arrays.moving, self.lap, tiles.their_moving)
            for rows in self._over_poles:
                arrays.moving[rows, 1:-1, WIND_EAST : WIND_NORTH + 1] *= -1.0
            self.lap("packing")
        self.health[:] = 0.0
        tiles.run(self._advance_columns, COLUMNS, arrays)
        self.arrays = Arrays(arrays.moved, arrays.moving, *arrays[2:])
        tiles.swap()
        self.lap(None)
        tiles.wait(COLUMNS)
        self.lap("messages")
        self._derived_ghosts.run(arrays.derived, arrays.derived, self.lap)

    def _advance_columns(self, arrays: Arrays, queue: np.ndarray, owner: bool) -> None:
        advance_columns(arrays, queue, owner, self.health, self._spent_ns)

    def _set_forcing(
        self, time_s: float, step_s: float, slow_step_s: float, controls: Controls
    ) -> None:
        middle_s, arrays, physics = time_s + step_s / 2, self.arrays, self._physics
        lon, lat = map(math.radians, subsolar_point(time_s + (slow_step_s or step_s) / 2))
        sun = (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
        self._changing[:] = (
            step_s,
            slow_step_s,
            *sun,
            self._environment.mixing(middle_s),
            co2_ppm(middle_s, physics),
            min(max(controls.f107, F107_RANGE[0]), F107_RANGE[1]) - MIDDLE_SFU,
            *(getattr(controls, n) for n in _CONTROLS),
        )
        if slow_step_s:
            indices = self._environment.indices(middle_s)
            arrays.photon_flux[:] = photon_flux(controls, middle_s, physics, indices)
        self._environment.polar.fill(middle_s, arrays.polar)
        self._environment.boundary.fill(time_s + step_s, arrays.boundary)
