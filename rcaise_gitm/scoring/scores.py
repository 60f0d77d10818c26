"""Score a run folder. docs/scores.md defines every key; a score that does not exist is None."""

from pathlib import Path
from typing import Any

import numpy as np

from rcaise_gitm.output.reading import Table, iso_time, read_table, read_tracks
from rcaise_gitm.scoring import measures
from rcaise_gitm.scoring.baselines import as_observed_means, baseline_densities
from rcaise_gitm.scoring.decay_scores import score_objects
from rcaise_gitm.scoring.hindcast_scores import score_hindcasts
from rcaise_gitm.scoring.measures import DENSITY_UNIT, mean, number, rms, share
from rcaise_gitm.variables import VARIABLES

GAP_S = 600.0


def score_run(
    folder: Path | str, score_from_s: float, switch_on_s: float, issued_s: float | None = None
) -> dict[str, Any]:
    """The scores of summary.json, over the samples from `score_from_s` to the end of the run."""
    folder = Path(folder)
    tracks, drivers = read_tracks(folder, issued_s), read_table(folder / "drivers.nc")
    scores: dict[str, Any] = {
        "score_from": iso_time(score_from_s),
        "score_to": iso_time(drivers["time"][-1]) if drivers.has("time") else None,
        "switch_on": iso_time(switch_on_s),
        "satellites": {
            name: _score_satellite(track, tracks, score_from_s) for name, track in tracks.items()
        },
        "f107": _score_flux(drivers, score_from_s, switch_on_s),
    }
    probe = read_table(folder / "probe.nc")
    if probe.has("temperature_true"):
        error_k = probe["temperature_model"] - probe["temperature_true"]
        scores["probe"] = {
            "final_error_k": number(error_k[-1]),
            "rms_error_k": number(rms(error_k[probe["time"] >= score_from_s])),
        }
    if hindcasts := score_hindcasts(read_table(folder / "hindcasts.nc"), tracks, score_from_s):
        scores["hindcasts"] = hindcasts
    return scores


def system_densities(track: Table, tracks: dict[str, Table]) -> dict[str, np.ndarray]:
    """Everything that is scored on this track, by its key in the summary."""
    systems = {"model": track["density_model"]}
    if track.has("density_posterior"):
        # A sample that no analysis followed keeps its prior.
        posterior = track["density_posterior"]
        systems["posterior"] = np.where(np.isfinite(posterior), posterior, systems["model"])
    return systems | baseline_densities(track, tracks.values())


def paired(track: Table) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the model's value of what was measured, and the measurement."""
    prefix = "mean" if track.has("mean_observed") else track.quantity
    return track[f"{prefix}_model"], track[f"{prefix}_observed"]


def find_gaps(track: Table) -> np.ndarray:
    """(start_s, end_s) of each stretch without observations: over 10 minutes and 5 intervals."""
    time_s = track["time"][np.isfinite(paired(track)[1])]
    if len(time_s) < 2:
        return np.empty((0, 2))
    steps_s = np.diff(time_s)
    long = steps_s > max(GAP_S, 5 * float(np.median(steps_s)))
    return np.column_stack([time_s[:-1][long], time_s[1:][long]])


def _score_satellite(track: Table, tracks: dict[str, Table], from_s: float) -> dict[str, Any]:
    gaps_s = np.diff(find_gaps(track)).ravel()
    about = {
        "role": track.attributes.get("role"),
        "rejected": int((track["rejected"] > 0).sum()),
        "gaps": len(gaps_s),
        "gap_h": float(gaps_s.sum() / 3600),
    }
    if track.quantity == "density":
        return about | _score_density(track, tracks, from_s)
    model, observed = (values[track["time"] >= from_s] for values in paired(track))
    return about | {
        "quantity": track.quantity,
        "units": VARIABLES[track.quantity].units,
        "samples": int(np.isfinite(model + observed).sum()),
        "model": measures.value_scores(model, observed),
    }


def _score_density(track: Table, tracks: dict[str, Table], from_s: float) -> dict[str, Any]:
    systems, measured = system_densities(track, tracks), track["density_observed"]
    if of_means := track.has("mean_observed"):
        systems = {key: as_observed_means(track, density) for key, density in systems.items()}
        measured = track["mean_observed"]
    # Rejected samples stay in: an estimator must not choose what it is judged on.
    usable = np.isfinite([measured, *systems.values()]).all(axis=0)
    time_s, observed = track["time"][usable], measured[usable]
    scored = usable & (track["time"] >= from_s)
    level = mean(measured[scored])
    scores: dict[str, Any] = {
        "samples": int(scored.sum()),
        "mean_observed": number(level / DENSITY_UNIT),
    }
    for key, density in systems.items():
        if of_means:
            scores[key] = measures.mean_scores(density[scored], measured[scored])
        else:
            scores[key] = measures.density_scores(time_s, density[usable], observed, from_s)
    if track.has("object"):
        scores["objects"] = score_objects(track, systems, scored)
    elif track.has("density_sd"):
        scores["band_coverage_percent"] = number(100 * mean(within_interval(track)[scored]))
    if track.has("density_spread"):
        scores["spread_percent"] = number(100 * share(rms(track["density_spread"][scored]), level))
        ranks = track["rank"][scored & (track["rank"] >= 0)].astype(int)
        bins = int(track.attributes.get("members", 0)) + 1
        scores["rank_counts"] = np.bincount(ranks, minlength=bins).tolist()
    return scores


def within_interval(track: Table) -> np.ndarray:
    """1 where the observed orbit mean is within the 90% interval, 0 where not, or else NaN."""
    if track.has("mean_observed"):
        model, spread = (
            as_observed_means(track, track[n]) for n in ("density_model", "density_sd")
        )
        return measures.in_interval(model - track["mean_observed"], spread)
    error = track["density_model"] - track["density_observed"]
    return measures.orbits_in_interval(track["time"], error, track["density_sd"])


def _score_flux(drivers: Table, from_s: float, switch_on_s: float) -> dict[str, float | None]:
    time_s, applied = drivers["time"], drivers["f107"]
    scored = time_s >= from_s
    scores = {"mean_sfu": mean(applied[scored])}
    if drivers.has("f107_true"):
        error = applied - drivers["f107_true"]
        scores["settling_h"] = measures.settling_s(time_s, error, switch_on_s) / 3600
        scores["rms_error_sfu"] = rms(error[scored])
        scores["largest_error_sfu"] = _largest(error[scored])
    elif drivers.has("f107_measured"):
        difference = (applied - drivers["f107_measured"])[scored]
        daily = measures.daily_means(time_s[scored], difference)
        scores["largest_daily_difference_sfu"] = _largest(daily)
    if drivers.has("f107_spread"):
        scores["spread_sfu"] = rms(drivers["f107_spread"][scored])
    return {key: number(value) for key, value in scores.items()}


def _largest(values: np.ndarray) -> float:
    return float(np.fmax.reduce(np.abs(values), initial=np.nan))
