"""Corrections for cells of another size than the fit's, so that all grids give one density.

A wide cell misses the narrow upwelling under the aurora, which drains O and makes NO. So in active
times the same forcing makes its air denser. docs/model.md says how the corrections were set.
"""

import math
from dataclasses import replace

from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics

_FITTED_DEG, _STEP_DEG = 10.0, 5.0
_TRIED_DEG = (5.0, 20.0)
_ACTIVE_KP = 3.0


def _height_deg(grid: Grid) -> float:
    """A column is a point, and takes the parameters as they are."""
    return _FITTED_DEG if grid.is_column else min(max(180 / grid.lat, _TRIED_DEG[0]), _TRIED_DEG[1])


def _steps(grid: Grid) -> float:
    return (_height_deg(grid) - _FITTED_DEG) / _STEP_DEG


def for_cells(physics: Physics, grid: Grid) -> Physics:
    """`physics` with the Joule heating that this grid applies."""
    gain = 1 + physics.cell_joule_gain * _steps(grid)
    return replace(
        physics,
        joule_sunlit_factor=physics.joule_sunlit_factor * gain,
        # The air stays the longer in a cell, the wider it is.
        subgrid_following_s=physics.subgrid_following_s * _height_deg(grid) / _FITTED_DEG,
    )


def aurora_factor(physics: Physics, grid: Grid, kp: float) -> float:
    """On the aurora's energy flux. In quiet times the grids agree without a correction."""
    loss = physics.cell_aurora_loss * _steps(grid) * min(kp / _ACTIVE_KP, 1.0)
    return physics.aurora_scale * (1 - loss)


def mixing_factor(physics: Physics, grid: Grid, kp: float) -> float:
    """On eddy diffusion, which stands in for the overturning that a wide cell misses."""
    return math.exp(physics.cell_mixing_gain * _steps(grid) * (kp / _ACTIVE_KP) ** 2)
