"""What the parts of a run are built from."""

from collections.abc import Callable
from dataclasses import dataclass

from rcaise_gitm.config import Settings
from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.runs.prepare import Inputs, mean_declination_deg


@dataclass(frozen=True)
class Setup:
    """The same on every rank."""

    inputs: Inputs
    comm: Comm
    log: Callable[[str], None]  # silent except on rank 0
    resuming: bool  # `set_state` will follow, so costly preparation can be skipped

    @property
    def settings(self) -> Settings:
        """The run's settings."""
        return self.inputs.settings

    def new_model(self, f107: float, grid: Grid | None = None, comm: Comm | None = None) -> Model:
        """A model at the start time, by default on the run's grid and ranks. Collective."""
        settings = self.settings
        return Model(
            grid or settings.grid.build(),
            settings.build_physics(),
            comm or self.comm,
            settings.start_s,
            self.inputs.activity,
            f107,
            step_s=settings.time.step_s,
            declination_deg=mean_declination_deg(settings),
        )
