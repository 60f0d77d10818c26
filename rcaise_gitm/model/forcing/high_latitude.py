"""Convection and aurora as means over the model's cells.

The oval is narrower than a cell, and Joule heating goes as the square of the field, so values
at cell centres would make the energy input depend on the grid. Each cell is sampled instead.
"""

import math

import numpy as np

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.forcing.aurora import NOON_KEV, Aurora, GaussianOval
from rcaise_gitm.model.forcing.convection import Convection, TwoCellConvection
from rcaise_gitm.model.forcing.cusp import Cusp
from rcaise_gitm.model.forcing.harmonics import unit_vector
from rcaise_gitm.model.forcing.magnetic import DEGREE_M, quasi_dipole

REACH_DEG = 55.0  # the magnetic colatitude beyond which there is no forcing

_SAMPLE_LON_DEG, _SAMPLE_LAT_DEG = 10.0, 2.5  # the widest spacing within a cell
_STEP = 1e-6  # radians of arc over which the potential is differenced
_STEP_M = math.degrees(_STEP) * DEGREE_M
_TRACE_W_M2 = 1e-12  # keeps a flux-weighted mean defined where nothing falls


class HighLatitude:
    """Forcing for the cells centred on the given columns. Cell sizes of 0 mean points."""

    def __init__(
        self,
        lon_deg: np.ndarray,
        lat_deg: np.ndarray,
        cell_lon_deg: float,
        cell_lat_deg: float,
        start_s: float,
        convection: Convection | None = None,
        aurora: Aurora | None = None,
        cusp: Cusp | None = None,
    ) -> None:
        self._cusp = Cusp() if cusp is None else cusp
        self._convection = TwoCellConvection() if convection is None else convection
        self._aurora = GaussianOval() if aurora is None else aurora
        self._coordinates = quasi_dipole(start_s)
        self._columns = len(lon_deg)
        east_deg, north_deg = np.meshgrid(
            _offsets_deg(cell_lon_deg, _SAMPLE_LON_DEG), _offsets_deg(cell_lat_deg, _SAMPLE_LAT_DEG)
        )
        lon = np.radians(np.add.outer(lon_deg, east_deg.ravel())).ravel()
        lat = np.radians(np.add.outer(lat_deg, north_deg.ravel())).ravel()
        column = np.repeat(np.arange(self._columns), east_deg.size)
        area = np.maximum(np.cos(lat), 1e-9)
        share = area / np.bincount(column, area)[column]

        direction, d_east, d_north = self._coordinates.directions(lon, lat)
        stencil = np.stack([direction, direction + _STEP * d_east, direction + _STEP * d_north], 1)
        x, y, z = stencil
        off_axis = np.maximum(np.sqrt(x * x + y * y), 1e-300)
        colat_deg = np.degrees(np.arctan2(off_axis, np.abs(z)))
        near = colat_deg[0] < REACH_DEG
        northern, southern = np.flatnonzero(near & (z[0] > 0)), np.flatnonzero(near & (z[0] < 0))
        kept = np.concatenate([northern, southern])

        self._caps = {True: slice(0, northern.size), False: slice(northern.size, kept.size)}
        self._column, self._share = column[kept], share[kept]
        self._up = unit_vector(lon[kept], lat[kept])
        self._map_deg = np.take(stencil[:2] * (colat_deg / off_axis), kept, axis=2)
        self._focus = _area_ratio(direction, d_east, d_north)[kept]

    def at(self, time_s: float, activity: Activity) -> np.ndarray:
        """An array (5, column).

        Rows: the mean eastward and northward field (V m-1); the variance to add to its square
        for Joule heating (V2 m-2); the electrons' energy flux (W m-2) and their characteristic
        energy (keV).
        """
        sun = unit_vector(*np.radians(subsolar_point(time_s)))
        east, north, flux, energy, fine = self._sample(time_s, activity, sun)
        cos_zenith = sun[0] * self._up[0] + sun[1] * self._up[1] + sun[2] * self._up[2]
        daylight = np.maximum(cos_zenith, 0.0)
        heating = _pedersen_s(flux, energy, daylight) * (east * east + north * north + fine)

        cell_east, cell_north, cell_flux = self._mean(east), self._mean(north), self._mean(flux)
        cell_energy = (self._mean(flux * energy) + _TRACE_W_M2 * NOON_KEV) / (
            cell_flux + _TRACE_W_M2
        )
        # The model will derive its conductance from the cell's mean flux. This is the mean
        # square field that gives the samples' heating with that conductance.
        square = self._mean(heating) / _pedersen_s(cell_flux, cell_energy, self._mean(daylight))
        variance = np.maximum(square - (cell_east * cell_east + cell_north * cell_north), 0.0)
        return np.array([cell_east, cell_north, variance, cell_flux, cell_energy])

    def _sample(self, time_s: float, activity: Activity, sun: np.ndarray) -> np.ndarray:
        """Eastward and northward field, flux, energy and the cusp's variance at every sample."""
        noon_lon = float(self._coordinates.dipole_lon(sun))
        cos, sin = math.cos(noon_lon), math.sin(noon_lon)
        samples = np.empty((5, self._column.size))
        for north, cap in self._caps.items():
            if cap.start == cap.stop:
                continue
            x, y = self._map_deg[:, :, cap]
            noon, dusk = cos * x + sin * y, cos * y - sin * x
            volts = self._convection.potential_v(noon, dusk, north, time_s, activity)
            samples[:2, cap] = (volts[0] - volts[1:]) / _STEP_M
            place = noon[0], dusk[0]
            samples[2:4, cap] = self._aurora.precipitation(*place, north, time_s, activity)
            samples[4, cap] = self._cusp.variance(*place, activity)
        samples[2] *= self._focus
        return samples

    def _mean(self, values: np.ndarray) -> np.ndarray:
        # bincount adds a cell's samples in order, whatever other cells there are.
        return np.bincount(self._column, self._share * values, self._columns)


def _offsets_deg(cell_deg: float, spacing_deg: float) -> np.ndarray:
    count = max(1, math.ceil(cell_deg / spacing_deg - 1e-9))
    return ((np.arange(count) + 0.5) / count - 0.5) * cell_deg


def _area_ratio(direction: np.ndarray, d_east: np.ndarray, d_north: np.ndarray) -> np.ndarray:
    """Magnetic area per geographic area: a stronger field gathers the same electrons closer."""
    x, y, z = direction
    normal = np.cross(d_east, d_north, axis=0)
    length_squared = x * x + y * y + z * z
    volume = x * normal[0] + y * normal[1] + z * normal[2]
    return volume / (length_squared * np.sqrt(length_squared))


def _pedersen_s(flux_w_m2: np.ndarray, energy_kev: np.ndarray, daylight: np.ndarray) -> np.ndarray:
    """A nominal conductance, used only as a weight: Robinson et al. (1987), Sun and night."""
    per_root_flux = 20.0 * energy_kev / (4.0 + energy_kev * energy_kev)
    return np.sqrt(per_root_flux * per_root_flux * 1e3 * flux_w_m2 + 100.0 * daylight + 1.0)
