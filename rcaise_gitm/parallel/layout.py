"""Dividing the globe into one rectangular block a rank."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.parallel.comm import Comm

_LANES = 8  # columns that the model steps together
# Sunlight is about a fifth of a step, so the summer half of the globe costs more. The two halves
# cost the same when cut at this share of the Sun's declination: one row of 36 at a solstice.
_SUNWARD_SHIFT = 0.25


@dataclass(frozen=True)
class Block:
    """The global cell indices that one rank owns."""

    lon: slice
    lat: slice

    @property
    def shape(self) -> tuple[int, int]:
        """Cells in latitude and longitude."""
        return self.lat.stop - self.lat.start, self.lon.stop - self.lon.start


class Layout:
    """Blocks as near square in number as the rank count allows: 1 x 2, 2 x 2, 2 x 3, 2 x 4...

    Latitude is cut first: whole rings need no messages for the polar filter, and share day and
    night evenly. Longitude is cut at multiples of eight cells, so that no vector lanes idle:
    72 becomes 40 and 32. Ranks count eastwards, then northwards. Of two bands of latitude, the
    one in which the Sun stands, at `declination_deg`, is the narrower.
    """

    def __init__(
        self, lon_cells: int, lat_cells: int, ranks: int, declination_deg: float = 0.0
    ) -> None:
        fitting = [
            (across, ranks // across)
            for across in range(1, ranks + 1)
            if ranks % across == 0 and across <= lon_cells and ranks // across <= lat_cells
        ]
        if not fitting:
            raise InputError(
                f"a grid of {lon_cells} x {lat_cells} cells cannot be cut into {ranks} blocks: "
                "use fewer ranks, or raise grid.lon or grid.lat"
            )
        self.lon_cells, self.lat_cells, self.ranks = lon_cells, lat_cells, ranks
        self.lon_blocks, self.lat_blocks = min(fitting, key=lambda pair: (sum(pair), pair[0]))
        self._lon_edges = np.arange(self.lon_blocks + 1) * lon_cells // self.lon_blocks
        if lon_cells >= _LANES * self.lon_blocks:
            inner = self._lon_edges[1:-1]
            inner[:] = (inner + _LANES // 2) // _LANES * _LANES
        self._lat_edges = np.arange(self.lat_blocks + 1) * lat_cells // self.lat_blocks
        if self.lat_blocks == 2:
            self._lat_edges[1] += round(_SUNWARD_SHIFT * declination_deg * lat_cells / 180)

    def block(self, rank: int) -> Block:
        """The cells of one rank."""
        row, column = divmod(rank, self.lon_blocks)
        return Block(
            lon=slice(*self._lon_edges[column : column + 2].tolist()),
            lat=slice(*self._lat_edges[row : row + 2].tolist()),
        )

    def largest_block(self) -> Block:
        """The one that sets the memory and the pace."""
        return max(map(self.block, range(self.ranks)), key=lambda block: math.prod(block.shape))

    def owner(self, lat_index: np.ndarray, lon_index: np.ndarray) -> np.ndarray:
        """The rank of each global cell."""
        row = np.searchsorted(self._lat_edges, lat_index, side="right") - 1
        column = np.searchsorted(self._lon_edges, lon_index, side="right") - 1
        return row * self.lon_blocks + column

    def gather(self, comm: Comm, local: np.ndarray) -> np.ndarray | None:
        """Join blocks shaped (..., lat, lon) on rank 0; None elsewhere."""
        parts = comm.gather(local)
        if parts is None:
            return None
        whole = np.empty((*local.shape[:-2], self.lat_cells, self.lon_cells), local.dtype)
        for rank, part in enumerate(parts):
            block = self.block(rank)
            whole[..., block.lat, block.lon] = part
        return whole

    def scatter(self, comm: Comm, whole: np.ndarray | None) -> np.ndarray:
        """This rank's block of rank 0's array shaped (..., lat, lon)."""
        if whole is None:
            return comm.scatter(None)
        blocks = map(self.block, range(self.ranks))
        return comm.scatter([whole[..., block.lat, block.lon] for block in blocks])
