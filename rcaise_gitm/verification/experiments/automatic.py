"""Twins and real periods under automatic RCAISE, for docs/validation.md."""

from pathlib import Path
from typing import Any

from rcaise_gitm.verification.experiments.jobs import cells, chosen, finished

_COARSE = [*cells(18, 18), "time.step_s=300"]
_TWIN = [*_COARSE, "time.end=2002-11-24", "estimator.start_after_h=24", "twin.noise=0.05"]
_TWIN += ["scores.start=2002-11-23"]
_BANDS = 'estimator.drivers=["xray_band_scale", "euv_band_scale", "fuv_band_scale"]'
_LATE_MAY = ["time.start=2024-05-16", "scores.start=2024-05-18", "time.end=2024-06-01"]
# Each case's config, and what is changed in it.
CASES: dict[str, tuple[str, list[str]]] = {
    **{
        f"twin-{start}-{truth}": (
            "demo",
            [*_TWIN, f"estimator.initial_f107={start}", f"twin.f107={truth}"],
        )
        for start, truth in ((100, 80), (100, 150), (100, 250), (210, 118))
    },
    "twin-bands": ("demo", [*_TWIN, _BANDS, "estimator.initial_f107=130"]),
    "champ": ("champ-2002", _COARSE),
    "champ-free": ("champ-2002", [*_COARSE, "estimator.method=none"]),
    "swarm": ("swarm-2024-05", _COARSE),
    "swarm-late": ("swarm-2024-05", [*_COARSE, *_LATE_MAY, "hindcast.every_h=24"]),
}


def shown(values: dict[str, Any]) -> str:
    """Names and numbers on one line."""
    return "  ".join(f"{k} {'none' if v is None else f'{v:.3g}'}" for k, v in values.items())


def print_case(case: str, summary: dict[str, Any]) -> None:
    """Every figure that the docs quote for this run."""
    print(f"{case}, {' x '.join(map(str, summary['grid'].values()))}: {shown(summary['f107'])}")
    if drivers := summary.get("estimate", {}).get("drivers"):
        print(f"  final factors: {shown({name: each['factor'] for name, each in drivers.items()})}")
    for pair in summary.get("estimate", {}).get("pairs", []):
        print(f"  correlation of {' and '.join(pair['drivers'])}: {pair['correlation']:.2f}")
    if case.startswith("twin"):
        return
    for name, scores in summary["satellites"].items():
        for system in ("model", "scaled_msis"):
            print(f"  {name} {system}: {shown(scores[system])}")
        print(f"  {name}: {shown({'band_coverage_percent': scores['band_coverage_percent']})}")
    for name, rows in summary.get("hindcasts", {}).items():
        for row in rows:
            errors = {system: row[system]["orbit_error"] for system in ("model", "scaled_msis")}
            print(f"  {name}, {row['forecasts']} hindcasts of {row['lead_h']} h: {shown(errors)}")
    timing = summary["timing"]
    print(f"  {shown(timing)}")
    rest_s = timing["stepping_s"] - timing["assimilation_s"]
    print(f"  stepping over stepping without assimilation: {timing['stepping_s'] / rest_s:.3f}")


def run(names: list[str], out: Path, ranks: int, overrides: list[str]) -> None:
    """Print each case's figures."""
    core_s = {}
    for case in chosen(names, CASES):
        config, changes = CASES[case]
        summary = finished(config, out / case, ranks, *changes, "output.report=false", *overrides)
        core_s[case] = summary["timing"]["core_s"]
        print_case(case, summary)
    if {"champ", "champ-free"} <= set(core_s):
        print(f"champ cost {core_s['champ'] / core_s['champ-free']:.3f} free runs")
