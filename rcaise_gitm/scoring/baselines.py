"""The empirical competitors: NRLMSISE-00, and the same scaled by the last orbit's observations."""

from collections.abc import Iterable

import numpy as np
import pymsis

from rcaise_gitm.output.reading import Table, is_assimilated
from rcaise_gitm.scoring.measures import mean_between, window_mean
from rcaise_gitm.times import ORBIT_S


def msis_density(
    time_s: np.ndarray,
    lon_deg: np.ndarray,
    lat_deg: np.ndarray,
    alt_km: np.ndarray,
    f107: np.ndarray,
    f107_mean: np.ndarray,
    ap: np.ndarray,
    version: float = 0,
) -> np.ndarray:
    """NRLMSISE-00 mass density (kg m-3) along a track, in its storm-time ap mode.

    `f107` is the previous day's observed flux and `ap` is (samples, 7). A sample that lacks
    an index gives NaN. `version` 2.1 gives NRLMSIS 2.1 instead.
    """
    count = len(time_s)
    columns = np.broadcast_arrays(time_s, lon_deg, lat_deg, alt_km, f107, f107_mean)
    ap = np.broadcast_to(ap, (count, 7))
    known = np.isfinite(columns).all(axis=0) & np.isfinite(ap).all(axis=1)
    density = np.full(count, np.nan)
    if known.any():
        seconds, *place_and_flux = (column[known] for column in columns)
        dates = np.round(seconds * 1e3).astype("int64").astype("datetime64[ms]")
        result = pymsis.calculate(
            dates, *place_and_flux, aps=ap[known], version=version, geomagnetic_activity=-1
        )
        density[known] = result[..., pymsis.Variable.MASS_DENSITY].ravel()
    return density


def msis_ratio(tracks: Iterable[Table], at_s: np.ndarray) -> np.ndarray | None:
    """Observed / MSIS over the assimilated satellites' 90 minutes before each time.

    Only earlier samples count. The last ratio is held through a gap, and it is 1 before any
    observation. Several satellites give the mean of their ratios. None if there are none.
    A satellite that measures orbit means has the ratio of the last orbit that has ended, and
    n decaying objects the median of their last n decays.
    """
    ratios = [_own_ratio(track, at_s) for track in tracks if is_assimilated(track)]
    known = np.array([ratio for ratio in ratios if ratio is not None])
    if not len(known):
        return None
    count = np.isfinite(known).sum(axis=0)
    return np.where(count > 0, np.nansum(known, axis=0) / np.maximum(count, 1), 1.0)


def baseline_densities(track: Table, tracks: Iterable[Table]) -> dict[str, np.ndarray]:
    """Each baseline that exists for this run, on the track's samples."""
    if not track.has("density_msis"):
        return {}
    msis, everyone = track["density_msis"], list(tracks)
    densities = {"msis": msis}
    for key, age_s in (("scaled_msis", 0.0), ("scaled_msis_24h", 86400.0)):
        ratio = msis_ratio(everyone, track["time"] - age_s)
        if ratio is not None and np.ptp(track["time"]) > age_s:
            densities[key] = msis * ratio
    return densities


def as_observed_means(track: Table, density: np.ndarray) -> np.ndarray:
    """A density along the track, averaged as each `mean_observed` is. NaN in the other rows."""
    if not track.has("object"):
        return mean_between(track["time"], density, track["mean_from"], track["mean_to"])
    means, weight = np.full(len(density), np.nan), track["decay_per_density"]
    for number in np.unique(track["object"]):
        own = track["object"] == number
        time_s, from_s, to_s = (track[name][own] for name in ("time", "mean_from", "mean_to"))
        means[own] = mean_between(time_s, (weight * density)[own], from_s, to_s)
        means[own] /= mean_between(time_s, weight[own], from_s, to_s)
    return means


def _last_orbit_ratio(track: Table, at_s: np.ndarray) -> np.ndarray:
    ratio = track["mean_observed"] / as_observed_means(track, track["density_msis"])
    known = np.isfinite(ratio)
    ratio = ratio[known]
    if (count := len(np.unique(track["object"][known & (track["object"] >= 0)]))) > 1:
        ratio = np.array(
            [np.median(ratio[max(n + 1 - count, 0) : n + 1]) for n in range(len(ratio))]
        )
    return np.append(np.nan, ratio)[np.searchsorted(track["time"][known], at_s)]


def _own_ratio(track: Table, at_s: np.ndarray) -> np.ndarray | None:
    at_s = np.minimum(at_s, track.attributes.get("issued_s", np.inf))
    if track.has("mean_observed"):
        return _last_orbit_ratio(track, at_s)
    usable = np.isfinite(track["density_observed"] + track["density_msis"])
    if not usable.any():
        return None
    time_s = track["time"][usable]
    stop = np.searchsorted(time_s, at_s)
    first = np.searchsorted(time_s, at_s - ORBIT_S)
    # In a gap longer than an orbit, fall back on the last whole orbit before it.
    last_orbit = np.searchsorted(time_s, time_s[np.maximum(stop - 1, 0)] - ORBIT_S, "right")
    first = np.where(first == stop, np.minimum(last_orbit, stop), first)
    observed = window_mean(track["density_observed"][usable], first, stop)
    return observed / window_mean(track["density_msis"][usable], first, stop)
