"""What the variables of the result files mean. The fields are in `variables.py`."""

from dataclasses import dataclass, field

from rcaise_gitm.variables import TOP_FIELDS, VARIABLES

FLUX_UNITS = "1e-22 W m-2 Hz-1"


@dataclass(frozen=True)
class Column:
    """One NetCDF variable. A record variable has `time` before its `dims`."""

    units: str
    description: str
    standard_name: str | None = None
    dtype: str = "f8"
    dims: tuple[str, ...] = ()
    attributes: dict[str, str] = field(default_factory=dict)


def field_column(name: str) -> Column:
    """A variable of fields.nc."""
    variable = VARIABLES[name]
    return Column(variable.units, variable.description, variable.standard_name, "f4", variable.dims)


TIME = Column(
    "seconds since 1970-01-01 00:00:00",
    "Time, UTC",
    "time",
    attributes={"calendar": "standard", "axis": "T"},
)

PLACE = {
    "lon": Column("degrees_east", "Longitude", "longitude"),
    "lat": Column("degrees_north", "Geodetic latitude", "latitude"),
    "alt": Column("km", "Altitude", "altitude", attributes={"positive": "up"}),
}


def _of(quantity: str, description: str, is_itself: bool = True) -> Column:
    variable = VARIABLES[quantity]
    return Column(variable.units, description, variable.standard_name if is_itself else None)


def track(quantity: str) -> dict[str, Column]:
    """The variables of a satellite's file, besides `PLACE`."""
    density_only = {
        "density_sd": _of("density", "Its standard deviation, for the mean of an orbit", False),
        "density_msis": _of("density", "NRLMSISE-00 density; missing in twin runs"),
    }
    return {
        f"{quantity}_observed": _of(
            quantity, f"Observed {quantity}; in a twin run, the truth with its noise"
        ),
        f"{quantity}_model": _of(
            quantity, f"Model {quantity}, before this observation or any later one was used"
        ),
        **(density_only if quantity == "density" else {}),
        "rejected": Column("1", "1 where the estimator refused the observation", dtype="i1"),
        "extrapolated": Column("1", "1 above or below the model's levels", dtype="i1"),
    }


def mean_track(quantity: str) -> dict[str, Column]:
    """Further ones of a satellite that measures means, whose own observed column is empty."""
    calendar = {"calendar": "standard"}
    return {
        "mean_observed": _of(
            quantity, "Observed mean over an orbit or a decay, in the first row after it"
        ),
        "mean_model": _of(quantity, f"The same mean of {quantity}_model"),
        "mean_from": Column(TIME.units, "Start of that mean", attributes=calendar),
        "mean_to": Column(TIME.units, "End of that mean", attributes=calendar),
    }


def method_track(quantity: str) -> dict[str, Column]:
    """Further ones that a method may name, by their keys among a run's results."""
    return {
        "spread": _of(quantity, f"Standard deviation of the members' prior {quantity}", False),
        "posterior": _of(quantity, f"Mean of the members' {quantity} after the update"),
        "rank": Column(
            "1", "Members below the observation, once its error is added to each as noise"
        ),
    }


def track_name(key: str, quantity: str) -> str:
    """The name in a satellite's file of one of a run's results."""
    return f"{quantity}_{key}" if key in ("model", "spread", "posterior") else key


DECAY_TRACK = {
    "object": Column("1", "Catalogue number", dtype="i4"),
    "decay_per_density": Column("m3 kg-1 s-2", "Rise of the mean motion, in rad/s a second"),
}

DRIVERS = {
    "f107": Column(FLUX_UNITS, "Flux proxy applied for the minute from this time, in SFU"),
    "heating_scale": Column("1", "Applied scale on Joule heating and auroral energy flux"),
    "photoelectron_scale": Column("1", "Applied scale on the photoelectron heating efficiency"),
    "eddy_scale": Column("1", "Applied scale on eddy diffusion"),
    "xray_band_scale": Column("1", "Applied scale on sunlight below 5 nm"),
    "euv_band_scale": Column("1", "Applied scale on sunlight from 5 to 105 nm"),
    "fuv_band_scale": Column("1", "Applied scale on sunlight above 105 nm"),
    "f107_measured": Column(FLUX_UNITS, "Mean of the observed F10.7 and its 81-day mean"),
    "kp": Column("1", "Planetary K index"),
    "f107_predicted": Column("1", "1 where F10.7 was predicted and not measured", dtype="i1"),
    "kp_predicted": Column("1", "1 where Kp was", dtype="i1"),
    "density_relative_sd": Column(
        "1", "Standard deviation of the mean density of any orbit at 400 km, as a share of it"
    ),
}
TWIN_DRIVERS = {"f107_true": Column(FLUX_UNITS, "Flux proxy of the truth run")}
# Of the METHOD tables, a run writes those variables that its method names.
METHOD_DRIVERS = {
    "f107_spread": Column(FLUX_UNITS, "Standard deviation of the members' flux"),
    "heating_scale_spread": Column("1", "Standard deviation of the members' heating scale"),
}
METHOD_FIELDS = {
    f"{name}_spread": Column(
        units, f"Standard deviation of the members' {name}", None, "f4", ("alt", "lat", "lon")
    )
    for name, units in (("temperature", "K"), ("density", "kg m-3"))
}

DENSITY_FILE = "density_fields.nc"
DENSITY_FIELDS = {"density": field_column("density")} | {
    f"top_{name}": Column(
        VARIABLES[name].units,
        f"{VARIABLES[name].description} at the top level",
        dtype="f4",
        dims=("lat", "lon"),
    )
    for name in TOP_FIELDS
}

PROBE = {
    "temperature_model": Column("K", "Model temperature at the probe", "air_temperature"),
    "temperature_true": Column("K", "Temperature of the truth run there", "air_temperature"),
}
