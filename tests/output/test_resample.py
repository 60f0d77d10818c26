import csv
import tracemalloc

import numpy as np
import pytest
import xarray
from output.synthetic_runs import ATMOSPHERE, DAY, HOUR, START, write_fields

from rcaise_gitm.atmosphere.stored import sample_run
from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.output.sample_files import write_samples


@pytest.fixture
def run(tmp_path):
    write_fields(tmp_path, ATMOSPHERE)
    return tmp_path


def test_follows_the_sun_between_snapshots_six_hours_apart(run):
    low, high = [START, -180, -90, 100], [START + 12 * HOUR, 360, 90, 600]
    points = np.vstack([low, high, np.random.default_rng(0).uniform(low, high, (3000, 4))])
    time, lon, lat, alt = points.T
    samples = sample_run(run, time, lon, lat, alt)
    for name in ("density", "temperature"):
        exact = ATMOSPHERE[name](time, alt, np.radians(lat), np.radians(lon))
        np.testing.assert_allclose(samples[name], exact, rtol=0.004)
    assert not samples["extrapolated"].any()


def test_wind_keeps_its_direction_over_the_poles(run):
    lon, lat = np.array([0, 70, 180, 290]), np.array([90, 88, -89, -90])
    samples = sample_run(run, START, lon, lat, 300)
    for name in ("wind_east", "wind_north"):
        exact = ATMOSPHERE[name](START, 300, np.radians(lat), np.radians(lon))
        np.testing.assert_allclose(samples[name], exact, atol=1.5)


def test_above_the_top_each_species_falls_at_its_own_rate(tmp_path):
    def number(amu, at_400_km):
        def profile(t, z, lat, lon):
            rise_m = 1e3 * (z - 400) * 6771 / (6371 + z)
            return at_400_km * np.exp(-amu * 8.694 * rise_m / (8314.46 * 1000))

        return profile

    species = {"n_o": number(16, 1e14), "n_n2": number(28, 5e12), "n_he": number(4, 5e12)}

    def density(*point):
        return 1.66054e-27 * np.tensordot([16, 28, 4], [n(*point) for n in species.values()], 1)

    write_fields(tmp_path, {"density": density, "temperature": lambda *_: 1000.0, **species})
    alt = np.array([600, 600.01, 800, 1200])
    samples = sample_run(tmp_path, START + HOUR, 10, 20, alt)
    hydrogen = samples["density"] / density(0, alt, 0, 0) - 1
    assert hydrogen == pytest.approx([0, 0, 0.007, 0.036], abs=1e-3)
    assert samples["extrapolated"].tolist() == [False, True, True, True]


def test_a_single_column_with_a_single_snapshot(tmp_path):
    write_fields(tmp_path, ATMOSPHERE, hours=[0], lon=1, lat=1)
    samples = sample_run(tmp_path, np.datetime64("2002-11-21"), [-180, 20], 0, 425)
    np.testing.assert_allclose(samples["density"], ATMOSPHERE["density"](START, 425, 0, np.pi))
    assert samples["extrapolated"].tolist() == [False, True]


@pytest.mark.parametrize(
    ("point", "message"),
    [
        (([START, START + DAY], 0, 0, 400), "point 2 has time 2002-11-22T00:00:00Z, outside"),
        ((START - 1, 0, 0, 400), "saved fields, 2002-11-21T00:00:00Z to 2002-11-21T12"),
        ((START, 0, 0, -1), "alt -1, outside 0 to"),
        ((START, 0, 0, 400e3), "alt 400000, outside"),
        ((START, 0, 91, 400), "lat 91"),
        ((START, np.nan, 0, 400), "lon nan"),
        ((START, [0, 1], [0, 1, 2], 400), "one length"),
        ((START, 0, 0, 700), "did not save: n_o, n_n2, n_he"),
    ],
)
def test_impossible_points_are_refused(run, point, message):
    with pytest.raises(InputError, match=message):
        sample_run(run, *point)


def test_a_folder_without_fields_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"fields\.nc"):
        sample_run(tmp_path, START, 0, 0, 400)


def test_memory_does_not_grow_with_the_file(tmp_path):
    write_fields(tmp_path, {"density": ATMOSPHERE["density"]}, hours=range(100))
    tracemalloc.start()
    sample_run(tmp_path, START + HOUR * np.arange(99.0), 0, 0, np.resize([100, 600], 99))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "fields.nc").stat().st_size / 5


@pytest.mark.parametrize("count", [0, 3])
def test_both_formats_hold_the_samples(run, count):
    samples = sample_run(run, START + 0.5 + np.arange(count), 5, 5, 400)
    write_samples(samples, run / "out" / "drag.CSV")
    write_samples(samples, run / "drag.nc")
    rows = list(csv.DictReader((run / "out" / "drag.CSV").read_text().splitlines()))
    assert [float(row["density_kg_m3"]) for row in rows] == samples["density"].tolist()
    assert [row["time"] for row in rows] == [f"2002-11-21T00:00:0{s}.500Z" for s in range(count)]
    with xarray.open_dataset(run / "drag.nc") as file:
        np.testing.assert_array_equal(file["wind_east"], samples["wind_east"])
        assert (file["time"].dt.year == 2002).all()


def test_bad_destinations_are_named(run):
    samples = sample_run(run, START, 5, 5, 400)
    with pytest.raises(InputError, match=r"\.csv or \.nc"):
        write_samples(samples, run / "drag.xlsx")
    with pytest.raises(RunError, match="cannot write"):
        write_samples(samples, run / "fields.nc" / "drag.csv")
