"""Horizontal momentum: pressure gradient, Coriolis, curvature, ion drag and vertical viscosity.

Viscosity and drag are implicit, and solved for the change in wind so that a steady wind does not
depend on the step. Advection is left to the transport stages.
"""

from typing import Any, NamedTuple

import numpy as np

from rcaise_gitm.constants import BOLTZMANN, EARTH_ROTATION
from rcaise_gitm.model.engine.simd import (
    Lanes,
    Tile,
    formula,
    join,
    kernel,
    level,
    new_profile,
    new_tile,
    routine,
    set_level,
    tile_of,
)
from rcaise_gitm.model.engine.simd.queue import claim, finish, open_queue
from rcaise_gitm.model.engine.simd.underflow import flush_underflow, restore_underflow
from rcaise_gitm.model.engine.storage import (
    GHOST_ROWS,
    Arrays,
    Coupling,
    Derived,
    Moving,
    Plasma,
    Polar,
    Site,
)
from rcaise_gitm.model.engine.tridiagonal import eliminate, substitute
from rcaise_gitm.model.physics.air import (
    Air,
    advective_diffusivity,
    describe,
    eddy_coefficient,
    viscosity,
)
from rcaise_gitm.model.physics.ion_motion import (
    Mobility,
    ion_drag,
    joule_scale,
    mobility_of,
    polarised,
    sun_height,
)


class Forces(NamedTuple):
    """Terms of the momentum equation on one level."""

    east: Lanes
    north: Lanes
    stiffness: Lanes
    viscosity: Lanes


@formula
def inertial_acceleration(
    gas: Moving, wind_up: Lanes, place: Any, ring: Any, settings: Any
) -> tuple[Lanes, Lanes]:
    """Coriolis and curvature, at the wind half a step ahead so that turning adds no speed."""
    u, v = gas.wind_east, gas.wind_north
    spin, bend = 2 * EARTH_ROTATION * settings.coriolis, place.per_radius * settings.curvature
    turning = spin * ring.sin + bend * ring.tan * u
    half = 0.5 * settings.step_s * turning
    return (
        turning * (v - half * u) - wind_up * (spin * ring.cos + bend * u),
        -turning * (u + half * v) - wind_up * bend * v,
    )


@routine
def _pressure_slopes(derived: np.ndarray, row: int, tile: int, ring: Any, slopes: Tile) -> None:
    """The gradient of log pressure on a unit sphere, eastwards and northwards."""
    west = tile_of(derived, Derived, row, tile - 1).log_pressure
    here = tile_of(derived, Derived, row, tile).log_pressure
    east = tile_of(derived, Derived, row, tile + 1).log_pressure
    south = tile_of(derived, Derived, row - 1, tile).log_pressure
    north = tile_of(derived, Derived, row + 1, tile).log_pressure
    for k in range(derived.shape[3]):
        along = join(west[k], here[k], east[k])
        slopes.east[k] = (along[3] - along[1]) * (0.5 * ring.per_dx)
        slopes.north[k] = (north[k] - south[k]) * (0.5 * ring.per_dy)


@routine
def _local_forces(
    gas: Tile,
    plasma: Tile,
    site: Site,
    polar: Polar,
    force: Tile,
    air: Tile,
    coupling: Tile,
    levels: np.ndarray,
    ring: Any,
    settings: Any,
) -> None:
    """Turn the pressure slopes in `force` into N m-3, and add every force but viscosity."""
    scale, ions = joule_scale(polar, sun_height(site, settings), settings), new_tile(Mobility)
    total = total_east = total_north = 0.0
    for k in range(len(levels)):
        set_level(ions, k, mobility_of(level(gas, k), level(plasma, k), site, levels[k], settings))
        weight = ions.pedersen[k] * levels[k].thickness
        total += weight
        total_east += weight * gas.wind_east[k]
        total_north += weight * gas.wind_north[k]
    polar = polarised(polar, site, (total_east / total, total_north / total), settings)
    for k in range(len(levels)):
        place, here = levels[k], level(gas, k)
        mixture = describe(here)
        set_level(air, k, mixture)
        wind_up = 0.5 * (here.wind_up_face + gas.wind_up_face[max(k - 1, 0)])
        drag = ion_drag(here, wind_up, level(ions, k), mixture, site, polar, place, settings)
        east, north = inertial_acceleration(here, wind_up, place, ring, settings)
        push = mixture.number * here.temperature
        push *= BOLTZMANN * place.per_radius * settings.pressure_gradient
        force.east[k] = drag.east + mixture.density * east - push * force.east[k]
        force.north[k] = drag.north + mixture.density * north - push * force.north[k]
        force.stiffness[k] = drag.stiffness
        force.viscosity[k] = viscosity(here, mixture) * (
            settings.viscosity * settings.viscosity_scale
        )
        coupling.joule_heating[k] = drag.heating * scale
        coupling.ion_wind_east[k] = drag.ion_wind_east
        coupling.ion_wind_north[k] = drag.ion_wind_north
        coupling.ion_wind_up[k] = drag.ion_wind_up
        coupling.slip_temperature[k] = drag.slip_temperature


@routine
def _advance_wind(
    gas: Tile, air: Tile, force: Tile, coupling: Tile, levels: np.ndarray, settings: Any
) -> None:
    top, u, v = len(levels) - 1, gas.wind_east, gas.wind_north
    east, north, stiffness, molecular = force.east, force.north, force.stiffness, force.viscosity
    factor, heating = new_profile(), coupling.viscous_heating
    below = stress_east = stress_north = 0.0
    factor[0] = east[0] = north[0] = heating[0] = 0.0
    for k in range(top + 1):
        place, up = levels[k], min(k + 1, top)
        mixing = eddy_coefficient(place, settings) + advective_diffusivity(
            gas.wind_up_face[k], settings
        )
        above = molecular[k] + molecular[up] + mixing * (air.density[k] + air.density[up])
        above *= 0.5 * place.per_gap
        shear_east, shear_north = above * (u[up] - u[k]), above * (v[up] - v[k])
        if k > 0:
            lower, upper = below * place.down, above * place.up
            diagonal = air.density[k] * (1 / settings.step_s) + stiffness[k] + lower + upper
            right = east[k] + shear_east * place.up - stress_east * place.down
            factor[k], east[k] = eliminate(
                lower, diagonal, upper, right, (factor[k - 1], east[k - 1])
            )
            right = north[k] + shear_north * place.up - stress_north * place.down
            north[k] = eliminate(lower, diagonal, upper, right, (factor[k - 1], north[k - 1]))[1]
        below, stress_east, stress_north = above, shear_east, shear_north
    substitute(factor, east, top)
    substitute(factor, north, top)
    for k in range(1, top + 1):
        u[k] += east[k]
        v[k] += north[k]
    for k in range(1, top + 1):
        up = min(k + 1, top)
        du, dv = u[up] - u[k - 1], v[up] - v[k - 1]
        heating[k] = molecular[k] * (du * du + dv * dv) * (0.25 * levels[k].per_thickness ** 2)


@kernel
def accelerate(arrays: Arrays, queue: np.ndarray, owner: bool) -> None:
    """Advance the horizontal wind of `arrays.moving` in place, and fill in `arrays.coupling`."""
    settings, levels = arrays.settings[0], arrays.levels
    air, force = new_tile(Air), new_tile(Forces)
    rows, tiles = len(arrays.rows), arrays.moving.shape[1] - 2
    underflow = flush_underflow()
    if owner:
        open_queue(queue)
    while True:
        job = claim(queue, rows * tiles, owner)
        if job < 0:
            break
        row, tile = GHOST_ROWS + job // tiles, 1 + job % tiles
        ring = arrays.rows[row - GHOST_ROWS]
        gas = tile_of(arrays.moving, Moving, row, tile)
        plasma = tile_of(arrays.plasma, Plasma, row, tile)
        coupling = tile_of(arrays.coupling, Coupling, row, tile)
        site = level(tile_of(arrays.site, Site, row, tile), 0)
        polar = level(tile_of(arrays.polar, Polar, row, tile), 0)
        _pressure_slopes(arrays.derived, row, tile, ring, force)
        _local_forces(gas, plasma, site, polar, force, air, coupling, levels, ring, settings)
        if settings.horizontal_winds:
            _advance_wind(gas, air, force, coupling, levels, settings)
        finish(queue)
    restore_underflow(underflow)
