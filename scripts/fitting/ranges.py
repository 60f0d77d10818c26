"""The fitted parameters. docs/model.md gives the source of each range."""

from typing import NamedTuple

import numpy as np

from rcaise_gitm.model.parameters import Physics

Values = dict[str, float]  # keys of `[physics]`


class Range(NamedTuple):
    """A parameter's place is 0 at `low` and 1 at `high`, in its logarithm if `low` is positive."""

    low: float
    high: float
    in_storms: bool = False  # its effect on a storm is not that on a quiet day
    needs_wind: bool = False  # it has no effect without solar wind

    def place(self, value: float) -> float:
        """From 0 to 1 within the range."""
        scale = np.log if self.low > 0 else float
        return float((scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low)))

    def value(self, place: float) -> float:
        """The inverse of `place`, to three figures."""
        if self.low > 0:
            return float(f"{self.low * (self.high / self.low) ** place:.3g}")
        return float(f"{self.low + (self.high - self.low) * place:.3g}")


RANGES = {
    "photoelectron_efficiency": Range(0.005, 0.06),  # at 0, its driver would do nothing
    "eddy_diffusion_m2_s": Range(50.0, 1750.0),
    "eddy_annual": Range(0.0, 1.0),
    "eddy_semiannual": Range(0.0, 1.0),
    "eddy_shorter": Range(0.0, 1.0),
    "eddy_annual_delay_days": Range(-30.0, 30.0),
    "eddy_semiannual_delay_days": Range(-30.0, 30.0),
    "conductivity_scale": Range(1.0, 1.23),
    "co2_quenching_m3_s": Range(1.5e-18, 6.5e-18),
    "euv_scale": Range(0.75, 1.3),
    "euv_variability": Range(0.7, 1.3),
    "s10_weight": Range(0.0, 1.0),
    "m10_weight": Range(0.0, 1.0),
    "boundary_o_scale": Range(0.6, 1.2),
    "boundary_he_scale": Range(0.7, 1.4),
    "boundary_no_m3": Range(1e13, 1.5e14),
    "tide_scale": Range(0.0, 1.0),
    "plasmasphere_flux_m2_s": Range(0.0, 2e12),
    "electron_heat_flux_w_m2": Range(1e-5, 3e-5),
    "soft_xray_scale": Range(1.0, 4.4),
    "burnside_factor": Range(0.7, 1.9, in_storms=True),
    "no_quenching_m3_s": Range(2.4e-17, 4.2e-17, in_storms=True),
    "n2d_yield": Range(0.5, 0.8, in_storms=True),
    "joule_factor": Range(1.0, 2.5, in_storms=True),
    "joule_sunlit_factor": Range(1.0, 2.5, in_storms=True),
    "convection_scale": Range(0.7, 1.2, in_storms=True),
    "convection_turn_h": Range(0.0, 2.5, in_storms=True),
    "convection_winter_gain": Range(0.0, 0.15, in_storms=True),
    "oval_offset_deg": Range(-4.0, 2.0, in_storms=True),
    "cusp_variance": Range(0.0, 8.0, in_storms=True),
    "viscosity_scale": Range(0.8, 1.3, in_storms=True),
    "cross_cap_kp_squared_kv": Range(0.0, 1.35, in_storms=True),
    "aurora_scale": Range(0.6, 1.6, in_storms=True),
    "aurora_energy_scale": Range(0.5, 2.0, in_storms=True),
    "cross_cap_gain": Range(1.0, 1.6, in_storms=True, needs_wind=True),
    "cross_cap_saturation_kv": Range(160.0, 300.0, in_storms=True, needs_wind=True),
    "cross_cap_kp_share": Range(0.0, 1.0, in_storms=True, needs_wind=True),
}


def defaults() -> Values:
    """Today's values."""
    return {name: getattr(Physics(), name) for name in RANGES}


def places_of(values: Values) -> np.ndarray:
    """In the order of `RANGES`."""
    return np.array([span.place(values[name]) for name, span in RANGES.items()])


def values_at(places: np.ndarray) -> Values:
    """The inverse of `places_of`."""
    return {name: span.value(at) for (name, span), at in zip(RANGES.items(), places, strict=True)}
