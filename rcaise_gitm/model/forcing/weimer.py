"""The electric potential of Weimer (2005), as a function of the solar wind and the dipole's tilt.

    Φ = Σ P(n, m; cos θ) (g cos mφ + h sin mφ)

on a cap centred 4.2° towards midnight from the magnetic pole. The P are Schmidt-normalised
spherical cap harmonics (Haines 1985), whose real degrees n make them vanish at the cap's edge:

    P = K sin^m θ F(m - n, m + n + 1; m + 1; sin²(θ/2)),
    K = 1 for m = 0, else √(2 Γ(n + m + 1) / Γ(n - m + 1)) / (2^m m!)

The cap's radius and each g and h are linear in functions of the solar wind.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.convection import TwoCellConvection
from rcaise_gitm.model.forcing.coupling import TYPICAL_SPEED_KM_S
from rcaise_gitm.model.forcing.magnetic import dipole_tilt

TYPICAL_DENSITY_CM3 = 5.0
# The fit is linear in speed and pressure without end. Beyond these, the limit stands in.
MAX_FIELD_NT, MAX_SPEED_KM_S, MAX_PRESSURE_NPA = 40.0, 1100.0, 30.0

_OFFSET = math.radians(4.2)
_NPA_PER_CM3_KM2_S2 = 1.6726e-6
_STEPS = 256  # of the tables, in sin(θ/2) from the centre to the edge


class SolarWind(NamedTuple):
    """As the fit takes it: in the south, By and the tilt change sign."""

    field_nt: float  # in the GSM y-z plane
    clock: float  # radians from north towards dusk
    speed_km_s: float
    pressure_npa: float
    tilt: float  # of this hemisphere's pole towards the Sun, radians


class Weimer2005:
    """The fit's arrays. `order`, `cosine`, `weights_kv` and `degree` (cap, term) are by term.

    Where the interplanetary field was not measured, the two-cell pattern follows Kp instead.
    """

    def __init__(
        self,
        order: np.ndarray,
        cosine: np.ndarray,
        weights_kv: np.ndarray,
        saturation: np.ndarray,
        cap_deg: np.ndarray,
        degree: np.ndarray,
        boundary_deg: np.ndarray,
        boundary_saturation: np.ndarray,
    ) -> None:
        self._order, self._weights_v = order, 1e3 * weights_kv
        self._cap_deg, self._degree, self._boundary_deg = cap_deg, degree, boundary_deg.tolist()
        self._saturation = saturation.tolist()
        self._boundary_saturation = boundary_saturation.tolist()
        # Which of 1, cos φ, sin φ, cos 2φ and sin 2φ each term multiplies.
        self._wave = np.maximum(2 * order - cosine, 0)
        self._tables: dict[int, np.ndarray] = {}
        self._cells = TwoCellConvection()

    def falling_back_on(self, cells: TwoCellConvection) -> "Weimer2005":
        """The same fit, with these two cells where the field was not measured."""
        other = copy.copy(self)
        other._cells = cells
        return other

    def potential_v(
        self,
        noon_deg: np.ndarray,
        dusk_deg: np.ndarray,
        north: bool,
        time_s: float,
        activity: Activity,
    ) -> np.ndarray:
        """Zero beyond the cap."""
        if activity.bz_nt is None:
            return self._cells.potential_v(noon_deg, dusk_deg, north, time_s, activity)
        sign = 1.0 if north else -1.0
        by_nt = sign * (activity.by_nt or 0.0)
        speed = TYPICAL_SPEED_KM_S if activity.speed_km_s is None else activity.speed_km_s
        density = TYPICAL_DENSITY_CM3 if activity.density_cm3 is None else activity.density_cm3
        wind = SolarWind(
            min(math.hypot(by_nt, activity.bz_nt), MAX_FIELD_NT),
            math.atan2(by_nt, activity.bz_nt),
            min(speed, MAX_SPEED_KM_S),
            min(_NPA_PER_CM3_KM2_S2 * density * speed**2, MAX_PRESSURE_NPA),
            sign * dipole_tilt(time_s),
        )
        return self.pattern_v(noon_deg, dusk_deg, wind)

    def pattern_v(self, noon_deg: np.ndarray, dusk_deg: np.ndarray, wind: SolarWind) -> np.ndarray:
        """The potential for a given wind."""
        radius_deg = self.radius_deg(wind)
        profiles = self._profiles(radius_deg, self._regressors(wind))

        # The unit vector: x towards midnight and y towards dawn, about the cap's centre.
        colat_deg = np.sqrt(noon_deg * noon_deg + dusk_deg * dusk_deg) + 1e-300
        colat = np.radians(colat_deg)
        scale = np.sin(colat) / -colat_deg
        midnight, y, up = scale * noon_deg, scale * dusk_deg, np.cos(colat)
        cos, sin = math.cos(_OFFSET), math.sin(_OFFSET)
        x, z = cos * midnight - sin * up, sin * midnight + cos * up
        # This form of sin(θ/2) keeps its digits near the centre, where it is differenced too.
        xx, yy = x * x, y * y
        place = np.sqrt((xx + yy) / (1.0 + z))
        place *= _STEPS / (math.sqrt(2.0) * math.sin(math.radians(0.5 * radius_deg)))
        step = np.minimum(place, _STEPS).astype(np.intp)
        value, slope = profiles.take(step, axis=2)
        slope *= place - step
        value += slope
        return value[0] + x * (value[1] + 2.0 * y * value[4]) + y * value[2] + (xx - yy) * value[3]

    def radius_deg(self, wind: SolarWind) -> float:
        """The cap's."""
        rate, power = self._boundary_saturation
        field = -math.expm1(-rate * wind.field_nt) * max(wind.field_nt, 1.0) ** power
        cos = _faded(math.cos(wind.clock), 1.0, wind)
        terms = (1.0, cos, field, field * cos, wind.speed_km_s, wind.pressure_npa)
        radius_deg = sum(a * b for a, b in zip(self._boundary_deg, terms, strict=True))
        return min(max(radius_deg, self._cap_deg[0]), self._cap_deg[-1])

    def _regressors(self, wind: SolarWind) -> np.ndarray:
        power, rate = self._saturation
        field_mv_m = 1e-3 * wind.field_nt * wind.speed_km_s
        drive = -math.expm1(-rate * field_mv_m) * field_mv_m**power
        tilt = math.sin(wind.tilt)
        causes = (drive, tilt, tilt * tilt, wind.pressure_npa)
        cos = _faded(math.cos(wind.clock), -1.0, wind)
        sin = _faded(math.sin(wind.clock), 0.0, wind)
        cos2 = _faded(math.cos(2.0 * wind.clock), 1.0, wind)
        sin2 = _faded(math.sin(2.0 * wind.clock), 0.0, wind)
        products = [cause * angle for angle in (1.0, cos, sin) for cause in causes]
        return np.array([1.0, *products, drive * cos2, drive * sin2])

    def _profiles(self, radius_deg: float, regressors: np.ndarray) -> np.ndarray:
        """(value or slope, wave, step), between those of the two nearest tabulated caps."""
        caps = self._cap_deg
        cap = min(int(caps.searchsorted(radius_deg, "right")), len(caps) - 1) - 1
        share = (radius_deg - caps[cap]) / (caps[cap + 1] - caps[cap])
        # einsum adds in a fixed order, where BLAS might not.
        near, far = (np.einsum("r,rws->ws", regressors, self._table(cap + i)) for i in (0, 1))
        profiles = np.zeros((2, 5, _STEPS + 1))
        # sin^m θ is left to the unit vector, so the same share of a wider cap needs less.
        ratios = math.sin(math.radians(radius_deg)) ** -np.array([0.0, 1.0, 1.0, 2.0, 2.0])
        profiles[0, :, :-1] = (near + share * (far - near)) * ratios[:, None]
        profiles[1, :, :-1] = np.diff(profiles[0])
        return profiles

    def _table(self, cap: int) -> np.ndarray:
        """Volts by (regressor, wave, step), with the edge's sin^m θ in place of the step's."""
        if cap not in self._tables:
            from scipy.special import gammaln, hyp2f1  # slow to import

            radius = math.radians(self._cap_deg[cap])
            n, m = self._degree[cap][:, None], self._order[:, None]
            half_sine = np.arange(_STEPS) / _STEPS * math.sin(0.5 * radius)
            log_ratio = gammaln(n + m + 1) - gammaln(n - m + 1)
            norm = np.where(m, math.sqrt(2.0) * np.exp(0.5 * log_ratio - gammaln(m + 1)), 1.0)
            shapes = norm * (0.5 * math.sin(radius)) ** m
            shapes = shapes * hyp2f1(m - n, m + n + 1, m + 1, half_sine**2)
            table = np.zeros((self._weights_v.shape[1], 5, _STEPS))
            for wave, weights_v, shape in zip(self._wave, self._weights_v, shapes, strict=True):
                table[:, wave] += weights_v[:, None] * shape
            self._tables[cap] = table
        return self._tables[cap]


def _faded(value: float, without_field: float, wind: SolarWind) -> float:
    """A function of the clock angle, which loses its meaning below 1 nT."""
    return without_field + min(wind.field_nt, 1.0) * (value - without_field)
