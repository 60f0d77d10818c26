"""Rolling hindcasts: run ahead without observations, record the samples, and go back."""

import json
from typing import Any

import numpy as np

from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Simulation
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.quantity import DENSITY
from rcaise_gitm.observing.table import Span
from rcaise_gitm.output.columns import PLACE, TIME, Column, track
from rcaise_gitm.runs.recorder import Recorder
from rcaise_gitm.times import CYCLE_S

FILE = "hindcasts.nc"
_COLUMNS = {
    **PLACE,
    "issue_time": Column(
        TIME.units,
        "Time of the last observation that the forecast could use",
        "forecast_reference_time",
        attributes={"calendar": "standard"},
    ),
    "satellite_index": Column("1", "Place in the attribute `satellites`, from 0", dtype="i4"),
    "density_model": Column("kg m-3", "Forecast density", "air_density"),
    "density_sd": track("density")["density_sd"],
}


class Hindcasts:
    """The run itself is the same, to the last bit, with or without them."""

    def __init__(
        self, setup: Setup, simulation: Simulation, steering: Steering, recorder: Recorder
    ) -> None:
        self._setup, self._simulation, self._steering = setup, simulation, steering
        self._recorder = recorder
        names = json.dumps([satellite.name for satellite in setup.settings.satellite])
        others = (each.name for each in setup.observations.quantities if each != DENSITY)
        columns = _COLUMNS | {f"{name}_model": track(name)[f"{name}_model"] for name in others}
        recorder.add(FILE, "Hindcasts along the tracks", columns, {"satellites": names})
        self._file = recorder.files[FILE]
        self._file.dimension = "sample"  # forecasts overlap, so times repeat

    def issue(self, done: int) -> None:
        """After `done` cycles, make the hindcast that is due, if any. Collective."""
        settings, observations = self._setup.settings, self._setup.observations
        assert settings.hindcast is not None
        every, lead = 60 * settings.hindcast.every_h, 60 * settings.hindcast.lead_h
        since = done - round((settings.switch_on_s - settings.start_s) / CYCLE_S)
        if since <= 0 or since % every or done + lead > settings.time.cycles:
            return
        spans = list(observations.spans(done, done + lead, settings.step_cycles))
        plan, relative_sd = self._setup.comm.on_root(lambda: self._plan(spans))
        model = self._simulation.look_ahead(spans, plan)
        rows = slice(spans[0].rows.start, spans[-1].rows.stop)
        time_s, (lon, lat, alt) = observations.time_s[rows], observations.place(rows)
        values: dict[str, Any] = {
            "time": time_s,
            "lon": lon,
            "lat": lat,
            "alt": alt,
            "issue_time": settings.start_s + done * CYCLE_S,
            "satellite_index": observations.satellite[rows],
        }
        for quantity in (DENSITY, *observations.quantities):
            values[f"{quantity.name}_model"] = np.full(model.size, np.nan)
        for quantity, own in observations.by_quantity(rows):
            values[f"{quantity.name}_model"][own] = model[own]
        share = self._recorder.widened(relative_sd, time_s, alt)
        values["density_sd"] = values["density_model"] * share
        self._setup.comm.on_root(lambda: self._file.append(values))

    def _plan(self, spans: list[Span]) -> tuple[list[Controls], np.ndarray]:
        """What the steering would apply without more observations, and the samples' uncertainty."""
        steering, start_s = self._steering, self._setup.settings.start_s
        satellite, alt_km = self._setup.observations.satellite, self._setup.observations.alt_km
        state, plan, spreads = steering.get_state(), [], []
        for span in spans:
            plan.append(steering.controls(start_s + span.first * CYCLE_S))
            along = steering.relative_sd_along(satellite[span.rows], alt_km[span.rows])
            spreads.append(np.nan * alt_km[span.rows] if along is None else along)
            steering.end_cycle(start_s + span.last * CYCLE_S)
        steering.set_state(state)
        return plan, np.concatenate(spreads)
