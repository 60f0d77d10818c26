"""The processes within a column, against analytic profiles and budgets."""

import re

import numpy as np
import pytest
from model.atmospheres import GAS_NAMES, NOON_S, SUN, build, only, resting, total
from scipy.integrate import cumulative_trapezoid

from rcaise_gitm.astronomy import subsolar_point
from rcaise_gitm.constants import (
    BOLTZMANN,
    EARTH_RADIUS,
    ELECTRON_CHARGE,
    MASSES,
    SURFACE_GRAVITY,
)
from rcaise_gitm.model.atmosphere import SLOW_EVERY_S
from rcaise_gitm.model.drivers import Controls, Indices
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.grid.geometry import gravity, level_table
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.model.physics import spectrum
from rcaise_gitm.model.physics.irradiance import photon_flux
from rcaise_gitm.model.physics.reactions import REACTIONS

COLUMN = Grid(1, 1, 50)
RADIUS = EARTH_RADIUS + COLUMN.alt_km * 1e3
DAY_S = 86400


def profile(model, name):
    return model.field(name)[:, 0, 0]


@pytest.mark.slow
def test_conduction_damps_a_mode_at_its_analytic_rate():
    """At even density, r T' is a sine that vanishes below and has no flux at the top."""
    from scipy.optimize import brentq

    model = build(COLUMN, only("conduction", conductivity_scale=1.0))
    state, number = resting(model), 1e16
    lid = RADIUS[-1] + level_table(COLUMN)["gap"][-1] / 2
    depth = lid - RADIUS[0]
    wave = brentq(lambda k: np.tan(k * depth) - k * lid, 1 / depth, 1.57 / depth)
    mode = np.sin(wave * (RADIUS - RADIUS[0])) * RADIUS[0] / RADIUS
    for name in GAS_NAMES:
        state[name][:] = number if name == "n_o" else 1.0
    state["temperature"] += 10 * mode[:, None, None]  # a step's change must outweigh rounding
    model.set_state(state, NOON_S)
    model.advance(3 * 3600, SUN)
    diffusivity = 7.59e-4 * 1000**0.69 / (1.5 * BOLTZMANN * number)
    decay = np.exp(-diffusivity * wave**2 * 3 * 3600)
    assert 0.2 < decay < 0.98
    np.testing.assert_allclose(profile(model, "temperature") - 1000, 10 * mode * decay, atol=0.02)


def test_each_gas_settles_to_its_own_scale_height():
    model = build(COLUMN, only("molecular_diffusion", "vertical_motion"))
    state = resting(model, 1500.0, (3e-4, 1e-4, 6e-4, 1e-6, 1e-7, 1e-7))
    for _ in range(48):  # held isothermal against the compression
        model.set_state(state, NOON_S)
        model.advance(3600, SUN)
        state = model.get_state() | {"temperature": state["temperature"]}
    potential = SURFACE_GRAVITY * EARTH_RADIUS**2 * (1 / RADIUS[0] - 1 / RADIUS)
    for name, mass in zip(GAS_NAMES, MASSES, strict=True):
        n = profile(model, name)
        np.testing.assert_allclose(
            n, n[0] * np.exp(-mass * potential / BOLTZMANN / 1500), rtol=5e-3
        )


def test_diffusion_conserves_a_gas_that_is_far_from_the_boundary():
    model = build(COLUMN, only("molecular_diffusion", "eddy_diffusion"))
    state = model.get_state()
    state["n_no"][:] = 1e-6
    state["n_no"][25] = 1e10
    model.set_state(state, NOON_S)
    model.advance(300, SUN)
    assert profile(model, "n_no")[25] < 0.5e10
    assert total(COLUMN, model.field("n_no")) == pytest.approx(total(COLUMN, state["n_no"]), 1e-6)


def content(formula):
    """Oxygen atoms, nitrogen atoms and charge of one particle."""
    atoms = dict.fromkeys("ON", 0)
    for element, count in re.findall(r"([ON])(\d?)", formula.split("(")[0]):
        atoms[element] += int(count or 1)
    return np.array([atoms["O"], atoms["N"], ("+" in formula) - (formula == "e")])


@pytest.mark.parametrize("reaction", REACTIONS, ids=lambda r: "+".join((r.owner, *r.partners)))
def test_every_reaction_balances(reaction):
    made = sum(count * content(name) for name, count in reaction.products)
    np.testing.assert_allclose(made, sum(map(content, (reaction.owner, *reaction.partners))))


PARTICLES = {f"n_{name.lower().replace('+', '_plus')}": name for name in (
    "O", "O2", "N2", "N", "NO", "O+", "O2+", "NO+", "N2+", "N+"
)}  # fmt: skip


def test_chemistry_conserves_atoms():
    grid = Grid(1, 1, 50, column_lat_deg=68.0)
    model = build(grid, only("chemistry", "solar", "aurora"), kp=7.0)
    before = {name: profile(model, name) for name in PARTICLES}
    model.advance(8 * 3600, SUN)
    change = {name: (profile(model, name) - before[name])[1:] for name in PARTICLES}
    for element in (0, 1):
        terms = np.array(
            [change[name] * content(kind)[element] for name, kind in PARTICLES.items()]
        )
        held = sum(before[name][1:] * content(kind)[element] for name, kind in PARTICLES.items())
        assert (np.abs(terms).sum(axis=0) > 1e-3 * held).any()
        assert (np.abs(terms.sum(axis=0)) < 5e-5 * held).all()


def test_chemistry_conserves_charge():
    """With too few electrons to recombine, charge only passes from one ion to another."""
    model = build(COLUMN, only("chemistry"))
    state = model.get_state()
    state["log_o_plus"][:] = np.log(1e6)
    for name in ("n_o2_plus", "n_no_plus", "n_n2_plus", "n_n_plus"):
        state[name][:] = 1e6
    model.set_state(state, NOON_S)
    model.advance(60, SUN)
    high = COLUMN.alt_km > 160  # lower down, O+ meets its floor
    assert profile(model, "n_no_plus")[high][0] > 2e6
    np.testing.assert_allclose(profile(model, "electron_density")[high], 5e6, rtol=5e-4)


def slant_columns(model, k, zenith):
    """Particles m-2 of O, O2 and N2 from level k to the Sun, by quadrature along the ray."""
    path = np.linspace(0, 6e6, 60001)
    radius = np.sqrt(RADIUS[k] ** 2 + path**2 + 2 * RADIUS[k] * path * np.cos(zenith))
    columns = []
    for name, mass in zip(GAS_NAMES[:3], MASSES, strict=False):
        height = BOLTZMANN * profile(model, "temperature")[-1] / (mass * gravity(RADIUS[-1]))
        log_n = np.interp(radius, RADIUS, np.log(profile(model, name)))
        log_n -= np.maximum(radius - RADIUS[-1], 0) / height
        columns.append(np.trapezoid(np.exp(log_n), path))
    return np.array(columns)


def beam(model, k, zenith):
    """W m-2 in each ionising bin."""
    power = (
        photon_flux(SUN, NOON_S, model.physics, Indices()) * spectrum.ENERGY_EV * ELECTRON_CHARGE
    )
    depth = slant_columns(model, k, zenith) @ spectrum.ABSORPTION
    return power * np.exp(-depth) * spectrum.IS_IONISING


def lit_column(zenith_deg):
    lon, lat = subsolar_point(NOON_S + SLOW_EVERY_S / 2)
    grid = Grid(1, 1, 50, column_lon_deg=lon + zenith_deg, column_lat_deg=lat)
    return build(grid, only("solar", soft_xray_scale=1.0))


def test_absorbed_euv_is_what_the_beam_loses():
    model = lit_column(0.0)
    absorbed = cumulative_trapezoid(profile(model, "absorbed_euv"), RADIUS)[-1]
    assert absorbed == pytest.approx((beam(model, 49, 0) - beam(model, 0, 0)).sum(), rel=0.01)


@pytest.mark.parametrize(("zenith_deg", "k"), [(60, 22), (85, 28), (95, 34), (100, 40)])
def test_a_low_sun_shines_along_the_slant_path(zenith_deg, k):
    model = lit_column(zenith_deg)
    gases = np.array([profile(model, name)[k] for name in GAS_NAMES[:3]])
    expected = gases @ spectrum.ABSORPTION @ beam(model, k, np.radians(zenith_deg))
    assert profile(model, "absorbed_euv")[k] == pytest.approx(expected, rel=0.08)


def test_the_heat_terms_add_up_to_the_warming():
    model = build(COLUMN, Physics(vertical_motion=False))
    model.advance(3600, SUN)  # to a turn of the slow processes
    heating = (
        "photoelectron",
        "photolysis",
        "chemical",
        "plasma",
        "joule",
        "viscous",
        "conduction",
    )
    terms = [profile(model, f"{name}_heating") for name in heating]
    terms += [-profile(model, f"{name}_cooling") for name in ("no", "co2", "o")]
    degrees = np.array([3, 5, 5, 3, 3, 5]) @ [profile(model, name) for name in GAS_NAMES]
    before = profile(model, "temperature")
    model.advance(60, SUN)
    warming = (profile(model, "temperature") - before) * degrees / 2 * BOLTZMANN / 60
    # High up, conduction is so fast that it magnifies the temperature's last bit.
    allowed = np.where(COLUMN.alt_km < 180, 1e-3, 0.015) * np.abs(terms).sum(axis=0)
    assert (abs(warming - sum(terms)) < allowed)[1:].all()


def test_without_the_sun_the_thermosphere_cools_by_hundreds_of_kelvin():
    lit, dark = build(COLUMN), build(COLUMN, Physics(solar=False))
    for model in (lit, dark):
        model.advance(2 * DAY_S, SUN)
    assert profile(lit, "temperature")[-1] > 900
    assert profile(dark, "temperature")[-1] < 450


@pytest.mark.parametrize(
    ("controls", "sign"),
    [
        (Controls(200.0), 1),
        (Controls(150.0, heating_scale=2.0), 1),
        (Controls(150.0, photoelectron_scale=3.0), 1),
        (Controls(150.0, eddy_scale=8.0), -1),
    ],
)
def test_each_control_moves_the_density_its_own_way(controls, sign):
    grid = Grid(1, 1, 50, column_lat_deg=65.0)
    plain, changed = build(grid, kp=4.0), build(grid, kp=4.0)
    plain.advance(DAY_S, SUN)
    changed.advance(DAY_S, controls)
    assert sign * (profile(changed, "density")[38] / profile(plain, "density")[38] - 1) > 0.005


def test_daytime_plasma_is_hotter_than_the_neutrals():
    model = build(Grid(1, 1, 50, column_lat_deg=45.0))
    model.advance(3600, SUN)
    neutral, ion, electron = (
        profile(model, name)[40]
        for name in ("temperature", "ion_temperature", "electron_temperature")
    )
    assert neutral < ion < electron < 3500
