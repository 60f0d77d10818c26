"""The dynamics against analytic cases."""

import numpy as np
import pytest
from model.atmospheres import (
    GAS_NAMES,
    NOON_S,
    SUN,
    angles,
    build,
    only,
    radius,
    resting,
    sound_speed,
    total,
)

from rcaise_gitm.constants import BOLTZMANN, EARTH_RADIUS, EARTH_ROTATION, MASSES
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.grid.geometry import gravity, level_table

MOTION = ("horizontal_transport", "horizontal_winds", "pressure_gradient", "vertical_motion")


def test_a_hydrostatic_atmosphere_stays_at_rest():
    grid = Grid(48, 24, 30)  # fine enough to have filtered rings
    model = build(grid, only(*MOTION, "coriolis", "curvature", "viscosity"))
    profile = 1100 - 900 * np.exp(-(grid.alt_km - 100) / 40)
    start = resting(model, profile, (0.2, 0.2, 0.6, 0.01, 1e-4, 1e-4))
    model.set_state(start, NOON_S)
    model.advance(3 * 3600, SUN)
    end = model.get_state()
    for name in ("wind_east", "wind_north", "wind_up_face"):
        assert np.abs(end[name]).max() < 0.01
    for name in (*GAS_NAMES, "temperature"):
        np.testing.assert_allclose(end[name], start[name], rtol=1e-4)


def solid_body_error(lon_cells):
    """Roll a hill from the equator across the pole, and return its relative L2 error."""
    grid, period_s = Grid(lon_cells, lon_cells // 2, 25), 86400.0
    # The step shrinks faster than the cells: the two axes are added, which is first order in time.
    model = build(grid, only("horizontal_transport"), step_s=60 * (48 / lon_cells) ** 2)
    lon, lat = angles(grid)
    speed = 2 * np.pi * radius(grid) / period_s

    def hill(turn):
        closeness = np.sin(lat) * np.sin(turn) - np.cos(lat) * np.sin(lon) * np.cos(turn)
        return np.exp(5 * (closeness - 1))

    state = resting(model, 300.0)
    state["wind_east"] += speed * np.sin(lat) * np.cos(lon)
    state["wind_north"] -= speed * np.sin(lon)
    first, last = np.radians(55), np.radians(125)
    state["n_no"] = 1e3 * (1 + hill(first)) * np.ones_like(speed)
    model.set_state(state, NOON_S)
    model.advance((last - first) / (2 * np.pi) * period_s, SUN)
    error = model.field("n_no") / 1e3 - 1 - hill(last)
    return np.sqrt(total(grid, error**2) / total(grid, hill(last) ** 2 + 0 * error))


@pytest.mark.slow
def test_solid_body_advection_over_the_pole_is_second_order():
    coarse, fine = solid_body_error(48), solid_body_error(96)
    assert fine < 0.01
    assert np.log2(coarse / fine) > 1.7


def test_transport_conserves_each_gas_to_rounding():
    grid = Grid(48, 24, 30)
    model = build(grid)
    model.advance(3600, SUN)  # for real winds
    start = model.get_state()
    model = build(grid, only("horizontal_transport"))
    model.set_state(start, NOON_S)
    model.advance(1800, SUN)
    end = model.get_state()
    assert np.abs(end["n_o"] / start["n_o"] - 1).max() > 0.05
    for name in GAS_NAMES:
        # Level by level, or the dense bottom would hide a leak at the top.
        area = np.cos(angles(grid)[1])
        before, after = ((state[name] * area).sum(axis=(1, 2)) for state in (start, end))
        np.testing.assert_allclose(after, before, rtol=2e-7)


def test_vertical_motion_changes_a_column_only_through_its_bottom():
    grid = Grid(1, 1, 50)
    model = build(grid, only("vertical_motion"))
    state = resting(model, 1000.0, (0.5, 0.1, 0.4, 0, 0, 0))
    state["temperature"][10:] *= 1.03
    model.set_state(state, NOON_S)
    model.advance(60, SUN)
    end, levels = model.get_state(), level_table(grid)
    before, after = (sum(one[name] for name in GAS_NAMES) for one in (state, end))
    area = (levels["radius"][0] + levels["gap"][0] / 2) ** 2
    inflow = 60 * end["wind_up_face"][0] * np.sqrt(before[0] * before[1]) * area
    assert np.abs(after / before - 1).max() > 1e-3
    assert abs(total(grid, after - before) - inflow.item()) < 1e-7 * total(grid, before)


def test_sound_climbs_at_its_speed():
    grid, temperature = Grid(1, 1, 200), 3000.0
    model = build(grid, only("vertical_motion", top_damping_per_s=0.0), step_s=0.05)
    state = resting(model, temperature)
    speed, levels = sound_speed(temperature), level_table(grid)
    face_km = grid.alt_km + levels["gap"] / 2e3

    def pulse(alt_km):
        return 1e-4 * np.exp(-(((alt_km - 200) / 15) ** 2))[:, None, None]

    state["wind_up_face"] += speed * pulse(face_km)
    state["n_o"] *= 1 + pulse(grid.alt_km)
    state["temperature"] *= 1 + 2 / 3 * pulse(grid.alt_km)
    model.set_state(state, NOON_S)
    model.advance(100, SUN)
    energy = (model.get_state()["wind_up_face"] ** 2 * state["n_o"]).ravel() * levels["gap"]
    travelled = (np.average(face_km, weights=energy) - 200) * 1e3
    assert travelled / 100 == pytest.approx(speed, rel=0.02)


@pytest.mark.slow
def test_a_gravity_wave_has_its_analytic_frequency():
    """The gravest vertical mode between a free bottom and a lid, as a standing wave."""
    grid, temperature, degree = Grid(64, 32, 30, top_km=400), 600.0, 2
    physics = only(*MOTION, top_damping_per_s=0.0, dissipation_m_s=0.0)
    model = build(grid, physics, step_s=15.0)
    depth = np.linspace(0, 300e3 + level_table(grid)["gap"][-1] / 2, 3001)
    speed, shape = _gravest_mode(depth, temperature)
    state = resting(model, temperature)
    # Under 1 m/s, a step's change of density is lost in rounding.
    amplitude = 10.0 * np.interp((grid.alt_km - 100) * 1e3, depth, shape)[:, None, None]
    pattern = np.sin(2 * angles(grid)[1])
    state["wind_north"] += amplitude * pattern
    model.set_state(state, NOON_S)
    # Its phase speed on a sphere, where a zonal harmonic has the wavenumber sqrt(l (l + 1)) / r.
    quarter_s = np.pi / 2 * EARTH_RADIUS / (speed * np.sqrt(degree * (degree + 1)))
    times, overlaps = np.arange(1, 30) * round(quarter_s / 20 / 15) * 15.0, []
    for time_s in times:
        model.advance(NOON_S + time_s - model.time_s, SUN)
        overlaps.append(
            -total(grid, state["n_o"] * state["wind_north"] * model.field("wind_north"))
        )
    assert np.interp(0, overlaps, times) == pytest.approx(quarter_s, rel=0.02)


def _gravest_mode(depth, temperature):
    """Phase speed and wind profile of the fastest long wave, by shooting on the linear equations.

    With P = p'/ρ and the upward displacement Z, in an isothermal atmosphere:
    dP/dz = N² (P/g - Z) and dZ/dz = P (1/c² - 1/sound²) + g Z/sound²; P = 0 below, Z = 0 on top.
    """
    from scipy.integrate import solve_ivp
    from scipy.optimize import brentq

    sound = sound_speed(temperature)

    def shoot(speed):
        def slopes(z, values):
            (p, lift), r = values, EARTH_RADIUS + 100e3 + z
            g, local = gravity(r), speed * r / EARTH_RADIUS
            buoyancy = 2 / 3 * g * g / sound**2
            return buoyancy * (p / g - lift), p / local**2 + (
                g * lift - p
            ) / sound**2 - 2 * lift / r

        return solve_ivp(slopes, depth[[0, -1]], [0, 1], t_eval=depth, rtol=1e-8, atol=1e-9).y

    trials = np.linspace(sound, 0.2 * sound, 40)
    signs = np.sign([shoot(trial)[1, -1] for trial in trials])
    first = np.flatnonzero(np.diff(signs))[0]
    speed = brentq(lambda trial: shoot(trial)[1, -1], trials[first], trials[first + 1])
    wind = shoot(speed)[0] / (EARTH_RADIUS + 100e3 + depth)
    return speed, wind / np.abs(wind).max()


def test_a_free_wind_turns_at_the_inertial_frequency():
    model = build(Grid(1, 1, 30, column_lat_deg=30.0), only("horizontal_winds", "coriolis"))
    state = resting(model)
    state["wind_east"] += 100.0
    model.set_state(state, NOON_S)
    model.advance(6 * 3600, SUN)
    angle = EARTH_ROTATION * 6 * 3600
    wind = (model.field("wind_east")[5, 0, 0], model.field("wind_north")[5, 0, 0])
    assert wind == pytest.approx((100 * np.cos(angle), -100 * np.sin(angle)), abs=0.01)


def test_a_spinning_atmosphere_in_balance_keeps_spinning():
    """The pressure gradient, Coriolis and curvature terms must cancel."""
    grid, temperature, speed = Grid(48, 24, 25), 1000.0, 200.0
    forces = ("horizontal_winds", "pressure_gradient", "coriolis", "curvature")
    model = build(grid, only(*forces))
    state, cos = resting(model, temperature), np.cos(angles(grid)[1])
    state["wind_east"] += speed * cos
    bulge = (EARTH_ROTATION * radius(grid) * speed + speed**2 / 2) * cos**2
    state["n_o"] *= np.exp(bulge * MASSES[0] / (BOLTZMANN * temperature))
    model.set_state(state, NOON_S)
    model.advance(1800, SUN)
    # Without the curvature term alone it would reach 5 m/s.
    assert np.abs(model.field("wind_north")).max() < 0.6
