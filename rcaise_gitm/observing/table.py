"""Every satellite's samples in one table, sorted so that a cycle's rows are one slice."""

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rcaise_gitm.observing.kind import Kind
from rcaise_gitm.observing.quantity import Quantity
from rcaise_gitm.times import CYCLE_S


class Batch(NamedTuple):
    """What an estimator sees of one cycle: measured samples of assimilated satellites."""

    time_s: np.ndarray
    satellite: np.ndarray  # its place in the config's list
    observed: np.ndarray
    error: np.ndarray  # one standard deviation; NaN if unknown
    prior: np.ndarray  # the model's value for the same quantity
    lon_deg: np.ndarray
    lat_deg: np.ndarray
    alt_km: np.ndarray
    row: np.ndarray  # of the run's observations

    @property
    def density(self) -> np.ndarray:
        """Another name for `observed`, for an estimator that is given only densities."""
        return self.observed


class Span(NamedTuple):
    """One step of a run: a cycle, or several."""

    first: int  # cycles done before it
    last: int  # and after it
    rows: slice  # of the observations
    seen: slice | np.ndarray  # those that an estimator may see

    @property
    def sees_any(self) -> bool:
        """Whether `seen` has any row."""
        seen = self.seen
        return seen.stop > seen.start if isinstance(seen, slice) else len(seen) > 0


class Spanned(NamedTuple):
    """The samples of one observation that is a mean."""

    rows: np.ndarray
    weights: np.ndarray
    from_s: float
    to_s: float
    source: int


class Observations:
    """Cycle n ends n minutes after the start, and has the samples of the minute before that.

    Within a cycle, the rows that an estimator may see come first.
    """

    def __init__(
        self, kinds: Sequence[Kind], visible: Sequence[np.ndarray], start_s: float
    ) -> None:
        self.kinds = list(kinds)
        tracks = [kind.samples for kind in kinds]

        def joined(parts: Sequence[np.ndarray]) -> np.ndarray:
            return np.concatenate([np.empty(0), *parts])

        time_s = joined([track.time_s for track in tracks])
        cycle = np.maximum(np.ceil((time_s - start_s) / CYCLE_S), 1)
        keys = (2 * cycle + 1 - joined(visible)).astype(np.int64)
        order = np.argsort(keys, kind="stable")
        # Where each key's rows begin. Unlike numpy, this gives plain integers at no cost.
        counts = np.bincount(keys + 1, minlength=keys.max(initial=0) + 3)
        self._starts = array("q", np.cumsum(counts).tolist())
        self.time_s, self.visible = time_s[order], joined(visible)[order] > 0
        self.lon_deg, self.lat_deg, self.alt_km = (
            joined([getattr(track, name) for track in tracks])[order]
            for name in ("lon_deg", "lat_deg", "alt_km")
        )
        self.observed, self.error = (
            joined([kind.measured[part] for kind in kinds])[order] for part in (0, 1)
        )
        self.points = np.column_stack([self.lon_deg, self.lat_deg, self.alt_km])
        self.prior = np.full(len(order), np.nan)  # the model's value, which the run fills in
        self._numbers = np.arange(len(order))
        sizes = [len(track.time_s) for track in tracks]
        self.satellite = np.repeat(np.arange(len(tracks)), sizes)[order]
        own_rows = np.split(np.argsort(order), np.cumsum(sizes))
        self.quantities = list(dict.fromkeys(kind.quantity for kind in kinds))
        self._quantity = np.array([self.quantities.index(kind.quantity) for kind in kinds], int)
        # By satellite: its kind, the table's row for each of its samples, and the reverse.
        self._spanning = {
            index: (kind, own_rows[index], order - sum(sizes[:index]))
            for index, kind in enumerate(kinds)
            if not kind.pointwise
        }

    @property
    def density(self) -> np.ndarray:
        """Another name for `observed`, for a method that is given only densities."""
        return self.observed

    @property
    def pointwise(self) -> bool:
        """Whether every observation is of one sample."""
        return not self._spanning

    def is_pointwise(self, satellite: int) -> bool:
        """Whether each of this satellite's observations is of one sample."""
        return satellite not in self._spanning

    def by_quantity(self, rows: slice) -> list[tuple[Quantity, slice | np.ndarray]]:
        """Each quantity that these rows sample, and its places among them."""
        if len(self.quantities) == 1:
            return [(self.quantities[0], slice(None))]
        own = self._quantity[self.satellite[rows]]
        return [(self.quantities[each], np.flatnonzero(own == each)) for each in np.unique(own)]

    def spanned(self, row: int) -> Spanned:
        """What the observation in this row is a mean of."""
        kind, table_row, own_row = self._spanning[self.satellite[row]]
        own = int(own_row[row])
        used, weights = kind.inputs_of(own)
        return Spanned(table_row[used], weights, *kind.window_of(own), kind.source_of(own))

    def columns(self, satellite: int, rows: np.ndarray) -> dict[str, np.ndarray]:
        """`Kind.columns` for rows of a satellite that measures means."""
        kind, _, own_row = self._spanning[satellite]
        return kind.columns(own_row[rows])

    def recent_means(self, time_s: float, done_rows: int) -> np.ndarray:
        """The rows before `done_rows` that a mean which is yet to come may span."""
        longest_s = max((kind.longest_s for kind, _, _ in self._spanning.values()), default=0.0)
        recent = self.time_s[:done_rows] >= time_s - longest_s - 3600.0
        return np.flatnonzero(recent & np.isin(self.satellite[:done_rows], list(self._spanning)))

    def __len__(self) -> int:
        return len(self.time_s)

    def rows(self, cycle: int) -> tuple[slice, slice]:
        """All the rows of a cycle, and those of them that an estimator may see."""
        starts, key = self._starts, 2 * cycle if cycle > 0 else 0
        if key + 2 >= len(starts):
            return (slice(starts[-1], starts[-1]),) * 2
        first, hidden, end = starts[key], starts[key + 1], starts[key + 2]
        return slice(first, end), slice(first, hidden)

    def span(self, first: int, last: int) -> Span:
        """The step from the end of one cycle to that of a later one."""
        if last == first + 1:
            return Span(first, last, *self.rows(last))
        rows = slice(self.rows(first)[0].stop, self.rows(last)[0].stop)
        return Span(first, last, rows, rows.start + np.flatnonzero(self.visible[rows]))

    def spans(self, first: int, last: int, cycles: int) -> Iterator[Span]:
        """The steps between two cycles. They end on multiples of `cycles`, and at `last`."""
        while first < last:
            end = min((first // cycles + 1) * cycles, last)
            yield self.span(first, end)
            first = end

    def place(self, rows: slice | np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Longitude, latitude and altitude."""
        return self.lon_deg[rows], self.lat_deg[rows], self.alt_km[rows]

    def equivalent(self, rows: slice | np.ndarray, sampled: np.ndarray) -> np.ndarray:
        """What these rows would measure, given the model's value at every sample up to them."""
        values = sampled[rows]
        for index, (kind, table_row, own_row) in self._spanning.items():
            values = values.copy()
            for at in np.flatnonzero(self.satellite[rows] == index):
                used, weights = kind.inputs_of(own_row[rows][at])
                values[at] = weights @ sampled[table_row[used]]
        return values

    def batch(self, rows: slice | np.ndarray, prior: np.ndarray) -> Batch:
        """These rows, given the model's value at every row so far."""
        return Batch(
            self.time_s[rows],
            self.satellite[rows],
            self.observed[rows],
            self.error[rows],
            self.equivalent(rows, prior),
            *self.place(rows),
            self._numbers[rows],
        )
