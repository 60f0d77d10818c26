"""Wide cells give the density of 10° ones, whether quiet or active."""

from functools import cache

import numpy as np
import pytest

from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.cell_size import aurora_factor, for_cells, mixing_factor
from rcaise_gitm.model.drivers import Activity, Controls
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics

EQUINOX_S = 1_016_668_800.0


@cache
def mean_density(lons, lats, kp, **physics):
    """Near 420 km at solar minimum, where the aurora's share of the heat is largest."""
    grid = Grid(lons, lats, 25)
    model = Model(grid, Physics(**physics), None, EQUINOX_S, lambda _: Activity(kp), 70.0, 900.0)
    model.advance(2 * 86_400.0, Controls(70.0))
    level = model.field("density")[np.searchsorted(grid.alt_km, 420)]
    return np.average(level.mean(axis=1), weights=np.cos(np.radians(grid.lat_deg)))


@pytest.mark.slow
@pytest.mark.parametrize("kp", [1.0, 4.0])
def test_grids_agree(kp):
    assert mean_density(16, 12, kp) / mean_density(18, 18, kp) == pytest.approx(1, abs=0.03)


def test_they_do_not_without_the_corrections():
    plain = mean_density(
        16, 12, 4.0, cell_aurora_loss=0.0, cell_joule_gain=0.0, cell_mixing_gain=0.0
    )
    assert plain > 1.04 * mean_density(18, 18, 4.0)


@pytest.mark.parametrize("grid", [Grid(1, 1), Grid(18, 18), Grid(72, 18)])
def test_a_column_and_the_fit_s_cells_take_the_parameters_as_given(grid):
    assert for_cells(Physics(), grid) == Physics()
    assert aurora_factor(Physics(), grid, 5.0) == Physics().aurora_scale
    assert mixing_factor(Physics(), grid, 5.0) == 1
