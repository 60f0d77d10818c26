"""RCAISE over a plant's whole response, with weights that the data choose.

The plant's error z answers the inputs u through first-order lags G. Had the inputs been θ, the
error would have been the retrospective error

    ẑ(θ) = z - G (u - θ) - (a pattern that no input explains).

θ may drift, and minimises  Σ ẑ² / variance + Σ (change of θ)² / (its allowed drift)²  over the
whole past. Least squares with drifting coefficients has Kalman's recursion. ẑ does not depend on
what was applied, so a limit on u winds nothing up, and several choices of the allowed drift can
be tried on one run. They are blended by how well each has predicted z, as interacting multiple
models (Blom and Bar-Shalom, 1988).
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.errors import InputError
from rcaise_gitm.estimators import checks
from rcaise_gitm.estimators.checks import Array
from rcaise_gitm.estimators.state import Restorable

HOUR_S, DAY_S = 3600.0, 86_400.0

# The candidate tunings: a pace, which scales the inputs' changes, and a misfit, which is the error
# of a measurement that no input can follow. The largest is that of a great storm. A perfect model
# needs no passing corrections: with no misfit, changes of that size last instead.
TUNINGS = (
    *((pace, 0.0) for pace in (0.1, 0.4)),
    *((pace, misfit) for pace in (0.3, 1.0, 3.0) for misfit in (0.03, 0.07, 0.15)),
)
PATTERN = 0.3  # the size of an imperfect model's lasting pattern of error
CALM_PATTERN = 0.03  # and of what a perfect one still shows of its wrong start
CALM_SPREAD = 2.0  # a perfect model's least spread at the start, in passing changes
SWITCH_S = 3 * DAY_S  # the prior's mean time between changes of tuning

LASTING_S, PASSING_S = 100 * DAY_S, 6 * HOUR_S  # times of decay
RESHAPING_S = HOUR_S  # in this time a pattern changes by one misfit
HORIZON_S = HOUR_S  # over which the error already in the plant is worked off
TOLERANCE = 0.01  # an error this large costs as much as a typical passing change of an input
CALMEST_PUSH = 0.1  # the least pace that the push assumes
DOUBT, DOUBT_S = 0.25, 2 * HOUR_S  # the relative error of G, and how long it keeps its sign
CALM_DOUBT = 0.7  # larger for a perfect model, which has no passing change to put it down to
FELT_S = 3 * DAY_S  # how long the plant is taken to have been wrongly driven at the start
RECENT_S = 1.5 * HOUR_S  # the measurements of about this long stand for those to come
JOLT_S = 2 * HOUR_S  # a jolt leaves the plant as this long a wrong input would


class Unknown(NamedTuple):
    """What is expected of an input before any data, as standard deviations."""

    spread: float  # at the start
    drift: float  # the lasting change in a day
    passing: float  # the part that comes and goes within hours


class Durations(NamedTuple):
    """Errors that are slower and faster than the passing ones, as standard deviations by input."""

    staying: ArrayLike  # a part that comes and goes within days
    staying_s: float  # its time of decay
    jolts: ArrayLike  # what reaches the plant in an hour too suddenly for any input to follow


class AutoRcaise(Restorable):
    """Every `period_s`: `advance` with what was applied, `update` with any errors, then `choose`.

    Errors are relative, as ln(model / measured), and inputs are departures from nominal values.
    `patterns` counts the terms of error that no input explains, and `offsets` the constant ones.
    An input's passing part fades in `passing_s`. At the start, a tuning that assumes a perfect
    model is `calm_odds` times as likely as any other. With `durations`, it stays so. The plant
    is taken to have been wrongly driven for `felt_s` before the start. Each term of an imperfect
    model's pattern has a spread of `first_pattern` at the start.
    """

    _saved = ("_means", "_covariances", "_odds", "_recent")

    def __init__(
        self,
        unknowns: Sequence[Unknown],
        lags_s: ArrayLike,
        period_s: float,
        patterns: int = 0,
        offsets: ArrayLike = (),
        calm_spread: float = CALM_SPREAD,
        passing_s: float = PASSING_S,
        calm_odds: float = 1.0,
        durations: Durations | None = None,
        felt_s: float = FELT_S,
        first_pattern: float = PATTERN,
    ) -> None:
        table = checks.matrix("unknowns", unknowns, None, 3)
        lags = checks.finite_array("lags_s", lags_s).ravel()
        if not lags.size or lags.min() <= 0 or table.min() <= 0:
            raise InputError("lags_s and every figure of unknowns must be positive")
        self._period_s = period_s = checks.positive("period_s", period_s)
        passing_s = checks.positive("passing_s", passing_s)
        spread, drift, passing = table.T
        offsets = checks.finite_array("offsets", offsets).ravel()
        self._inputs = inputs = len(table)
        # The state: θ's lasting part, its passing part, G (u - θ) by input and lag, the others,
        # and θ's staying part if it has one.
        self._lags = slice(2 * inputs, (2 + lags.size) * inputs)
        self._shape = (inputs, lags.size)
        self._others = checks.whole("patterns", patterns, 0) + offsets.size
        pace, misfit = np.array(TUNINGS).T[:, :, None]
        imperfect = misfit > 0
        self._misfit, pattern = misfit**2, np.where(imperfect, PATTERN, CALM_PATTERN)

        given = durations or Durations(0.0, DAY_S, 0.0)
        stays = inputs if durations else 0
        staying = checks.per_component("staying", given.staying, inputs)[:stays]
        self._staying = slice(self._lags.stop + self._others, None)
        # θ from the state.
        self._wanted = np.zeros((inputs, self._staying.start + stays))
        self._wanted[:, : 2 * inputs] = np.tile(np.eye(inputs), 2)
        self._wanted[:, self._staying] = np.eye(inputs)[:, :stays]

        def by_part(*parts: ArrayLike) -> Array:
            sizes = (inputs, inputs, inputs * lags.size, patterns, offsets.size, stays)
            shapes = ((len(pace), size) for size in sizes)
            return np.hstack([np.broadcast_to(*pair) for pair in zip(parts, shapes, strict=True)])

        pattern_s = np.where(imperfect, 2 * RESHAPING_S * PATTERN**2 / (misfit**2 + 1e-9), DAY_S)
        staying_s = checks.positive("staying_s", given.staying_s)
        times_s = by_part(LASTING_S, passing_s, np.tile(lags, inputs), pattern_s, np.inf, staying_s)
        self._decay = np.exp(-period_s / times_s)
        # The staying part has no pace: a storm's hours say nothing of the days to come.
        steady = by_part(0, imperfect * pace * passing, 0, pattern, 0, imperfect * staying) ** 2
        jolts = checks.per_component("jolts", given.jolts, inputs) * (period_s / HOUR_S) ** 0.5
        self._jolts = np.kron(np.diag(jolts), -np.expm1(-JOLT_S / lags)[:, None])
        self._jolt_pace = (imperfect * pace)[:, :, None] ** 2
        self._doubt = np.where(imperfect, DOUBT, CALM_DOUBT)
        self._freedom = np.maximum(imperfect * pace, CALMEST_PUSH) * passing
        self._noise = steady * (1 - self._decay**2)
        self._noise[:, :inputs] = (
            (pace * np.where(imperfect, drift, passing)) ** 2 * period_s / DAY_S
        )
        self._uptake = -np.expm1(-period_s / lags)
        ahead_s = np.arange(1, max(1, round(HORIZON_S / period_s)) + 1) * period_s
        self._remaining = np.tile(np.exp(-ahead_s[:, None] / lags), inputs)

        # The plant has felt the unknown inputs for some time already.
        felt = np.zeros((self._decay.shape[1], inputs))
        felt[:inputs] = np.eye(inputs)
        felt[self._lags] = np.kron(
            np.eye(inputs), np.expm1(-checks.positive("felt_s", felt_s) / lags)[:, None]
        )
        # A perfect model has no error that could pass for an input, so it may expect large ones.
        wrong = felt * np.maximum(spread, ~imperfect * calm_spread * passing)[:, None]
        apart = steady + by_part(0, 0, wrong[:, self._lags].sum(2) / 4, 0, offsets, 0) ** 2
        first = np.where(imperfect, checks.positive("first_pattern", first_pattern), CALM_PATTERN)
        apart[:, self._lags.stop : self._lags.stop + patterns] = first**2
        self._covariances = wrong @ wrong.mT + apart[:, None] * np.eye(len(felt))
        self._means = np.zeros_like(self._decay)
        odds = np.where(imperfect[:, 0], 1.0, checks.positive("calm_odds", calm_odds))
        self._odds = odds / odds.sum()
        self._entry = self._odds.copy() if durations else np.full(len(odds), 1 / len(odds))
        self._recent = np.zeros((inputs * lags.size,) * 2)
        # For the errors of the last update: how each departed from what was expected, and the
        # variance that was expected of that.
        self.surprises, self.expected_variances = np.zeros((2, 0))

    @property
    def lasting(self) -> Array:
        """The part of each estimated input that a forecast keeps."""
        return self._odds @ self._means[:, : self._inputs]

    @property
    def covariance(self) -> Array:
        """Of `lasting`."""
        inputs = self._inputs
        apart = self._means[:, :inputs] - self.lasting
        within = np.tensordot(self._odds, self._covariances[:, :inputs, :inputs], 1)
        return within + (apart.T * self._odds) @ apart

    @property
    def unexplained(self) -> Array:
        """The coefficients of the patterns, then of the offsets."""
        return self._odds @ self._means[:, self._lags.stop : self._staying.start]

    @property
    def staying(self) -> Array:
        """The part of each estimated input that a forecast keeps for some days."""
        return self._wanted[:, self._staying] @ (self._odds @ self._means[:, self._staying])

    @property
    def felt(self) -> Array:
        """G (u - θ) by input and lag: the part of the inputs' error that the plant now shows."""
        return (self._odds @ self._means[:, self._lags]).reshape(self._shape)

    def variance_of(self, gains: ArrayLike) -> float:
        """That of the plant's present error, where it has these gains by input and lag."""
        row = checks.vector("gains", np.ravel(gains), self._recent.shape[0])
        values = self._means[:, self._lags] @ row
        within = self._covariances[:, self._lags, self._lags] @ row @ row
        return float(self._odds @ (within + (values - self._odds @ values) ** 2))

    def shift(self, change: ArrayLike) -> None:
        """Record that the plant's state was itself changed, by this much of `felt`."""
        row = checks.vector("change", np.ravel(change), self._recent.shape[0])
        self._means[:, self._lags] += row
        self._covariances[:, self._lags, self._lags] += self._doubt[:, None] ** 2 * np.outer(
            row, row
        )

    def advance(self, applied: ArrayLike, strength: ArrayLike = 1.0) -> None:
        """Go on one period, in which each input acted with this `strength`."""
        inputs, lags = self._inputs, self._lags
        applied = checks.vector("applied", applied, inputs)
        strength = checks.per_component("strength", strength, inputs)
        self._mix()
        intake = np.repeat(np.diag(strength), self._shape[1], 0)
        intake *= np.tile(self._uptake, inputs)[:, None]
        identity = np.eye(self._decay.shape[1])
        step = self._decay[:, None] * identity
        step[:, lags] -= intake @ self._wanted
        before = self._means[:, lags]
        self._means = (step @ self._means[:, :, None])[:, :, 0]
        self._means[:, lags] += intake @ applied
        spread = step @ self._covariances @ step.mT
        jolts = self._jolts * strength
        spread[:, lags, lags] += self._jolt_pace * (jolts @ jolts.T)
        # G is linear and the plant is not, so a large move must not be taken for a drift of θ.
        noise = self._noise.copy()
        doubted = self._doubt * (self._means[:, lags] - before)
        noise[:, lags] += doubted**2 * DOUBT_S / self._period_s
        self._covariances = (spread + spread.mT) / 2 + noise[:, None] * identity

    def update(
        self,
        errors: ArrayLike,
        variances: ArrayLike,
        gains: ArrayLike,
        others: ArrayLike = (),
        misfits: ArrayLike = 1.0,
    ) -> None:
        """Take this period's errors, each with its variance.

        `gains[i, input, lag]` is error i's final response to a unit step through that lag, and
        `others[i]` holds its regressors for the patterns, then for the offsets. `misfits` scales
        the tunings' misfit for each.
        """
        errors = checks.finite_array("errors", errors).ravel()
        count = errors.size
        variances = checks.per_component("variances", variances, count)
        gains, others = checks.finite_array("gains", gains), checks.finite_array("others", others)
        if gains.shape != (count, *self._shape) or others.size != count * self._others:
            raise InputError(
                f"{count} errors need gains of shape {(count, *self._shape)} "
                f"and others of shape {(count, self._others)}"
            )
        if not count or variances.min() <= 0:
            raise InputError("an update needs errors, with positive variances")
        gains = gains.reshape(count, -1)
        unseen = np.zeros((count, 2 * self._inputs))
        stays = np.zeros((count, self._means.shape[1] - self._staying.start))
        rows = np.hstack([unseen, gains, others.reshape(count, self._others), stays])
        misfits = checks.per_component("misfits", misfits, count)
        log_odds = np.log(self._odds)
        self.surprises, self.expected_variances = np.empty((2, count))
        for index, (row, error) in enumerate(zip(rows, errors, strict=True)):
            reach = self._covariances @ row
            expected = reach @ row + variances[index] + self._misfit[:, 0] * misfits[index] ** 2
            self.expected_variances[index] = self._odds @ expected
            retrospective = error - self._means @ row
            self.surprises[index] = self._odds @ retrospective
            self._means += reach * (retrospective / expected)[:, None]
            self._covariances -= reach[:, :, None] * (reach / expected[:, None])[:, None]
            log_odds -= (retrospective**2 / expected + np.log(expected)) / 2
        odds = np.exp(np.maximum(log_odds - log_odds.max(), -100.0))
        self._odds = odds / odds.sum()
        share = min(1.0, self._period_s / RECENT_S)
        self._recent += share * (gains.T @ gains / count - self._recent)

    def choose(self, bounds: object = None, strength: ArrayLike = 1.0) -> Array:
        """The inputs for the next period: θ, and a push against the error already in the plant."""
        inputs = self._inputs
        low, high = checks.limits(bounds, inputs)
        strength = checks.per_component("strength", strength, inputs)
        mean = self._odds @ self._means
        wanted = self._wanted @ mean
        left = self._remaining * mean[self._lags]
        built = (1 - self._remaining)[:, :, None] * np.repeat(np.diag(strength), self._shape[1], 0)
        weighed = built.mT @ self._recent / TOLERANCE**2
        # A geometric mean, or one noisy sample's small odds on a storm would unleash its push.
        freedom = np.exp(self._odds @ np.log(self._freedom))
        curvature = (weighed @ built).mean(axis=0) + np.diag(freedom**-2)
        slope = (weighed @ left[:, :, None]).mean(axis=0)[:, 0]
        # An input that meets its limit stays there, and the others make up for it.
        chosen, free = wanted.copy(), np.ones(inputs, bool)
        while free.any():
            pull = slope + curvature @ np.where(free, 0.0, chosen - wanted)
            chosen[free] = wanted[free] - np.linalg.solve(curvature[free][:, free], pull[free])
            outside = (chosen < low) | (chosen > high)
            if not outside.any():
                break
            chosen, free = np.clip(chosen, low, high), free & ~outside
        return chosen

    def set_state(self, state: Mapping[str, Any]) -> None:
        """Continue from `get_state()`. One that had no `durations` gets a staying part of 0."""
        means, before = np.asarray(state.get("means", ())), self._staying.start
        if means.shape == (len(TUNINGS), before) and before < self._means.shape[1]:
            more = (0, self._means.shape[1] - before)
            state = {**state, "means": np.pad(means, ((0, 0), more))}
            state["covariances"] = np.pad(state["covariances"], ((0, 0), more, more))
        super().set_state(state)

    def _mix(self) -> None:
        """Any tuning may have just taken over from any other, and inherits its estimate."""
        count = len(self._odds)
        switch = -np.expm1(-self._period_s / SWITCH_S)
        joint = (switch * self._entry[:, None] + (1 - switch) * np.eye(count)) * self._odds
        self._odds = joint.sum(axis=1)
        shares = joint / self._odds[:, None]
        means = shares @ self._means
        apart = self._means - means[:, None]
        within = (shares @ self._covariances.reshape(count, -1)).reshape(self._covariances.shape)
        self._means, self._covariances = means, within + (apart.mT * shares[:, None]) @ apart
