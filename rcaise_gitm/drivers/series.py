"""Solar and geomagnetic drivers as functions of time, for one run."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.drivers.coverage import Coverage
from rcaise_gitm.drivers.curve import Curve
from rcaise_gitm.drivers.measurements import (
    QUANTITIES,
    Measurements,
    around_days,
    gap_limits_h,
    read_measurements,
)
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.hints import Hints
from rcaise_gitm.inputs.indices import KP_WIDTH_S, ap_of_kp, flux_time_s
from rcaise_gitm.inputs.records import Remarks
from rcaise_gitm.inputs.times import DAY_S, HOUR_S, show

NAMES = (*QUANTITIES, "f107_mean", "f107_proxy", "ap")

_INDICES = ("f107", "kp")
_SOLAR = ("f107", "s10", "m10", "y10")
_MEAN_DAYS = 81
# The model asks this far beyond the times it covers, so the outermost values are held for it.
_HOLD_S = 600.0
# MSIS looks 57 h back.
_INDEX_MARGIN_S = 4 * DAY_S
# A solar index counts for a month after its file has ended, and F10.7 for two before that.
_SOLAR_MARGIN_S = 90 * DAY_S


@dataclass(frozen=True)
class Drivers:
    """Small enough to broadcast: it holds the run and a margin, and has no values beyond."""

    _curves: dict[str, Curve]
    _coverage: tuple[str, ...]
    notes: tuple[str, ...]
    accounts: tuple[str, ...] = ()  # how each file was understood
    # For F10.7 and Kp: the time from which they are predicted, or assumed.
    predicted_from_s: dict[str, float] = field(default_factory=dict)

    def predicted(self, name: str, times_s: ArrayLike) -> np.ndarray:
        """Whether F10.7 or Kp is a prediction, or an assumption, at each time."""
        return np.asarray(times_s, float) >= self.predicted_from_s.get(name, np.inf)

    def lead_s(self, times_s: ArrayLike) -> np.ndarray:
        """How long before each time the first of them stopped being measured; 0 if neither had."""
        from_s = min(self.predicted_from_s.values(), default=np.inf)
        return np.maximum(np.asarray(times_s, float) - from_s, 0.0)

    def _curve(self, name: str) -> Curve | None:
        if name not in NAMES:
            raise KeyError(f"no driver is called {name!r}; there are {', '.join(NAMES)}")
        return self._curves.get(name)

    def at(self, name: str, time_s: float) -> float | None:
        """None if the quantity was not measured then."""
        curve = self._curve(name)
        return curve.at(time_s) if curve else None

    def series(self, name: str, times_s: ArrayLike) -> np.ndarray:
        """NaN where the quantity was not measured."""
        curve, times = self._curve(name), np.asarray(times_s, float)
        return curve.series(times) if curve else np.full(times.shape, np.nan)

    def held(self, name: str, time_s: float) -> float | None:
        """`at`, with gaps bridged and the first value held. None if the quantity is not given."""
        value, curve = self.at(name, time_s), self._curve(name)
        return float(curve.bridged(np.array(time_s))) if value is None and curve else value

    def coverage(self) -> list[str]:
        """A line for each quantity: its source, and how much of the run it covers."""
        return list(self._coverage)

    def msis_indices(self, times_s: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The previous day's F10.7, the day's 81-day mean, and the seven ap of pymsis.

        These are steps, as MSIS defines them. They are NaN where the run has no such index.
        """
        times = np.atleast_1d(np.asarray(times_s, float))
        eighths, rows = np.unique(np.floor(times / KP_WIDTH_S), return_inverse=True)
        now_s = (eighths[:, None] + 0.5) * KP_WIDTH_S
        f107 = self._looking_back("f107", now_s, flux_time_s(now_s - DAY_S))
        f107_mean = self._looking_back("f107_mean", now_s, flux_time_s(now_s))
        today_s = now_s // DAY_S * DAY_S + (np.arange(8) + 0.5) * KP_WIDTH_S
        daily = self._looking_back("ap", now_s, today_s).mean(axis=1)
        past = self._looking_back("ap", now_s, now_s - np.arange(20) * KP_WIDTH_S)
        ap = np.column_stack([daily, past[:, :4], past[:, 4:12].mean(1), past[:, 12:].mean(1)])
        return f107[rows, 0], f107_mean[rows, 0], ap[rows]

    def _looking_back(self, name: str, now_s: np.ndarray, then_s: np.ndarray) -> np.ndarray:
        """Values at `then_s`, held past the files' ends, if the index is known near `now_s`."""
        near = [self.series(name, now_s + step * KP_WIDTH_S) for step in (-1, 0, 1)]
        known = np.isfinite(near).any(axis=0)
        values = self._curves[name].bridged(then_s) if known.any() else then_s
        return np.where(known, values, np.nan)


def read_drivers(
    paths: Sequence[Path],
    start_s: float,
    end_s: float,
    f107: float | None = None,
    kp: float | None = None,
    max_gap_h: float | None = None,
    require_f107: bool = True,
    lead_s: float = 0.0,
    hints: Hints | None = None,
    f107_mean: float | None = None,
    forecast_s: float | None = None,
) -> Drivers:
    """The drivers of a run, which F10.7 and Kp must cover.

    A constant `f107` or `kp` overrides the files, and a constant `kp` also switches off the
    measured solar wind, AE and power. What the files have of the `lead_s` before the start is kept.
    A run that is a forecast from `forecast_s` goes on into the files' predictions.
    """
    remarks = Remarks()
    measured = read_measurements(paths, hints, remarks) if f107 is None or kp is None else {}
    curves: dict[str, Curve] = {}
    lines, notes, predicted_from_s = [], list(remarks.notes), {}
    for name, quantity in QUANTITIES.items():
        constant = f107 if name in _SOLAR else kp
        required = name == "kp" or (name == "f107" and require_f107)
        if constant is not None:
            if name in _INDICES:
                curves |= _constant_curves(name, constant, f107_mean or constant)
                mean = f", with a mean of {f107_mean:g}" if f107_mean and name == "f107" else ""
                lines.append(f"{quantity.label}: constant {constant:g}{mean}")
                if forecast_s is not None:
                    predicted_from_s[name] = forecast_s
        elif name in measured:
            ahead, last_s = measured[name].predicted, measured[name].to_s.max()
            if ahead and forecast_s is not None and last_s < end_s:
                measured[name], predicted_from_s[name] = measured[name].with_predictions(), last_s
                files = ", ".join(
                    ahead.files[at] for at in np.unique(ahead.source[ahead.from_s < end_s])
                )
                notes.append(f"{quantity.label}: predicted from {show(last_s)} on, by {files}")
            limits_h = gap_limits_h(name, measured[name], max_gap_h)
            coverage = Coverage(quantity.label, measured[name], start_s, end_s, limits_h)
            coverage.predicted_from_s = predicted_from_s.get(name, np.inf)
            if required:
                coverage.require(name)
            curves |= _measured_curves(name, measured, start_s - lead_s, end_s, limits_h)
            lines.append(coverage.summary())
            if name != "f107" or not coverage.long:
                notes += coverage.notes() + _edge_notes(name, coverage)
        elif required:
            raise InputError(
                f"no file of drivers.files gives {quantity.label}. Add one, such as SW-All.csv, "
                f"or set drivers.{name} to a constant"
            )
        else:
            lines.append(f"{quantity.label}: not given")
    return Drivers(curves, tuple(lines), tuple(notes), remarks.accounts, predicted_from_s)


def _constant_curves(name: str, value: float, mean: float) -> dict[str, Curve]:
    quantity = QUANTITIES[name]
    if not quantity.low <= value <= quantity.high:
        raise InputError(f"drivers.{name} = {value:g} is not a possible {quantity.label}")
    if name == "f107":
        values = {"f107": value, "f107_mean": mean, "f107_proxy": (value + mean) / 2}
        return {key: Curve.constant(each) for key, each in values.items()}
    return {"kp": Curve.constant(value), "ap": Curve.constant(float(ap_of_kp(np.array(value))))}


def _measured_curves(
    name: str, found: dict[str, Measurements], start_s: float, end_s: float, limits_h: np.ndarray
) -> dict[str, Curve]:
    measured = found[name]
    values = {name: measured.values}
    if name == "f107":
        # Near the files' end, predictions keep the mean centred.
        mean = around_days(measured.with_predictions(), _MEAN_DAYS, np.nanmean)
        mean = mean[: len(measured.values)]
        if given := found.get("f107_mean"):
            covered = (measured.time_s >= given.from_s[0]) & (measured.time_s <= given.to_s[-1])
            mean[covered] = np.interp(measured.time_s[covered], given.time_s, given.values)
        values |= {"f107_mean": mean, "f107_proxy": (measured.values + mean) / 2}
    elif name == "kp":
        values["ap"] = ap_of_kp(measured.values)
    margin_s = _INDEX_MARGIN_S if name in _INDICES else HOUR_S
    margin_s = _SOLAR_MARGIN_S if name in _SOLAR else margin_s
    return {
        key: Curve.cut(
            *_knots(replace(measured, values=series), limits_h),
            start_s - margin_s,
            end_s + margin_s,
        )
        for key, series in values.items()
    }


def _knots(measured: Measurements, limits_h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values, held at both ends of each unbroken stretch, with NaN between stretches."""
    from_s, to_s = measured.from_s, measured.to_s
    gaps = np.flatnonzero(from_s[1:] - to_s[:-1] > limits_h * HOUR_S)
    first, last = np.append(0, gaps + 1), np.append(gaps, len(from_s) - 1)
    holes_s = (to_s[gaps] + from_s[gaps + 1]) / 2
    # A table also holds to its own ends, so that the file which takes over does not reach into it.
    handover = np.flatnonzero(np.diff(measured.source))
    ends = handover[measured.tabled[handover] & (to_s[handover] < measured.time_s[handover + 1])]
    starts = 1 + handover[measured.tabled[handover + 1]]
    starts = starts[from_s[starts] >= measured.time_s[starts - 1]]
    held = np.concatenate([first, last, ends, starts])
    held_s = [from_s[first] - _HOLD_S, to_s[last] + _HOLD_S, to_s[ends], from_s[starts]]
    time_s = np.concatenate([measured.time_s, *held_s, holes_s])
    values = np.concatenate([measured.values, measured.values[held], holes_s * np.nan])
    order = np.argsort(time_s, kind="stable")
    return time_s[order], values[order]


def _edge_notes(name: str, coverage: Coverage) -> list[str]:
    """What is approximate because the files stop near the run."""
    before_s, after_s = coverage.start_s - coverage.first_s, coverage.last_s - coverage.end_s
    if name == "f107" and min(before_s, after_s) < _MEAN_DAYS // 2 * DAY_S:
        ahead = coverage.measured.predicted and after_s < before_s
        what = "includes predictions" if ahead else "is of fewer days"
        return [f"F10.7: the files stop within 40 days of the run, so its mean {what}"]
    if name == "kp" and before_s < 57 * HOUR_S:
        return ["Kp: the files start under 57 h before the run, so MSIS takes the first as held"]
    return []
