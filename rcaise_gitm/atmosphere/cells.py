"""The cells of the global grid around a point."""

from typing import NamedTuple

import numpy as np

_NEXT = np.array([[0], [1]])


class Corners(NamedTuple):
    """Each is shaped (4, point)."""

    row: np.ndarray
    column: np.ndarray
    weight: np.ndarray  # bilinear
    over_pole: np.ndarray  # there, east and north are reversed


def corners(lons: int, lats: int, lon_deg: np.ndarray, lat_deg: np.ndarray) -> Corners:
    """On a grid of that many cells. Beyond the last ring lies the same ring, half way round."""
    x, y = lon_deg * (lons / 360) - 0.5, (lat_deg + 90) * (lats / 180) - 0.5
    west, south = np.floor(x), np.floor(y)
    east_share, north_share = x - west, y - south
    ring = south.astype(int) + _NEXT
    row = np.minimum(np.maximum(ring, 0), lats - 1)
    over_pole = row != ring
    column = ((over_pole * (lons // 2))[:, None] + (west.astype(int) + _NEXT)) % lons
    weight = np.array([1 - north_share, north_share])[:, None] * [1 - east_share, east_share]
    return Corners(
        row.repeat(2, axis=0),
        column.reshape(4, -1),
        weight.reshape(4, -1),
        over_pole.repeat(2, axis=0),
    )


def bracket(axis: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index below each value and the weight of the one above, held at the ends."""
    position = np.interp(values, axis, np.arange(len(axis)))
    below = np.minimum(position.astype(int), max(len(axis) - 2, 0))
    return below, position - below
