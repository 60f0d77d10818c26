"""The scoreboard as Markdown."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from rcaise_gitm.verification.scoreboard.board import Board
from rcaise_gitm.verification.scoreboard.data import SYSTEMS, systems_in
from rcaise_gitm.verification.scoreboard.systems import (
    calibrated,
    over_best_peer,
    point_means,
    point_scores,
)

_LEVELS = {"points": "Points", "monthly": "Monthly means", "yearly": "Yearly means"}
_MEASURES = {
    "raw": ("raw orbit error, %", ".1f"),
    "scaled": ("scaled orbit error, %", ".1f"),
    "scatter": ("point scatter", ".3f"),
}
_CALIBRATED = "; peers calibrated"
# A label, each system's figure, their format, and the model's ratio to the best peer.
Total = tuple[str, pd.Series, str, float]


def markdown(board: Board, heading: str) -> str:
    """The totals in one table, and then what they are made of."""
    lines = [f"# {heading}", ""]
    if board.unfinished:
        lines += [f"**Incomplete.** Not finished, so left out: {', '.join(board.unfinished)}.", ""]
    totals = list(_totals(board))
    systems = [name for name in SYSTEMS if any(name in values for _, values, _, _ in totals)]
    lines += [line for note in board.notes for line in (f"{note}.", "")]
    rows = [
        [label, *(_shown(values.get(name), spec) for name in systems), _shown(ratio, ".2f")]
        for label, values, spec, ratio in totals
    ]
    lines += _table("Totals", ["", *map(SYSTEMS.get, systems), "Over the best peer"], rows)
    lines += [
        *_factors(board),
        *_seasons(board),
        *_years(board),
        *_measures("Free storms", board.storms),
        *_steered(board),
    ]
    lines += [
        *_measures("Withheld, peers scaled", board.withheld),
        *_coverage(board),
        *_cost(board),
    ]
    return "\n".join(lines)


def _totals(board: Board) -> Iterator[Total]:
    if not board.points.empty:
        yield from _point_totals(board.points, "")
        if not board.factors.empty:
            yield from _point_totals(calibrated(board.points, board.factors), _CALIBRATED)
    if board.storms:
        yield from _storm_totals(board.storms, _MEASURES, "")
        if not board.factors.empty:  # a constant changes neither of the other measures
            yield from _storm_totals(board.calibrated_storms, ["raw"], _CALIBRATED)
    for group, by_name in board.steered.items():
        errors = pd.DataFrame(by_name).T.dropna(subset="model")
        ratios, label = over_best_peer(errors), f"{group.capitalize()} ({len(errors)})"
        yield (
            f"{label}, median orbit error, %; peers scaled",
            errors.median(),
            ".1f",
            ratios.median(),
        )
        if len(errors) > 1 and ratios.notna().any():
            yield (
                f"{label}, worst: {ratios.idxmax()}",
                errors.loc[ratios.idxmax()],
                ".1f",
                ratios.max(),
            )


def _point_totals(points: pd.DataFrame, remark: str) -> Iterator[Total]:
    found = point_scores(points)
    for key, label in _LEVELS.items():
        ratio = over_best_peer(found.loc[[key]]).item()
        yield f"{label} ({found['count'][key]:,}), RMS{remark}", found.loc[key], ".3f", ratio


def _storm_totals(
    storms: dict[str, pd.DataFrame], keys: Iterable[str], remark: str
) -> Iterator[Total]:
    every = pd.concat(storms)
    medians = every.dropna(axis=1).groupby(level=1).median().reindex(columns=every.columns)
    for key in keys:
        label, spec = _MEASURES[key]
        title = f"Free storms ({len(storms)}), median {label}{remark}"
        yield title, medians.loc[key], spec, over_best_peer(medians)[key]


def _factors(board: Board) -> list[str]:
    rows = [[SYSTEMS[name], f"{factor:.3f}"] for name, factor in board.factors.items()]
    return _table("Calibration of the peers, from the training points", ["", "Factor"], rows)


def _seasons(board: Board) -> list[str]:
    rows = [
        [
            SYSTEMS.get(name, "Satellites"),
            *(
                cell
                for wave in ("annual", "semiannual")
                for cell in (
                    f"{100 * fit[wave]:.1f} ± {100 * fit[f'{wave}_error']:.1f}",
                    f"{fit[f'{wave}_day']:.0f}",
                )
            ),
        ]
        for name, fit in board.seasons.items()
    ]
    head = ["", "Annual, %", "Peak day", "Semiannual, %", "First peak day"]
    return _table("Seasons", head, rows)


def _years(board: Board) -> list[str]:
    if board.points.empty:
        return []
    means, systems = point_means(board.points, "yearly"), systems_in(board.points)
    rows = [
        [row.time.year, row.satellite, *(f"{np.exp(row[name]):.2f}" for name in systems)]
        for _, row in means.iterrows()
    ]
    head = ["Year", "Satellite", *map(SYSTEMS.get, systems)]
    return _table("Yearly means, over the observed", head, rows)


def _measures(label: str, cases: dict[str, pd.DataFrame]) -> list[str]:
    if not cases:
        return []
    systems = systems_in(pd.concat(cases))
    rows = [
        [
            name,
            *(
                ", ".join(_shown(found[system][key], spec) for key, (_, spec) in _MEASURES.items())
                for system in systems
            ),
        ]
        for name, found in cases.items()
    ]
    title = f"{label}: raw and scaled orbit error in %, and scatter"
    return _table(title, ["Case", *map(SYSTEMS.get, systems)], rows)


def _steered(board: Board) -> Iterator[str]:
    for group, by_name in board.steered.items():
        errors = pd.DataFrame(by_name).T
        ratios = over_best_peer(errors.dropna(subset="model"))
        rows = [
            [name, *(_shown(value, ".1f") for value in row), _shown(ratios.get(name), ".2f")]
            for name, row in errors.iterrows()
        ]
        head = ["Case", *map(SYSTEMS.get, errors), "Over the best peer"]
        yield from _table(f"{group.capitalize()}: orbit error in %, peers scaled", head, rows)


def _coverage(board: Board) -> list[str]:
    rows = []
    for group, parts in board.coverage.items():
        every = pd.concat(parts)
        shares = every.within.mean(), every.within[every.kp >= 6].mean()
        rows.append([group.capitalize(), *(_shown(100 * share, ".0f") for share in shares)])
    return _table("Orbit means within the 90% interval, %", ["", "All", "At Kp 6 and above"], rows)


def _cost(board: Board) -> list[str]:
    if not board.runs:
        return []
    groups = pd.DataFrame(board.runs).groupby(["part", "grid", "method"], sort=False)
    rows = [[*key, *(f"{x:,.0f}" for x in sums)] for key, sums in groups.sum().iterrows()]
    head = ["Part", "Grid", "Method", "Model days", "Stepping, core s", "With spin-up, wall s"]
    return _table("Cost", head, rows)


def _shown(value: float | None, spec: str) -> str:
    return "–" if pd.isna(value) else format(value, spec)


def _table(title: str, head: Sequence[object], rows: Sequence[Iterable[object]]) -> list[str]:
    if not rows:
        return []
    cells = [[str(cell).replace("|", r"\|") for cell in row] for row in (head, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
    return [f"## {title}", "", *lines, ""]
