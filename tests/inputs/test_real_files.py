"""The archives' own files, against their raw text and against each other."""

import csv
import pickle
import zipfile
from collections import defaultdict
from datetime import datetime
from functools import cache

import numpy as np
import pytest

from rcaise_gitm.drivers.measurements import read_measurements
from rcaise_gitm.drivers.series import read_drivers
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.catalogue import look_up
from rcaise_gitm.inputs.download import _is_current
from rcaise_gitm.orbits.tracks import read_track

DAY = 86400


@cache
def measured(path):
    """Quantity -> time -> value."""
    return {
        name: dict(zip(found.time_s.tolist(), found.values.tolist(), strict=True))
        for name, found in read_measurements([path]).items()
    }


def raw_rows(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            text = archive.read(archive.namelist()[0]).decode()
    else:
        text = path.read_text()
    lines = text.split("#START")[-1].splitlines()
    return [line.split() for line in lines if line.strip()[:1].isdigit()]


def assert_track(track, expected):
    columns = [track.time_s, track.lon_deg, track.lat_deg, track.alt_km, track.density]
    time_s, *others = np.array(expected, float).T
    np.testing.assert_allclose(columns[0], time_s, rtol=0, atol=1e-5)
    np.testing.assert_allclose(columns[1:], others, rtol=1e-12)


@pytest.mark.parametrize("name", ["champ_2002.txt", "grace_2002.txt"])
def test_gitm_satellites(real_data, utc, name):
    rows = raw_rows(real_data / name)
    expected = [(utc(*map(int, row[:6])) + int(row[6]) / 1000, *row[7:]) for row in rows]
    assert_track(read_track([real_data / name]), expected)


def test_champ_gaps_are_kept_and_noted(real_data, utc):
    track = read_track([real_data / "champ_2002.txt"])
    last_day = track.between(utc(2002, 12, 9), utc(2002, 12, 10))
    assert (np.diff(last_day.time_s) > 2400).sum() == 11
    assert "gaps" in track.notes[0]


@pytest.mark.parametrize(
    ("name", "gps_ahead_s"),
    [
        ("SA_DNS_POD_2024_05_v02.zip", 0),
        ("SB_DNS_POD_2024_05_v02.zip", 0),
        ("tudelft_champ_excerpt.txt", 13),
    ],
)
def test_tudelft(real_data, name, gps_ahead_s):
    expected = [
        (
            datetime.fromisoformat(f"{row[0]}T{row[1]}Z").timestamp() - gps_ahead_s,
            *(float(row[4]) % 360, row[5], float(row[3]) / 1000, row[8]),
        )
        for row in raw_rows(real_data / name)
    ]
    assert_track(read_track([real_data / name]), expected)


def test_sutton(real_data, utc):
    path = real_data / "Density_3deg_02_335.ascii"
    track, rows = read_track([path]), np.array(raw_rows(path), float)
    time_s = utc(2002, 12, 1) + rows[:, 2] - 13
    assert_track(track, np.column_stack([time_s, rows[:, 5] % 360, rows[:, [4, 6, 11]]]))
    np.testing.assert_array_equal(track.density_error, rows[:, 15])


@pytest.mark.parametrize("name", ["imf20021221.dat", "IMF_halloween2003.dat"])
def test_gitm_solar_wind(real_data, utc, name):
    rows = {utc(*map(int, r[:6])): list(map(float, r[7:])) for r in raw_rows(real_data / name)}
    found = measured(real_data / name)
    for quantity, column in (("by_nt", 1), ("bz_nt", 2), ("density_cm3", 6)):
        assert found[quantity] == {time_s: row[column] for time_s, row in rows.items()}
    speeds = np.linalg.norm(np.array(list(rows.values()))[:, 3:6], axis=1)
    np.testing.assert_allclose(list(found["speed_km_s"].values()), speeds)


def test_supermag(real_data, utc):
    path = real_data / "ae20021221.dat"
    assert measured(path) == {"ae_nt": {utc(*map(int, r[:6])): float(r[6]) for r in raw_rows(path)}}


@pytest.mark.parametrize("name", [f"omni2_{year}.dat" for year in (2002, 2003, 2024)])
def test_omni_hourly(real_data, utc, name):
    rows, found = raw_rows(real_data / name), measured(real_data / name)
    times_s = utc(int(rows[0][0]), 1, 1, 0, 30) + 3600 * np.arange(len(rows))
    for quantity, column, fill in (
        ("by_nt", 15, "999.9"),
        ("bz_nt", 16, "999.9"),
        ("density_cm3", 23, "999.9"),
        ("speed_km_s", 24, "9999."),
        ("ae_nt", 41, "9999"),
    ):
        pairs = zip(times_s, rows, strict=True)
        assert found[quantity] == {t: float(row[column]) for t, row in pairs if row[column] != fill}


def test_omni_minute(real_data, utc):
    path = real_data / "omni_min2020.asc"
    rows = {utc(2020, 1, 1, 0, int(row[3]), 30): row for row in raw_rows(path)}
    columns = {"by_nt": 17, "bz_nt": 18, "speed_km_s": 21, "density_cm3": 25}
    assert measured(path) == {
        quantity: {t: float(row[i]) for t, row in rows.items() if not row[i].startswith("999")}
        for quantity, i in columns.items()
    }


def test_noaa_power(real_data, utc):
    passes = defaultdict(list)
    for line in dict.fromkeys((real_data / "power_2002.txt").read_text().splitlines()):
        if line.startswith("NOAA") and float(line[17:25]) > 0:
            hours = 24 * (int(line[10:13]) - 1) + int(line[13:15])
            passes[utc(2002, 1, 1, 0, 30) + 3600 * hours].append(float(line[17:25]))
    expected = {time_s: np.mean(powers) for time_s, powers in passes.items()}
    assert measured(real_data / "power_2002.txt")["power_gw"] == pytest.approx(expected)


@pytest.mark.slow
def test_celestrak(real_data, utc):
    with (real_data / "SW-All.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["F10.7_DATA_TYPE"] in ("OBS", "INT")]
    start_s, end_s = utc(1957, 10, 1), utc(1957, 10, 1) + DAY * len(rows)
    drivers = read_drivers([real_data / "SW-All.csv"], start_s, end_s, max_gap_h=200)

    def raw(*names):
        return np.array([[row[name] for name in names] for row in rows], float).ravel()

    eighths_s = np.arange(start_s + DAY / 16, end_s, DAY / 8)
    kp = raw(*(f"KP{i}" for i in range(1, 9))) / 10
    np.testing.assert_allclose(drivers.series("kp", eighths_s), kp, atol=0.034)
    ap = raw(*(f"AP{i}" for i in range(1, 9)))
    assert np.mean(np.isclose(drivers.series("ap", eighths_s), ap)) > 0.9999

    flux = measured(real_data / "SW-All.csv")["f107"]
    days = ((np.array(list(flux)) - start_s) // DAY).astype(int)
    np.testing.assert_array_equal(list(flux.values()), raw("F10.7_OBS")[days])
    assert len(flux) > 0.995 * len(rows)
    mean_error = drivers.series("f107_mean", list(flux)) - raw("F10.7_OBS_CENTER81")[days]
    assert np.median(np.abs(mean_error)) < 0.05

    with pytest.raises(InputError, match="Only a forecast uses"):
        read_drivers([real_data / "SW-All.csv"], end_s - DAY, end_s + DAY)


def test_gfz(real_data, utc):
    path = real_data / "Kp_ap_Ap_SN_F107_nowcast.txt"
    rows = {utc(*map(int, row[:3])): row for row in raw_rows(path)}
    flux = {t + 20 * 3600: float(row[25]) for t, row in rows.items() if row[25] != "-1.0"}
    kp = {t + 5400 + 10800 * i: float(row[7 + i]) for t, row in rows.items() for i in range(8)}
    assert measured(path)["f107"] == flux
    assert measured(path)["kp"] == pytest.approx({t: k for t, k in kp.items() if k >= 0}, abs=1e-3)


def test_penticton(real_data, utc):
    noon = defaultdict(list)
    for date, clock, _, _, flux, *_ in raw_rows(real_data / "fluxtable.txt"):
        if clock == "200000":
            noon[utc(int(date[:4]), int(date[4:6]), int(date[6:]), 20)].append(float(flux))
    found = measured(real_data / "fluxtable.txt")["f107"]
    shared = noon.keys() & found.keys()
    assert len(shared) > 0.995 * len(noon)
    assert all(found[time_s] == min(noon[time_s]) for time_s in shared)


@pytest.mark.parametrize(
    "name",
    [
        "SW-All.txt",
        "Kp_ap_Ap_SN_F107_nowcast.txt",
        "fluxtable.txt",
        "f107.txt",
        "omni2_2002.dat",
        "omni2_2003.dat",
        "omni2_2024.dat",
    ],
)
def test_index_sources_agree_with_celestrak(real_data, utc, name):
    reference, found = measured(real_data / "SW-All.csv"), measured(real_data / name)
    # Before 1966 the archives' flux differs by up to 3%. From 1 Feb 2024 the GFZ file's Kp is
    # marked preliminary. Later they differ in single days, such as corrected bursts.
    from_s, to_s = utc(1966, 1, 1), utc(2024, 2, 1) if "nowcast" in name else np.inf
    for quantity, tolerance in (("f107", 0.003), ("kp", 1e-9)):
        if quantity in found:
            times_s = [time_s for time_s in found[quantity] if from_s <= time_s < to_s]
            shared = [time_s for time_s in times_s if time_s in reference[quantity]]
            ours, theirs = ([source[quantity][t] for t in shared] for source in (found, reference))
            assert len(shared) > 0.98 * len(times_s)
            assert np.isclose(ours, theirs, rtol=tolerance).mean() > 0.97


def test_one_minute_and_hourly_solar_wind_agree(real_data, utc):
    start_s = utc(2002, 12, 21)
    minutes_s = start_s + 60 * np.arange(2880).reshape(48, 60)
    fine, hourly = (
        read_drivers([real_data / "SW-All.csv", real_data / name], start_s, start_s + 2 * DAY)
        for name in ("imf20021221.dat", "omni2_2002.dat")
    )
    # They come from different releases of OMNI, so they are close and not equal.
    for name in ("by_nt", "bz_nt", "speed_km_s"):
        means = fine.series(name, minutes_s).mean(axis=1)
        assert np.corrcoef(means, hourly.series(name, minutes_s[:, 30]))[0, 1] > 0.9


def test_adjusted_flux_with_a_missing_day(real_data, save, utc):
    lines = (real_data / "f107.txt").read_text().splitlines()
    path = save([line for line in lines if not line.startswith("2002-11-30")])
    drivers = read_drivers([path], utc(2002, 11, 21), utc(2002, 12, 6), kp=2)
    assert drivers.at("f107", utc(2002, 11, 21, 20)) == pytest.approx(150.9, abs=0.1)
    assert drivers.notes == ("F10.7: interpolated across 24 h from 2002-11-30 00:00",)


def test_the_burst_of_4_november_2003(real_data, utc):
    drivers = read_drivers([real_data / "SW-All.csv"], utc(2003, 11, 3), utc(2003, 11, 6))
    assert 110 < drivers.at("f107", utc(2003, 11, 4, 20)) < 170
    assert "radio burst" in drivers.notes[0]
    assert len(pickle.dumps(drivers)) < 30_000  # half a year of flux, and not the whole file


def test_msis_indices_are_those_of_pymsis(real_data, utc, monkeypatch):
    from pymsis import utils

    monkeypatch.setattr(utils._SPACE_WEATHER, "path", real_data / "SW-All.csv")
    table = utils._load_f107_ap_data()
    times_s = np.arange(utc(2002, 11, 21), utc(2002, 12, 6) + 1, 3600)
    drivers = read_drivers([real_data / "SW-All.csv"], times_s[0], times_s[-1])
    f107, f107_mean, ap = drivers.msis_indices(times_s)
    eighth = ((times_s - utc(1957, 10, 1)) // 10800).astype(int)
    np.testing.assert_array_equal(f107, table["f107"][eighth // 8])
    np.testing.assert_allclose(f107_mean, table["f107a"][eighth // 8], atol=0.06)
    np.testing.assert_allclose(ap[:, 0], table["ap"][eighth, 0], atol=0.5)
    np.testing.assert_allclose(ap[:, 1:], table["ap"][eighth, 1:])


def test_catalogue_checksums(real_data):
    entries = [entry for path in real_data.iterdir() if (entry := look_up(path.name))]
    fixed = [entry for entry in entries if entry.sha256]
    assert len(fixed) == 8
    assert all(_is_current(entry, real_data / entry.name) for entry in fixed)
