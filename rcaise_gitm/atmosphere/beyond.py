"""The air above and below the model's levels, joined on to them.

A running model and a stored run both use these, so that they give one density.
"""

from collections.abc import Mapping

import numpy as np

from rcaise_gitm.constants import AMU, BOLTZMANN, EARTH_GM, EARTH_RADIUS, MASSES
from rcaise_gitm.variables import TOP_FIELDS

GAS_KG = dict(zip(TOP_FIELDS[1:], MASSES, strict=True))
BLEND_KM = 20.0  # below the lowest level, over which the model gives way to MSIS

_HYDROGEN_KG = 1.008 * AMU
# The model has no hydrogen. At 600 km it is n exp(θ / T): a fit to NRLMSISE-00 over the globe, the
# year and 68 to 250 SFU, which leaves a scatter of 24%.
_HYDROGEN_KM, _HYDROGEN_M3, _HYDROGEN_K = 600.0, 2.0e9, 3500.0
# F10.7 and Ap that MSIS asks for below 80 km. What they do above that, the join takes out.
_NOMINAL_F107, _NOMINAL_AP = 150.0, 4.0


def thinning(top: Mapping[str, np.ndarray], top_km: float, alt_km: np.ndarray) -> np.ndarray:
    """Density over that at the top: each gas isothermal, under inverse-square gravity.

    `top` has those of `TOP_FIELDS` that are known, under each point.
    """
    temperature = top["temperature"]

    def fall_per_kg(from_km: float, to_km: np.ndarray | float) -> np.ndarray:
        inner, outer = (EARTH_RADIUS + 1e3 * km for km in (from_km, to_km))
        return EARTH_GM * (1 / inner - 1 / outer) / (BOLTZMANN * temperature)

    hydrogen = _HYDROGEN_M3 * np.exp(
        _HYDROGEN_K / temperature - _HYDROGEN_KG * fall_per_kg(_HYDROGEN_KM, top_km)
    )
    gases = [(kg, kg * top[name]) for name, kg in GAS_KG.items() if name in top]
    gases.append((_HYDROGEN_KG, _HYDROGEN_KG * hydrogen))
    fall = fall_per_kg(top_km, alt_km)
    thinned = np.sum([part * np.exp(-kg * fall) for kg, part in gases], axis=0)
    return thinned / sum(part for _, part in gases)


def model_share(bottom_km: float, alt_km: np.ndarray) -> np.ndarray:
    """1 within the model, falling smoothly to 0 at `BLEND_KM` below it."""
    return np.sin(np.pi / 2 * np.clip(1 + (alt_km - bottom_km) / BLEND_KM, 0, 1)) ** 2


def below(
    name: str,
    at_bottom: np.ndarray,
    bottom_km: float,
    time_s: np.ndarray | float,
    lon_deg: np.ndarray,
    lat_deg: np.ndarray,
    alt_km: np.ndarray,
) -> np.ndarray:
    """NRLMSISE-00's "density" or "temperature", scaled near the model to meet `at_bottom`."""
    place = np.array(np.broadcast_arrays(time_s, lon_deg, lat_deg, alt_km))
    values = _msis(name, place)
    share = model_share(bottom_km, alt_km)
    if (near := share > 0).any():
        place[3] = bottom_km
        values[near] *= (at_bottom[near] / _msis(name, place[:, near])) ** share[near]
    return values


def _msis(name: str, place: np.ndarray) -> np.ndarray:
    import pymsis  # most runs never need it here

    dates = np.round(place[0]).astype("int64").astype("datetime64[s]")
    flux, ap = np.full(len(dates), _NOMINAL_F107), np.full((len(dates), 7), _NOMINAL_AP)
    column = pymsis.Variable.MASS_DENSITY if name == "density" else pymsis.Variable.TEMPERATURE
    found = pymsis.calculate(dates, *place[1:], flux, flux, ap, version=0)
    return found[..., column].ravel().astype(float)
