"""Runs whose step is several cycles."""

from types import SimpleNamespace

import numpy as np
import pytest
from runs.support import command, differences, read, run

from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.sampler import Sampler
from rcaise_gitm.observing import kind_of
from rcaise_gitm.observing.table import Observations
from rcaise_gitm.orbits.circular import circular_orbit

# On a grid that the spin-up must be carried to.
LONG = ("time.step_s=300", "time.spin_up_days=1", "grid.lon=12", "estimator.warmup=3")


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    return run(tmp_path_factory.mktemp("long"), *LONG).folder


@pytest.mark.slow
def test_the_files_keep_their_rows_and_the_estimator_acts_once_a_step(smoke, long):
    for name in ("drivers.nc", "fields.nc", "tracks/champ.nc"):
        np.testing.assert_array_equal(read(long, name).time, read(smoke, name).time)
    by_step = read(long, "drivers.nc").f107.values.reshape(-1, 5)
    assert (by_step == by_step[:, :1]).all()
    assert len(set(by_step[:, 0])) > 10


def test_densities_are_near_those_of_short_steps(tmp_path):
    free = ("estimator.method=none", "drivers.f107=150")
    short, long = (
        read(run(tmp_path / s, *free, f"time.step_s={s}").folder, "tracks/champ.nc").density_model
        for s in ("60", "300")
    )
    assert 0 < abs(long.mean() / short.mean() - 1) < 0.015
    assert abs(long / short - 1).max() < 0.05


def test_samples_are_interpolated_to_their_own_times():
    orbit = circular_orbit(0.0, 600.0, 400.0, 87.0, 8.0, every_s=47.0)
    table = Observations([kind_of(orbit)], [np.arange(orbit.time_s.size) % 2], 0.0)
    model = SimpleNamespace(time_s=0.0)

    def density(lat_deg, time_s):
        return (100 + lat_deg) * np.exp(time_s / 500)

    model.sample_into = lambda points, found: np.copyto(found, density(points[:, 1], model.time_s))
    sampler, found = Sampler(model, table), []
    for span in table.spans(0, 10, 5):
        sampler.begin(span)
        model.time_s = 60.0 * span.last
        found.extend(sampler.finish(span))
        assert (np.round(table.time_s[span.seen] / 47) % 2 == 1).all()  # withheld rows stay unseen
    np.testing.assert_allclose(found, density(table.lat_deg, table.time_s), rtol=1e-12)


@pytest.mark.slow
def test_stopping_and_other_ranks_give_the_same_bits(mpirun, long, tmp_path):
    settings = [f"--set={each}" for each in (*LONG, "time.wall_limit_s=0.001")]
    done = command("run", "smoke", "--ranks=3", "--out", tmp_path, *settings)
    assert (done.returncode, done.stderr) == (3, "")
    assert "Stopped by time.wall_limit_s at 2002-11-21T00:05:00Z" in done.stdout
    run(tmp_path, *LONG, "time.end=2002-11-21T01:35:00Z", resume=True)
    assert differences(long, run(tmp_path, *LONG, resume=True).folder) == []


def test_a_step_is_whole_minutes_and_lands_on_every_output(tmp_path):
    with pytest.raises(InputError, match="whole minutes; the nearest is 120"):
        run(tmp_path, "time.step_s=100")
    run(tmp_path, "time.step_s=900", "output.fields_every_s=1200", "time.end=2002-11-21T00:47")
    assert "the longest step is 600 s" in (tmp_path / "run.log").read_text()
    assert read(tmp_path, "fields.nc").time.dt.minute.values.tolist() == [0, 20, 40, 47]
    assert read(tmp_path, "drivers.nc").sizes["time"] == 47
