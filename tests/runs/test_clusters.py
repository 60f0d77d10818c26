"""Locks where there is no flock, and shells under Slurm."""

import errno
import fcntl
import os
import subprocess
import sys

import filelock
import pytest
from runs.support import command

from rcaise_gitm import locking
from rcaise_gitm.parallel import identity

KILLED_ELSEWHERE = """
import os, socket, sys, filelock
socket.gethostname = lambda: "another-node"
lease = filelock.SoftFileLease(sys.argv[1], lease_duration=0.5)
lease.acquire()
os._exit(0)
"""
SHELL = {"SLURM_PTY_PORT": "1", "SLURM_STEP_NUM_TASKS": "4", "PMI_RANK": "0", "PMI_SIZE": "4"}


@pytest.mark.slow
def test_without_flock_a_live_holder_keeps_its_lock_and_a_dead_one_does_not(tmp_path, monkeypatch):
    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", missing)
    monkeypatch.setattr(locking, "LEASE_S", 0.5)
    subprocess.run([sys.executable, "-c", KILLED_ELSEWHERE, tmp_path / "a.lease"], check=True)
    assert (tmp_path / "a.lease").exists()
    lock = locking.acquire(tmp_path / "a.lock", 30.0)
    lock.release()
    monkeypatch.setattr(locking, "LEASE_S", 2.0)
    lock = locking.acquire(tmp_path / "a.lock", 0.0)
    with pytest.raises(filelock.Timeout):
        locking.acquire(tmp_path / "a.lock", 0.0)
    lock.release()


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_starts_from_an_interactive_shell(tmp_path, mpirun, ranks):
    words = "run", "smoke", f"--ranks={ranks}", "--out", tmp_path, "--set=output.report=false"
    done = command(*words, "--set=time.end=2002-11-21T00:05", env=os.environ | SHELL)
    assert done.returncode == 0, done.stderr
    assert ("2 ranks" in done.stdout) == (ranks == 2)


def test_an_srun_from_that_shell_is_still_a_launcher(monkeypatch):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as task:
        for name, value in (SHELL | {"SLURM_TASK_PID": str(task.pid)}).items():
            monkeypatch.setenv(name, value)
        assert identity.copies() == 4
