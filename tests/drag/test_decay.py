"""Element sets as observations of density."""

import numpy as np
import pytest
from drag.made_up import DAY_S, START_S, decaying, element_set, write_tle
from runs.support import differences, read, run

from rcaise_gitm.constants import EARTH_GM
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.ballistic import read_coefficients
from rcaise_gitm.observing import kind_of
from rcaise_gitm.orbits.decay import decaying_track
from rcaise_gitm.orbits.screening import screen
from rcaise_gitm.orbits.tracks import read_objects


def objects(folder, records):
    return read_objects([write_tle(folder / "sets.tle", records)], None)[1]


def test_the_density_is_that_of_the_textbook_decay(tmp_path):
    found = objects(tmp_path, decaying(5, 6, 1e-4))
    kind = kind_of(decaying_track(found, {5: 0.01}, (START_S, START_S + 6 * DAY_S)))
    rows = np.flatnonzero(np.isfinite(kind.samples.density))
    motion, rise = (2 * np.pi * each / DAY_S for each in (15.5, 1e-4 / DAY_S))
    axis_m = (EARTH_GM / motion**2) ** (1 / 3)
    turning = (1 - np.cos(np.radians(52)) / 15.5) ** 2
    expected = rise / (1.5 * motion**2 * axis_m * 0.01 * turning)
    assert len(rows) >= 4
    assert kind.samples.density[rows] == pytest.approx(expected, rel=0.01, abs=0)
    for row in rows:
        (from_s, to_s), (used, weights) = kind.window_of(row), kind.inputs_of(row)
        assert to_s - from_s >= 3 * DAY_S
        assert (used.max(), weights.sum()) == (row, pytest.approx(1))
        assert 0 <= kind.samples.time_s[row] - to_s < 240


def test_a_bad_set_and_a_manoeuvre_are_told_apart_and_counted(tmp_path):
    ages = np.arange(60) / 3
    motions = 15.5 + 1e-4 * ages + 0.01 * (ages == 4) - 0.02 * (ages >= 10)
    sets = [element_set(START_S + age * DAY_S, n) for age, n in zip(ages, motions, strict=True)]
    (history,) = objects(tmp_path, sets)
    found = screen(history)
    days = (np.append(found.bad_s, found.moved_s) - START_S) / DAY_S
    assert days == pytest.approx([4, 10])
    track = decaying_track([history], {5: 0.01}, (START_S, START_S + 20 * DAY_S))
    assert "1 bad ones are left out, and no decay is measured across 1 manoeuvres" in track.notes[0]
    density = kind_of(track).samples.density
    assert np.nanmax(density) < 1.05 * np.nanmin(density)


def test_coefficients_in_any_layout(tmp_path):
    for text in ("# id B\n5\t0.01\n7 0.02", "id,B\r\n5,0.01\r\n\r\n7,2e-2", "5;0,01\n7;0,02"):
        (tmp_path / "b").write_text(text)
        assert read_coefficients(tmp_path / "b") == {5: 0.01, 7: 0.02}
    (tmp_path / "b").write_text("5 0.01\n7 50")
    with pytest.raises(InputError, match=r"line 2: .*not its inverse"):
        read_coefficients(tmp_path / "b")


def steered(folder, records, *overrides, **options):
    (folder / "b.txt").write_text("5 0.01\n6 0.01\n7 0.013\n")
    sets = {"file": write_tle(folder / "sets.tle", records), "ballistic": str(folder / "b.txt")}
    config = {
        "time": {"start": "2020-03-01", "end": "2020-03-11", "step_s": 600},
        "grid": {"lon": 8, "lat": 6, "alt": 25},
        "drivers": {"f107": 100, "kp": 2},
        "satellite": [{"name": "debris", **sets}],
        "scores": {"start": "2020-03-09"},
        "output": {"fields_every_s": 0, "density_every_s": 0, "checkpoint_every_s": 0},
    }
    return run(folder / "out", *overrides, config=config, **options)


SETS = [each for number in (5, 6, 7, 8) for each in decaying(number, 10, 1.5e-4)]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return steered(tmp_path_factory.mktemp("decay"), SETS)


@pytest.mark.slow
def test_element_sets_alone_steer_the_model(tmp_path):
    slower = [each for number in (5, 6) for each in decaying(number, 10, 1e-4)]
    runs = (
        steered(tmp_path, slower, f"estimator.method={method}", overwrite=True)
        for method in ("none", "rcaise")
    )
    before, after = (each.summary["satellites"]["debris"]["objects"]["5"]["model"] for each in runs)
    # The scored spans begin two days after the first decay is known.
    assert 0 < after["bias_percent"] < 0.8 * before["bias_percent"]


@pytest.mark.slow
def test_a_coefficient_is_refined_against_the_others(whole):
    assert list(whole.summary["satellites"]["debris"]["objects"]) == ["5", "6", "7"]
    factors = whole.summary["estimate"]["calibration"]
    assert factors["debris/7"] / factors["debris/5"] == pytest.approx(1.3, abs=0.12)
    assert any("1 objects with no coefficient: 8" in note for note in whole.summary["notes"])


@pytest.mark.slow
def test_a_later_set_changes_nothing_before_its_epoch_and_a_stop_nothing_at_all(whole, tmp_path):
    known = [each for each in SETS if each.jdsatepoch + each.jdsatepochF < 2458909.5 + 6.5]
    early = steered(tmp_path, known, "time.end=2020-03-07T11:50:00Z")
    flux = read(early.folder, "drivers.nc").f107.values
    assert flux[-1] != 100
    np.testing.assert_array_equal(flux, whole.drivers.f107.values[: len(flux)])
    changed = differences(whole.folder, steered(tmp_path, SETS, resume=True).folder)
    assert changed == []
