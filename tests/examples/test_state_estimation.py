"""The claims of docs/examples.md on state and input estimation, true and false alike."""

import json

import pytest

from rcaise_gitm.errors import InputError
from rcaise_gitm.examples import list_examples, run_example


@pytest.fixture
def example(tmp_path):
    def run(name):
        folder = tmp_path / "new folder"
        numbers = run_example(name, folder)
        assert name in list_examples()
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert json.loads((folder / f"{name}.json").read_text()) == numbers
        return numbers

    return run


def gains(numbers):
    """How many times smaller each state error is than with no input."""
    free = numbers["no input"]["state_error"]
    return {name: free / n["state_error"] for name, n in numbers.items() if "state_error" in n}


@pytest.mark.slow
def test_lorenz(example):
    assert gains(example("lorenz"))["published"] > 1e11


def test_van_der_pol_needs_retuning_for_three_orders(example):
    gain = gains(example("van-der-pol"))
    assert 10 < gain["journal"] < gain["thesis"] < 100
    assert gain["retuned"] > 1e6


@pytest.mark.slow
def test_van_der_pol_works_over_a_decade_of_h1(example):
    gain = gains(example("van-der-pol-h1"))
    assert 10 < gain["H1 = 0.005"] < gain["H1 = 0.015"] < gain["H1 = 0.05"]


@pytest.mark.slow
def test_matched_term_is_recovered_with_the_input(example):
    numbers = example("van-der-pol-matched")
    gain = gains(numbers)
    assert 2 < gain["thesis"] < gain["journal"] < 10 < gain["retuned"]
    assert numbers["retuned"]["input_error"] < 0.25 * numbers["no input"]["input_error"]


@pytest.mark.slow
def test_unmatched_term_leaves_an_error(example):
    assert max(gains(example("van-der-pol-unmatched")).values()) < 3


@pytest.mark.slow
def test_mass_spring_damper_needs_saturation(example):
    numbers = example("mass-spring-damper")
    assert "diverged_at" in numbers["published"]
    assert gains(numbers)["saturated"] > 5
    assert gains(numbers)["retuned"] > 100


def test_minimum_phase(example):
    numbers = example("minimum-phase")
    assert numbers["direct"]["input_error"] < 1e-12
    assert numbers["RCAISE"]["input_error"] < 0.1


@pytest.mark.slow
def test_only_rcaise_copes_with_a_nonminimum_phase_zero(example):
    numbers = example("nonminimum-phase")
    assert "diverged_at" in numbers["direct"]
    assert numbers["direct, saturated"]["input_error"] > 1
    assert numbers["RCAISE"]["input_error"] < 0.01
    assert "diverged_at" in example("gillijns-de-moor")["Gillijns-De Moor"]


@pytest.mark.slow
def test_sliding_window_follows_the_switching_plant(example):
    numbers = example("switching-plant")
    assert gains(numbers)["standard RLS"] < 3
    assert gains(numbers)["sliding window"] > 10
    assert numbers["standard RLS"]["state_error_before"] < 0.2


def test_an_unknown_name_or_a_bad_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="nearest is 'lorenz'"):
        run_example("lorentz", tmp_path)
    (tmp_path / "file").write_text("kept")
    with pytest.raises(InputError, match="cannot write"):
        run_example("lorenz", tmp_path / "file")
    assert (tmp_path / "file").read_text() == "kept"
