"""`rcaise_gitm.Model` against the command line's run."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import xarray
from runs.support import run

from rcaise_gitm import Model, open_run
from rcaise_gitm.cli import main
from rcaise_gitm.errors import InputError

START = datetime(2002, 11, 21, 2, 30, tzinfo=UTC)  # Kp changes at three
CONFIG = """
[time]
start = 2002-11-21T02:30:00Z
end = 2002-11-21T03:30:00Z
[grid]
lon = 8
lat = 6
alt = 30
[drivers]
"""
CONSTANTS, FILES = "f107 = 150\nkp = 2", "files = ['indices.csv']"


def write_config(folder, drivers, brief=True):
    """With files the model spins up, which by default takes longer than all the rest."""
    rows = ["DATE," + ",".join(f"KP{i}" for i in range(1, 9)) + ",F10.7_OBS,F10.7_DATA_TYPE"]
    for day in range(-60, 60):
        flux = 150 + 40 * math.sin(day)
        rows.append(f"{START + timedelta(day):%F},10,50,20,30,10,20,40,20,{flux:.1f},OBS")
    (folder / "indices.csv").write_text("\n".join(rows) + "\n")
    spin_up = "spin_up_days = 1\n" * (brief and drivers == FILES)
    (folder / "my.toml").write_text(CONFIG.replace("[grid]", f"{spin_up}[grid]") + drivers)
    return folder / "my.toml"


def stepped(config, *lengths, overrides=(), **drivers):
    model = Model.from_config(config, overrides)
    for length in lengths:
        model.advance(length, **drivers)
    return model.to_xarray()


def last_fields(result):
    fields = result.fields.isel(time=-1).load()
    fields.attrs = {}
    return fields


@pytest.mark.slow
@pytest.mark.parametrize("drivers", [CONSTANTS, FILES])
def test_it_equals_the_command_lines_run_however_minutes_are_split(tmp_path, drivers, no_report):
    config = write_config(tmp_path, drivers)
    assert main(["run", str(config), "--out", str(tmp_path / "out")]) == 0
    stored = last_fields(open_run(tmp_path / "out"))
    splits = [np.int64(420), 0, timedelta(minutes=1), np.timedelta64(31, "m"), 1260.0]
    for lengths in ([3600], splits):
        dataset = stepped(config, *lengths)
        xarray.testing.assert_equal(dataset, stored)
    assert dataset.density.attrs == stored.density.attrs


@pytest.mark.slow
@pytest.mark.parametrize("drivers", [CONSTANTS, FILES])
def test_past_the_end_it_equals_a_longer_run(tmp_path, drivers):
    config = write_config(tmp_path, drivers, brief=False)
    stored = last_fields(run(tmp_path / "out", config=config))
    short = ["time.end=2002-11-21T02:43:00Z"]
    xarray.testing.assert_equal(stepped(config, 600, 1200, 1800, overrides=short), stored)


@pytest.mark.slow
def test_beyond_its_files_it_refuses_and_can_go_on(tmp_path):
    config = write_config(tmp_path, FILES)
    model = Model.from_config(config)
    with pytest.raises(InputError, match="2003"):
        model.advance(timedelta(days=100))
    assert model.time == START
    model.advance(600)
    xarray.testing.assert_equal(model.to_xarray(), stepped(config, 600))


def test_a_keyword_acts_as_the_same_constant_in_the_config(tmp_path):
    config, cold = write_config(tmp_path, FILES), ["time.spin_up_days=0"]
    by_keyword = stepped(config, 600, 1200, overrides=cold, kp=np.float32(6))
    by_config = stepped(config, 1800, overrides=[*cold, "drivers.kp=6"])
    xarray.testing.assert_equal(by_keyword, by_config)
    assert not by_keyword.equals(stepped(config, 1800, overrides=cold))


def test_a_keyword_lasts_for_one_call(tmp_path):
    config = write_config(tmp_path, CONSTANTS)
    models = [Model.from_config(config) for _ in range(2)]
    for model, afterwards in zip(models, ({}, {"f107": 150, "kp": 2}), strict=True):
        model.advance(600, f107=250, kp=4)
        model.advance(600, **afterwards)
    xarray.testing.assert_equal(*(model.to_xarray() for model in models))
    assert models[0].field("temperature").mean() > stepped(config, 1200).temperature.mean() + 1


@pytest.mark.parametrize(
    ("seconds", "drivers", "message"),
    [
        (-60, {}, "only steps forward"),
        (math.nan, {}, "only steps forward"),
        ("1h", {}, "not a length of time"),
        (60, {"flux": 100}, "no driver is called 'flux'"),
        (60, {"kp": 10}, "kp must be from 0 to 9"),
        (60, {"f107": "150"}, "one finite number"),
    ],
)
def test_a_bad_call_is_refused_and_changes_nothing(seconds, drivers, message):
    model = Model.from_config("smoke")
    before = model.to_xarray()
    with pytest.raises(InputError, match=message):
        model.advance(seconds, **drivers)
    xarray.testing.assert_identical(model.to_xarray(), before)


@pytest.mark.slow
def test_looking_at_it_changes_nothing(tmp_path):
    config = write_config(tmp_path, FILES)
    model = Model.from_config(config)
    model.advance(420)
    now = model.to_xarray(["joule_heating", "tec"])
    assert now.tec.dims == ("lat", "lon")
    cell = now.density.isel(alt=20, lat=2)
    assert model.density(cell.lon, cell.lat, cell.alt) == pytest.approx(cell.values, 1e-5, 0)
    with pytest.raises(InputError, match="the nearest is temperature"):
        model.field("temprature")
    model.advance(480)
    xarray.testing.assert_equal(model.to_xarray(), stepped(config, 900))
