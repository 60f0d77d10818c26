"""A new method and a new kind of observation, each added by one line in its table."""

import numpy as np
import pytest
from runs.support import differences, run, write_track

import rcaise_gitm
from rcaise_gitm import methods, observing
from rcaise_gitm.errors import InputError
from rcaise_gitm.observing.kind import Kind

METHOD = """
from rcaise_gitm.methods.method import Method
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.model.drivers import Controls


class Counting(Steering):
    count = 0

    def controls(self, time_s):
        return Controls(self.setup.initial_f107 + self.count)

    def observe(self, time_s, batch):
        self.count += 1


class Toy(Method):
    presets = Method.presets | {"initial_f107": 123.0}

    def steering(self, setup):
        return Counting(setup)
"""


def run_with_method(name, source, folder, monkeypatch):
    """Ten minutes under the class `Toy` of this source, added as one file and one line."""
    (folder / f"{name}.py").write_text(source)
    monkeypatch.setattr(methods, "__path__", [*methods.__path__, str(folder)])
    monkeypatch.setitem(methods.METHODS, (name, None), f"{name}.Toy")
    run(folder / "out", f"estimator.method={name}", "time.end=2002-11-21T00:10")
    return rcaise_gitm.open_run(folder / "out")


def test_a_method_is_one_file_and_one_line(tmp_path, monkeypatch):
    stored = run_with_method("toy", METHOD, tmp_path, monkeypatch)
    assert stored.summary["method"] == "toy"
    assert list(stored.drivers.f107.values) == list(range(123, 133))


CORRECTING = """
from rcaise_gitm.methods.method import Method
from rcaise_gitm.methods.simulation import Simulation
from rcaise_gitm.methods.steering import Steering


class Copying(Simulation):
    track_columns = ("density_spread",)

    def sample(self, span, results):
        results["density_model"][span.rows] = 2e-12
        results["density_spread"][span.rows] = self.observations.density[span.rows]


class Toy(Method):
    def build(self, setup):
        simulation, _ = super().build(setup)
        return Copying(simulation.model, setup.observations), Steering(setup)

    def steering(self, setup):
        return Steering(setup)
"""


def test_a_simulation_may_name_its_results_as_the_track_file_does(tmp_path, monkeypatch):
    track = run_with_method("copying", CORRECTING, tmp_path, monkeypatch).tracks["champ"]
    assert track.density_model.values == pytest.approx(2e-12, abs=1e-18)
    assert list(track.density_spread.values) == list(track.density_observed.values)


class TrailingMean(Kind):
    """A track at 333 km holds means of its last five samples."""

    @staticmethod
    def recognises(track):
        return bool((track.alt_km == 333).all())

    def inputs_of(self, row):
        rows = np.arange(max(row - 4, 0), row + 1)
        return rows, np.full(rows.size, 1 / rows.size)


@pytest.fixture
def config(tmp_path, monkeypatch):
    """A satellite of each kind, so that their rows alternate in the table."""
    monkeypatch.setattr(observing, "KINDS", [TrailingMean, *observing.KINDS])
    times = np.datetime64("2002-11-21T00:00:30") + np.arange(60) * np.timedelta64(1, "m")
    return {
        "time": {"start": "2002-11-21", "end": "2002-11-21T00:40"},
        "grid": {"lon": 8, "lat": 6, "alt": 30},
        "drivers": {"f107": 150, "kp": 2},
        "estimator": {"method": "pi", "start_after_h": 0},
        "satellite": [
            {"name": "point", "file": write_track(tmp_path / "a.csv", times, [4e-12] * 60)},
            {"name": "mean", "file": write_track(tmp_path / "b.csv", times, [2e-11] * 60, 333)},
        ],
    }


def test_an_estimator_is_given_the_models_value_of_what_was_measured(config, tmp_path):
    class Observer:
        def observe(self, batch):
            priors.append(batch.prior)

    priors = []
    tracks = run(tmp_path / "out", config=config, estimator=Observer()).tracks
    point, mean = np.transpose(priors)
    assert np.array_equal(point, tracks["point"].density_model)
    expected = tracks["mean"].density_model.rolling(time=5, min_periods=1).mean().values
    assert mean == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_mean_may_reach_back_across_a_resume(config, tmp_path):
    whole = run(tmp_path / "whole", config=config)
    assert len(set(whole.drivers.f107.values)) > 1
    run(tmp_path / "parts", "time.end=2002-11-21T00:17:00Z", config=config)
    with pytest.raises(InputError, match="no longer have the same samples"):
        shorter = tmp_path / "shorter.csv"
        write_track(shorter, ["2002-11-21T00:30:00"], [4e-12])
        run(tmp_path / "parts", f"satellite.1.file='{shorter}'", config=config, resume=True)
    run(tmp_path / "parts", config=config, resume=True)
    assert differences(whole.folder, tmp_path / "parts") == []


def test_a_twin_refuses_another_kind(config, tmp_path):
    with pytest.raises(InputError, match="takes only values at points"):
        run(tmp_path / "out", "twin.f107=150", config=config)
