"""Made-up tracks, for twin runs and for planning."""

import numpy as np

from rcaise_gitm.astronomy import TROPICAL_YEAR_S
from rcaise_gitm.constants import EARTH_GM, EARTH_J2, EQUATORIAL_RADIUS
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.times import DAY_S
from rcaise_gitm.inputs.track import HIGHEST_KM, LOWEST_KM, Track, wrap_longitude

_GM_KM3_S2, _RADIUS_KM = EARTH_GM / 1e9, EQUATORIAL_RADIUS / 1e3
_MAX_SAMPLES = 20_000_000


def circular_orbit(
    start_s: float,
    end_s: float,
    alt_km: float,
    inclination_deg: float,
    node_local_time_h: float,
    phase_deg: float = 0.0,
    every_s: float = 60.0,
) -> Track:
    """An orbit at constant altitude, without densities, whose plane precesses under J2.

    At `start_s` the ascending node is at the mean local time `node_local_time_h`, and the
    satellite is `phase_deg` past it. The samples do not depend on `end_s`.
    """
    if not LOWEST_KM <= alt_km <= HIGHEST_KM:
        raise InputError(f"an orbit's alt_km must be from {LOWEST_KM:g} to {HIGHEST_KM:g}")
    if not 0 <= inclination_deg <= 180:
        raise InputError("an orbit's inclination_deg must be from 0 to 180")
    if not np.isfinite([node_local_time_h, phase_deg]).all():
        raise InputError("an orbit's node_local_time_h and phase_deg must be numbers")
    if not (0 < every_s < np.inf and 0 <= (end_s - start_s) / every_s < _MAX_SAMPLES):
        raise InputError(f"an orbit's every_s must give from 1 to {_MAX_SAMPLES:,} samples")

    elapsed_s = np.arange((end_s - start_s) // every_s + 1) * float(every_s)
    time_s = start_s + elapsed_s
    radius_km = _RADIUS_KM + alt_km
    motion_rad_s = np.sqrt(_GM_KM3_S2 / radius_km**3)
    tilt = np.radians(inclination_deg)
    precession_rad_s = -1.5 * EARTH_J2 * (_RADIUS_KM / radius_km) ** 2 * motion_rad_s * np.cos(tilt)

    # The node's longitude is its local time, which drifts against the Sun, less universal time.
    drift = (precession_rad_s - 2 * np.pi / TROPICAL_YEAR_S) * elapsed_s
    node = drift + 2 * np.pi * (node_local_time_h / 24 - time_s % DAY_S / DAY_S)
    angle = np.radians(phase_deg) + motion_rad_s * elapsed_s
    lon = node + np.arctan2(np.cos(tilt) * np.sin(angle), np.cos(angle))
    lat = np.arcsin(np.sin(tilt) * np.sin(angle))
    alt, density, error = (np.full_like(time_s, value) for value in (alt_km, np.nan, np.nan))
    return Track(time_s, wrap_longitude(np.degrees(lon)), np.degrees(lat), alt, density, error)
