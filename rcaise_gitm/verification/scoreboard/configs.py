"""The settings of a case's run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from rcaise_gitm.config import Settings
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import resolve_paths
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.verification import STEP_S
from rcaise_gitm.verification.scoreboard.cases import Case

INDICES = "SW-All.csv"
_YEAR_GRID, _STORM_GRID = (16, 12, 50), (18, 18, 50)
_CHECKPOINT_S = 30 * 86_400


@dataclass(frozen=True)
class Options:
    """What the user chooses. Driver files are looked for `beside`, and then as in a config."""

    beside: Path
    grid: tuple[int, ...] | None = None
    step_s: float = STEP_S
    overrides: tuple[str, ...] = ()  # as for --set
    more_drivers: tuple[str, ...] = ()
    solar_wind: bool = True

    def described(self) -> list[str]:
        """What a table must say of them, besides each part's grid."""
        wind = "solar wind where there is a file" if self.solar_wind else "no solar wind"
        drivers = ", ".join([INDICES, *(Path(name).name for name in self.more_drivers), wind])
        return [f"steps up to {self.step_s:g} s", drivers, *self.overrides]


def settings_of(case: Case, options: Options) -> Settings:
    """Checked, with every path absolute."""
    grid = options.grid or (_YEAR_GRID if case.part == "years" else _STORM_GRID)
    tables: dict[str, Any] = {
        "time": {
            "start": case.start.to_pydatetime(),
            "end": case.end.to_pydatetime(),
            "step_s": options.step_s,
        },
        "grid": dict(zip(("lon", "lat", "alt"), grid, strict=True)),
        "drivers": {"files": [INDICES, *options.more_drivers, *_solar_wind(case, options)]},
        "satellite": [
            {"name": name, "file": str(path.absolute()), "role": "validate"}
            for name, path in case.tracks.items()
        ],
        "scores": {"start": case.score_from.to_pydatetime()},
        "output": {
            "fields_every_s": 0,
            "density_every_s": 0,
            "checkpoint_every_s": _CHECKPOINT_S,
            "report": False,
        },
    }
    overrides = options.overrides
    if case.switch_on is None:  # a free run stays free, and is kept when only the steering changes
        overrides = tuple(o for o in overrides if not o.startswith(("estimator.", "ensemble.")))
    else:
        tables["satellite"][0]["role"] = "assimilate"
        tables["estimator"] = {"start_after_h": (case.switch_on - case.start) / pd.Timedelta("1h")}
    if case.hindcasts:
        tables["hindcast"] = {"every_h": 24, "lead_h": 24}
    else:
        overrides = tuple(o for o in overrides if not o.startswith("hindcast."))
    settings = load_settings(tables, overrides)
    for table in (settings.drivers, settings.forcing):
        table.files = [str(path.absolute()) for path in resolve_paths(table.files, options.beside)]
    return settings


def _solar_wind(case: Case, options: Options) -> list[str]:
    """The case's own file, or else those OMNI2 years that there are of the run and its spin-up."""
    if not options.solar_wind:
        return []
    if case.solar_wind:
        return [str(case.solar_wind.absolute())]
    found: list[str] = []
    for year in range((case.start - pd.Timedelta(days=30)).year, case.end.year + 1):
        try:
            found += map(str, resolve_paths([f"omni2_{year}.dat"], options.beside))
        except InputError:
            continue
    return found
