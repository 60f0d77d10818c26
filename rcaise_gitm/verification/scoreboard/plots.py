"""The scoreboard's figures, one for each part."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from rcaise_gitm.scoring import style
from rcaise_gitm.scoring.measures import DENSITY_UNIT
from rcaise_gitm.scoring.seasons import YEAR_DAYS
from rcaise_gitm.verification import PARTS
from rcaise_gitm.verification.scoreboard import systems
from rcaise_gitm.verification.scoreboard.board import Board
from rcaise_gitm.verification.scoreboard.data import SYSTEMS

_LOOKS: dict[str, dict[str, Any]] = {
    "observed": {"color": style.INK, "label": "Observed", "zorder": 3},
    "model": {"color": style.BLUE, "label": SYSTEMS["model"], "zorder": 4},
    "msis": {"color": style.ORANGE, "label": SYSTEMS["msis"]},
    "msis21": {"color": style.PURPLE, "label": SYSTEMS["msis21"]},
    "jb2008": {"color": style.GREEN, "label": SYSTEMS["jb2008"]},
}
_WIDTH_IN = 10.5
_REMARKS = {
    "storms": ", of free runs",
    "hindcasts": ", of a hindcast each day; peers scaled by the last orbit before it",
}


def draw(board: Board, folder: Path, prefix: str) -> list[Path]:
    """Write PREFIX-PART.png for each part that has results, and for the storms' hindcasts."""
    paths = {part: folder / f"{prefix}-{part}.png" for part in (*PARTS, "hindcasts")}
    for path in paths.values():
        path.unlink(missing_ok=True)  # it would pass for one of this table's
    with style.plot_style():
        figures = {part: _curves(part, curves) for part, curves in board.curves.items()}
        if not board.points.empty:
            figures["years"] = _years(board)
        for part, figure in figures.items():
            figure.savefig(paths[part], dpi=90)
    return [path for part, path in paths.items() if part in figures]


def _years(board: Board) -> Figure:
    figure = Figure(figsize=(_WIDTH_IN, 6.2))
    axes = figure.subplot_mosaic([["months"] * 3, ["height", "latitude", "seasons"]])
    points = board.points
    if not board.factors.empty:
        points = systems.calibrated(points, board.factors)
        figure.suptitle("Free runs against one density a day. Each peer has its calibration")
    errors, months = systems.point_errors(points), systems.point_means(points, "monthly")
    years, place = np.unique(months.time.dt.year, return_inverse=True)
    when = place + (months.time.dt.month - 0.5) / 12  # without the years that are not in it
    for system in errors:
        look = _LOOKS[system]
        axes["months"].plot(when, months[system], ".", **look)
        for key, values, width in (("height", points.alt_km, 40), ("latitude", points.lat, 20)):
            middles = (np.floor(values.to_numpy() / width) + 0.5) * width
            axes[key].plot(errors[system].groupby(middles).mean(), ".-", **look)
    for key, title, label in (
        ("months", "Monthly means, one for each satellite", "Year"),
        ("height", "Mean by height", "km"),
        ("latitude", "Mean by latitude", "Degrees north"),
    ):
        axes[key].set(title=title, xlabel=label, ylabel="ln(system / observed)", xmargin=0.02)
        axes[key].axhline(0, color=style.INK, linewidth=0.8)
    axes["months"].legend(ncols=4)
    axes["months"].set_xticks(range(len(years)), list(map(str, years)), ha="left")
    day = np.arange(1, 366)
    for name, fit in board.seasons.items():
        waves = (
            fit[wave] * np.cos(2 * np.pi * n * (day - fit[f"{wave}_day"]) / YEAR_DAYS)
            for n, wave in enumerate(("annual", "semiannual"), 1)
        )
        axes["seasons"].plot(day, sum(waves), **_LOOKS[name])
    title = "Seasonal waves (black: satellites)"
    axes["seasons"].set(title=title, xlabel="Day of the year", ylabel="ln(density)")
    axes["seasons"].set_visible(not board.seasons.empty)
    return figure


def _curves(part: str, curves: dict[str, pd.DataFrame]) -> Figure:
    columns = 1 if part == "months" else min(3, len(curves))
    rows = math.ceil(len(curves) / columns)
    figure = Figure(figsize=(_WIDTH_IN, 0.6 + 2.2 * rows))
    for place, (name, curve) in enumerate(curves.items(), 1):
        axes = figure.add_subplot(rows, columns, place, title=name)
        for system in ("observed", *(each for each in SYSTEMS if each in curve)):
            density = curve["density" if system == "observed" else system]
            axes.plot(density / DENSITY_UNIT, linewidth=0.9, **_LOOKS[system])
        days = AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set(major_locator=days, major_formatter=ConciseDateFormatter(days))
    title = "Orbit means, 1e-12 kg/m³" + _REMARKS.get(part, "; peers scaled by the last orbit")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=5, title=title)
    return figure
