"""The log, `check`, the summary and the report say what a run did."""

import pytest
from runs.support import run, write_indices, write_track

from rcaise_gitm import load_settings
from rcaise_gitm.runs.check import describe_run
from rcaise_gitm.scoring.compare import compare_runs

PERIOD = {"start": "2002-11-21T00:00:00Z", "end": "2002-11-21T00:40:00Z", "spin_up_days": 0}
SMALL = {"time": PERIOD, "grid": {"lon": 8, "lat": 6, "alt": 25}}


def test_a_missing_speed_is_said_to_be_assumed(tmp_path):
    (tmp_path / "wind.csv").write_text("time,by,bz\n2002-11-21T00:00,0,-9\n2002-11-21T01:00,0,-9\n")
    files = [write_indices(tmp_path / "a.csv", "2002-11-19", [150] * 5), tmp_path / "wind.csv"]
    config = SMALL | {"drivers": {"files": files}}
    said = (
        "Convection follows the solar wind, with a speed of 450 km/s assumed, for 100% of the run"
    )
    assert said in run(tmp_path / "out", config=config).summary["notes"]
    assert f"Note: {said}" in describe_run(load_settings(config), 1)
    lines = describe_run(load_settings(config, ["drivers.kp=3"]), 1)
    assert not any("Convection follows" in line for line in lines)


@pytest.mark.slow
def test_a_run_is_called_assimilated_only_if_an_observation_was_used(tmp_path):
    track = write_track(tmp_path / "a.csv", ["2002-11-21T00:05", "2002-11-21T00:06"], [4e-12] * 2)
    config = SMALL | {
        "drivers": {"f107": 150, "kp": 2},
        "satellite": [{"name": "a", "file": track}],
    }
    for hours, used, label in ((0.5, 0, "Free run"), (0, 2, "PI")):
        chosen = (
            "estimator.method=pi",
            f"estimator.start_after_h={hours}",
            "scores.start=2002-11-21",
        )
        result = run(tmp_path / label, *chosen, config=config)
        assert result.summary["satellites"]["a"]["used"] == used
        assert f"| {label} " in compare_runs([result.folder], tmp_path / "compared").replace(
            "a  ", ""
        )
        assert result.summary["assimilated"] == bool(used)


def test_check_warns_of_what_would_stop_a_run(smoke):
    huge = ["grid.lon=1440", "grid.lat=720", "grid.alt=200", "time.end=2003-11-21"]
    warnings = [
        line for line in describe_run(load_settings("smoke", huge), 1, smoke) if "Warning" in line
    ]
    assert any("already holds a run" in line for line in warnings)
    assert any("the disk has" in line for line in warnings)
