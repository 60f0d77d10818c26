import subprocess
import sys

import numpy as np
import pytest

from rcaise_gitm.model.forcing.boundary import FRICTION_PER_S, LowerBoundary
from rcaise_gitm.model.forcing.msis import quiet_msis
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.initial.empirical import electron_density, neutral_state

DAY_S = 86400.0
START_S = 1_037_836_800.0  # 21 Nov 2002
LON, LAT = (a.ravel() for a in np.meshgrid(np.arange(0, 360, 15.0), np.arange(-90, 91, 10.0)))


def test_boundary_follows_msis():
    time_s = START_S + 0.3 * DAY_S
    state = LowerBoundary(LON, LAT).at(time_s)
    msis = quiet_msis(LON, LAT, 100.0, time_s, 150.0, migrating_only=True)
    # What differs is the terdiurnal tide, which is left out.
    error = np.log(state[[0, 1, 2, 3, 4, 6]] / msis)
    assert np.sqrt(np.mean(error**2, axis=1)).max() < 0.04


def test_without_tides_the_boundary_is_the_zonal_mean():
    tidal, plain = (
        LowerBoundary(LON, LAT, t).at(START_S + 5e3).reshape(9, 19, 24) for t in (True, False)
    )
    assert not np.ptp(plain, axis=2).any()
    assert not plain[8].any()
    np.testing.assert_allclose(tidal[6:].mean(axis=2), plain[6:, :, 0], atol=1e-9)
    assert np.ptp(tidal[6, 9]) > 10


def test_winds_stay_moderate_all_year():
    boundary = LowerBoundary(LON, LAT)
    for day in range(0, 365, 30):
        assert 20 < np.abs(boundary.at(START_S + day * DAY_S)[7:]).max() < 70


def test_eastward_momentum_balances():
    boundary = LowerBoundary(np.arange(360.0), np.full(360, 41.25))
    before, state, after = (boundary.at(START_S + 4e4 + s) for s in (-60, 0, 60))
    pressure = 1.380649e-23 * state[6] * state[:5].sum(axis=0)
    density = 1.66054e-27 * np.array([16, 32, 28, 4, 14]) @ state[:5]
    step_m = np.radians(1) * 6471.2e3 * np.cos(np.radians(41.25))
    push = (np.roll(pressure, 1) - np.roll(pressure, -1)) / (2 * step_m * density)
    coriolis = 4 * np.pi / DAY_S * np.sin(np.radians(41.25))
    response = (after[7] - before[7]) / 120 + FRICTION_PER_S * state[7] - coriolis * state[8]
    assert np.std(response - push) < 0.1 * np.std(push)


@pytest.mark.parametrize("midnight_s", [START_S, 1_735_689_600.0])  # the second ends a leap year
def test_boundary_is_continuous_at_knots(midnight_s):
    boundary = LowerBoundary(LON, LAT)
    before, after = boundary.at(midnight_s - 0.01), boundary.at(midnight_s)
    np.testing.assert_allclose(before, after, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize(
    ("f107", "time_s"), [(70, START_S), (400, 1_709_251_199.0), (150, 2_066_000_000.0)]
)
def test_start_is_physical(f107, time_s):
    alt_km = Grid(top_km=800).alt_km
    densities, temperature = neutral_state(LON, LAT, alt_km, time_s, f107)
    electrons = electron_density(LON, LAT, alt_km, time_s, f107)
    assert densities.shape == (6, 50, LON.size)
    assert np.isfinite(densities).all() and densities.min() > 0
    assert densities[:, 0].argmax(axis=0).tolist() == [2] * LON.size
    assert 140 < temperature.min() < temperature.max() < 2000
    assert electrons.min() > 0 and 5e11 < electrons.max() < 1e13
    assert 230 < np.median(alt_km[electrons.argmax(axis=0)]) < 450


def test_the_e_layer_is_under_the_sun():
    noon, midnight = electron_density(
        np.array([-93.0, 87.0]), np.zeros(2), np.array([110.0]), START_S + 0.75 * DAY_S, 150
    )[0]
    assert noon > 1e11 > 10 * midnight


@pytest.mark.slow
def test_iri_loads_without_pyplot_and_can_still_plot():
    script = (
        "import sys; from rcaise_gitm.model.initial.empirical import _import_iri;"
        "iri = _import_iri(); assert 'matplotlib' not in sys.modules;"
        "assert iri.plotting.plt is sys.modules['matplotlib.pyplot']"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
