"""Ranks that outnumber the cores."""

import os

import pytest

from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.cores import sharing_cores


class Job(Comm):
    """One rank's view. With `apart`, another rank has other cores or another machine."""

    def __init__(self, rank, size, apart=False):
        self.rank, self.size, self._apart = rank, size, apart

    def all_gather(self, value):
        return [value] * (self.size - 1) + [("elsewhere",) if self._apart else value]


@pytest.fixture
def cores(monkeypatch):
    """What this process may run on."""
    allowed = {4, 6}

    def choose(pid, chosen):
        allowed.clear()
        allowed.update(chosen)

    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(allowed), raising=False)
    monkeypatch.setattr(os, "sched_setaffinity", choose, raising=False)
    return allowed


@pytest.mark.parametrize(("rank", "core"), [(0, 4), (1, 4), (2, 6), (3, 6)])
def test_each_core_gets_a_band_until_the_run_ends(cores, rank, core):
    with pytest.raises(KeyboardInterrupt), sharing_cores(Job(rank, 4)):
        assert cores == {core}
        raise KeyboardInterrupt
    assert cores == {4, 6}


@pytest.mark.parametrize("job", [Job(0, 1), Job(0, 2), Job(0, 3), Job(0, 4, apart=True)])
def test_other_jobs_are_left_to_the_system(cores, job):
    with sharing_cores(job):
        assert cores == {4, 6}
