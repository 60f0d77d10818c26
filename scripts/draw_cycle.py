#!/usr/bin/env python
"""Draw docs/figures/cycle.png: one cycle on four ranks, after Fig. 9 of the journal paper."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle

from rcaise_gitm.scoring import style

PATH = Path(__file__).resolve().parent.parent / "docs" / "figures" / "cycle.png"
Place = tuple[float, float]


def box(axes: Axes, centre: Place, size: Place, text: str, colour: str) -> None:
    corner = centre[0] - size[0] / 2, centre[1] - size[1] / 2
    axes.add_patch(FancyBboxPatch(corner, *size, "round,pad=1", ec=colour, fc="white", lw=1.5))
    axes.text(*centre, text, ha="center", va="center")


def arrow(axes: Axes, start: Place, end: Place, colour: str) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 1.5})


def globe(axes: Axes) -> None:
    """The four quadrants, and a ground track that ends at the satellite."""
    for rank, (x, y) in enumerate([(2, 4), (20, 4), (2, 17), (20, 17)]):
        axes.add_patch(Rectangle((x, y), 18, 13, ec=style.MUTED, fc=style.RULE))
        axes.text(x + 1, y + 11, f"Rank {rank}", color=style.MUTED)
    x = np.linspace(2, 32, 100)
    y = 17 - 9 * np.sin((x + 1) / 7)
    axes.plot(x, y, color=style.ORANGE)
    axes.plot(x[-1], y[-1], "o", color=style.ORANGE)
    axes.text(20, 32, "1. Every rank steps its quadrant by 60 s", ha="center")


def main() -> None:
    with style.plot_style():
        figure = Figure(figsize=(9.5, 3.5))
        axes = figure.add_subplot(xlim=(0, 101), ylim=(0, 36))
        axes.axis("off")
        globe(axes)
        arrow(axes, (32.5, 26), (66, 26), style.ORANGE)
        sampled = "2. The satellite's rank sends\nthe model's density there, ŷ"
        axes.text(52, 27, sampled, ha="center", va="bottom")
        estimator = "3. On rank 0, the estimator\nturns the error z = ŷ − y\ninto new drivers"
        box(axes, (76.5, 17), (19, 20), estimator, style.BLUE)
        box(axes, (95.5, 17), (7, 8), "Measured\ndensity, y", style.INK)
        arrow(axes, (91, 17), (87, 17), style.INK)
        arrow(axes, (66, 9), (38, 9), style.BLUE)
        sent = "4. Rank 0 broadcasts F10.7,\nand any other correction"
        axes.text(52, 10, sent, ha="center", va="bottom")
        figure.savefig(PATH, dpi=100)


if __name__ == "__main__":
    main()
