"""Drag along an orbit, and the loss of height and the drift that it adds up to.

a_drag = -(1/2) B ρ |v_r| v_r,   da/dt = 2 a² (v · a_drag) / μ,   drift = ∫ (3/2) n (a0 - a) dt
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from rcaise_gitm.constants import EARTH_GM, EARTH_J2, EARTH_ROTATION, EQUATORIAL_RADIUS
from rcaise_gitm.inputs import frames
from rcaise_gitm.orbits.path import Orbit

# From time, lon, lat and alt to the density, and to the east, north and up winds.
Air = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
QUANTITIES = ("density", "drag", "height_loss", "drift")
_PASSES, _SETTLED_M = 30, 1.0
_MOST_SINKING_M = 30e3  # beyond this, a path that keeps its speed and phase is no guide


def effects(orbit: Orbit, air: Air, ballistic_m2_kg: float) -> dict[str, np.ndarray]:
    """`QUANTITIES` in SI units, with lon, lat and alt. NaN once the orbit is falling fast.

    A predicted orbit is lowered by the loss found here, in place of the one that it came with.
    """
    time_s, position, velocity = orbit.time_s, orbit.position_m, orbit.velocity_m_s
    lon, lat, alt = frames.from_cartesian(time_s, position / 1e3, "ecef")
    axes, turning = _local_axes(lon, lat), np.cross([0.0, 0.0, EARTH_ROTATION], position)
    axis_m, sunk_m = _mean_axis_m(orbit), np.zeros(len(time_s))
    for _ in range(_PASSES):
        density, wind = air(time_s, lon, lat, alt - sunk_m / 1e3)
        relative = velocity - turning - np.einsum("kp,kpx->px", wind, axes)
        speed = np.linalg.norm(relative, axis=1)
        drag = 0.5 * ballistic_m2_kg * density * speed**2
        rate = 2 * axis_m**2 / EARTH_GM * drag * (relative * velocity).sum(axis=1) / speed
        loss_m = cumulative_trapezoid(rate, time_s, initial=0.0)
        if orbit.own_loss_m is None:
            break
        before, sunk_m = (
            sunk_m,
            np.nan_to_num(np.minimum(loss_m - orbit.own_loss_m, _MOST_SINKING_M)),
        )
        if abs(sunk_m - before).max() < _SETTLED_M:
            break
    found = dict(zip(QUANTITIES, (density, drag, loss_m, _drift_m(orbit, loss_m)), strict=True))
    found = {name: np.where(sunk_m < _MOST_SINKING_M, each, np.nan) for name, each in found.items()}
    return {"lon": lon % 360, "lat": lat, "alt": alt - sunk_m / 1e3} | found


def spreads(orbit: Orbit, found: dict[str, np.ndarray], share: np.ndarray) -> dict[str, np.ndarray]:
    """Each quantity's standard deviation, if the density's error of this `share` keeps its sign."""
    loss_m = np.cumsum(np.diff(found["height_loss"], prepend=0.0) * share)
    values = found["density"] * share, found["drag"] * share, loss_m, _drift_m(orbit, loss_m)
    return dict(zip(QUANTITIES, values, strict=True))


def _drift_m(orbit: Orbit, loss_m: np.ndarray) -> np.ndarray:
    motion = np.sqrt(EARTH_GM / _mean_axis_m(orbit) ** 3)
    return cumulative_trapezoid(1.5 * motion * loss_m, orbit.time_s, initial=0.0)


def _mean_axis_m(orbit: Orbit) -> float:
    """From the energy, with the Earth's flattening, which is the same all round the orbit."""
    radius = np.linalg.norm(orbit.position_m, axis=1)
    sine = orbit.position_m[:, 2] / radius
    flattening = EARTH_J2 * (EQUATORIAL_RADIUS / radius) ** 2 * (1.5 * sine**2 - 0.5)
    energy = (orbit.velocity_m_s**2).sum(axis=1) / 2 - EARTH_GM / radius * (1 - flattening)
    return float(-EARTH_GM / (2 * np.median(energy)))


def _local_axes(lon_deg: np.ndarray, lat_deg: np.ndarray) -> np.ndarray:
    """East, north and up, shaped (axis, point, xyz)."""
    lon, lat = np.radians(lon_deg), np.radians(lat_deg)
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.column_stack([-np.sin(lon), np.cos(lon), 0 * lon])
    return np.array([east, np.cross(up, east), up])
