"""The annual and semiannual variation of density, by one regression for every system."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rcaise_gitm.drivers.series import Drivers

YEAR_DAYS = 365.25
_LEAST_ROWS_A_TERM = 5


def season_fit(points: pd.DataFrame, systems: Sequence[str], drivers: Drivers) -> pd.DataFrame:
    """For `observed` and each system: amplitudes in ln(density), their errors, and peak days.

    `points` has a column for each system, and `density`, `satellite`, the time and the place.
    Empty if the points are too few, or miss a month of the year.
    """
    points = points[points.density > 0]
    angle = 2 * np.pi * _day_of_year(points) / YEAR_DAYS
    waves = [wave(n * angle) for n in (1, 2) for wave in (np.cos, np.sin)]
    design = np.column_stack([*waves, *_other_terms(points, drivers, angle)])
    if len(design) < _LEAST_ROWS_A_TERM * design.shape[1] or points.time.dt.month.nunique() < 12:
        return pd.DataFrame()
    inverse, fits = np.linalg.pinv(design), {}
    for name in ("density", *systems):
        logs = np.log(points[name].to_numpy())
        terms = inverse @ logs
        spread = np.std(logs - design @ terms, ddof=design.shape[1])
        fit = {}
        for n, wave in enumerate(("annual", "semiannual"), 1):
            own = slice(2 * n - 2, 2 * n)
            cosine, sine = terms[own]
            fit[wave] = np.hypot(cosine, sine)
            fit[f"{wave}_error"] = spread * np.sqrt((inverse[own] ** 2).sum() / 2)
            fit[f"{wave}_day"] = np.arctan2(sine, cosine) / (2 * np.pi) % 1 * YEAR_DAYS / n
        fits["observed" if name == "density" else name] = fit
    return pd.DataFrame(fits)


def _day_of_year(points: pd.DataFrame) -> np.ndarray:
    return points.time.dt.day_of_year.to_numpy() + points.time_s.to_numpy() / 86_400 % 1


def _other_terms(points: pd.DataFrame, drivers: Drivers, angle: np.ndarray) -> list[np.ndarray]:
    """What the satellite, height, flux, activity, latitude and local time explain."""
    time_s, lat = points.time_s.to_numpy(), np.radians(points.lat.to_numpy())
    daily, mean, ap = drivers.msis_indices(time_s)
    height, flux = (points.alt_km.to_numpy() - 400) / 100, np.log(mean / 120)
    rotation, activity = np.log(daily / mean), np.log1p(ap[:, 1:6].mean(axis=1) / 10)
    hour = 2 * np.pi * (time_s / 86_400 % 1 + points.lon.to_numpy() / 360)
    shapes = [np.cos(lat) ** n * wave(n * hour) for n in (1, 2) for wave in (np.cos, np.sin)]
    # The summer hemisphere's excess cancels over the globe, so it is no part of the annual wave.
    shapes += [np.sin(lat) * factor for factor in (1, np.sin(lat), np.cos(angle), np.sin(angle))]
    effects = [flux, flux**2, rotation, activity, *shapes]
    return [
        *pd.get_dummies(points.satellite, dtype=float).to_numpy().T,
        *(height, height**2, height**3, height**2 * flux),
        *(activity**2, activity * flux, activity * np.sin(lat) ** 2, rotation * flux),
        *effects,
        *(height * effect for effect in effects),
    ]
