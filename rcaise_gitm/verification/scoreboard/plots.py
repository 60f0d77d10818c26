"""The scoreboard's figures, one for each part."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcaise_gitm.scoring import style
from rcaise_gitm.scoring.measures import DENSITY_UNIT
from rcaise_gitm.scoring.seasons import YEAR_DAYS
from rcaise_gitm.verification import PARTS
from rcaise_gitm.verification.scoreboard import systems
from rcaise_gitm.verification.scoreboard.board import Board
from rcaise_gitm.verification.scoreboard.data import SYSTEMS, systems_in

_LOOKS: dict[str, dict[str, Any]] = {
    "observed": {"color": style.INK, "label": "Observed", "zorder": 3},
    "model": {"color": style.BLUE, "label": SYSTEMS["model"], "zorder": 4},
    "msis": {"color": style.ORANGE, "label": SYSTEMS["msis"]},
    "msis21": {"color": style.PURPLE, "label": SYSTEMS["msis21"]},
    "jb2008": {"color": style.GREEN, "label": SYSTEMS["jb2008"]},
}
_WIDTH_IN = 10.5


def draw(board: Board, folder: Path, prefix: str) -> list[Path]:
    """Write PREFIX-PART.png for each part that has results."""
    paths = {part: folder / f"{prefix}-{part}.png" for part in PARTS}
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
    year, month = months.time.dt.year, months.time.dt.month
    for system in errors:
        look = _LOOKS[system]
        axes["months"].plot(year + (month - 0.5) / 12, months[system], ".", **look)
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
    axes["months"].xaxis.set_major_locator(MaxNLocator(integer=True))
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
        for system in ("observed", *systems_in(curve)):
            density = curve["density" if system == "observed" else system]
            axes.plot(density / DENSITY_UNIT, linewidth=0.9, **_LOOKS[system])
    title = "Orbit means, 1e-12 kg/m³" + (
        "" if part == "storms" else "; peers scaled by the last orbit"
    )
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=5, title=title)
    return figure
