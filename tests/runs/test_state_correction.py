"""What automatic RCAISE does to the state, how long it remembers, and its band."""

import numpy as np
import pytest
from model.atmospheres import GAS_NAMES, SUN, build
from runs.support import differences, read, run

from rcaise_gitm.methods.arcs import Arc
from rcaise_gitm.methods.automatic.loop import Layout, Loop
from rcaise_gitm.methods.automatic.probe import LAGS_S
from rcaise_gitm.methods.automatic.tuning import Tuning
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.grid.hydrostatic import balanced

TWIN = ("estimator.tuning=auto", "estimator.initial_f107=110", "time.step_s=300", "twin.noise=0.02")


def test_a_nudge_changes_what_it_is_told_to_and_keeps_the_balance():
    grid = Grid(8, 6, 30)
    model = build(grid)
    model.advance(3600, SUN)

    def parts():
        gases = np.array([model.field(name) for name in GAS_NAMES])
        temperature = model.field("temperature")
        return temperature, gases[0] / gases[2], gases[0] / balanced(grid, gases, temperature)[0]

    before, ramp, shape = parts(), np.linspace(0, 0.05, grid.alt), np.linspace(-1, 1, 48)
    changes = np.zeros((7, grid.alt, 2))
    changes[6, :, 0], changes[0, :, 1] = ramp, ramp
    model.nudge(changes, np.array([np.ones(48), shape]))
    warming, oxygen, imbalance = np.log(np.divide(parts(), before))
    np.testing.assert_allclose(warming[:, 2, 3], ramp, atol=1e-5)
    np.testing.assert_allclose(oxygen, np.multiply.outer(ramp, shape.reshape(6, 8)), atol=1e-5)
    assert abs(imbalance).max() < 1e-4


@pytest.mark.slow
def test_the_state_correction_acts_before_a_driver_can(tmp_path):
    def error(*overrides):
        out = run(tmp_path, *TWIN, "estimator.f107_max=130", *overrides, overwrite=True)
        track = read(out, "tracks/champ.nc").isel(time=slice(-30, None))
        return abs(np.log(track.density_model / track.density_observed).mean()), out.summary

    (corrected, _), (driven, summary) = error(), error("estimator.correct_state=false")
    assert corrected < driven / 2
    assert summary["hours_on_limit"]["f107"]["high"] > 0
    assert any("f107 was on its upper limit of 130" in note for note in summary["notes"])


def replayed(days_wrong, strength=1.0, error=0.2):
    """A model that is too dense for some days, and then a day without data."""
    loop = Loop(Tuning(), Layout(["f107", "heating_scale"], 1, [0], {}, 7200.0), guessed=False)
    gains, strengths = (
        np.array([[0.2, 0.6, 0.8, 0.4], [0.1, 0.2, 0.1, 0.0]]),
        np.array([1, strength]),
    )
    felt, chosen, random = np.zeros((2, 4)), np.zeros(2), np.random.default_rng(0)
    last, sds = round(144 * (2 + days_wrong)), []
    for period in range(last + 144):
        felt += -np.expm1(-600 / LAGS_S) * ((strengths * chosen)[:, None] - felt)
        now = error * np.clip((period - 288) / 18, 0, 1) + np.vdot(gains, felt)
        loop.advance(chosen, strengths, gains)
        if period < last:
            seen = now + random.normal(0, 0.05)
            arc = Arc(0, 0, seen, 1e-4, np.ones(1), np.zeros((3, 1)), np.zeros(1), np.zeros(4))
            loop.update(600.0 * period, [arc], [gains])
            felt += loop.correction(gains)
            applied = chosen
        chosen = loop.estimator.choose(None, strengths)
        sds.append(loop.uncertainty.along(np.zeros(1, int), np.array([400.0])).item())
    return now / error, applied, np.array(sds[last - 1 :])


def test_an_error_that_has_lasted_for_days_does_not_fade_in_a_day():
    assert replayed(6)[0] < 0.3 < replayed(0.25)[0]


def test_a_storms_error_is_not_charged_to_the_sun_nor_the_reverse():
    (calm_flux, calm_heating), (storm_flux, _) = (replayed(1, each)[1] for each in (0.3, 8.0))
    assert abs(calm_heating) < 0.2
    assert abs(storm_flux) < abs(calm_flux) / 2


def test_the_uncertainty_grows_with_lead_time_and_activity():
    calm, storm = (replayed(1, strength)[2] for strength in (1.0, 8.0))
    assert calm[0] < calm[18] < calm[-1] < storm[-1]


def test_tracks_hindcasts_and_samples_have_the_uncertainty(tmp_path):
    result = run(
        tmp_path, *TWIN, "time.end=2002-11-21T08:00", "hindcast.every_h=4", "hindcast.lead_h=3"
    )
    own, ahead = result.tracks["champ"], result.open("hindcasts.nc")
    share = (own.density_sd / own.density_model).values
    assert share[-1] < share[0] / 3
    ahead = ahead.where(ahead.satellite_index == 0, drop=True)
    assert (np.diff((ahead.density_sd / ahead.density_model).values[20::40]) > 0).all()
    elsewhere = result.sample({"time": own.time[-1:], "lon": 0, "lat": 0, "alt": 400})
    assert share[-1] < (elsewhere.density_sd / elsewhere.density).item() < share[0]
    assert 0 <= result.summary["satellites"]["champ"]["band_coverage_percent"] <= 100


@pytest.mark.slow
def test_the_bands_of_sunlight_can_be_the_drivers(tmp_path):
    bands = 'estimator.drivers=["euv_band_scale", "fuv_band_scale"]'
    applied = read(run(tmp_path, *TWIN, bands), "drivers.nc").isel(time=-1)
    assert (applied.f107, applied.xray_band_scale) == (110, 1)
    assert applied.euv_band_scale > 1.15


@pytest.mark.slow
def test_the_ensembles_hindcast_is_its_forecast_and_leaves_the_run_alone(tmp_path):
    eakf = "estimator.method=eakf", "estimator.tuning=auto", "ensemble.members=4", "time.step_s=300"
    eakf += ("time.end=2002-11-21T04:30", "estimator.start_after_h=0")
    rolling = run(tmp_path / "a", *eakf, "hindcast.every_h=1", "hindcast.lead_h=3")
    plain = run(tmp_path / "b", *eakf)
    assert [
        name for name in differences(plain.folder, rolling.folder) if "hindcast" not in name
    ] == []
    ahead = run(tmp_path / "c", *eakf, "estimator.observe_until=2002-11-21T01:00").tracks["champ"]
    made = rolling.open("hindcasts.nc")
    made = made.where(made.satellite_index == 0, drop=True)
    expected = ahead.density_model.sel(time=made.time.values)
    np.testing.assert_allclose(made.density_model.values, expected.values, rtol=1e-12)
