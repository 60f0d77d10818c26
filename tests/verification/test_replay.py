"""The replay that the estimator's fit stands on, with a made-up free run."""

from dataclasses import replace

import numpy as np
import pytest

from rcaise_gitm.methods.arcs import HARMONICS, PERIOD_S, Arc
from rcaise_gitm.methods.automatic.loop import Layout
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.verification.fitting.replay import DAY, Period, Record, replay

GAINS = np.array([[0.0, 0.0, 1.2, 0.8], [0.0, 0.1, 0.15, 0.0]])


def too_thin(kp=2.0):
    """Two days in which the free model lacks a fifth."""
    record = Record("thin", Layout(["f107", "heating_scale"], 1, [0], {}, 0.0), 86_400.0, GAINS)
    place, bounds = np.array([[0.0], [0.0], [400.0]]), np.array([[-1.0, -0.9], [1.0, 3.0]])
    for index, noise in enumerate(np.random.default_rng(0).normal(0, 0.02, 2 * DAY)):
        time_s = index * PERIOD_S
        terms = np.exp(2j * np.pi * index / 9.3 * np.arange(1, HARMONICS + 1))
        harmonics = np.concatenate([terms.real, terms.imag])
        arc = Arc(0, 0, noise - 0.2, 0.02**2, np.ones(1), place, np.array([time_s]), harmonics)
        record.periods.append(Period(time_s, [arc], [GAINS], np.ones(2), bounds, 1e-12, kp))
    return record


def test_a_lasting_error_is_removed_and_put_down_to_the_flux():
    found = replay(too_thin(), Tuning())
    assert found["now"] < 0.01 < found["first"] < 0.1
    assert found["now"] < found["ahead"] < 0.05
    assert found["flux"] == pytest.approx(0.2 / GAINS[0].sum(), rel=0.25)
    assert found["heating"] < 0.03


def test_the_first_orbits_score_how_soon_the_estimator_acts():
    wide = replace(Tuning(), first_pattern=0.5)
    assert replay(too_thin(), Tuning())["first"] < 0.9 * replay(too_thin(), wide)["first"]


def test_the_interval_is_fitted_with_its_widening_in_a_storm():
    calm, storm = (replay(too_thin(kp), Tuning())["now_interval"] for kp in (2.0, 8.0))
    assert calm / storm == pytest.approx(1 + 4 * Tuning().per_kp)
