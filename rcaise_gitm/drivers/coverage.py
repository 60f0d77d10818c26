"""How well a measured quantity covers a run, in words."""

from dataclasses import dataclass

import numpy as np

from rcaise_gitm.drivers.measurements import Measurements
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.times import DAY_S, HOUR_S, show

_LISTED = 5


@dataclass(frozen=True)
class Gap:
    """Infinite at one end if it lies before the first value or after the last."""

    from_s: float
    to_s: float

    @property
    def hours(self) -> float:
        return (self.to_s - self.from_s) / HOUR_S


def _some(items: list[str]) -> str:
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return ", ".join(items[:_LISTED]) + more


class Coverage:
    def __init__(
        self, label: str, measured: Measurements, start_s: float, end_s: float, limits_h: np.ndarray
    ) -> None:
        self.label, self.measured, self.start_s, self.end_s = label, measured, start_s, end_s
        self.predicted_from_s = np.inf
        spans_from_s, spans_to_s = measured.from_s, np.maximum.accumulate(measured.to_s)
        self.first_s, self.last_s = spans_from_s[0], spans_to_s[-1]
        from_s, to_s = np.append(-np.inf, spans_to_s), np.append(spans_from_s, np.inf)
        # Uneven sampling is not a gap: most of a value must be missing.
        uneven = to_s - from_s <= 0.75 * np.append(measured.width_s, 0)
        long = to_s - from_s > np.concatenate([[0], limits_h, [0]]) * HOUR_S
        met = (long | ~uneven) & (to_s > start_s) & (from_s < end_s)
        self.short, self.long = (
            [Gap(*ends) for ends in zip(from_s[which], to_s[which], strict=True)]
            for which in (met & ~long, met & long)
        )
        used = np.unique(measured.source[(spans_to_s > start_s) & (spans_from_s <= end_s)])
        self.files = [measured.files[source] for source in used]

    def require(self, key: str) -> None:
        """Refuse the run unless it has a value throughout."""
        if any(np.isinf(gap.hours) for gap in self.long):
            known = "measured or predicted" if np.isfinite(self.predicted_from_s) else "measured"
            advice = f"Add a file to drivers.files, or set drivers.{key} to a constant"
            if self.measured.predicted and self.end_s > self.last_s > self.start_s:
                advice = (
                    "Only a forecast uses the files' predictions: end the run there and use "
                    "`rcaise-gitm forecast`, or set estimator.observe_until"
                )
            raise InputError(
                f"{self.label} is {known} from {show(self.first_s)} to {show(self.last_s)} in "
                f"{_some(self.measured.files)}, which does not cover the run, {show(self.start_s)} "
                f"to {show(self.end_s)}. {advice}"
            )
        if self.long:
            gap = max(self.long, key=lambda gap: gap.hours)
            raise InputError(
                f"{self.label} is missing from {show(gap.from_s)} to {show(gap.to_s)} in "
                f"{_some(self.measured.files)}. Add a file that has it to drivers.files, or set "
                f"drivers.max_gap_h = {np.ceil(gap.hours):.0f} to interpolate across the gap"
            )

    def _in_run(self, gaps: list[Gap]) -> list[Gap]:
        return [Gap(max(g.from_s, self.start_s), min(g.to_s, self.end_s)) for g in gaps]

    def notes(self) -> list[str]:
        notes = []
        # A daily value bears on the run from up to a day outside it.
        margin_s = min(self.measured.width_s.max(), DAY_S)
        rejected = [
            f"{remark} at {show(time_s)}"
            for time_s, remark in self.measured.rejected
            if self.start_s - margin_s <= time_s <= self.end_s + margin_s
        ]
        if rejected:
            notes.append(f"{self.label}: left out {_some(rejected)}")
        for gaps, what in (
            (self.short, "interpolated across"),
            (self._in_run(self.long), "not measured for"),
        ):
            if gaps:
                spans = [f"{gap.hours:.4g} h from {show(gap.from_s)}" for gap in gaps]
                notes.append(f"{self.label}: {what} {_some(spans)}")
        return notes

    def summary(self) -> str:
        if not self.files and self.long:
            return f"{self.label}: not measured during the run"
        run_h = max(self.end_s - self.start_s, 1) / HOUR_S
        short, long = (
            sum(gap.hours for gap in self._in_run(gaps)) / run_h for gaps in (self.short, self.long)
        )
        ahead = min(max(self.end_s - self.predicted_from_s, 0.0) / HOUR_S / run_h, 1.0)
        shares = {"measured": 1 - short - long - ahead, "predicted": ahead}
        shares |= {"interpolated": short, "missing": long}
        parts = ", ".join(f"{share:.1%} {word}" for word, share in shares.items() if share > 0)
        return f"{self.label}: {parts} ({_some(self.files or self.measured.files)})"
