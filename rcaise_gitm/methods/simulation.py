"""The model as the cycle sees it. An ensemble offers the same methods."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rcaise_gitm.methods.sampler import Sampler, step_along
from rcaise_gitm.methods.state import State
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Observations, Span
from rcaise_gitm.times import CYCLE_S

if TYPE_CHECKING:
    from rcaise_gitm.model.atmosphere import Model


class Results(dict[str, np.ndarray]):
    """One value for each row of the observations: "model", "rejected", and `track_columns`."""

    def __missing__(self, key: str) -> np.ndarray:
        # A method that knows only density may use the variable's name, as in "density_model".
        if not key.startswith("density_"):
            raise KeyError(key)
        return self[key.removeprefix("density_")]


class Simulation:
    """One model over all ranks. Every method is collective, and whole arrays are on rank 0."""

    # Further variables of tracks/NAME.nc, by their keys in `columns.method_track`, and its
    # global attributes. `Results` has room for each variable.
    track_columns: tuple[str, ...] = ()
    track_attributes: Mapping[str, str | int] = {}
    # Further variables of fields.nc, which `field` must know.
    field_columns: tuple[str, ...] = ()

    def __init__(self, model: "Model", observations: Observations) -> None:
        self.model = model
        self.observations = observations
        self._sampler = Sampler(model, observations)

    @property
    def result_keys(self) -> list[str]:
        """`track_columns`, as `Results` keeps them."""
        return [key.removeprefix("density_") for key in self.track_columns]

    def advance(self, span: Span, controls: Controls) -> None:
        """Take one step of the run."""
        self._sampler.begin(span)
        self.model.advance(float((span.last - span.first) * CYCLE_S), controls)

    def sample(self, span: Span, results: Results) -> None:
        """Fill in `model` for the step's rows. Only `span.seen` may correct the state."""
        results["model"][span.rows] = self._sampler.finish(span)

    def correct(self, time_s: float) -> None:
        """Called after the steering has seen a step, to change the state as it asks."""

    def look_ahead(self, spans: Sequence[Span], plan: Sequence[Controls]) -> np.ndarray:
        """The values of the samples of these steps, without observations. It changes nothing."""
        model = self.model
        state, time_s = model.get_state(), model.time_s
        steps = zip(spans, plan, strict=True)
        values = [step_along(model, self.observations, *step) for step in steps]
        model.set_state(state, time_s)
        return np.concatenate(values)

    def settled(self, done: int) -> int:
        """Of `done` cycles, how many have results that will not change and may be written."""
        return done

    def finish(self, results: Results) -> None:
        """Settle every row at the end of the run, after the last checkpoint."""

    def extremes(self) -> tuple[float, float, float]:
        """Lowest and highest temperature, and top wind."""
        return self.model.extremes()

    def field(self, name: str) -> np.ndarray | None:
        """One variable over the globe."""
        return self.model.layout.gather(self.model.comm, self.model.field(name))

    def top(self) -> np.ndarray | None:
        """`Model.top` over the globe."""
        return self.model.layout.gather(self.model.comm, self.model.top())

    def get_state(self) -> State:
        """All that a restart needs, on any number of ranks. Empty except on rank 0."""
        layout, comm = self.model.layout, self.model.comm
        joined = {name: layout.gather(comm, part) for name, part in self.model.get_state().items()}
        return {name: whole for name, whole in joined.items() if whole is not None}

    def set_state(self, state: State, time_s: float) -> None:
        """Continue from rank 0's `state`."""
        layout, comm = self.model.layout, self.model.comm
        names = comm.broadcast(list(state))
        blocks = {name: layout.scatter(comm, state.get(name)) for name in names}
        self.model.set_state(blocks, time_s)
