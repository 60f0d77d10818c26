"""The ensemble as the cycle sees it."""

from collections.abc import Sequence

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.estimators.inflation import moments
from rcaise_gitm.methods.ensemble.correction import Corrector
from rcaise_gitm.methods.ensemble.drivers import MemberDrivers
from rcaise_gitm.methods.ensemble.means import Past
from rcaise_gitm.methods.ensemble.members import Members
from rcaise_gitm.methods.ensemble.window import Window
from rcaise_gitm.methods.sampler import step_along
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Results, Simulation
from rcaise_gitm.methods.state import State
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Span
from rcaise_gitm.times import CYCLE_S, stamp


class Ensemble(Simulation):
    """Members that are stepped only when a window closes or their state is wanted.

    Each then runs many minutes in a row while it is in the cache, and the groups of ranks need
    not wait for each other in between.
    """

    track_columns = ("spread", "posterior", "rank")
    field_columns = ("temperature_spread", "density_spread")

    def __init__(self, setup: Setup) -> None:
        assert setup.settings.ensemble is not None
        self._run, self._settings, self._comm = setup.settings, setup.settings.ensemble, setup.comm
        self._step_cycles = setup.settings.step_cycles
        self.track_attributes = {"members": self._settings.members}
        self.drivers = MemberDrivers(setup, self._settings)
        self.members = Members(setup, self.drivers.applied(self._run.start_s)[:, 0].tolist())
        super().__init__(self.members.models[0], setup.observations)
        self._corrector = Corrector(self.members, self._settings.inflation)
        self._done = self._stepped = self._closed = 0  # cycles
        self._predicted = np.empty((self._settings.members, 0))  # for the rows since `_closed`
        self._past = Past(setup.observations, self._settings.members)

    def advance(self, span: Span, controls: Controls) -> None:
        """Count a step. `controls` is only the mean of the members' own."""
        self._done = span.last
        if self._window_ends:
            self._catch_up()

    def sample(self, span: Span, results: Results) -> None:
        """At the end of a window, fill in all its rows and correct the members."""
        if not self._window_ends:
            return
        offered = self._offered()
        window = self._close(results)
        if outcome := window.assimilate(offered, self.drivers.inflated(), results):
            self.drivers.accept(outcome[0].drivers, self._time_s(self._done))
            self._corrector.apply(*outcome)
            self._past.correct(*outcome)
        self.drivers.renew(self._done)

    def look_ahead(self, spans: Sequence[Span], plan: Sequence[Controls]) -> np.ndarray:
        """The members' mean. They follow their own drivers, and not the `plan`."""
        self._catch_up()
        values, steps = self.drivers.values, []
        for span in spans:
            steps.append((span, self.drivers.controls(self._time_s(span.first))))
            if span.last % self._settings.window_min == 0:
                self.drivers.renew(span.last)
        self.drivers.values = values

        def forecast(number: int, model: Model) -> np.ndarray:
            own = [controls[number] for _, controls in steps]
            return Simulation(model, self.observations).look_ahead(spans, own)

        return moments(np.array(self.members.each(forecast)))[0]

    def settled(self, done: int) -> int:
        return max(self._closed, done - done % self._settings.window_min)

    def finish(self, results: Results) -> None:
        """A last window that is cut short has priors, and no analysis."""
        self._catch_up()
        self._close(results)

    def extremes(self) -> tuple[float, float, float]:
        cold, hot, fast = zip(*self.members.each(lambda _, model: model.extremes()), strict=True)
        return min(cold), max(hot), max(fast)

    def field(self, name: str) -> np.ndarray | None:
        """The members' mean, or for one of `field_columns` their standard deviation."""
        self._catch_up()
        variable = name.removesuffix("_spread")
        whole = self.members.gather([model.field(variable) for model in self.members.models])
        if whole is None:
            return None
        mean, _, variance = moments(whole)
        return mean if variable == name else np.sqrt(variance)

    def top(self) -> np.ndarray | None:
        self._catch_up()
        whole = self.members.gather([model.top() for model in self.members.models])
        return None if whole is None else moments(whole)[0]

    def get_state(self) -> State:
        self._catch_up()
        states = [model.get_state() for model in self.members.models]
        names = list(states[0])
        joined = {name: self.members.gather([each.pop(name) for each in states]) for name in names}
        if self._comm.rank:
            return {}
        rows = self._rows(self._closed, self._done)
        return {f"members/{name}": whole for name, whole in joined.items() if whole is not None} | {
            "drivers": self.drivers.values,
            "window/predicted": self._predicted,
            "window/past": self._past.values,
            # A twin run makes these as it goes.
            "window/observed": self.observations.observed[rows],
            "window/error": self.observations.error[rows],
        }

    def set_state(self, state: State, time_s: float) -> None:
        self._done = self._stepped = round((time_s - self._run.start_s) / CYCLE_S)
        self._closed = self._done - self._done % self._settings.window_min
        small = self._comm.broadcast({n: v for n, v in state.items() if "members/" not in n})
        self.drivers.values = small["drivers"]
        self._restore_window(small)
        names = self._comm.broadcast([n for n in state if n.startswith("members/")])
        blocks = {n.removeprefix("members/"): self.members.scatter(state.get(n)) for n in names}

        def restore(number: int, model: Model) -> None:
            index = self.members.local(number)
            model.set_state({name: each[index] for name, each in blocks.items()}, time_s)

        self.members.each(restore)

    def _restore_window(self, state: State) -> None:
        rows, self._predicted = self._rows(self._closed, self._done), state["window/predicted"]
        if self._predicted.shape[1] != rows.stop - rows.start:
            raise InputError(
                "cannot resume: the satellite files have other samples than before between "
                f"{stamp(self._time_s(self._closed))} and {stamp(self._time_s(self._done))}, "
                "where the ensemble stopped. Put the files back, or start again with --overwrite"
            )
        if not self.observations.pointwise:
            self._past.rows = self.observations.recent_means(self._time_s(self._closed), rows.start)
            self._past.values = state["window/past"]
        self.observations.observed[rows] = state["window/observed"]
        self.observations.error[rows] = state["window/error"]

    @property
    def _window_ends(self) -> bool:
        return self._done % self._settings.window_min == 0

    def _time_s(self, cycle: int) -> float:
        return self._run.start_s + cycle * CYCLE_S

    def _rows(self, after: int, until: int) -> slice:
        """The rows between the ends of two cycles."""
        return slice(*(self.observations.rows(cycle)[0].stop for cycle in (after, until)))

    def _offered(self) -> np.ndarray:
        """Which rows of the open window may correct the members."""
        rows = self._rows(self._closed, self._done)
        seen = np.zeros(rows.stop - rows.start, bool)
        for cycle in range(self._closed + 1, self._done + 1):
            visible = self.observations.rows(cycle)[1]
            seen[visible.start - rows.start : visible.stop - rows.start] = True
        return seen & (self.observations.time_s[rows] > self._run.switch_on_s)

    def _close(self, results: Results) -> Window:
        rows = self._rows(self._closed, self._done)
        compared = self._past.add(rows, self._predicted, self._time_s(self._done))
        window = Window(self._settings, self.observations, rows, self._predicted, compared)
        window.record_prior(results, self._done)
        self._closed, self._predicted = self._done, self._predicted[:, :0]
        return window

    def _catch_up(self) -> None:
        """Step every member to the present, sampling it on the way."""
        spans = self.observations.spans(self._stepped, self._done, self._step_cycles)
        steps = [(span, self.drivers.controls(self._time_s(span.first))) for span in spans]

        def forecast(number: int, model: Model) -> np.ndarray:
            along = self.observations
            return np.concatenate(
                [step_along(model, along, at, each[number]) for at, each in steps]
            )

        if steps:
            self._predicted = np.hstack([self._predicted, self.members.each(forecast)])
            self._stepped = self._done


class EnsembleSteering(Steering):
    """Reports the members' drivers, which the ensemble itself estimates."""

    driver_columns = ("f107_spread", "heating_scale_spread")

    def __init__(self, setup: Setup, drivers: MemberDrivers) -> None:
        super().__init__(setup)
        self._drivers = drivers
        self._spread = np.zeros(2)

    def controls(self, time_s: float) -> Controls:
        mean, _, variance = moments(self._drivers.applied(time_s))
        self._spread = np.sqrt(variance)
        return Controls(*mean.tolist())

    def driver_values(self) -> tuple[float, ...]:
        return tuple(self._spread.tolist())
