"""Dealing out the cores when a job has more ranks than its machine has cores."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from rcaise_gitm.parallel.comm import Comm


def seat(rank: int, cores: int, ranks: int | None = None) -> int:
    """Successive ranks lie round a band of latitude, so a core that holds them has day and night,
    and their exchanges stay in its cache. `ranks` defaults to two for each core.
    """
    return rank * cores // (ranks or 2 * cores) % cores


@contextmanager
def sharing_cores(comm: Comm) -> Iterator[None]:
    """Keep each rank on one core for a while, if the cores then hold equally many. Collective.

    Waiting ranks look busy, so the system may leave both day-side blocks on one core.
    """
    allowed = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    # Ranks that a launcher has bound, or spread over machines, are left where they are.
    alike = len(set(comm.all_gather((socket.gethostname(), *allowed)))) == 1
    if not (alike and 1 < len(allowed) < comm.size and comm.size % len(allowed) == 0):
        yield
        return
    os.sched_setaffinity(0, {allowed[seat(comm.rank, len(allowed), comm.size)]})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
