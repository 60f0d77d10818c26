"""The training part's samples, in the cases that each take one run."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from rcaise_gitm.inputs import resolve_paths
from rcaise_gitm.orbits.tracks import read_track
from rcaise_gitm.times import posix_seconds
from rcaise_gitm.verification.scoreboard import cases as scoreboard

DAY_S = 86_400.0
SUTTON_OVER_TU_DELFT = 1.18  # on CHAMP
FORTNIGHT = "champ_2002-11-22"
_EVERY = 4  # of a storm's samples, which are 30 s apart


@dataclass(frozen=True)
class Case:
    """`rows` has time_s, lon, lat, alt_km, density and satellite, in order of time."""

    name: str
    rows: pd.DataFrame
    start_s: float
    solar_wind: bool = True  # wherever there is a file of it

    @property
    def is_year(self) -> bool:
        """Whether its rows are daily points, and not a track."""
        return self.name.isdecimal()


def training_cases(folder: Path, wind_years: list[int]) -> list[Case]:
    """The years, the storms, CHAMP's fortnight of 2002, and on Kp alone those with solar wind."""
    years, storms = [], []
    for case in scoreboard.cases(folder, ("years", "storms")):
        rows = case.rows().query("density > 0").sort_values("time_s", ignore_index=True)
        start_s = case.start.floor("h").timestamp()
        if case.part == "years":
            years.append(Case(case.name, rows, start_s))
        else:
            storms.append(Case(case.name, rows.iloc[::_EVERY], start_s))
    without_wind = [
        replace(case, name=f"{case.name}_kp", solar_wind=False)
        for case in storms
        if case.rows.time.iloc[0].year in wind_years
    ]
    return [*storms, *without_wind, _fortnight(folder), *years]


def _fortnight(folder: Path) -> Case:
    start_s, end_s = posix_seconds(["2002-11-22", "2002-12-06"])
    track = read_track(resolve_paths(["champ_2002.txt"], folder)).between(start_s, end_s)
    columns = {"time_s": track.time_s, "lon": track.lon_deg, "lat": track.lat_deg}
    columns |= {"alt_km": track.alt_km, "density": track.density / SUTTON_OVER_TU_DELFT}
    rows = pd.DataFrame(columns | {"satellite": "champ"})
    rows["time"] = pd.to_datetime(rows.time_s, unit="s", utc=True)
    return Case(FORTNIGHT, rows[np.isfinite(rows.density)].iloc[::3], start_s - DAY_S)
