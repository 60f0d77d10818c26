"""A user's estimator, convection and aurora in a run."""

import shutil
import sys

import numpy as np
import pytest
from api import own
from api.own import HOUR, Integrator, Ring, TwoCells, forcing
from runs.support import command, differences, run

import rcaise_gitm
from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.parallel.launch import find_mpirun, mpi_environment

HALF = "time.end=2002-11-21T00:37:00Z"
pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("own"), *HOUR, estimator=Integrator(), **forcing())


def test_the_estimator_sets_the_flux_from_each_minutes_error(whole):
    track, flux = whole.tracks["champ"], whole.drivers.f107.values
    z = (track.density_model - track.density_observed).values / 1e-12
    assert (flux[:15] == 100).all()
    assert flux[15:] == pytest.approx(100 - 0.5 * np.cumsum(z[15:60]), rel=1e-12)
    assert flux[-1] > 110
    assert whole.summary["method"] == "custom"


@pytest.mark.parametrize("given", [{"convection": TwoCells()}, {"aurora": Ring()}])
def test_each_forcing_model_changes_the_atmosphere(given):
    models = [rcaise_gitm.Model.from_config("smoke", **each) for each in ({}, given)]
    for model in models:
        model.advance(900)
    usual, mine = (model.field("temperature") for model in models)
    assert abs(mine - usual).max() > 0.1


@pytest.mark.slow
def test_two_ranks_give_the_bits_of_one(whole, tmp_path):
    mpirun = find_mpirun() or pytest.skip("no MPI library: install rcaise-gitm[mpi]")
    start = [mpirun, "-n", "2", sys.executable, own.__file__]
    done = command(tmp_path, start=start, env=mpi_environment(2))
    assert done.returncode == 0, done.stderr
    assert rcaise_gitm.open_run(tmp_path).summary["ranks"] == 2
    assert differences(whole.folder, tmp_path) == []
    model = rcaise_gitm.Model.from_config("smoke", **forcing())
    model.advance(600, f107=160)
    for rank in range(2):
        assert np.array_equal(np.load(tmp_path / f"stepped-{rank}.npy"), model.to_xarray().density)


@pytest.mark.parametrize("stop", [HALF, "time.end=2002-11-21T00:05:00Z"])
def test_a_resumed_run_equals_an_unbroken_one(whole, tmp_path, stop):
    run(tmp_path, *HOUR, stop, estimator=Integrator(), **forcing())
    run(tmp_path, *HOUR, resume=True, estimator=Integrator(), **forcing())
    assert differences(whole.folder, tmp_path) == []


def test_a_forecast_needs_the_forcing_and_holds_the_estimate(whole, tmp_path):
    with pytest.raises(InputError, match="its aurora was Ring"):
        rcaise_gitm.forecast(whole, 0.25, tmp_path / "refused", convection=TwoCells())
    assert not (tmp_path / "refused").exists()
    ahead = rcaise_gitm.forecast(whole, 0.25, tmp_path / "ahead", quiet=True, **forcing())
    flux = ahead.drivers.f107.values
    assert len(flux) == 75
    assert (flux[60:] == flux[60]).all()
    assert flux[60] > flux[59]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"estimator": Integrator(), "aurora": Ring()}, "its convection was TwoCells"),
        (forcing(), "needs its estimator"),
        ({"estimator": lambda z: 100, **forcing()}, "no get_state and set_state"),
    ],
)
def test_resuming_without_the_same_objects_is_refused_and_loses_nothing(
    whole, tmp_path, given, message
):
    copy = shutil.copytree(whole, tmp_path / "copy")
    with pytest.raises(InputError, match=message):
        run(copy, "time.end=2002-11-21T02:00:00Z", config=whole.settings, resume=True, **given)
    assert differences(whole.folder, copy) == []
    assert rcaise_gitm.open_run(copy).complete


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"estimator": Integrator}, r"not a class: write Integrator\(\)"),
        ({"estimator": 3}, "a method called update"),
        ({"convection": Ring()}, "a method called potential_v"),
        ({"aurora": TwoCells()}, "a method called precipitation"),
    ],
)
def test_the_wrong_object_is_refused_before_anything_is_written(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path / "out", **given)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (np.nan, "f107 must be one finite number"),
        ([1, 2], "f107 must be one finite number"),
        ({"flux": 100}, "no driver is called 'flux'"),
        ({"heating_scale": -1}, "heating_scale must be from 0 to 10"),
    ],
)
def test_a_bad_answer_is_named_with_its_time(tmp_path, answer, message):
    with pytest.raises(RunError, match=f"answer at 2002-11-21T00:15:00Z: {message}"):
        run(tmp_path, *HOUR, estimator=lambda z: answer)


def test_an_observer_sees_only_assimilated_samples_and_may_set_any_driver(tmp_path):
    class Observer:
        def observe(self, batch):
            seen.extend(batch.satellite)
            return {"f107": 1e4, "heating_scale": np.float32(2)} if len(seen) == 1 else None

    seen = []
    drivers = run(tmp_path, *HOUR, HALF, estimator=Observer()).drivers
    assert seen == [0] * 23
    assert (drivers.f107[15:] == 400).all()
    assert (drivers.heating_scale[15:] == 2).all()
