"""The cusp's small-scale electric fields, which heat the air and move no plasma far.

CHAMP met a lasting bulge of density there, with fine currents (Lühr et al. 2004).
"""

from dataclasses import dataclass

import numpy as np

from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.coupling import MIDNIGHT_SHIFT_DEG, cross_cap_kv, oval_radius_deg
from rcaise_gitm.model.forcing.magnetic import DEGREE_M

_PLACE = 0.85  # on the noon meridian, in radii of the oval
_DEPTH_DEG, _WIDTH_DEG = 4.0, 10.0


@dataclass(frozen=True)
class Cusp:
    """`strength` is the peak mean square of the field, over the square of the cap's mean field."""

    strength: float = 0.0
    oval_offset_deg: float = 0.0

    def variance(
        self, noon_deg: np.ndarray, dusk_deg: np.ndarray, activity: Activity
    ) -> np.ndarray:
        """In V2 m-2, on the polar map of `Convection`."""
        radius_deg = oval_radius_deg(activity, self.oval_offset_deg)
        cap_field = 1e3 * cross_cap_kv(activity) / (1.5 * radius_deg * DEGREE_M)
        along = (noon_deg + (MIDNIGHT_SHIFT_DEG - _PLACE * radius_deg)) / _DEPTH_DEG
        across = dusk_deg / _WIDTH_DEG
        # The limit keeps far tails out of the slow subnormal numbers.
        shape = np.exp(-np.minimum(along * along + across * across, 100.0))
        return self.strength * cap_field**2 * shape
