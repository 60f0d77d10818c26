import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from output.synthetic_runs import (
    DAY,
    HOUR,
    START,
    finish,
    full_run,
    minutes,
    write_table,
    write_track,
)

from rcaise_gitm.drivers.series import read_drivers
from rcaise_gitm.orbits.tracks import read_track
from rcaise_gitm.output.reading import read_tracks
from rcaise_gitm.scoring.baselines import msis_density, msis_ratio
from rcaise_gitm.scoring.scores import score_run

DATA = Path(__file__).parents[3] / "shared" / "data"


def test_a_bias_is_orbit_error_and_a_wave_of_one_orbit_is_not(tmp_path):
    time = minutes(30)[:-1]
    wave = np.sin(2 * np.pi * time / 5400)
    write_track(tmp_path, time, density_observed=4e-12, density_model=(5 + wave) * 1e-12)
    expected = {
        "orbit_error": 1.0,
        "orbit_error_percent": 25.0,
        "scaled_orbit_error_percent": 0.0,
        "point_scatter": np.log(5 + wave).std(),
        "point_error_percent": 25 * np.sqrt(1.5),
        "bias_percent": 25.0,
    }
    scores = finish(tmp_path, from_h=3)["satellites"]["a"]
    assert scores["model"] == pytest.approx(expected, abs=1e-6)
    assert scores["samples"] == 27 * 60
    assert "msis" not in scores


def test_every_system_is_scored_on_the_same_samples(tmp_path):
    time = minutes(6)
    late = time > START + 4 * HOUR
    model, msis = np.where(late, 9e-12, 2e-12), np.where(late, np.nan, 3e-12)
    write_track(tmp_path, time, density_observed=2e-12, density_model=model, density_msis=msis)
    scores = finish(tmp_path)["satellites"]["a"]
    assert scores["model"]["orbit_error"] == 0
    assert scores["msis"]["orbit_error"] == pytest.approx(1)


def test_the_msis_ratio_uses_only_earlier_assimilated_samples(tmp_path):
    time = minutes(6)
    observed = np.where(time < START + 3 * HOUR, 2.0, 4.0)
    write_track(tmp_path, time, "b", "validate", density_observed=99.0, density_msis=1.0)
    assert msis_ratio(read_tracks(tmp_path).values(), time) is None
    write_track(tmp_path, time, density_observed=observed, density_msis=1.0)
    at_s = START + HOUR * np.array([0, 3, 3.75, 4.5, 50])
    np.testing.assert_allclose(msis_ratio(read_tracks(tmp_path).values(), at_s), [1, 2, 3, 4, 4])


def test_ensemble_scores_rejections_and_gaps(tmp_path):
    scores = full_run(tmp_path)["satellites"]["a"]
    assert scores["model"]["bias_percent"] == pytest.approx(10)
    assert scores["posterior"]["bias_percent"] == pytest.approx(1)
    assert scores["spread_percent"] == pytest.approx(scores["model"]["point_error_percent"] / 2)
    assert scores["rank_counts"] == [341, 340, 340, 340, 340]
    assert (scores["samples"], scores["rejected"], scores["gaps"]) == (1701, 4, 1)
    assert scores["gap_h"] == pytest.approx(101 / 60)


@pytest.mark.parametrize(("last_h", "settling_h"), [(0, 0), (7, 5), (99, None)])
def test_settling_counts_from_the_last_excursion(tmp_path, last_h, settling_h):
    time = minutes(10)
    away = (time >= START + 6 * HOUR) & (time < START + last_h * HOUR)
    drivers = {"time": time, "f107": np.where(away, 139.0, 153.0), "f107_true": 150.0}
    write_table(tmp_path / "drivers.nc", drivers)
    probe = {"time": time, "temperature_model": 996.0, "temperature_true": 1000.0}
    write_table(tmp_path / "probe.nc", probe)
    summary = finish(tmp_path, from_h=2)
    assert summary["f107"]["settling_h"] == settling_h
    assert summary["f107"]["rms_error_sfu"] == pytest.approx(np.sqrt(9 + 112 * away[120:].mean()))
    assert summary["probe"] == {"final_error_k": -4, "rms_error_k": 4}


def test_daily_difference_ignores_swings_within_a_day_and_scraps_of_days(tmp_path):
    time = minutes(72)
    offset = np.array([50, -7, 3, 90])[((time - START) // DAY).astype(int)]
    applied = 150 + offset + 30 * np.sin(2 * np.pi * time / DAY)
    write_table(tmp_path / "drivers.nc", {"time": time, "f107": applied, "f107_measured": 150.0})
    assert finish(tmp_path, from_h=24)["f107"]["largest_daily_difference_sfu"] == pytest.approx(7)


def test_hindcasts_are_scored_by_lead_against_a_frozen_ratio(tmp_path):
    def observed(time):
        return np.where(time < START + 8 * HOUR, 2e-12, 3e-12)

    time = minutes(40)
    write_track(tmp_path, time, density_observed=observed(time), density_msis=1e-12)
    issue_s = START + HOUR * np.array([4, 12, 34])
    forecast, sample = np.nonzero((time > issue_s[:, None]) & (time <= issue_s[:, None] + DAY))
    lead_h = (time[sample] - issue_s[forecast]) / HOUR
    columns = {
        "time": time[sample],
        "issue_time": issue_s[forecast],
        "satellite_index": 1,
        "density_model": observed(time[sample]) + 1e-14 * lead_h * (-1) ** forecast,
    }
    write_table(tmp_path / "hindcasts.nc", columns, satellites=json.dumps(["other", "a"]))
    rows = finish(tmp_path)["hindcasts"]["a"]
    assert {r["lead_h"]: r["forecasts"] for r in rows} == {3: 3, 6: 3, 12: 2, 18: 2, 24: 2}
    assert rows[-1]["model"]["orbit_error"] == pytest.approx(0.01 * (24 - 44.5 / 60))
    # Only the first forecast was issued before the jump.
    assert rows[-1]["scaled_msis"]["orbit_error"] == pytest.approx(np.sqrt(0.5))


@pytest.mark.filterwarnings("error")
def test_scores_that_do_not_exist_are_null(tmp_path):
    assert finish(tmp_path)["satellites"] == {}
    write_track(tmp_path, minutes(1), "short", density_observed=1e-12, density_model=2e-12)
    write_track(tmp_path, minutes(3), "blind", density_observed=np.nan, density_model=2e-12)
    write_track(tmp_path, minutes(-1), "empty", density_observed=1e-12, density_model=2e-12)
    scores = finish(tmp_path)["satellites"]
    assert scores["short"]["model"]["orbit_error"] is None
    assert scores["short"]["model"]["point_error_percent"] == pytest.approx(100)
    assert {*scores["blind"]["model"].values(), *scores["empty"]["model"].values()} == {None}


def test_msis_is_missing_only_where_an_index_is():
    time, ap = np.full(2, START), np.full((2, 7), 7.0)
    density = msis_density(time, 0.0, 0.0, 400.0, np.array([150, np.nan]), 150.0, ap)
    assert 2e-12 < density[0] < 8e-12
    assert np.isnan(density[1])


def real_scores(folder, files, dates):
    start_s, from_s, end_s = (datetime.fromisoformat(f"{d}T00:00Z").timestamp() for d in dates)
    drivers = read_drivers([DATA / "SW-All.csv"], start_s, end_s)
    for role, file in zip(("assimilate", "validate"), files, strict=True):
        track = read_track([DATA / file]).between(start_s, end_s)
        place = (track.time_s, track.lon_deg, track.lat_deg, track.alt_km)
        msis = msis_density(*place, *drivers.msis_indices(track.time_s))
        densities = {"density_observed": track.density, "density_model": msis, "density_msis": msis}
        write_track(folder, track.time_s, role, role, **densities)
    return score_run(folder, from_s, from_s)["satellites"].values()


@pytest.mark.skipif(not DATA.is_dir(), reason="the real satellite files are absent")
@pytest.mark.parametrize(
    ("files", "dates", "measure", "expected"),
    [
        (
            ("champ_2002.txt", "grace_2002.txt"),
            ("2002-11-21", "2002-11-22", "2002-12-06"),
            "orbit_error",
            [(0.500, 0.201, 0.159), (0.061, 0.094, 0.132), (0.399, 0.142, 0.162)],
        ),
        (
            ("SA_DNS_POD_2024_05_v02.zip", "SB_DNS_POD_2024_05_v02.zip"),
            ("2024-05-06", "2024-05-08", "2024-05-16"),
            "orbit_error_percent",
            [(60, 58, 0.304), (5.5, 11.8, 0.191), (50, 56, 0.390)],
        ),
    ],
)
def test_baselines_match_figures_computed_independently(tmp_path, files, dates, measure, expected):
    seen, withheld = real_scores(tmp_path, files, dates)
    for key, row in zip(("msis", "scaled_msis", "scaled_msis_24h"), expected, strict=True):
        found = (seen[key][measure], withheld[key][measure], withheld[key]["point_scatter"])
        assert found == pytest.approx(row, rel=0.015)
