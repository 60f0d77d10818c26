"""The runs of the scoreboard, as the data folder gives them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from rcaise_gitm.errors import InputError
from rcaise_gitm.verification import PARTS
from rcaise_gitm.verification.scoreboard.data import read_rows

_TRACK_NAME = re.compile(
    r"(?!\.|readme|licen[cs]e)(.+?)\.(csv|txt|zip|nc|cdf)(\.gz)?", re.IGNORECASE
)
_DATED = re.compile(r"_\d[\d-]*$")
# GRACE B and Swarm C fly beside GRACE A and Swarm A, and Swarm B is too noisy at solar minimum.
_WITHOUT_POINTS = ("grace_b", "swarm_b", "swarm_c")
_BEFORE_A_STORM = pd.Timedelta(days=2)
_SETTLING, _SETTLING_ON_MEANS = pd.Timedelta(hours=23), pd.Timedelta(days=3)


@dataclass(frozen=True)
class Case:
    """One run. With a `switch_on`, its first satellite steers it."""

    part: str
    name: str
    tracks: dict[str, Path]  # by satellite
    start: pd.Timestamp
    end: pd.Timestamp
    score_from: pd.Timestamp
    switch_on: pd.Timestamp | None = None
    hindcasts: bool = False
    solar_wind: Path | None = None  # a file of its own

    def __str__(self) -> str:
        return f"{self.part}/{self.name}"

    def rows(self) -> pd.DataFrame:
        """Its tracks' rows from start to end, with a column `satellite`."""
        rows = pd.concat(read_rows(path).assign(satellite=key) for key, path in self.tracks.items())
        return rows[rows.time.between(self.start, self.end)].reset_index(drop=True)


def years(data: Path) -> list[Case]:
    """Free runs from each year's first daily point to its last."""
    files = {_stem(path): path for path in _tracks(data / "points")}
    times = {name: read_rows(files[name]).time for name in files if name not in _WITHOUT_POINTS}
    if not times:
        raise InputError(f"{data / 'points'} has only {', '.join(files)}, which are left out")
    every, found = pd.concat(times.values(), ignore_index=True), []
    for year, own in every.groupby(every.dt.year):
        tracks = {name: files[name] for name in times if (times[name].dt.year == year).any()}
        start, end = own.min().floor("D"), own.max().floor("min") + pd.Timedelta(minutes=1)
        found.append(Case("years", str(year), tracks, start, end, start))
    return found


def storms(data: Path) -> list[Case]:
    """Free runs that start two days before each storm's file."""
    found = [_spanning("storms", [path]) for path in _tracks(data / "storms")]
    return _in_order(replace(case, start=case.start - _BEFORE_A_STORM) for case in found)


def steered(data: Path) -> list[Case]:
    """The same storms, steered from the file's start."""
    return [_steered(case, "steered") for case in storms(data)]


def months(data: Path) -> list[Case]:
    """Runs steered by orbit means alone."""
    found = []
    for path in _tracks(data / "orbit-means"):
        case = _spanning("months", [path])
        wind = path.with_name(f"imf_{case.name.rpartition('_')[2]}.dat")
        case = replace(case, switch_on=case.start, score_from=case.start + _SETTLING_ON_MEANS)
        found.append(replace(case, solar_wind=wind if wind.exists() else None))
    return _in_order(found)


def pair(data: Path) -> list[Case]:
    """Two satellites at one time. The first by name steers, and the other is withheld."""
    case = _spanning("pair", _tracks(data / "pair"))
    return [_steered(replace(case, start=case.start - _BEFORE_A_STORM), "pair")]


def cases(data: Path, parts: Iterable[str] = PARTS, validation: bool = False) -> list[Case]:
    """The training cases of these parts, or else the validation cases.

    In order of time, the second of every three is for validation, and so is the pair.
    """
    listed = {"years": years, "storms": storms, "steered": steered, "months": months}
    found = []
    for part in parts:
        if part != "pair":
            every = enumerate(listed[part](data))
            found += [case for place, case in every if (place % 3 == 1) == validation]
        elif validation:
            found += pair(data)
    return found


def _tracks(folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.glob("*") if _stem(path))
    if not paths:
        raise InputError(
            f"{folder} has no track: a file that ends in .csv, .txt, .zip, .nc or .cdf"
        )
    stems = [_stem(path) for path in paths]
    if twice := [stem for stem in stems if stems.count(stem) > 1]:  # it would shift the split
        raise InputError(f"{folder} has {twice[0]} in two forms: remove one")
    return paths


def _stem(path: Path) -> str:
    """Empty for a file that is no track."""
    match = _TRACK_NAME.fullmatch(path.name)
    return match[1] if match else ""


def _spanning(part: str, paths: list[Path]) -> Case:
    """A free run over files named SATELLITE_DATE, and scored throughout."""
    time = pd.concat(read_rows(path).time for path in paths)
    tracks = {_DATED.sub("", _stem(path)) or _stem(path): path for path in paths}
    if len(tracks) < len(paths):
        raise InputError(f"{paths[0].parent} has two files of one satellite: remove one")
    start = time.min().round("min")
    return Case(part, _stem(paths[0]), tracks, start, time.max().ceil("min"), start)


def _steered(free: Case, part: str) -> Case:
    first = free.score_from
    return replace(free, part=part, switch_on=first, score_from=first + _SETTLING, hindcasts=True)


def _in_order(found: Iterable[Case]) -> list[Case]:
    return sorted(found, key=lambda case: case.start)
