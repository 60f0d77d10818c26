"""Made-up values in every text layout: read back however saved, and never a crash if damaged."""

import gzip
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from rcaise_gitm.drivers.measurements import read_measurements
from rcaise_gitm.errors import InputError
from rcaise_gitm.orbits.tracks import read_track

SEEDED = settings(max_examples=25, deadline=None, database=None)


def padded(width, cells, placed):
    row = [*cells, *["1"] * (width - len(cells))]
    for column, value in placed.items():
        row[column - 1] = value
    return row


def words(day, pattern):
    return day.strftime(pattern).split()


def since_1932(day):
    return str((day - datetime(1932, 1, 1, tzinfo=UTC)).days)


# Layout: header, the cells of a row for midnight of a day and a value, the quantity that the
# value is, and the seconds from midnight at which it should come back.
LAYOUTS = {
    "gitm satellite": (
        ["#START"],
        lambda d, v: [*words(d, "%Y %m %d 0 0 0 0 10.5 -3.25"), v, "4.1e-10"],
        *("alt_km", 0),
    ),
    "csv": (
        [["time", "lon", "lat", "alt", "density"]],
        lambda d, v: [*words(d, "%Y-%m-%dT00:00:00 10.5 -3.25"), v, "4.1e-10"],
        *("alt_km", 0),
    ),
    "tudelft": (
        ["# Date/time alt lon lat"],
        lambda d, v: [*words(d, "%Y-%m-%d 00:00:00.000 UTC 180000.5"), v, "1", "1", "1", "4.1e-10"],
        *("lon_deg", 0),
    ),
    "sutton": (
        ["Two-digit Year (years);Day of the Year (days)"],
        lambda d, v: padded(19, words(d, "%y %j 18.00"), {7: v, 12: "4.1e-10"}),
        *("alt_km", 0),
    ),
    "celestrak csv": (
        [["DATE", *(f"KP{i}" for i in range(1, 9)), "F10.7_OBS", "F10.7_DATA_TYPE"]],
        lambda d, v: [f"{d:%Y-%m-%d}", *["10"] * 8, v, "OBS"],
        *("f107", 72000),
    ),
    "celestrak text": (
        ["BEGIN OBSERVED"],
        lambda d, v: padded(33, words(d, "%Y %m %d"), {27: "90.5", 31: v}),
        *("f107", 72000),
    ),
    "gfz": (
        ["# GFZ"],
        lambda d, v: padded(28, [*words(d, "%Y %m %d"), since_1932(d)], {26: v, 27: "90.5"}),
        *("f107", 72000),
    ),
    "penticton": (
        ["fluxdate fluxtime fluxjulian fluxcarrington fluxobsflux fluxadjflux fluxursi", "-- --"],
        lambda d, v: padded(7, words(d, "%Y%m%d 200000"), {5: v}),
        *("f107", 72000),
    ),
    "daily flux": (
        ["#Element: observed", "#yyyy-MM-dd HH:mm value qualifier description"],
        lambda d, v: [*words(d, "%Y-%m-%d 00:00"), v, "''", "''"],
        *("f107", 72000),
    ),
    "gitm solar wind": (
        ["#START"],
        lambda d, v: padded(15, words(d, "%Y %m %d 0 0 0 0"), {11: "-400.5", 14: v}),
        *("density_cm3", 0),
    ),
    "supermag": (
        ["<year> <month> <day> <hour> <min> <sec> <SME (nT)> <SML (nT)> <SMU (nT)>"],
        lambda d, v: padded(9, words(d, "%Y %m %d 0 0 0"), {7: v}),
        *("ae_nt", 0),
    ),
    "noaa power": (
        ["2020"],
        lambda d, v: [f"NOAA-15(N){d:%j}0010", v, "6", ".875"],
        *("power_gw", 1800),
    ),
    "omni minute": (
        [],
        lambda d, v: padded(46, words(d, "%Y %j 0 0"), {22: v}),
        *("speed_km_s", 30),
    ),
    "omni hourly": (
        [],
        lambda d, v: padded(55, words(d, "%Y %j 0"), {25: v, 51: "100.0"}),
        *("speed_km_s", 1800),
    ),
}

samples = st.dictionaries(
    st.integers(0, 365).map(lambda day: datetime(2020, 1, 1, tzinfo=UTC) + timedelta(day)),
    st.integers(16000, 20000).map(lambda hundredths: f"{hundredths / 100:.2f}"),
    min_size=1,
    max_size=8,
)


def write(layout, values, separator=" ", decimal="."):
    header, row_of, *_ = LAYOUTS[layout]
    rows = [[c.replace(".", decimal) for c in row_of(day, value)] for day, value in values]
    return [line if isinstance(line, str) else separator.join(line) for line in header + rows]


def read(layout, path):
    quantity = LAYOUTS[layout][2]
    if quantity in ("alt_km", "lon_deg"):
        track = read_track([path])
        return track.time_s, getattr(track, quantity)
    found = read_measurements([path]).get(quantity)
    return (found.time_s, found.values) if found else ([], [])


@pytest.mark.parametrize("layout", LAYOUTS)
@seed(2002)
@SEEDED
@given(
    values=samples,
    marks=st.sampled_from([" .", "\t.", ",.", ";.", ";,", "\t,", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n", " \n;;\n"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], ["Données, été 2020"], ["2020 campaign"]]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_saved_another_way(save, layout, values, marks, encoding, newline, case, title, pack):
    rows = list(values.items())
    text = case(newline.join(title + write(layout, rows + rows[:1], *marks)))
    time_s, found = read(layout, save(pack(text.encode(encoding))))
    offset_s = LAYOUTS[layout][3]
    assert list(time_s) == [day.timestamp() + offset_s for day in sorted(values)]
    assert list(found) == [float(values[day]) for day in sorted(values)]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.filterwarnings("error")
def test_damage_is_refused_or_leaves_plausible_values(save, layout):
    random = np.random.default_rng(2002)
    days = [datetime(2020, 2, 27, tzinfo=UTC) + timedelta(day) for day in range(4)]
    text = "\n".join(
        write(layout, [(day, "170.5") for day in days], "," if "csv" in layout else " ")
    )
    scraps = ["", " ", "\n", ",", ";", '"', "#", "-", "x", "é", "nan", "inf", "1e308", "9" * 12]
    refused = 0
    for _ in range(150):
        start = random.integers(len(text))
        stop = start + random.choice([0, 1, 3, 20, len(text)])
        path = save(text[:start] + scraps[random.integers(len(scraps))] + text[stop:])
        try:
            time_s, found = read(layout, path)
        except InputError as error:
            assert path.name in str(error)
            refused += 1
        else:
            assert (np.diff(time_s) > 0).all()
            assert (np.abs(found) < 1e4).all()
    assert refused > 30
