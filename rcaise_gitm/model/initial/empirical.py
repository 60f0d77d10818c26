"""The state a run starts from: NRLMSISE-00 for the neutrals and IRI for the electrons."""

import importlib
import sys
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from types import ModuleType

import numpy as np

from rcaise_gitm.model.forcing.msis import NO_AT_BOTTOM_M3, quiet_msis
from rcaise_gitm.model.grid import BOTTOM_KM
from rcaise_gitm.parallel.comm import Comm

# Beyond these fluxes the empirical models' fits turn over.
_MSIS_F107 = (60.0, 300.0)
_IRI_F107 = (65.0, 230.0)
_IRI_LON_STEP_DEG, _IRI_LAT_STEP_DEG = 15.0, 5.0
_LEAST_ELECTRONS_M3 = 1e7


def neutral_state(
    lon_deg: np.ndarray, lat_deg: np.ndarray, alt_km: np.ndarray, time_s: float, f107: float
) -> tuple[np.ndarray, np.ndarray]:
    """O, O2, N2, He, N and NO (m-3) as (6, alt, column), and temperature as (alt, column)."""
    flux = float(np.clip(f107, *_MSIS_F107))
    # MSIS is fastest when only altitude changes from one point to the next.
    by_column = quiet_msis(lon_deg[:, None], lat_deg[:, None], alt_km, time_s, flux)
    state = np.ascontiguousarray(by_column.transpose(0, 2, 1))
    # NO rises from its boundary value to a peak near 110 km, and above is a fixed share of N2.
    rising = NO_AT_BOTTOM_M3 * np.exp((alt_km[:, None] - BOTTOM_KM) / 12.0)
    nitric_oxide = 1.0 / (1.0 / rising + 1.0 / (4e-4 * state[2]))
    return np.concatenate([state[:5], nitric_oxide[None]]), state[5]


def electron_density(
    lon_deg: np.ndarray,
    lat_deg: np.ndarray,
    alt_km: np.ndarray,
    time_s: float,
    f107: float,
    comm: Comm | None = None,
) -> np.ndarray:
    """Electrons (m-3) as (alt, column). With `comm` it is collective, and one rank runs IRI."""
    flux = float(np.clip(f107, *_IRI_F107))
    table = (comm or Comm()).on_root(lambda: _log_electrons(tuple(alt_km), time_s, flux))
    lat_nodes, lon_nodes = table.shape[1:]
    x, y = lon_deg / _IRI_LON_STEP_DEG, (lat_deg + 90.0) / _IRI_LAT_STEP_DEG
    i, j = np.floor(x).astype(int), np.minimum(y.astype(int), lat_nodes - 2)
    west, east = i % lon_nodes, (i + 1) % lon_nodes
    south, north = (
        (i + 1 - x) * table[:, row, west] + (x - i) * table[:, row, east] for row in (j, j + 1)
    )
    return np.exp(np.ascontiguousarray((j + 1 - y) * south + (y - j) * north))


@lru_cache(maxsize=16)
def _log_electrons(alt_km: tuple[float, ...], time_s: float, f107: float) -> np.ndarray:
    """As (alt, lat, lon), on one global grid: PyIRI scales its F1 layer by a maximum over it."""
    lon_nodes = np.arange(0.0, 360.0, _IRI_LON_STEP_DEG)
    lat_nodes = np.arange(-90.0, 90.1, _IRI_LAT_STEP_DEG)
    lon, lat = np.meshgrid(lon_nodes, lat_nodes)
    when = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s)
    iri = _import_iri()
    *_, profiles = iri.main_library.IRI_density_1day(
        when.year,
        when.month,
        when.day,
        np.array([when.hour + when.minute / 60.0]),
        lon.ravel(),
        lat.ravel(),
        np.asarray(alt_km, dtype=float),
        f107,
        iri.coeff_dir,
    )
    return np.log(np.maximum(profiles[0], _LEAST_ELECTRONS_M3)).reshape(-1, *lon.shape)


def _import_iri() -> ModuleType:
    """PyIRI, with its plotting module put off until used: pyplot is half of the import time."""
    if "PyIRI" in sys.modules:
        return sys.modules["PyIRI"]
    name = "PyIRI.plotting"

    class Deferred(ModuleType):
        def __getattr__(self, attribute: str) -> object:
            if attribute.startswith("__"):
                raise AttributeError(attribute)
            return getattr(importlib.import_module(name), attribute)

    sys.modules[name] = Deferred(name)
    try:
        return importlib.import_module("PyIRI")
    finally:
        del sys.modules[name]
