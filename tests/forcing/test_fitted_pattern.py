"""What `[physics]` adds to the built-in convection and aurora."""

import numpy as np
import pytest

from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.forcing.coupling import cross_cap_kv
from rcaise_gitm.model.forcing.high_latitude import HighLatitude
from rcaise_gitm.model.parameters import Physics

JUNE_S = 1_718_928_000.0  # the solstice of 2024
NOON, DUSK = np.meshgrid(*[np.linspace(-40, 40, 321)] * 2)
ACTIVE = Activity(4)


def models(**physics):
    return Forcing().polar_models(Physics(**physics))


def test_the_winter_cap_has_the_larger_drop():
    cells = models(convection_winter_gain=0.1)[0]
    north, south = (np.ptp(cells.potential_v(NOON, DUSK, n, JUNE_S, ACTIVE)) for n in (True, False))
    drop_v = 1e3 * cross_cap_kv(ACTIVE)
    assert [north / drop_v, south / drop_v] == pytest.approx([0.9, 1.1], abs=0.01)


def test_the_offset_moves_the_oval_and_the_cusp_together():
    def noon_colatitudes(offset_deg):
        _, oval, cusp = models(oval_offset_deg=offset_deg, cusp_variance=1.0)
        noon = np.linspace(0, 40, 801)
        flux = oval.precipitation(noon, 0 * noon, True, JUNE_S, ACTIVE)[0]
        return noon[[flux.argmax(), cusp.variance(noon, 0 * noon, ACTIVE).argmax()]]

    oval_deg, cusp_deg = noon_colatitudes(0.0)
    assert 0 < oval_deg - cusp_deg < 5
    assert noon_colatitudes(-2.0) - [oval_deg, cusp_deg] == pytest.approx([-2, -2], abs=0.4)


def test_the_cusp_heats_by_day_and_moves_no_plasma():
    # At midnight UTC, noon is at longitude 180.
    lon, lat = np.array([[180.0, 0.0], [76.0, 66.0]])
    without, with_cusp = (
        HighLatitude(lon, lat, 10, 10, JUNE_S, *models(cusp_variance=size)).at(JUNE_S, ACTIVE)
        for size in (0.0, 3.0)
    )
    np.testing.assert_array_equal(np.delete(with_cusp, 2, axis=0), np.delete(without, 2, axis=0))
    day, night = with_cusp[2] - without[2]
    assert day > 0.1 * (without[0, 0] ** 2 + without[1, 0] ** 2)
    assert night < 1e-3 * day
