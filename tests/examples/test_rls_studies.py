"""The claims of docs/examples.md on the RLS family, from fewer trials."""

from itertools import pairwise

import pytest

from rcaise_gitm.examples import growing_window, run_example, sliding_window


def column(study, measure):
    return [case[measure] for case in study.values()]


def rising(values):
    return all(a < b for a, b in pairwise(values))


def falling(values):
    return rising(values[::-1])


@pytest.mark.slow
def test_sliding_window_tuning(tmp_path):
    numbers = sliding_window.tuning(tmp_path, trials=2)
    assert rising(column(numbers["snr_20"], "steps_from_change"))
    assert falling(column(numbers["snr_20"], "final_db"))
    assert falling([numbers[f"snr_{snr}"]["R = 1000"]["final_db"] for snr in (5, 20, 100)])
    low, high, switched = numbers["varying"].values()
    assert switched["final_db"] < low["final_db"] - 3
    assert switched["steps_from_change"] < 0.7 * high["steps_from_change"]
    steps, levels = (column(numbers["window"], m) for m in ("steps_from_change", "final_db"))
    assert steps[0] > steps[1] and rising(steps[1:])
    assert levels[0] < levels[1] and falling(levels[1:])
    steps = column(numbers["long_window"], "steps_from_change")[:4]
    assert max(steps) - min(steps) <= 2


@pytest.mark.slow
def test_sliding_window_is_faster_than_its_peers(tmp_path):
    numbers = sliding_window.peers(tmp_path, trials=2)
    for study in numbers.values():
        ours, *others = column(study, "steps_from_change")
        assert ours < 0.7 * min(others)
    levels = column(numbers["white"], "final_db")
    assert max(levels) - min(levels) < 2


@pytest.mark.slow
def test_errors_die_away_only_in_algorithm_1_or_at_a_reset(tmp_path):
    numbers = run_example("sliding-rls-stability", tmp_path)
    for study in numbers["propagation"], numbers["theta"]:
        assert study["algorithm 1"] < 1e-8
        assert study["algorithm 2"] > 0.01
    assert numbers["covariance"]["no reset"] > 0.01
    assert numbers["covariance"]["reset every 300"] < 1e-12
    assert max(numbers["resetting"].values()) < 1.2 * numbers["resetting"]["no reset"]


@pytest.mark.slow
def test_growing_window_on_exact_data(tmp_path):
    numbers = growing_window.noiseless(tmp_path, trials=3)
    for study in "weight", "anchor", "forgetting":
        assert falling(column(numbers[study], "final"))
    constant, *vanishing = column(numbers["schedule"], "at_step_8")
    assert constant > 0.1 and max(vanishing) < 1e-11
    assert column(numbers["frozen"], "final")[0] < 1e-10
    assert column(numbers["wind_up"], "final")[0] > 1e9


@pytest.mark.slow
def test_growing_window_on_noisy_data(tmp_path):
    numbers = growing_window.noisy(tmp_path, trials=8)
    assert falling(column(numbers["snr"], "final"))
    assert falling(column(numbers["bias"], "final"))  # the thesis has the last two reversed
    assert rising(column(numbers["weight"], "worst_from_step_7"))
    assert rising(column(numbers["forgetting"], "before_halfway"))
    frozen = {name: case["final"] for name, case in numbers["frozen"].items()}
    assert frozen.pop("target noise") > 1e6
    assert max(frozen.values()) < 2
