"""A steered case, replayed under another tuning in a second.

The model is stood in for by a free run's errors, plus the probed response to what is applied.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rcaise_gitm.atmosphere.uncertainty import Z90
from rcaise_gitm.methods.arcs import PERIOD_S, Arc
from rcaise_gitm.methods.automatic.loop import Layout, Loop
from rcaise_gitm.methods.automatic.probe import LAGS_S
from rcaise_gitm.methods.automatic.steering import AutomaticRcaise
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.methods.simulation import Results, Simulation
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.prepare import read_inputs
from rcaise_gitm.scoring.measures import mean, rms
from rcaise_gitm.times import ORBIT_S
from rcaise_gitm.verification.scoreboard.cases import Case
from rcaise_gitm.verification.scoreboard.configs import Options, settings_of

ORBIT, DAY = (round(span_s / PERIOD_S) for span_s in (ORBIT_S, 86_400))
_FIRST = 4 * ORBIT  # periods after switch-on, which the other scores leave out
_UPTAKE = -np.expm1(-PERIOD_S / LAGS_S)


class Period(NamedTuple):
    """What the free run showed in ten minutes."""

    time_s: float
    arcs: list[Arc]
    gains: list[np.ndarray]
    strength: np.ndarray
    bounds: np.ndarray
    density: float  # observed
    kp: float


@dataclass
class Record:
    """A case's periods, from the first with data."""

    name: str
    layout: Layout
    score_from_s: float
    level_gains: np.ndarray = field(default_factory=lambda: np.zeros(0))
    periods: list[Period] = field(default_factory=list)


class _Recording(AutomaticRcaise):
    record: Record

    def _correct(self, time_s: float, arcs: list[Arc]) -> np.ndarray:
        if arcs and not self.record.periods:
            self.response.measure(self.setup.measured_f107(time_s))
            self.record.level_gains = self.response.level_gains
        if arcs or self.record.periods:
            observations = self.setup.observations
            density = mean(observations.observed[abs(observations.time_s - time_s) < ORBIT_S / 2])
            gains = [self.response.gains(arc) for arc in arcs]
            activity = self.setup.activity(time_s - PERIOD_S / 2)
            strength, bounds = self.response.strength(activity), self._bounds(time_s)
            period = Period(time_s, arcs, gains, strength, bounds, density, activity.kp)
            self.record.periods.append(period)
        return self._departures


def recorded(case: Case, options: Options) -> Record:
    """Run the case without steering it."""
    settings = settings_of(case, options)
    setup = read_inputs(settings).setup(Comm(), lambda line: None, False, Plugins())
    steering, observations = _Recording(setup), setup.observations
    steering.record = Record(str(case), steering.layout, case.score_from.timestamp())
    simulation = Simulation(setup.new_model(setup.initial_f107), observations)
    for span in observations.spans(0, settings.time.cycles, settings.step_cycles):
        simulation.advance(span, steering.controls(simulation.model.time_s))
        simulation.sample(span, Results(model=observations.prior))
        steering.observe(simulation.model.time_s, observations.batch(span.seen, observations.prior))
        steering.end_cycle(simulation.model.time_s)
    return steering.record


class _Replay:
    """The loop and the stand-in, which can both be set back."""

    def __init__(self, record: Record, tuning: Tuning) -> None:
        self._record, self._loop = record, Loop(tuning, record.layout, guessed=False)
        self._felt, self._chosen = 0 * record.level_gains, np.zeros(len(record.level_gains))
        self._times_s = np.array([period.time_s for period in record.periods])
        self._past = np.zeros((len(self._times_s), *self._felt.shape))  # `_felt` in each period

    def step(self, index: int, observe: bool) -> dict[str, float]:
        """Go through one period."""
        period, loop, level_gains = (
            self._record.periods[index],
            self._loop,
            self._record.level_gains,
        )
        change = _UPTAKE * ((period.strength * self._chosen)[:, None] - self._felt)
        self._past[index], self._felt = self._felt + change / 2, self._felt + change
        arcs = [
            arc._replace(error=arc.error + np.vdot(gains, self._felt_by(arc, index)))
            for arc, gains in zip(period.arcs, period.gains, strict=True)
        ]
        found = {"time_s": period.time_s, "density": period.density}
        found["flux"], found["heating"] = self._chosen
        found["level"] = np.vdot(level_gains, self._past[index])
        if arcs:
            found["error"] = arcs[0].error
            found["sd"] = loop.uncertainty.along(np.zeros(1, int), arcs[0].place[2, -1:]).item()
        loop.uncertainty.expect(period.kp)
        loop.advance(self._chosen, period.strength, level_gains)
        if observe and arcs:
            loop.update(period.time_s, arcs, period.gains)
            self._felt = self._felt + loop.correction(level_gains)
        self._chosen = loop.estimator.choose(period.bounds, period.strength)
        return found

    def _felt_by(self, arc: Arc, index: int) -> np.ndarray:
        if not arc.span_s:
            return self._past[index]
        return np.tensordot(arc.weights, self._past[np.searchsorted(self._times_s, arc.time_s)], 1)

    def hindcast(self, index: int) -> pd.DataFrame:
        """A day without observations, which begins with this period."""
        saved = self._loop.get_state(), self._felt, self._chosen
        found = pd.DataFrame([self.step(index + ahead, observe=False) for ahead in range(DAY)])
        state, self._felt, self._chosen = saved
        self._loop.set_state(state)
        return found


def replay(record: Record, tuning: Tuning) -> dict[str, Any]:
    """Relative errors, and each orbit mean's error over the half-width of its interval."""
    player, count = _Replay(record, tuning), len(record.periods)
    of_means = record.periods[0].arcs[0].span_s > 0
    steps, ahead = [], []
    for index in range(count):
        if (
            index
            and index % DAY == 0
            and index + DAY <= count
            and not (of_means and index % (2 * DAY))
        ):
            day = player.hindcast(index)
            ahead.append((day if of_means else _orbit_means(day)).iloc[ORBIT:])
        steps.append(player.step(index, observe=True))
    arcs = pd.DataFrame(steps)
    scored = arcs.time_s >= record.score_from_s
    now = (arcs if of_means else _orbit_means(arcs))[scored]
    wobble = arcs.level - arcs.level.rolling(2 * ORBIT, center=True).mean()
    found: dict[str, Any] = {name: rms(arcs[name].to_numpy()) for name in ("flux", "heating")}
    found["wobble"] = rms(wobble[scored].to_numpy())
    key = "means" if of_means else "now"
    found |= {key: _orbit_error(now), f"{key}_interval": _over_half_width(now)}
    if not of_means:
        found["first"] = _orbit_error(_orbit_means(arcs.iloc[:_FIRST], least=1))
    if ahead:
        key = "calm_ahead" if of_means else "ahead"
        found[key] = _orbit_error(pd.concat(ahead))
        found[f"{key}_interval"] = _over_half_width(
            pd.concat([each.iloc[DAY // 2 :] for each in ahead])
        )
    return found


def _orbit_means(arcs: pd.DataFrame, least: int = ORBIT - 2) -> pd.DataFrame:
    means = arcs[["error", "sd"]].rolling(ORBIT, min_periods=least).mean()
    return arcs.assign(error=means.error, sd=means.sd)


def _orbit_error(means: pd.DataFrame) -> float:
    return rms((means.error * means.density).to_numpy()) / means.density.mean()


def _over_half_width(means: pd.DataFrame) -> np.ndarray:
    return (abs(means.error) / (Z90 * means.sd)).dropna().to_numpy()
