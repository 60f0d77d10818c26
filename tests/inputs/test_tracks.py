import gzip
import io
import zipfile

import netCDF4
import numpy as np
import pytest

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import document
from rcaise_gitm.orbits.circular import circular_orbit
from rcaise_gitm.orbits.tracks import read_track

HEADER = "time,lon,lat,alt,density"
FIRST = "2004-02-29T23:59:30,-10.5,20.25,400.5,4e-12"
SECOND = "2004-03-01T00:00:30,-10.25,24,401,5e-12"
PLAIN = f"{HEADER}\n{FIRST}\n{SECOND}\n".encode()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.fixture
def check(utc):
    def is_the_plain_track(track):
        assert track.time_s.tolist() == [utc(2004, 2, 29, 23, 59, 30), utc(2004, 3, 1, 0, 0, 30)]
        np.testing.assert_allclose(
            [track.lon_deg, track.lat_deg, track.alt_km, track.density],
            [[349.5, 349.75], [20.25, 24], [400.5, 401], [4e-12, 5e-12]],
        )

    return is_the_plain_track


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN),
        zipped({"a/track.csv": PLAIN, "README.txt": "About", "__MACOSX/a/._track.csv": "\0"}),
        zipped({"1.csv": f"{HEADER}\n{SECOND}", "2.gz": gzip.compress(PLAIN)}),
        PLAIN + PLAIN,
        b"# " + PLAIN,
        [
            "Density (g/cm³),Name,Altitude [m],Latitude,Longitude,Date,Time (GPS)",
            '4e-15,"A, b",400500,20.25,349.5,2004-02-29,23:59:43',
            "5e-15,A,401000,24,349.75,2004-03-01,00:00:43",
        ],
        [
            "time_s lon lat height rho",
            "s deg deg m kg/m3",
            "1078099170 -10.5 20.25 400500 4D-12",
            "1078099230 -10.25 24 401000 5D-12",
        ],
        [
            "year;month;day;hour;min;seconds;lon;lat;alt_km;density (1e-12 kg/m3)",
            "2004;2;29;23;59;30;-10,5;20,25;400,500;4",
            "2004;3;1;0;0;30;-10,25;24;401;5",
        ],
        [
            "2004-02-29 23:59:43.000 GPS 400500 -10.5 20.25 1 1 0.4E-11 0.4E-11 0.0 1.0",
            "2004-03-01 00:00:30.000 UTC 401000 -10.25 24 1 1 0.5E-11 0.4E-11 0.0 0.0",
        ],
    ],
)
def test_one_track_written_many_ways(save, check, content):
    check(read_track([save(content)]))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2/29/2004 11:59:30 PM", "3/1/2004 12:00:30 AM"),
        ("29/02/2004 23:59:30", "01/03/2004 0:00:30"),
        ("29.02.2004 23:59:30", "1.3.2004 00:00:30 UTC"),
        ("29-Feb-2004 23:59:30.000", '"March 1, 2004 00:00:30"'),
        ("2004-03-01T00:59:30+01:00", "2004-02-29T18:30:30-0530"),
        ("20040229T235930Z", "2004/03/01 00:00:30"),
    ],
)
def test_date_spellings(save, check, first, second):
    check(read_track([save([HEADER, first + FIRST[19:], second + SECOND[19:]])]))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEADER, "03/04/2004 10:00,1,2,400,4e-12"], "line 2: the date is ambiguous"),
        ([HEADER, "21/11/02 10:00,1,2,400,4e-12"], "line 2: .*four-digit year"),
        ([HEADER, FIRST, "2003-02-29T00:00,1,2,400,4e-12"], "line 3: there is no such date"),
        ([HEADER, FIRST, "", SECOND[:30]], "line 4: expected 5 columns"),
        ([HEADER, FIRST.replace("400.5", "400500")], "line 2: altitude 400500"),
        ([HEADER, FIRST.replace("400.5", '"1,400"')], "line 2: .*thousands"),
        ([HEADER, FIRST.replace("20.25", "120")], "line 2: latitude 120"),
        ([HEADER, FIRST.replace("20.25", "north")], "line 2: 'north' in column 3"),
        ([HEADER, FIRST.replace("4e-12", "4e-15")], "line 2: density .*units"),
        ([HEADER, FIRST.replace("4e-12", "4.0")], "line 2: density .*units"),
        ([HEADER, FIRST, FIRST.replace("20.25", "21")], "line [23]: .*different values.*line [23]"),
        ([HEADER.replace("alt", "alt (ft)"), FIRST], "the unit 'ft'"),
        ([HEADER.replace("alt", "alt_km"), ",deg,deg,m,", FIRST], "line 2: .*contradicts"),
        ([HEADER.replace("alt", "z"), FIRST], "no column named alt"),
        ([HEADER + ",rho", FIRST + ",1"], "both 'density' and 'rho'"),
        ([HEADER.replace("time", "time (local)"), FIRST], "must be in UTC, GPS.*time_system = "),
        ([HEADER.replace("time", "time_s"), "60,1,2,400,4e-12"], "line 2: .*what it counts from"),
        (
            [HEADER] + [f"2004-01-01T{h:02}:00,{h / 4},1,400,4e-12" for h in range(24)],
            "radians",
        ),
        ([HEADER], "no rows"),
        (["<html>Not found</html>"], "line 1: .*no known satellite track"),
        (["#START", "2004 1 1 0 0 0 0 1 2 3 -400 0 0 5 1e5"], "reads as GITM solar wind"),
        (b"", "empty"),
        (b"\x89PNG\r\n\x00\x00\x01", "neither text"),
        (b"\x89HDF\r\n\x1a\n" + bytes(range(256)), "not readable NetCDF"),
        (gzip.compress(PLAIN)[:-12], "damaged"),
        (zipped({"a": PLAIN})[:-30], "damaged"),
        (zipped({"[Content_Types].xml": "x"}), "save it as CSV"),
        (gzip.compress(gzip.compress(gzip.compress(PLAIN))), "packed more than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_cause(save, lines, message):
    path = save(lines)
    with pytest.raises(InputError, match=f"{path.name}.*{message}"):
        read_track([path])


@pytest.mark.parametrize("fill", ["", "NaN", "n/a", "-999", "9999.9", "1e33", "0", "-1", "4e-1"])
def test_fill_values_are_not_densities(save, fill):
    track = read_track([save([HEADER, FIRST, SECOND.replace("5e-12", fill)])])
    np.testing.assert_array_equal(track.density, [4e-12, np.nan])
    assert "1 of 2 densities" in track.notes[0]


def test_a_fill_position_drops_the_row_whatever_its_unit(save):
    rows = [FIRST.replace("400.5", "400500"), SECOND.replace("401", "999999")]
    track = read_track([save([HEADER.replace("alt", "alt_m"), *rows])])
    assert track.alt_km.tolist() == [400.5]
    assert "dropped 1 rows" in track.notes[0]


def test_flagged_densities_and_gps_time_across_a_leap_second(save, utc):
    rest = "GPS 400000 1 2 1 1 0.4E-11 0.4E-11"
    rows = [f"2017-01-01 00:00:10 {rest} 1.0 0.0", f"2017-01-01 00:00:20 {rest} 0.0 0.0"]
    track = read_track([save(rows)])
    assert track.time_s.tolist() == [utc(2016, 12, 31, 23, 59, 53), utc(2017, 1, 1, 0, 0, 2)]
    np.testing.assert_array_equal(track.density, [np.nan, 4e-12])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"a": content})])
def test_size_limit(save, monkeypatch, pack):
    monkeypatch.setattr(document, "MAX_BYTES", 2000)
    with pytest.raises(InputError, match="more than the limit"):
        read_track([save(pack(PLAIN * 100))])


def netcdf(path, time_units="minutes since 2004-03-01 01:00 +01:00", kind="NETCDF4"):
    with netCDF4.Dataset(path, "w", format=kind) as dataset:
        dataset.createDimension("sample", 3)
        for name, values, attributes in (
            ("t", [0.5, -0.5, 2], {"standard_name": "time", "units": time_units}),
            ("Longitude", [-10.25, -10.5, 0], {"units": "degrees_east"}),
            ("lat", [24, 20.25, -5], {"units": "degrees_north"}),
            ("altitude", [401000, 400500, 400000], {"units": "m"}),
            ("density_observed", [5e-12, 4e-12, 4e-12], {"units": "kg m-3"}),
            ("density_model", [1, 1, 1], {"standard_name": "air_density"}),
        ):
            variable = dataset.createVariable(name, "f8", ["sample"], fill_value=-5)
            variable.setncatts(attributes)
            variable[:] = values
    return path


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf(tmp_path, save, check, kind):
    path = netcdf(tmp_path / "track.nc", kind=kind)
    check(read_track([path]))
    check(read_track([save(gzip.compress(path.read_bytes()))]))


def test_netcdf_time_needs_an_origin(tmp_path):
    with pytest.raises(InputError, match="the time needs units"):
        read_track([netcdf(tmp_path / "track.nc", time_units="minutes")])


def test_a_sun_synchronous_orbit_keeps_its_local_time(utc):
    start_s = utc(2002, 11, 21, 5)
    orbit = circular_orbit(start_s, start_s + 30 * 86400, 400, 97.03, 14.0, every_s=20)
    nodes = np.flatnonzero((orbit.lat_deg[:-1] <= 0) & (orbit.lat_deg[1:] > 0))
    local_time_h = (orbit.time_s / 3600 + orbit.lon_deg / 15) % 24
    np.testing.assert_allclose(local_time_h[nodes], 14, atol=0.03)
    assert np.diff(orbit.time_s[nodes]).mean() / 60 == pytest.approx(92.56, abs=0.01)
    assert orbit.lat_deg.max() == pytest.approx(82.97, abs=0.01)
    assert np.isnan(orbit.density).all()

    short = circular_orbit(start_s, start_s + 3600, 400, 97.03, 14.0, every_s=20)
    np.testing.assert_array_equal(short.lon_deg, orbit.between(start_s, start_s + 3600).lon_deg)


@pytest.mark.parametrize("bad", [{"alt_km": 4e5}, {"inclination_deg": -1}, {"every_s": 0}])
def test_impossible_orbits(bad):
    settings = {"alt_km": 400, "inclination_deg": 90, "node_local_time_h": 0} | bad
    with pytest.raises(InputError, match=next(iter(bad))):
        circular_orbit(0, 3600, **settings)
