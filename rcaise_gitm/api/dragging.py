"""`rcaise_gitm.drag_along`."""

import os
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray

from rcaise_gitm.api.stored import RunResult, open_run
from rcaise_gitm.atmosphere.stored import HIGHEST_KM, StoredAtmosphere
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, resolve_paths
from rcaise_gitm.inputs.ballistic import check_coefficient
from rcaise_gitm.orbits.drag import QUANTITIES, Air, effects, spreads
from rcaise_gitm.orbits.path import read_orbit
from rcaise_gitm.scoring.baselines import msis_density
from rcaise_gitm.times import posix_seconds, stamp

_UNITS = {"lon": "degrees_east", "lat": "degrees_north", "alt": "km"}
_UNITS |= dict(zip(QUANTITIES, ("kg m-3", "m s-2", "m", "m"), strict=True))


def drag_along(
    run: str | os.PathLike[str],
    orbit: str | os.PathLike[str],
    ballistic: float | None = None,
    *,
    start: Any = None,
    hours: float | None = None,
    select: str | int | None = None,
) -> xarray.Dataset:
    """Density, drag, loss of height and along-track drift, each minute along an orbit file.

    `ballistic` is drag coefficient times area over mass, in m²/kg; by default an element set's B*
    gives it. `start` defaults to a forecast's issue time, or else to the run's start. Each quantity
    has a standard deviation, NAME_sd, and NRLMSISE-00's value without winds, NAME_msis.
    """
    stored = open_run(run)
    with StoredAtmosphere(stored.folder) as air:
        paths = resolve_paths([os.fspath(orbit)], Path())
        span_s = _span(stored, air.span_s, start, hours)
        path = read_orbit(paths, Hints(select=None if select is None else str(select)), span_s)
        notes = list(path.notes)
        if ballistic is None:
            if (ballistic := path.ballistic_m2_kg) is None:
                raise InputError(
                    "the orbit has no positive B*: give the ballistic coefficient in m²/kg, as in "
                    "--ballistic 0.01"
                )
            notes.append(
                f"The ballistic coefficient, {ballistic:.3g} m²/kg, is from B*, which can be off "
                "several-fold. The interval leaves that out: give your own"
            )
        ballistic = check_coefficient(float(ballistic))

        def model(*place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            place = (*place[:3], np.clip(place[3], 0.0, HIGHEST_KM))
            return air.density(*place), np.array(air.wind(*place))

        found = effects(path, model, ballistic)
        share = air.uncertainty.relative_sd(path.time_s, found["alt"])
        flags = {"predicted": air.uncertainty.predicted(path.time_s)}
        flags["extrapolated"] = air.outside(found["lon"], found["lat"], found["alt"])
    if (falling := np.isnan(found["drag"])).any():
        notes.append(
            f"The orbit is falling too fast to follow from {stamp(path.time_s[falling][0])}"
        )
    others = {
        "sd": spreads(path, found, share),
        "msis": effects(path, _msis(stored, notes), ballistic),
    }
    columns = {name: (found[name], unit) for name, unit in _UNITS.items()}
    for suffix, values in others.items():
        columns |= {f"{name}_{suffix}": (values[name], _UNITS[name]) for name in QUANTITIES}
    columns |= {name: (flag.astype("i1"), "1") for name, flag in flags.items()}
    return xarray.Dataset(
        {name: ("time", values, {"units": unit}) for name, (values, unit) in columns.items()},
        {"time": np.round(path.time_s * 1e3).astype("int64").astype("datetime64[ms]")},
        {"ballistic_m2_kg": ballistic, "notes": "\n".join(notes)},
    )


def _span(
    stored: RunResult, saved_s: tuple[float, float], start: Any, hours: float | None
) -> tuple[float, float]:
    issued = stored.summary.get("forecast", {}).get("issued")
    start_s = max(datetime.fromisoformat(issued).timestamp(), saved_s[0]) if issued else saved_s[0]
    if start is not None:
        start_s = float(posix_seconds(start))
    end_s = saved_s[1] if hours is None else start_s + 3600.0 * hours
    if not saved_s[0] <= start_s <= end_s - 60.0 <= saved_s[1] - 60.0:
        raise InputError(
            "the start and the hours must give a minute or more within the run, which is from "
            f"{stamp(saved_s[0])} to {stamp(saved_s[1])}"
        )
    return start_s, end_s


def _msis(stored: RunResult, notes: list[str]) -> Air:
    from rcaise_gitm.drivers.configured import drivers_of

    try:
        drivers = drivers_of(stored.settings)
    except InputError as error:
        drivers = None
        notes.append(f"There is no MSIS, since the run's drivers cannot be read: {error}")

    def air(
        time_s: np.ndarray, lon: np.ndarray, lat: np.ndarray, alt: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        still = np.zeros((3, len(time_s)))
        if drivers is None:
            return np.nan * time_s, still
        return msis_density(time_s, lon, lat, alt, *drivers.msis_indices(time_s)), still

    return air
