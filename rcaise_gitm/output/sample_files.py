"""Write the samples of a trajectory as CSV or as CF NetCDF."""

import csv
import io
import tempfile
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.output.columns import PLACE, TIME, Column, field_column, track
from rcaise_gitm.output.files import write_atomically, writing

_COORDINATES = {"time": TIME, **PLACE}
SAMPLE_COLUMNS = _COORDINATES | {
    "density": Column("kg m-3", "Neutral mass density", "air_density"),
    "temperature": Column("K", "Neutral temperature", "air_temperature"),
    "wind_east": Column("m s-1", "Eastward wind", "eastward_wind"),
    "wind_north": Column("m s-1", "Northward wind", "northward_wind"),
    "wind_up": Column("m s-1", "Upward wind", "upward_air_velocity"),
    "extrapolated": Column("1", "1 outside the model's levels, or off a single column", dtype="i1"),
    **{name: replace(field_column(name), dtype="f8") for name in ("tec", "fof2", "hmf2")},
    "density_sd": track("density")["density_sd"],
}
# A CSV has nowhere but its headings to state units.
_CSV_SUFFIXES = {
    "degrees_east": "_deg",
    "degrees_north": "_deg",
    "km": "_km",
    "kg m-3": "_kg_m3",
    "K": "_k",
    "m s-1": "_m_s",
    "1e16 m-2": "_tecu",
    "MHz": "_mhz",
}


def write_samples(samples: dict[str, np.ndarray], path: Path | str) -> None:
    """Write what `sample_run` returned. The name's ending, .csv or .nc, chooses the format."""
    path = Path(path)
    encode = {".csv": _as_csv, ".nc": _as_netcdf}.get(path.suffix.lower())
    if encode is None:
        raise InputError(f"cannot tell the format of {path}: end its name in .csv or .nc")
    columns = {n: samples[n].astype(c.dtype) for n, c in SAMPLE_COLUMNS.items() if n in samples}
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, encode(columns))


def _as_csv(columns: dict[str, np.ndarray]) -> bytes:
    times = np.round(columns["time"] * 1e3).astype("int64").astype("datetime64[ms]")
    columns = columns | {"time": np.datetime_as_string(times, timezone="UTC")}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(name + _CSV_SUFFIXES.get(SAMPLE_COLUMNS[name].units, "") for name in columns)
    writer.writerows(zip(*(values.tolist() for values in columns.values()), strict=True))
    return text.getvalue().encode()


def _as_netcdf(columns: dict[str, np.ndarray]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "samples.nc")
        with netCDF4.Dataset(path, "w") as file:
            file.Conventions = "CF-1.8"
            file.featureType = "point"
            file.title = "Thermosphere along a trajectory"
            file.history = "Sampled from the saved fields of an rcaise-gitm run"
            file.createDimension("sample", len(columns["time"]))
            for name, values in columns.items():
                column = SAMPLE_COLUMNS[name]
                variable = file.createVariable(name, column.dtype, ("sample",))
                attributes = column.attributes | {
                    "units": column.units,
                    "long_name": column.description,
                    "standard_name": column.standard_name,
                    "coordinates": None if name in _COORDINATES else " ".join(_COORDINATES),
                }
                variable.setncatts({key: text for key, text in attributes.items() if text})
                variable[:] = values
        return path.read_bytes()
