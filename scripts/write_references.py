#!/usr/bin/env python
"""Rewrite the manual's tables of the code's own names and constants. --check only compares.

Each stands between the lines `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rcaise_gitm.atmosphere import uncertainty
from rcaise_gitm.config.ensemble import PAPER, EnsembleSettings
from rcaise_gitm.config.reference import settings_markdown
from rcaise_gitm.drivers.measurements import QUANTITIES
from rcaise_gitm.estimators import auto
from rcaise_gitm.inputs.times import DAY_S, HOUR_S
from rcaise_gitm.methods.arcs import PERIOD_S
from rcaise_gitm.methods.automatic.probe import LAGS_S
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.output import columns
from rcaise_gitm.variables import DEFAULT_OUTPUT, VARIABLES
from rcaise_gitm.verification.fitting import cost, ranges

DOCS = Path(__file__).resolve().parent.parent / "docs"
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(head: Sequence[Any], rows: Iterable[Sequence[Any]]) -> str:
    """As Markdown, with numbers as short as they can be."""

    def line(cells: Sequence[Any]) -> str:
        shown = (f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"| {' | '.join(shown)} |\n"

    return line(head) + "|" + "---|" * len(head) + "\n" + "".join(map(line, rows))


def variables() -> str:
    """A table for each group of variables."""
    of_ensembles = columns.method_track("density").items()
    groups: dict[str, Mapping[str, Any]] = {
        "`tracks/NAME.nc`": columns.PLACE | columns.track("density"),
        "`tracks/NAME.nc`, orbit means and element sets only": columns.mean_track("density"),
        "`tracks/NAME.nc`, element sets only": columns.DECAY_TRACK,
        "`tracks/NAME.nc`, ensembles only": {
            columns.track_name(key, "density"): column for key, column in of_ensembles
        },
        "`drivers.nc`": columns.DRIVERS,
        "`drivers.nc`, twin runs only": columns.TWIN_DRIVERS,
        "`drivers.nc`, ensembles only": columns.METHOD_DRIVERS,
        "`density_fields.nc`": columns.DENSITY_FIELDS,
        "`probe.nc`": columns.PROBE,
        "`fields.nc`": {name: VARIABLES[name] for name in DEFAULT_OUTPUT},
        "`fields.nc`, ensembles only, whose other fields are means": columns.METHOD_FIELDS,
        "`fields.nc`, if named in `output.variables`": {
            name: variable for name, variable in VARIABLES.items() if name not in DEFAULT_OUTPUT
        },
    }
    parts = []
    for title, group in groups.items():
        rows = [
            (f"`{name}`", each.units, each.description + " (no `alt`)" * (len(each.dims) == 2))
            for name, each in group.items()
        ]
        parts.append(f"### {title}\n\n{table(['Variable', 'Units', 'Meaning'], rows)}")
    return "\n".join(parts)


def fitted_physics() -> str:
    """A value on a bound is bold."""
    rows = []
    for name, span in ranges.RANGES.items():
        value = getattr(Physics(), name)
        shown = f"**{value:g}**" if value in (span.low, span.high) else value
        rows.append((f"`{name}`", shown, f"{span.low:g} to {span.high:g}", span.source))
    return table(["Key of `[physics]`", "Value", "Range of the fit", "Source of the range"], rows)


def fit_weights() -> str:
    return table(["Score", *cost.WEIGHTS], [["Weight", *cost.WEIGHTS.values()]])


def cell_size() -> str:
    physics = Physics()
    mixing, aurora, joule = (
        getattr(physics, f"cell_{name}") for name in ("mixing_gain", "aurora_loss", "joule_gain")
    )
    rows = [
        ("Eddy diffusion", f"Times exp({mixing:g} (Kp / 3)²)", "`cell_mixing_gain`"),
        (
            "The aurora's energy flux",
            f"{aurora:.0%} less from Kp 3, and in proportion to Kp below",
            "`cell_aurora_loss`",
        ),
        ("The factor on sunlit Joule heating", f"{joule:.0%} more", "`cell_joule_gain`"),
    ]
    return table(
        ["Quantity", "Change for each 5° of latitude that a cell spans beyond 10°", "Key"], rows
    )


def process_noise() -> str:
    given = asdict(Tuning())
    terms = (
        ("Slow term at the start", "spread", ""),
        ("Slow term's change in a day", "drift", f"{auto.LASTING_S / DAY_S:g} days"),
        ("Medium term", "staying", f"{given['staying_days']:g} days"),
        ("Fast term", "passing", f"{given['passing_h']:g} h"),
        ("Impulses in an hour", "jolt", ""),
    )
    rows = [
        (label, time_scale, given[f"flux_{key}"], given[f"heating_{key}"], f"`*_{key}`")
        for label, key, time_scale in terms
    ]
    return table(["Standard deviation of", "Time scale", "Flux", "Heating", "In `Tuning`"], rows)


def filter_constants() -> str:
    paces, misfits = (sorted({each[at] for each in auto.TUNINGS if each[1]}) for at in (0, 1))
    perfect = [pace for pace, misfit in auto.TUNINGS if not misfit]

    def listed(values: Iterable[float]) -> str:
        return ", ".join(f"{value:g}" for value in values)

    rows = [
        ("Δt", "Time between updates", f"{PERIOD_S / 60:g} min"),
        ("τ", "Time constants of the response", f"{listed(LAGS_S / HOUR_S)} h"),
        ("p", "Scales on the process noise", listed(paces)),
        ("m", "Representation errors", listed(misfits)),
        ("p", "Scales of the filters that assume a perfect model", listed(perfect)),
        ("", "Mean time between changes of filter", f"{auto.SWITCH_S / DAY_S:g} days"),
        ("", "Relative error of the response", auto.DOUBT),
        ("", "Standard deviation of a harmonic at the start", Tuning().first_pattern),
        ("", "The same in the long run", auto.PATTERN),
        ("", "Horizon of the control", f"{auto.HORIZON_S / HOUR_S:g} h"),
        ("ε", "Density error that costs as much as a typical fast change", auto.TOLERANCE),
    ]
    return table(["Symbol", "Meaning", "Value"], rows)


def uncertainty_constants() -> str:
    tuning = Tuning()
    rows = [
        ("a", "Factor along a track of points", tuning.own_factor),
        ("a", "Factor along a track of orbit means", tuning.own_mean_factor),
        ("b", "Factor on the error now in the model", tuning.ahead_factor),
        ("c", "What one satellite cannot see", tuning.elsewhere_sd),
        ("d", "Widening for each step of Kp above 4", tuning.per_kp),
        ("", "Standard deviation of any other run", uncertainty.UNSTEERED_SD),
    ]
    return table(["Symbol", "Meaning", "Value"], rows)


def uncertainty_by_lead() -> str:
    by_day = uncertainty.PREDICTED_BY_DAY
    return table(["Days", *by_day], [["Added", *(f"{sd:.0%}" for sd in by_day.values())]])


def uncertainty_by_height() -> str:
    by_height = uncertainty.BY_HEIGHT_KM
    return table(["Height, km", *by_height], [["Factor", *by_height.values()]])


def ensemble_tunings() -> str:
    ours = EnsembleSettings().model_dump()
    rows = [(f"`{key}`", ours[key], value) for key, value in PAPER.items() if value != ours[key]]
    return table(["Key of `[ensemble]`", '`"auto"`', '`"paper"`'], rows)


def driver_limits() -> str:
    rows = [
        (each.label, f"{each.low:g} to {each.high:g}", f"{each.short_gap_h:g} h")
        for each in QUANTITIES.values()
    ]
    return table(["Quantity", "Possible values", "Longest gap that is interpolated"], rows)


TABLES: dict[str, Callable[[], str]] = {"settings": settings_markdown} | {
    make.__name__: make
    for make in (
        *(variables, fitted_physics, fit_weights, cell_size, process_noise, filter_constants),
        *(uncertainty_constants, uncertainty_by_lead, uncertainty_by_height, ensemble_tunings),
        driver_limits,
    )
}


def current(text: str) -> str:
    """A page, with each of its tables as the code now gives it."""
    return BLOCK.sub(lambda found: f"{found[1]}\n{TABLES[found[2]]()}\n{found[3]}", text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    for path in sorted(DOCS.glob("*.md")):
        old = path.read_text("utf-8")
        if (new := current(old)) != old:
            if check:
                sys.exit(f"docs/{path.name} is out of date: run scripts/write_references.py")
            path.write_text(new, "utf-8")


if __name__ == "__main__":
    main()
