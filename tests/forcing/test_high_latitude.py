from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.convection import TwoCellConvection
from rcaise_gitm.model.forcing.coupling import cross_cap_kv, hemispheric_power_gw
from rcaise_gitm.model.forcing.high_latitude import HighLatitude
from rcaise_gitm.model.forcing.magnetic import MagneticField
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics

START_S = 1_715_385_600.0  # 11 May 2024
RADIUS_M = 6521.2e3
SUPERSTORM = Activity(9, by_nt=10, bz_nt=-40, speed_km_s=750, ae_nt=1500)


@cache
def globe(lons, lats):
    grid = Grid(lons, lats)
    lon, lat = (a.ravel() for a in np.meshgrid(grid.lon_deg, grid.lat_deg))
    return lon, lat, HighLatitude(lon, lat, 360 / lons, 180 / lats, START_S)


def hemispheric_gw(lons, lats, activity, time_s=START_S):
    """Auroral power and Joule heating by hemisphere, with other conductances than the weights."""
    lon, lat, forcing = globe(lons, lats)
    east, north, variance, flux, energy = forcing.at(time_s, activity)
    lon, lat = np.radians([lon, lat])
    sun_lon, sun_lat = np.radians(subsolar_point(time_s))
    cos_zenith = np.sin(lat) * np.sin(sun_lat) + np.cos(lat) * np.cos(sun_lat) * np.cos(
        lon - sun_lon
    )
    auroral = 40 * 2 * energy / (16 + 4 * energy**2) * np.sqrt(1e3 * flux)
    pedersen = np.sqrt(auroral**2 + 0.88**2 * 150 * np.maximum(cos_zenith, 0) + 0.25)
    area = np.cos(lat) / np.cos(lat).sum() * 4 * np.pi * RADIUS_M**2
    power = np.array([flux, pedersen * (east**2 + north**2 + variance)]) * area / 1e9
    return power.reshape(2, 2, -1).sum(axis=2)


@pytest.mark.parametrize("activity", [Activity(0), Activity(3, power_gw=20), SUPERSTORM])
def test_energy_input_does_not_depend_on_the_grid(activity):
    _, finest = hemispheric_gw(144, 72, activity)
    for shape in (18, 18), (36, 18), (72, 36), (144, 72):
        power, joule = hemispheric_gw(*shape, activity)
        np.testing.assert_allclose(power, hemispheric_power_gw(activity), rtol=0.01)
        print(activity.kp, shape, joule, joule / finest)
        # At Kp 0 the pattern is two coarse cells across, and heats by only 1 to 3 GW.
        np.testing.assert_allclose(joule, finest, rtol=0.05 if activity.kp == 0 else 0.03)


@pytest.mark.slow
@pytest.mark.parametrize("year", [2002, 2003, 2024])
def test_a_year_of_joule_heating_against_knipp(year):
    path = Path(__file__).parents[3] / "shared" / "data" / f"omni2_{year}.dat"
    if not path.exists():
        pytest.skip(f"needs the hourly OMNI file {path.name}")
    rows = np.loadtxt(path, usecols=(1, 2, 15, 16, 24, 38, 40, 41, 51))[::7]
    rows = rows[(rows < [367, 24, 999, 999, 9999, 99, 9999, 9999, 999]).all(axis=1)]
    year_s = datetime(year, 1, 1, tzinfo=UTC).timestamp()
    totals = np.zeros(4)
    for day, hour, by, bz, speed, kp10, dst, ae, pc in rows:
        time_s = year_s + 86400 * (day - 1) + 3600 * (hour + 0.5)
        for i, activity in enumerate(
            [Activity(kp10 / 10, by, bz, speed, ae_nt=ae), Activity(kp10 / 10)]
        ):
            totals[i] += hemispheric_gw(18, 18, activity, time_s)[1].mean()
        totals[2] += 24.89 * abs(pc) + 3.41 * pc**2 + 0.41 * abs(dst) + 0.0015 * dst**2
        totals[3] += 0.33 * ae
    measured, from_kp, knipp, from_ae = totals / len(rows)
    print(f"{year} GW: {measured=:.0f} {from_kp=:.0f} {knipp=:.0f} {from_ae=:.0f}")
    assert measured == pytest.approx(from_kp, rel=0.35)
    assert 0.6 < measured / knipp < 1.3


def test_cross_cap_drop():
    assert cross_cap_kv(Activity(2), Physics(cross_cap_kp_squared_kv=0.8)) == pytest.approx(48.2)
    assert 160 < cross_cap_kv(SUPERSTORM) < 260
    boyle = Physics(cross_cap_gain=1, cross_cap_kp_share=0)
    assert cross_cap_kv(Activity(2, 0, 5, 400), boyle) == pytest.approx(16, abs=0.1)
    northward, sideways, southward = (
        cross_cap_kv(Activity(2, by, bz, 400)) for by, bz in [(0, 5), (-5, 0), (0, -5)]
    )
    assert northward < sideways < southward
    assert cross_cap_kv(Activity(2, bz_nt=-5)) == pytest.approx(southward, rel=0.1)


def test_power_prefers_a_measurement_then_ae_except_where_ae_saturates():
    assert hemispheric_power_gw(Activity(5, ae_nt=100, power_gw=33)) == 33
    assert hemispheric_power_gw(Activity(5, ae_nt=100)) == pytest.approx(19.153)
    assert hemispheric_power_gw(Activity(9, ae_nt=800)) == pytest.approx(300)


@pytest.mark.parametrize("activity", [Activity(0), Activity(3, -8, -3, 400), SUPERSTORM])
def test_two_cells_a_drop_apart(activity):
    noon, dusk = np.meshgrid(*2 * [np.linspace(-60, 60, 481)])
    volts = TwoCellConvection().potential_v(noon, dusk, True, START_S, activity)
    assert np.ptp(volts) == pytest.approx(1e3 * cross_cap_kv(activity), rel=0.005)
    assert dusk.flat[volts.argmax()] < 0 < dusk.flat[volts.argmin()]
    assert np.abs(volts[np.hypot(noon, dusk) >= 55]).max() < 1e-6


def test_by_acts_oppositely_in_the_hemispheres():
    def centre_v(by_nt, north):
        activity = Activity(3, by_nt, -3, 400)
        return TwoCellConvection().potential_v(np.array([-4.0]), np.zeros(1), north, 0, activity)

    assert centre_v(5, True) == centre_v(-5, False)
    assert centre_v(5, True) < centre_v(5, False)


@pytest.mark.parametrize("pole", [(276.0, 84.0), (125.0, -74.5)])
@pytest.mark.parametrize("hour", [0, 6, 12, 18])
def test_plasma_crosses_both_caps_away_from_the_sun(pole, hour):
    lon, lat = np.array([pole]).T
    time_s = START_S + 3600 * hour
    east, north, variance, *_ = HighLatitude(lon, lat, 0, 0, START_S).at(time_s, Activity(3))[:, 0]
    drift = np.array([north, -east]) / MagneticField(lon, lat, START_S).up_t[0]
    lon, lat = np.radians(pole)
    sun_lon, sun_lat = np.radians(subsolar_point(time_s))
    sunward = [
        np.cos(sun_lat) * np.sin(sun_lon - lon),
        np.cos(lat) * np.sin(sun_lat) - np.sin(lat) * np.cos(sun_lat) * np.cos(sun_lon - lon),
    ]
    assert 200 < np.hypot(*drift) < 800
    assert drift @ sunward < -0.6 * np.hypot(*drift) * np.hypot(*sunward)
    assert variance < 1e-15


@pytest.mark.parametrize(("activity", "low", "high"), [(Activity(2), 64, 68), (SUPERSTORM, 50, 55)])
def test_the_oval_is_brightest_at_night_and_expands(activity, low, high):
    lon, lat, forcing = globe(144, 72)
    *_, flux, energy = forcing.at(START_S, activity)
    peak = [flux.argmax()]
    assert low < abs(MagneticField(lon[peak], lat[peak], START_S).magnetic_lat_deg[0]) < high
    assert np.cos(np.radians(lon[peak] - subsolar_point(START_S)[0])) < -0.5
    assert energy.min() > 1.49


def test_no_power_and_no_polar_cells_still_give_an_energy():
    equator = HighLatitude(np.zeros(1), np.zeros(1), 0, 0, START_S).at(START_S, SUPERSTORM)
    np.testing.assert_allclose(equator[:, 0], [0, 0, 0, 0, 1.5])
    dark = globe(18, 18)[2].at(START_S, Activity(0, power_gw=0))
    assert not dark[3].any()
    np.testing.assert_allclose(dark[4], 1.5)


def test_another_potential_can_be_supplied():
    class Cone:
        def potential_v(self, noon_deg, dusk_deg, north, time_s, activity):
            return 1e3 * np.hypot(noon_deg, dusk_deg)

    lon, lat = np.full(3, 20.0), np.array([60.0, 59.9, 60.1])
    north = HighLatitude(lon, lat, 0, 0, START_S, convection=Cone()).at(START_S, Activity(2))[1, 0]
    _, below, above = MagneticField(lon, lat, START_S).magnetic_lat_deg
    assert north == pytest.approx(1e3 * (above - below) / (np.radians(0.2) * RADIUS_M), rel=1e-4)
