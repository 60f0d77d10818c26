import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import filelock
import pytest
import xarray
from runs.support import ENDLESS, NO_REPORT, PATIENCE_S, command, differences, run, wait_for_fields

from rcaise_gitm.output.records import count_records
from rcaise_gitm.parallel.launch import mpi_environment


def with_fault(mpirun, fault, out):
    start = [mpirun, "-n", "3", sys.executable, str(Path(__file__).with_name("faulty_run.py"))]
    return command(
        fault, "run", "smoke", "--out", out, ENDLESS, start=start, env=mpi_environment(3)
    )


@pytest.mark.slow
def test_four_ranks_give_the_numbers_of_one(mpirun, smoke, tmp_path):
    done = command("run", "smoke", "--ranks", 4, NO_REPORT, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "4 ranks as 2 x 2 blocks" in done.stdout
    assert "\x1b" not in done.stdout
    assert differences(smoke, tmp_path / "out" / "smoke") == []


@pytest.mark.slow
def test_a_run_moves_between_rank_counts(mpirun, smoke, tmp_path):
    run(tmp_path, "time.end=2002-11-21T01:07:00Z")
    done = command(
        "run", "smoke", "--out", tmp_path, "--ranks=3", "--resume", "--set=time.wall_limit_s=0.001"
    )
    assert (done.returncode, done.stderr) == (3, "")
    assert "Stopped by time.wall_limit_s at 2002-11-21T01:08:00Z" in done.stdout
    assert differences(smoke, run(tmp_path, resume=True).folder) == []


@pytest.mark.slow
@pytest.mark.parametrize(("name", "ranks"), [("SIGTERM", 2), ("SIGINT", 2), ("SIGUSR1", 1)])
def test_a_signal_checkpoints_and_exits_with_3(mpirun, background, tmp_path, name, ranks):
    out = tmp_path / "out"
    job = background("run", "smoke", "--out", out, "--ranks", ranks, ENDLESS, process_group=0)
    wait_for_fields(job, out)
    os.killpg(job.pid, signal.Signals[name])  # as a terminal sends Ctrl-C
    shown, errors = job.communicate(timeout=PATIENCE_S)
    assert (job.returncode, errors) == (3, "")
    end = "time.end=" + re.search(rf"Stopped by {name} at (\S+Z)", shown)[1]
    assert (
        differences(run(tmp_path / "unbroken", end).folder, run(out, end, resume=True).folder) == []
    )


@pytest.mark.slow
def test_a_signal_to_any_one_rank_stops_the_run(mpirun, tmp_path):
    assert with_fault(mpirun, "SIGUSR1", tmp_path).returncode == 3
    assert json.loads((tmp_path / "summary.json").read_text())["status"] == "stopped"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("nan", r"\d km.*2002-11-21|2002-11-21.*\d km"),
        ("exception", "rank 2 failed at model time 2002-11-21T00:10:00Z: ZeroDivisionError"),
    ],
)
def test_a_failure_on_one_rank_ends_the_job_with_one_message(mpirun, tmp_path, fault, words):
    done = with_fault(mpirun, fault, tmp_path)
    assert done.returncode == 1
    (message,) = re.findall("rcaise-gitm: error: .*", done.stderr)
    assert re.search(words, message)


@pytest.mark.slow
def test_a_killed_rank_ends_the_job(mpirun, tmp_path):
    assert with_fault(mpirun, "SIGKILL", tmp_path).returncode not in (0, 2, 3)
    assert count_records(tmp_path / "fields.nc") == 1


@pytest.mark.slow
def test_ranks_do_not_outlive_a_killed_launcher(mpirun, background, tmp_path):
    job = background("run", "smoke", "--out", tmp_path, "--ranks=2", ENDLESS)
    wait_for_fields(job, tmp_path)
    job.kill()
    job.communicate(timeout=60)  # the ranks share its output, which ends when they all do
    with filelock.FileLock(tmp_path / ".rcaise-gitm.lock", timeout=0):
        assert not (tmp_path / "summary.json").exists()


@pytest.mark.slow
def test_an_unwritable_folder_is_one_message(mpirun, tmp_path):
    (tmp_path / "file").touch()  # permissions would not stop root
    done = command("run", "smoke", "--ranks=2", "--out", tmp_path / "file" / "out")
    assert done.returncode == 2
    assert re.fullmatch("rcaise-gitm: error: cannot write to .*: Not a directory\n", done.stderr)


@pytest.mark.slow
def test_a_terminal_gets_the_live_display_and_readers_do_no_harm(mpirun, background, tmp_path):
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    arguments = ("run", "smoke", "--out", tmp_path, "--ranks=2", ENDLESS)
    job = background(*arguments, stdout=theirs, env=os.environ | {"TERM": "xterm"})
    wait_for_fields(job, tmp_path)
    names = ("fields.nc", "drivers.nc", "tracks/champ.nc")
    held = [xarray.open_dataset(tmp_path / name) for name in names]
    wait_for_fields(job, tmp_path, count_records(tmp_path / "fields.nc") + 2)
    assert held[0].temperature.min() > 0
    job.terminate()
    shown = b""
    while job.poll() is None:  # a full terminal would block the run
        with suppress(BlockingIOError):
            shown += os.read(ours, 1 << 16)
        with suppress(subprocess.TimeoutExpired):
            job.wait(0.1)
    assert job.returncode == 3
    assert b"\x1b[" in shown
    assert b"F10.7" in shown


@pytest.mark.slow
def test_without_an_mpi_library(smoke, tmp_path):
    none = os.environ | {"MPI4PY_LIBMPI": str(tmp_path / "absent.so")}
    brief = "--set=time.wall_limit_s=0.001"
    done = command("run", "smoke", "--ranks=4", "--out", tmp_path, brief, env=none)
    assert done.returncode == 3
    assert "No MPI found: running as one process" in done.stdout
    done = command("run", "smoke", cwd=tmp_path, env=none | {"PMI_SIZE": "4", "PMI_RANK": "0"})
    assert done.returncode == 2
    assert "several copies, but no MPI library" in done.stderr
