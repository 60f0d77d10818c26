import itertools
import pickle
from datetime import date, timedelta

import numpy as np
import pytest

from rcaise_gitm.drivers.series import NAMES, read_drivers
from rcaise_gitm.errors import InputError

HOUR, DAY = 3600, 86400
FIRST_DAY = date(2003, 12, 27)
START = (FIRST_DAY - date(1970, 1, 1)).days * DAY


def celestrak(fluxes, kinds=None, kp=lambda day, eighth: 10 * (eighth % 4)):
    names = ",".join(f"KP{i}" for i in range(1, 9))
    lines = [f"DATE,{names},F10.7_ADJ,F10.7_OBS,F10.7_DATA_TYPE"]
    for day, flux in enumerate(fluxes):
        tenths = ",".join(str(kp(day, eighth)) for eighth in range(8))
        kind = (kinds or {}).get(day, "OBS")
        lines.append(f"{FIRST_DAY + timedelta(day)},{tenths},77,{flux},{kind}")
    return lines


def omni(hours, missing=()):
    """Bz counts the hours in tenths."""
    lines = []
    for hour in hours:
        day = FIRST_DAY + timedelta(hour // 24)
        row = [day.year, day.timetuple().tm_yday, hour % 24] + [1] * 52
        row[16] = 999.9 if hour in missing else hour / 10
        row[24], row[38], row[50] = 450, 57, 120
        lines.append(" ".join(map(str, row)))
    return lines


def solar_wind(*header):
    rows = [f"2003 12 28 1 {minute} 0 0 1 2 -30 -300 400 0 5 1e5" for minute in range(60)]
    return [*header, "#START", *rows]


def test_constants_need_no_file():
    drivers = read_drivers([], START, START + DAY, f107=150, kp=2)
    values = {name: drivers.at(name, START - 600) for name in NAMES}
    expected = {"f107": 150, "f107_mean": 150, "f107_proxy": 150, "kp": 2, "ap": 7}
    assert {name: value for name, value in values.items() if value is not None} == expected
    assert [index.tolist() for index in drivers.msis_indices([START])] == [[150], [150], [[7] * 7]]
    with pytest.raises(KeyError):
        drivers.at("bz", START)


def test_a_constant_kp_switches_off_the_solar_wind(save):
    drivers = read_drivers([save(omni(range(48)))], START, START + DAY, kp=1)
    assert np.isnan(drivers.series("bz_nt", [START + HOUR])).all()
    # Near perihelion the observed flux is 3.4% above the adjusted.
    assert drivers.at("f107", START + HOUR) == pytest.approx(120 / 0.9834**2, abs=0.05)


def test_values_stand_at_their_own_times(save):
    paths = [save(celestrak([100, 110, 120])), save(omni(range(72)))]
    drivers = read_drivers(paths, START, START + 3 * DAY)
    assert drivers.series("f107", START + HOUR * np.array([20, 32, 44])).tolist() == [100, 105, 110]
    assert drivers.series("kp", START + HOUR * np.array([1.5, 3, 4.5])).tolist() == [0, 0.5, 1]
    assert drivers.at("bz_nt", START + 10.5 * HOUR) == 1
    assert drivers.at("f107_proxy", START + 20 * HOUR) == 105
    for name in set(NAMES) - {"power_gw", "s10", "m10", "y10", "dtc_k"}:
        assert np.isfinite(drivers.series(name, [START - 600, START + 3 * DAY + 600])).all()


def test_values_do_not_depend_on_the_run(save):
    fluxes = np.random.default_rng(1).uniform(100, 125, 20).round(1)
    paths = [save(celestrak(fluxes, {9: "INT"})), save(omni(range(480), range(230, 250)))]
    whole = read_drivers(paths, START, START + 20 * DAY)
    for first_h, last_h in ((0, 5), (100.3, 229), (225, 226), (240, 241), (249.9, 480)):
        part = read_drivers(paths, START + first_h * HOUR, START + last_h * HOUR)
        part = pickle.loads(pickle.dumps(part))
        times_s = np.linspace(START + first_h * HOUR - 600, START + last_h * HOUR + 600, 500)
        for name in NAMES:
            np.testing.assert_array_equal(part.series(name, times_s), whole.series(name, times_s))
        np.testing.assert_equal(part.msis_indices(times_s), whole.msis_indices(times_s))


def test_priority_is_by_format_and_later_ones_fill_gaps(save):
    files = [celestrak([100] * 3, {1: "INT"}), omni(range(72)), solar_wind()]
    for paths in itertools.permutations(map(save, files)):
        drivers = read_drivers(paths, START, START + 3 * DAY)
        flux = drivers.series("f107", START + HOUR * np.array([20, 44]))
        assert flux == pytest.approx([100, 124.1], abs=0.05)
        assert drivers.at("kp", START + 1.5 * HOUR) == 0
        bz = drivers.series("bz_nt", START + HOUR * np.array([24.5, 25.5, 26.5]))
        assert bz.tolist() == [2.4, -30, 2.6]


def test_yearly_files_join_across_new_year(save):
    paths = [save(omni(range(120, 168))), save(omni(range(120)))]
    drivers = read_drivers(paths, START, START + 7 * DAY)
    assert drivers.at("bz_nt", START + 5 * DAY) == pytest.approx(11.95)
    assert drivers.at("kp", START + 5 * DAY) == pytest.approx(17 / 3)


def test_solar_wind_gaps_are_bridged_if_short_and_otherwise_left(save):
    path = save(omni(range(48), missing=[5, 6, 7, *range(20, 24)]))
    drivers = read_drivers([path], START, START + 2 * DAY, max_gap_h=100)
    assert drivers.at("bz_nt", START + 6.5 * HOUR) == pytest.approx(0.6)
    assert drivers.at("bz_nt", START + 22 * HOUR) is None
    assert drivers.at("by_nt", START + 22 * HOUR) == 1
    assert [note for note in drivers.notes if "Bz" in note] == [
        "IMF Bz: interpolated across 3 h from 2003-12-27 05:00",
        "IMF Bz: not measured for 4 h from 2003-12-27 20:00",
    ]
    shares = "85.4% measured, 6.2% interpolated, 8.3% missing"
    assert f"IMF Bz: {shares} ({path.name})" in drivers.coverage()


@pytest.mark.parametrize(
    ("lines", "name", "gap_h"),
    [
        (celestrak([100, "", "", "", "", 100]), "f107", 96),
        (celestrak([100] * 6, kp=lambda day, eighth: "" if day == 2 else 20), "kp", 24),
    ],
)
def test_long_index_gaps_need_the_setting(save, lines, name, gap_h):
    run = [save(lines)], START, START + 6 * DAY
    with pytest.raises(InputError, match=f"drivers.max_gap_h = {gap_h} "):
        read_drivers(*run, max_gap_h=gap_h - 1)
    drivers = read_drivers(*run, max_gap_h=gap_h)
    assert drivers.at(name, START + 2.5 * DAY) == drivers.at(name, START + 5 * DAY)
    assert any(f"across {gap_h} h" in note for note in drivers.notes)
    assert read_drivers(run[0], START, START + DAY).at(name, START + DAY + 600) is not None


@pytest.mark.parametrize(("first", "last"), [(-0.1, 1), (1, 2.1), (30, 31)])
def test_runs_outside_the_measurements_are_refused(save, first, last):
    path = save(celestrak([100] * 4, {2: "PRD", 3: "PRM"}))
    with pytest.raises(InputError, match="does not cover the run"):
        read_drivers([path], START + first * DAY, START + last * DAY, max_gap_h=1e4)


def test_flux_may_be_left_out_on_request(save):
    with pytest.raises(InputError, match=r"set drivers\.f107"):
        read_drivers([], START, START + DAY, kp=2)
    later = START + 100 * DAY
    for paths in ([], [save(celestrak([100]))]):
        drivers = read_drivers(paths, later, later + DAY, kp=2, require_f107=False)
        assert drivers.at("f107", later) is None
        assert np.isnan(drivers.msis_indices([later])[:2]).all()


def test_bursts_stay_out_of_the_flux_and_its_mean(save):
    drivers = read_drivers(
        [save(celestrak([100, 100, 390, 560, 100, 100]))], START, START + 6 * DAY
    )
    assert set(drivers.series("f107_proxy", START + HOUR * np.arange(144))) == {100}
    assert "radio burst of 560.0 SFU" in drivers.notes[0]


def test_time_delay(save):
    paths = [save(solar_wind("#TIMEDELAY", "43200  TimeDelay")), save(celestrak([100] * 3))]
    drivers = read_drivers(paths, START, START + 3 * DAY)
    assert drivers.at("speed_km_s", START + 25.5 * HOUR) is None
    assert drivers.at("speed_km_s", START + 37.5 * HOUR) == 500


def test_a_pass_that_began_the_year_before(save):
    passes = ["NOAA-15(N)3652350    20.0  6   1.0", "NOAA-15(S)  10031    40.0  7    .9"]
    paths = [save(["2004", *passes]), save(celestrak([100] * 7))]
    drivers = read_drivers(paths, START, START + 7 * DAY)
    assert drivers.at("power_gw", START + 5 * DAY) == 30


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (solar_wind("#COORDINATES", "HGI"), "line 2: .*GSM"),
        (solar_wind("#TIMEDELAY"), "line 2: #TIMEDELAY"),
        (["#START", "2003 12 28 1 0 0 0 1 2 3 -4e5 0 0 5 1e5"], "line 2: .*speed.*units"),
        (celestrak([1.5e-20]), "line 2: F10.7.*units"),
        (celestrak([100], kp=lambda day, eighth: 2.3), "line 2: Kp must be ten times"),
        (celestrak([100]) + celestrak([101])[1:], "line 3: .*different F10.7"),
        (["#yyyy-MM-dd HH:mm value", "2003-12-27 00:00 100"], "does not say which flux"),
        (["NOAA-15(N)3652350    20.0  6   1.0"], "line 1: .*year"),
    ],
)
def test_refusals(save, lines, message):
    with pytest.raises(InputError, match=message):
        read_drivers([save(lines)], START, START + DAY)
