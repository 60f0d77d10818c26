"""The fit of the physics, on made-up cases whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from rcaise_gitm.verification.fitting.cases import FORTNIGHT, Case
from rcaise_gitm.verification.fitting.cost import Scores, best
from rcaise_gitm.verification.fitting.ranges import defaults, places_of, values_at


def case(name, every_s):
    time_s = 1e9 + every_s * np.arange(200.0)
    rows = pd.DataFrame({"time_s": time_s, "density": 1e-12, "satellite": "a"})
    rows.loc[100:, "satellite"] = "b"
    return Case(name, rows.assign(time=pd.to_datetime(time_s, unit="s")), time_s[0])


def fitted(start, reach=1.0, ceiling=9.0):
    """The model is right with the first place at 0.8, and does not feel the second."""
    scores = Scores([case("storm", 120), case(FORTNIGHT, 120), case("2001", 43_200)])
    noise = np.random.default_rng(0).normal(0, 0.1, 600) + np.repeat(
        [0, 0, 0.1, -0.1], [200, 200, 100, 100]
    )
    evidence = np.append(np.log(1e-12) + noise + start[0] - 0.8, 10 * (start[0] - ceiling) + 1)
    slopes = np.column_stack([np.append(np.ones(600), 10.0 * (ceiling < 9)), np.zeros(601)])
    evidence[-1] *= ceiling < 9
    return best(scores, evidence, slopes, np.array(start), reach)[0]


@pytest.mark.parametrize("start", [(0.1, 0.2), (0.95, 0.9)])
def test_the_data_fix_one_parameter_and_the_other_forgets_its_start(start):
    assert fitted(start) == pytest.approx([0.8, 0.5], abs=0.03)


def test_the_climate_and_the_reach_hold_the_fit_back():
    assert fitted((0.5, 0.5), ceiling=0.5)[0] < 0.6
    assert fitted((0.1, 0.2), reach=0.1) == pytest.approx([0.2, 0.3], abs=1e-3)


def test_the_defaults_are_in_their_ranges():
    places = places_of(defaults())
    assert ((places >= 0) & (places <= 1)).all()
    assert values_at(places) == defaults()
