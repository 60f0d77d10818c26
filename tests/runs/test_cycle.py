import json

import numpy as np
import pytest
from runs.support import differences, read, run, write_track

import rcaise_gitm
from rcaise_gitm.errors import InputError
from rcaise_gitm.estimators import FilteredRcaise
from rcaise_gitm.output.sample_files import write_samples
from rcaise_gitm.variables import DEFAULT_OUTPUT, VARIABLES

START = np.datetime64("2002-11-21T00:00:00")
MINUTE = np.timedelta64(60, "s")
# 47 s apart, as CHAMP's are, with a gap from 50 to 70 minutes.
SECONDS = np.array([s for s in range(20, 5400, 47) if not 3000 < s <= 4200])
TIMES = START + SECONDS.astype("timedelta64[s]")
DENSITY = 4e-12 * (1 + 0.2 * np.sin(SECONDS / 900))


def measured(folder, assimilated=DENSITY, withheld=DENSITY / 4):
    """A run on files, switched on after 12 minutes."""
    folder.mkdir(exist_ok=True)
    a = write_track(folder / "a.csv", TIMES, assimilated)
    b = write_track(folder / "b.csv", TIMES, withheld, alt_km=500)
    config = {
        "time": {"start": "2002-11-21T00:00:00Z", "end": "2002-11-21T01:30:00Z"},
        "grid": {"lon": 8, "lat": 6, "alt": 30},
        "drivers": {"f107": 140, "kp": 2},
        "satellite": [{"name": "b", "file": b, "role": "validate"}, {"name": "a", "file": a}],
        "estimator": {"tuning": "paper", "start_after_h": 0.2, "warmup": 3},
    }
    return run(folder / "out", config=config).folder


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return measured(tmp_path_factory.mktemp("plain"))


@pytest.mark.slow
def test_a_run_writes_the_files_of_the_contract(smoke):
    for name in ("checkpoint.h5", "report.html", "run.log", "config.toml"):
        assert (smoke / name).stat().st_size > 0
    fields, drivers = read(smoke, "fields.nc"), read(smoke, "drivers.nc")
    assert set(fields.data_vars) == set(DEFAULT_OUTPUT)
    assert fields.temperature.dims == ("time", "alt", "lat", "lon")
    assert (fields.time == START + 60 * MINUTE * np.arange(4)).all()
    assert (fields.alt[0], fields.alt[-1]) == (100, 600)
    assert (drivers.time == START + MINUTE * np.arange(180)).all()
    assert (drivers.f107[:50] == 100).all()
    assert drivers.f107[-1] > 110
    summary = json.loads((smoke / "summary.json").read_text())
    assert (summary["status"], summary["timing"]["model_s"]) == ("complete", 10_800)
    assert 0 < summary["timing"]["assimilation_s"] < summary["timing"]["stepping_s"]


def test_the_resolved_config_repeats_the_run(plain, tmp_path):
    assert differences(plain, run(tmp_path, config=plain / "config.toml").folder) == []


def test_each_observation_has_one_row(plain):
    track = read(plain, "tracks/a.nc")
    np.testing.assert_array_equal(track.time, TIMES)
    np.testing.assert_allclose(track.density_observed, DENSITY, rtol=1e-6)
    for name in ("density_model", "density_msis"):
        assert ((track[name] > 3e-13) & (track[name] < 3e-11)).all()
    assert track.attrs["role"] == "assimilate"


def test_the_applied_flux_is_the_estimator_fed_with_the_stored_priors(plain):
    track = read(plain, "tracks/a.nc")
    errors = (track.density_model - track.density_observed).values / 1e-12
    estimator, expected = FilteredRcaise(100.0, warmup=3), []
    for minute in range(1, 91):
        expected.append(estimator.value)
        own = np.ceil(SECONDS / 60) == minute
        if minute >= 12 and own.any():
            estimator.update(errors[own].mean())
    applied = read(plain, "drivers.nc").f107.values
    np.testing.assert_allclose(applied, expected, rtol=1e-7)
    assert applied[49] != 100
    assert np.ptp(applied[51:70]) == 0  # held through the gap


def test_a_withheld_satellite_changes_nothing_else(plain, tmp_path):
    changed = measured(tmp_path, withheld=DENSITY / 2)
    assert differences(plain, changed) == ["tracks/b.nc:density_observed"]


def test_later_observations_do_not_reach_back(plain, tmp_path):
    changed = measured(tmp_path, assimilated=np.where(SECONDS > 2400, 0.3, 1) * DENSITY)
    before, after = (read(folder, "drivers.nc").f107.values for folder in (plain, changed))
    np.testing.assert_array_equal(before[:41], after[:41])
    assert before[-1] != after[-1]
    priors = [read(folder, "tracks/a.nc").density_model.values for folder in (plain, changed)]
    np.testing.assert_array_equal(priors[0][SECONDS <= 2460], priors[1][SECONDS <= 2460])


def test_a_twin_with_the_true_flux_differs_only_by_its_noise(tmp_path):
    run(tmp_path, "estimator.method=none", "drivers.f107=150", "twin.noise=0.1")
    tracks = [read(tmp_path, f"tracks/{name}.nc") for name in ("champ", "grace")]
    noise = [np.log(track.density_observed / track.density_model).values for track in tracks]
    assert np.std(noise) == pytest.approx(0.1, rel=0.15)
    assert abs(np.corrcoef(noise)[0, 1]) < 0.3
    probe = read(tmp_path, "probe.nc")
    np.testing.assert_array_equal(probe.temperature_model, probe.temperature_true)
    there = read(tmp_path, "fields.nc").temperature.interp(lon=276.3, lat=42.3, alt=400)
    np.testing.assert_allclose(probe.temperature_model, there, rtol=1e-6)


def test_the_ionosphere_is_saved_sampled_and_mapped(smoke, tmp_path):
    last = read(smoke, "fields.nc").isel(time=-1)
    electrons = last.electron_density.astype(float)
    np.testing.assert_allclose(last.tec, 1e-13 * electrons.integrate("alt"), rtol=1e-5)
    column = electrons.isel(lon=4, lat=2).sel(alt=slice(180, None))
    cell = last.isel(lon=4, lat=2)
    assert 1.24e10 * cell.fof2.item() ** 2 == pytest.approx(column.max().item(), rel=0.03)
    assert cell.hmf2.item() == pytest.approx(column.idxmax().item(), abs=15)
    place = {key: cell[key].values for key in ("time", "lon", "lat")}
    samples = rcaise_gitm.sample(smoke, place | {"alt": [150, 900]})
    for name in ("tec", "fof2", "hmf2"):
        np.testing.assert_allclose(samples[name], cell[name].item(), rtol=1e-6)
    write_samples(samples, table := tmp_path / "ionosphere.csv")
    assert "extrapolated,tec_tecu,fof2_mhz,hmf2_km," in table.read_text()
    assert 'alt="Maps of the ionosphere"' in (smoke / "report.html").read_text("utf-8")


def test_a_varying_truth_an_optional_variable_and_another_update(tmp_path):
    optional = next(name for name in VARIABLES if name not in DEFAULT_OUTPUT)
    update = ("estimator.update=sliding-window", "estimator.update_options.window=30")
    truth = ("twin.amplitude=20", "twin.period_days=0.125")
    run(tmp_path, *truth, *update, "estimator.order=5", f"output.variables={optional}")
    drivers = read(tmp_path, "drivers.nc")
    np.testing.assert_allclose(drivers.f107_true[[0, 45, 90, 135]], [150, 170, 150, 130])
    assert drivers.f107[-1] > 110
    assert read(tmp_path, "fields.nc")[optional].dims == ("time", *VARIABLES[optional].dims)


def test_a_single_column(tmp_path):
    run(tmp_path, "grid.lon=1", "grid.lat=1", "grid.column_lat_deg=42")
    fields = read(tmp_path, "fields.nc")
    assert (fields.temperature.shape, fields.lat.item()) == ((4, 30, 1, 1), 42)
    assert read(tmp_path, "drivers.nc").f107[-1] > 110


@pytest.mark.parametrize("eve", ["2004-02-28", "2004-02-29", "2002-12-31", "2004-12-31"])
def test_midnights_of_leap_days_and_new_years(tmp_path, eve):
    start = np.datetime64(f"{eve}T23:40:00")
    run(tmp_path, f"time.start={start}", f"time.end={start + 40 * MINUTE}", "twin.noise=0")
    assert (read(tmp_path, "drivers.nc").time == start + MINUTE * np.arange(40)).all()
    fields = read(tmp_path, "fields.nc")
    assert (fields.time == [start, start + 40 * MINUTE]).all()
    # The Sun has not jumped: the pattern is where it was, less 10 degrees of rotation.
    before, after = fields.temperature.isel(alt=-1).values.reshape(2, -1)
    assert np.abs(after / before - 1).max() < 0.25


@pytest.mark.slow
def test_a_free_run_follows_the_measured_flux(shared_data, tmp_path, monkeypatch):
    monkeypatch.setenv("RCAISE_GITM_DATA", str(shared_data))
    small = ("grid={lon=8, lat=6, alt=30}", "time.end=2002-11-21T02:00:00Z")
    result = run(tmp_path, *small, config="champ-2002-free")
    drivers = read(tmp_path, "drivers.nc")
    np.testing.assert_allclose(drivers.f107, drivers.f107_measured, rtol=1e-12)
    assert 150 < drivers.f107[0] < 170
    assert result.summary["satellites"]["grace"]["samples"] > 140
    assert len(result.summary["inputs"]) == 4


def test_nothing_to_assimilate_is_refused_before_the_folder_is_made(tmp_path):
    config = {
        "time": {"start": "2002-11-21", "end": "2002-11-22"},
        "drivers": {"f107": 140, "kp": 2},
        "satellite": [{"name": "a", "orbit": {"alt_km": 400}}],
    }
    with pytest.raises(InputError, match="'a' has no density to assimilate"):
        run(tmp_path / "out", config=config)
    assert not (tmp_path / "out").exists()


def test_a_users_own_file_among_the_tracks_is_kept_and_not_scored(tmp_path):
    (tmp_path / "tracks").mkdir()
    (tmp_path / "tracks" / "notes.nc").write_text("mine")
    assert "notes" not in run(tmp_path).summary["satellites"]
    assert (tmp_path / "tracks" / "notes.nc").read_text() == "mine"
