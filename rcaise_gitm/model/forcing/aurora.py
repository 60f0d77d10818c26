"""Auroral electron precipitation."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.coupling import (
    MIDNIGHT_SHIFT_DEG,
    expansion,
    hemispheric_power_gw,
    oval_radius_deg,
)
from rcaise_gitm.model.forcing.magnetic import DEGREE_M

NOON_KEV, MIDNIGHT_KEV = 1.5, 2.0

_RING = np.cos((np.arange(12) + 0.5) * np.pi / 12)  # cosines of even steps from noon to midnight


class Aurora(Protocol):
    """Precipitation over one polar cap, point by point, on the polar map of `Convection`."""

    def precipitation(
        self,
        noon_deg: np.ndarray,
        dusk_deg: np.ndarray,
        north: bool,
        time_s: float,
        activity: Activity,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Energy flux (W m-2 of the magnetic sphere) and Maxwellian characteristic energy (keV)."""


@dataclass(frozen=True)
class GaussianOval:
    """A ring after Roble and Ridley (1987): wider, brighter and harder at midnight."""

    offset_deg: float = 0.0  # added to its radius

    def precipitation(
        self,
        noon_deg: np.ndarray,
        dusk_deg: np.ndarray,
        north: bool,
        time_s: float,
        activity: Activity,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The same in both hemispheres, each of which receives the hemispheric power."""
        power_gw, level = hemispheric_power_gw(activity), expansion(activity)
        radius_deg = oval_radius_deg(activity, self.offset_deg)
        widths_deg = (2.0 + 0.15 * level, 3.2 + 0.35 * level)
        # TIE-GCM's noon and midnight fluxes. Only their ratio matters here.
        peaks = (max(0.5, 1.296 * math.log(max(power_gw, 1.0)) - 2.15), 1.0 + 0.11 * power_gw)

        # Across the ring the integral is a Gaussian's. The map overstates areas by θ / sin θ.
        shift = MIDNIGHT_SHIFT_DEG
        colat_deg = np.sqrt(radius_deg**2 + shift**2 - 2.0 * radius_deg * shift * _RING)
        across = _around(_RING, *peaks) * _around(_RING, *widths_deg) * np.sinc(colat_deg / 180.0)
        integral_m2 = 2.0 * np.pi**1.5 * radius_deg * across.mean() * DEGREE_M**2

        x = noon_deg + shift
        distance_deg = np.sqrt(x * x + dusk_deg * dusk_deg) + 1e-9
        sunward = x / distance_deg
        offset = (distance_deg - radius_deg) / _around(sunward, *widths_deg)
        # The cap keeps far tails out of the slow subnormal numbers.
        flux = _around(sunward, *peaks) * np.exp(-np.minimum(offset * offset, 100.0))
        return flux * (1e9 * power_gw / integral_m2), _around(sunward, NOON_KEV, MIDNIGHT_KEV)


def _around(sunward: np.ndarray, noon: float, midnight: float) -> np.ndarray:
    """A value that goes round the ring as the cosine of the angle from noon."""
    return 0.5 * (noon + midnight) + 0.5 * (noon - midnight) * sunward
