"""Tracks whose densities are means over an orbit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from runs.support import differences, read, run

from rcaise_gitm.errors import InputError
from rcaise_gitm.observing import kind_of
from rcaise_gitm.orbits.circular import circular_orbit
from rcaise_gitm.orbits.tracks import read_track
from rcaise_gitm.scoring.compare_series import plot_series

START_S = pd.Timestamp("2002-11-21", tz="UTC").timestamp()
ORBIT = circular_orbit(START_S, START_S + 6 * 3600, 400.0, 87.0, 8.0)
PERIOD_S = 5545  # Kepler's, at 400 km
AGE_S = ORBIT.time_s - START_S


def write_means(path, density, column="density_orbit_mean"):
    """Positions every minute, and a density every ten."""
    rows = {"time": pd.to_datetime(ORBIT.time_s, unit="s"), "lon": ORBIT.lon_deg}
    rows |= {"lat": ORBIT.lat_deg, "alt_km": ORBIT.alt_km}
    rows[column] = np.where(AGE_S % 600 == 0, density, np.nan)
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def steered(folder, density, *overrides, **options):
    config = {
        "time": {"start": "2002-11-21T00:00:00Z", "end": "2002-11-21T06:00:00Z", "step_s": 300},
        "grid": {"lon": 8, "lat": 6, "alt": 30},
        "drivers": {"f107": 140, "kp": 2},
        "satellite": [{"name": "a", "file": write_means(folder / "a.csv", density)}],
        "estimator": {"start_after_h": 0},
    }
    return run(folder / "out", *overrides, config=config, **options)


@pytest.fixture(scope="module")
def thin(tmp_path_factory):
    """Steered towards air that is much thinner than the model's."""
    return steered(tmp_path_factory.mktemp("thin"), 2.5e-12)


def test_a_mean_is_known_only_when_its_whole_orbit_has_been_flown(tmp_path):
    track = read_track([write_means(tmp_path / "a.csv", 3e-12 + 1e-17 * AGE_S)])
    keep = (AGE_S < 10_000) | (AGE_S > 11_500)
    arrays = {name: v[keep] for name, v in vars(track).items() if isinstance(v, np.ndarray)}
    kind = kind_of(replace(track, **arrays))
    age_s, density = kind.samples.time_s - START_S, kind.samples.density
    rows = np.flatnonzero(np.isfinite(density))
    stamped_s = np.round((density[rows] - 3e-12) / 1e-17)
    assert stamped_s.tolist() == [*range(3000, 7000, 600), *range(14_400, 18_800, 600)]
    for row, middle_s in zip(rows, stamped_s, strict=True):
        assert 0 <= age_s[row] - (middle_s + PERIOD_S / 2) < 70
        used, weights = kind.inputs_of(row)
        assert used.max() == row
        assert weights @ age_s[used] == pytest.approx(middle_s)
        assert abs(weights @ np.cos(2 * np.pi * age_s[used] / PERIOD_S)) < 0.003


@pytest.mark.slow
def test_means_steer_the_model_and_are_stored_apart_from_points(thin, tmp_path):
    track = read(thin.folder, "tracks/a.nc")
    assert track.density_observed.isnull().all()
    last = track.dropna("time", subset=["mean_observed"]).isel(time=-1)
    around = track.density_model.sel(time=slice(last.mean_from, last.mean_to))
    assert last.mean_model.item() / around.mean().item() == pytest.approx(1, abs=0.01)
    free = steered(tmp_path, 2.5e-12, "estimator.method=none")
    errors = (each.summary["satellites"]["a"]["model"]["orbit_error"] for each in (thin, free))
    assert next(errors) < 0.9 * next(errors)


@pytest.mark.slow
def test_a_mean_does_not_act_before_its_orbit_ends_and_a_stop_within_it_changes_nothing(
    thin, tmp_path
):
    steered(tmp_path, 2.5e-12, "time.end=2002-11-21T02:35:00Z")
    assert differences(thin.folder, steered(tmp_path, 2.5e-12, resume=True).folder) == []
    # The orbit around minute 180 ends in minute 227.
    later = steered(tmp_path, np.where(AGE_S >= 10_800, 2.55e-12, 2.5e-12), overwrite=True)
    before, after = thin.drivers.f107.values, later.drivers.f107.values
    np.testing.assert_array_equal(before[:227], after[:227])
    assert before[-1] != after[-1]


@pytest.mark.slow
def test_the_ensemble_takes_means_no_earlier_and_resumes(tmp_path):
    eakf = "estimator.method=eakf", "ensemble.members=6"
    folders = [tmp_path / name for name in ("whole", "broken", "later")]
    for folder in folders:
        folder.mkdir()
    whole = steered(folders[0], 2.5e-12, *eakf)
    steered(folders[1], 2.5e-12, *eakf, "time.end=2002-11-21T02:35:00Z")
    assert differences(whole.folder, steered(folders[1], 2.5e-12, *eakf, resume=True).folder) == []
    later = steered(folders[2], np.where(AGE_S >= 10_800, 2e-12, 2.5e-12), *eakf)
    before, after = whole.drivers.f107.values, later.drivers.f107.values
    np.testing.assert_array_equal(before[:227], after[:227])
    assert after[-1] < before[-1] < 135


def test_a_comparison_draws_the_means(thin):
    observed, model = plot_series({"thin": thin.folder}).axes[0].lines
    track = read(thin.folder, "tracks/a.nc")
    for line, name in ((observed, "mean_observed"), (model, "mean_model")):
        assert np.nanmax(line.get_ydata()) == pytest.approx(1e12 * np.nanmax(track[name]))


def test_what_cannot_use_means_says_so(tmp_path):
    with pytest.raises(InputError, match="0 of 7 orbit means are usable"):
        steered(tmp_path, 2.5e-12, "time.end=2002-11-21T01:00:00Z")
    points = write_means(tmp_path / "points.csv", 2.5e-12, "density")
    points.write_text(points.read_text().replace("2002-11-21", "2002-11-22"))
    with pytest.raises(InputError, match="mix densities with orbit means"):
        read_track([tmp_path / "a.csv", points])
