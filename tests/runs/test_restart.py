import resource
import shutil
import sys

import h5py
import pytest
from runs.support import SCRIPTS, command, differences, read, run

from rcaise_gitm.errors import InputError
from rcaise_gitm.output.checkpoint import Checkpoint
from rcaise_gitm.output.folder import RunFolder
from rcaise_gitm.runs.restart import changed_keys, with_stored_defaults
from rcaise_gitm.runs.settings import load_settings


@pytest.fixture
def copy(smoke, tmp_path):
    return shutil.copytree(smoke, tmp_path / "copy")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: path.read_bytes() for path in files}


def test_stopping_and_extending_at_odd_minutes_changes_nothing(smoke, tmp_path):
    stopped = run(tmp_path, "time.wall_limit_s=0.001", resume=True)
    assert not stopped.complete
    assert stopped.summary["timing"]["model_s"] == 60
    assert run(tmp_path, "time.end=2002-11-21T01:07:00Z", resume=True).complete
    assert read(tmp_path, "fields.nc").sizes["time"] == 3
    for _ in range(2):  # the second finds nothing left to do
        assert run(tmp_path, resume=True).summary["timing"]["model_s"] == 10_800
        assert differences(smoke, tmp_path) == []


@pytest.mark.parametrize("damage", ["cut", "bit", "structure", "gone"])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(smoke, copy, damage):
    path = copy / "checkpoint.h5"
    content = bytearray(path.read_bytes())
    with h5py.File(path) as file:
        inside = next(iter(file["model"].values())).id.get_offset() + 100
    if damage == "gone":
        path.unlink()
    elif damage == "cut":
        path.write_bytes(content[: len(content) // 2])
    else:
        content[inside if damage == "bit" else 100] ^= 1
        path.write_bytes(content)
    run(copy, resume=True)
    assert "Resuming from 2002-11-21T02:00:00Z" in (copy / "run.log").read_text()
    assert differences(smoke, copy) == []


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("grid.lon=12", "grid.lon was 8 and is now 12"),
        ("physics.photoelectron_heating=false", "physics.photoelectron_heating"),
        ("estimator.markov=1", "estimator.markov"),
        ("satellite.grace.role=assimilate", "satellite.1.role"),
        ("time.end=2002-11-21T01:00:00Z", "time.end is before the checkpoint"),
    ],
)
def test_resuming_as_another_run_is_refused(copy, override, words):
    before = contents(copy)
    with pytest.raises(InputError, match=words):
        run(copy, override, resume=True)
    assert contents(copy) == before


def test_results_are_not_restarted_for_want_of_a_checkpoint(copy):
    with h5py.File(copy / "checkpoint.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="newer format"):
        run(copy, resume=True)
    for path in copy.glob("*.h5"):
        path.write_bytes(b"")
    with pytest.raises(InputError, match="every checkpoint"):
        run(copy, resume=True)
    for path in copy.glob("*.h5"):
        path.unlink()
    with pytest.raises(InputError, match="no checkpoint"):
        run(copy, resume=True)
    assert read(copy, "drivers.nc").sizes["time"] == 180


def test_a_result_file_saved_by_another_program_is_not_appended_to(copy):
    read(copy, "drivers.nc").to_netcdf(copy / "drivers.nc")
    with pytest.raises(InputError, match=r"drivers\.nc is missing, cut short or edited"):
        run(copy, "time.end=2002-11-21T04:00:00Z", resume=True)


def test_overwrite_is_needed_and_removes_only_the_runs_own_files(copy):
    mine = [copy / "notes.txt", copy / "tracks" / "mine.nc"]
    mine[0].write_text("mine")
    shutil.copy(copy / "tracks" / "grace.nc", mine[1])
    before = contents(copy)
    with pytest.raises(InputError, match="--overwrite"):
        run(copy)
    with pytest.raises(InputError, match=r"mine\.nc was not written by rcaise-gitm"):
        run(copy, "satellite.grace.name=mine", overwrite=True)
    assert contents(copy) == before
    run(copy, "satellite.grace.name=other", "time.end=2002-11-21T00:05:00Z", overwrite=True)
    assert {path.name for path in (copy / "tracks").iterdir()} == {
        "champ.nc",
        "other.nc",
        "mine.nc",
    }
    assert all(path.read_bytes() == before[path] for path in mine)


def test_two_runs_cannot_share_a_folder(copy):
    held = RunFolder(copy)
    with pytest.raises(InputError, match="another run is using"):
        run(copy, overwrite=True)
    held.release()


@pytest.mark.slow
def test_a_write_that_fails_loses_nothing(smoke, tmp_path):
    # Room for a checkpoint, but not for all of fields.nc.
    limit = (smoke / "checkpoint.h5").stat().st_size + 10_000
    often = "output.fields_every_s=120"
    out, unbroken = tmp_path / "out", run(tmp_path / "unbroken", often).folder
    done = command(
        *("run", "smoke", "--out", out, "--set", often),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode == 1
    assert done.stderr == f"rcaise-gitm: error: cannot write {out}/fields.nc: File too large\n"
    assert read(out, "fields.nc").temperature.min() > 0  # no half-written record shows
    assert differences(unbroken, run(out, often, resume=True).folder) == []


@pytest.mark.slow
def test_killed_runs_resume_to_the_same_result(smoke):
    short = "--set=time.end=2002-11-21T01:30:00Z"
    done = command(SCRIPTS / "restart_trial.py", "--kills=2", short, start=[sys.executable])
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(" died") == 2


def test_a_run_resumes_from_a_bundled_config_that_has_been_retuned():
    first = load_settings("champ-2002-paper", ["estimator.order=100", "estimator.error_window=120"])
    stored = Checkpoint(first.start_s, {"settings": first.model_dump(mode="json")}, {})

    def changes(*overrides):
        now = with_stored_defaults(load_settings("champ-2002-paper", overrides), stored)
        return changed_keys(first, now, stored.time_s)

    assert changes() == ""
    assert changes("estimator.order=50") == "estimator.order was 100 and is now 50"
