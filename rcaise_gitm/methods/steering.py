"""What sets the drivers each cycle."""

from typing import Any

import numpy as np

from rcaise_gitm.atmosphere.uncertainty import UNSTEERED_SD
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.state import State
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Batch


class Steering:
    """A free run on the measured flux, and the base of the estimators. Used on rank 0 only."""

    # Further variables of drivers.nc, by their names in output/columns.py.
    driver_columns: tuple[str, ...] = ()

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def controls(self, time_s: float) -> Controls:
        """The drivers for the step from `time_s`. It changes nothing."""
        return Controls(self.setup.measured_f107(time_s))

    def driver_values(self) -> tuple[float, ...]:
        """The present value of each of `driver_columns`."""
        return ()

    def relative_sd(self) -> float:
        """Of the mean density of an orbit at 400 km that is not assimilated, as a share of it."""
        return UNSTEERED_SD

    def relative_sd_along(self, satellite: np.ndarray, alt_km: np.ndarray) -> np.ndarray | None:
        """The same for samples of the run's satellites. None if that follows from the height."""
        return None

    def observe(self, time_s: float, batch: Batch) -> np.ndarray | None:
        """Take the samples of the step up to `time_s`; return which were rejected, if any.

        Called for every step that has samples, before switch-on too.
        """
        return None

    def end_cycle(self, time_s: float) -> None:
        """Called last in every step, with or without samples."""

    def notes(self) -> list[str]:
        """What the user should be told at the end of the run."""
        return []

    def summary(self) -> dict[str, Any]:
        """Further keys of summary.json."""
        return {}

    def get_state(self) -> State:
        """All that a restart needs."""
        return {}

    def check_resume(self, state: State, time_s: float) -> None:
        """Raise `InputError` if a later sitting cannot continue from this checkpoint."""

    def set_state(self, state: State) -> None:
        """Continue from `get_state()`."""
