"""The probe's response, against the model that it stands for."""

import numpy as np
import pytest

from rcaise_gitm.compatibility.migrations import migrated_steering
from rcaise_gitm.methods.automatic.probe import LAGS_S, Response
from rcaise_gitm.methods.state import nested, part
from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.drivers import Activity, Controls
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.runs.settings import load_settings

F107, LATER_S = 150.0, 3 * 3600.0


@pytest.fixture(scope="module")
def settings():
    return load_settings("demo", ["grid.lon=8", "grid.lat=8", "grid.alt=30"])


@pytest.fixture(scope="module")
def response(settings):
    response = Response(settings)
    response.measure(F107)
    return response


def effects(settings, response, kp):
    """Of steps in the flux and the heating on mean ln(density): as predicted, and as run."""
    grid, physics, activity = settings.grid.build(), settings.build_physics(), Activity(kp)
    model = Model(grid, physics, Comm(), settings.start_s, lambda _: activity, F107)
    model.advance(9 * 3600.0, Controls(F107))
    state, time_s = model.get_state(), model.time_s
    random = np.random.default_rng(0)
    lat = np.degrees(np.arcsin(random.uniform(-1, 1, 300)))
    places = random.uniform(0, 360, 300), lat, np.full(300, 400.0)
    logs = []
    for controls in (Controls(F107), Controls(F107 * np.exp(0.1)), Controls(F107, 1.1)):
        model.set_state(state, time_s)
        model.advance(LATER_S, controls)
        logs.append(np.log(model.sample_density(*places)).mean())

    gains = response.level_gains
    predicted = response.strength(activity) * (gains @ -np.expm1(-LATER_S / LAGS_S))
    return np.array([0.1 * predicted, np.subtract(logs[1:], logs[0])])


@pytest.mark.slow
def test_the_response_predicts_steps_and_how_a_storm_changes_them(settings, response):
    calm, storm = (effects(settings, response, kp) for kp in (3.0, 8.0))
    # Few lags fit heating's rise and fall only roughly.
    assert calm[0] == pytest.approx(calm[1], rel=0.4)
    predicted, found = storm / calm
    # One power law spans Kp 3 to 9.
    assert predicted == pytest.approx(found, rel=0.35)


def test_a_checkpoint_without_the_storm_damping_still_loads(settings, response):
    state = response.get_state()
    del state["storm_damping"]
    restored = Response(settings)
    stored, new = (nested("response", each) for each in (state, restored.get_state()))
    restored.set_state(part("response", migrated_steering(stored, new)))
    flux, heating = restored.strength(Activity(8.0))
    assert (flux, heating) == (1.0, response.strength(Activity(8.0))[1])
