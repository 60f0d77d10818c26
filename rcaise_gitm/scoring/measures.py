"""The error measures, as functions of arrays. docs/scores.md defines them."""

import numpy as np

from rcaise_gitm.atmosphere.uncertainty import Z90
from rcaise_gitm.times import ORBIT_S

DENSITY_UNIT = 1e-12  # kg m-3
SETTLED_SFU = 10.0


def number(value: float | np.floating) -> float | None:
    """A value that strict JSON can hold."""
    return float(value) if np.isfinite(value) else None


def mean(values: np.ndarray) -> float:
    """The mean of the finite values; NaN if there are none."""
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if finite.size else np.nan


def rms(values: np.ndarray) -> float:
    """The root mean square of the finite values; NaN if there are none."""
    return float(np.sqrt(mean(values**2)))


def share(part: float, whole: float) -> float:
    """A ratio, or NaN unless the whole is positive."""
    return part / whole if whole > 0 else np.nan


def in_interval(error: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """1 where an error is within the 90% interval of this standard deviation, else 0; or NaN."""
    return np.where(np.isfinite(error + spread), abs(error) <= Z90 * spread, np.nan)


def window_mean(values: np.ndarray, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """The mean of the finite values in each slice first:stop; NaN where there are none."""
    finite = np.isfinite(values)
    sums = np.concatenate([[0.0], np.cumsum(np.where(finite, values, 0.0))])
    counts = np.concatenate([[0], np.cumsum(finite)])
    count = counts[stop] - counts[first]
    return np.where(count > 0, (sums[stop] - sums[first]) / np.maximum(count, 1), np.nan)


def _trailing_mean(time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    first = np.searchsorted(time_s, time_s - ORBIT_S, "right")
    return window_mean(values, first, np.searchsorted(time_s, time_s, "right"))


def orbit_mean(time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The trailing 90-minute mean at each sample; NaN until the track is an orbit long."""
    if not len(time_s):
        return np.empty(0)
    return np.where(time_s - time_s[0] >= ORBIT_S, _trailing_mean(time_s, values), np.nan)


def orbits_in_interval(time_s: np.ndarray, error: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """`in_interval` of the trailing orbit means, over the samples that have an error."""
    return in_interval(orbit_mean(time_s, error), orbit_mean(time_s, spread + 0 * error))


def mean_between(
    time_s: np.ndarray, values: np.ndarray, from_s: np.ndarray, to_s: np.ndarray
) -> np.ndarray:
    """The mean in time over each interval, with the values linear between samples."""
    pieces = np.diff(time_s) * (values[:-1] + values[1:]) / 2
    areas = np.append(0.0, np.cumsum(np.nan_to_num(pieces)))
    holes = np.append(0, np.cumsum(np.isnan(pieces)))
    ends_s = np.array([from_s, to_s])
    before = np.clip(np.searchsorted(time_s, ends_s, "right") - 1, 0, None)
    part = (ends_s - time_s[before]) * (values[before] + np.interp(ends_s, time_s, values)) / 2
    first, last = areas[before] + part
    whole = (holes[before[0]] == holes[before[1]]) & (to_s > from_s)
    return (last - first) / np.where(whole, to_s - from_s, np.nan)


def mean_scores(model: np.ndarray, observed: np.ndarray) -> dict[str, float | None]:
    """`density_scores` of values that are orbit means already. They have no scores of points."""
    level = mean(observed)
    scale, error = share(level, mean(model)), rms(model - observed)
    return {
        "orbit_error": number(error / DENSITY_UNIT),
        "orbit_error_percent": number(100 * share(error, level)),
        "scaled_orbit_error_percent": number(100 * share(rms(scale * model - observed), level)),
        "point_scatter": None,
        "point_error_percent": None,
        "bias_percent": number(100 * (share(1.0, scale) - 1)),
    }


def density_scores(
    time_s: np.ndarray, model: np.ndarray, observed: np.ndarray, from_s: float
) -> dict[str, float | None]:
    """Score finite densities from `from_s` on. Trailing means reach back before that time."""
    scored = time_s >= from_s
    level = mean(observed[scored])
    scale = share(level, mean(model[scored]))
    error = rms(orbit_mean(time_s, model - observed)[scored])
    scaled_error = rms(orbit_mean(time_s, scale * model - observed)[scored])
    positive = scored & (observed > 0) & (model > 0)
    logs = np.log(observed[positive] / model[positive])
    return {
        "orbit_error": number(error / DENSITY_UNIT),
        "orbit_error_percent": number(100 * share(error, level)),
        "scaled_orbit_error_percent": number(100 * share(scaled_error, level)),
        "point_scatter": number(rms(logs - mean(logs))),
        "point_error_percent": number(100 * share(rms((model - observed)[scored]), level)),
        "bias_percent": number(100 * (share(1.0, scale) - 1)),
    }


def hindcast_error_percent(
    issue_s: np.ndarray, time_s: np.ndarray, model: np.ndarray, observed: np.ndarray
) -> float:
    """The orbit error over all leads from 90 minutes. Each issue's samples are in order of time."""
    trailing = np.full(len(time_s), np.nan)
    for each in np.unique(issue_s):
        own = issue_s == each
        trailing[own] = _trailing_mean(time_s[own], (model - observed)[own])
    counted = time_s - issue_s >= ORBIT_S
    return 100 * share(rms(trailing[counted]), mean(observed[counted]))


def value_scores(model: np.ndarray, observed: np.ndarray) -> dict[str, float | None]:
    """Of any quantity but density, in its own units."""
    error = model - observed
    return {
        "bias": number(mean(error)),
        "rms_error": number(rms(error)),
        "scatter": number(rms(error - mean(error))),
    }


def settling_s(time_s: np.ndarray, error_sfu: np.ndarray, switch_on_s: float) -> float:
    """From switch-on until the error stays within 10 SFU; NaN if it ends outside."""
    after = time_s >= switch_on_s
    outside = np.flatnonzero(~(np.abs(error_sfu[after]) <= SETTLED_SFU))
    if not outside.size:
        return 0.0 if after.any() else np.nan
    later_s = time_s[after][outside[-1] + 1 :]
    return float(later_s[0] - switch_on_s) if later_s.size else np.nan


def daily_means(time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of each UTC day of which the samples span at least half."""
    day = time_s // 86400
    days = (day == each for each in np.unique(day))
    return np.array([mean(values[one]) for one in days if np.ptp(time_s[one]) >= 43200])
