"""The fitted parameters, with the range and source of each."""

from typing import NamedTuple

import numpy as np

from rcaise_gitm.model.parameters import Physics

Values = dict[str, float]  # keys of `[physics]`


class Range(NamedTuple):
    """A parameter's place is 0 at `low` and 1 at `high`, in its logarithm if `low` is positive."""

    low: float
    high: float
    source: str = "Our judgement"  # "Recalled" marks one that was not checked in the literature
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


_EDDY = "From none to TIE-GCM's option"
_SPECTRA = "Recalled: the spread between models of the spectrum"
_INDEX = "From none of the index to all of it"
_JOULE = "1 in GITM, and 1.5 in TIE-GCM; 2.5 is recalled for winter"
RANGES = {
    "photoelectron_efficiency": Range(
        0.005, 0.06, "0 or 0.06 in GITM, and 0.05 in TIE-GCM. At 0 its driver would do nothing"
    ),
    "eddy_diffusion_m2_s": Range(50.0, 1750.0, "GITM's set-ups; about 90 at 100 km in TIE-GCM"),
    "eddy_annual": Range(0.0, 1.0, _EDDY),
    "eddy_semiannual": Range(0.0, 1.0, _EDDY),
    "eddy_shorter": Range(0.0, 1.0, _EDDY),
    "eddy_annual_delay_days": Range(-30.0, 30.0),
    "eddy_semiannual_delay_days": Range(-30.0, 30.0),
    "conductivity_scale": Range(1.0, 1.23, "1 in TIE-GCM, and 1.12 to 1.23 in GITM"),
    "co2_quenching_m3_s": Range(
        1.5e-18, 6.5e-18, "From TIE-GCM's to that of Feofilov et al. (2012)"
    ),
    "euv_scale": Range(0.75, 1.3, _SPECTRA),
    "euv_variability": Range(0.7, 1.3, _SPECTRA),
    "s10_weight": Range(0.0, 1.0, _INDEX),
    "m10_weight": Range(0.0, 1.0, _INDEX),
    "boundary_o_scale": Range(0.6, 1.2),
    "boundary_he_scale": Range(0.7, 1.4),
    "boundary_no_m3": Range(1e13, 1.5e14, "Recalled: measurements at 100 km"),
    "tide_scale": Range(0.0, 1.0, "From none to MSIS's own, both options in GITM"),
    "plasmasphere_flux_m2_s": Range(0.0, 2e12, "None in GITM, and 2e12 in TIE-GCM"),
    "electron_heat_flux_w_m2": Range(1e-5, 3e-5, "TIE-GCM"),
    "soft_xray_scale": Range(1.0, 4.4, "Up to the factor of TIE-GCM"),
    "burnside_factor": Range(0.7, 1.9, "Recalled; 1 in GITM, and 1.5 in TIE-GCM", in_storms=True),
    "no_quenching_m3_s": Range(
        2.4e-17, 4.2e-17, "Dodd et al. (1999) to TIE-GCM; 3.6e-17 in GITM", in_storms=True
    ),
    "n2d_yield": Range(
        0.5, 0.8, "Recalled; 0.54 in GLOW, and 0.6 in TIE-GCM and GITM", in_storms=True
    ),
    "joule_factor": Range(1.0, 2.5, _JOULE, in_storms=True),
    "joule_sunlit_factor": Range(1.0, 2.5, _JOULE, in_storms=True),
    "convection_scale": Range(0.7, 1.2, in_storms=True),
    "convection_turn_h": Range(0.0, 2.5, "Our judgement; 1.55 in TIE-GCM", in_storms=True),
    "convection_winter_gain": Range(0.0, 0.15, "Our judgement; 0 in TIE-GCM", in_storms=True),
    "oval_offset_deg": Range(-4.0, 2.0, in_storms=True),
    "cusp_variance": Range(0.0, 8.0, in_storms=True),
    "viscosity_scale": Range(0.8, 1.3, in_storms=True),
    "cross_cap_kp_squared_kv": Range(0.0, 1.35, "Our judgement; 0.8 in TIE-GCM", in_storms=True),
    "aurora_scale": Range(0.6, 1.6, in_storms=True),
    "aurora_energy_scale": Range(0.5, 2.0, in_storms=True),
    "cross_cap_gain": Range(1.0, 1.6, in_storms=True, needs_wind=True),
    "cross_cap_saturation_kv": Range(
        160.0,
        300.0,
        "Recalled: 160 to 260 kV measured in superstorms",
        in_storms=True,
        needs_wind=True,
    ),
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
