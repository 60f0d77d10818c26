"""Scherliess and Fejer's vertical drift."""

from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.interpolate import BSpline

from rcaise_gitm.model.forcing.equatorial_drift import EquatorialDrift, periodic_splines

NEW_YEAR_S = datetime(2002, 1, 1, tzinfo=UTC).timestamp()
LON = np.arange(0.0, 360.0, 5.0)


def drift(local_h, lon_deg, day, f107):
    time_s = NEW_YEAR_S + 86400 * (day - 1) + 3600 * (local_h - lon_deg / 15)
    return EquatorialDrift(np.array([lon_deg])).at(time_s, f107)[0]


@pytest.mark.parametrize(
    ("local_h", "lon_deg", "day", "f107", "expected"),
    [(19, 285, 80, 200, 38.5908), (11, 100, 172, 80, 24.8775), (3, 170, 355, 75, -8.2317)],
)
def test_values_of_the_authors_program(local_h, lon_deg, day, f107, expected):
    assert drift(local_h, lon_deg, day, f107) == pytest.approx(expected, abs=1e-3)


def test_jicamarca_rises_by_day_and_most_at_dusk_under_an_active_sun():
    hours = np.arange(0.0, 24.0, 0.25)
    active = np.array([drift(hour, 283, 80, 200) for hour in hours])
    assert (active[(hours >= 8) & (hours <= 19)] > 0).all()
    assert (active[(hours >= 21) | (hours <= 5)] < 0).all()
    assert 18.5 <= hours[active.argmax()] <= 19.25
    assert drift(18.75, 283, 80, 80) < 0.4 * active.max()


@pytest.mark.parametrize("f107", [80, 200])
def test_no_jump_at_any_midnight(f107):
    # Local midnight at Greenwich is also where the day, the season and the year turn.
    model = EquatorialDrift(LON)
    for time_s in NEW_YEAR_S + 43200.0 * np.arange(732):
        assert np.abs(model.at(time_s + 0.5, f107) - model.at(time_s - 0.5, f107)).max() < 0.05


def test_longitude_wraps_and_the_flux_is_held_to_the_fit():
    model = EquatorialDrift(np.array([[-1e-7, 1e-7], [-75.0, 285.0]]))
    drifts = model.at(NEW_YEAR_S + 1.5e7, 80)
    np.testing.assert_allclose(drifts[:, 0], drifts[:, 1], atol=1e-5)
    np.testing.assert_array_equal(model.at(NEW_YEAR_S, 400), model.at(NEW_YEAR_S, 230))
    np.testing.assert_array_equal(model.at(NEW_YEAR_S, 40), model.at(NEW_YEAR_S, 75))


def test_any_subset_gives_the_same_bits():
    time_s = NEW_YEAR_S + 5e6
    whole = EquatorialDrift(LON).at(time_s, 85)
    for part in [7], [60, 3, 11], slice(5, 40), slice(0):
        np.testing.assert_array_equal(EquatorialDrift(LON[part]).at(time_s, 85), whole[part])


@pytest.mark.parametrize("derivative", range(4))
def test_the_splines_are_scipys(derivative):
    knots, at = np.array([1.0, 2.5, 7.0, 11.0, 12.0, 20.0]), np.linspace(0, 24, 97)
    extended = np.concatenate([knots + 24 * turn for turn in (-2, -1, 0, 1)])
    theirs = BSpline(extended, np.tile(np.eye(6), (4, 1))[:-4], 3)(at, derivative)
    assert periodic_splines(knots, 24.0, at, derivative) == pytest.approx(theirs, abs=1e-14)
