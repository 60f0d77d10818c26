import csv
import io
import shutil
from unittest import mock

import numpy as np
import pytest
from runs.support import read, write_track

import rcaise_gitm
from rcaise_gitm.cli import main
from rcaise_gitm.errors import InputError


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder; returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return call


@pytest.fixture
def no_data(tmp_path, monkeypatch):
    monkeypatch.delenv("RCAISE_GITM_DATA", raising=False)
    monkeypatch.setenv("RCAISE_GITM_CACHE", str(tmp_path / "cache"))


def test_init_writes_a_config_that_check_accepts(cli, tmp_path):
    cli("init")
    shown = cli("check", "config.toml", "--ranks", 4)
    for words in ("Kp: constant 2", "4,321 samples", "2 x 2 blocks", "Expected memory"):
        assert words in shown
    assert [path.name for path in tmp_path.iterdir()] == ["config.toml"]
    assert "--overwrite" in cli("init", "--from", "smoke", status=2)
    cli("init", "--from", "smoke", "--overwrite")
    assert "8 x 6 x 30" in cli("check", "config.toml")


def test_check_warns_of_a_track_above_the_model_and_of_idle_keys(cli):
    assert "Note:" not in cli("check", "smoke", "--set=estimator.markov=0.3")
    changes = ("satellite.grace.orbit.alt_km=750", "estimator.markov=0.3", "estimator.tuning=auto")
    shown = cli("check", "smoke", *(f"--set={change}" for change in changes))
    assert "grace: 181 of 181 samples are outside the model's 100 to 600 km" in shown
    assert "estimator.markov has no effect" in shown
    shown = cli(
        "check", "smoke", "--set=estimator.start_after_h=3", "--set=scores.start=2003-01-01"
    )
    assert "nothing is assimilated" in shown
    assert "nothing is scored" in shown


def test_impossible_requests(cli):
    assert "nearest bundled one is smoke" in cli("run", "smok", status=2)
    assert "cannot be cut into 49 blocks" in cli("run", "smoke", "--ranks", 49, status=2)
    assert "summary.json" in cli("report", ".", status=2)


def test_a_missing_file_names_the_command_that_gets_it(cli, no_data):
    assert "rcaise-gitm data fetch" in cli("check", "champ-2002-free", status=2)


def test_fetch_asks_only_for_what_is_missing(cli, no_data, tmp_path):
    (tmp_path / "SW-All.csv").touch()
    with mock.patch("rcaise_gitm.inputs.download.fetch_files") as fetch_files:
        cli("data", "fetch", "champ-2002-free", "omni2_2003.dat", "champ_2002.txt")
    names = ["omni2_2002.dat", "champ_2002.txt", "grace_2002.txt"]
    fetch_files.assert_called_once_with([*names, "omni2_2003.dat"])


@pytest.mark.slow
def test_report_and_compare(cli, smoke, tmp_path):
    copy = shutil.copytree(smoke, tmp_path / "second")
    (copy / "report.html").unlink()
    cli("report", copy)
    assert "champ" in (copy / "report.html").read_text()
    assert "second" in cli("compare", smoke, copy, "--out", "both")
    assert (tmp_path / "both" / "comparison.png").exists()


def test_sample_from_python_and_the_command_line(cli, smoke, tmp_path):
    cell = read(smoke, "fields.nc").isel(time=1, alt=20, lat=2, lon=3)
    point = {name: cell[name].values for name in ("time", "lon", "lat", "alt")}
    assert rcaise_gitm.sample(smoke, point)["density"] / cell.density.item() == pytest.approx(1)
    with pytest.raises(InputError, match="lack lat, alt"):
        rcaise_gitm.sample(smoke, {"time": 0, "lon": 0})

    times = ["2002-11-21T00:30:00", "2002-11-21T00:31:00"]
    points = write_track(tmp_path / "points.csv", times, [4e-12] * 2)
    rows = list(csv.DictReader(io.StringIO(cli("sample", smoke, points))))
    printed = [float(row["density_kg_m3"]) for row in rows]
    np.testing.assert_array_equal(printed, rcaise_gitm.sample(smoke, points)["density"])
    assert "--overwrite" in cli("sample", smoke, points, "--out", points, status=2)


def test_sample_reports_the_rows_that_it_drops(smoke, tmp_path, caplog):
    points = tmp_path / "points.csv"
    points.write_text("time,lon,lat,alt\n2002-11-21T00:30,1,2,400\n2002-11-21T00:31,1,,400\n")
    assert len(rcaise_gitm.sample(smoke, points)["density"]) == 1
    assert "dropped 1 rows" in caplog.text


def test_examples(cli, tmp_path):
    assert "lorenz" in cli("example", "--list")
    cli("example", "minimum-phase", "--out", "here")
    assert (tmp_path / "here" / "minimum-phase.png").exists()
