"""Plots against time: the drivers, the probe, and each satellite's orbit means and errors."""

from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rcaise_gitm.atmosphere.uncertainty import Z90
from rcaise_gitm.output.reading import Table
from rcaise_gitm.scoring.baselines import as_observed_means
from rcaise_gitm.scoring.measures import DENSITY_UNIT, orbit_mean
from rcaise_gitm.scoring.scores import paired
from rcaise_gitm.scoring.style import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE, RED, SYSTEMS
from rcaise_gitm.variables import VARIABLES

WIDTH_IN = 10.5
MOST_POINTS = 2000
_SCALES = {
    "heating_scale": ("High-latitude heating", RED),
    "photoelectron_scale": ("Photoelectron heating", PURPLE),
    "eddy_scale": ("Eddy diffusion", GREEN),
    "xray_band_scale": ("X-rays", INK),
    "euv_band_scale": ("EUV", BLUE),
    "fuv_band_scale": ("Far ultraviolet", ORANGE),
}


def dates(time_s: np.ndarray) -> np.ndarray:
    """POSIX seconds as matplotlib plots them."""
    return np.round(time_s).astype("int64").astype("datetime64[s]")


def legend_above(axes: Axes) -> None:
    """One row of labels over the panel, clear of the data."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=7, borderaxespad=0, handlelength=1.5)


def plot_drivers(drivers: Table, switch_on: str | None, issued: str | None = None) -> Figure | None:
    """Applied F10.7 beside the truth or the measurement, then estimated scales, then Kp."""
    time_s = drivers["time"]
    if len(time_s) < 2:
        return None
    scales = [name for name in _SCALES if (np.abs(drivers[name] - 1) > 1e-9).any()]
    figure, panels = stacked_panels([2.6] + [1.5] * bool(scales) + [0.9] * drivers.has("kp"))
    flux = panels[0]
    draw_line(flux, time_s, drivers["f107_measured"], "Measured proxy", ORANGE)
    draw_line(flux, time_s, drivers["f107_true"], "Truth", INK, linestyle="--")
    draw_line(flux, time_s, drivers["f107"], "Applied", BLUE, linewidth=1.7)
    _shade(flux, time_s, drivers["f107"], drivers["f107_spread"])
    if switch_on and time_s[0] < (on_s := datetime.fromisoformat(switch_on).timestamp()):
        on: Any = dates(np.array([on_s]))[0]
        if on_s < time_s[-1]:
            flux.axvline(on, color=MUTED, linestyle=":", label="Switch-on")
    if issued:
        at: Any = dates(np.array([datetime.fromisoformat(issued).timestamp()]))[0]
        flux.axvline(at, color=RED, linestyle="--", label="Issued")
    flux.set_ylabel("F10.7, SFU")
    legend_above(flux)
    if scales:
        for name in scales:
            draw_line(panels[1], time_s, drivers[name], *_SCALES[name])
        panels[1].set_ylabel("Scale")
        legend_above(panels[1])
    if drivers.has("kp"):
        keep = _thinned(time_s)
        panels[-1].fill_between(
            dates(time_s[keep]), drivers["kp"][keep], color=MUTED, alpha=0.35, linewidth=0
        )
        panels[-1].set(ylabel="Kp", ylim=(0, 9), yticks=(0, 3, 6, 9))
    return figure


def plot_probe(probe: Table) -> Figure | None:
    """A twin's temperature at one place that no satellite reports."""
    if len(probe["time"]) < 2:
        return None
    figure, (axes,) = stacked_panels([2.2])
    draw_line(axes, probe["time"], probe["temperature_true"], "Truth", INK, linestyle="--")
    draw_line(axes, probe["time"], probe["temperature_model"], "Model", BLUE)
    axes.set_ylabel("Temperature, K")
    legend_above(axes)
    return figure


def plot_track(track: Table, systems: dict[str, np.ndarray], gaps: np.ndarray) -> Figure | None:
    """Orbit means and their errors. A track under two orbits long shows its samples instead."""
    if track.quantity != "density":
        return _plot_values(track)
    time_s, observed = track["time"], track["density_observed"]
    if len(time_s) < 2 or not track.has("density_model"):
        return None
    if track.has("object"):
        return _plot_decays(track, systems)
    averaged = np.isfinite(orbit_mean(time_s, time_s)).mean() > 0.5
    of_means = track.has("mean_observed")
    compared = of_means or track.has("density_observed")
    # Average every curve over the same samples, or missing observations would look like error.
    missing = ~np.isfinite(observed) & compared

    def smooth(density: np.ndarray) -> np.ndarray:
        if of_means:
            return as_observed_means(track, density)[known] / DENSITY_UNIT
        values = np.where(missing, np.nan, density / DENSITY_UNIT)
        return orbit_mean(time_s, values) if averaged else values

    figure, panels = stacked_panels([2.6, 1.8] if compared else [2.6])
    if of_means:
        known = np.isfinite(track["mean_observed"])
        time_s, averaged = time_s[known], True
    truth = track["mean_observed"][known] / DENSITY_UNIT if of_means else smooth(observed)
    draw_line(panels[0], time_s, truth, "Observed", INK, linewidth=1.7, zorder=3)
    for key, density in systems.items():
        label, colour = SYSTEMS[key]
        look = {"linewidth": 1.5, "zorder": 4} if key == "model" else {"linewidth": 0.9}
        curve = smooth(density)
        draw_line(panels[0], time_s, curve, label, colour, **look)
        if compared:
            draw_line(panels[1], time_s, curve - truth, label, colour, **look)
    if track.has("density_spread"):
        _shade(panels[0], time_s, smooth(systems["model"]), smooth(track["density_spread"]))
    else:
        half = Z90 * smooth(track["density_sd"])
        _shade(panels[0], time_s, smooth(systems["model"]), half, "90% interval")
    panels[0].set_ylabel(f"{'Orbit mean' if averaged else 'Density'}, 1e-12 kg/m³")
    legend_above(panels[0])
    if compared:
        panels[1].axhline(0, color=INK, linewidth=0.6)
        panels[1].set_ylabel("Minus observed")
        _mark_losses(panels[1], gaps, track["time"][track["rejected"] > 0])
    return figure


def _plot_values(track: Table) -> Figure | None:
    """The observations of a quantity other than density, beside the model's."""
    model, observed = paired(track)
    known = np.isfinite(model)
    if known.sum() < 2:
        return None
    figure, (axes,) = stacked_panels([2.6])
    draw_line(axes, track["time"][known], observed[known], "Observed", INK, linewidth=1.7)
    draw_line(axes, track["time"][known], model[known], *SYSTEMS["model"])
    variable = VARIABLES[track.quantity]
    axes.set_ylabel(f"{variable.description}, {variable.units}")
    legend_above(axes)
    return figure


def _plot_decays(track: Table, systems: dict[str, np.ndarray]) -> Figure | None:
    known = np.isfinite(track["mean_observed"])
    if not known.any():
        return None
    figure, (axes,) = stacked_panels([3.0])
    for key in (key for key in ("msis", "model") if key in systems):
        ratio = (as_observed_means(track, systems[key]) / track["mean_observed"])[known]
        label, colour = SYSTEMS[key]
        axes.semilogy(dates(track["time"][known]), ratio, ".", color=colour, label=label, ms=3)
    axes.axhline(1, color=INK, linewidth=0.6)
    axes.set(ylabel="Decay, over the observed", ylim=(0.25, 4))
    axes.set_yticks([0.25, 0.5, 1, 2, 4], ["0.25", "0.5", "1", "2", "4"])
    axes.minorticks_off()
    legend_above(axes)
    return figure


def _mark_losses(axes: Axes, gaps: np.ndarray, rejected_s: np.ndarray) -> None:
    along, marks = axes.get_xaxis_transform(), list[Any]()
    if len(gaps):
        spans: Any = [(start, end - start) for start, end in dates(gaps)]
        look: dict[str, Any] = {"color": MUTED, "alpha": 0.2, "linewidth": 0, "label": "Data gap"}
        marks.append(axes.broken_barh(spans, (0, 1), transform=along, **look))
    if len(rejected_s):
        at = dates(rejected_s[_thinned(rejected_s)])
        marks += axes.plot(at, [0.04] * len(at), "|", color=RED, transform=along, label="Rejected")
    if marks:
        axes.legend(handles=marks, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)


def stacked_panels(heights_in: list[float]) -> tuple[Figure, list[Axes]]:
    """One above the other, on one axis of time."""
    figure = Figure(figsize=(WIDTH_IN, sum(heights_in) + 0.5))
    axes = figure.subplots(len(heights_in), sharex=True, squeeze=False, height_ratios=heights_in)
    return figure, list(axes[:, 0])


def _thinned(time_s: np.ndarray) -> np.ndarray:
    """Indices of about as many samples as a plot can show, with both ends."""
    return np.linspace(0, len(time_s) - 1, min(len(time_s), MOST_POINTS)).round().astype(int)


def draw_line(
    axes: Axes, time_s: np.ndarray, values: np.ndarray, label: str, colour: str, **look: Any
) -> None:
    """Thinned to what a plot can show, and broken at gaps."""
    if not np.isfinite(values).any():
        return
    keep = _thinned(time_s)
    time_s, values = time_s[keep], values[keep]
    # Lift the pen over gaps.
    breaks = 1 + np.flatnonzero(np.diff(time_s) > max(1800, 5 * np.median(np.diff(time_s))))
    time_s, values = np.insert(time_s, breaks, time_s[breaks]), np.insert(values, breaks, np.nan)
    axes.plot(dates(time_s), values, label=label, color=colour, **look)


def _shade(
    axes: Axes, time_s: np.ndarray, centre: np.ndarray, spread: np.ndarray, label: str = "± spread"
) -> None:
    if np.isfinite(spread).any():
        keep = _thinned(time_s)
        low, high = (centre - spread)[keep], (centre + spread)[keep]
        axes.fill_between(
            dates(time_s[keep]), low, high, color=BLUE, alpha=0.18, linewidth=0, label=label
        )
