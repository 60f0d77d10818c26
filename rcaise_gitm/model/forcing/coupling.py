"""From measured indices to the strength and size of the high-latitude patterns."""

import math

from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.parameters import Physics

TYPICAL_SPEED_KM_S = 450.0  # plasma instruments fail in storms more often than magnetometers
MIDNIGHT_SHIFT_DEG = 4.0  # of both patterns' centre from the magnetic pole
_DEFAULTS = Physics()


def cross_cap_kv(activity: Activity, physics: Physics = _DEFAULTS) -> float:
    """The potential drop: TIE-GCM's Kp relation, and Boyle et al. (1997) with saturation."""
    if activity.drop_kv is not None:
        return activity.drop_kv
    from_kp = 15.0 + 15.0 * activity.kp + physics.cross_cap_kp_squared_kv * activity.kp**2
    if activity.bz_nt is None:
        return from_kp
    speed = TYPICAL_SPEED_KM_S if activity.speed_km_s is None else activity.speed_km_s
    by_nt = activity.by_nt or 0.0
    clock = abs(math.atan2(by_nt, activity.bz_nt))
    merging_kv = 11.7 * math.hypot(by_nt, activity.bz_nt) * math.sin(0.5 * clock) ** 3
    # Boyle's drop averages a quarter less than the Kp relation's over the same hours. Without
    # the gain, Joule heating would jump by half wherever the solar wind record has a gap.
    linear_kv = physics.cross_cap_gain * (1e-4 * speed**2 + merging_kv)
    from_wind = linear_kv / math.hypot(1.0, linear_kv / physics.cross_cap_saturation_kv)
    # The wind has the timing. Kp has the substorms, which the wind's drop leaves out.
    return from_wind + physics.cross_cap_kp_share * (from_kp - from_wind)


def drop_source(activity: Activity) -> str:
    """What `cross_cap_kv` goes by, in words."""
    if activity.bz_nt is None:
        return "Kp"
    assumed = [f"a speed of {TYPICAL_SPEED_KM_S:g} km/s"] * (activity.speed_km_s is None)
    assumed += ["a By of 0"] * (activity.by_nt is None)
    return "the solar wind" + f", with {' and '.join(assumed)} assumed," * bool(assumed)


def power_source(activity: Activity) -> str:
    """What `hemispheric_power_gw` goes by, in words."""
    if activity.power_gw is not None:
        return "the measured power"
    return "Kp" if activity.ae_nt is None else "AE"


def hemispheric_power_gw(activity: Activity) -> float:
    """As measured, else from AE (Wu et al. 2021), else from Kp (Zhang and Paxton 2008)."""
    if activity.power_gw is not None:
        return max(activity.power_gw, 0.0)
    kp = activity.kp
    from_kp = 16.82 * math.exp(0.32 * kp) - 4.86 if kp <= 7.0 else 153.13 + 73.435 * (kp - 7.0)
    if activity.ae_nt is None:
        return from_kp
    from_ae = 8.953 + 0.102 * max(activity.ae_nt, 0.0)
    # In great storms the electrojets pass equatorward of the AE stations, and AE reads low.
    distrust = min(max(0.5 * (kp - 6.0), 0.0), 1.0)
    return from_ae + distrust * max(from_kp - from_ae, 0.0)


def expansion(activity: Activity) -> float:
    """How far the patterns have spread, on the scale of Kp.

    The mean of Kp, which remembers the storm, and of the Kp that would give the present drop.
    """
    drop_kp = (math.sqrt(177.0 + 3.2 * cross_cap_kv(activity)) - 15.0) / 1.6
    return 0.5 * (activity.kp + max(drop_kp, 0.0))


def oval_radius_deg(activity: Activity, offset_deg: float) -> float:
    """The radius of the circle of brightest aurora."""
    level = expansion(activity)
    return 17.5 + 1.3 * level + 0.04 * level**2 + offset_deg
