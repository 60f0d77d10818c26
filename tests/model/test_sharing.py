"""Two ranks working through one block's tiles."""

import os

import numpy as np
import pytest

from rcaise_gitm.model.engine.simd import kernel
from rcaise_gitm.model.engine.simd.queue import CLOSED, claim, open_queue
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.pairs import pair_up

needs_memory_files = pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")


@kernel
def take(queue, jobs, owner, reopen):
    if reopen:
        open_queue(queue)
    return claim(queue, jobs, owner)


def test_the_two_ends_of_a_queue_meet_without_sharing_a_job():
    queue = np.array(CLOSED)
    assert take(queue, 5, False, False) == -1
    for _ in range(2):
        taken = [take(queue, 5, True, True)]
        taken += [
            take(queue, 5, owner, False) for owner in (False, False, True, False, True, False)
        ]
        assert taken == [0, 4, 3, 1, 2, -1, -1]


class WithPartner(Comm):
    """Rank 0 of two, whose partner answers each `all_gather` as a function of rank 0's value."""

    size = 2

    def __init__(self, *answers):
        self.answers = iter(answers)

    def all_gather(self, value):
        return [value, next(self.answers)(value)]


@needs_memory_files
def test_a_pair_sees_one_memory_and_leaves_no_descriptor():
    before = len(os.listdir("/proc/self/fd"))
    pair = pair_up(WithPartner(lambda offer: offer, lambda mapped: True), 100)
    pair.own[7] = 3.0
    assert pair.theirs.tolist() == [0.0] * 7 + [3.0] + [0.0] * 92
    del pair
    assert len(os.listdir("/proc/self/fd")) <= before


@needs_memory_files
@pytest.mark.parametrize(
    ("offer", "mapped"),
    [
        pytest.param(lambda own: None, False, id="the partner has no memory file"),
        pytest.param(lambda own: (own[0], "other"), True, id="its path means another file here"),
        pytest.param(lambda own: (own[0] + "000", own[1]), True, id="or none"),
        pytest.param(lambda own: own, False, id="it cannot open ours"),
    ],
)
def test_ranks_that_cannot_share_work_alone(offer, mapped):
    assert pair_up(WithPartner(offer, lambda _: mapped), 100) is None


@pytest.mark.slow
@needs_memory_files
def test_a_block_stepped_by_its_partner_has_the_same_bits(saved_by):
    with saved_by("idle_rank.py", 2) as found:
        assert found["stages_left"] >= 40
        for key in found:
            if key.startswith("alone/"):
                assert np.array_equal(found[key], found[key.replace("alone", "helped")]), key
