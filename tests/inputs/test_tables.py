"""Tracks and drivers as tables, in the layouts that other tools write."""

import json

import numpy as np
import pandas as pd
import pytest
from cdflib import cdfepoch, cdfwrite
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from rcaise_gitm.drivers.series import read_drivers
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, document
from rcaise_gitm.orbits.tracks import read_track

SEEDED = settings(max_examples=60, deadline=None, database=None)
START = pd.Timestamp("2021-03-14 15:00", tz="UTC")


def formatted(**patterns):
    return lambda at: {title: at.strftime(pattern) for title, pattern in patterns.items()}


CLOCKS = [
    formatted(time="%Y-%m-%dT%H:%M:%SZ"),
    formatted(Timestamp="%Y/%m/%d %H:%M:%S"),
    formatted(date="%d.%m.%Y", time="%H:%M:%S"),
    formatted(date="%Y%m%d", hour="%H", minute="%M"),
    formatted(year="%Y", doy="%j", hour="%H", minute="%M", second="%S"),
    formatted(year="%Y", month="%m", day="%d", hour="%H", minute="%M"),
    formatted(**{"Time (UTCG)": "%d %b %Y %H:%M:%S.000"}),
    lambda at: {"time": at.tz_convert("Asia/Kolkata").isoformat()},
    lambda at: {"time (GPS)": f"{at + pd.Timedelta(seconds=18):%Y-%m-%d %H:%M:%S}"},
    lambda at: {"unix_time": f"{at.timestamp():.0f}"},
    lambda at: {"MJD": f"{at.timestamp() / 86400 + 40587:.10f}"},
    lambda at: {"JD": f"{at.timestamp() / 86400 + 2440587.5:.9f}"},
]
# For each meaning: titles, with the factor from our unit to the file's.
TRACK = {
    "lon_deg": (10, 350, {"lon": 1, "Longitude_GD": 1, "Lon (rad)": np.pi / 180}),
    "lat_deg": (-80, 80, {"lat": 1, "Latitude (deg)": 1, "lat_rad": np.pi / 180}),
    "alt_km": (390, 410, {"alt_km": 1, "Altitude (m)": 1e3, "Height_GD": 1e3}),
    "density": (2e-12, 5e-12, {"density": 1, "rho [kg/m3]": 1, "density_g_cm3": 1e-3}),
}
DRIVERS = {
    "f107": (70, 250, {"f107": 1, "F10.7 (sfu)": 1}),
    "kp": (0, 9, {"kp": 1, "Kp index": 1}),
    "bz_nt": (-20, 20, {"bz": 1, "Bz GSM (nT)": 1}),
    "speed_km_s": (300, 900, {"speed": 1, "V (m/s)": 1e3}),
}


@st.composite
def tables(draw, meanings):
    """The text of a random layout, with the times and the values that it holds."""
    times = pd.date_range(START, periods=draw(st.integers(2, 6)), freq="10min")
    random, clock = np.random.default_rng(draw(st.integers(0, 999))), draw(st.sampled_from(CLOCKS))
    rows, values = [clock(at) | {"remark": "x"} for at in times], {}
    for name, (low, high, titles) in meanings.items():
        values[name], title = random.uniform(low, high, len(rows)), draw(st.sampled_from([*titles]))
        for row, value in zip(rows, values[name] * titles[title], strict=True):
            row[title] = float(value)
    titles, rows = draw(st.permutations(list(rows[0]))), draw(st.permutations(rows))
    marks = draw(st.sampled_from([",.", ";.", ";,", "\t.", "\t,", None]))
    if marks is None:
        return json.dumps([{title: row[title] for title in titles} for row in rows]), times, values

    def cell(value):
        return value if isinstance(value, str) else repr(value).replace(".", marks[1])

    lines = [marks[0].join(cell(row[title]) for title in titles) for row in rows]
    lines = [*draw(st.sampled_from([[], ["My export", ""]])), marks[0].join(titles), *lines]
    text = draw(st.sampled_from(["\n", "\r\n", "\n\n"])).join(lines)
    return draw(st.sampled_from([str, str.upper, str.lower]))(text), times, values


@seed(2021)
@SEEDED
@given(table=tables(TRACK))
def test_a_track_in_a_random_layout_is_read_back(save, table):
    text, times, values = table
    track = read_track([save(text)])
    np.testing.assert_allclose(track.time_s, [at.timestamp() for at in times], rtol=0, atol=1e-3)
    for name, expected in values.items():
        np.testing.assert_allclose(getattr(track, name), expected, rtol=1e-9)
    assert "remark" in track.accounts[0].lower().partition("unused")[2]


@seed(2021)
@SEEDED
@given(table=tables(DRIVERS))
def test_drivers_in_a_random_layout_are_read_back(save, table):
    text, times, values = table
    time_s = [at.timestamp() for at in times]
    drivers = read_drivers([save(text)], time_s[0], time_s[-1])
    for name, expected in values.items():
        np.testing.assert_allclose(drivers.series(name, time_s), expected, rtol=1e-5, atol=1e-4)


ROW = "2021-03-14T15:00:00Z,10,20,400"


@pytest.mark.parametrize(
    ("titles", "cells", "hints", "name", "expected"),
    [
        ("density,validity_flag", "3e-12,1", {}, "density", np.nan),
        ("density (g/cm3),density_error", "3e-15,2e-16", {}, "density_error", 2e-13),
        ("density,density_error (%)", "3e-12,10", {}, "density_error", 3e-13),
        ("mine", "3e-12", {"columns": {"density": "mine"}}, "density", 3e-12),
    ],
)
def test_a_column_that_changes_the_meaning_is_used(save, titles, cells, hints, name, expected):
    track = read_track([save([f"time,lon,lat,alt,{titles}", f"{ROW},{cells}"])], Hints(**hints))
    np.testing.assert_allclose(getattr(track, name), [expected])


def test_what_is_ambiguous_is_refused_with_the_line_to_add_and_read_with_it(save, utc):
    two = save(["time,lon,lat,alt,sat", f"{ROW},A", f"{ROW.replace('400', '450')},B"])
    xyz = save(["time,x,y,z", "2021-03-14T15:00:00Z,6828.137,0,0"])
    dates = save(["time,lon,lat,alt", "03/04/2021 15:00,10,20,450"])
    for path, line, hints in (
        (two, 'select = "A"', Hints(select="B")),
        (xyz, 'frame = "ecef"', Hints(frame="ecef")),
        (dates, 'units = { time = "dmy" }', Hints(units={"time": "dmy"})),
    ):
        with pytest.raises(InputError, match=line):
            read_track([path])
        assert read_track([path], hints).alt_km == pytest.approx([450])


def test_a_zone_column_and_a_leap_second(save, utc):
    local = save(["time,timezone,lon,lat,alt", "2021-03-14 16:00,Europe/Berlin,10,20,400"])
    assert read_track([local]).time_s.tolist() == [utc(2021, 3, 14, 15)]
    seconds = [f"2016-12-31T23:59:{second}Z,10,20,400" for second in (59, 60)]
    track = read_track([save(["time,lon,lat,alt", *seconds])])
    assert len(track.time_s) == 1
    assert "leap second" in track.notes[-1]


def test_esas_cdf(tmp_path, utc):
    columns = {"time": cdfepoch.compute_epoch([[2021, 3, 14, 15, m, 0, 0] for m in (0, 1)])}
    columns |= {"altitude": [4e5, 4e5], "longitude": [10, 14], "latitude": [20, 21]}
    columns |= {"density": [3e-12, 4e-12], "validity_flag": [0, 1]}
    file = cdfwrite.CDF(tmp_path / "a.cdf")
    for name, values in columns.items():
        about = {"Variable": name, "Num_Elements": 1, "Rec_Vary": True, "Dim_Sizes": []}
        about["Data_Type"] = file.CDF_EPOCH if name == "time" else file.CDF_DOUBLE
        file.write_var(about, {"UNITS": "m"} if name == "altitude" else {}, np.array(values, float))
    file.close()
    track = read_track([tmp_path / "a.cdf"])
    assert (track.time_s[1], track.alt_km[0]) == (utc(2021, 3, 14, 15, 1), 400)
    np.testing.assert_array_equal(track.density, [3e-12, np.nan])


def test_a_users_table_outranks_an_archive_only_where_it_has_rows(save, utc):
    archive = [f"DATE,{','.join(f'KP{n}' for n in range(1, 9))},F10.7_OBS,F10.7_DATA_TYPE"]
    archive += [f"2021-03-{day},{'20,' * 8}80,OBS" for day in range(10, 20)]
    own = save(["time,kp", "2021-03-14T00:00Z,2", "2021-03-14T01:00Z,8", "2021-03-14T09:00Z,8"])
    drivers = read_drivers([save(archive), own], utc(2021, 3, 13), utc(2021, 3, 16))
    assert [drivers.at("kp", utc(2021, 3, day, 5)) for day in (13, 14, 15)] == [2, 8, 2]


def test_a_few_rows_of_solar_wind_with_gitms_delay(save, utc):
    rows = [
        f"2021 3 14 {h} 0 0 0 0 0 {bz} -400 0 0 5 1e5" for h, bz in ((0, -2), (6, -2), (7, -20))
    ]
    path = save(["#DELAY", "1800.0", "#START", *rows])
    paths = [path, save(["time,kp", "2021-03-14T00:00Z,2", "2021-03-15T00:00Z,2"])]
    drivers = read_drivers(paths, utc(2021, 3, 14, 1), utc(2021, 3, 14, 7), f107=100)
    assert [drivers.at("bz_nt", utc(2021, 3, 14, hour)) for hour in (3, 7)] == [-2, -11]


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("time,lon,lat,alt\n" + f"{ROW}\n" * 101, "100 rows"),
        ("time,lon,lat,alt" + ",a" * 1000 + f"\n{ROW}" + ",1" * 1000, "limit of 1,000"),
        ("time,lon,lat,alt" + "a" * 200_000, "limit of 100,000 bytes"),
    ],
    ids=["rows", "columns", "line"],
)
def test_limits_are_named(save, monkeypatch, text, limit):
    monkeypatch.setattr(document, "MAX_ROWS", 100)
    with pytest.raises(InputError, match=limit):
        read_track([save(text)])
