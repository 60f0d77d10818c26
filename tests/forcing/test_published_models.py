"""Weimer's potential, the Fuller-Rowell and Evans aurora and HWM14, and their files."""

import gzip
import math
from datetime import UTC, datetime

import numpy as np
import pytest
from forcing import made_up
from scipy.special import gamma, lpmv

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.coefficients.fuller_rowell_evans import read_aurora
from rcaise_gitm.inputs.coefficients.hwm14 import read_hwm14
from rcaise_gitm.inputs.coefficients.weimer import read_weimer
from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.forcing.fuller_rowell_evans import FullerRowellEvans
from rcaise_gitm.model.forcing.high_latitude import HighLatitude
from rcaise_gitm.model.forcing.hwm14 import Hwm14
from rcaise_gitm.model.forcing.magnetic import dipole_tilt
from rcaise_gitm.model.forcing.weimer import SolarWind, Weimer2005
from rcaise_gitm.model.parameters import Physics

NOON_S = datetime(2002, 3, 21, 12, tzinfo=UTC).timestamp()  # day 80
STORM = Activity(7, by_nt=4, bz_nt=-15, speed_km_s=600, density_cm3=8)
MAP = np.random.default_rng(1).uniform(-30, 30, (2, 400))
LON, LAT = np.random.default_rng(2).uniform([0, -89], [360, 89], (300, 2)).T.copy()


@pytest.fixture(scope="module")
def weimer(tmp_path_factory):
    return Weimer2005(**read_weimer(*made_up.write_weimer(tmp_path_factory.mktemp("weimer"))))


@pytest.fixture(scope="module")
def aurora(tmp_path_factory):
    return FullerRowellEvans(**read_aurora(made_up.write_aurora(tmp_path_factory.mktemp("maps"))))


def on_map(lat_deg, local_time_h):
    angle = np.radians(15 * (np.atleast_1d(local_time_h) - 12))
    return (90 - lat_deg) * np.cos(angle), (90 - lat_deg) * np.sin(angle)


def test_weimers_tables_follow_the_sum_of_legendre_functions(weimer):
    field, clock, speed, pressure, tilt = wind = SolarWind(9.0, 2.2, 500.0, 3.0, 0.3)
    saturated = (1 - math.exp(-0.15 * field)) * field**0.25
    cos, sin = math.cos(clock), math.sin(clock)
    radius_deg = np.dot(made_up.BOUNDARY_DEG, [1, cos, saturated, saturated * cos, speed, pressure])
    drive = (1 - math.exp(-1.25 * 4.5)) * 4.5**0.5
    causes = np.array([drive, math.sin(tilt), math.sin(tilt) ** 2, pressure])
    doubled = drive * math.cos(2 * clock), drive * math.sin(2 * clock)
    weights_v = 1e3 * made_up.WEIGHTS_KV @ [1, *causes, *causes * cos, *causes * sin, *doubled]

    colat, lon = np.radians(np.hypot(*MAP)), np.arctan2(-MAP[1], -MAP[0])
    offset = math.radians(4.2)
    up = np.cos(colat) * math.cos(offset) + np.sin(colat) * math.sin(offset) * np.cos(lon)
    phi = np.arctan2(
        np.sin(colat) * np.sin(lon) * math.sin(offset), math.cos(offset) * up - np.cos(colat)
    )
    m = made_up.ORDER[:, None]
    n = made_up.degree(made_up.INDEX[:, None], m, radius_deg)
    schmidt = (-1.0) ** m * np.sqrt((1 + (m > 0)) * gamma(n - m + 1) / gamma(n + m + 1))
    waves = np.where(made_up.COSINE[:, None], np.cos(m * phi), np.sin(m * phi))
    expected = weights_v @ (schmidt * lpmv(m, n, up) * waves)

    found, theta_deg = weimer.pattern_v(*MAP, wind), np.degrees(np.arccos(up))
    inside, outside = theta_deg < radius_deg - 0.5, theta_deg > radius_deg
    np.testing.assert_allclose(found[inside], expected[inside], atol=1e-3 * np.ptp(expected))
    assert outside.any() and not found[outside].any()


def test_weimers_south_has_the_opposite_by_and_tilt(weimer):
    june_s = datetime(2002, 6, 21, 17, tzinfo=UTC).timestamp()
    assert math.degrees(dipole_tilt(june_s)) == pytest.approx(23.44 + 10.4, abs=0.1)
    wind = SolarWind(5, math.atan2(-3, -4), 400, 1.6726e-6 * 6 * 400**2, -dipole_tilt(june_s))
    south = weimer.potential_v(*MAP, False, june_s, Activity(2, 3, -4, 400, 6))
    np.testing.assert_allclose(south, weimer.pattern_v(*MAP, wind))


@pytest.mark.parametrize(
    ("given", "taken"),
    [
        (Activity(3, bz_nt=-5), Activity(3, 0, -5, 450, 5)),
        (Activity(9, 0, -70, 1900, 60), Activity(9, 0, -40, 1100, 30 / 1.6726e-6 / 1100**2)),
        (Activity(0, 0, 0, 300, 1), Activity(0, 1e-9, -1e-9, 300, 1)),
    ],
)
def test_weimer_with_a_missing_extreme_or_vanishing_wind(weimer, given, taken):
    found, expected = (weimer.potential_v(*MAP, True, NOON_S, each) for each in (given, taken))
    np.testing.assert_allclose(found, expected, atol=1e-2)
    assert np.ptp(found) > 1e3


def test_weimer_without_a_field_follows_kp(weimer):
    arguments = *MAP, True, NOON_S, Activity(4, speed_km_s=500)
    cells, chosen = (each.polar_models(Physics())[0] for each in (Forcing(), Forcing(weimer)))
    np.testing.assert_array_equal(chosen.potential_v(*arguments), cells.potential_v(*arguments))


@pytest.mark.parametrize(
    ("lat_deg", "local_time_h", "power_gw", "flux_mw_m2", "energy_kev"),
    [
        (68, 8.0, 10, 5.10, 2.0),
        (68, 23.6, 25, 7.145, 2.0),  # half way back to midnight
        (68, 24.0, 900, 10.0, 2.0),
        (68, 0.0, 0, 1.0, 2.0),
        (67, 8.0, 10, 2.555, 1.25),
        (90, 0.0, 10, 0.01, 0.5),
        (49, 3.0, 10, 0.005, 0.5),
        (36, 3.0, 10, 0.0, 0.5),
    ],
)
def test_the_aurora_is_read_off_its_map(
    aurora, lat_deg, local_time_h, power_gw, flux_mw_m2, energy_kev
):
    place = on_map(lat_deg, local_time_h)
    flux, energy = aurora.precipitation(*place, True, NOON_S, Activity(2, power_gw=power_gw))
    assert (1e3 * flux[0], energy[0]) == pytest.approx((flux_mw_m2, energy_kev))


def test_hwm_terms_by_hand(tmp_path):
    def winds(position, tides=True):
        path = made_up.write_hwm(tmp_path, np.eye(800)[position])
        return Hwm14(**read_hwm14(path, 100.0)).over(LON, LAT, tides)(NOON_S)

    lon, lat, none = np.radians(LON), np.radians(LAT), 0 * LAT
    season = 2 * np.pi * 80 / 365.25
    close = np.testing.assert_allclose
    close(winds(2), [-np.sin(2 * lat), none], atol=1e-12)
    close(winds(19), [none, np.cos(lat) * np.sin(season)], atol=1e-12)
    # The first wave and the first tide, half a turn apart at noon: P(1, 1) = √(3/8) cos(lat).
    turning = math.sqrt(3 / 8) * np.array([-np.sin(lat) * np.cos(lon), np.sin(lon)])
    close(winds(80), turning, atol=1e-12)
    close(winds(380), -turning, atol=1e-12)
    assert not winds(380, tides=False).any()


def test_the_real_files_give_the_values_of_gitms_routines(shared_data):
    folder = shared_data / "coefficients"
    hwm = Hwm14(**read_hwm14(folder / "hwm123114.bin", 100.0))
    winds = hwm.over(np.array([0.0, 250.0]), np.array([0.0, -47.0]))(NOON_S)
    np.testing.assert_allclose(winds.T, [[-44.32496, 4.124412], [-13.36381, -10.32]], rtol=1e-5)
    maps = FullerRowellEvans(**read_aurora(folder / "hpke.noaa"))
    flux, energy = maps.precipitation(*on_map(66.5, 2.1), True, NOON_S, Activity(2, power_gw=40))
    assert (1e3 * flux[0], 2 * energy[0]) == pytest.approx((3.088125, 3.9114063))


def test_any_subset_of_columns_gives_the_same_bits(weimer, aurora, tmp_path):
    hwm = Hwm14(**read_hwm14(made_up.write_hwm(tmp_path), 100.0))

    def forcing(part):
        polar = HighLatitude(LON[part], LAT[part], 20, 10, NOON_S, weimer, aurora)
        return [*polar.at(NOON_S, STORM), *hwm.over(LON[part], LAT[part])(NOON_S + 1234)]

    whole = np.array(forcing(slice(None)))
    assert whole.any(axis=1).all()
    for part in [LAT.argmax()], np.random.default_rng(3).permutation(LON.size)[:37]:
        np.testing.assert_array_equal(forcing(part), whole[:, part])


def test_a_text_file_saved_another_way_reads_the_same(tmp_path):
    path = made_up.write_aurora(tmp_path)
    expected = read_aurora(path)
    path.write_bytes(gzip.compress(path.read_text().replace("\n", "\r\n").encode("utf-16")))
    np.testing.assert_equal(read_aurora(path), expected)


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("W05scEpot.dat", lambda content: content[:2000], "ends too soon"),
        ("W05scEpot.dat", lambda content: content.replace(b"28 15", b"28 14"), "sizes are"),
        ("SCHAtable.dat", lambda content: content + b"1\n", "too many"),
        ("W05scBndy.dat", lambda content: b"<html>\n", "line 1: expected numbers"),
        ("W05scBndy.dat", lambda content: content.replace(b"0.02", b"nan"), "not finite"),
        ("hpke.noaa", lambda content: content.replace(b"4000", b"-400"), "negative"),
        ("hwm123114.bin", lambda content: content[:-1], "bytes"),
        ("hwm123114.bin", lambda content: content[::-1], "sizes"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, name, edit, message):
    weimer_paths = made_up.write_weimer(tmp_path)
    aurora_path, hwm_path = made_up.write_aurora(tmp_path), made_up.write_hwm(tmp_path)
    (tmp_path / name).write_bytes(edit((tmp_path / name).read_bytes()))
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_weimer(*weimer_paths), read_aurora(aurora_path), read_hwm14(hwm_path, 100.0)
