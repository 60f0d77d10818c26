"""Automatic RCAISE, the PI loop, forecasts and hindcasts, on the atmosphere."""

import re
import tomllib

import numpy as np
import pytest
from runs.support import NO_REPORT, command, differences, read, run

import rcaise_gitm
from rcaise_gitm.config.load import bundled_configs
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.automatic import probe
from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.orbits.circular import circular_orbit
from rcaise_gitm.runs.prepare import Inputs

START_S = 1_037_836_800.0  # 2002-11-21
AUTO = 'estimator.tuning="auto"'


@pytest.fixture(autouse=True)
def each_probe_once(monkeypatch, known={}):  # noqa: B006
    """The probe takes longer than most of these runs."""
    measure = probe.Response.measure

    def remembered(response, f107):
        settings = response._settings
        key = f107, str(settings.estimator.drivers), str(settings.grid), settings.start_s
        if key not in known:
            measure(response, f107)
            known[key] = response.get_state()
        response.set_state(known[key])

    monkeypatch.setattr(probe.Response, "measure", remembered)


def twin(out, *overrides, days=3, config="demo"):
    grid = "grid.lon=8", "grid.lat=8", "grid.alt=30", "time.step_s=300"
    period = f"time.end=2002-11-{21 + days}", "estimator.start_after_h=24"
    return run(out, *grid, *period, "twin.noise=0.05", *overrides, config=config).summary


@pytest.mark.slow
@pytest.mark.parametrize("truth", [80, 150])
def test_a_twin_settles_within_a_day(tmp_path, truth):
    assert twin(tmp_path, f"twin.f107={truth}")["f107"]["settling_h"] <= 24


@pytest.mark.slow
def test_the_probe_runs_again_when_the_flux_has_moved_far(tmp_path):
    twin(tmp_path, "twin.f107=250", days=2)
    probed = re.findall(r"response to .* at (\d+) SFU", (tmp_path / "run.log").read_text())
    assert probed[0] == "100"
    assert len(probed) <= 3
    assert 250 / 1.5 < int(probed[-1]) < 250 * 1.5


@pytest.mark.slow
def test_a_twin_recovers_flux_and_heating_together(tmp_path):
    # Heating is told from the flux by its answer to activity, so Kp must vary.
    times = np.datetime64("2002-11-19T00:00") + np.arange(60) * np.timedelta64(3, "h")
    rows = [f"{time},{4 if index % 8 < 3 else 1}" for index, time in enumerate(times)]
    (tmp_path / "kp.csv").write_text("\n".join(["time,kp", *rows]))
    config = tomllib.loads(bundled_configs()["demo"].read_text())
    config["drivers"] = {"files": [str(tmp_path / "kp.csv")]}
    found = twin(tmp_path / "out", "twin.heating_scale=1.6", days=4, config=config)["estimate"]
    assert found["drivers"]["f107"]["factor"] == pytest.approx(1.5, abs=0.04)
    assert found["drivers"]["heating_scale"]["factor"] == pytest.approx(1.6, abs=0.15)
    assert found["drivers"]["heating_scale"]["spread"] < 0.1


@pytest.mark.slow
def test_drivers_that_act_alike_are_reported(tmp_path):
    drivers = 'estimator.drivers=["f107", "euv_band_scale"]'
    summary = twin(tmp_path, drivers, days=4)
    assert summary["estimate"]["pairs"][0]["confounded"]
    assert any("cannot tell f107 from euv_band_scale" in note for note in summary["notes"])


@pytest.mark.slow
def test_drivers_are_told_apart_when_the_activity_varies(tmp_path, monkeypatch):
    monkeypatch.setattr(Inputs, "activity", lambda _, time_s: Activity(1 + time_s // 21600 % 2 * 5))
    summary = twin(tmp_path)
    assert not summary["estimate"]["pairs"][0]["confounded"]
    assert not any("cannot tell" in note for note in summary["notes"])


@pytest.mark.slow
def test_the_pi_loop_finds_the_flux(tmp_path):
    summary = twin(tmp_path, "estimator.method=pi", "scores.start=2002-11-23")
    assert summary["f107"]["mean_sfu"] == pytest.approx(150, abs=8)


def tracks(folder, alter=lambda name, hours, density: density, role="validate"):
    """A config of the smoke grid with two files of observations, which `alter` may change."""
    folder.mkdir()
    config = rcaise_gitm.load_settings("smoke", [AUTO]).model_dump(exclude_unset=True)
    config["time"]["end"] = "2002-11-21T06:00:00Z"
    config["twin"], config["satellite"] = None, []
    for name, own_role, phase_deg in (("a", "assimilate", 0.0), ("b", role, 170.0)):
        orbit = circular_orbit(START_S, START_S + 21_600, 410.0, 87.0, 8.0, phase_deg)
        hours = (orbit.time_s - START_S) / 3600
        density = alter(name, hours, np.full(len(hours), 2e-12))
        times = orbit.time_s.astype("datetime64[s]")
        rows = zip(times, orbit.lon_deg, orbit.lat_deg, orbit.alt_km, density, strict=True)
        lines = ["time,lon,lat,alt_km,density", *(",".join(map(str, row)) for row in rows)]
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
        config["satellite"].append({"name": name, "file": folder / f"{name}.csv", "role": own_role})
    return config


def applied(folder, *overrides, **options):
    """The flux and the heating scale by the minute, and the summary."""
    result = run(folder / "out", *overrides, config=tracks(folder, **options))
    drivers = read(result, "drivers.nc")
    return np.column_stack([drivers.f107, drivers.heating_scale]), result.summary


@pytest.mark.slow
@pytest.mark.parametrize("method", ["rcaise", "pi"])
def test_withheld_and_future_data_change_nothing(tmp_path, method):
    def estimate(name, alter):
        return applied(tmp_path / name, f"estimator.method={method}", alter=alter)[0]

    plain = estimate("plain", lambda name, hours, rho: rho)
    withheld = estimate("withheld", lambda name, hours, rho: rho * (1 + (name == "b")))
    future = estimate("future", lambda name, hours, rho: rho * np.where(hours > 3, 0.6, 1))
    np.testing.assert_array_equal(withheld, plain)
    np.testing.assert_array_equal(future[:181], plain[:181])
    assert (future[200:, 0] < plain[200:, 0]).any()


@pytest.mark.slow
def test_outliers_are_counted_and_do_no_harm(tmp_path):
    def spiked(name, hours, density):
        density[[100, 200, 201]] *= (30.0, 0.02, 10.0)
        return density

    clean, _ = applied(tmp_path / "clean")
    dirty, summary = applied(tmp_path / "dirty", alter=spiked)
    assert summary["satellites"]["a"]["rejected"] == 3
    assert dirty[:, 0].mean() == pytest.approx(clean[:, 0].mean(), rel=0.02)


@pytest.mark.slow
def test_a_second_satellite_is_calibrated_as_told_or_by_estimate(tmp_path):
    def high(name, hours, density):
        return density * (1.25 if name == "b" else 1.0)

    both = {"role": "assimilate", "alter": high}
    agreeing, _ = applied(tmp_path / "agreeing", role="assimilate")
    biased, _ = applied(tmp_path / "biased", **both)
    told, _ = applied(tmp_path / "told", "satellite.b.calibration=0.8", **both)
    _, summary = applied(tmp_path / "found", "satellite.b.estimate_calibration=true", **both)
    assert abs(biased - agreeing)[:, 0].max() > 0.5
    np.testing.assert_allclose(told, agreeing, rtol=1e-6)
    assert summary["estimate"]["calibration"]["b"] == pytest.approx(0.8, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["rcaise", "pi"])
def test_a_run_broken_within_a_period_resumes_exactly(tmp_path, method):
    chosen = AUTO, f"estimator.method={method}"
    run(tmp_path / "whole", *chosen)
    for end, resume in (("00:35", False), ("01:47", True), ("03:00", True)):
        run(tmp_path / "broken", *chosen, f"time.end=2002-11-21T{end}:00Z", resume=resume)
    assert differences(tmp_path / "whole", tmp_path / "broken") == []


@pytest.mark.slow
def test_two_ranks_give_the_numbers_of_one(tmp_path, mpirun):
    chosen = AUTO, "time.end=2002-11-21T05:00:00Z", "hindcast.every_h=1", "hindcast.lead_h=3"
    run(tmp_path / "one", *chosen)
    flags = [f"--set={override}" for override in chosen]
    done = command("run", "smoke", *flags, NO_REPORT, "--ranks=2", f"--out={tmp_path / 'two'}")
    assert done.returncode == 0, done.stderr
    assert differences(tmp_path / "one", tmp_path / "two") == []


@pytest.mark.slow
def test_a_hindcast_is_the_forecast_of_its_time_and_leaves_the_run_alone(tmp_path, no_report):
    # Dense enough that two hours of data call for more flux.
    config = tracks(tmp_path / "data", lambda name, hours, rho: 1.5 * rho)
    hindcast = "hindcast.every_h=1", "hindcast.lead_h=3"
    plain = run(tmp_path / "plain", config=config)
    rolling = run(tmp_path / "rolling", *hindcast, config=config)
    assert read(plain, "tracks/b.nc").equals(read(rolling, "tracks/b.nc"))
    (row,) = rolling.summary["hindcasts"]["b"]
    assert (row["lead_h"], row["forecasts"]) == (3, 2)
    assert row["scaled_msis"]["orbit_error"] > 0

    early = run(tmp_path / "early", "time.end=2002-11-21T02:30:00Z", config=config)
    before = (early.folder / "checkpoint.h5").read_bytes()
    ahead = rcaise_gitm.forecast(early, 3, quiet=True)
    assert ahead.folder.name == "early-forecast"
    assert (early.folder / "checkpoint.h5").read_bytes() == before
    made = read(rolling, "hindcasts.nc")
    own = (made.issue_time == np.datetime64("2002-11-21T02:30")) & (made.satellite_index == 1)
    expected = read(ahead, "tracks/b.nc").density_model.values[-180:]
    np.testing.assert_array_equal(made.density_model.values[own.values], expected)
    assert read(ahead, "drivers.nc").f107[-1] > 101  # the correction is carried


@pytest.mark.slow
def test_a_forecast_may_assume_a_storm(tmp_path, smoke, no_report):
    done = command(
        "forecast", smoke, "--hours=2", "--set=drivers.kp=8", NO_REPORT, f"--out={tmp_path / 's'}"
    )
    assert done.returncode == 0, done.stderr
    calm = rcaise_gitm.forecast(smoke, 2, tmp_path / "calm", quiet=True)
    stormy, quiet = (read(each, "fields.nc").temperature[-1] for each in (tmp_path / "s", calm))
    assert stormy.mean() > quiet.mean() + 20


def test_a_refused_forecast_writes_nothing(tmp_path, smoke):
    out = tmp_path / "out"
    for arguments, options, message in (
        ((tmp_path, 2, out), {}, "no checkpoint"),
        ((smoke, 0, out), {}, "a forecast lasts"),
        ((smoke, 2, smoke), {"overwrite": True}, "folder of its own"),
        ((smoke, 2, out), {"overrides": ["drivers.f107=180"]}, "would have no effect"),
        ((smoke, 2, out), {"overrides": ["grid.lon=12"]}, "grid.lon was 8"),
    ):
        with pytest.raises(InputError, match=message):
            rcaise_gitm.forecast(*arguments, **options)
    assert not out.exists()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (['estimator.drivers=["f107", "wind"]'], "one or more of f107"),
        (["estimator.drivers=[]"], "one or more of f107"),
        (["satellite.champ.estimate_calibration=true"], "another assimilated satellite"),
        (["satellite.champ.calibration=2", "estimator.tuning=paper"], "calibration needs"),
    ],
)
def test_settings_that_cannot_work_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        rcaise_gitm.load_settings("demo", overrides)
