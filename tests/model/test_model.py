"""The model's interface: sampling, restarts, outputs and failures."""

import numpy as np
import pytest
from model.atmospheres import NOON_S, SUN, angles, build, resting

from rcaise_gitm.errors import InputError, ModelError
from rcaise_gitm.model.diagnostics import f_peak, o_n2_ratio
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.variables import VARIABLES

SMALL = Grid(12, 8, 30)


def test_sampling_interpolates_across_the_date_line_and_the_poles():
    grid = Grid(72, 36, 25)
    model = build(grid)

    def log_density(lon, lat, alt_km):
        return np.cos(lat) * np.cos(lon - 0.5) + 0.5 * np.sin(lat) - alt_km / 60

    state = resting(model)
    state["n_o"] = 1e18 * np.exp(log_density(*angles(grid), grid.alt_km[:, None, None]))
    model.set_state(state, NOON_S)
    lon = np.array([0.0, 359.9, -170.0, 45.0, 45.0, 300.0, 12.3, 360.0])
    lat = np.array([10.0, -30.0, 0.0, 89.5, -90.0, 90.0, 45.6, 5.0])
    alt_km = np.array([400.0, 100.0, 333.0, 450.0, 450.0, 600.0, 580.0, 200.0])
    expected = 15.999 * 1.66053907e-9 * np.exp(log_density(*np.radians([lon, lat]), alt_km))
    np.testing.assert_allclose(model.sample_density(lon, lat, alt_km), expected, rtol=3e-3)


def test_a_restart_between_slow_updates_is_exact():
    unbroken, resumed = build(SMALL, kp=6.0), build(SMALL, kp=6.0)
    unbroken.advance(420, SUN)
    resumed.set_state(unbroken.get_state(), unbroken.time_s)
    resumed.field("no_cooling")  # whose trial step must leave no trace
    for model in (unbroken, resumed):
        model.advance(900, SUN)
    np.testing.assert_equal(resumed.get_state(), unbroken.get_state())


def test_every_variable_has_its_shape_and_is_finite():
    model = build(SMALL)
    model.advance(600, SUN)
    for name, variable in VARIABLES.items():
        values = model.field(name)
        assert values.shape == tuple(getattr(SMALL, axis) for axis in variable.dims), name
        assert np.isfinite(values).all(), name
        assert values.any(), name


@pytest.mark.parametrize(
    ("name", "value"),
    [("temperature", np.nan), ("n_no", -1.0), ("wind_north", np.nan), ("n_no_plus", np.inf)],
)
def test_a_broken_value_is_named_with_its_place_and_time(name, value):
    model = build(SMALL)
    state = model.get_state()
    state[name][0, 5, 9] = value
    message = rf"^{name} is .* at lon 285.0°, lat 33.8°, 100 km .* 2002-03-21T12:00:00Z"
    with pytest.raises(ModelError, match=message):
        model.set_state(state, NOON_S)


def test_fast_winds_shorten_the_step_and_still_land_on_the_cycle():
    model = build(Grid(72, 36, 25))
    state = model.get_state()
    state["wind_east"][-5:] = 3000.0
    model.set_state(state, NOON_S)
    model.advance(60, SUN)
    assert (model.steps, model.time_s) == (2, NOON_S + 60)


def test_the_f_peak_is_found_above_a_denser_auroral_layer():
    alt_km = Grid().alt_km
    layers = 9e11 * np.exp(-(((alt_km - 125) / 45) ** 2)) + 1e11 * np.exp(
        -(((alt_km - 320) / 70) ** 2)
    )
    peak, height = f_peak(alt_km, layers[:, None, None])
    assert peak.item() == pytest.approx(1e11, rel=0.005)
    assert height.item() == pytest.approx(320, abs=1.5)


def test_the_o_n2_ratio_of_a_mixed_column_is_its_mixing_ratio():
    alt_km = Grid().alt_km
    n2 = 1e19 * np.exp(-(alt_km - 100) / 20)[:, None, None]
    assert o_n2_ratio(alt_km, 0.6 * n2, n2, 0 * n2 + 700).item() == pytest.approx(0.6, rel=1e-4)


@pytest.mark.parametrize("cells", [(7, 6, 30), (8, 1, 30), (8, 6, 10), (8, 6, 201), (1602, 6, 30)])
def test_a_grid_that_the_kernels_cannot_hold_is_refused(cells):
    with pytest.raises(InputError, match=r"grid\."):
        Grid(*cells)


def test_the_joule_factor_acts_in_the_polar_dark_and_not_in_sunlight():
    grid = Grid(16, 18, 30)
    plain, raised = (
        build(grid, Physics(joule_factor=factor), kp=5.0).field("joule_heating").sum(axis=0)
        for factor in (1.0, 2.0)
    )
    lon, lat = angles(grid)
    sun = np.cos(lat) * np.cos(lon)  # at noon of the equinox
    np.testing.assert_allclose(raised[sun > 0.25], plain[sun > 0.25])
    dark = sun < -0.25
    assert raised[dark].sum() / plain[dark].sum() == pytest.approx(2, abs=0.15)
