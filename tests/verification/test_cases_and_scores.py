"""The scoreboard's split and arithmetic, on made-up figures with known answers."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from runs.support import write_track

from rcaise_gitm.scoring.seasons import YEAR_DAYS, season_fit
from rcaise_gitm.verification.scoreboard import systems
from rcaise_gitm.verification.scoreboard.cases import cases


def rows_at(time_s, **columns):
    time = pd.to_datetime(time_s, unit="s", utc=True)
    return pd.DataFrame({"time": time, "time_s": np.asarray(time_s, float), **columns})


@pytest.mark.slow
def test_the_split_of_the_real_data_is_fixed(shared_data):
    training, validation = (
        {
            str(case)
            for case in cases(shared_data / "cycle", ["storms", "months", "pair"], validation)
        }
        for validation in (False, True)
    )
    assert len(training) == 13 + 4
    assert validation == {
        *("storms/champ_2001-06-09", "storms/champ_2001-10-02", "storms/grace_c_2019-05-14"),
        *("storms/grace_c_2022-03-13", "storms/grace_c_2023-02-27", "storms/grace_c_2024-03-24"),
        *("months/swarm_a_2016-04", "months/swarm_a_2017-11", "pair/swarm_a_2024-10-17"),
    }
    assert not training & validation


def test_the_second_of_every_three_years_with_data_is_for_validation(tmp_path):
    (tmp_path / "points").mkdir()
    # Swarm B is not scored, so its year must not shift the others.
    files = {"champ": (2001, 2002, 2005), "goce": (2005, 2009, 2010), "swarm_b": (2000,)}
    for name, years in files.items():
        times = [f"{year}-06-01T12:00:00Z" for year in years]
        write_track(tmp_path / "points" / f"{name}.csv", times, [1e-12] * len(years))
    training, validation = (cases(tmp_path, ["years"], validation) for validation in (False, True))
    assert [case.name for case in training] == ["2001", "2005", "2009"]
    assert [case.name for case in validation] == ["2002", "2010"]
    assert list(training[1].tracks) == ["champ", "goce"]
    assert training[1].rows().time.dt.year.tolist() == [2005, 2005]


def test_points_keep_their_bias_and_short_months_have_no_mean():
    day = np.arange(31 + 28 + 5)
    error = np.select([day < 31, day < 59], [0.1, -0.3], 0.5)
    points = rows_at(86_400 * day, satellite="a", density=2.0, model=2 * np.exp(error), msis=2.2)
    points["jb2008"] = np.where(day == 3, np.nan, 2.0)  # not whole, so not compared
    found = systems.point_scores(points)
    assert found["count"].tolist() == [64, 2, 1]
    expected = [np.sqrt(np.mean(error**2)), np.sqrt(0.05), abs(error.mean())]
    assert found["model"].tolist() == pytest.approx(expected)
    assert systems.over_best_peer(found).tolist() == pytest.approx(expected / np.log(1.1))


def test_a_constant_factor_is_a_raw_error_and_no_scaled_one():
    rows = rows_at(np.arange(0, 20_000, 30), density=3e-12, model=3.6e-12)
    assert systems.free_scores(rows)["model"].tolist() == pytest.approx([20, 0, 0], abs=1e-9)


def test_peers_are_scaled_by_the_past_only_and_ahead_keep_the_ratio_of_the_issue():
    time_s = np.arange(60, 40_000, 60)
    observed = np.where(time_s < 18_000, 2.0, 4.0)
    rows = rows_at(time_s, density=observed, model=1.1 * observed, msis=1.0)
    ratio = systems.peer_ratio(rows, "msis", np.array([60, 18_000, 20_700, 23_400]))
    assert ratio.tolist() == pytest.approx([1, 2, 3, 4])
    assert systems.now_scores(rows, rows, 30_000).to_dict() == pytest.approx(
        {"model": 10, "msis": 0}
    )
    ahead = rows[time_s >= 18_000].assign(issue_s=17_970.0)
    assert systems.hindcast_scores(ahead, rows).to_dict() == pytest.approx(
        {"model": 10, "msis": 50}
    )


def test_the_seasons_are_told_from_height_and_flux():
    random, time_s = np.random.default_rng(0), 86_400.0 * np.arange(0, 730, 2)
    lon, lat, alt_km, flux = random.uniform([0, -80, 350, 70], [360, 80, 450, 200], (365, 4)).T
    points = rows_at(time_s, satellite="a", lon=lon, lat=lat, alt_km=alt_km)
    angle = 2 * np.pi * points.time.dt.day_of_year / YEAR_DAYS
    points["model"] = flux**2 * np.exp(-alt_km / 50)
    waves = 0.1 * np.cos(angle - 0.5) + 0.2 * np.cos(2 * (angle - np.pi / 2))
    points["density"] = points.model * np.exp(waves)
    drivers = SimpleNamespace(msis_indices=lambda _: (flux, flux, np.full((365, 7), 5.0)))
    fit = season_fit(points, ["model"], drivers)
    found = fit["observed"][["annual", "annual_day", "semiannual", "semiannual_day"]]
    assert found.tolist() == pytest.approx([0.1, 29.07, 0.2, 91.31], rel=1e-3)
    assert fit["model"][["annual", "semiannual"]].max() < 1e-6
