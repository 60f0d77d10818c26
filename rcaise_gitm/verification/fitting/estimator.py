"""Fit automatic RCAISE's constants to the training storms and months; see docs/fitting.md.

Each case is run once, freely, and kept in the output folder. Empty it after a change to the model.
"""

import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.verification.fitting.replay import Record, recorded, replay
from rcaise_gitm.verification.scoreboard.cases import Case, cases
from rcaise_gitm.verification.scoreboard.configs import Options

# The cases are too short, or too well modelled, to show a large error that lasts. So the three
# constants of the slow flux have floors. The passing heating's floor lets a twin find its heating.
RANGES = {
    "flux_drift": (0.025, 0.15),
    "flux_staying": (0.05, 0.15),
    "flux_passing": (0.005, 0.15),
    "flux_jolt": (0.05, 1.5),
    "heating_staying": (0.02, 0.2),
    "heating_passing": (0.055, 0.4),
    "heating_jolt": (0.1, 4.0),
    "passing_h": (2.0, 24.0),
    "staying_days": (7.0, 30.0),
    "first_pattern": (0.05, 0.5),
    "mean_misfit": (0.02, 1.0),
    "mean_noise": (0.1, 1.0),
    "mean_lead_min": (3.0, 45.0),
}
# An error under `ENOUGH` of what scaled MSIS usually has is hardly worth more gain, which other
# orbits pay for: they get the wobble of the global mean. A flux far from the measured one is the
# Sun charged with a storm's error. A heating far from 1 is the model's error by latitude, which the
# next storm would multiply; a case has only one storm, so its other scores do not show that.
ENOUGH = {"first": 0.01, "now": 0.01, "ahead": 0.0, "calm_ahead": 0.0, "means": 0.01}
WEIGHTS = {"first": 0.2, "now": 0.5, "ahead": 1.0, "calm_ahead": 1.0, "means": 1.5}
COSTLY = {"wobble": 0.06, "flux": 0.2, "heating": 0.2}  # what costs 1
_GRID = (16, 12, 25)
_INTERVAL_FACTORS = {"now": "own_factor", "means": "own_mean_factor", "ahead": "ahead_factor"}


def record(case: Case, options: Options, out: Path) -> Path:
    """The file of a case's record."""
    path = out / f"{case.part}-{case.name}.record"
    if not path.exists():
        write_atomically(path, pickle.dumps(recorded(case, options)))
    return path


@cache
def _load(path: Path) -> Record:
    return pickle.loads(path.read_bytes())


def measure(paths: list[Path], tuning: Tuning) -> dict[str, float]:
    """Means over the cases, the factor that would make each interval hold 90%, and the cost."""
    found = [replay(_load(path), tuning) for path in paths]

    def every(key: str) -> list:
        return [each[key] for each in found if key in each]

    scores = {key: float(np.mean(every(key))) for key in (*WEIGHTS, *COSTLY)}
    for key, name in _INTERVAL_FACTORS.items():
        scores[name] = getattr(tuning, name) * np.quantile(
            np.concatenate(every(f"{key}_interval")), 0.9
        )
    cost = sum(w * np.log(np.hypot(every(key), ENOUGH[key])).mean() for key, w in WEIGHTS.items())
    cost += sum(np.mean(np.square(every(key))) / size**2 for key, size in COSTLY.items())
    return scores | {"cost": cost}


def show(values: dict[str, float]) -> None:
    """On one line."""
    print(", ".join(f"{name} {value:.4g}" for name, value in values.items()), flush=True)


def fit(data: Path, out: Path, factors: list[float], jobs: int) -> None:
    """In each round, try every constant both ways, and move each along its parabola."""
    chosen = cases(data, ("steered", "months"))
    out.mkdir(parents=True, exist_ok=True)
    options = Options(data.absolute().parent, _GRID, more_drivers=("SOLFSMY.TXT",))
    with ProcessPoolExecutor(jobs) as pool:
        paths = list(pool.map(partial(record, options=options, out=out), chosen))
        tuning = Tuning()
        for factor in factors:
            trials = [
                replace(tuning, **{name: getattr(tuning, name) * factor**power})
                for name in RANGES
                for power in (-1, 1)
            ]
            here, *around = pool.map(partial(measure, paths), [tuning, *trials])
            show(here)
            lower, higher = np.reshape([each["cost"] - here["cost"] for each in around], (-1, 2)).T
            # Neighbouring constants stand in for each other, so each goes only part of its way.
            powers = 0.7 * np.clip(
                (lower - higher) / (2 * np.maximum(lower + higher, 1e-3)), -1.5, 1.5
            )
            for (name, limits), power in zip(RANGES.items(), powers, strict=True):
                value = np.clip(getattr(tuning, name) * factor**power, *limits)
                tuning = replace(tuning, **{name: float(f"{value:.2g}")})
            show(asdict(tuning))
    show(measure(paths, tuning))
