"""A run's air as a force in brahe's numerical propagator. It needs the extra `propagator`."""

from importlib import import_module
from typing import Any

import numpy as np

from rcaise_gitm.atmosphere.stored import StoredAtmosphere
from rcaise_gitm.constants import EARTH_ROTATION
from rcaise_gitm.errors import InputError
from rcaise_gitm.times import posix_seconds


def propagator(air: StoredAtmosphere, start: Any, state: np.ndarray, ballistic: float) -> Any:
    """A `brahe.NumericalOrbitPropagator` under the Earth's J2 and this air's drag, with winds.

    `state` is the position and velocity in GCRF at `start`, in m and m/s, and `ballistic` is in
    m²/kg. If brahe has no Earth orientation data yet, it is told to do without.
    """
    try:
        brahe: Any = import_module("brahe")  # its own type hints refuse its documented calls
    except ImportError:
        raise InputError("the propagator needs brahe: install rcaise-gitm[propagator]") from None
    if not brahe.get_global_eop_initialization():
        brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    start_s = float(posix_seconds(start))
    epoch = brahe.Epoch.from_unix_timestamp(start_s)

    def drag(seconds: float, state: np.ndarray, _parameters: Any) -> np.ndarray:
        to_fixed = brahe.rotation_eci_to_ecef(epoch + seconds)
        position = to_fixed @ state[:3]
        place = brahe.position_ecef_to_geodetic(position, brahe.AngleFormat.DEGREES)
        # The integrator looks a little past its goal.
        at = min(start_s + seconds, air.span_s[1]), place[0], place[1], place[2] / 1e3
        wind = brahe.rotation_enz_to_ellipsoid(place, brahe.AngleFormat.DEGREES) @ air.wind(*at)
        relative = to_fixed @ state[3:] - np.cross([0.0, 0.0, EARTH_ROTATION], position) - wind
        pull = -0.5 * ballistic * air.density(*at) * np.linalg.norm(relative) * relative
        return np.concatenate([np.zeros(3), to_fixed.T @ pull])

    gravity = brahe.GravityConfiguration.spherical_harmonic(2, 0)
    # Looser, the integrator's own error would be a tenth of the drag's effect.
    steps = brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RKF78)
    return brahe.NumericalOrbitPropagator(
        epoch,
        np.asarray(state, float),
        steps.with_abs_tol(1e-7).with_rel_tol(1e-11).with_max_step(120.0),
        brahe.ForceModelConfig(gravity=gravity),
        control_input=drag,
    )
