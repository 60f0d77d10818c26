"""Names that are not text in the locale, as on a cluster with old Latin-1 folders."""

import os

import pytest
from runs.support import command, run, write_track

from rcaise_gitm.errors import InputError
from rcaise_gitm.output.reading import read_table

LATIN_1 = os.fsdecode(b"caf\xe9")
ASCII = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def test_a_run_in_such_a_folder_is_scored(tmp_path, smoke):
    folder = tmp_path / LATIN_1
    assert run(folder).summary["satellites"]["champ"]["model"]["orbit_error"] > 0
    expected = read_table(smoke / "drivers.nc")["f107"]
    assert (read_table(folder / "drivers.nc")["f107"] == expected).all()
    (folder / "drivers.nc").write_text("damaged")
    with pytest.raises(InputError, match="cannot read"):
        read_table(folder / "drivers.nc")


def test_such_an_input_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    (tmp_path / LATIN_1).mkdir()
    monkeypatch.chdir(tmp_path / LATIN_1)
    write_track(tmp_path / LATIN_1 / "a.csv", ["2002-11-21T00:01:00"], [4e-12])
    config = {
        "time": {"start": "2002-11-21", "end": "2002-11-22"},
        "drivers": {"f107": 150, "kp": 2},
        "satellite": [{"name": "a", "file": "a.csv"}],
    }
    with pytest.raises(InputError, match="not UTF-8"):
        run(tmp_path / "out", config=config)
    assert not (tmp_path / "out").exists()


def test_a_satellite_that_cannot_name_its_file_is_refused():
    done = command("check", "smoke", r'--set=satellite.champ.name="Zo\u00eb"', env=ASCII)
    assert done.returncode == 2
    assert "cannot be a file name in this locale" in done.stderr
