"""Several runs against time: each satellite's orbit means, and the applied flux."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rcaise_gitm.output.reading import Table, read_summary, read_table, read_tracks
from rcaise_gitm.scoring import style
from rcaise_gitm.scoring.labels import role_label
from rcaise_gitm.scoring.measures import DENSITY_UNIT, orbit_mean
from rcaise_gitm.scoring.report.series import draw_line, legend_above, stacked_panels
from rcaise_gitm.scoring.scores import paired

_COLOURS = (style.BLUE, style.RED, style.GREEN, style.PURPLE, style.MUTED)


def plot_series(folders: Mapping[str, Path]) -> Figure:
    """The observations and MSIS are those of the first run that has the satellite."""
    tracks = {run: read_tracks(folder) for run, folder in folders.items()}
    first: dict[str, str] = {}
    for run, own in tracks.items():
        for name in (name for name, track in own.items() if _observes_density(track)):
            first.setdefault(name, run)
    colours = dict(zip(folders, cycle(_COLOURS)))
    figure, (*panels, flux) = stacked_panels([2.0] * len(first) + [1.6])
    for axes, (name, source) in zip(panels, first.items(), strict=True):
        _draw_means(axes, tracks[source][name], "observed", "Observed", style.INK, 1.8)
        _draw_means(axes, tracks[source][name], "msis", *style.SYSTEMS["msis"], 0.9)
        for run in (run for run in folders if name in tracks[run]):
            _draw_means(axes, tracks[run][name], "model", run[:50], colours[run], 1.1)
        role = role_label(read_summary(folders[source]), name)
        axes.set_title(f"{name[:30]}, {role}", loc="right")
        axes.set_ylabel("Orbit mean, 1e-12 kg/m³")

    drivers = {run: read_table(folder / "drivers.nc") for run, folder in folders.items()}
    known = next(iter(drivers.values()))
    name, label = ("f107_true", "True") if known.has("f107_true") else ("f107_measured", "Measured")
    draw_line(flux, known["time"], known[name], label, style.INK, linestyle="--")
    for run, table in drivers.items():
        draw_line(flux, table["time"], table["f107"], run[:50], colours[run])
    flux.set_ylabel("F10.7, SFU")
    for axes in (*panels[:1], flux):
        if axes.lines:
            legend_above(axes)
    return figure


def _observes_density(track: Table) -> bool:
    return track.quantity == "density" and bool(np.isfinite(paired(track)[1]).any())


def _draw_means(
    axes: Axes, track: Table, system: str, label: str, colour: str, width: float
) -> None:
    if track.has("mean_observed"):  # orbit means or decays, for which MSIS's mean is not stored
        known = np.isfinite(track["mean_observed"])
        if system != "msis":
            means = track[f"mean_{system}"][known] / DENSITY_UNIT
            draw_line(axes, track["time"][known], means, label, colour, linewidth=width)
        return
    # Over the observed samples alone, or a gap in them would look like an error.
    known = np.isfinite(track["density_observed"])
    time_s, density = track["time"][known], track[f"density_{system}"][known]
    means = orbit_mean(time_s, density) / DENSITY_UNIT
    draw_line(axes, time_s, means, label, colour, linewidth=width)
