"""`rcaise-gitm verify scoreboard` on a small made-up data folder."""

import os
import re
import signal
import threading
import time
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from runs.support import PATIENCE_S, differences, read, run, write_indices

from rcaise_gitm.cli import main
from rcaise_gitm.errors import InputError
from rcaise_gitm.orbits.circular import circular_orbit
from rcaise_gitm.verification.experiments import automatic, eakf
from rcaise_gitm.verification.experiments.jobs import finished
from rcaise_gitm.verification.scoreboard.running import Runner

SMALL = ["--grid=8x6x30", "--step=1200", "--set=time.spin_up_days=0", "--set=estimator.method=pi"]


def write(path, start, days, every_s=300, column="density"):
    """NRLMSISE-00 is made 1.5 times too dense, and JB2008 too thin by a fifth."""
    start_s = pd.Timestamp(start, tz="UTC").timestamp()
    orbit = circular_orbit(start_s, start_s + days * 86_400, 400.0, 87.0, 8.0, every_s=every_s)
    rows = {"time": pd.to_datetime(orbit.time_s, unit="s"), "lon": orbit.lon_deg}
    rows |= {"lat": orbit.lat_deg, "alt_km": 400, column: 3e-12, "msis": 4.5e-12, "jb2008": 2.4e-12}
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(path, index=False)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data") / "cycle"
    write(folder / "points" / "champ.csv", "2002-03-01", 2, every_s=3600)
    write(folder / "storms" / "champ_2002-03-05.csv.gz", "2002-03-05", 2)
    write(folder / "storms" / "champ_2002-03-09.csv.gz", "2002-03-09", 2)
    means = folder / "orbit-means" / "swarm_a_2002-03.csv"
    write(means, "2002-03-12", 3.25, column="density_orbit_mean")
    write_indices(folder.parent / "SW-All.csv", "2002-02-20", [130] * 30)
    return folder


def score(data, out, *words):
    return main(["verify", "scoreboard", str(data), f"--out={out}", *SMALL, *words])


def cells(table, label):
    (line,) = re.findall(rf"^\| {re.escape(label)}.*", table, re.MULTILINE)
    return [cell.strip() for cell in line.split("|")[2:-1]]


@pytest.mark.slow
def test_every_training_part_is_scored_beside_its_peers(data, tmp_path, monkeypatch):
    def run_here(self, case, settings, folder):  # a process takes longer to start than these
        run(folder, config=settings)

    def save(figure, path, **options):
        drawn[path.stem] = [line.get_label() for line in figure.axes[0].lines]
        savefig(figure, path, **options)

    drawn, savefig = {}, Figure.savefig
    monkeypatch.setattr(Figure, "savefig", save)
    monkeypatch.setattr(Runner, "_run_one", run_here)
    assert score(data, tmp_path, "--workers=1") == 0
    table = (tmp_path / "training.md").read_text("utf-8")
    (year,) = (tmp_path / "years").iterdir()
    error = np.log(read(year, "tracks/champ.nc").density_model.values / 3e-12)
    model = f"{np.sqrt(np.mean(error**2)):.3f}"
    assert itemgetter(0, 1, 3)(cells(table, "Points (49), RMS ")) == (model, "0.405", "0.223")
    assert cells(table, "Points (49), RMS; peers calibrated")[:2] == [model, "0.000"]
    storms = "Free storms (1), median raw orbit error, %"
    assert cells(table, f"{storms} ")[1:4:2] == ["50.0", "20.0"]
    assert cells(table, f"{storms}; peers calibrated")[1:4:2] == ["0.0", "0.0"]
    for part in ("Steered, nowcast (1)", "Steered, hindcast (1)", "Months (1)"):
        model, *peers, _ = cells(table, part)
        assert float(model) > 0
        assert peers == ["0.0", "–", "0.0"]  # a constant factor is scaled away
    assert "2002-03-09" not in table
    assert not list(tmp_path.glob("*/*2002-03-09*"))
    pictures = {path.stem.removeprefix("training-") for path in tmp_path.glob("*.png")}
    assert pictures == {"years", "storms", "steered", "hindcasts", "months"}
    assert drawn["training-hindcasts"] == ["Observed", "Model", "NRLMSISE-00", "JB2008"]


@pytest.mark.slow
def test_a_stopped_scoreboard_goes_on_and_keeps_what_is_finished(data, tmp_path, capsys):
    def stop_once_it_runs():
        deadline = time.monotonic() + PATIENCE_S
        while not list(tmp_path.glob("*/*/checkpoint.h5")) and time.monotonic() < deadline:
            time.sleep(0.005)
        os.kill(os.getpid(), signal.SIGTERM)

    words = ("--parts", "storms", "--validation")
    threading.Thread(target=stop_once_it_runs, daemon=True).start()
    assert score(data, tmp_path, *words) == 3
    assert score(data, tmp_path, *words, "--no-run") == 3
    assert "Not finished, so left out: storms/champ_2002-03-09" in capsys.readouterr().out

    assert score(data, tmp_path, *words) == 0
    (folder,) = tmp_path.glob("storms/*/")
    assert "Resuming from" in (folder / "run.log").read_text()
    assert differences(folder, run(tmp_path / "whole", config=folder / "config.toml").folder) == []
    assert score(data, tmp_path, *words, "--set=estimator.method=rcaise") == 0
    assert "1 cases are kept, and 0 are to run" in capsys.readouterr().err
    assert score(data, tmp_path, *words, "--no-run", "--set=drivers.kp=3") == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--parts", "years", "--validation"], "too few cases for any to be kept for validation"),
        (["--parts", "pair", "--validation"], "pair has no track"),
        (["--parts", "pair"], "it needs --validation"),
        (["--parts", "years", "--set=grid.lonn=8"], "grid.lonn"),
    ],
)
def test_bad_input_is_one_line_and_runs_nothing(data, tmp_path, capsys, words, message):
    assert score(data, tmp_path / "out", *words) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("model absent", "no case is called 'absent'; there are climate"),
        ("automatic absent", "there are twin-100-80"),
        ("eakf absent", "there are subsolar"),
        ("fit-physics absent", "points has no track"),
        ("fit-physics absent --start absent.json", "cannot read absent.json"),
        ("fit-physics absent --start far.json", "euv_scale = 0, outside its range"),
        ("fit-estimator absent", "storms has no track"),
    ],
)
def test_the_other_commands_name_what_is_wrong(tmp_path, capsys, monkeypatch, words, message):
    monkeypatch.setenv("RCAISE_GITM_DATA", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "far.json").write_text('{"euv_scale": 0}')
    assert main(["verify", *words.split(), f"--out={tmp_path / 'out'}"]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("words", ["fit-physics a --reach -1", "fit-estimator a --factor 0"])
def test_a_fit_refuses_a_step_that_it_cannot_take(capsys, words):
    with pytest.raises(SystemExit):
        main(["verify", *words.split()])
    assert "needs a number above" in capsys.readouterr().err


@pytest.mark.slow
def test_an_experiment_is_kept_only_for_the_same_settings(tmp_path):
    short = "time.end=2002-11-21T00:05", "output.report=false"
    first = finished("smoke", tmp_path / "case", 1, *short)
    assert finished("smoke", tmp_path / "case", 1, *short) == first
    with pytest.raises(InputError, match="was run with other settings"):
        finished("smoke", tmp_path / "case", 1, *short, "drivers.kp=5")


def test_the_manual_lists_every_experiment():
    page = (Path(__file__).parents[2] / "docs" / "verify.md").read_text()
    assert [name for name in (*automatic.CASES, *eakf.CASES) if f"`{name}`" not in page] == []
