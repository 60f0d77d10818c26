"""Orbit error against lead time, beside scaled MSIS frozen when each forecast was issued."""

import json
from typing import Any

import numpy as np

from rcaise_gitm.output.reading import Table
from rcaise_gitm.scoring.baselines import msis_ratio
from rcaise_gitm.scoring.measures import DENSITY_UNIT, in_interval, mean, number, rms, share
from rcaise_gitm.times import ORBIT_S

LEADS_H = (3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 168)
# A forecast has reached a lead if it has a sample this near it, or later.
REACH_S = 600.0


def score_hindcasts(
    hindcasts: Table, tracks: dict[str, Table], from_s: float
) -> dict[str, list[dict[str, Any]]]:
    """For each satellite, one row for each lead time that a forecast reaches."""
    if not hindcasts.has("time"):
        return {}
    time_s = hindcasts["time"]
    issue_s, forecast = np.unique(hindcasts["issue_time"], return_inverse=True)
    lead_s = time_s - issue_s[forecast]
    reach_s = np.zeros(len(issue_s))
    np.maximum.at(reach_s, forecast, lead_s + REACH_S)
    frozen_ratio = msis_ratio(tracks.values(), issue_s)

    scores = {}
    for index, name in enumerate(json.loads(hindcasts.attributes["satellites"])):
        if name not in tracks or not tracks[name].has("time") or tracks[name].quantity != "density":
            continue
        track, systems = tracks[name], {"model": hindcasts["density_model"]}
        observed = _column_at(track, "density_observed", time_s)
        if frozen_ratio is not None and track.has("density_msis"):
            msis = _column_at(track, "density_msis", time_s)
            systems["scaled_msis"] = frozen_ratio[forecast] * msis
        usable = np.isfinite([observed, *systems.values()]).all(axis=0)
        usable &= hindcasts["satellite_index"] == index
        rows = []
        for lead_h in LEADS_H:
            end_s = lead_h * 3600.0
            counted = (reach_s >= end_s) & (issue_s + end_s >= from_s)
            orbit = usable & counted[forecast] & (lead_s > end_s - ORBIT_S) & (lead_s <= end_s)
            if orbit.any():
                densities = {key: values[orbit] for key, values in systems.items()}
                row = _row(
                    forecast[orbit], densities, observed[orbit], hindcasts["density_sd"][orbit]
                )
                rows.append({"lead_h": lead_h, **row})
        scores[name] = rows
    return scores


def _column_at(track: Table, name: str, time_s: np.ndarray) -> np.ndarray:
    """One of the track's columns at those of the times that are its own samples."""
    index = np.minimum(np.searchsorted(track["time"], time_s - 1e-3), len(track["time"]) - 1)
    same = np.abs(track["time"][index] - time_s) <= 1e-3
    return np.where(same, track[name][index], np.nan)


def _row(
    forecast: np.ndarray, densities: dict[str, np.ndarray], observed: np.ndarray, spread: np.ndarray
) -> dict[str, Any]:
    _, group, counts = np.unique(forecast, return_inverse=True, return_counts=True)
    row: dict[str, Any] = {"forecasts": len(counts)}
    for key, density in densities.items():
        error = rms(np.bincount(group, density - observed) / counts)
        row[key] = {
            "orbit_error": number(error / DENSITY_UNIT),
            "orbit_error_percent": number(100 * share(error, mean(observed))),
        }
    sums = (np.bincount(group, each) for each in (densities["model"] - observed, spread))
    return row | {"band_coverage_percent": number(100 * mean(in_interval(*sums)))}
