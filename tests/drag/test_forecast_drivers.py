"""Predicted drivers, and what a forecast says of them."""

import numpy as np
import pytest
from drag.made_up import DAY_S, START_S, space_weather
from runs.support import run

import rcaise_gitm
from rcaise_gitm.drivers.series import read_drivers
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.reading import Table
from rcaise_gitm.scoring.baselines import msis_ratio

THREE_DAYS = ":Product: 3-Day Forecast\n:Issued: {} 1230 UTC\nNOAA Kp index breakdown\n\n {}\n"
ROWS = "".join(
    f"{h:02d}-{(h + 3) % 24:02d}UT  7.00 (G3)  1.33  5.67 (G2)\n" for h in range(0, 24, 3)
)
OUTLOOK = ":Product: 27-day Space Weather Outlook Table 27DO.txt\n:Issued: 2020 Mar 02 0202 UTC\n"
OUTLOOK += "".join(f"2020 Mar {day:02d}   90   15   6\n" for day in range(2, 29))


def written(folder, *texts):
    for index, text in enumerate(texts):
        (folder / str(index)).write_text(text)
    return [folder / str(index) for index in range(len(texts))]


def test_measured_values_come_first_and_then_the_newest_prediction(tmp_path):
    bulletin = THREE_DAYS.format("2020 Mar 03", "Mar 02   Mar 03   Mar 04") + ROWS
    paths = written(tmp_path, OUTLOOK, space_weather(2, predicted_days=4), bulletin)
    drivers = read_drivers(paths, START_S, START_S + 9 * DAY_S, forecast_s=START_S)
    evenings_s = START_S + (np.arange(1, 8) + 20 / 24) * DAY_S
    assert drivers.series("kp", evenings_s - 7200) == pytest.approx([2, 4 / 3, 17 / 3, 4, 4, 3, 3])
    assert drivers.series("f107", evenings_s).tolist() == [100, 120, 120, 120, 120, 90, 90]
    assert drivers.predicted("kp", evenings_s).tolist() == [False] + [True] * 6
    with pytest.raises(InputError, match="Only a forecast uses the files' predictions"):
        read_drivers(paths, START_S, START_S + 9 * DAY_S)


def test_a_bulletin_crosses_the_new_year(tmp_path):
    bulletin = THREE_DAYS.format("2020 Dec 30", "Dec 31   Jan 01   Jan 02") + ROWS
    paths, eve_s = written(tmp_path, space_weather(305, predicted_days=0), bulletin), 1609372800.0
    drivers = read_drivers(paths, eve_s, eve_s + 3 * DAY_S, f107=100, forecast_s=eve_s)
    assert drivers.at("kp", eve_s + 2.5 * DAY_S) == pytest.approx(17 / 3)


@pytest.mark.parametrize(
    ("name", "day", "flux"), [("csv", "2026-08-07", 106.9), ("txt", "2025-07-21", 116.2)]
)
def test_celestraks_own_predictions(shared_data, name, day, flux):
    day_s = np.datetime64(day, "s").astype(float)
    path = shared_data / f"SW-All.{name}"
    drivers = read_drivers([path], day_s, day_s + 3 * DAY_S, forecast_s=day_s)
    assert drivers.at("f107", day_s + 72_000) == flux
    assert drivers.predicted_from_s == {"f107": day_s, "kp": day_s}


@pytest.fixture(scope="module")
def to_the_last_day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("today")
    config = {
        "time": {
            "start": "2020-03-01T18:00",
            "end": "2020-03-02",
            "step_s": 900,
            "spin_up_days": 0,
        },
        "grid": {"lon": 8, "lat": 6, "alt": 25},
        "drivers": {"files": written(folder, space_weather(1))},
        "satellite": [{"name": "a", "role": "validate", "orbit": {"alt_km": 450, "every_s": 300}}],
    }
    return run(folder / "out", config=config).folder


@pytest.mark.slow
def test_a_forecast_needs_no_setting_and_says_what_it_is(to_the_last_day, tmp_path):
    ahead = rcaise_gitm.forecast(to_the_last_day, 72, tmp_path, quiet=True)
    issued = "2020-03-02T00:00:00Z"
    expected = {"issued": issued, "predicted_from": {"f107": issued, "kp": issued}}
    assert ahead.summary["forecast"] == expected
    assert ahead.drivers.kp_predicted.values.tolist() == [0] * 360 + [1] * 4320
    share = (ahead.tracks["a"].density_sd / ahead.tracks["a"].density_model).values
    assert share[0] == pytest.approx(share[70])
    assert share[70] < share[200] < share[-1]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "forecast, issued 2020-03-02 00:00 UTC" in page
    assert "Kp is predicted from 2020-03-02 00:00" in page


def test_a_constant_flux_keeps_the_mean(to_the_last_day, tmp_path, no_report):
    given = ["drivers.f107=80", "drivers.kp=2"]
    ahead = rcaise_gitm.forecast(to_the_last_day, 1, tmp_path, overrides=given, quiet=True)
    mean = (6 * 100 + 10 * 120) / 16
    assert ahead.drivers.f107[-1] == pytest.approx((80 + mean) / 2)


def test_a_forecasts_baseline_is_frozen():
    time_s = np.arange(0.0, 30_000, 60)
    columns = {
        "time": time_s,
        "density_msis": 1 + 0 * time_s,
        "density_observed": 2.0 + (time_s > 9e3),
    }
    live, frozen = (
        Table(columns, {"role": "assimilate"} | more) for more in ({}, {"issued_s": 9e3})
    )
    assert [msis_ratio([each], time_s[-1:]).item() for each in (live, frozen)] == [3, 2]
