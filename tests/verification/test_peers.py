"""The peers that the scoreboard works out, against figures that were computed apart from it."""

import sys

import numpy as np
import pandas as pd
import pytest
from runs.support import write_indices

from rcaise_gitm.verification.peers import Peers
from rcaise_gitm.verification.scoreboard import systems
from rcaise_gitm.verification.scoreboard.board import peer_factors
from rcaise_gitm.verification.scoreboard.cases import years

NOON_S = pd.Timestamp("2002-03-10T12:00Z").timestamp()


def at(days):
    time_s = NOON_S + 86_400.0 * np.array(days)
    return pd.DataFrame({"time_s": time_s, "lon": 30.0, "lat": 10.0, "alt_km": 400.0})


@pytest.fixture
def indices(tmp_path, monkeypatch):
    """S10 is higher on 12 March alone, and DTC through 16 March."""
    monkeypatch.setenv("RCAISE_GITM_CACHE", str(tmp_path))
    monkeypatch.delenv("RCAISE_GITM_DATA", raising=False)
    write_indices(tmp_path / "SW-All.csv", "2002-02-20", [130] * 60)
    solar = ["# YYYY DDD JulianDay F10 F81c S10 S81c M10 M81c Y10 Y81c Ssrc"]
    storm = []
    for day in range(60, 80):
        solar.append(f"2002 {day} 0.0 130 130 {180 if day == 71 else 130} {'130 ' * 5}1111")
        storm.append(f"DTC 2002 {day}" + f" {200 * (day == 75)}" * 24)
    (tmp_path / "SOLFSMY.TXT").write_text("\n".join(solar))
    (tmp_path / "DTCFILE.TXT").write_text("\n".join(storm))
    return tmp_path


@pytest.mark.slow
def test_the_real_points_have_the_known_errors_and_scales(shared_data):
    cases, peers = years(shared_data / "cycle"), Peers(["SW-All.csv"], shared_data)
    points = pd.concat([case.rows() for case in cases], ignore_index=True)
    scores = systems.point_scores(peers.added_to(points[points.density > 0]))
    assert scores["count"].tolist() == [4328, 289, 32]
    found = scores.drop(columns="count").T.assign(factor=peer_factors(cases, peers))
    assert found.loc["jb2008"].tolist() == pytest.approx([0.295, 0.181, 0.147, 0.894], abs=1e-3)
    # Those had CelesTrak's 81-day mean, which keeps radio bursts, and so makes MSIS 0.7% denser.
    assert found.loc["msis"].tolist() == pytest.approx([0.418, 0.348, 0.305, 0.744], abs=7e-3)
    assert found.loc["msis21"].tolist() == pytest.approx([0.345, 0.258, 0.210, 0.835], abs=7e-3)


def test_jb2008_follows_each_index_with_its_lag(indices):
    density = Peers(["SW-All.csv"], indices).added_to(at(range(8))).jb2008
    assert np.flatnonzero(density > 1.2 * density.median()).tolist() == [3, 6]


def test_a_peer_is_left_out_where_its_indices_end(indices):
    peers = Peers(["SW-All.csv"], indices)
    assert peers.added_to(at([0, 20])).jb2008.isna().tolist() == [False, True]
    assert "where it lacks a value" in peers.notes["jb2008"]


@pytest.mark.parametrize("fault", ["data fetch DTCFILE.TXT", "rcaise-gitm[peers]", "layout"])
def test_without_jb2008_the_others_are_scored_and_the_cause_is_named(indices, monkeypatch, fault):
    if "DTCFILE" in fault:
        (indices / "DTCFILE.TXT").unlink()
    elif "peers" in fault:
        monkeypatch.setitem(sys.modules, "pyatmos.jb2008.JB2008_subfunc", None)
    else:
        (indices / "SOLFSMY.TXT").write_text("<html>Moved</html>")
    peers = Peers(["SW-All.csv"], indices)
    assert list(peers.added_to(at([0])))[-2:] == ["msis", "msis21"]
    assert fault in peers.notes["jb2008"]
