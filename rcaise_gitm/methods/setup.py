"""What a method is built from."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rcaise_gitm.astronomy import mean_declination_deg
from rcaise_gitm.methods.state import State

if TYPE_CHECKING:
    from rcaise_gitm.config import Settings
    from rcaise_gitm.model.atmosphere import Model
    from rcaise_gitm.model.drivers import ActivitySource
    from rcaise_gitm.model.forcing.choice import Forcing
    from rcaise_gitm.observing.table import Observations
    from rcaise_gitm.parallel.comm import Comm


@dataclass(frozen=True)
class Setup:
    """The same on every rank."""

    settings: Settings
    observations: Observations
    activity: ActivitySource
    measured_f107: Callable[[float], float]  # the flux proxy, from POSIX seconds
    forcing: Forcing
    comm: Comm
    log: Callable[[str], None]  # silent except on rank 0
    resuming: bool  # `set_state` will follow, so costly preparation can be skipped
    estimator: Any = None  # the user's own
    # Spun-up states, which an ensemble's members share.
    _settled: dict[tuple[Comm, float | None], State] = field(default_factory=dict)

    @property
    def initial_f107(self) -> float:
        """The flux that an estimator starts from."""
        return self.nominal_f107(self.settings.start_s)

    def nominal_f107(self, time_s: float) -> float:
        """The flux before any correction."""
        return self.settings.estimator.initial_f107 or self.measured_f107(time_s)

    def new_model(self, f107: float, comm: Comm | None = None, held: bool = False) -> Model:
        """A model at the start time, by default on the run's ranks. Collective.

        `f107` sets its first state. A spin-up is on the nominal flux, or on `f107` if it is `held`.
        """
        from rcaise_gitm.methods.spin_up import spin_up  # these load numba
        from rcaise_gitm.model.atmosphere import Model

        settings = self.settings
        model = Model(
            settings.grid.build(),
            settings.build_physics(),
            comm or self.comm,
            settings.start_s,
            self.activity,
            f107,
            step_s=settings.step_s,
            declination_deg=mean_declination_deg(settings.start_s, settings.end_s),
            forcing=self.forcing,
        )
        if settings.spin_up_s and not self.resuming:
            key = model.comm, f107 if held else None
            if key not in self._settled:
                began = time.perf_counter()
                flux = (lambda _: f107) if held else self._spin_up_f107
                self._settled[key] = spin_up(
                    model, settings.spin_up_s, self.comm, self.activity, self.forcing, flux
                )
                days, spent_s = settings.time.spin_up_days, time.perf_counter() - began
                self.log(f"Spun up for {days:g} days in {spent_s:.1f} s")
            model.set_state(self._settled[key], settings.start_s)
        return model

    def _spin_up_f107(self, time_s: float) -> float:
        free = self.settings.estimator.method == "none"
        return self.measured_f107(time_s) if free else self.nominal_f107(time_s)
