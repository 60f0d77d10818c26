"""What sets the drivers each cycle: the measurements, or the published RCAISE."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.output.checkpoint import State
from rcaise_gitm.output.columns import Column
from rcaise_gitm.runs.compiled_rcaise import CompiledRcaise
from rcaise_gitm.runs.observations import Batch
from rcaise_gitm.runs.prepare import Inputs

PAPER_DENSITY_UNIT = 1e-12  # kg m-3: H1 = 0.1 is for errors in this unit


class Steering:
    """A free run on the measured flux, and the base of the estimators. Used on rank 0 only."""

    # Further variables of drivers.nc.
    driver_columns: Mapping[str, Column] = {}

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def controls(self, time_s: float) -> Controls:
        """The drivers for the minute from `time_s`. It changes nothing."""
        return Controls(self.inputs.measured_f107(time_s))

    def control_values(self, time_s: float) -> tuple[float, ...]:
        """The fields of `controls`, as they are broadcast."""
        return tuple(vars(self.controls(time_s)).values())

    def driver_values(self) -> tuple[float, ...]:
        """The present value of each of `driver_columns`."""
        return ()

    def observe(self, time_s: float, batch: Batch) -> np.ndarray | None:
        """Take the samples of the minute up to `time_s`; return which were rejected, if any.

        Called for every cycle that has samples, before switch-on too.
        """
        return None

    def observe_rows(self, time_s: float, rows: slice, prior: np.ndarray) -> np.ndarray | None:
        """`observe`, given the rows of the observations and the model's whole column."""
        return self.observe(time_s, self.inputs.observations.batch(rows, prior))

    def end_cycle(self, time_s: float) -> None:
        """Called last in every cycle, with or without samples."""

    def notes(self) -> list[str]:
        """What the user should be told at the end of the run."""
        return []

    def summary(self) -> dict[str, Any]:
        """Further keys of summary.json."""
        return {}

    def get_state(self) -> State:
        """All that a restart needs."""
        return {}

    def set_state(self, state: State) -> None:
        """Continue from `get_state()`."""


class PublishedRcaise(Steering):
    """The papers' loop. A cycle's samples make one error; a cycle with none holds the estimate.

    It runs every minute on a cache that the step has emptied, where building `Controls` and a
    `Batch` would cost more than the update. So the cycle's two calls avoid them, and numpy.
    """

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        settings, initial = inputs.settings.estimator, inputs.initial_f107
        usual = settings.update == "rls" and not settings.update_options
        self._estimator = (
            CompiledRcaise(settings, initial) if usual else settings.build_published(initial)
        )
        self._switch_on_s = inputs.settings.switch_on_s
        self._scales = super().control_values(0.0)[1:]
        self._observed = inputs.observations.density.data

    def controls(self, time_s: float) -> Controls:
        return Controls(self._estimator.value)

    def control_values(self, time_s: float) -> tuple[float, ...]:
        return (self._estimator.value, *self._scales)

    def observe(self, time_s: float, batch: Batch) -> None:
        self._update(time_s, batch.prior.tolist(), batch.density.tolist())

    def observe_rows(self, time_s: float, rows: slice, prior: np.ndarray) -> None:
        self._update(time_s, prior.data[rows], self._observed[rows])

    def _update(self, time_s: float, prior: Sequence[float], observed: Sequence[float]) -> None:
        if time_s >= self._switch_on_s:
            self._estimator.update((sum(prior) - sum(observed)) / len(prior) / PAPER_DENSITY_UNIT)

    def get_state(self) -> State:
        return self._estimator.get_state()

    def set_state(self, state: State) -> None:
        self._estimator.set_state(state)
