"""A drag forecast as a short table, a CSV file and a plot."""

import io
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from rcaise_gitm.atmosphere.uncertainty import Z90
from rcaise_gitm.scoring import style
from rcaise_gitm.scoring.measures import orbit_mean

if TYPE_CHECKING:
    import xarray

# Label, unit shown, its size in SI, and whether the orbit's mean is shown.
_SHOWN = {
    "density": ("Density", "1e-12 kg/m³", 1e-12, True),
    "drag": ("Drag", "µm/s²", 1e-6, True),
    "height_loss": ("Loss of height", "m", 1.0, False),
    "drift": ("Along-track drift", "km", 1e3, False),
}
_SUFFIXES = {"kg m-3": "_kg_m3", "m s-2": "_m_s2", "m": "_m", "km": "_km", "1": ""}
_ROWS = 8  # of the short table, at most


def _curves(found: "xarray.Dataset", name: str) -> list[np.ndarray]:
    """The model, the half-width of its 90% interval, and MSIS."""
    _, _, unit, averaged = _SHOWN[name]
    time_s = (found.time - found.time[0]).values / np.timedelta64(1, "s")
    curves = found[name].values, Z90 * found[f"{name}_sd"].values, found[f"{name}_msis"].values
    if averaged and np.isfinite(orbit_mean(time_s, time_s)).any():
        return [orbit_mean(time_s, each) / unit + 0 * each for each in curves]
    return [each / unit for each in curves]


def short_table(found: "xarray.Dataset") -> str:
    """A few times, each with the 90% interval, and MSIS in brackets."""
    count = found.sizes["time"]
    every = next((n for n in (180, 360, 720, 1440) if count <= _ROWS * n + 1), count // _ROWS)
    rows = np.unique([*range(every, count, every), count - 1])
    columns = [["UTC", *np.datetime_as_string(found.time.values[rows], "m")]]
    for name, (label, unit, _, _) in _SHOWN.items():
        values = zip(*(each[rows] for each in _curves(found, name)), strict=True)
        columns.append(
            [f"{label}, {unit}", *(f"{a:.4g} ± {b:.2g} ({c:.4g})" for a, b, c in values)]
        )
    widths = [max(map(len, column)) for column in columns]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)]
    note = "± is the 90% interval; NRLMSISE-00 is in brackets. Density and drag are orbit means."
    return "\n".join([*lines, note])


def as_csv(found: "xarray.Dataset") -> bytes:
    """Every minute, with units in the titles."""
    units = {name: each.attrs["units"] for name, each in found.data_vars.items()}
    titles = {name: f"{name}{_SUFFIXES.get(unit, '_deg')}" for name, unit in units.items()}
    frame = found.to_dataframe().rename(columns=titles)
    return frame.to_csv(date_format="%Y-%m-%dT%H:%M:%SZ", float_format="%.8g").encode()


def as_png(found: "xarray.Dataset") -> bytes:
    """One panel a quantity."""
    time, image = found.time.values, io.BytesIO()
    with style.plot_style():
        figure = Figure(figsize=(9, 8))
        panels = figure.subplots(len(_SHOWN), sharex=True)
        for axes, (name, (label, unit, _, _)) in zip(panels, _SHOWN.items(), strict=True):
            model, half, msis = _curves(found, name)
            look = {"color": style.BLUE, "alpha": 0.18, "linewidth": 0, "label": "90% interval"}
            axes.fill_between(time, model - half, model + half, **look)
            axes.plot(time, model, color=style.BLUE, label="Model")
            axes.plot(time, msis, color=style.ORANGE, label="NRLMSISE-00")
            if (predicted := time[found.predicted.values > 0]).size:
                axes.axvspan(predicted[0], time[-1], color=style.RULE, alpha=0.4, zorder=0)
            axes.set_ylabel(f"{label}, {unit}")
        panels[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3)
        shaded = "; drivers are predicted where shaded" * bool(found.predicted.any())
        panels[0].set_title(f"B = {found.attrs['ballistic_m2_kg']:.3g} m²/kg{shaded}")
        figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
