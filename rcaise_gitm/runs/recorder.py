"""The NetCDF files of a run, on rank 0. Rows wait in memory until `flush`."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rcaise_gitm.atmosphere import uncertainty
from rcaise_gitm.config import Settings
from rcaise_gitm.config.settings import SatelliteSettings
from rcaise_gitm.methods.simulation import Results, Simulation
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.model.grid import BOTTOM_KM
from rcaise_gitm.observing.table import Span
from rcaise_gitm.output import columns
from rcaise_gitm.output.columns import Column
from rcaise_gitm.output.records import RecordFile
from rcaise_gitm.runs.prepare import Inputs
from rcaise_gitm.runs.twin import Twin
from rcaise_gitm.scoring.baselines import msis_density
from rcaise_gitm.times import CYCLE_S

_CONTROLS = tuple(each.name for each in dataclasses.fields(Controls))


def track_names(settings: Settings) -> list[str]:
    """Each satellite's file, within the run folder."""
    return [f"tracks/{satellite.name}.nc" for satellite in settings.satellite]


_Rows = dict[str, np.ndarray]  # by variable


class Recorder:
    """Owns `files`, by their names within the run folder."""

    def __init__(
        self,
        folder: Path,
        inputs: Inputs,
        simulation: Simulation,
        steering: Steering,
        twin: Twin | None,
    ) -> None:
        self._inputs, self._twin, self._folder = inputs, twin, folder
        self._driver_names = (*_CONTROLS, "density_relative_sd", *steering.driver_columns)
        self._track_names = track_names(inputs.settings)
        # One tuple a step: its first and last cycle, then the values of `_driver_names`.
        self._steps: list[tuple[float, ...]] = []
        self.flushed_rows = 0
        self.files: dict[str, RecordFile] = {}

        settings = inputs.settings
        for index, satellite in enumerate(settings.satellite):
            self._add_track(index, satellite, simulation)
        drivers = columns.DRIVERS | {
            key: columns.METHOD_DRIVERS[key] for key in steering.driver_columns
        }
        self.add("drivers.nc", "Drivers", drivers | (columns.TWIN_DRIVERS if twin else {}))
        grid = settings.grid.build()
        axes = {"alt": grid.alt_km, "lat": grid.lat_deg, "lon": grid.lon_deg}
        fields = {name: columns.field_column(name) for name in settings.output.field_names}
        fields |= {key: columns.METHOD_FIELDS[key] for key in simulation.field_columns}
        self.add("fields.nc", "Ionosphere and thermosphere", fields, place=axes)
        self.add(columns.DENSITY_FILE, "Density for sampling", columns.DENSITY_FIELDS, place=axes)
        if twin:
            at = twin.settings
            place = {"lon": at.probe_lon_deg, "lat": at.probe_lat_deg, "alt": at.probe_alt_km}
            self.add("probe.nc", "Temperature at one place", columns.PROBE, place=place)

    def _add_track(self, index: int, satellite: SatelliteSettings, simulation: Simulation) -> None:
        observations = self._inputs.observations
        quantity = observations.kinds[index].quantity.name
        along = columns.PLACE | columns.track(quantity)
        if not observations.is_pointwise(index):
            own = observations.columns(index, np.empty(0, int))
            along |= columns.mean_track(quantity) | {key: columns.DECAY_TRACK[key] for key in own}
        for key in simulation.result_keys:
            along[columns.track_name(key, quantity)] = columns.method_track(quantity)[key]
        about = {"satellite": satellite.name, "role": satellite.role, "quantity": quantity}
        title = f"{quantity.capitalize()} along a track"
        self.add(self._track_names[index], title, along, {**about, **simulation.track_attributes})

    def add(
        self,
        name: str,
        title: str,
        variables: Mapping[str, Column],
        attributes: Mapping[str, str | int] | None = None,
        place: Mapping[str, float | np.ndarray] | None = None,
    ) -> None:
        """Declare a file. It is created, checkpointed and rewound with the others."""
        about = {"title": title, **(attributes or {})}
        self.files[name] = RecordFile(self._folder / name, variables, about, place)

    def add_drivers(self, span: Span, values: tuple[float, ...]) -> None:
        """What was applied in one step. Each of its cycles gets a row of drivers.nc."""
        self._steps.append((span.first, span.last, *values))

    def write_fields(
        self, time_s: float, fields: Mapping[str, np.ndarray], true_temperature: np.ndarray | None
    ) -> None:
        """One record of fields.nc, and of a twin's probe.nc."""
        self.files["fields.nc"].append({"time": [time_s], **fields})
        if self._twin and true_temperature is not None:
            probe = {
                "temperature_model": self._twin.probe(fields["temperature"]),
                "temperature_true": self._twin.probe(true_temperature),
            }
            self.files["probe.nc"].append({"time": [time_s], **probe})

    def write_density(self, time_s: float, density: Any, top: Any) -> None:
        """One record of density_fields.nc, unless the run began before there was such a file."""
        file = self.files.get(columns.DENSITY_FILE)
        if file and file.last_time_s() != time_s:  # the run may end on a regular record
            values = dict(zip(columns.DENSITY_FIELDS, (density, *top), strict=True))
            file.append({"time": [time_s], **values})

    def flush(self, results: Results, done_rows: int) -> None:
        """Write the waiting cycles, and the observations before row `done_rows`."""
        if self._steps:
            self._flush_drivers()
        observations = self._inputs.observations
        rows = np.arange(self.flushed_rows, done_rows)
        rows = rows[np.argsort(observations.time_s[rows], kind="stable")]
        for index, name in enumerate(self._track_names):
            own = rows[observations.satellite[rows] == index]
            if own.size:
                self.files[name].append(self._track_rows(index, results, own))
        self.flushed_rows = done_rows

    def _flush_drivers(self) -> None:
        first, last, *applied = np.array(self._steps).T
        held = np.repeat(applied, (last - first).astype(int), axis=1)
        values = dict(zip(self._driver_names, held, strict=True))
        values["time"] = self._inputs.settings.start_s + np.arange(first[0], last[-1]) * CYCLE_S
        values["f107_measured"] = self._inputs.drivers.series("f107_proxy", values["time"])
        values["kp"] = self._inputs.drivers.series("kp", values["time"])
        drivers, time_s = self._inputs.drivers, values["time"]
        values |= {f"{name}_predicted": drivers.predicted(name, time_s) for name in ("f107", "kp")}
        values["density_relative_sd"] = self.widened(values["density_relative_sd"], time_s)
        if self._twin:
            values["f107_true"] = self._twin.f107(values["time"])
        self.files["drivers.nc"].append(values)
        self._steps.clear()

    def widened(
        self, relative_sd: np.ndarray, time_s: np.ndarray, alt_km: Any = uncertainty.REFERENCE_KM
    ) -> np.ndarray:
        """With what predicted drivers add. NaN stands for that of a run which is not steered."""
        height = uncertainty.by_height(alt_km)
        own = np.where(np.isnan(relative_sd), uncertainty.UNSTEERED_SD * height, relative_sd)
        return np.hypot(own, height * uncertainty.predicted_sd(self._inputs.drivers.lead_s(time_s)))

    def _track_rows(self, satellite: int, results: Results, rows: np.ndarray) -> _Rows:
        observations = self._inputs.observations
        quantity = observations.kinds[satellite].quantity.name
        lon, lat, alt = observations.place(rows)
        values = {"time": observations.time_s[rows], "lon": lon, "lat": lat, "alt": alt}
        values |= {columns.track_name(key, quantity): each[rows] for key, each in results.items()}
        values[f"{quantity}_observed"] = observations.observed[rows]
        values["extrapolated"] = (alt < BOTTOM_KM) | (alt > self._inputs.settings.grid.top_km)
        if quantity == "density":
            values |= self._beside_density(values)
        if not observations.is_pointwise(satellite):
            values |= self._means(rows, results["model"]) | observations.columns(satellite, rows)
            values[f"{quantity}_observed"] = np.full(rows.size, np.nan)
        return values

    def _beside_density(self, values: _Rows) -> _Rows:
        time_s, lon, lat, alt = (values[name] for name in ("time", "lon", "lat", "alt"))
        msis = np.full(time_s.size, np.nan)
        if not self._twin:
            msis = msis_density(time_s, lon, lat, alt, *self._inputs.drivers.msis_indices(time_s))
        relative_sd = self.widened(values["relative_sd"], time_s, alt)
        return {"density_msis": msis, "density_sd": relative_sd * values["density_model"]}

    def _means(self, rows: np.ndarray, prior: np.ndarray) -> dict[str, np.ndarray]:
        """A mean has columns of its own, so that nobody compares it with a row's own value."""
        observations = self._inputs.observations
        observed, (model, from_s, to_s) = (
            observations.observed[rows],
            np.full((3, rows.size), np.nan),
        )
        for at in np.flatnonzero(np.isfinite(observed)):
            mean = observations.spanned(rows[at])
            model[at], from_s[at], to_s[at] = (
                mean.weights @ prior[mean.rows],
                mean.from_s,
                mean.to_s,
            )
        return {
            "mean_observed": observed,
            "mean_model": model,
            "mean_from": from_s,
            "mean_to": to_s,
        }
