"""Ion velocity from the balance of forces, the drag and heat it gives, and vertical O+ transport.

Along the field b the ions follow the wind U, and O+ also diffuses. Across it they slip by

    (d + κ b x d) / (1 + κ²),  d = E x B / B² - U⊥,  κ = collision frequency / gyrofrequency.

The ions form two groups: O+ with N+, and the molecular ones. Data: tables/gases.csv.
"""

from typing import Any, NamedTuple

import numpy as np

from rcaise_gitm.constants import AMU, BOLTZMANN, ELECTRON_CHARGE
from rcaise_gitm.model.engine.simd import (
    Lanes,
    Profile,
    Tile,
    formula,
    level,
    maximum,
    minimum,
    new_profile,
    quick_exp,
    routine,
    sqrt,
)
from rcaise_gitm.model.engine.storage import Moving, Plasma, Polar, Site
from rcaise_gitm.model.engine.tridiagonal import eliminate, substitute
from rcaise_gitm.model.physics.air import Air, gas_property, weighted

ATOMIC_ION_MASS, MOLECULAR_ION_MASS = 16 * AMU, 31 * AMU
_ATOMIC, _MOLECULAR = gas_property("o_plus_collisions"), gas_property("molecular_collisions")
_CONVECTING_M_S = 50.0  # the Joule factors fade out where the imposed drift is slower
_FLATTEST_DIP = 0.003  # the mean of sin² dip over a 5° cell on the magnetic equator
_TYPICAL_TOP_DENSITY = 1e11  # m-3; the daytime outflow is in proportion below this


class Mobility(NamedTuple):
    """The ions on one level."""

    pedersen: Lanes  # conductivity times B², in kg m-3 s-1
    hall: Lanes
    kappa: Lanes  # of O+
    freedom: Lanes  # 1 / (1 + κ²)


class Drag(NamedTuple):
    """The ions' effect on one level."""

    east: Lanes  # N m-3
    north: Lanes
    stiffness: Lanes  # kg m-3 s-1: the most that the force changes with the wind
    heating: Lanes
    ion_wind_east: Lanes
    ion_wind_north: Lanes
    ion_wind_up: Lanes
    slip_temperature: Lanes


def o_plus_friction(gas: Moving, ion_temperature: Lanes, settings: Any) -> Lanes:
    """The collision frequency of O+, in s-1."""
    resonance = settings.burnside_factor * sqrt((gas.temperature + ion_temperature) / 2000)
    return weighted(gas, (0.0, *_ATOMIC[1:])) + gas.n_o * resonance * _ATOMIC[0]


@formula
def collision_frequencies(gas: Moving, plasma: Plasma, settings: Any) -> tuple[Lanes, Lanes]:
    """For an atomic and a molecular ion, in s-1."""
    return o_plus_friction(gas, plasma.ion_temperature, settings), weighted(gas, _MOLECULAR)


@formula
def joule_scale(polar: Polar, cos_zenith: Lanes, settings: Any) -> Lanes:
    """The factor on frictional heating: the tuned one under convection, and 1 away from it.

    Small-scale fields are driven by currents, so a sunlit ionosphere weakens them.
    """
    imposed = sum(part * part for part in polar[:3]) + polar.drift_variance
    sunlit = (settings.joule_sunlit_factor - settings.joule_factor) * daylight(cos_zenith)
    factor = (settings.joule_factor + sunlit) * settings.heating_scale
    return 1.0 + (factor - 1.0) * imposed / (imposed + _CONVECTING_M_S**2)


@formula
def mobility_of(gas: Moving, plasma: Plasma, site: Site, place: Any, settings: Any) -> Mobility:
    """How tightly the ions on one level are tied to the field."""
    charge_field = site.field_strength * (ELECTRON_CHARGE * place.field_scale)
    densities = (
        quick_exp(gas.log_o_plus) + plasma.n_n_plus,
        plasma.n_o2_plus + plasma.n_no_plus + plasma.n_n2_plus,
    )
    masses = (ATOMIC_ION_MASS, MOLECULAR_ION_MASS)
    frequencies = collision_frequencies(gas, plasma, settings)
    per_field = 1.0 / charge_field
    kappas = [nu * mass * per_field for nu, mass in zip(frequencies, masses, strict=True)]
    freedoms = [1.0 / (1.0 + kappa * kappa) for kappa in kappas]
    parts = [n * k * free for n, k, free in zip(densities, kappas, freedoms, strict=True)]
    return Mobility(
        pedersen=charge_field * (parts[0] + parts[1]),
        hall=charge_field * (parts[0] * kappas[0] + parts[1] * kappas[1]),
        kappa=kappas[0],
        freedom=freedoms[0],
    )


@formula
def equator_drift(polar: Polar, settings: Any) -> Lanes:
    """Upwards, at the applied flux."""
    return polar.equator_drift + polar.equator_drift_per_sfu * settings.fountain_sfu


@formula
def polarised(polar: Polar, site: Site, wind: tuple[Any, Any], settings: Any) -> Polar:
    """Add the low latitudes' drifts: the fountain, and a zonal one from the weighted mean wind.

    Current driven across closed field lines by a zonal wind has nowhere to go, so it builds up a
    field that makes the plasma drift with that mean wind (Rishbeth 1971). The column stands in for
    the field line. The effect fades between dips of 45° and 72°.
    """
    steepness = site.b_up * site.b_up
    closed = settings.dynamo * minimum(maximum((0.9 - steepness) / 0.4, 0.0), 1.0)
    zonal = (wind[0] * site.b_north - wind[1] * site.b_east) * closed
    zonal = zonal / maximum(1.0 - steepness, 0.1)
    rising = equator_drift(polar, settings)
    return polar._replace(
        drift_east=polar.drift_east + zonal * site.b_north + rising * site.fountain_east,
        drift_north=polar.drift_north - zonal * site.b_east + rising * site.fountain_north,
        drift_up=polar.drift_up + rising * site.fountain_up,
    )


@formula
def ion_drag(
    gas: Moving,
    wind_up: Lanes,
    ions: Mobility,
    air: Air,
    site: Site,
    polar: Polar,
    place: Any,
    settings: Any,
) -> Drag:
    """Solve the force balance on one level."""
    wind, b = (gas.wind_east, gas.wind_north, wind_up), (site.b_east, site.b_north, site.b_up)
    along = sum(u * part for u, part in zip(wind, b, strict=True))
    d = [polar[axis] * place.drift_scale - wind[axis] + along * b[axis] for axis in range(3)]
    turned = [b[axis - 2] * d[axis - 1] - b[axis - 1] * d[axis - 2] for axis in range(3)]
    # Where drag is quick, the air also follows the drifts that are finer than a cell.
    unfollowed = air.density / (air.density + ions.pedersen * settings.subgrid_following_s)
    slip_squared = sum(part * part for part in d) + polar.drift_variance * unfollowed
    east, north, up = (wind[i] + (d[i] + ions.kappa * turned[i]) * ions.freedom for i in range(3))
    mass = air.density * air.per_number
    return Drag(
        east=settings.ion_drag * (ions.pedersen * d[0] + ions.hall * turned[0]),
        north=settings.ion_drag * (ions.pedersen * d[1] + ions.hall * turned[1]),
        stiffness=settings.ion_drag * ions.pedersen,
        heating=settings.joule_heating * ions.pedersen * slip_squared,
        ion_wind_east=east,
        ion_wind_north=north,
        ion_wind_up=up,
        slip_temperature=slip_squared * ions.freedom * mass / (3 * BOLTZMANN),
    )


@formula
def sin_squared_dip(site: Site) -> Lanes:
    """The share of transport along the field that is vertical."""
    return maximum(site.b_up * site.b_up, _FLATTEST_DIP)


@formula
def sun_height(site: Site, settings: Any) -> Lanes:
    """The cosine of the solar zenith angle."""
    return site.x * settings.sun_x + site.y * settings.sun_y + site.z * settings.sun_z


@formula
def daylight(cos_zenith: Lanes) -> Lanes:
    """1 by day and 0 at night, changing between zenith angles of 80° and 100°."""
    return minimum(maximum(0.5 + cos_zenith / 0.35, 0.0), 1.0)


@routine
def move_o_plus(
    gas: Tile,
    o_plus: Profile,
    plasma: Tile,
    drift_up: Profile,
    site: Site,
    polar: Polar,
    cos_zenith: Lanes,
    levels: np.ndarray,
    settings: Any,
) -> None:
    """Vertical drift and ambipolar diffusion, implicitly.

    The flux is n w - sin²(dip) [d(n k Tp)/dz + n m g] / (m ν), with Tp = Te + Ti. It is centred
    where diffusion rules and upwind where drift does.
    """
    top, step_s = len(levels) - 1, settings.slow_step_s
    factor, friction, warmth = new_profile(), new_profile(), new_profile()
    for k in range(top + 1):
        ions = level(plasma, k)
        friction[k] = collision_frequencies(level(gas, k), ions, settings)[0]
        warmth[k] = (ions.electron_temperature + ions.ion_temperature) * (
            BOLTZMANN / ATOMIC_ION_MASS
        )
    steepness = sin_squared_dip(site)
    exchange = steepness * (settings.plasmasphere_flux_m2_s * step_s * levels[top].per_thickness)
    day = daylight(cos_zenith)
    # What the fountain lifts through the top is gone: held under a lid, it would pile up there.
    lifted_out = maximum(equator_drift(polar, settings) * site.fountain_up, 0.0)
    lifted_out *= step_s * levels[top].drift_scale * levels[top].per_thickness
    leaving_below = arriving_below = 0.0
    factor[0] = 0.0
    for k in range(top + 1):
        place, up = levels[k], min(k + 1, top)
        mobility = 2.0 * steepness / (friction[k] + friction[up])
        spreading = mobility * (warmth[k] + warmth[up]) * (0.5 * place.per_gap)
        fall = mobility * ((warmth[up] - warmth[k]) * place.per_gap + place.face_gravity)
        half_speed = 0.25 * (drift_up[k] + drift_up[up]) - 0.5 * fall
        spreading = sqrt(spreading * spreading + half_speed * half_speed)
        leaving, arriving = (spreading + half_speed) * step_s, (spreading - half_speed) * step_s
        if k > 0:
            diagonal = 1.0 + place.up * leaving + place.down * arriving_below
            right = o_plus[k]
            if k == top:
                diagonal += exchange * day / maximum(right, _TYPICAL_TOP_DENSITY) + lifted_out
                right += exchange * (1.0 - day)
            factor[k], o_plus[k] = eliminate(
                place.down * leaving_below,
                diagonal,
                place.up * arriving,
                right,
                (factor[k - 1], o_plus[k - 1]),
            )
        leaving_below, arriving_below = leaving, arriving
    substitute(factor, o_plus, top)
