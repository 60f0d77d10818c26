"""Automatic RCAISE on a plant of first-order lags, and its screen for outliers."""

import numpy as np
import pytest

from rcaise_gitm.errors import InputError
from rcaise_gitm.estimators import AutoRcaise, auto
from rcaise_gitm.estimators.auto_screen import Screen

PERIOD_S, DAY = 600.0, 144
LAGS_S = np.array([3600.0, 28_800.0])
UNKNOWN = auto.Unknown(0.5, 0.06, 0.08)


def close_loop(truth, gains, bounds=None, slowness=1.0, blind=(), estimator=None):
    """The applied inputs. The plant may be slower than the estimator is told."""
    truth, gains = np.reshape(truth, (len(truth), -1)), np.array(gains)
    estimator = estimator or AutoRcaise([UNKNOWN] * truth.shape[1], LAGS_S, PERIOD_S)
    noise = 0.015 * np.random.default_rng(0).standard_normal((len(truth), len(gains)))
    kept = np.exp(-PERIOD_S / (slowness * LAGS_S))
    lagged, applied = -truth[0][:, None] * np.ones(2), [np.zeros(truth.shape[1])]
    for period, wanted in enumerate(truth):
        lagged = kept * lagged + (1 - kept) * (applied[-1] - wanted)[:, None]
        estimator.advance(applied[-1])
        if period not in blind:
            estimator.update(np.tensordot(gains, lagged) + noise[period], 0.015**2, gains)
        applied.append(estimator.choose(bounds))
    return np.array(applied[1:])


ONE = [[[0.2, 1.5]]]


@pytest.mark.parametrize("slowness", [0.5, 1.0, 1.6])
def test_a_constant_input_is_found_in_a_day_even_with_the_wrong_lags(slowness):
    applied = close_loop(np.full(2 * DAY, 0.4), ONE, slowness=slowness)
    assert abs(applied[DAY:] - 0.4).max() < 0.05


def test_low_odds_on_a_perfect_model_hasten_the_first_push_and_are_then_forgotten():
    def applied(calm_odds):
        estimator = AutoRcaise([UNKNOWN], LAGS_S, PERIOD_S, calm_odds=calm_odds)
        return close_loop(np.full(3 * DAY, 0.4), ONE, estimator=estimator)

    even, low = applied(1.0), applied(1e-6)
    assert low[:6].mean() > 1.1 * even[:6].mean()
    assert low[2 * DAY :] == pytest.approx(even[2 * DAY :], abs=0.005)
    with pytest.raises(InputError, match="calm_odds"):
        applied(0.0)


def test_a_narrow_first_pattern_leaves_the_first_error_to_the_inputs_and_is_then_forgotten():
    def found(periods, **options):
        estimator = AutoRcaise([UNKNOWN], LAGS_S, PERIOD_S, patterns=1, calm_odds=1e-12, **options)
        for sign in (-1) ** np.arange(periods):
            estimator.advance(0.0)
            estimator.update(0.2 * sign, 0.015**2, ONE, sign)
        return estimator.unexplained[0]

    assert 0 < found(1, first_pattern=0.1) < found(1) / 4
    assert found(DAY, first_pattern=0.1) == pytest.approx(found(DAY), rel=0.02)
    with pytest.raises(InputError, match="first_pattern"):
        found(1, first_pattern=0.0)


@pytest.mark.parametrize("options", [{}, {"passing_s": 60_000.0}])
def test_the_recursion_gives_the_minimiser_of_the_retrospective_cost(monkeypatch, options):
    monkeypatch.setattr(auto, "TUNINGS", ((1.0, 0.1),))
    monkeypatch.setattr(auto, "DOUBT", 0.0)
    count, random = 40, np.random.default_rng(1)
    applied, errors = random.normal(size=(2, count))
    strength, gains = random.uniform(0.5, 2, count), random.uniform(0, 1, (count, 2))
    estimator = AutoRcaise([UNKNOWN], LAGS_S, PERIOD_S, **options)
    passing_s = options.get("passing_s", auto.PASSING_S)
    for k in range(count):
        estimator.advance(applied[k], strength[k])
        estimator.update([errors[k]], 0.2**2 - 0.1**2, gains[k].reshape(1, 1, 2))

    def history(free):
        """Retrospective errors and the last θ, from every free quantity in units of its spread."""
        lasting, passing = UNKNOWN.spread * free[0], UNKNOWN.passing * free[1]
        felt = -np.expm1(-auto.FELT_S / LAGS_S)
        lagged, retrospective = felt * (UNKNOWN.spread / 4 * free[2:4] - lasting), []
        kept, fade = np.exp(-PERIOD_S / LAGS_S), np.exp(-PERIOD_S / passing_s)
        for k, (drift, change) in enumerate(free[4:].reshape(count, 2)):
            lagged = kept * lagged + (1 - kept) * strength[k] * (applied[k] - lasting - passing)
            retrospective.append((errors[k] - gains[k] @ lagged) / 0.2)
            lasting *= np.exp(-PERIOD_S / auto.LASTING_S)
            lasting += UNKNOWN.drift * drift / np.sqrt(DAY)
            passing = fade * passing + UNKNOWN.passing * np.sqrt(1 - fade**2) * change
        return np.concatenate([retrospective, free]), lasting

    size = 4 + 2 * count
    origin = history(np.zeros(size))[0]
    slopes = np.column_stack([history(unit)[0] - origin for unit in np.eye(size)])
    best = np.linalg.lstsq(slopes, -origin, rcond=None)[0]
    assert estimator.lasting[0] == pytest.approx(history(best)[1], rel=1e-8)


def test_three_days_at_a_limit_wind_nothing_up():
    truth = np.repeat([1.0, 0.2], [3 * DAY, 2 * DAY])
    applied = close_loop(truth, ONE, bounds=(-0.5, 0.5))
    assert (applied[DAY : 3 * DAY] == 0.5).all()
    # Until the true plant has cooled to this one, the limit is the best input.
    assert applied[3 * DAY + DAY // 2 :].max() < 0.4
    limited, free = (abs(u[4 * DAY :] - 0.2).mean() for u in (applied, close_loop(truth, ONE)))
    assert limited < min(0.05, 1.5 * free)


def test_a_long_gap_holds_the_estimate_and_what_follows_is_tracked():
    truth = np.repeat([0.4, 0.1], [4 * DAY, 5 * DAY])
    applied = close_loop(truth, ONE, blind=range(2 * DAY, 7 * DAY))
    assert abs(applied[2 * DAY : 7 * DAY] - 0.4).max() < 0.04
    assert abs(applied[8 * DAY :] - 0.1).max() < 0.05


@pytest.mark.slow
def test_it_still_adapts_after_three_months():
    truth = np.repeat([0.0, 0.3], [90 * DAY, 2 * DAY])
    assert abs(close_loop(truth, ONE)[91 * DAY :] - 0.3).max() < 0.05


@pytest.mark.parametrize(("second", "separable"), [([0.9, 0.9], True), ([0.1, 0.75], False)])
def test_two_inputs_are_separated_only_if_their_signatures_differ(second, separable):
    estimator = AutoRcaise([UNKNOWN] * 2, LAGS_S, PERIOD_S)
    gains = [[[0.2, 1.5], [0.1, 0.75]], [[0.2, 1.5], second]]
    applied = close_loop(np.tile([0.3, -0.4], (2 * DAY, 1)), gains, estimator=estimator)
    covariance = estimator.covariance
    correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    assert (abs(correlation) < 0.9) == separable
    assert (abs(applied[-1] - [0.3, -0.4]).max() < 0.05) == separable


def test_errors_count_by_their_variances():
    estimator = AutoRcaise([UNKNOWN], LAGS_S, PERIOD_S)
    estimator.advance(0.0)
    estimator.update([-0.17, 0.17], [0.01**2, 1.0], ONE * 2)
    assert estimator.lasting[0] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(
    "arguments",
    [([np.nan], 1.0, ONE), ([0.1], 0.0, ONE), ([0.1, 0.1], 1.0, ONE), ([0.1], 1.0, ONE, [1.0])],
)
def test_a_bad_update_is_refused_and_changes_nothing(arguments):
    estimator = AutoRcaise([UNKNOWN], LAGS_S, PERIOD_S)
    before = estimator.get_state()
    with pytest.raises(InputError):
        estimator.update(*arguments)
    np.testing.assert_equal(estimator.get_state(), before)


def refused(errors):
    screen = Screen()
    noisy = errors + 0.05 * np.random.default_rng(0).standard_normal(len(errors))
    return [k for k, error in enumerate(noisy) if not screen.accepts(60.0 * k, error)]


def test_spikes_and_short_bursts_are_refused():
    errors = np.full(300, -1.5)
    errors[[50, 90]], errors[120], errors[200:215] = (0.0, -4.0), np.nan, 1.0
    assert refused(errors) == [50, 90, 120, *range(200, 215)]


def test_a_storm_that_triples_density_in_ten_minutes_is_not_an_outlier():
    assert refused(np.interp(np.arange(200), [100, 110], [0.0, -np.log(3)])) == []


def test_a_lasting_step_is_accepted_in_the_end():
    lost = refused(np.repeat([0.0, np.log(4)], 100))
    assert lost == list(range(100, 100 + len(lost)))
    assert 20 < len(lost) < 35
