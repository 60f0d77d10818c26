"""One rank's block of the atmosphere, as runs and methods step it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime

import numpy as np

from rcaise_gitm.atmosphere import beyond
from rcaise_gitm.atmosphere.cells import Corners, bracket, corners
from rcaise_gitm.errors import ModelError
from rcaise_gitm.model import diagnostics
from rcaise_gitm.model.drivers import ActivitySource, Controls, IndexSource
from rcaise_gitm.model.engine.environment import Environment
from rcaise_gitm.model.engine.health import BROKEN, STEPS_PER_S, first_fault
from rcaise_gitm.model.engine.nudging import nudge_state
from rcaise_gitm.model.engine.sampling import sample_block
from rcaise_gitm.model.engine.simd import WIDTH
from rcaise_gitm.model.engine.stepper import Stepper
from rcaise_gitm.model.engine.storage import (
    GHOST_ROWS,
    Budget,
    Coupling,
    Derived,
    Moving,
    Plasma,
    Tiling,
)
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.initial import initial_state
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.layout import Layout
from rcaise_gitm.times import CYCLE_S
from rcaise_gitm.variables import TOP_FIELDS, VARIABLES

# Sunlight, aurora, chemistry, the plasma and radiative cooling take a turn this often at most.
SLOW_EVERY_S, SLOW_EVERY_STEPS = 300.0, 5
_HELD = ("solar_heating", "other_heating")
STATE_NAMES = Moving._fields + Plasma._fields
_TOP = np.array([Moving._fields.index(name) for name in TOP_FIELDS])
_HOMES = {
    name: (home, index)
    for home, names in (
        ("moving", Moving),
        ("plasma", Plasma),
        ("derived", Derived),
        ("coupling", Coupling),
        ("budget", Budget),
    )
    for index, name in enumerate(names._fields)  # type: ignore[attr-defined]
}


class Model:
    """One rank's block of the atmosphere. Every method but `get_state` is collective.

    Without `comm` it is whole, in this process. Times are POSIX seconds.
    `f107` sets the initial state, and `step_s` is the longest step.
    `declination_deg`, the Sun's over the run, only shares the work out among the ranks.
    """

    def __init__(
        self,
        grid: Grid,
        physics: Physics,
        comm: Comm | None,
        start_s: float,
        activity: ActivitySource,
        f107: float,
        step_s: float = CYCLE_S,
        declination_deg: float = 0.0,
        forcing: Forcing | None = None,
    ) -> None:
        comm = comm or Comm()
        self.grid, self.physics, self.comm = grid, physics, comm
        self.start_s = self.time_s = float(start_s)
        self.step_s = step_s
        self._slow_every_s = min(SLOW_EVERY_S, SLOW_EVERY_STEPS * step_s)
        self._held = False  # whether the state has the slow processes' heating
        self._saved: list[np.ndarray] = []  # the state before a long step
        self.steps = 0  # taken by this instance
        self.layout = Layout(grid.lon, grid.lat, comm.size, declination_deg)
        self.block = block = self.layout.block(comm.rank)
        self._tiling = Tiling(*block.shape)
        self._environment = Environment(
            grid, block, self._tiling, physics, start_s, activity, forcing or Forcing(), step_s
        )
        self._stepper = Stepper(
            grid, physics, comm, self.layout, self._tiling, self._environment, step_s
        )
        self._stepper.prepare()
        self._controls = Controls(f107)
        self._terms: dict[str, np.ndarray] = {}
        self._extent = np.array(
            [grid.lon, grid.lat, block.lon.start, block.lon.stop, block.lat.start, block.lat.stop]
        )
        state = initial_state(grid, self._environment, start_s, f107, comm)
        self.set_state(
            {key: value.reshape(-1, *block.shape) for key, value in state.items()}, start_s
        )
        self.sample_density(*np.zeros((3, 0)))  # so that stepping compiles nothing

    @property
    def timings(self) -> dict[str, float]:
        """Seconds that this rank has spent in each stage of the step."""
        return self._stepper.timings

    @property
    def sent_bytes(self) -> list[int]:
        """The size of each message that this rank sends in a step."""
        return self._stepper.sent_bytes

    def advance(self, seconds: float, controls: Controls) -> None:
        """Step to `seconds` later. Raises ModelError on every rank if the state breaks."""
        self._controls, self._terms = controls, {}
        start_s, span_s = self.time_s, max(CYCLE_S, self.step_s)
        self._stepper.lap(None)
        for span in range(1, math.ceil(seconds / span_s) + 1):
            end_s = start_s + min(span * span_s, seconds)
            if span_s > CYCLE_S:
                self._leap(end_s, controls)
            else:
                self._step_until(end_s, controls, self.step_s)

    @contextmanager
    def long_steps(self, step_s: float) -> Iterator[None]:
        """Within the block, step as far as this where the Courant limit allows."""
        before = self.step_s, self._slow_every_s
        self.step_s, self._slow_every_s = max(step_s, self.step_s), SLOW_EVERY_S
        try:
            yield
        finally:
            self.step_s, self._slow_every_s = before

    def set_drivers(self, activity: ActivitySource, indices: IndexSource) -> None:
        """Take geomagnetic conditions and solar indices from other sources from now on."""
        self._environment.indices = indices
        self._environment.set_activity(activity)
        self._terms = {}
        self._stepper.refresh()
        self._agree()

    def _leap(self, end_s: float, controls: Controls) -> None:
        """Long steps, or short ones if a storm's onset outruns the limit that the last step set."""
        time_s, held = self.time_s, self._held
        self._saved = self._saved or [np.empty_like(part) for part in self._own_tiles()]
        for saved, part in zip(self._saved, self._own_tiles(), strict=True):
            saved[:] = part
        try:
            self._step_until(end_s, controls, self.step_s)
        except ModelError:
            for saved, part in zip(self._saved, self._own_tiles(), strict=True):
                part[:] = saved
            self._held = held
            self._restart(time_s)
            self._step_until(end_s, controls, CYCLE_S)

    def _own_tiles(self) -> list[np.ndarray]:
        arrays = self._stepper.arrays
        return [part[GHOST_ROWS:-GHOST_ROWS, 1:-1] for part in (arrays.moving, arrays.plasma)]

    def _step_until(self, end_s: float, controls: Controls, longest_s: float) -> None:
        """Each step is one of the equal ones that would get there at the present Courant limit."""
        while self.time_s < end_s:
            rate = max(self._stepper.health[STEPS_PER_S], 1 / longest_s)
            steps = max(1, math.ceil((end_s - self.time_s) * rate - 1e-4))
            step_s = (end_s - self.time_s) / steps
            self._stepper.step(self.time_s, step_s, self._slow_step_s(step_s), controls)
            self.time_s = self.time_s + step_s if steps > 1 else end_s
            self.steps += 1
            self._agree()

    def _slow_step_s(self, step_s: float) -> float:
        """The length of the slow processes' turns that begin within this step."""
        every_s, age_s = self._slow_every_s, self.time_s - self.start_s - 1e-3
        turns = math.ceil((age_s + step_s) / every_s) - math.ceil(age_s / every_s)
        held, self._held = self._held, True
        return turns * every_s or (0.0 if held else -age_s % every_s)

    def _agree(self) -> None:
        """Share the step limit, and stop together if any rank's state is broken."""
        stepper, health = self._stepper, self._stepper.health
        if self.physics.ion_transport:
            drift = self._environment.drift_steps_per_s(self.time_s)
            health[STEPS_PER_S] = max(health[STEPS_PER_S], drift)
        stepper.lap("forcing")
        self.comm.maximum(health)
        stepper.lap("messages")
        if health[BROKEN]:
            raise ModelError(self._describe_fault())

    def _describe_fault(self) -> str:
        fault = first_fault(self.get_state())
        if fault is not None:
            position, (k, j, i), name, value = fault
            index = (k, j + self.block.lat.start, i + self.block.lon.start)
            fault = position, index, name, value
        faults = self.comm.all_gather(fault)
        rank, (_, (k, j, i), name, value) = min(
            ((rank, fault) for rank, fault in enumerate(faults) if fault), key=lambda at: at[1][:2]
        )
        grid, when = self.grid, datetime.fromtimestamp(self.time_s, UTC)
        return (
            f"{name} is {value:.4g} at lon {grid.lon_deg[i]:.1f}°, lat {grid.lat_deg[j]:.1f}°, "
            f"{grid.alt_km[k]:.0f} km (rank {rank}), model time {when:%Y-%m-%dT%H:%M:%SZ}"
        )

    def sample_density(
        self, lon_deg: np.ndarray, lat_deg: np.ndarray, alt_km: np.ndarray
    ) -> np.ndarray:
        """Mass density in kg m-3 at the same points on every rank; each point's owner finds it."""
        points = np.array((lon_deg, lat_deg, alt_km), dtype=np.float64).T.copy()
        found = np.empty(len(points))
        self.sample_into(points, found)
        return found

    def sample_into(self, points: np.ndarray, found: np.ndarray) -> None:
        """`sample_density` without copies, for contiguous doubles shaped (n, 3) and (n,)."""
        levels_km, (lon, lat, alt) = self.grid.alt_km, points.T
        above, below, within = alt > levels_km[-1], alt < levels_km[0], points
        if outside := (above | below).any():
            within = points.copy()
            within[:, 2] = np.clip(alt, levels_km[0], levels_km[-1])
        sample_block(self._stepper.arrays.derived, levels_km, self._extent, within, found)
        self.comm.maximum(found)
        if outside and above.any():
            top = self._top_at(lon[above], lat[above])
            found[above] *= beyond.thinning(top, levels_km[-1], alt[above])
        if outside and below.any():
            place = self.time_s, lon[below], lat[below], alt[below]
            found[below] = beyond.below("density", found[below], levels_km[0], *place)

    def sample_field(self, name: str, points: np.ndarray, logarithmic: bool = False) -> np.ndarray:
        """Any of `VARIABLES` at rows of lon, lat and alt, with the nearest level held beyond."""
        values = self.field(name).reshape(-1, *self.block.shape)  # a map is one level
        level, up = bracket(self.grid.alt_km[: len(values)], points[:, 2])
        levels = np.minimum([level, level + 1], len(values) - 1)
        around, row, column, own = self._around(points[:, 0], points[:, 1])
        cells = np.full((2, *own.shape), -np.inf)
        cells[:, own] = values[levels[:, own.nonzero()[1]], row[own], column[own]]
        self.comm.maximum(cells.reshape(-1))
        if logarithmic:
            cells = np.log(np.maximum(cells, np.finfo(np.float32).tiny))
        if name.endswith(("_east", "_north")) and not self.grid.is_column:
            cells[:, around.over_pole] *= -1
        lower, upper = (around.weight * cells).sum(axis=1)
        found = lower + up * (upper - lower)
        return np.exp(found) if logarithmic else found

    def _around(
        self, lon_deg: np.ndarray, lat_deg: np.ndarray
    ) -> tuple[Corners, np.ndarray, np.ndarray, np.ndarray]:
        """The cells around points, their rows and columns in this block, and which are in it."""
        around = corners(self.grid.lon, self.grid.lat, lon_deg, lat_deg)
        row, column = around.row - self.block.lat.start, around.column - self.block.lon.start
        rows, columns = self.block.shape
        return around, row, column, (row >= 0) & (row < rows) & (column >= 0) & (column < columns)

    def top(self) -> np.ndarray:
        """This block's top level of each of `TOP_FIELDS`, shaped (field, lat, lon)."""
        level = self._stepper.arrays.moving[:, :, None, _TOP, -1]
        return self._tiling.read(level, 0)

    def _top_at(self, lon_deg: np.ndarray, lat_deg: np.ndarray) -> dict[str, np.ndarray]:
        """Each cell comes from its owner, since the state's ghost cells are a step old."""
        around, row, column, own = self._around(lon_deg, lat_deg)
        tile, lane = np.divmod(column[own] + WIDTH, WIDTH)
        cells = np.zeros((len(_TOP), *own.shape))
        moving = self._stepper.arrays.moving
        cells[:, own] = moving[row[own] + GHOST_ROWS, tile, _TOP[:, None], -1, lane]
        self.comm.maximum(cells.reshape(-1))
        temperature = (around.weight * cells[0]).sum(axis=0)
        logs = np.log(np.maximum(cells[1:], np.finfo(np.float32).tiny))
        gases = np.exp((around.weight * logs).sum(axis=1))
        return dict(zip(TOP_FIELDS, (temperature, *gases), strict=True))

    def get_state(self) -> dict[str, np.ndarray]:
        """This block of every state variable, shaped (alt, lat, lon): all that a restart needs."""
        return {name: self._read(name) for name in STATE_NAMES if self._held or name not in _HELD}

    def set_state(self, state: Mapping[str, np.ndarray], time_s: float) -> None:
        """Replace the state and the time. The next step finds any held heating that is missing."""
        self._held = all(name in state for name in _HELD)
        for name in STATE_NAMES if self._held else set(STATE_NAMES) - set(_HELD):
            home, index = _HOMES[name]
            self._tiling.write(getattr(self._stepper.arrays, home), index, state[name])
        self._restart(time_s)

    def nudge(self, changes: np.ndarray, shapes: np.ndarray) -> None:
        """Add to ln(`NUDGED`) `changes` (field, alt, shape) times `shapes` (shape, column).

        The gases are then scaled on each level to keep the hydrostatic balance.
        """
        arrays, weights = self._stepper.arrays, self._tiling.surface(shapes).swapaxes(2, 3)
        nudge_state(arrays.moving, weights.copy(), changes.astype(np.float32), arrays.levels)
        self._restart(self.time_s)

    def _restart(self, time_s: float) -> None:
        self.time_s, self._terms = float(time_s), {}
        self._stepper.refresh()
        self._stepper.lap(None)
        self._agree()

    def extremes(self) -> tuple[float, float, float]:
        """The lowest and highest temperature in K, and the top horizontal wind in m/s."""
        temperature = self._read("temperature")
        squared = self._read("wind_east") ** 2 + self._read("wind_north") ** 2
        found = np.array([-temperature.min(), temperature.max(), squared.max()])
        self.comm.maximum(found)
        return -float(found[0]), float(found[1]), math.sqrt(found[2])

    def field(self, name: str) -> np.ndarray:
        """This block of one of `VARIABLES`."""
        if name not in VARIABLES:
            raise KeyError(f"no variable is called {name!r}")
        alt_km = self.grid.alt_km
        match name:
            case "n_o_plus":
                return np.exp(self._read("log_o_plus"))
            case "electron_density":
                return sum(map(self._read, Plasma._fields[:4]), self.field("n_o_plus"))
            case "wind_up":
                face = self._read("wind_up_face")
                return (face + np.concatenate([face[:1], face[:-1]])) / 2
            case "tec":
                return diagnostics.column_above(alt_km, self.field("electron_density"))[0] / 1e16
            case "nmf2" | "hmf2":
                return diagnostics.f_peak(alt_km, self.field("electron_density"))[name == "hmf2"]
            case "fof2":
                return diagnostics.plasma_frequency_mhz(self.field("nmf2"))
            case "o_n2_ratio":
                return diagnostics.o_n2_ratio(
                    alt_km, *map(self._read, ("n_o", "n_n2", "temperature"))
                )
        if _HOMES[name][0] in ("coupling", "budget"):
            return self._step_terms()[name].copy()
        return self._read(name)

    def _read(self, name: str) -> np.ndarray:
        home, index = _HOMES[name]
        return self._tiling.read(getattr(self._stepper.arrays, home), index)

    def _step_terms(self) -> dict[str, np.ndarray]:
        """The terms of a trial step that is then undone; ordinary steps do not keep them."""
        if not self._terms:
            stepper, state = self._stepper, self.get_state()
            scratch = stepper.arrays.budget
            stepper.arrays = stepper.arrays._replace(
                budget=self._tiling.zeros(Budget, self.grid.alt)
            )
            step_s = min(self.step_s, CYCLE_S, 1 / max(stepper.health[STEPS_PER_S], 1e-9))
            stepper.step(self.time_s, step_s, self._slow_every_s, self._controls)
            terms = {name: self._read(name) for name in Coupling._fields + Budget._fields}
            stepper.arrays = stepper.arrays._replace(budget=scratch)
            self.set_state(state, self.time_s)
            self._terms = terms
        return self._terms
