"""A million steps with exciting data and a million without leave the default update sound."""

import numpy as np
import pytest

from rcaise_gitm.estimators import FilteredRcaise, Rls

MILLION = 1_000_000


def assert_sound(solver, regressor, target):
    assert np.isfinite(solver.theta).all()
    assert solver.theta[0] @ regressor == pytest.approx(target, abs=1e-3)
    np.linalg.cholesky(solver.covariance)  # raises unless positive definite


@pytest.mark.slow
def test_a_million_exciting_steps_then_a_million_without():
    random, solver = np.random.default_rng(0), Rls(7)
    truth = random.normal(size=7)
    regressors = 150.0 * random.normal(size=(MILLION, 7))
    targets = regressors @ truth + 0.01 * random.normal(size=MILLION)
    # `_fit` is `update` without the argument checks, which would triple this test's time.
    for regressor, target in zip(regressors, targets.tolist(), strict=True):
        solver._fit(regressor, (target,))
    assert_sound(solver, regressors[0], regressors[0] @ truth)
    np.testing.assert_allclose(
        solver.covariance @ (regressors.T @ regressors + np.eye(7) / 100), np.eye(7), atol=1e-8
    )
    steady, target = regressors[0], (regressors[0] @ truth,)
    for _ in range(MILLION):
        solver._fit(steady, target)
    assert_sound(solver, steady, target[0])


@pytest.mark.slow
def test_a_million_steps_of_one_regressor_from_the_start():
    """The hardest case: P keeps γ in six directions and falls by 1e13 in the seventh."""
    solver, steady = Rls(7), np.array([150.0] * 3 + [0.01] * 4)
    for _ in range(MILLION):
        solver._fit(steady, (150.0,))
    assert_sound(solver, steady, 150.0)
    length = steady @ steady
    projected = solver.get_state()["root"].T @ steady
    assert projected @ projected == pytest.approx(length / (0.01 + MILLION * length), rel=1e-6)


@pytest.mark.parametrize("update", ["rls", "sliding-window", "growing-window"])
def test_the_papers_loop_finds_the_flux_behind_a_slow_plant(update):
    estimator, response = FilteredRcaise(100.0, markov=1.0, update=update), 100.0
    for k in range(4 * 1440):
        response += (estimator.value - response) / 480.0
        estimator.update(0.04 * (response - 150.0) * (1.0 + 0.4 * np.sin(k / 14.6)))
    assert estimator.value == pytest.approx(150.0, abs=1.0)
