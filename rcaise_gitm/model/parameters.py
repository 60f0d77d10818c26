"""Process switches and tuned parameters: the `[physics]` table of a config."""

from dataclasses import dataclass, field
from typing import Any


def _switch(description: str) -> Any:
    return field(default=True, metadata={"description": description})


def _number(default: float, low: float, high: float, description: str) -> Any:
    return field(default=default, metadata={"description": description, "ge": low, "le": high})


@dataclass(frozen=True, kw_only=True)
class Physics:
    """One set for every date and satellite. docs/fitting.md gives the ranges of the fit."""

    solar: bool = _switch("Solar EUV and FUV, and their scattered light at night")
    solar_indices: bool = _switch(
        "Each band follows its own index, and dims on below 70 SFU; off, plain EUVAC"
    )
    photoelectron_heating: bool = _switch("Direct heating of neutrals by fast electrons")
    chemistry: bool = _switch("Ionisation, dissociation and reactions")
    chemical_heating: bool = _switch("Heat released by reactions")
    aurora: bool = _switch("Auroral electron precipitation")
    electric_field: bool = _switch("The high-latitude electric field")
    dynamo: bool = _switch("Zonal plasma drift driven by the wind at low latitudes")
    fountain: bool = _switch("The equatorial vertical drift, carried along the field lines")
    ion_drag: bool = _switch("Drag of the ions on the wind")
    joule_heating: bool = _switch("Heating by friction between ions and neutrals")
    ion_transport: bool = _switch("Drift and diffusion of O+")
    field_aligned_transport: bool = _switch("Diffusion of O+ along the field between columns")
    plasma_temperatures: bool = _switch(
        "Electron and ion temperatures; off, both are the neutral one"
    )
    no_cooling: bool = _switch("Cooling by NO at 5.3 µm")
    co2_cooling: bool = _switch("Cooling by CO2 at 15 µm")
    co2_trend: bool = _switch("CO2 rises over the decades; off, it is 210 ppm")
    o_cooling: bool = _switch("Cooling by O at 63 µm")
    conduction: bool = _switch("Molecular heat conduction")
    viscosity: bool = _switch("Molecular viscosity and its heating")
    molecular_diffusion: bool = _switch("Vertical motion of each gas through the others")
    eddy_diffusion: bool = _switch("Turbulent mixing of gases, heat and momentum")
    horizontal_transport: bool = _switch("Horizontal advection and compression")
    horizontal_winds: bool = _switch("Evolving horizontal winds; off, they keep their values")
    pressure_gradient: bool = _switch("The horizontal pressure gradient force")
    coriolis: bool = _switch("The Coriolis force")
    curvature: bool = _switch("The curvature terms of spherical coordinates")
    vertical_motion: bool = _switch("The vertical wind, with its advection and compression")
    lower_boundary: bool = _switch("MSIS at 100 km; off, that level keeps its values")
    tides: bool = _switch("Migrating tides at the lower boundary")

    photoelectron_efficiency: float = _number(
        0.005, 0.0, 0.5, "Share of absorbed EUV and auroral energy that heats neutrals directly"
    )
    eddy_diffusion_m2_s: float = _number(223.0, 0.0, 2000.0, "Eddy diffusion coefficient at 100 km")
    cell_mixing_gain: float = _number(
        0.06, 0.0, 0.2, "Rise in its logarithm, at Kp 3, for each 5° of a cell's height over 10°"
    )
    eddy_annual: float = _number(0.277, 0.0, 2.0, "Factor on the annual term of eddy diffusion")
    eddy_semiannual: float = _number(0.325, 0.0, 2.0, "Factor on its semiannual term")
    eddy_shorter: float = _number(0.208, 0.0, 2.0, "Factor on its two shorter terms")
    eddy_annual_delay_days: float = _number(7.83, -60.0, 60.0, "Delay of the annual term")
    eddy_semiannual_delay_days: float = _number(11.9, -60.0, 60.0, "Delay of the others")
    conductivity_scale: float = _number(1.06, 0.5, 2.0, "Factor on molecular heat conductivity")
    viscosity_scale: float = _number(1.22, 0.5, 2.0, "Factor on molecular viscosity")
    joule_factor: float = _number(
        2.5, 0.0, 5.0, "Factor on Joule heating in the polar dark, for unresolved electric fields"
    )
    joule_sunlit_factor: float = _number(1.26, 0.0, 5.0, "The same in sunlight")
    cell_joule_gain: float = _number(
        0.3, 0.0, 0.5, "Share that this gains for each 5° of a cell's height over 10°"
    )
    convection_scale: float = _number(0.89, 0.0, 2.0, "Factor on the high-latitude electric field")
    convection_turn_h: float = _number(
        0.303, -3.0, 3.0, "How long before noon the two-cell flow enters the cap, at a By of 0"
    )
    convection_winter_gain: float = _number(
        0.0858,
        0.0,
        0.5,
        "How much larger its drop is at the winter solstice, and smaller in summer",
    )
    oval_offset_deg: float = _number(
        0.955, -8.0, 8.0, "Added to the radius of the Gaussian oval, which the two cells follow"
    )
    cusp_variance: float = _number(
        5.4, 0.0, 20.0, "Mean square of the cusp's small-scale field, over that of the cap's field"
    )
    cross_cap_gain: float = _number(1.4, 0.5, 3.0, "Factor on the solar wind's cross-cap drop")
    cross_cap_saturation_kv: float = _number(218.0, 50.0, 1000.0, "Where that drop levels off")
    cross_cap_kp_share: float = _number(0.374, 0.0, 1.0, "Share of Kp's drop beside the wind's")
    cross_cap_kp_squared_kv: float = _number(0.444, 0.0, 3.0, "The term in Kp² of Kp's drop")
    aurora_scale: float = _number(1.2, 0.0, 5.0, "Factor on the aurora's energy flux")
    cell_aurora_loss: float = _number(
        0.33, 0.0, 0.5, "Share that this loses, from Kp 3, for each 5° of a cell's height over 10°"
    )
    aurora_energy_scale: float = _number(0.61, 0.3, 3.0, "Factor on auroral electrons' energy")
    burnside_factor: float = _number(1.3, 0.5, 2.0, "Factor on the O+ to O collision frequency")
    no_quenching_m3_s: float = _number(2.66e-17, 0.0, 2e-16, "Deactivation of vibrating NO by O")
    co2_quenching_m3_s: float = _number(5.46e-18, 0.0, 2e-17, "Deactivation of vibrating CO2 by O")
    n2d_yield: float = _number(
        0.795, 0.0, 1.0, "Share of N(2D) among the atoms from N2 dissociation"
    )
    euv_scale: float = _number(1.14, 0.5, 2.0, "Factor on the solar flux from 5 to 105 nm")
    euv_variability: float = _number(0.806, 0.5, 1.5, "Factor on its change over the solar cycle")
    s10_weight: float = _number(
        0.56, 0.0, 1.0, "Share of S10's departure from F10.7 that it follows"
    )
    m10_weight: float = _number(0.354, 0.0, 1.0, "The same for M10")
    soft_xray_scale: float = _number(4.4, 0.0, 10.0, "Factor on the solar flux below 5 nm")
    boundary_o_scale: float = _number(1.2, 0.3, 2.0, "Factor on NRLMSISE-00's O at 100 km")
    boundary_he_scale: float = _number(1.4, 0.3, 2.0, "The same for He")
    boundary_no_m3: float = _number(3.89e13, 1e11, 5e14, "NO at 100 km")
    tide_scale: float = _number(
        0.643, 0.0, 2.0, "Factor on the lower boundary's tides, except HWM's"
    )
    plasmasphere_flux_m2_s: float = _number(
        3.9e11, 0.0, 1e13, "O+ flux along the field at the top: up by day, down at night"
    )
    electron_heat_flux_w_m2: float = _number(
        1.49e-5, 0.0, 5e-5, "Heat conducted down the field into the top by day; a fifth at night"
    )
    dissipation_m_s: float = _number(
        50.0, 0.0, 500.0, "Speed of the numerical damping of horizontal grid-scale structure"
    )
    subgrid_following_s: float = _number(
        6000.0, 0.0, 1e5, "Time that the air has to follow ion drifts finer than a cell 10° high"
    )
    top_damping_per_s: float = _number(0.05, 0.0, 1.0, "Damping of the vertical wind at the top")
