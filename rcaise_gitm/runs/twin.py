"""The truth run of a twin experiment, which supplies the observations."""

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.config.settings import TwinSettings
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Simulation
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Span


class Twin(Simulation):
    """A second model on the same ranks, started from and driven by the true flux."""

    def __init__(self, setup: Setup, settings: TwinSettings) -> None:
        if not setup.observations.pointwise:
            raise InputError("a twin run takes only values at points")
        self.settings = settings
        self._start_s = setup.settings.start_s
        model = setup.new_model(settings.start_f107 or settings.f107, held=True)
        super().__init__(model, setup.observations)
        # Drawn in advance, in time order, from a stream for each satellite: a sample's noise
        # is the same whatever the ranks, the restarts, the end time and the other satellites.
        normal = np.empty(len(self.observations))
        for index, satellite in enumerate(setup.settings.satellite):
            own = self.observations.satellite == index
            stream = np.random.default_rng([settings.seed, *satellite.name.encode()])
            normal[own] = stream.standard_normal(own.sum())
        self._noise = np.exp(settings.noise * normal - settings.noise**2 / 2)  # positive, mean 1

    def f107(self, time_s: ArrayLike) -> np.ndarray:
        """The true flux."""
        periods = np.subtract(time_s, self._start_s) / (86_400.0 * self.settings.period_days)
        return self.settings.f107 + self.settings.amplitude * np.sin(2 * np.pi * periods)

    def step(self, span: Span) -> None:
        """Run one step, and write its observations. Collective."""
        self.advance(
            span, Controls(float(self.f107(self.model.time_s)), self.settings.heating_scale)
        )
        observations, rows = self.observations, span.rows
        if rows.stop > rows.start:
            observed = self._sampler.finish(span) * self._noise[rows]
            observations.observed[rows] = observed
            observations.error[rows] = observed * (self.settings.noise or np.nan)

    def probe(self, field: np.ndarray) -> float:
        """A whole field's value at the probe, linear in each direction."""
        grid, at = self.model.grid, self.settings
        values = np.apply_along_axis(
            lambda ring: np.interp(at.probe_lon_deg, grid.lon_deg, ring, period=360), 2, field
        )
        column = [np.interp(at.probe_lat_deg, grid.lat_deg, level) for level in values]
        return float(np.interp(at.probe_alt_km, grid.alt_km, column))
