import re
import sys
import tomllib
from datetime import UTC, datetime

import pytest
from runs.support import command

from rcaise_gitm.config import Settings, bundled_configs, to_toml
from rcaise_gitm.config.messages import all_keys, table_of
from rcaise_gitm.config.reference import starter_config
from rcaise_gitm.errors import InputError
from rcaise_gitm.runs.settings import load_settings

TIME = {"start": "2002-11-21", "end": "2002-11-22"}


@pytest.mark.parametrize("name", bundled_configs())
def test_bundled_configs_survive_being_written_out(name):
    settings = load_settings(name)
    assert load_settings(tomllib.loads(to_toml(settings))).model_dump() == settings.model_dump()


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("grid.lonn=8", "unknown key grid.lonn; the nearest valid key is grid.lon"),
        ("estimater.method=none", "nearest valid key is estimator"),
        ("time.markov=1", "nearest valid key is estimator.markov"),
        ("satellite.0.rol=validate", "nearest valid key is satellite.role"),
        ("estimator.method=rcase", "the nearest is 'rcaise'"),
        ("grid.lon=9", "grid.lon must be even and at least 4: try 10"),
        ("grid.lon=100000", "grid.lon = 100000: must be at most 1440"),
        ("grid.alt=true", "grid.alt = True: must be a whole number"),
        ("drivers.kp=12", "drivers.kp = 12: must be at most 9"),
        ("drivers.f107=nan", "drivers.f107 = nan"),
        ("time.end=2002-11-20", "time.end must be after time.start"),
        ("time.end=2002-11-21T01:00:10Z", "the nearest is 2002-11-21T01:00:00Z"),
        ("time.start=21/11/2002", "write a time as 2002-11-21T00:00:00Z"),
        ("output.fields_every_s=100", "the nearest is 120"),
        ("output.variables=temprature", "the nearest is temperature"),
        ("satellite.champ.name=../escape", "satellite.0.name"),
        ("satellite.grace.name=CHAMP", "used twice"),
        ("satellite.champ.file=a.txt", "either file or orbit"),
        ("satellite.champ.role=validate", 'needs a satellite with role = "assimilate"'),
        ("satellite.swarm.role=validate", "no item 'swarm'"),
        ("estimator.initial_f107=60", "must be from 70 to 400"),
        ("estimator.update_options.window=5", "has no option 'window'"),
        ("twin.amplitude=140", "twin.amplitude must be at most 110"),
        ("physics.solar=3", "must be true or false"),
        ("grid.lon.x=3", "not a table"),
        ("grid.lon", "KEY=VALUE"),
    ],
)
def test_bad_settings_are_named(override, words):
    with pytest.raises(InputError) as refusal:
        load_settings("smoke", [override])
    assert words in str(refusal.value)


def test_a_bad_config_is_refused_before_the_model_is_imported():
    code = (
        "import sys; from rcaise_gitm.cli import main;"
        "print(main(['run', 'smoke', '--set', 'grid.x=1']), 'numba' in sys.modules)"
    )
    assert command("-c", code, start=[sys.executable]).stdout.split() == ["2", "False"]


def test_only_the_period_is_required():
    settings = load_settings({"time": TIME})
    assert (settings.grid.lon, settings.grid.lat, settings.grid.alt) == (72, 36, 50)
    assert settings.estimator.method == "none"


def test_paper_tuning_is_the_published_one():
    orbit = [{"name": "a", "orbit": {"alt_km": 400}}]
    paper = load_settings({"time": TIME, "satellite": orbit}, ["estimator.tuning=paper"]).estimator
    assert (paper.markov, paper.gamma, paper.eta, paper.order) == (0.1, 100, 0, 100)
    assert (paper.initial_f107, paper.start_after_h) == (100, 24)


@pytest.mark.parametrize(
    "spelling",
    ["2002-11-21", "2002-11-21T00:00:00", '"2002-11-21 00:00Z"', "2002-11-20T19:00:00-05:00"],
)
def test_times_are_utc(spelling):
    start = load_settings("smoke", [f"time.start={spelling}"]).time.start
    assert start == datetime(2002, 11, 21, tzinfo=UTC)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_another_way(tmp_path, encoding):
    path = tmp_path / "mine.toml"
    text = bundled_configs()["smoke"].read_text().replace('"champ"', '"Ørsted"')
    path.write_text(text, encoding, newline="\r\n")
    expected = load_settings("smoke", ["satellite.0.name=Ørsted"])
    assert load_settings(path).model_dump() == expected.model_dump()


def test_a_code_page_is_accepted_in_comments_only(tmp_path):
    path, text = tmp_path / "mine.toml", bundled_configs()["smoke"].read_text()
    path.write_text("# 5° cells\n" + text, "cp1252")
    assert load_settings(path).grid.lon == 8
    path.write_text(text.replace('"champ"', '"Ørsted"'), "cp1252")
    with pytest.raises(InputError, match="line 17: a value is not UTF-8"):
        load_settings(path)


def test_overrides_leave_the_callers_objects_alone():
    tables, settings = {"time": dict(TIME)}, load_settings("smoke")
    assert load_settings(tables, ["time.step_s=2"]).time.step_s == 2
    assert load_settings(settings, ["grid.lon=4"]).grid.lon == 4
    assert tables == {"time": TIME}
    assert settings.grid.lon == 8


def test_changes_to_loaded_settings_are_kept_and_checked():
    settings = load_settings({"time": TIME})
    settings.grid.lon, settings.physics.joule_factor = 24, 1.0
    settings.output.variables.append("tec")
    again = load_settings(settings)
    assert (again.grid.lon, again.physics.joule_factor, again.output.variables) == (24, 1, ["tec"])
    settings.grid.lon = 9
    with pytest.raises(InputError, match="must be even"):
        load_settings(settings)


@pytest.mark.parametrize("name", bundled_configs())
def test_loaded_settings_take_overrides_as_their_file_does(name):
    for overrides in ([], ["estimator.tuning=auto"]):
        expected = load_settings(name, overrides).model_dump()
        assert load_settings(load_settings(name), overrides).model_dump() == expected


def test_every_line_of_the_starter_config_is_a_valid_setting():
    text = starter_config()
    tables = tomllib.loads(re.sub(r"(?m)^# (?=\w+ = )", "", text))
    del tables["satellite"][0]["file"]  # the alternative to its orbit
    assert load_settings(tables).grid == load_settings(tomllib.loads(text)).grid


def test_every_key_is_described():
    assert [n for n, key in all_keys(Settings) if not (key.description or table_of(key))] == []
