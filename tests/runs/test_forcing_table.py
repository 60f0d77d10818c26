"""Runs with the models of the `[forcing]` table."""

import shutil

import numpy as np
import pytest
from forcing import made_up
from runs.support import NO_REPORT, command, differences, read, run

import rcaise_gitm
from rcaise_gitm.cli import main
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.coefficients.hwm14 import read_hwm14
from rcaise_gitm.model.forcing.hwm14 import Hwm14

CONFIG = """
time = { start = 2002-11-21T00:00:00Z, end = 2002-11-21T01:00:00Z }
grid = { lon = 8, lat = 6, alt = 30 }
drivers = { f107 = 150, files = ["kp.csv", "imf.dat"] }

[forcing]
convection = "weimer"
aurora = "fuller-rowell-evans"
winds = "hwm14"
files = ["mine/*"]
"""


@pytest.fixture
def config(tmp_path, monkeypatch):
    """With one model's files listed, one's beside it, and one's in the usual subfolder."""
    monkeypatch.delenv("RCAISE_GITM_DATA", raising=False)
    monkeypatch.setattr("rcaise_gitm.inputs.paths.download_folder", lambda: tmp_path / "cache")
    for name in "mine", "coefficients":
        (tmp_path / name).mkdir()
    made_up.write_weimer(tmp_path / "mine")
    made_up.write_aurora(tmp_path)
    made_up.write_hwm(tmp_path / "coefficients")
    columns = ",".join(["DATE", *(f"KP{n}" for n in range(1, 9)), "F10.7_OBS", "F10.7_DATA_TYPE"])
    days = [f"2002-11-{day}{',30' * 8},150,OBS" for day in range(17, 24)]
    (tmp_path / "kp.csv").write_text("\n".join([columns, *days]))
    wind = [f"2002 11 21 {hour} 0 0 0 0 3 {-4 - hour} -500 0 0 6 1e5" for hour in range(3)]
    (tmp_path / "imf.dat").write_text("\n".join(["#START", *wind]))
    (tmp_path / "run.toml").write_text(CONFIG)
    return tmp_path / "run.toml"


def test_each_choice_reaches_the_model(config):
    def fields(*overrides):
        model = rcaise_gitm.Model.from_config(config, overrides)
        model.advance(600)
        return model.to_xarray(["ion_wind_east"])

    chosen = fields()
    assert not chosen.ion_wind_east.equals(fields("forcing.convection=two-cell").ion_wind_east)
    assert not chosen.electron_density.equals(fields("forcing.aurora=oval").electron_density)
    hwm = Hwm14(**read_hwm14(config.parent / "coefficients" / "hwm123114.bin", 100.0))
    lon, lat = np.meshgrid(chosen.lon, chosen.lat)
    east, north = hwm.over(lon.ravel(), lat.ravel())(chosen.time.astype("int64").item() / 1e9)
    np.testing.assert_allclose(chosen.wind_east[0].values.ravel(), east, atol=0.3)
    np.testing.assert_allclose(chosen.wind_north[0].values.ravel(), north, atol=0.3)


@pytest.mark.slow
def test_the_same_bits_after_a_resume_on_four_ranks(mpirun, config, tmp_path):
    whole = run(tmp_path / "whole", config=config).folder
    out = run(tmp_path / "parts", "time.end=2002-11-21T00:23:00Z", config=config).folder
    with pytest.raises(InputError, match=r"forcing\.winds was hwm14 and is now balanced"):
        run(out, "forcing.winds=balanced", config=config, resume=True)
    (tmp_path / "mine").rename(tmp_path / "moved")
    moved = "--set=forcing.files=moved/*"
    done = command("run", config, "--out", out, "--resume", "--ranks=4", moved, NO_REPORT)
    assert (done.returncode, done.stderr) == (0, "")
    # The first part ended with a record of its own.
    assert all(name.startswith("fields.nc") for name in differences(whole, out))
    assert read(whole, "fields.nc").isel(time=-1).equals(read(out, "fields.nc").isel(time=-1))


def test_check_names_the_files_and_a_missing_solar_wind(config, capsys):
    assert main(["check", str(config)]) == 0
    shown = capsys.readouterr().out
    assert "Forcing: weimer convection, fuller-rowell-evans aurora, hwm14 winds" in shown
    assert "SCHAtable.dat" in shown and "follows Kp" not in shown
    assert main(["check", str(config), "--set=drivers.kp=3"]) == 0
    assert "no solar wind field for 100% of the run" in capsys.readouterr().out


def test_missing_files_are_named_with_their_setting(config, tmp_path):
    (tmp_path / "mine" / "SCHAtable.dat").unlink()
    (tmp_path / "hpke.noaa").unlink()
    with pytest.raises(InputError) as refusal:
        run(tmp_path / "out", config=config)
    weimer, aurora = str(refusal.value).splitlines()
    assert weimer.startswith('forcing.convection = "weimer" needs SCHAtable.dat, not found in forc')
    assert "fetch" not in weimer and aurora.endswith("rcaise-gitm data fetch hpke.noaa")
    shutil.rmtree(tmp_path / "mine")
    with pytest.raises(InputError, match=r"forcing\.files: cannot find 'mine/\*'.*W05scEpot\.dat"):
        run(tmp_path / "out", config=config)


def test_fetch_takes_what_is_missing_but_never_weimers(config, tmp_path, monkeypatch, capsys):
    asked = []
    monkeypatch.setattr("rcaise_gitm.inputs.download.fetch_files", asked.extend)
    shutil.rmtree(tmp_path / "coefficients")
    assert main(["data", "fetch", str(config), "--set=forcing.files=[]"]) == 0
    assert asked == ["hwm123114.bin"]
    assert "Not ours to download: W05scEpot.dat" in capsys.readouterr().out
