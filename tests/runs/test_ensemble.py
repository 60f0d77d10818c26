import tomllib

import numpy as np
import pytest
from runs.support import command, differences, read, run, write_track

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.config.load import bundled_configs
from rcaise_gitm.constants import GAS_COUNT
from rcaise_gitm.errors import InputError, ModelError
from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.engine.storage import Moving
from rcaise_gitm.model.grid.hydrostatic import balanced
from rcaise_gitm.output.checkpoint import read_checkpoint
from rcaise_gitm.runs.check import describe_run
from rcaise_gitm.runs.prepare import read_inputs
from rcaise_gitm.runs.settings import load_settings

# Analyses fall between the checkpoints, and the last window is cut short.
SMALL = (
    "estimator.method=eakf",
    "estimator.tuning=auto",
    "ensemble.members=4",
    "ensemble.window_min=25",
    "ensemble.inflation=1.02",
)
TWO_WINDOWS = "time.end=2002-11-21T00:50:00Z"


def flags(*overrides):
    return [f"--set={each}" for each in (*SMALL, *overrides)]


def members(folder):
    state = read_checkpoint(folder, print)[0].groups["model"]
    return {name.removeprefix("members/"): values for name, values in state.items()}


def with_track(path, minutes, density, errors=None):
    """The smoke config, assimilating a file from the start."""
    times = [f"2002-11-21T00:{minute:02d}:00" for minute in minutes]
    write_track(path, times, density)
    if errors is not None:
        lines = zip(path.read_text().split(), ["density_error", *errors], strict=True)
        path.write_text("".join(f"{line},{error}\n" for line, error in lines))
    config = tomllib.loads(bundled_configs()["smoke"].read_text())
    del config["twin"]
    config["satellite"] = [{"name": "own", "file": str(path)}]
    config["estimator"] = {"method": "eakf", "tuning": "paper", "start_after_h": 0}
    config["ensemble"] = {"members": 4, "window_min": 10}
    return config


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run(tmp_path_factory.mktemp("eakf"), *SMALL).folder


@pytest.mark.slow
def test_the_filter_moves_the_flux_and_both_tracks_towards_the_truth(unbroken, tmp_path):
    free = run(tmp_path, "estimator.method=none", "estimator.tuning=auto").folder
    drivers = read(unbroken, "drivers.nc")
    assert drivers.f107[0] == pytest.approx(100)
    assert drivers.f107[-1] > 125
    assert drivers.f107_spread[0] == pytest.approx(
        load_settings("smoke", SMALL).ensemble.f107_spread
    )
    for name in ("tracks/champ.nc", "tracks/grace.nc"):
        track, before = read(unbroken, name), read(free, name)
        error, free_error = (abs(t.density_model / t.density_observed - 1) for t in (track, before))
        assert error[-60:].mean() < free_error[-60:].mean() / 2


def test_priors_posteriors_and_spread_are_kept_apart(unbroken):
    track = read(unbroken, "tracks/champ.nc")
    assert track.attrs["members"] == 4
    assert (track.density_spread > 0).all()
    assert set(track["rank"].values) <= set(range(5))
    analysed = np.flatnonzero(np.isfinite(track.density_posterior))
    assert analysed.tolist() == list(range(26, 176))  # switch-on is in the second window
    prior, posterior = (
        abs(track[name] - track.density_observed)[analysed].mean()
        for name in ("density_model", "density_posterior")
    )
    assert posterior < prior
    assert (read(unbroken, "fields.nc").temperature_spread[:, -1] > 1).all()


def test_a_prior_knows_nothing_of_its_own_window(unbroken, tmp_path):
    other = run(tmp_path, *SMALL, "twin.f107=90", "time.end=2002-11-21T01:00:00Z").folder
    ours, theirs = (read(each, "tracks/champ.nc").density_model for each in (unbroken, other))
    assert np.array_equal(ours[:51], theirs[:51])
    assert (ours[51:61] > theirs[51:]).all()


@pytest.mark.slow
def test_a_withheld_satellite_changes_nothing(unbroken, tmp_path):
    moved = run(tmp_path, *SMALL, "satellite.grace.orbit={alt_km=300, every_s=20}").folder
    assert np.array_equal(members(moved)["temperature"], members(unbroken)["temperature"])


@pytest.mark.slow
def test_members_and_blocks_on_many_ranks_give_the_same(mpirun, unbroken, tmp_path):
    done = command("run", "smoke", "--out", tmp_path, "--ranks=6", *flags())
    assert (done.returncode, done.stderr) == (0, "")
    assert "1 x 3 blocks for each of 2 groups" in done.stdout
    assert differences(unbroken, tmp_path) == []
    assert "Rank histogram" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_a_run_stopped_within_a_window_resumes_exactly_on_other_ranks(mpirun, unbroken, tmp_path):
    run(tmp_path, *SMALL, "time.end=2002-11-21T01:07:00Z")
    stop = flags("time.wall_limit_s=0.001")
    done = command("run", "smoke", "--out", tmp_path, "--ranks=4", "--resume", *stop)
    assert (done.returncode, done.stderr) == (3, "")
    assert differences(unbroken, run(tmp_path, *SMALL, resume=True).folder) == []


def test_another_seed_gives_other_members(unbroken, tmp_path):
    other = run(tmp_path, *SMALL, "ensemble.seed=1", TWO_WINDOWS).folder
    ours, theirs = (read(each, "tracks/champ.nc").density_spread for each in (unbroken, other))
    assert (ours[:50] != theirs[:50]).all()


@pytest.mark.slow
def test_identical_members_reproduce_the_single_run(tmp_path):
    same = [f"ensemble.{name}_spread=0" for name in ("initial_f107", "f107", "heating")]
    ensemble = run(tmp_path / "ensemble", *SMALL, *same).folder
    single = run(tmp_path / "single", "estimator.method=none").folder
    for name in ("fields.nc", "drivers.nc", "tracks/champ.nc"):
        ours, theirs = read(ensemble, name), read(single, name)
        assert ours[list(theirs)].equals(theirs)
    assert np.array_equal(members(ensemble)["n_o"][3], members(single)["n_o"])


@pytest.mark.slow
@pytest.mark.parametrize("sign", [-1, 1])
def test_ten_standard_deviations_off_leave_balanced_columns_that_step(tmp_path, sign):
    minutes, first = range(1, 11), "time.end=2002-11-21T00:10:00Z"
    config = with_track(tmp_path / "track.csv", minutes, [4e-12] * 10)
    run(tmp_path / "prior", first, "estimator.start_after_h=9", config=config)
    prior = read(tmp_path / "prior", "tracks/own.nc")
    error = prior.density_spread.values / 3
    wild = prior.density_model.values + sign * 10 * np.hypot(prior.density_spread.values, error)
    config = with_track(tmp_path / "track.csv", minutes, wild, error)
    out = run(tmp_path / "out", first, config=config).folder
    assert not read(out, "tracks/own.nc").rejected.any()

    def imbalance(state):
        gases = np.array([state[name][0] for name in Moving._fields[:GAS_COUNT]])
        grid = load_settings(config).grid.build()
        return abs(balanced(grid, gases, state["temperature"][0]) / gases - 1).max()

    before, after = members(tmp_path / "prior"), members(out)
    assert (sign * (after["temperature"] - before["temperature"])).max() > 100
    assert imbalance(after) == pytest.approx(imbalance(before), abs=1e-9)
    assert run(out, config=config, resume=True).complete
    assert abs(read(out, "fields.nc").wind_up).max() < 100


def test_stated_errors_weigh_samples_and_absurd_samples_are_rejected(tmp_path):
    def flux(name, density, errors):
        config = with_track(tmp_path / f"{name}.csv", [3, 4, 5], density, errors)
        out = run(tmp_path / name, "time.end=2002-11-21T00:11:00Z", config=config).folder
        rejected = read(out, "tracks/own.nc").rejected.values.tolist()
        return float(read(out, "drivers.nc").f107[-1]) - 130, rejected

    sure, _ = flux("sure", [6e-12] * 3, [1e-13] * 3)
    unsure, rejected = flux("unsure", [6e-12, 9e-10, 6e-12], [3e-12] * 3)
    assert sure > 10 * unsure > 0
    assert rejected == [0, 1, 0]


def test_a_broken_member_is_named(tmp_path, monkeypatch):
    advance, order = Model.advance, {}

    def failing(model, seconds, controls):
        if order.setdefault(id(model), len(order)) == 3:  # the truth steps first
            raise ModelError("temperature is nan")
        advance(model, seconds, controls)

    monkeypatch.setattr(Model, "advance", failing)
    with pytest.raises(ModelError, match="member 2: temperature is nan"):
        run(tmp_path, *SMALL)


def test_the_paper_tuning_has_the_published_values_unless_they_are_given():
    settings = load_settings("eakf-champ", ["ensemble.window_min=15"])
    tuned = settings.ensemble
    assert (settings.estimator.initial_f107, settings.estimator.start_after_h) == (130, 48)
    assert (tuned.members, tuned.initial_f107_spread**2, tuned.f107_spread**2) == (20, 25, 49)
    assert (tuned.half_width_deg, tuned.half_width_km, tuned.window_min) == (30, 100, 15)
    with pytest.raises(InputError, match="relative_error are both 0"):
        load_settings("eakf-champ", ["ensemble.observation_error=0"])


@pytest.mark.parametrize(("ranks", "blocks", "each"), [(2, "1 x 1", 10), (80, "2 x 2", 1)])
def test_twenty_members_are_planned_on_two_ranks_or_eighty(ranks, blocks, each):
    settings = load_settings("smoke", ["estimator.method=eakf", "grid.lon=36", "grid.lat=18"])
    text = "\n".join(describe_run(settings, ranks))
    assert f"{blocks} blocks" in text
    assert f"20 members, {each} on each" in text


def test_the_subsolar_track_follows_the_sun():
    settings = load_settings("smoke", ["satellite.champ.orbit.subsolar=true"])
    seen = read_inputs(settings).observations
    last = np.flatnonzero(seen.satellite == 0)[-1]
    assert (seen.lon_deg[last], seen.lat_deg[last]) == subsolar_point(settings.end_s)
    assert seen.lon_deg[last] == pytest.approx(131.4, abs=0.2)  # 03:00 UT, sundials 14 min fast
