"""The model's values at a set of parameters, and their slopes, from runs that are kept."""

import hashlib
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.verification.experiments import climate
from rcaise_gitm.verification.fitting import probe
from rcaise_gitm.verification.fitting.cases import Case
from rcaise_gitm.verification.fitting.cost import Scores
from rcaise_gitm.verification.fitting.ranges import RANGES, Values
from rcaise_gitm.verification.fitting.runs import WIND_YEARS, Setting, log_densities, setup_of

# The scoreboard's settings, and the cheap ones that stand in for them.
YEARS, CHEAP_YEARS = Setting(16, 12, 50, 300), Setting(8, 8, 25, 1200)
STORMS, CHEAP_STORMS = Setting(18, 18, 50, 300), Setting(8, 12, 25, 900, 6)
CLIMATE, CHEAP_CLIMATE = Setting(16, 12, 50, 600, 15), Setting(8, 8, 25, 1200, 10)
_NUDGE = 0.15  # of a range, towards its middle
# The share of each of the climate's limits that is used, in the order of `_climate`. MSIS is too
# hot at solar minimum. Elsewhere its temperature sets how density falls with height, which one
# satellite cannot show.
_SPARE = np.concatenate(
    [
        [0.8 if flux < 100 else 0.2, *[0.8] * 2 * len(climate.MIDLATITUDES_DEG)]
        for flux in climate.FLUXES
        for _ in climate.SEASONS
    ]
)


def _along(case: Case, values: Values, setting: Setting) -> np.ndarray:
    return log_densities(setup_of(case, values, setting), case.rows)


def _climate(values: Values, setting: Setting) -> np.ndarray:
    given: dict[str, Any] = dict(values)
    grid, physics = Grid(*setting[:3]), Physics(**given)
    cases = [
        climate.run_case(grid, physics, season, flux, setting.spin_up_days, setting.step_s)
        for flux in climate.FLUXES
        for season in climate.SEASONS
    ]
    return np.concatenate([part for case in cases for part in climate.shares(case).values()])


def _kept(path: Path, job: Callable[..., np.ndarray], *arguments: Any) -> np.ndarray:
    if not path.exists():
        np.save(path.with_suffix(".part.npy"), job(*arguments))
        path.with_suffix(".part.npy").replace(path)
    return np.load(path)


@dataclass
class Evidence:
    """Vectors of ln(density) at every row of the cases, followed by the climate's figures."""

    cases: list[Case]
    scores: Scores
    pool: Executor
    folder: Path

    def _start(self, job: Callable[..., np.ndarray], *arguments: Any) -> Future:
        named = [each.name if isinstance(each, Case) else each for each in arguments]
        key = hashlib.sha256(repr([job.__name__, *named]).encode()).hexdigest()[:20]
        return self.pool.submit(_kept, self.folder / f"{key}.npy", job, *arguments)

    def at(self, values: Values, grid_values: Values) -> np.ndarray:
        """Years run on a cheap grid. What that changes is measured at `grid_values`."""
        fine, cheap = (self._start(probe.run, grid_values, each) for each in (YEARS, CHEAP_YEARS))
        figures = self._start(_climate, values, CLIMATE)
        runs = [
            self._start(_along, case, values, CHEAP_YEARS if case.is_year else STORMS)
            for case in self.cases
        ]
        logs, daily = np.concatenate([run.result() for run in runs]), self.scores.daily
        logs[daily] += probe.carried_to(self.scores.rows[daily], fine.result() - cheap.result())
        return np.append(logs, figures.result() / _SPARE)

    def slopes(self, values: Values) -> np.ndarray:
        """A column for each parameter, by its place in its range."""
        changes, nudges = [], []
        for name, span in RANGES.items():
            place = span.place(values[name])
            moved = span.value(place + (_NUDGE if place < 0.5 else -_NUDGE))
            changes.append(self._responses(values | {name: moved}, name))
            nudges.append(span.place(moved) - place)
        base = self._responses(values)

        def change(runs: dict[str, Future], key: str) -> np.ndarray:
            return runs.get(key, base[key]).result() - base[key].result()

        probes = np.column_stack([change(runs, "probe") for runs in changes])
        logs = probe.carried_to(self.scores.rows, probes)
        for column, runs in enumerate(changes):
            for name in runs.keys() & self.scores.parts.keys():
                logs[self.scores.parts[name], column] = change(runs, name)
        figures = np.column_stack([change(runs, "climate") for runs in changes])
        return np.vstack([logs, figures / _SPARE[:, None]]) / nudges

    def _responses(self, values: Values, moved: str | None = None) -> dict[str, Future]:
        """The cheap runs that the parameter `moved` can change; all of them for None."""
        runs, span = {}, RANGES[moved] if moved else None
        wind_only = span is not None and span.needs_wind
        if not wind_only:
            runs["probe"] = self._start(probe.run, values, CHEAP_YEARS)
            runs["climate"] = self._start(_climate, values, CHEAP_CLIMATE)
        for case in self.cases if span is None or span.in_storms else []:
            has_wind = case.solar_wind and case.rows.time.iloc[0].year in WIND_YEARS
            if not case.is_year and (has_wind or not wind_only):
                runs[case.name] = self._start(_along, case, values, CHEAP_STORMS)
        return runs
