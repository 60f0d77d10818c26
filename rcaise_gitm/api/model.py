"""`rcaise_gitm.Model`: the atmosphere as an object to step by hand."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, Self

import numpy as np
import xarray
from numpy.typing import ArrayLike

from rcaise_gitm.config import ConfigSource, Settings
from rcaise_gitm.config.messages import nearest
from rcaise_gitm.errors import InputError
from rcaise_gitm.model.drivers import (
    ACTIVITY_LIMITS,
    CONTROL_LIMITS,
    Activity,
    Controls,
    checked_drivers,
)
from rcaise_gitm.model.forcing.aurora import Aurora
from rcaise_gitm.model.forcing.convection import Convection
from rcaise_gitm.output.datasets import fields_dataset
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.identity import ranks_on_this_machine
from rcaise_gitm.parallel.world import connect
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.prepare import Inputs, plan_ranks, read_inputs
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.times import CYCLE_S, duration_s
from rcaise_gitm.variables import VARIABLES

_READ_AHEAD_S = 30 * 86_400.0  # or a loop past `time.end` would read the files at every call


class Model:
    """The atmosphere on a config's measured drivers. Build one with `from_config`.

    Under an MPI launcher every rank makes the same calls, and gets the same results.
    """

    def __init__(self, settings: Settings, comm: Comm, plugins: Plugins) -> None:
        self._comm, self._plugins = comm, plugins
        comm.on_root(lambda: plan_ranks(settings, comm.size, ranks_on_this_machine()))
        self._inputs: Inputs = comm.on_root(lambda: read_inputs(settings))
        setup = self._inputs.setup(comm, lambda line: None, False, plugins)
        self._atmosphere = setup.new_model(setup.measured_f107(settings.start_s))
        self._activity: dict[str, float] = {}

    @classmethod
    def from_config(
        cls,
        config: ConfigSource,
        overrides: Sequence[str] = (),
        *,
        convection: Convection | None = None,
        aurora: Aurora | None = None,
        parallel: bool = True,
    ) -> Self:
        """The model at `time.start`, from whatever `run` takes. Its satellites are not read.

        With `parallel=False`, each rank of a job has a whole model of its own.
        """
        comm, plugins = connect() if parallel else Comm(), Plugins(None, convection, aurora)
        settings = comm.on_root(
            lambda: load_settings(config, [*overrides, "estimator.method=none"])
        )
        settings.satellite, settings.hindcast = [], None
        return cls(settings, comm, plugins)

    @property
    def time(self) -> datetime:
        """Model time, in UTC."""
        return datetime.fromtimestamp(self._atmosphere.time_s, UTC)

    def advance(self, seconds: float | timedelta | np.timedelta64, **drivers: float) -> None:
        """Step forward, past `time.end` too if the drivers reach there.

        A keyword holds a driver at that value for this call: `f107`, `heating_scale`,
        `photoelectron_scale`, `eddy_scale`, `kp`, `by_nt`, `bz_nt`, `speed_km_s`, `density_cm3`,
        `ae_nt` or `power_gw`. As in a config, `kp` sets aside the measured solar wind and aurora.
        """
        length_s, model = duration_s(seconds), self._atmosphere
        if not 0 <= length_s < math.inf:
            raise InputError(f"the model only steps forward, and not by {length_s:g} s")
        given = checked_drivers(drivers, CONTROL_LIMITS | ACTIVITY_LIMITS)
        controls = {name: given.pop(name) for name in CONTROL_LIMITS if name in given}
        end_s = model.time_s + length_s
        extended = self._cover(end_s)
        if extended or given != self._activity:
            self._activity = given
            model.set_drivers(self._activity_at, self._inputs.forcing.indices)
        span_s = max(CYCLE_S, model.step_s)
        while model.time_s < end_s:
            # To the run's own steps, so that it does not matter how whole steps are split.
            cycle_s = model.start_s + (model.time_s - model.start_s) // span_s * span_s
            measured = Controls(self._inputs.measured_f107(cycle_s))
            length_s = min(cycle_s + span_s, end_s) - model.time_s
            model.advance(length_s, replace(measured, **controls))

    def density(self, lon: ArrayLike, lat: ArrayLike, alt: ArrayLike) -> np.ndarray:
        """Mass density now, in kg m-3, at degrees and km. The arguments broadcast."""
        place = np.broadcast_arrays(*(np.asarray(values, float) for values in (lon, lat, alt)))
        if not (np.isfinite(place).all() and (abs(place[1]) <= 90).all()):
            raise InputError("lon, lat and alt must be finite, with lat from -90 to 90 degrees")
        return self._atmosphere.sample_density(*map(np.ravel, place)).reshape(place[0].shape)

    def field(self, name: str) -> np.ndarray:
        """One of the output variables over the globe, as a plain array."""
        if name not in VARIABLES:
            raise InputError(f"no variable {name!r}; the nearest is {nearest(name, VARIABLES)}")
        model = self._atmosphere
        return self._comm.broadcast(model.layout.gather(self._comm, model.field(name)))

    def to_xarray(self, variables: Sequence[str] = ()) -> xarray.Dataset:
        """The variables of fields.nc at this moment, and any further ones that are named."""
        grid, further = (
            self._atmosphere.grid,
            [variables] if isinstance(variables, str) else variables,
        )
        names = dict.fromkeys([*self._inputs.settings.output.field_names, *further])
        axes = {"alt": grid.alt_km, "lat": grid.lat_deg, "lon": grid.lon_deg}
        fields = {name: self.field(name) for name in names}
        return fields_dataset(self._atmosphere.time_s, axes, fields)

    def _activity_at(self, time_s: float) -> Activity:
        given: dict[str, Any] = self._activity
        if "kp" in given:
            return Activity(**given)
        return replace(self._inputs.activity(time_s), **given)

    def _cover(self, end_s: float) -> bool:
        """Read the drivers again if they were cut before this time, and say whether they were."""
        if end_s <= self._inputs.settings.end_s:
            return False
        try:
            self._read_until(end_s + _READ_AHEAD_S)
        except InputError:
            self._read_until(end_s)
        return True

    def _read_until(self, end_s: float) -> None:
        settings = self._inputs.settings.model_copy(deep=True)
        settings.time.end = datetime.fromtimestamp(end_s, UTC)
        self._inputs = self._comm.on_root(lambda: read_inputs(settings))
