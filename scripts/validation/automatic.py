#!/usr/bin/env python
"""Run the automatic RCAISE's experiments and print the figures of docs/assimilation.md.

Finished runs in the output folder are reused, and stopped ones resumed.
"""

import argparse
from pathlib import Path
from typing import Any

from jobs import cells, finished

_TWIN = ["time.end=2002-11-25", "estimator.start_after_h=24", "twin.noise=0.05"]
_TWIN += ["scores.start=2002-11-23"]
_HEATING = [*_TWIN, "twin.heating_scale=1.6", "time.end=2002-11-26"]
# Hindcasts fill the scoring window only if switch-on comes a day before it.
_DAY_EARLIER = ["time.start=2002-11-20", "scores.start=2002-11-22"]
# The rest of the Swarm files, which no tuning has used.
_LATE_MAY = ["time.start=2024-05-16", "scores.start=2024-05-18", "time.end=2024-06-01"]
# Each case's config, and what is changed in it.
CASES: dict[str, tuple[str, list[str]]] = {
    **{f"twin-{flux}": ("demo", [*_TWIN, f"twin.f107={flux}"]) for flux in (80, 150, 250)},
    "twin-heating": ("champ-2002", [*_HEATING, *cells(16, 18), "estimator.initial_f107=100"]),
    "twin-varying": ("demo", [*_TWIN, *cells(8, 12), "twin.amplitude=25", "time.end=2002-12-20"]),
    **{
        f"{period}{suffix}": (config, changes)
        for period, config in (("champ", "champ-2002"), ("swarm", "swarm-2024-05"))
        for suffix, changes in (
            ("", []),
            ("-free", ["estimator.method=none"]),
            ("-coarse", cells(24, 12)),
            ("-pi", [*cells(24, 12), "estimator.method=pi"]),
        )
    },
    "swarm-late": ("swarm-2024-05", [*_LATE_MAY, "hindcast.every_h=12"]),
    "champ-hindcast": ("champ-2002", ["hindcast.every_h=6", *_DAY_EARLIER]),
    "swarm-hindcast": ("swarm-2024-05", ["hindcast.every_h=12"]),
}


def shown(values: dict[str, Any]) -> str:
    """Names and numbers on one line."""
    return "  ".join(f"{k} {'none' if v is None else f'{v:.3g}'}" for k, v in values.items())


def print_case(case: str, summary: dict[str, Any]) -> None:
    """Every figure that the docs quote for this run."""
    print(f"{case}, {' x '.join(map(str, summary['grid'].values()))}: {shown(summary['f107'])}")
    if drivers := summary.get("estimate", {}).get("drivers"):
        print(f"  final factors: {shown({name: each['factor'] for name, each in drivers.items()})}")
    if case.startswith("twin"):
        return
    for name, scores in summary["satellites"].items():
        for system in ("model", "scaled_msis"):
            print(f"  {name} {system}: {shown(scores[system])}")
    for name, rows in summary.get("hindcasts", {}).items():
        for row in rows:
            errors = {system: row[system]["orbit_error"] for system in ("model", "scaled_msis")}
            print(f"  {name}, {row['forecasts']} hindcasts of {row['lead_h']} h: {shown(errors)}")
    timing = summary["timing"]
    print(f"  {shown(timing)}")
    rest_s = timing["stepping_s"] - timing["assimilation_s"]
    print(f"  stepping over stepping without assimilation: {timing['stepping_s'] / rest_s:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; default: all")
    parser.add_argument("--out", type=Path, default=Path("out/automatic"))
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no case {', '.join(sorted(unknown))}")
    core_s = {}
    for case in options.cases or CASES:
        config, changes = CASES[case]
        summary = finished(config, options.out / case, options.ranks, *changes, *options.set)
        core_s[case] = summary["timing"]["core_s"]
        print_case(case, summary)
    for period in ("champ", "swarm"):
        if period in core_s and f"{period}-free" in core_s:
            print(f"{period} cost {core_s[period] / core_s[f'{period}-free']:.3f} free runs")


if __name__ == "__main__":
    main()
