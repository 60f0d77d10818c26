"""A table and plots of accuracy and cost for any runs."""

import io
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rcaise_gitm.errors import InputError
from rcaise_gitm.output.files import write_atomically, writing
from rcaise_gitm.output.reading import read_summary
from rcaise_gitm.scoring import style
from rcaise_gitm.scoring.compare_series import plot_series
from rcaise_gitm.scoring.labels import grid_label, method_label

_BASELINES = ("msis", "scaled_msis", "scaled_msis_24h")
_MEASURES = ("orbit_error", "orbit_error_percent", "scaled_orbit_error_percent", "point_scatter")


@dataclass(frozen=True)
class _Entry:
    """A run or a baseline."""

    name: str
    colour: str
    scores: dict[str, dict[str, float | None]]  # by satellite
    method: str = "Baseline"
    grid: str = ""
    core_s: float | None = None


def compare_runs(folders: Sequence[Path | str], out: Path | str) -> str:
    """Write comparison.md, comparison.png and series.png into `out`, and return the table."""
    if not folders:
        raise InputError("name at least one run folder to compare")
    named = _named(folders)
    runs = {name: read_summary(path) for name, path in named.items()}
    entries = [_run_entry(name, summary) for name, summary in runs.items()] + _baselines(runs)
    table = _table(entries) + _window_note(runs)
    out, picture, series = Path(out), io.BytesIO(), io.BytesIO()
    with style.plot_style():
        _plot(entries).savefig(picture, format="png", dpi=150)
        plot_series(named).savefig(series, format="png", dpi=100)
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
    write_atomically(out / "comparison.md", table.encode(errors="replace"))
    write_atomically(out / "comparison.png", picture.getvalue())
    write_atomically(out / "series.png", series.getvalue())
    return table


def _named(folders: Sequence[Path | str]) -> dict[str, Path]:
    """Each folder by its name, or by as much of its path as tells it from a namesake."""
    paths = list(dict.fromkeys(Path(folder).resolve() for folder in folders))
    if len({path.name for path in paths}) == len(paths):
        return {path.name: path for path in paths}
    root = os.path.commonpath([path.parent for path in paths])
    return {str(path.relative_to(root)): path for path in paths}


def _scores_of(summary: dict[str, Any], system: str) -> dict[str, dict[str, float | None]]:
    satellites = summary.get("satellites", {})
    return {name: scores[system] for name, scores in satellites.items() if system in scores}


def _run_entry(name: str, summary: dict[str, Any]) -> _Entry:
    method, grid = method_label(summary), grid_label(summary)
    core_s = summary.get("timing", {}).get("core_s")
    return _Entry(name, style.BLUE, _scores_of(summary, "model"), method, grid, core_s)


def _baselines(runs: dict[str, dict[str, Any]]) -> list[_Entry]:
    """Each baseline once, or once for each set of samples on which it scores differently."""
    entries = []
    for key in _BASELINES:
        label, colour = style.SYSTEMS[key]
        distinct: dict[str, _Entry] = {}
        for name, summary in runs.items():
            if scores := _scores_of(summary, key):
                printed = repr(sorted((each, _cells(scores[each])) for each in scores))
                distinct.setdefault(printed, _Entry(f"{label} (as in {name})", colour, scores))
        found = list(distinct.values())
        entries += [_Entry(label, colour, found[0].scores)] if len(found) == 1 else found
    return entries


def _satellites(entries: list[_Entry]) -> list[str]:
    return list(dict.fromkeys(name for entry in entries for name in entry.scores))


def _cells(scores: dict[str, float | None]) -> list[str]:
    return [style.shown(scores.get(key), style.MEASURES[key][1]) for key in _MEASURES]


def _as_text(name: str) -> str:
    """Keep a name from acting as Markdown, as HTML or as a terminal code."""
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return re.sub(r"[\\|`*\[\]<>&$~]|\b_|_\b", r"\\\g<0>", printable)


def _table(entries: list[_Entry]) -> str:
    pairs = [(name, e) for name in _satellites(entries) for e in entries if name in e.scores]
    pairs += [("", entry) for entry in entries if not entry.scores]
    headings = [style.MEASURES[key][0] for key in _MEASURES]
    rows = [["Satellite", "Run", "Method", "Grid", *headings, "Core-seconds"]]
    for satellite, entry in pairs:
        words = [_as_text(text) for text in (satellite, entry.name, entry.method, entry.grid)]
        cost = style.shown(entry.core_s, ",.0f")
        rows.append([*words, *_cells(entry.scores.get(satellite, {})), cost])
    columns = []
    for index, (heading, *cells) in enumerate(zip(*rows, strict=True)):
        width = max(map(len, (heading, *cells)))
        pad, rule = (str.ljust, "-" * width) if index < 4 else (str.rjust, "-" * (width - 1) + ":")
        columns.append([pad(text, width) for text in (heading, rule, *cells)])
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns, strict=True))


def _window_note(runs: dict[str, dict[str, Any]]) -> str:
    windows = {name: f"{s.get('score_from')} to {s.get('score_to')}" for name, s in runs.items()}
    if len(set(windows.values())) == 1:
        return f"\nScored from {next(iter(windows.values()))}.\n"
    lines = "".join(f"- {_as_text(name)}: {window}\n" for name, window in windows.items())
    return f"\nThe scoring windows differ, so the scores are not like for like:\n\n{lines}"


def _plot(entries: list[_Entry]) -> Figure:
    satellites = _satellites(entries)
    figure = Figure(figsize=(5.5 + 2.6 * len(satellites), 1.2 + 0.36 * len(entries)))
    panels = figure.subplots(1, len(satellites) + 1, sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, satellites, strict=False):
        errors = [entry.scores.get(name, {}).get("orbit_error_percent") for entry in entries]
        _bars(axes, entries, errors, ".1f")
        axes.set(title=name[:30], xlabel="Orbit error, %")
    _bars(panels[-1], entries, [entry.core_s for entry in entries], ",.0f")
    panels[-1].set(title="Cost", xlabel="Core-seconds")
    labels = [e.name if len(e.name) <= 50 else f"{e.name[:24]}…{e.name[-24:]}" for e in entries]
    panels[0].set_yticks(range(len(entries)), labels)
    panels[0].invert_yaxis()
    return figure


def _bars(axes: Axes, entries: list[_Entry], values: list[float | None], spec: str) -> None:
    colours = [entry.colour for entry in entries]
    bars = axes.barh(range(len(values)), [v or 0.0 for v in values], 0.65, color=colours)
    axes.bar_label(bars, [style.shown(value, spec) for value in values], padding=3)
    axes.margins(x=0.2)
    axes.set_xlim(left=0)
    axes.grid(False, axis="y")
