"""Real runs of the model along the cases."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.prepare import Inputs, read_inputs
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.verification.fitting.cases import Case
from rcaise_gitm.verification.fitting.ranges import Values

WIND_YEARS = [2002, 2003, 2023, 2024]
_FILES = ["SW-All.csv", "SOLFSMY.TXT", "DTCFILE.TXT"]
_HOLD_S = 3600.0  # of the flux


class Setting(NamedTuple):
    """Cell counts, the longest step, and the spin-up."""

    lon: int
    lat: int
    alt: int
    step_s: int
    spin_up_days: int = 20


@cache
def inputs(solar_wind: bool) -> Inputs:
    """The drivers of every case, read once."""
    wind = [f"omni2_{year}.dat" for year in WIND_YEARS if solar_wind]
    time = {"start": "1999-10-01", "end": "2025-01-15"}
    return read_inputs(load_settings({"time": time, "drivers": {"files": _FILES + wind}}))


def setup_of(case: Case, physics: Values, setting: Setting) -> Setup:
    """What a free run of the case is built from."""
    start, end = (pd.Timestamp(at, unit="s") for at in (case.start_s, case.rows.time_s.max()))
    time = {"start": start, "end": end.ceil("h"), "spin_up_days": setting.spin_up_days}
    tables = {
        "time": time | {"step_s": setting.step_s},
        "grid": {"lon": setting.lon, "lat": setting.lat, "alt": setting.alt},
        "drivers": {"files": _FILES},
        "physics": physics,
    }
    given = replace(inputs(case.solar_wind), settings=load_settings(tables))
    return given.setup(Comm(), lambda line: None, False, Plugins())


def log_densities(setup: Setup, rows: pd.DataFrame) -> np.ndarray:
    """The model at each row: at the end of the nearest step, and at the row's own local time."""
    start_s, step_s = setup.settings.start_s, setup.settings.step_s
    ends_s = start_s + np.rint((rows.time_s.to_numpy() - start_s) / step_s) * step_s
    place = np.array([rows.lon + (rows.time_s - ends_s) / 240.0, rows.lat, rows.alt_km])
    model, found = setup.new_model(setup.measured_f107(start_s)), []
    times_s, first = np.unique(ends_s, return_index=True)
    for time_s, points in zip(times_s, np.split(place, first[1:], axis=1), strict=True):
        while model.time_s < time_s:
            length_s = min(time_s - model.time_s, _HOLD_S)
            model.advance(length_s, Controls(setup.measured_f107(model.time_s + length_s / 2)))
        found.append(model.sample_density(*points))
    return np.log(np.concatenate(found))
