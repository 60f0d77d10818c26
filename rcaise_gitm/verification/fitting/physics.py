"""Fit the `[physics]` defaults to the training part of the scoreboard; see docs/fitting.md.

Each round runs every case, and moves to where a linear response expects the least cost. Runs are
kept in the output folder, so a stopped fit goes on. Empty it after a change to the model.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.verification.fitting.cases import training_cases
from rcaise_gitm.verification.fitting.cost import Scores, best, cost
from rcaise_gitm.verification.fitting.evidence import Evidence
from rcaise_gitm.verification.fitting.ranges import RANGES, Values, defaults, places_of, values_at
from rcaise_gitm.verification.fitting.runs import WIND_YEARS


def _show(label: str, scores: Scores, evidence: np.ndarray, places: np.ndarray) -> None:
    logs, climate = np.split(evidence, [len(scores.rows)])
    found = scores(logs)
    found |= {"climate": abs(climate).max(), "cost": cost(found, climate, places)}
    print(label, *(f"{name} {value:.3f}" for name, value in found.items()), sep=", ", flush=True)


def _read_values(path: Path) -> Values:
    try:
        values = {name: float(value) for name, value in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"cannot read {path} as a fitted.json: {error}") from None
    if unknown := sorted(values.keys() - defaults().keys()):
        raise InputError(f"{path} has {unknown[0]}, which is not a fitted parameter")
    for name, value in values.items():
        low, high = RANGES[name][:2]
        if not low <= value <= high:
            raise InputError(
                f"{path} has {name} = {value:g}, outside its range of {low:g} to {high:g}"
            )
    return values


def fit(data: Path, out: Path, start_file: Path | None, reaches: list[float], jobs: int) -> None:
    """Print each round's scores, and write the last values to fitted.json."""
    start = values = defaults() | (_read_values(start_file) if start_file else {})
    cases = training_cases(data, WIND_YEARS)
    out.mkdir(parents=True, exist_ok=True)
    scores = Scores(cases)
    with ProcessPoolExecutor(jobs) as pool:
        evidence = Evidence(cases, scores, pool, out)
        slopes = evidence.slopes(start)
        for reach in reaches:
            found, places = evidence.at(values, start), places_of(values)
            _show("Run", scores, found, places)
            places, expected = best(scores, found, slopes, places, reach)
            _show("Expected", scores, expected, places)
            values = values_at(places)
            (out / "fitted.json").write_text(json.dumps(values, indent=1))
    print(json.dumps(values, indent=1))
