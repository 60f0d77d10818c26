from itertools import pairwise

import numpy as np
import pytest

from rcaise_gitm.errors import InputError
from rcaise_gitm.estimators.eakf import analyse, regress
from rcaise_gitm.estimators.inflation import inflate, inflate_to_variance
from rcaise_gitm.estimators.localisation import gaspari_cohn, great_circle_deg


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def test_matches_the_kalman_filter_with_an_augmented_driver(rng):
    # Three states and a constant driver, seen through two mixed observations.
    a = np.array([[0.9, 0.3, 0, 1], [-0.3, 0.9, 0.1, 0], [0, 0.2, 0.95, 0.5], [0, 0, 0, 1]])
    h, r = np.array([[1, 0.5, 0, 0], [0, -1, 2, 0]]), np.array([0.3, 2.0])
    ensemble, truth = rng.normal(size=(8, 4)), rng.normal(size=4)
    mean, covariance = ensemble.mean(axis=0), np.cov(ensemble.T)
    for _ in range(30):
        truth, mean, covariance = a @ truth, a @ mean, 1.1 * a @ covariance @ a.T
        observed = h @ truth + rng.normal(0, np.sqrt(r))
        gain = covariance @ h.T @ np.linalg.inv(h @ covariance @ h.T + np.diag(r))
        mean, covariance = mean + gain @ (observed - h @ mean), covariance - gain @ h @ covariance

        ensemble = inflate(ensemble @ a.T, 1.1)
        analysis = analyse(ensemble @ h.T, observed, r, drivers=ensemble[:, 3])
        ensemble = np.column_stack([regress(ensemble[:, :3], analysis), analysis.drivers])
        np.testing.assert_allclose(ensemble.mean(axis=0), mean, rtol=0, atol=1e-11)
        np.testing.assert_allclose(np.cov(ensemble.T), covariance, rtol=0, atol=1e-11)
        np.testing.assert_allclose(analysis.posterior, ensemble @ h.T, rtol=0, atol=1e-11)


def lorenz96_step(x, dt=0.05):
    def rate(x):
        return (np.roll(x, -1, -1) - np.roll(x, 2, -1)) * np.roll(x, 1, -1) - x + 8

    k1 = rate(x)
    k2 = rate(x + dt / 2 * k1)
    k3 = rate(x + dt / 2 * k2)
    return x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + rate(x + dt * k3))


def lorenz96_error(members, half_width, factor, cycles=600, seed=0):
    """Mean analysis RMSE after the first 100 cycles."""
    rng = np.random.default_rng(seed)
    truth = 8 + rng.normal(size=40)
    for _ in range(500):
        truth = lorenz96_step(truth)
    ensemble = truth + rng.normal(size=40) + rng.normal(size=(members, 40))
    apart = (np.subtract.outer(range(40), range(40)) + 20) % 40 - 20
    weights, errors = gaspari_cohn(apart, half_width), []
    for _ in range(cycles):
        truth, ensemble = lorenz96_step(truth), inflate(lorenz96_step(ensemble), factor)
        analysis = analyse(ensemble, truth + rng.normal(size=40), 1.0, weights=weights)
        ensemble = regress(ensemble, analysis, weights.__getitem__)
        errors.append(np.sqrt(np.mean((ensemble.mean(axis=0) - truth) ** 2)))
    return np.mean(errors[100:])


@pytest.mark.slow
@pytest.mark.parametrize(("members", "half_width", "factor"), [(10, 7, 1.06), (20, 12, 1.04)])
def test_tracks_lorenz96(members, half_width, factor):
    assert lorenz96_error(members, half_width, factor) <= 0.25


@pytest.mark.slow
def test_ten_members_lose_lorenz96_without_localisation():
    assert lorenz96_error(10, 1e6, 1.06, cycles=200) > 1


def test_an_element_does_not_depend_on_the_slicing(rng):
    state = 30 + rng.normal(size=(20, 3, 5000))
    weights = np.maximum(rng.uniform(-1, 1, size=(11, 5000)), 0)
    analysis = analyse(state[:, 0, :11], 30 + rng.normal(size=11), 0.5)
    whole = regress(inflate(state, 1.2), analysis, weights.__getitem__)
    for start, stop in pairwise([0, 1, 1, 8, 2500, 5000]):
        piece = inflate(np.asfortranarray(state[..., start:stop]), 1.2)
        part = regress(piece, analysis, weights[:, start:stop].__getitem__)
        np.testing.assert_array_equal(part, whole[..., start:stop])
    alone = regress(inflate(state[:, 1, 9], 1.2), analysis, weights[:, 9].__getitem__)
    np.testing.assert_array_equal(alone, whole[:, 1, 9])


def test_weights_scale_the_state_increment_but_not_the_drivers(rng):
    predicted = rng.normal(size=(10, 1))
    state = np.repeat(predicted, 3, axis=1)
    analysis = analyse(predicted, [2.0], 1.0, drivers=predicted, weights=0.0)
    change = regress(state, analysis, lambda k: [1.0, 0.25, 0.0]) - state
    np.testing.assert_allclose(change, analysis.increments * [1.0, 0.25, 0.0])
    np.testing.assert_allclose(analysis.drivers, predicted + analysis.increments)
    np.testing.assert_array_equal(state, np.repeat(predicted, 3, axis=1))


def test_identical_members_stay_exactly_as_they_are():
    state = np.full((20, 4), 0.1)
    analysis = analyse(state, [5.0] * 4, 1e-6, drivers=state)
    widened = inflate_to_variance(inflate(state, 2.0), 49.0)
    for result in (regress(state, analysis), analysis.drivers, analysis.posterior, widened):
        np.testing.assert_array_equal(result, state)


@pytest.mark.parametrize("middle_variance", [1.0, np.inf])
def test_outliers_and_passengers_change_nothing(rng, middle_variance):
    predicted, state = rng.normal(size=(2, 12, 3))
    variances = [1.0, middle_variance, 1.0]
    analysis = analyse(predicted, [0.5, 40, -0.5], variances, outlier_sigma=5)
    without = analyse(predicted[:, ::2], [0.5, -0.5], 1.0)
    assert analysis.rejected.tolist() == [False, middle_variance == 1.0, False]
    np.testing.assert_array_equal(regress(state, analysis), regress(state, without))
    np.testing.assert_array_equal(analysis.posterior, regress(predicted, without))


def test_no_observations_and_tiny_units(rng):
    state = rng.normal(size=(5, 2))
    np.testing.assert_array_equal(regress(state, analyse(np.empty((5, 0)), [], 1.0)), state)
    tiny = analyse(1e-12 * state, [1e-12, 0], 1e-24).posterior
    np.testing.assert_allclose(1e12 * tiny, analyse(state, [1, 0], 1).posterior)


def test_inflation_keeps_the_mean_and_sets_the_variance(rng):
    drivers = rng.normal([130, 1], [20, 0.01], size=(20, 2))
    doubled, held = inflate(drivers, 2), inflate_to_variance(drivers, [49, 0.04])
    np.testing.assert_allclose(doubled.var(axis=0), 2 * drivers.var(axis=0))
    np.testing.assert_allclose(held.var(axis=0, ddof=1), [49, 0.04])
    np.testing.assert_allclose(
        [doubled.mean(axis=0), held.mean(axis=0)], [drivers.mean(axis=0)] * 2
    )


def test_gaspari_cohn_is_the_published_taper():
    values = gaspari_cohn([0, 15, -30, 45, 60, 1e9], 30)
    np.testing.assert_allclose(values, [1, 263 / 384, 5 / 24, 19 / 1152, 0, 0], atol=1e-15)
    assert (np.diff(gaspari_cohn(np.linspace(0, 2, 999), 1)) < 0).all()


def test_distances_cross_the_date_line_and_the_poles():
    angles = great_circle_deg([359, 10, 0], [0, 85, 30], [1, 190, 180], [0, 85, -30])
    np.testing.assert_allclose(angles, [2, 10, 180], atol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"predicted": np.ones((1, 2))}, "at least 2 members"),
        ({"predicted": np.ones(3)}, "members, observations"),
        ({"observed": [1, np.nan]}, "observed must be finite"),
        ({"observed": [1, 2, 3]}, "observed must have shape"),
        ({"error_variance": 0}, "must be positive"),
        ({"error_variance": [1, 2, 3]}, "one number or 2"),
        ({"drivers": np.ones(4)}, "must have 3 members"),
        ({"weights": 2}, "between 0 and 1"),
        ({"weights": np.ones((3, 3))}, "do not fit"),
    ],
)
def test_bad_arguments_are_named(change, message):
    good = {"predicted": np.eye(3, 2), "observed": [1, 2], "error_variance": 1}
    with pytest.raises(InputError, match=message):
        analyse(**(good | change))
