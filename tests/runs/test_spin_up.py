"""Settling on the days before the start."""

import numpy as np
import pytest
from runs.support import differences, read, run, write_indices

from rcaise_gitm import load_settings

PERIOD = {"start": "2008-03-21T00:00:00Z", "end": "2008-03-21T03:00:00Z"}
ORBIT = {"name": "a", "orbit": {"alt_km": 400}, "role": "validate"}


def free_run(folder, *overrides, days_of_indices=20, **options):
    """At solar minimum, which is furthest from the first state."""
    first_day = np.datetime64("2008-03-21") - days_of_indices
    indices = write_indices(folder / "indices.csv", first_day, [70] * (days_of_indices + 2))
    config = {
        "time": PERIOD | {"step_s": 900},
        "grid": {"lon": 12, "lat": 6, "alt": 30},
        "drivers": {"files": [indices]},
        "satellite": [ORBIT],
        "output": {"fields_every_s": 0, "checkpoint_every_s": 0},
    }
    return run(folder / "out", *overrides, config=config, **options).folder


@pytest.mark.parametrize(
    ("tables", "days"),
    [
        ({}, 30),
        ({"time": PERIOD | {"spin_up_days": 0}}, 0),
        ({"drivers": {"f107": 100}}, 0),
        ({"twin": {}}, 0),
        ({"satellite": [ORBIT | {"role": "assimilate"}]}, 30),
        ({"satellite": [ORBIT | {"role": "assimilate"}], "estimator": {"tuning": "paper"}}, 0),
    ],
)
def test_it_is_the_default_on_a_measured_flux(tables, days):
    assert load_settings({"time": PERIOD} | tables).time.spin_up_days == days


@pytest.mark.slow
def test_it_stands_in_for_an_earlier_start(tmp_path):
    def density(*overrides):
        out = free_run(tmp_path, *overrides, overwrite=True)
        return read(out, "tracks/a.nc").density_model[-180:].mean().item()

    # The plane turns with the Sun, so that both starts give one orbit.
    orbit = "satellite.a.orbit.inclination_deg=97"
    earlier = density(orbit, "time.start=2008-03-13", "time.spin_up_days=0")
    spun = density(orbit, "time.spin_up_days=8")
    assert "the files lack" not in (tmp_path / "out" / "run.log").read_text()
    assert spun == pytest.approx(earlier, rel=0.03, abs=0)
    assert density(orbit, "time.spin_up_days=0") != pytest.approx(earlier, rel=0.06, abs=0)


@pytest.mark.slow
def test_drivers_that_do_not_reach_back_are_held_and_a_resumed_run_is_not_spun_again(tmp_path):
    (tmp_path / "short").mkdir()
    plain = "physics.solar_indices=false"  # which would also look back at the flux
    whole = free_run(tmp_path, plain, "time.spin_up_days=3")
    options = {"days_of_indices": 1, "resume": True}
    short = free_run(
        tmp_path / "short", plain, "time.spin_up_days=3", "time.wall_limit_s=1e-3", **options
    )
    free_run(tmp_path / "short", **options)
    log = (short / "run.log").read_text()
    assert "F10.7: the files lack 2.0 of the spin-up's 3 days, so their first value is held" in log
    assert log.count("Spun up for 3 days") == 1
    assert [name for name in differences(whole, short) if "msis" not in name] == []


@pytest.mark.slow
def test_it_keeps_the_mark_that_active_days_leave_on_a_finer_grid(tmp_path):
    def mean_ratio(*overrides):
        shared = ("grid.lon=16", "grid.lat=18", "grid.alt=25", "drivers.kp=5", "time.step_s=600")
        fields = 'output.variables=["o_n2_ratio"]'
        out = free_run(tmp_path, *shared, fields, *overrides, overwrite=True)
        return read(out, "fields.nc").o_n2_ratio[-1].mean().item()

    earlier = mean_ratio("time.start=2008-03-14", "time.spin_up_days=0")
    assert mean_ratio("time.spin_up_days=7") == pytest.approx(earlier, rel=0.02)
