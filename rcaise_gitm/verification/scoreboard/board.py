"""Everything that is scored, gathered from the finished runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from rcaise_gitm.output.reading import Table, read_summary, read_table, read_tracks
from rcaise_gitm.scoring.labels import grid_label, method_label
from rcaise_gitm.scoring.measures import orbit_mean
from rcaise_gitm.scoring.points import calibration
from rcaise_gitm.scoring.scores import within_interval
from rcaise_gitm.scoring.seasons import season_fit
from rcaise_gitm.verification.peers import Peers
from rcaise_gitm.verification.scoreboard import systems
from rcaise_gitm.verification.scoreboard.cases import Case
from rcaise_gitm.verification.scoreboard.data import systems_in
from rcaise_gitm.verification.scoreboard.running import is_finished


@dataclass
class Board:
    """In every frame, a system's figures are the column of its name."""

    points: pd.DataFrame = field(default_factory=pd.DataFrame)
    seasons: pd.DataFrame = field(default_factory=pd.DataFrame)
    storms: dict[str, pd.DataFrame] = field(default_factory=dict)  # `free_scores`, by name
    # Each peer's factor from the training points, and the storms' scores with it.
    factors: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    calibrated_storms: dict[str, pd.DataFrame] = field(default_factory=dict)
    withheld: dict[str, pd.DataFrame] = field(default_factory=dict)  # `free_scores`, peers scaled
    # By group, such as "steered, hindcast", then by name.
    steered: dict[str, dict[str, pd.Series]] = field(default_factory=dict)
    # By part, then by name: orbit-mean densities in time.
    curves: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    # By group: 1 for each orbit mean within the 90% interval and 0 for the rest, with its Kp.
    coverage: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    runs: list[dict] = field(default_factory=list)
    unfinished: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def peer_factors(training_years: Sequence[Case], peers: Peers) -> pd.Series:
    """The model is fitted to the satellites' density scale, so each peer gets one constant too."""
    points = pd.concat([case.rows() for case in training_years], ignore_index=True)
    errors = systems.point_errors(peers.added_to(points[points.density > 0]))
    return errors.apply(lambda peer: calibration(peer.to_numpy()))


def gather(
    cases: Sequence[Case], folders: Sequence[Path], peers: Peers, factors: pd.Series | None
) -> Board:
    """Score those of the cases that have finished."""
    board, points = Board() if factors is None else Board(factors=factors), []
    for case, folder in zip(cases, folders, strict=True):
        if not is_finished(folder):
            board.unfinished.append(str(case))
            continue
        board.runs.append(_about(case, folder))
        rows = peers.added_to(systems.samples(case.rows(), folder))
        if case.part == "years":
            points.append(rows[rows.density > 0])
        elif case.part == "storms":
            for scores, own in (
                (board.storms, rows),
                (board.calibrated_storms, systems.calibrated(rows, board.factors)),
            ):
                scores[case.name] = systems.free_scores(own, case.score_from.timestamp())
            board.curves.setdefault(case.part, {})[case.name] = _smoothed(rows)
        elif case.part == "months":
            means = systems.orbit_means(folder, rows)
            errors = systems.mean_scores(means, case.score_from.timestamp())
            board.steered.setdefault(case.part, {})[case.name] = errors
            board.curves.setdefault(case.part, {})[case.name] = means.set_index("time")
            (track,) = read_tracks(folder).values()
            within = pd.Series(within_interval(track), track["time"]).dropna()
            drivers = read_table(folder / "drivers.nc")
            _add_coverage(board, case.part, drivers, within.loc[case.score_from.timestamp() :])
        else:
            _add_steered(board, case, folder, rows)
    if points:
        board.points = pd.concat(points, ignore_index=True)
        indices = peers.drivers(board.points.time_s.to_numpy())
        board.seasons = season_fit(board.points, systems_in(board.points), indices)
    board.notes = list(peers.notes.values())
    return board


def _add_steered(board: Board, case: Case, folder: Path, rows: pd.DataFrame) -> None:
    tracks = {name: rows[rows.satellite == name] for name in case.tracks}
    steering, from_s = next(iter(tracks.values())), case.score_from.timestamp()
    drivers = read_table(folder / "drivers.nc")
    for index, (satellite, own) in enumerate(tracks.items()):
        name = case.name if len(tracks) == 1 else satellite
        group = f"{case.part}, withheld" if index else case.part
        now = systems.now_scores(own, steering, from_s)
        hindcasts = systems.hindcast_samples(folder, own, index)
        ahead = systems.hindcast_scores(hindcasts, steering)
        if index:
            board.withheld[name] = systems.free_scores(
                systems.scaled(own, steering, own.time_s), from_s
            )
        _add_coverage(
            board, f"{group}, nowcast", drivers, systems.within_interval(own).loc[from_s:]
        )
        for issue_s, one in hindcasts.groupby("issue_s"):
            within = systems.within_interval(one.sort_values("time_s"))
            _add_coverage(board, f"{group}, hindcast", drivers, within)
            _add_coverage(
                board,
                f"{group}, hindcast at 18 to 24 h",
                drivers,
                within.loc[issue_s + 64_800 : issue_s + 86_400],
            )
        board.steered.setdefault(f"{group}, nowcast", {})[name] = now
        board.steered.setdefault(f"{group}, hindcast", {})[name] = ahead
        curve = _smoothed(systems.scaled(own, steering, own.time_s))
        board.curves.setdefault(case.part, {})[name] = curve
        if case.part == "steered" and not hindcasts.empty:
            board.curves.setdefault("hindcasts", {})[name] = _hindcast_curve(hindcasts, steering)


def _hindcast_curve(hindcasts: pd.DataFrame, steering: pd.DataFrame) -> pd.DataFrame:
    """One hindcast after another, with a gap through each one's first orbit."""
    every = (one.sort_values("time_s") for _, one in hindcasts.groupby("issue_s"))
    return pd.concat(_smoothed(systems.scaled(one, steering, one.issue_s)) for one in every)


def _add_coverage(board: Board, group: str, drivers: Table, within: pd.Series) -> None:
    kp = np.interp(within.index, drivers["time"], drivers["kp"])
    board.coverage.setdefault(group, []).append(pd.DataFrame({"within": within, "kp": kp}))


def _smoothed(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows.density > 0].set_index("time")
    time_s = rows.time_s.to_numpy()
    densities = rows[["density", *systems_in(rows)]]
    return densities.apply(lambda each: orbit_mean(time_s, each.to_numpy()))


def _about(case: Case, folder: Path) -> dict:
    summary = read_summary(folder)
    timing = summary["timing"]
    return {
        "part": case.part,
        "grid": grid_label(summary),
        "method": method_label(summary),
        "days": timing["model_s"] / 86_400,
        "stepping_core_s": timing["core_s"],
        "wall_s": timing["stepping_s"] + timing["startup_s"],
    }
