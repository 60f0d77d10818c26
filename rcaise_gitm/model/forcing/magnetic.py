"""The IGRF-14 main field, and quasi-dipole coordinates traced from it.

A point's quasi-dipole latitude is arccos sqrt(r / r_apex), where r_apex is the top of its field
line, and its longitude is the centred-dipole longitude of that top. The Earth
is a sphere here, as in the rest of the model.
"""

import math
from functools import cache, cached_property, lru_cache
from importlib.metadata import distribution

import numpy as np

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.model.forcing.harmonics import Harmonics, unit_vector

REFERENCE_RADIUS_KM = 6371.2
FIELD_ALT_KM = 250.0
COORDINATE_ALT_KM = 150.0
DEGREE_M = math.radians(1e3 * (REFERENCE_RADIUS_KM + COORDINATE_ALT_KM))  # of arc, at that height

_IGRF_DEGREE = 13
_COORDINATE_DEGREE = 11
_YEAR_S = 365.2425 * 86400.0


class MagneticField:
    """The field at 250 km in tesla, and magnetic coordinates, for columns on one date."""

    def __init__(self, lon_deg: np.ndarray, lat_deg: np.ndarray, time_s: float) -> None:
        self._lon, self._lat, self._time_s = np.radians(lon_deg), np.radians(lat_deg), time_s
        self.east_t, self.north_t, self.up_t = _field_t(
            _gauss_coefficients_t(time_s), self._lon, self._lat, REFERENCE_RADIUS_KM + FIELD_ALT_KM
        )

    @cached_property
    def _direction(self) -> np.ndarray:
        return quasi_dipole(self._time_s).directions(self._lon, self._lat)[0]

    @property
    def magnetic_lat_deg(self) -> np.ndarray:
        """Quasi-dipole latitude."""
        x, y, z = self._direction
        return np.degrees(np.arctan2(z, np.hypot(x, y)))

    @property
    def magnetic_lon_deg(self) -> np.ndarray:
        """Quasi-dipole longitude, 0 to 360."""
        x, y, _ = self._direction
        return np.degrees(np.arctan2(y, x)) % 360.0


class QuasiDipole:
    """Coordinates on one date: traced on a fixed global grid, then expanded in harmonics.

    What is expanded is the unit vector on the magnetic sphere, which, unlike latitude and
    longitude, is smooth at the magnetic poles.
    """

    def __init__(self, time_s: float) -> None:
        self._gauss_t = _gauss_coefficients_t(time_s)
        pole_lon, pole_lat = _dipole_pole(time_s)
        self._dipole_axes = unit_vector(
            np.array([pole_lon, pole_lon + np.pi / 2]), np.array([pole_lat - np.pi / 2, 0.0])
        ).T.tolist()

        rings = _COORDINATE_DEGREE + 3
        sin_lat, ring_weights = np.polynomial.legendre.leggauss(rings)
        lat = np.repeat(np.arcsin(sin_lat), 2 * rings)
        lon = np.tile(np.arange(2 * rings) * np.pi / rings, rings)
        weights = np.repeat(ring_weights, 2 * rings) / (4 * rings)
        basis = Harmonics(lon, lat, _COORDINATE_DEGREE)
        self._expansion = [basis.project(part, weights) for part in self.trace(lon, lat)]

    def directions(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The magnetic direction and its eastward and northward slopes: (3, xyz, point)."""
        basis = Harmonics(lon, lat, _COORDINATE_DEGREE)
        return np.stack([basis.evaluate(part)[:3] for part in self._expansion], axis=1)

    def dipole_lon(self, vector: np.ndarray) -> np.ndarray:
        """Centred-dipole longitude, in radians, of Earth-fixed vectors (3, ...)."""
        x, y = (a * vector[0] + b * vector[1] + c * vector[2] for a, b, c in self._dipole_axes)
        return np.arctan2(y, x)

    def trace(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Magnetic directions (3, point) by following each field line upwards."""
        start_km = REFERENCE_RADIUS_KM + COORDINATE_ALT_KM
        position = start_km * unit_vector(lon, lat)
        hemisphere = -np.sign(self._climb(position)[1])
        step = 0.4
        for _ in range(10):  # classical Runge-Kutta
            k1 = self._climb(position)[0]
            k2 = self._climb(position + 0.5 * step * k1)[0]
            k3 = self._climb(position + 0.5 * step * k2)[0]
            k4 = self._climb(position + step * k3)[0]
            position = position + step / 6.0 * (k1 + 2.0 * (k2 + k3) + k4)
        # Each line is now either at its top or so far out that it is a dipole's.
        rise_squared = self._climb(position)[1] ** 2
        tan_squared = rise_squared / np.maximum(1.0 - rise_squared, 1e-15)
        apex_km = np.linalg.norm(position, axis=0) * (1.0 + 0.25 * tan_squared)
        magnetic_lat = hemisphere * np.arccos(np.sqrt(np.minimum(start_km / apex_km, 1.0)))
        return unit_vector(self.dipole_lon(position), magnetic_lat)

    def _climb(self, position_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A velocity r b_up b, which runs up the line and halts at its top; and b_up."""
        x, y, z = position_km
        radius_km = np.linalg.norm(position_km, axis=0)
        lon, lat = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        field = _field_t(self._gauss_t, lon, lat, radius_km)
        east, north, up = field / np.linalg.norm(field, axis=0)
        along = (
            east * unit_vector(lon + np.pi / 2, np.zeros_like(lat))
            + north * unit_vector(lon, lat + np.pi / 2)
            + up * position_km / radius_km
        )
        return radius_km * up * along, up


@lru_cache(maxsize=4)
def quasi_dipole(time_s: float) -> QuasiDipole:
    """The coordinates for a date, traced once however many models ask."""
    return QuasiDipole(time_s)


def dipole_tilt(time_s: float) -> float:
    """How far the dipole's northern pole leans towards the Sun, in radians."""
    pole_lon, pole_lat = _dipole_pole(time_s // 86400.0 * 86400.0)
    lon, lat = map(math.radians, subsolar_point(time_s))
    across = math.cos(pole_lat) * math.cos(lat) * math.cos(lon - pole_lon)
    return math.asin(math.sin(pole_lat) * math.sin(lat) + across)


@lru_cache(maxsize=4)
def _dipole_pole(time_s: float) -> tuple[float, float]:
    """Longitude and latitude in radians."""
    gauss_t = _gauss_coefficients_t(time_s)
    (g10, g11), h11 = gauss_t[0, 1, :2], gauss_t[1, 1, 1]
    return math.atan2(-h11, -g11), math.atan2(-g10, math.hypot(g11, h11))


def _field_t(
    gauss_t: np.ndarray, lon: np.ndarray, lat: np.ndarray, radius_km: np.ndarray | float
) -> np.ndarray:
    """East, north and up components: minus the gradient of the potential."""
    ratio = REFERENCE_RADIUS_KM / radius_km
    _, east, north, up = Harmonics(lon, lat, _IGRF_DEGREE).evaluate(gauss_t, ratio)
    return np.array([-east, -north, up]) * (ratio * ratio)


def _gauss_coefficients_t(time_s: float) -> np.ndarray:
    """Linear in time between epochs, and held beyond the first and the last."""
    years, rows = _igrf_table()
    year = 1970.0 + time_s / _YEAR_S
    gauss_t = np.zeros((2, _IGRF_DEGREE + 1, _IGRF_DEGREE + 1))
    for n, m, *values_nt in rows:
        gauss_t[int(m < 0), int(n), int(abs(m))] = 1e-9 * np.interp(year, years, values_nt)
    return gauss_t


@cache
def _igrf_table() -> tuple[np.ndarray, np.ndarray]:
    """Epochs, and rows of degree, order (negative for sine terms) and nT at each epoch."""
    # Only ppigrf's file is wanted: importing the package would load pandas on every rank.
    text = distribution("ppigrf").locate_file("ppigrf/IGRF14.shc").read_text()
    _, epochs, *rows = (line for line in text.splitlines() if not line.startswith("#"))
    return np.array(epochs.split(), dtype=float), np.loadtxt(rows)
