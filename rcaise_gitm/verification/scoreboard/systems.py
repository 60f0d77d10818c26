"""The model's and the peers' densities side by side, each given the measures of `scoring/`."""

from pathlib import Path

import numpy as np
import pandas as pd

from rcaise_gitm.output.reading import Table, read_table, read_tracks
from rcaise_gitm.scoring import measures
from rcaise_gitm.scoring.baselines import as_observed_means, msis_ratio
from rcaise_gitm.scoring.points import DailyPoints
from rcaise_gitm.verification.peers import PEERS
from rcaise_gitm.verification.scoreboard.data import milliseconds, systems_in

SCALED_PEERS = ("msis", "jb2008")
_FREE = {
    "raw": "orbit_error_percent",
    "scaled": "scaled_orbit_error_percent",
    "scatter": "point_scatter",
}


def samples(rows: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """A case's rows, with the run's prior density as the column `model`."""
    tracks = read_tracks(folder).items()
    model = pd.concat(_model_rows(track).assign(satellite=name) for name, track in tracks)
    return rows.assign(ms=milliseconds(rows.time_s)).merge(model, on=["satellite", "ms"])


def hindcast_samples(folder: Path, rows: pd.DataFrame, satellite: int) -> pd.DataFrame:
    """One satellite's `rows` for each hindcast, with its density as `model`, and `issue_s`."""
    found = read_table(folder / "hindcasts.nc")
    ahead = _model_rows(found).assign(issue_s=found["issue_time"])
    own = ahead[found["satellite_index"] == satellite]
    return own.merge(rows.drop(columns=["model", "sd"]), on="ms")


def _model_rows(table: Table) -> pd.DataFrame:
    columns = {"model": table["density_model"], "sd": table["density_sd"]}
    return pd.DataFrame({"ms": milliseconds(table["time"])} | columns)


def calibrated(rows: pd.DataFrame, factors: pd.Series) -> pd.DataFrame:
    """With each peer times its factor. One that has none is left out."""
    peers = {name: rows[name] * factor for name, factor in factors.items() if name in rows}
    return rows.drop(columns=list(PEERS), errors="ignore").assign(**peers)


def point_errors(points: pd.DataFrame) -> pd.DataFrame:
    """ln(system / observed) of each point."""
    return np.log(points[systems_in(points)].div(points.density, axis=0))


def point_means(points: pd.DataFrame, level: str) -> pd.DataFrame:
    """The "monthly" or "yearly" means of `point_errors`, with their `satellite` and a `time`."""
    daily, errors = _daily(points), point_errors(points)
    about = points.iloc[daily.examples[level]][["satellite", "time"]]
    return about.assign(**{name: daily.means(level, errors[name].to_numpy()) for name in errors})


def point_scores(points: pd.DataFrame) -> pd.DataFrame:
    """The RMS of `points`, `monthly` and `yearly` means, for each system, and their `count`."""
    daily, errors = _daily(points), point_errors(points)
    scores = pd.DataFrame({name: daily.scores(errors[name].to_numpy()) for name in errors})
    return scores.assign(count=[len(points), *map(len, daily.examples.values())])


def _daily(points: pd.DataFrame) -> DailyPoints:
    return DailyPoints(points.satellite.to_numpy(), points.time_s.to_numpy())


def free_scores(rows: pd.DataFrame, from_s: float = -np.inf) -> pd.DataFrame:
    """One satellite's `raw` and `scaled` orbit error in percent, and `scatter`, for each system."""
    rows = rows[rows.density > 0]
    time_s, observed, scores = rows.time_s.to_numpy(), rows.density.to_numpy(), {}
    for system in systems_in(rows):
        found = measures.density_scores(time_s, rows[system].to_numpy(), observed, from_s)
        scores[system] = {key: found[name] for key, name in _FREE.items()}
    return pd.DataFrame(scores, dtype=float)


def peer_ratio(steering: pd.DataFrame, peer: str, at_s: np.ndarray) -> np.ndarray:
    """Observed over the peer's density, in the steering satellite's 90 minutes before each time."""
    columns = {"time": steering.time_s, "density_observed": steering.density}
    columns["density_msis"] = steering[peer]
    track = Table({key: each.to_numpy() for key, each in columns.items()}, {"role": "assimilate"})
    return _ratio(track, np.asarray(at_s))


def _ratio(track: Table, at_s: np.ndarray) -> np.ndarray:
    ratio = msis_ratio([track], at_s)
    return np.ones(len(at_s)) if ratio is None else ratio


def scaled(rows: pd.DataFrame, steering: pd.DataFrame, at_s: np.ndarray) -> pd.DataFrame:
    """The rows' observations and model, and each peer times its ratio at `at_s`."""
    peers = [peer for peer in SCALED_PEERS if peer in systems_in(rows)]
    ratios = {peer: rows[peer] * peer_ratio(steering, peer, at_s) for peer in peers}
    return rows[["time", "time_s", "density", "model"]].assign(**ratios)


def now_scores(rows: pd.DataFrame, steering: pd.DataFrame, from_s: float) -> pd.Series:
    """Orbit error in percent of the prior, and of the scaled peers."""
    return free_scores(scaled(rows, steering, rows.time_s), from_s).loc["raw"]


def hindcast_scores(ahead: pd.DataFrame, steering: pd.DataFrame) -> pd.Series:
    """Orbit error in percent, at leads from 90 minutes. Peers keep the ratio they had at issue."""
    ahead = ahead[ahead.density > 0].sort_values(["issue_s", "time_s"], ignore_index=True)
    if ahead.empty:
        return pd.Series({"model": np.nan})
    frozen = scaled(ahead, steering, ahead.issue_s)
    issue_s, time_s, observed = ahead[["issue_s", "time_s", "density"]].to_numpy().T
    return frozen[systems_in(frozen)].apply(
        lambda system: measures.hindcast_error_percent(issue_s, time_s, system.to_numpy(), observed)
    )


def within_interval(rows: pd.DataFrame) -> pd.Series:
    """By time: whether the observed orbit mean is within the model's 90% interval."""
    time_s, model, observed, spread = (
        rows[rows.density > 0][["time_s", "model", "density", "sd"]].to_numpy().T
    )
    return pd.Series(measures.orbits_in_interval(time_s, model - observed, spread), time_s).dropna()


def orbit_means(folder: Path, rows: pd.DataFrame) -> pd.DataFrame:
    """Each observed mean at its orbit's end, with the prior's and the scaled peers' means.

    At each sample, a peer has the ratio of the last orbit that has ended.
    """
    (track,) = read_tracks(folder).values()
    known = np.isfinite(track["mean_observed"])
    means = {"time_s": track["time"][known], "density": track["mean_observed"][known]}
    means["model"] = track["mean_model"][known]
    for peer in SCALED_PEERS:
        if peer in systems_in(rows):
            density = np.interp(track["time"], rows.time_s, rows[peer])
            own = Table(track.columns | {"density_msis": density}, track.attributes)
            density = density * _ratio(own, track["time"])
            means[peer] = as_observed_means(track, density)[known]
    return pd.DataFrame(means).assign(time=pd.to_datetime(means["time_s"], unit="s", utc=True))


def mean_scores(means: pd.DataFrame, from_s: float) -> pd.Series:
    """The RMS error of `orbit_means`, in percent of the mean observed."""
    means = means[means.time_s >= from_s]
    observed = means.density.to_numpy()
    found = {s: measures.mean_scores(means[s].to_numpy(), observed) for s in systems_in(means)}
    return pd.DataFrame(found, dtype=float).loc["orbit_error_percent"]


def over_best_peer(scores: pd.DataFrame) -> pd.Series:
    """For each row, the model's error over the smallest of the peers'. NaN without a peer."""
    peers = [name for name in PEERS if name in scores]
    return scores["model"] / scores[peers].min(axis=1).astype(float)
