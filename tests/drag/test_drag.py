"""`drag`, against a numerical propagator that is given the same air."""

import brahe
import numpy as np
import pandas as pd
import pytest
from drag.made_up import DAY_S, START_S, element_set, write_tle
from runs.support import run

import rcaise_gitm
from rcaise_gitm.atmosphere.stored import StoredAtmosphere
from rcaise_gitm.cli import main
from rcaise_gitm.errors import InputError
from rcaise_gitm.orbits.propagator import propagator


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    config = {
        "time": {"start": "2020-03-01", "end": "2020-03-02", "step_s": 600},
        "grid": {"lon": 8, "lat": 6, "alt": 25},
        "drivers": {"f107": 150, "kp": 4},
    }
    return run(tmp_path_factory.mktemp("day"), config=config).folder


@pytest.mark.slow
def test_the_drift_is_the_propagators(day, tmp_path):
    path = write_tle(tmp_path / "a.tle", [element_set(motion=15.75, bstar=3e-3)])
    found = rcaise_gitm.drag_along(day, path, 0.02, hours=12)
    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    start, ends = brahe.Epoch.from_unix_timestamp(START_S), []
    state = brahe.SGPPropagator.from_tle(*path.read_text().splitlines(), 60.0).state_gcrf(start)
    with StoredAtmosphere(day) as air:
        for ballistic in (0.0, 0.02):
            flight = propagator(air, START_S, state, ballistic)
            flight.propagate_to(start + DAY_S / 2)
            ends.append(flight.current_state())
    ahead_m = (ends[1] - ends[0])[:3] @ ends[0][3:] / np.linalg.norm(ends[0][3:])
    assert ahead_m > 5e3
    assert found.drift[-1] == pytest.approx(ahead_m, rel=0.02)


def test_positions_alone_give_the_same_drag_as_their_element_set(day, tmp_path):
    path = write_tle(tmp_path / "a.tle", [element_set(bstar=0.0)])
    found = rcaise_gitm.drag_along(day, path, 0.001)
    found[["lon", "lat", "alt"]].to_dataframe().iloc[::4].to_csv(tmp_path / "a.csv")
    traced = rcaise_gitm.drag_along(day, tmp_path / "a.csv", 0.001)
    for name in ("drag", "height_loss", "drift_sd", "drift_msis"):
        np.testing.assert_allclose(traced[name], found[name], rtol=0.005)
    with pytest.raises(InputError, match="--ballistic"):
        rcaise_gitm.drag_along(day, tmp_path / "a.csv")


def test_the_command_writes_a_table_and_a_plot_and_keeps_them(day, tmp_path, capsys):
    words = ["drag", str(day), str(write_tle(tmp_path / "a", [element_set()])), f"--out={tmp_path}"]
    assert main(words) == 0
    assert "0.00127 m²/kg, is from B*" in capsys.readouterr().out
    last = pd.read_csv(tmp_path / "drag.csv").iloc[-1]
    assert last.time == "2020-03-02T00:00:00Z"
    assert 0.05 < last.height_loss_sd_m / last.height_loss_m < 0.3
    assert 0.5 < last.drift_msis_m / last.drift_m < 2
    assert (tmp_path / "drag.png").read_bytes().startswith(b"\x89PNG")
    assert main(words) == 2
    assert main([*words, "--overwrite", "--hours=30"]) == 2
    assert "within the run" in capsys.readouterr().err
