"""A group of ranks. The base class is a single process and needs no MPI library."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np


class Comm:
    """One process on its own. Rank 0 is the root of every collective call."""

    rank = 0
    size = 1

    def barrier(self) -> None:
        """Wait for every rank."""

    def broadcast(self, value: Any) -> Any:
        """Rank 0's object, on every rank."""
        return value

    def broadcast_array(self, values: np.ndarray | bytearray) -> None:
        """Overwrite a contiguous array with rank 0's. Cheaper than `broadcast`."""

    def gather(self, value: Any) -> list[Any] | None:
        """Every rank's object on rank 0, None elsewhere."""
        return [value]

    def all_gather(self, value: Any) -> list[Any]:
        """Every rank's object, on every rank."""
        return [value]

    def scatter(self, values: list[Any] | None) -> Any:
        """This rank's item of rank 0's list."""
        assert values is not None
        return values[0]

    def maximum(self, values: np.ndarray) -> None:
        """Overwrite a contiguous array with its maximum over ranks, which has no rounding."""

    def post(self, sends: Mapping[int, np.ndarray], receives: Mapping[int, np.ndarray]) -> Any:
        """Start one message to and from each given other rank; `wait` on the result."""
        return None

    def wait(self, posted: Any) -> None:
        """Finish the messages started by `post`."""

    def split(self, group: int) -> Comm:
        """The ranks that passed the same `group`, in their present order."""
        return self


class MpiComm(Comm):
    """The ranks of an mpi4py communicator."""

    def __init__(self, communicator: Any) -> None:
        from mpi4py import MPI

        self._mpi = MPI
        self.communicator = communicator
        self.rank = communicator.Get_rank()
        self.size = communicator.Get_size()

    def barrier(self) -> None:
        self.communicator.Barrier()

    def broadcast(self, value: Any) -> Any:
        return self.communicator.bcast(value)

    def broadcast_array(self, values: np.ndarray | bytearray) -> None:
        self.communicator.Bcast(values)

    def gather(self, value: Any) -> list[Any] | None:
        return self.communicator.gather(value)

    def all_gather(self, value: Any) -> list[Any]:
        return self.communicator.allgather(value)

    def scatter(self, values: list[Any] | None) -> Any:
        return self.communicator.scatter(values)

    def maximum(self, values: np.ndarray) -> None:
        self.communicator.Allreduce(self._mpi.IN_PLACE, values, self._mpi.MAX)

    def post(self, sends: Mapping[int, np.ndarray], receives: Mapping[int, np.ndarray]) -> Any:
        posted = [self.communicator.Irecv(buffer, rank) for rank, buffer in receives.items()]
        return posted + [self.communicator.Isend(buffer, rank) for rank, buffer in sends.items()]

    def wait(self, posted: Any) -> None:
        self._mpi.Request.Waitall(posted)

    def split(self, group: int) -> Comm:
        return MpiComm(self.communicator.Split(group, self.rank))
