"""One file of gridded snapshots, interpolated to any points.

The day-night pattern moves 15° an hour. Each of the two snapshots around a point is therefore read
at the point's local time, not at its longitude.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from rcaise_gitm.atmosphere.cells import bracket, corners
from rcaise_gitm.output.reading import as_floats, open_netcdf

Points = dict[str, np.ndarray]  # time (POSIX seconds), lon, lat (degrees) and alt (km)

_BATCH = 8192  # points at a time, so that the work stays in the processor's cache
_KEPT = 3  # snapshots of each variable: a propagator steps back and forth across one
_SPARE_LEVELS = 2
_TINY = float(np.finfo(np.float32).tiny)


class Snapshots:
    """Holds the file open, and of each variable the levels and snapshots that were last needed."""

    def __init__(self, path: Path) -> None:
        self._file = open_netcdf(path)
        self.axes = {name: as_floats(self._file[name][:]) for name in ("time", "lon", "lat", "alt")}
        self.names = set(self._file.variables)
        self._file.set_auto_maskandscale(False)
        self._is_map = {name: self._file[name].ndim == 3 for name in self.names}
        self._kept: dict[str, dict[int, tuple[range, np.ndarray]]] = {}

    def close(self) -> None:
        """Let go of the file."""
        if self._file.isopen():
            self._file.close()

    def interpolate(self, names: Sequence[str], points: Points) -> dict[str, np.ndarray]:
        """Linear, for densities in the logarithm. Beyond the levels, the nearest is held."""
        before, later = bracket(self.axes["time"], points["time"])
        level, upper = bracket(self.axes["alt"], points["alt"])
        lons, lats = len(self.axes["lon"]), len(self.axes["lat"])
        sums = {name: np.zeros(len(before)) for name in names}
        for rows in _batches(before):
            time_s, lon, lat = (points[name][rows] for name in ("time", "lon", "lat"))
            k, up, first = level[rows], upper[rows], int(before[rows[0]])
            levels = range(k.min(), k.max() + 2)
            for snapshot, share in ((first, 1 - later[rows]), (first + 1, later[rows])):
                if not share.any():
                    continue
                turned_deg = (time_s - self.axes["time"][snapshot]) / 240.0
                around = corners(lons, lats, lon + turned_deg, lat)
                cell, weight = around.row * lons + around.column, around.weight * share
                for name in names:
                    held, slab = self._slab(name, snapshot, levels)
                    if self._is_map[name]:
                        values = _scaled(name, slab.take(cell))
                    else:
                        at = cell + (k - held.start) * (lons * lats)
                        values = _scaled(name, slab.take(at))
                        values += up * (_scaled(name, slab.take(at + lons * lats)) - values)
                    if name in ("wind_east", "wind_north") and lats > 1:
                        values[around.over_pole] *= -1
                    sums[name][rows] += (weight * values).sum(axis=0)
        return {name: np.exp(sums[name]) if _is_density(name) else sums[name] for name in names}

    def _slab(self, name: str, snapshot: int, levels: range) -> tuple[range, np.ndarray]:
        """At least these levels, flattened, and which they are."""
        kept = self._kept.setdefault(name, {})
        held, slab = kept.pop(snapshot, (levels, None))
        lacks_levels = levels.start < held.start or levels.stop > held.stop
        if slab is None or (lacks_levels and not self._is_map[name]):
            held = range(
                max(min(levels.start, held.start) - _SPARE_LEVELS, 0),
                max(levels.stop, held.stop) + _SPARE_LEVELS,
            )
            part = slice(None) if self._is_map[name] else slice(held.start, held.stop)
            slab = self._file[name][snapshot, part].ravel()
        kept[snapshot] = held, slab
        if len(kept) > _KEPT:
            del kept[next(iter(kept))]
        return held, slab


def _is_density(name: str) -> bool:
    return name == "density" or name.startswith(("n_", "top_n_"))


def _scaled(name: str, values: np.ndarray) -> np.ndarray:
    values = values.astype(float)
    return np.log(np.maximum(values, _TINY, out=values)) if _is_density(name) else values


def _batches(snapshot: np.ndarray) -> Iterator[np.ndarray]:
    """Rows that share a snapshot, in time order."""
    order = np.argsort(snapshot, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(snapshot[order])) + 1):
        for first in range(0, len(rows), _BATCH):
            yield rows[first : first + _BATCH]
