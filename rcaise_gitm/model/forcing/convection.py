"""The high-latitude electric potential."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.coupling import MIDNIGHT_SHIFT_DEG, cross_cap_kv, oval_radius_deg

_EDGE_DEG = 51.0  # with the shift to midnight, nothing reaches below 35 degrees of latitude
_OBLIQUITY_DEG = 23.44
_DAWN_TO_DUSK = np.linspace(-1.5, 1.5, 151)  # in reversal radii


class Convection(Protocol):
    """A potential over one polar cap, to be evaluated point by point.

    Positions are on a polar map: the distance from the origin is magnetic colatitude in
    degrees, and the axes point to 12 and 18 hours of magnetic local time in both hemispheres.
    """

    def potential_v(
        self,
        noon_deg: np.ndarray,
        dusk_deg: np.ndarray,
        north: bool,
        time_s: float,
        activity: Activity,
    ) -> np.ndarray:
        """Volts, in the shape of the positions. It must be continuous: it is differenced."""


@dataclass(frozen=True)
class TwoCellConvection:
    """Two cells after Heelis et al. (1982), made smooth, with TIE-GCM's dependence on By.

    The fields are those of `Physics`. Their defaults leave TIE-GCM's pattern as it is.
    """

    turn_h: float = 1.55
    winter_gain: float = 0.0
    oval_offset_deg: float = 0.0

    def potential_v(
        self,
        noon_deg: np.ndarray,
        dusk_deg: np.ndarray,
        north: bool,
        time_s: float,
        activity: Activity,
    ) -> np.ndarray:
        """Positive at dawn and negative at dusk, the extremes a cross-cap drop apart."""
        by_nt = (activity.by_nt or 0.0) * (1.0 if north else -1.0)
        by_nt = min(max(by_nt, -11.0), 7.0)
        reversal_deg = 0.75 * oval_radius_deg(activity, self.oval_offset_deg)
        edge = min(2.5, _EDGE_DEG / reversal_deg)
        # The flow enters the cap before noon, and the earlier the more positive By is.
        turn = math.radians(15.0 * (self.turn_h + 0.18 * by_nt))
        centre = -0.108 - 0.027 * by_nt

        x, y = (noon_deg + MIDNIGHT_SHIFT_DEG) / reversal_deg, dusk_deg / reversal_deg
        duskward = math.sin(turn) * x + math.cos(turn) * y
        section = _shape(_DAWN_TO_DUSK, _DAWN_TO_DUSK**2, centre, edge)
        # The magnetosphere partly fixes the current, so a sunlit cap has the smaller drop.
        summer = subsolar_point(time_s)[1] / _OBLIQUITY_DEG * (1.0 if north else -1.0)
        drop_kv = cross_cap_kv(activity) * (1.0 - self.winter_gain * summer)
        scale_v = 1e3 * drop_kv / (section.max() - section.min())
        return scale_v * _shape(duskward, x * x + y * y, centre, edge)


def _shape(duskward: np.ndarray, r2: np.ndarray, centre: float, edge: float) -> np.ndarray:
    """The potential in units of about one drop, with lengths in reversal radii."""
    r8 = np.square(r2 * r2)
    # A uniform field inside the cap; outside, a fall as the cube of the distance.
    cells = (-0.5 * duskward - 0.06) / np.sqrt(0.75 + 0.25 * r8)
    shielding = np.square(np.maximum(1.0 - r8 * edge**-8, 0.0))
    return (cells + centre * np.exp(-2.0 * r2)) * shielding
