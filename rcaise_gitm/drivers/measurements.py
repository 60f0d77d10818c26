"""Screen each file's driver values, and merge the files by priority.

Everything here works on whole files and knows nothing of the run, so that a value cannot
depend on when a run starts or ends.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rcaise_gitm.inputs.formats import read_driver_rows
from rcaise_gitm.inputs.hints import Hints
from rcaise_gitm.inputs.records import DriverRows, Remarks
from rcaise_gitm.inputs.times import DAY_S, show


@dataclass(frozen=True)
class Quantity:
    label: str
    low: float
    high: float
    short_gap_h: float  # the most missing time that is interpolated without being asked


QUANTITIES = {
    "f107": Quantity("F10.7", 40, 1e5, 72),  # bursts are screened apart
    "kp": Quantity("Kp", 0, 9, 6),
    "by_nt": Quantity("IMF By", -200, 200, 3),
    "bz_nt": Quantity("IMF Bz", -200, 200, 3),
    "speed_km_s": Quantity("solar wind speed", 100, 3000, 3),
    "density_cm3": Quantity("solar wind density", 0.001, 300, 3),
    "ae_nt": Quantity("AE", 0, 9000, 3),
    "power_gw": Quantity("hemispheric power", 0.01, 999, 3),
    "s10": Quantity("S10", 10, 999, 72),
    "m10": Quantity("M10", 10, 999, 72),
    "y10": Quantity("Y10", 10, 999, 72),
    "dtc_k": Quantity("DTC", -200, 2000, 3),
}
_ALL = QUANTITIES | {"f107_mean": Quantity("mean F10.7", 40, 500, 72)}  # only tables give that
_BURST_RATIO = 1.3
BURST_SFU = 450.0
_MOST_SFU = 500.0  # as for a constant


@dataclass(frozen=True)
class Measurements:
    """One quantity in time order, without missing values."""

    time_s: np.ndarray
    values: np.ndarray
    from_s: np.ndarray  # the start and end of the time that each value stands for
    to_s: np.ndarray
    tabled: np.ndarray  # whether it comes from a file with `DriverRows.spans`
    source: np.ndarray  # an index into `files`
    files: list[str]
    rejected: list[tuple[float, str]] = field(default_factory=list)  # a time and a remark
    predicted: "Measurements | None" = None  # what is forecast after the last of these

    @property
    def width_s(self) -> np.ndarray:
        return self.to_s - self.from_s

    def with_predictions(self) -> "Measurements":
        """These, and then the predicted ones."""
        return _merge([self, self.predicted]) if self.predicted else self

    def take(self, rows: np.ndarray) -> "Measurements":
        return replace(self, **{name: getattr(self, name)[rows] for name in _ARRAYS})


_ARRAYS = ("time_s", "values", "from_s", "to_s", "tabled", "source")


def read_measurements(
    paths: Sequence[Path], hints: Hints | None = None, remarks: Remarks | None = None
) -> dict[str, Measurements]:
    """`remarks` gathers what the readers have to say of each file."""
    candidates, predictions = defaultdict(list), defaultdict(list)
    for priority, file, rows in read_driver_rows(paths, hints):
        if remarks:
            remarks.add(file, rows.account, rows.notes)
        own = rows.spans is not None and not rows.exported
        for name in rows.values:
            found = _screen(Path(file).name, name, rows, own)
            if rows.issued_s is not None:
                predictions[name].append(((-rows.issued_s, priority, found.files), found))
                continue
            # A user's own flux is a scenario, in which a jump is meant.
            if name == "f107" and len(found.time_s) and not own:
                found = _without_bursts(found)
            if len(found.time_s):
                # Of tables the user's own is first, then the finer. Within a format, the file
                # that reaches further is taken as the newer release.
                rank = priority, not own, rows.width_s if rows.exported else 0
                order = rank, -found.time_s[-1], found.files, found.values.sum()
                candidates[name].append((order, found))
    merged = {name: _merge(_ranked(listed)) for name, listed in candidates.items()}
    for name, measured in merged.items():
        later = [
            each.take(each.time_s > measured.to_s.max()) for each in _ranked(predictions[name])
        ]
        if later := [each for each in later if len(each.time_s)]:
            merged[name] = replace(measured, predicted=_merge(later))
    return merged


def _ranked(listed: list[tuple[Any, Measurements]]) -> list[Measurements]:
    return [found for _, found in sorted(listed, key=lambda item: item[0])]


def _screen(file: str, name: str, rows: DriverRows, own: bool) -> Measurements:
    quantity, values = _ALL[name], np.where(np.isfinite(rows.time_s), rows.values[name], np.nan)
    high = _MOST_SFU if own and name == "f107" else quantity.high
    odd = np.flatnonzero((values < quantity.low) | (values > high))
    good = np.flatnonzero((values >= quantity.low) & (values <= high))
    if len(odd) > len(good):
        raise rows.blame(
            odd[0], f"{quantity.label} {values[odd[0]]:g} is implausible; check the units"
        )
    good = good[np.argsort(rows.time_s[good], kind="stable")]
    repeated = np.diff(rows.time_s[good], prepend=-np.inf) == 0
    conflicts = good[repeated & (np.diff(values[good], prepend=0) != 0)]
    if len(conflicts):
        time = show(rows.time_s[conflicts[0]])
        raise rows.blame(conflicts[0], f"another row has a different {quantity.label} for {time}")
    good = good[~repeated]
    rejected = [(rows.time_s[row], f"implausible {values[row]:g} in {file}") for row in odd]
    time_s = rows.time_s[good]
    if rows.spans is not None:
        from_s, to_s = rows.spans[:, good]
    else:
        daily = rows.width_s == DAY_S
        from_s = np.floor(time_s / DAY_S) * DAY_S if daily else time_s - rows.width_s / 2
        to_s = from_s + rows.width_s
    tabled, source = np.full(len(good), rows.spans is not None), np.zeros(len(good), int)
    return Measurements(time_s, values[good], from_s, to_s, tabled, source, [file], rejected)


def around_days(flux: Measurements, days: int, reduce: Callable[..., np.ndarray]) -> np.ndarray:
    """For each value, `np.nanmean` or the like of the `days` centred on its day."""
    first = flux.time_s[0] // DAY_S
    day = (flux.time_s // DAY_S - first).astype(int)
    counts = np.bincount(day)
    daily = np.where(counts, np.bincount(day, flux.values) / np.maximum(counts, 1), np.nan)
    # A table with rows several days apart also says what lies between them.
    noon_s = (first + np.arange(len(daily)) + 0.5) * DAY_S
    between = (counts == 0) & _within_tables(flux, noon_s)
    daily[between] = np.interp(noon_s[between], flux.time_s, flux.values)
    windows = sliding_window_view(np.pad(daily, days // 2, constant_values=np.nan), days)
    used, which = np.unique(day, return_inverse=True)
    return reduce(windows[used], axis=1)[which]


def _within_tables(measured: Measurements, times_s: np.ndarray) -> np.ndarray:
    from_s, to_s = (
        np.sort(measured.from_s[measured.tabled]),
        np.sort(measured.to_s[measured.tabled]),
    )
    return np.searchsorted(from_s, times_s) > np.searchsorted(to_s, times_s)


def _without_bursts(flux: Measurements) -> Measurements:
    """A flare during the measurement inflates the day's flux, but not the day's EUV."""
    usual = around_days(flux, 5, np.nanmedian)
    burst = flux.values > np.minimum(_BURST_RATIO * usual, BURST_SFU)
    rejected = [
        (time_s, f"radio burst of {value:.1f} SFU in {flux.files[0]}")
        for time_s, value in zip(flux.time_s[burst], flux.values[burst], strict=True)
    ]
    return replace(flux.take(~burst), rejected=flux.rejected + rejected)


def _merge(by_priority: list[Measurements]) -> Measurements:
    """Each file adds values only where those before it have none."""
    merged = by_priority[0]
    for other in by_priority[1:]:
        # A table's own spans are allowed for below.
        finest_s = np.where(merged.tabled, 0, merged.width_s).min()
        reach_s = np.maximum(other.width_s, finest_s) / 2
        first = np.searchsorted(merged.time_s, other.time_s - reach_s)
        free = first == np.searchsorted(merged.time_s, other.time_s + reach_s)
        new = other.take(free & ~_within_tables(merged, other.time_s))
        new = replace(new, source=new.source + len(merged.files))
        arrays: dict[str, Any] = {
            name: np.append(getattr(merged, name), getattr(new, name)) for name in _ARRAYS
        }
        joined = Measurements(
            **arrays, files=merged.files + new.files, rejected=merged.rejected + new.rejected
        )
        merged = joined.take(np.argsort(joined.time_s, kind="stable"))
    return merged


def gap_limits_h(name: str, measured: Measurements, max_gap_h: float | None) -> np.ndarray:
    """The longest gap that is interpolated, after each value but the last.

    The setting is for the indices, and for the rows of one table. It is not for an archive's
    solar wind, where Kp says more than a line across days would.
    """
    within_table = measured.tabled[1:] & (np.diff(measured.source) == 0)
    asked_h = np.where(within_table | (name in ("f107", "kp")), max_gap_h or 0, 0)
    return np.maximum(QUANTITIES[name].short_gap_h, asked_h)
