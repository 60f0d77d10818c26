"""Tables and plots of whichever cases have been run."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from rcaise_gitm.model.grid import Grid
from rcaise_gitm.verification.experiments.climate import misses

_EVENTS = {"champ": "CHAMP, 2002", "may-2024": "Swarm A, May 2024", "halloween": "October 2003"}


def _row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def _climate_table(cases: list[dict]) -> list[str]:
    head = ["F10.7", "Season", "T 400 km", "ρ 200 km", "ρ 400 km", "Peak LT", "Max/min"]
    head += ["NmF2 N, S", "hmF2 N, S (km)", "Least NmF2 (m⁻³)", "Outside limits"]
    rows = [
        _row(
            f"{case['f107']:.0f}",
            case["season"],
            f"{case['t400']:.3f}",
            *(f"{case[key]:.2f}" for key in ("rho200", "rho400", "peak_lt", "contrast")),
            "{:.2f}, {:.2f}".format(*case["nmf2"]),
            "{:+.0f}, {:+.0f}".format(*case["hmf2_km"]),
            f"{case['night_nmf2']:.1e}",
            ", ".join(misses(case)),
        )
        for case in cases
    ]
    return [_row(*head), _row(*["---"] * len(head)), *rows]


def _figures(name: str, result: dict) -> list[str]:
    if name == "drift":
        return [
            f"- {key}, ten-day means: "
            + ", ".join(f"{mean:.4g}" for mean in np.reshape(values, (-1, 10)).mean(axis=1))
            for key, values in result.items()
        ]
    lines = [
        f"- {key}: {value}" for key, value in result.items() if key not in ("curves", "satellites")
    ]
    for satellite, scores in result.get("satellites", {}).items():
        for system in ("model", "msis"):
            figures = ", ".join(f"{key} {value:.3f}" for key, value in scores[system].items())
            lines.append(f"- {satellite}, {system}: {figures}")
    return lines


def table(results: dict) -> str:
    """Markdown, a section for each case."""
    lines = []
    for name, result in results.items():
        body = _climate_table(result) if isinstance(result, list) else _figures(name, result)
        lines += [f"## {name}", "", *body, ""]
    return "\n".join(lines)


def plot(results: dict, path: Path) -> None:
    """Equinox climate above, and the free runs below."""
    figure = Figure(figsize=(13, 7), layout="constrained")
    (heat, equator, layer), events = figure.subplots(2, 3)
    hours = np.arange(0, 24, 0.25)
    equinoxes = [case for case in results.get("climate", []) if case["season"] == "March"]
    for index, case in enumerate(equinoxes):
        for source, style in (("model", "-"), ("reference", "--")):
            curves, look = case["curves"][source], {"color": f"C{index}", "linestyle": style}
            label = f"F10.7 {case['f107']:.0f}" if source == "model" else None
            heat.plot(curves["profile"], Grid().alt_km, label=label, **look)
            equator.semilogy(hours, curves["equator"], **look)
            layer.semilogy(hours, curves["nmf2"][0], **look)
    heat.set(title="Global mean temperature (dashed: MSIS)", xlabel="K", ylabel="km")
    equator.set(title="Equatorial density at 400 km", xlabel="Local time, h", ylabel="kg m⁻³")
    layer.set(title="NmF2 at 45° N (dashed: IRI)", xlabel="Local time, h", ylabel="m⁻³")
    for axes, (name, title) in zip(events, _EVENTS.items(), strict=True):
        axes.set(title=title, xlabel="Day of the run", ylabel="Orbit mean, 1e-12 kg m⁻³")
        if name in results:
            curves = {key: np.array(values) for key, values in results[name]["curves"].items()}
            days = (curves["time"] - curves["time"][0]) / 86400
            for source, colour in (("msis", "0.65"), ("observed", "k"), ("model", "C3")):
                if np.isfinite(curves[f"density_{source}"]).any():
                    axes.plot(days, 1e12 * curves[f"density_{source}"], colour, lw=1, label=source)
            axes.legend()
    if equinoxes:
        heat.legend()
    figure.savefig(path, dpi=90)
