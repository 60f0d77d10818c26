"""An orbit as the states that drag needs, from element sets or from any track."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from rcaise_gitm.constants import EARTH_ROTATION
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, frames
from rcaise_gitm.inputs.track import Track, joined_track
from rcaise_gitm.orbits import propagation
from rcaise_gitm.orbits.elements import History
from rcaise_gitm.orbits.tracks import read_objects
from rcaise_gitm.times import stamp

_SPARSEST_S = 600.0  # of positions, for a velocity to be found between them
_DEGREE = 5
# B* is half the coefficient times SGP4's reference density, in kg m-2 per Earth radius.
_M2_KG_PER_BSTAR = 2 / 0.15696615


@dataclass(frozen=True)
class Orbit:
    """States every minute. The velocity is inertial, and along the Earth's axes of each moment."""

    time_s: np.ndarray
    position_m: np.ndarray
    velocity_m_s: np.ndarray
    notes: list[str]
    # Of element sets, which are a prediction: the height that they lose by their own B*.
    own_loss_m: np.ndarray | None = None
    ballistic_m2_kg: float | None = None


def read_orbit(paths: Sequence[Path], hints: Hints, span_s: tuple[float, float]) -> Orbit:
    """As much of the span as the files have."""
    found, objects, remarks = read_objects(paths, hints)
    if objects:
        history = propagation.chosen(objects, hints.select, paths[0].name)
        return _predicted(history, span_s, list(remarks.notes))
    return _traced(joined_track(found, remarks, "lon" in hints.units, loose=True), span_s)


def _predicted(history: History, span_s: tuple[float, float], notes: list[str]) -> Orbit:
    """From the one set that was the latest at the start, since later ones hold manoeuvres."""
    history = history.take(history.latest(np.array(span_s[:1])))
    rows = propagation.flown(history, span_s)
    time_s, (position_km, velocity_km_s) = rows.time_s, history.states(rows.time_s)
    turned = (1e3 * frames.teme_to_fixed(time_s, each) for each in (position_km, velocity_km_s))
    axis_km, bstar = history.mean_axis_km(time_s), history.elements[0, -1]
    notes += [f"The orbit is the element set of {stamp(round(history.epoch_s[0]))}", *rows.notes]
    ballistic = _M2_KG_PER_BSTAR * bstar if bstar > 0 else None
    return Orbit(time_s, next(turned), next(turned), notes, 1e3 * (axis_km[0] - axis_km), ballistic)


def _traced(track: Track, span_s: tuple[float, float]) -> Orbit:
    start_s, end_s = max(span_s[0], track.time_s[0]), min(span_s[1], track.time_s[-1])
    if start_s >= end_s:
        raise InputError(
            f"the orbit is from {stamp(track.time_s[0])} to {stamp(track.time_s[-1])}, and has "
            f"nothing from {stamp(span_s[0])} to {stamp(span_s[1])}"
        )
    track = track.between(start_s - _DEGREE * _SPARSEST_S, end_s + _DEGREE * _SPARSEST_S)
    steps_s = np.diff(track.time_s)
    if len(steps_s) < _DEGREE or steps_s.min() == 0 or steps_s.max() > _SPARSEST_S:
        raise InputError(
            f"drag needs {_DEGREE + 1} or more positions of one satellite, at most "
            f"{_SPARSEST_S / 60:g} minutes apart; the longest gap is {steps_s.max(initial=0):.0f} s"
        )
    given_m = frames.to_fixed_m(track.lon_deg, track.lat_deg, track.alt_km)
    # Rounded positions a second apart would give a noisy velocity.
    sparse = np.unique((track.time_s - start_s) // 30, return_index=True)[1]
    rows = sparse if len(sparse) > _DEGREE else slice(None)
    spline = make_interp_spline(track.time_s[rows] - start_s, given_m[rows], _DEGREE)
    time_s = np.arange(start_s, end_s + 1e-3, propagation.EVERY_S)
    position = spline(time_s - start_s)
    velocity = spline(time_s - start_s, 1) + np.cross([0.0, 0.0, EARTH_ROTATION], position)
    return Orbit(time_s, position, velocity, list(track.notes))
