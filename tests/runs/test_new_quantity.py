"""Temperature at a point, added as an observation by this file alone."""

import sys

import numpy as np
import pandas as pd
import pytest
from runs.support import command, differences, run
from scipy.interpolate import interpn

import rcaise_gitm
from rcaise_gitm.cli import main
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.custom import Custom
from rcaise_gitm.observing import quantity
from rcaise_gitm.observing.quantity import Quantity
from rcaise_gitm.parallel.launch import mpi_environment

TEMPERATURE = Quantity("temperature", limits=(100, 5000))
TIMES = pd.date_range("2002-11-21T00:01", periods=240, freq="min")
PLACE = {"lon": 30.0 + np.arange(240), "lat": np.linspace(-70, 70, 240), "alt_km": 250.0}


@pytest.fixture(autouse=True)
def added(monkeypatch):
    monkeypatch.setattr(quantity, "QUANTITIES", [*quantity.QUANTITIES, TEMPERATURE])


@pytest.fixture
def config(tmp_path):
    """A satellite of each quantity, so that their rows alternate in the run's table."""
    files = {name: tmp_path / f"{name}.csv" for name in ("drag", "heat")}
    pd.DataFrame({"time": TIMES, **PLACE, "density": 6e-11}).to_csv(files["drag"], index=False)
    observed = np.where(np.arange(240) == 4, -9999.0, 999.0)
    rows = pd.DataFrame({"time": TIMES, **PLACE, "Temperature (K)": observed})
    rows.to_csv(files["heat"], index=False)
    return {
        "time": {"start": "2002-11-21", "end": "2002-11-21T00:30"},
        "grid": {"lon": 8, "lat": 6, "alt": 30},
        "drivers": {"f107": 150, "kp": 2},
        "estimator": {"method": "pi", "start_after_h": 0},
        "satellite": [
            {"name": "heat", "file": str(files["heat"]), "role": "validate"},
            {"name": "drag", "file": str(files["drag"])},
        ],
        "output": {"fields_every_s": 600},
    }


def from_fields(result, name, row):
    """Interpolated apart from the product, from the field at the sample's time."""
    field = result.fields[name].sel(time=TIMES[row])
    at = [PLACE["alt_km"], PLACE["lat"][row], PLACE["lon"][row]]
    return interpn([field[axis].values for axis in field.dims], field.values.astype(float), at)[0]


@pytest.mark.slow
def test_it_is_sampled_stored_and_scored(config, tmp_path):
    result = run(tmp_path / "out", config=config)
    track, scores = result.tracks["heat"], result.summary["satellites"]["heat"]
    assert track.temperature_model.units == track.temperature_observed.units == "K"
    assert not [name for name in track if "density" in name]
    for row in (9, 19, 29):
        expected = from_fields(result, "temperature", row)
        assert float(track.temperature_model[row]) == pytest.approx(expected, rel=1e-6)

    error = np.delete(track.temperature_model.values - 999.0, 4)
    assert (scores["quantity"], scores["units"], scores["samples"]) == ("temperature", "K", 29)
    expected = {"bias": error.mean(), "rms_error": np.sqrt(np.mean(error**2))}
    assert scores["model"] == pytest.approx(expected | {"scatter": error.std()})
    assert main(["report", str(result.folder)]) == 0
    page = (result.folder / "report.html").read_text("utf-8")
    assert f"Error of temperature: RMS {expected['rms_error']:.3g}" in page

    alone = run(tmp_path / "alone", config=config | {"satellite": config["satellite"][1:]})
    assert alone.tracks["drag"].equals(result.tracks["drag"])


def test_a_long_step_is_interpolated_and_a_stop_changes_nothing(config, tmp_path):
    config["time"]["step_s"] = 600
    whole = run(tmp_path / "whole", config=config)
    at = [PLACE["alt_km"], PLACE["lat"][12], PLACE["lon"][12]]
    fields = whole.fields.temperature
    axes = [np.arange(0.0, 31, 10), *(fields[axis].values for axis in fields.dims[1:])]
    expected = interpn(axes, fields.values.astype(float), [13.0, *at])[0]
    assert float(whole.tracks["heat"].temperature_model[12]) == pytest.approx(expected, rel=1e-6)
    run(tmp_path / "parts", "time.end=2002-11-21T00:10:00Z", config=config)
    run(tmp_path / "parts", config=config, resume=True)
    assert differences(whole.folder, tmp_path / "parts") == []


def test_an_ensemble_and_its_hindcasts_keep_the_quantities_apart(config, tmp_path):
    changes = ["estimator.method=eakf", "ensemble.members=3", "time.step_s=600"]
    changes += ["time.end=2002-11-21T04:00", "hindcast.every_h=1", "hindcast.lead_h=3"]
    result = run(tmp_path / "out", *changes, config=config)
    assert 0 < result.tracks["heat"].temperature_spread.mean() < 100
    ahead = result.open("hindcasts.nc")
    heat = ahead.satellite_index == 0
    assert (ahead.temperature_model > 500).equals(heat)
    assert (ahead.density_model < 1e-9).equals(~heat)


def test_only_a_method_that_knows_it_may_assimilate_it(config, tmp_path, monkeypatch):
    class Observer:
        def observe(self, batch):
            seen.append((batch.observed[0], batch.prior[0]))

    seen, steer = [], "satellite.heat.role=assimilate"
    with pytest.raises(InputError, match=r"observes temperature, which .* cannot assimilate"):
        run(tmp_path / "out", steer, config=config)
    monkeypatch.setattr(Custom, "quantities", ("density", "temperature"))
    track = run(tmp_path / "out", steer, config=config, estimator=Observer()).tracks["heat"]
    assert seen[-1] == (999.0, track.temperature_model[-1])


@pytest.mark.parametrize(
    ("title", "value", "words"),
    [("temperature (degC)", 700, "unit 'degC'"), ("temperature", 0.9, "check the units")],
)
def test_another_unit_is_refused(config, tmp_path, title, value, words):
    pd.DataFrame({"time": TIMES, **PLACE, title: value}).to_csv(tmp_path / "heat.csv", index=False)
    with pytest.raises(InputError, match=words):
        run(tmp_path / "out", config=config)


def test_winds_turn_over_a_pole_and_a_map_has_no_height():
    model = rcaise_gitm.Model.from_config("smoke")
    model.advance(600)
    sample, wind = model._atmosphere.sample_field, model.field("wind_east")[-1]
    at_pole = sample("wind_east", np.array([[22.5, 90.0, 700.0]]))
    assert at_pole == pytest.approx((wind[-1, 0] - wind[-1, 4]) / 2)
    content = sample("tec", np.array([[67.5, 15.0, 0.0], [67.5, 15.0, 900.0]]), logarithmic=True)
    assert content == pytest.approx([model.field("tec")[3, 1]] * 2)


@pytest.mark.slow
def test_two_ranks_give_the_bits_of_one(config, mpirun, tmp_path):
    config["output"]["report"] = False
    program = f"""
import rcaise_gitm
from rcaise_gitm.observing.quantity import QUANTITIES, Quantity
QUANTITIES.append({TEMPERATURE})
rcaise_gitm.run({config}, "two")
"""
    start = [mpirun, "-n", "2", sys.executable]
    done = command("-c", program, start=start, cwd=tmp_path, env=mpi_environment(2))
    assert done.returncode == 0, done.stderr
    assert differences(run(tmp_path / "one", config=config).folder, tmp_path / "two") == []
