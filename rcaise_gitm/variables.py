"""The table of output variables: it gives NetCDF attributes and the reference in the docs."""

from dataclasses import dataclass

from rcaise_gitm.constants import GASES


@dataclass(frozen=True)
class Variable:
    """One field that `Model.field` gives."""

    units: str
    description: str
    standard_name: str | None = None
    dims: tuple[str, ...] = ("alt", "lat", "lon")


def _map(units: str, description: str) -> Variable:
    return Variable(units, description, dims=("lat", "lon"))


_PARTICLES = {
    "o": "O",
    "o2": "O2",
    "n2": "N2",
    "he": "He",
    "n": "N(4S)",
    "no": "NO",
    "o_plus": "O+",
    "o2_plus": "O2+",
    "no_plus": "NO+",
    "n2_plus": "N2+",
    "n_plus": "N+",
}
_HEAT_TERMS = {
    "absorbed_euv": "Sunlight absorbed below 105 nm",
    "photoelectron_heating": "Direct heating by photoelectrons and auroral electrons",
    "photolysis_heating": "Heating by O2 photolysis",
    "chemical_heating": "Heating by reactions",
    "plasma_heating": "Heating by thermal electrons and ions",
    "joule_heating": "Heating by friction with the ions",
    "viscous_heating": "Heating by viscosity",
    "conduction_heating": "Heating by molecular and eddy conduction",
    "no_cooling": "Cooling by NO",
    "co2_cooling": "Cooling by CO2",
    "o_cooling": "Cooling by O",
}

VARIABLES = {
    "temperature": Variable("K", "Neutral temperature", "air_temperature"),
    "density": Variable("kg m-3", "Neutral mass density", "air_density"),
    "electron_density": Variable("m-3", "Electron number density"),
    "wind_east": Variable("m s-1", "Eastward neutral wind", "eastward_wind"),
    "wind_north": Variable("m s-1", "Northward neutral wind", "northward_wind"),
    "wind_up": Variable("m s-1", "Upward neutral wind", "upward_air_velocity"),
    **{
        f"n_{key}": Variable("m-3", f"Number density of {name}") for key, name in _PARTICLES.items()
    },
    "electron_temperature": Variable("K", "Electron temperature"),
    "ion_temperature": Variable("K", "Ion temperature"),
    "ion_wind_east": Variable("m s-1", "Eastward O+ velocity, without diffusion along the field"),
    "ion_wind_north": Variable("m s-1", "Northward O+ velocity, without diffusion along the field"),
    "ion_wind_up": Variable("m s-1", "Upward O+ velocity, without diffusion along the field"),
    **{name: Variable("W m-3", description) for name, description in _HEAT_TERMS.items()},
    "tec": _map("1e16 m-2", "Vertical electron content up to the model top"),
    "nmf2": _map("m-3", "Electron density at the F peak"),
    "fof2": _map("MHz", "Critical frequency of the F peak"),
    "hmf2": _map("km", "Height of the F peak"),
    "o_n2_ratio": _map("1", "Ratio of the O and N2 columns above 1e21 m-2 of N2"),
}
DEFAULT_OUTPUT = (*tuple(VARIABLES)[:12], "tec", "fof2", "hmf2")
# What continues the density above the top level.
TOP_FIELDS = ("temperature", *(f"n_{gas.lower()}" for gas in GASES))
