"""Settling the model on the days before a run, since its composition takes weeks to forget."""

import math
from collections.abc import Callable
from dataclasses import replace

from rcaise_gitm.methods.state import State
from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.drivers import ActivitySource, Controls
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.initial.regrid import regridded
from rcaise_gitm.parallel.comm import Comm

_DAY_S = 86_400.0
# Coarse grids in turn: the most cells in longitude and latitude, and the time left at the end of
# each. A storm's mark on the composition lasts some days, and takes 10° cells to get right.
_STAGES = ((8, 8, 6 * _DAY_S), (16, 18, _DAY_S))
_STEP_S, _LAST_STEP_S = 900.0, 300.0
_HOLD_S = 1800.0  # of the flux


def spin_up(
    model: Model,
    length_s: float,
    comm: Comm,
    activity: ActivitySource,
    forcing: Forcing,
    f107: Callable[[float], float],
) -> State:
    """This rank's block of the state at the start, for `model` or any like it.

    Collective over `comm`, the whole run's ranks, of which the model may have only some.
    """
    _take_over(
        model, *comm.on_root(lambda: _settle_coarsely(model, length_s, activity, forcing, f107))
    )
    with model.long_steps(_LAST_STEP_S):
        _advance(model, model.start_s, f107)
    return model.get_state()


def _settle_coarsely(
    model: Model,
    length_s: float,
    activity: ActivitySource,
    forcing: Forcing,
    f107: Callable[[float], float],
) -> tuple[State, Grid, float]:
    """Go through the stages in this process. The last one's state, grid and time."""
    start_s, grid = model.start_s, model.grid
    first_s = start_s - _HOLD_S * math.ceil(length_s / _HOLD_S)
    # Stages that this grid makes the same are one, which lasts to the later end.
    stages = {
        replace(grid, lon=min(grid.lon, lon), lat=min(grid.lat, lat)): start_s - left_s
        for lon, lat, left_s in _STAGES
    }
    reached: list[tuple[State, Grid, float]] = []
    for coarse, end_s in stages.items():
        rough = Model(
            coarse, model.physics, None, first_s, activity, f107(first_s), _STEP_S, forcing=forcing
        )
        if reached:
            _take_over(rough, *reached[-1])
        _advance(rough, end_s, f107)
        reached.append((rough.get_state(), coarse, rough.time_s))
    return reached[-1]


def _take_over(model: Model, state: State, source: Grid, time_s: float) -> None:
    grid, block = model.grid, model.block
    if not grid.is_column:
        state = regridded(state, source, grid.lon_deg[block.lon], grid.lat_deg[block.lat])
    model.set_state(state, time_s)


def _advance(model: Model, end_s: float, f107: Callable[[float], float]) -> None:
    while model.time_s < end_s:
        model.advance(_HOLD_S, Controls(f107(model.time_s + _HOLD_S / 2)))
