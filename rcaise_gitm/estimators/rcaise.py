"""Retrospective-cost adaptive input and state estimation, also published as RCASE and RCUIO.

Each step asks which past inputs would have made the error z = ŷ - y smallest, fits the adaptive
subsystem to that answer, and lets the subsystem choose the next input.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.errors import InputError
from rcaise_gitm.estimators import checks
from rcaise_gitm.estimators.checks import Array
from rcaise_gitm.estimators.retrospective import Markov, RetrospectiveCost
from rcaise_gitm.estimators.state import Restorable
from rcaise_gitm.estimators.subsystem import Subsystem


class Rcaise(Restorable):
    """Estimates the unknown input of any model that can be stepped.

    - `markov`: H_1 (a number, or outputs x inputs), {i: H_i}, the stack H_1 … H_r, or a list with
      one {i: H_i} for each of `delays`.
    - `order`, `gamma`: the subsystem's order, and its first covariance γ I.
    - `bounds`: (lower, upper), which saturate u* and, if `clip_output`, the returned input too.
    - `eta`, `eta_rule`: the penalty on u*; "constant", or scaled by ‖Z‖² ("performance") or by the
      last ‖U* - Û‖² ("error").
    - `error_weight`, `input_weight`: R and R₂, each a number, a diagonal or a matrix.
    - `fit_lags`: which u*(k - q) are fitted; by default the oldest.
    - `signal_size`: the length of a `signal` that replaces z in the regressor.
    - `initial`: the input applied before the first update.
    - `update`, `options`: the least-squares update's name, and its keyword arguments.
    """

    _saved = ("_subsystem", "_errors", "_inputs", "_optimal", "_correction")

    def __init__(
        self,
        markov: Markov = 0.05,
        order: int = 3,
        gamma: float = 100.0,
        bounds: tuple[ArrayLike, ArrayLike] | None = None,
        *,
        delays: Sequence[int] = (0,),
        eta: float = 0.0,
        eta_rule: str = "constant",
        error_weight: ArrayLike = 1.0,
        input_weight: ArrayLike = 1.0,
        fit_lags: Sequence[int] | None = None,
        strictly_proper: bool = False,
        signal_size: int | None = None,
        clip_output: bool = False,
        initial: ArrayLike = 0.0,
        update: str = "rls",
        **options: Any,
    ) -> None:
        self._eta = checks.number("eta", eta, 0.0)
        self._eta_rule = checks.choice("eta_rule", eta_rule, ("constant", "performance", "error"))
        cost = RetrospectiveCost(markov, delays, error_weight, input_weight, self._eta > 0)
        self._cost = cost
        self._low, self._high = checks.limits(bounds, cost.inputs)
        self._clip_output = clip_output
        chosen = cost.lags[-1:] if fit_lags is None else np.ravel(fit_lags).tolist()
        if not chosen or not set(chosen) <= set(cost.lags):
            raise InputError(f"fit_lags must be chosen from {cost.lags}, not {fit_lags!r}")
        self._fitted = [(row, lag) for row, lag in enumerate(cost.lags) if lag in chosen][::-1]
        self._signal_size = signal_size
        if signal_size is not None:
            checks.whole("signal_size", signal_size, 1)

        first = checks.per_component("initial", initial, cost.inputs)
        signals, depth = signal_size or cost.outputs, cost.lags[-1]
        self._subsystem = Subsystem(
            first, signals, order, depth, strictly_proper, update, {"gamma": gamma, **options}
        )
        # Newest first: z(k), z(k-1), … and û(k), û(k-1), …
        self._errors = np.zeros((cost.delays.max() + 1, cost.outputs))
        self._inputs = np.tile(first, (depth, 1))
        self._rows = np.array(cost.lags) - 1
        self._optimal = self._inputs[self._rows]
        self._correction = 0.0

    @property
    def theta(self) -> Array:
        """The subsystem's coefficients [M_1 … M_n, N_0 … N_n], one row an input."""
        return self._subsystem.solver.theta.copy()

    @property
    def covariance(self) -> Array:
        return self._subsystem.solver.covariance

    @property
    def retrospective_input(self) -> dict[int, Array]:
        """{q: u*(k - q)} from the last update."""
        return dict(zip(self._cost.lags, self._optimal.copy(), strict=True))

    def update(
        self,
        z: ArrayLike,
        *,
        signal: ArrayLike | None = None,
        applied: ArrayLike | None = None,
        adapt: bool = True,
    ) -> Any:
        """Take z = ŷ - y and return the next input: a float if there is one, else an array.

        `applied` is the input that the model really got last step, if not the one returned.
        With `adapt` false θ is frozen, and the subsystem still runs.
        """
        cost = self._cost
        error = checks.vector("z", z, cost.outputs)
        if (signal is None) != (self._signal_size is None):
            raise InputError("give signal to update() if and only if signal_size was set")
        fed = checks.vector("signal", signal, self._signal_size) if self._signal_size else error
        inputs = self._inputs.copy()
        if applied is not None:
            inputs[0] = checks.vector("applied", applied, cost.inputs)

        errors = np.concatenate((error[None], self._errors[:-1]))
        stacked, past = errors[cost.delays].ravel(), inputs[self._rows]
        optimal = cost.minimise(stacked, past.ravel(), self._penalty(stacked)).reshape(past.shape)
        optimal = np.minimum(np.maximum(optimal, self._low), self._high)
        if not np.abs(optimal).max() < checks.LARGEST:
            raise InputError(
                "the retrospective input overflows: the estimator has diverged; "
                "check the sign and size of markov, or set bounds or eta"
            )
        if adapt:
            for row, lag in self._fitted:
                self._subsystem.fit(lag, optimal[row].tolist())
        estimate = self._subsystem.advance(inputs[0], fed)
        if self._clip_output:
            estimate = np.minimum(np.maximum(estimate, self._low), self._high)

        step = (optimal - past).ravel()
        self._correction = float(step @ step)
        self._errors, self._optimal = errors, optimal
        self._inputs[1:], self._inputs[0] = inputs[:-1], estimate
        return float(estimate[0]) if cost.inputs == 1 else estimate

    def _penalty(self, errors: Array) -> float:
        if self._eta_rule == "performance":
            return self._eta * float(errors @ errors)
        return self._eta * self._correction if self._eta_rule == "error" else self._eta
