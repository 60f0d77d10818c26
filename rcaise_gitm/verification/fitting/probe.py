"""One made-up year that meets every flux, to learn what a change does to any real sample.

The difference of two runs of it is regressed on height, flux, season, activity and place. So a
slope costs one model year in place of seventeen. No density is observed in it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from rcaise_gitm.verification.fitting.cases import DAY_S, Case
from rcaise_gitm.verification.fitting.ranges import Values
from rcaise_gitm.verification.fitting.runs import Setting, inputs, log_densities, setup_of

_START_S = pd.Timestamp("2016-01-01", tz="UTC").timestamp()  # lends its Kp and solar indices
_FLUX_SFU, _FLUX_PERIOD_S = (64.0, 230.0), 47 * DAY_S  # no harmonic of the year that is fitted
_EVERY_S, _AT_ONCE = 4 * 3600.0, 16


def flux(time_s: np.ndarray | float) -> np.ndarray:
    """The made-up F10.7."""
    low, high = _FLUX_SFU
    return low * (high / low) ** (np.sin(np.pi * (time_s - _START_S) / _FLUX_PERIOD_S) ** 2)


@cache
def _case() -> Case:
    time_s = np.arange(_START_S + _EVERY_S, _START_S + 366 * DAY_S, _EVERY_S).repeat(_AT_ONCE)
    lon, lat, alt_km = (
        np.random.default_rng(0).uniform((0, -88, 240), (360, 88, 530), (time_s.size, 3)).T
    )
    rows = pd.DataFrame({"time_s": time_s, "lon": lon, "lat": lat, "alt_km": alt_km})
    return Case("probe", rows, _START_S, solar_wind=False)


def run(physics: Values, setting: Setting) -> np.ndarray:
    """ln(density) at random places through the year."""
    setup = setup_of(_case(), physics, setting)
    return log_densities(replace(setup, measured_f107=lambda at: float(flux(at))), _case().rows)


def carried_to(rows: pd.DataFrame, changes: np.ndarray) -> np.ndarray:
    """What differences of `run`, one to a column, would be at real samples."""
    terms = np.linalg.lstsq(_features(_case().rows, flux), changes, rcond=None)[0]
    return _features(rows, lambda at: inputs(False).drivers.series("f107_proxy", at)) @ terms


def _features(rows: pd.DataFrame, flux_at: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    time_s, lat = rows.time_s.to_numpy(), np.radians(rows.lat.to_numpy())
    given, one = inputs(False), np.ones(len(rows))
    height = (rows.alt_km.to_numpy() - 400) / 100
    level = np.log(flux_at(time_s - DAY_S) / 120)
    year, day = 2 * np.pi * time_s / (365.2425 * DAY_S), 2 * np.pi * time_s / DAY_S
    hour = day + np.radians(rows.lon.to_numpy())
    summer, polar = np.sin(lat) * np.cos(year + 0.17), np.sin(lat) ** 2

    def kp(*hours: int) -> np.ndarray:
        values = [given.drivers.series("kp", time_s - 3600 * ago) for ago in hours]
        return np.minimum(np.mean(values, axis=0), 6.0) / 3

    recent, earlier = kp(0, 3, 6), kp(*range(9, 48, 3))
    indices = np.log([given.forcing.indices(at - DAY_S) for at in time_s]).T
    seasons = [wave(n * year) for n in (1, 2, 3, 4) for wave in (np.cos, np.sin)]
    daily = [np.cos(lat) ** n * wave(n * hour) for n in (1, 2) for wave in (np.cos, np.sin)]
    effects = [*seasons, *daily, *indices, summer, polar, recent, recent**2, earlier]
    effects += [recent * polar, recent * summer]
    return np.column_stack(
        [height**n * level**m for n in range(4) for m in range(3)]
        + [effect * by for effect in effects for by in (one, height, level, height * level)]
    )
