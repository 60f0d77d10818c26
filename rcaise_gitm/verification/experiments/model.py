"""The free model's climate, storms and sensitivity, for docs/validation.md."""

import json
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.verification.experiments import climate, events, present
from rcaise_gitm.verification.experiments.jobs import chosen

# Its fifth day can be held against the climate's March at 150 SFU, which is on the full grid.
DRIFT_GRID = Grid(16, 12)


def climate_cases(grid: Grid, cases: list[tuple[str, float]], workers: int) -> list[dict]:
    """One process a case."""
    with ProcessPoolExecutor(workers) as pool:
        return list(pool.map(partial(climate.run_case, grid, Physics()), *zip(*cases, strict=True)))


def run(names: list[str], out: Path, ranks: int) -> None:
    """Run the cases that have no result in `out`, and write validation.md and validation.png."""
    everything = [(season, flux) for flux in climate.FLUXES for season in climate.SEASONS]
    cases: dict[str, Callable[[], object]] = {
        "climate": partial(climate_cases, Grid(), everything, ranks),
        "drift": partial(climate.drift, DRIFT_GRID, Physics()),
    }
    for case in (events.champ, events.may_2024, events.halloween, events.step, events.resolution):
        cases[case.__name__.replace("_", "-")] = partial(case, out, ranks, Grid())
    saved = {name: out / f"{name}.json" for name in cases}
    for name in chosen(names, cases):
        if not saved[name].exists():
            write_atomically(saved[name], json.dumps(cases[name]()).encode())
    results = {name: json.loads(path.read_text()) for name, path in saved.items() if path.exists()}
    table = present.table(results)
    write_atomically(out / "validation.md", table.encode())
    present.plot(results, out / "validation.png")
    print(table)
