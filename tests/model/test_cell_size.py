"""Wide cells give the density of 10° ones, whether quiet or lastingly active."""

from functools import cache

import numpy as np
import pytest

from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.drivers import Activity, Controls
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics

EQUINOX_S = 1_016_668_800.0


@cache
def mean_density(lons, lats, kp, **physics):
    """Near 420 km at solar minimum, where the aurora's share of the heat is largest."""
    grid = Grid(lons, lats, 25)
    model = Model(grid, Physics(**physics), None, EQUINOX_S, lambda _: Activity(kp), 70.0, 900.0)
    model.advance(
        (2 * kp) * 86_400.0,  # heating takes a week to settle the composition
        Controls(70.0),
    )
    level = model.field("density")[np.searchsorted(grid.alt_km, 420)]
    return np.average(level.mean(axis=1), weights=np.cos(np.radians(grid.lat_deg)))


@pytest.mark.parametrize("kp", [1.0, 4.0])
def test_grids_agree(kp):
    assert mean_density(16, 12, kp) / mean_density(18, 18, kp) == pytest.approx(1, abs=0.03)


def test_they_do_not_without_the_loss():
    assert mean_density(16, 12, 4.0, joule_cell_exponent=0.0) > 1.04 * mean_density(18, 18, 4.0)
