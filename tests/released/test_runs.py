"""Runs that each release stored still open, report, sample, forecast and resume.

The numerics and physics may change, so what is computed anew need only join on to what is stored.
"""

import json
import tarfile
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
import xarray
from released.record import daily
from runs.support import read, run

import rcaise_gitm
from rcaise_gitm.cli import main

METHODS = ["published", "automatic", "pi-stopped", "eakf", "none"]
RUNS = {"edfef72": METHODS, "4255cf6": [*METHODS, "means"]}
EVERY = [(release, name) for release in RUNS for name in RUNS[release]]
each_run = pytest.mark.parametrize(("release", "name"), EVERY)


@pytest.fixture(autouse=True)
def unpacked(release, tmp_path, monkeypatch):
    with tarfile.open(Path(__file__).with_name("data") / release / "runs.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)


def moved_inputs(name):
    """A run's own settings name the files where they were."""
    if not rcaise_gitm.open_run(name).settings.drivers.files:
        return []
    track = "means.csv" if name == "means" else "track.csv"
    files = {"drivers.files": "indices.csv", "satellite.0.file": track}
    return [f"{key}={json.dumps(str(Path(file).absolute()))}" for key, file in files.items()]


def stored(folder):
    return {
        str(path.relative_to(folder)): read(folder, path.relative_to(folder))
        for path in Path(folder).rglob("*.nc")
    }


def check_continues(before, result, minutes):
    assert result.complete
    after = stored(result.folder)
    for file, old in before.items():
        (rows,) = old.time.dims
        if file in ("fields.nc", "probe.nc"):  # a closing record between regular ones is dropped
            old = old.isel(time=old.time.dt.minute == 0)
        if file == "density_fields.nc":
            old = old.isel(time=old.time.dt.minute % 30 == 0)
        if "density_posterior" in old:  # the open window's rows get their analysis now
            old = old.isel(time=old.time <= np.datetime64("2002-11-21T01:30"))
        kept = after[file][list(old.data_vars)].isel({rows: slice(old.sizes[rows])})
        xarray.testing.assert_equal(kept, old)

    joint = before["drivers.nc"].sizes["time"]
    assert np.array_equal(np.diff(result.drivers.time), [np.timedelta64(1, "m")] * (minutes - 1))
    flux = result.drivers.f107.values
    assert flux[joint] == pytest.approx(flux[joint - 1], rel=0.05)
    assert np.isfinite(flux).all()
    for variable in before["fields.nc"].data_vars:
        assert np.isfinite(result.fields[variable]).all()
    steps = abs(np.diff(np.log(result.tracks["sat"].density_model.values)))
    joint = before["tracks/sat.nc"].sizes["time"]
    assert len(steps) > joint
    if "density_posterior" in result.tracks["sat"]:  # an analysis is a step of its own
        steps[joint:][result.tracks["sat"].time.dt.minute.values[joint:-1] % 30 == 0] = 0.0
    assert steps[joint - 1 :].max() < steps[: joint - 1].max() + 0.05


@pytest.mark.slow
@each_run
def test_it_opens_reports_and_samples(name):
    result = rcaise_gitm.open_run(name)
    assert result.summary["version"] == "0.1.0"
    assert result.complete == (name != "pi-stopped")
    assert np.isfinite(result.tracks["sat"].density_model).all()
    assert main(["report", name]) == 0
    assert "<img" in Path(name, "report.html").read_text("utf-8")
    cell = result.fields.isel(time=-1, alt=15, lat=0, lon=0)
    points = {key: cell[key].values for key in ("time", "lon", "lat", "alt")}
    found = rcaise_gitm.sample(name, points)["density"]
    assert found == pytest.approx(float(cell.density), rel=1e-5, abs=0)


@pytest.mark.parametrize("release", RUNS)
def test_they_compare():
    assert main(["compare", "published", "automatic", "eakf", "--out", "compared"]) == 0
    assert "automatic" in Path("compared/comparison.md").read_text("utf-8")


@pytest.mark.slow
@each_run
def test_it_forecasts(name, no_report):
    before = stored(name)
    ahead = rcaise_gitm.forecast(name, 0.5, overrides=moved_inputs(name), quiet=True)
    check_continues(before, ahead, before["drivers.nc"].sizes["time"] + 30)


@pytest.mark.slow
@each_run
@pytest.mark.parametrize("config", ["{}.toml", "{}/config.toml"])
def test_it_resumes_with_the_original_config_or_its_own(name, config):
    before, time = stored(name), rcaise_gitm.open_run(name).settings.time
    changes = moved_inputs(name) if config.endswith("/config.toml") else []
    extra = 0 if name == "pi-stopped" else 30
    changes += [f"time.end={(time.end + timedelta(minutes=extra)).isoformat()}"]
    result = run(name, *changes, config=config.format(name), resume=True)
    check_continues(before, result, time.cycles + extra)


@pytest.mark.parametrize(("release", "name"), [run for run in EVERY if run[1] != "pi-stopped"])
def test_it_goes_on_from_the_stored_atmosphere_and_not_a_new_one(name, no_report):
    old = read(name, "fields.nc")
    new = rcaise_gitm.forecast(name, 1 / 60, overrides=moved_inputs(name), quiet=True).fields
    for variable in ("temperature", "density", "electron_density"):
        first, last, later = np.log([old[variable][0], old[variable][-1], new[variable][-1]])
        assert abs(later - last).mean() < 0.25 * abs(first - last).mean()


@pytest.mark.slow
@pytest.mark.parametrize("release", ["4255cf6"])
def test_a_daily_folder_goes_on_and_back(capsys, no_report):
    before, issued = stored("daily/analysis"), Path("daily/latest").resolve()
    assert rcaise_gitm.open_run("daily/latest").density("2002-11-21T06:30", 0, 0, 400) > 0
    assert daily(9) == 0
    said = capsys.readouterr().out
    assert "Resuming from 2002-11-21T06:00:00Z" in said
    assert "revised" not in said
    check_continues(before, rcaise_gitm.open_run("daily/analysis"), 9 * 60)
    assert Path("daily/latest").resolve() == issued.with_name("20021121T0900Z-001")

    # A revised density takes it back to a checkpoint that the release kept.
    rows = Path("track.csv").read_text().splitlines()
    rows[120] = rows[120].replace("e-12", "1e-12")
    Path("track.csv").write_text("\n".join(rows))
    assert daily(9) == 0
    assert "Resuming from 2002-11-21T03:00:00Z" in capsys.readouterr().out
    assert Path("daily/latest").resolve() == issued.with_name("20021121T0900Z-002")
