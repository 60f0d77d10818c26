"""What each release exported or documented still works. record.py says how it was recorded."""

import json
import pkgutil
import runpy
import sys
from importlib import import_module
from pathlib import Path

import pytest
from released.record import arguments, flags
from runs.support import SCRIPTS

import rcaise_gitm
from rcaise_gitm.cli import _parser
from rcaise_gitm.compatibility.moved import MOVED
from rcaise_gitm.config import Settings, bundled_configs

DATA = Path(__file__).with_name("data")


@pytest.fixture(params=sorted(path.name for path in DATA.iterdir()))
def released(request):
    return json.loads((DATA / request.param / "names.json").read_text())


def breaks(old, new):
    """How a call that suited the old arguments could fail, or mean something else."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if kind.startswith("POSITIONAL") and (new_place, new_kind) != (place, kind):
            yield f"{name} has moved"
        if default not in ("required", new_default):
            yield f"the default of {name} has changed"
    for name, (_, kind, default) in now.items():
        if default == "required" and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def test_names_import_and_take_the_same_arguments(released):
    broken = []
    for name, old in released["names"].items():
        value = pkgutil.resolve_name(name)
        broken += [f"{name}: {each}" for each in (breaks(old, arguments(value)) if old else ())]
    assert broken == []


@pytest.mark.parametrize(
    "changed",
    [lambda a: 0, lambda b, a=1: 0, lambda a, b=2: 0, lambda a, *, b=1: 0, lambda a, b=1, *, c: 0],
)
def test_the_check_sees_a_changed_signature(changed):
    assert list(breaks(arguments(lambda a, b=1: 0), arguments(changed)))


def test_a_moved_module_is_the_same_object_under_both_names():
    from rcaise_gitm.output.report.page import write_report

    assert write_report is pkgutil.resolve_name("rcaise_gitm.scoring.report.page.write_report")
    for old, new in MOVED.items():
        modules = [pkgutil.resolve_name(f"rcaise_gitm.{name}") for name in (old, new)]
        assert modules[0] is modules[1]


def test_a_moved_module_imports_from_its_old_package():
    for old, new in MOVED.items():
        package, _, name = f"rcaise_gitm.{old}".rpartition(".")
        found = getattr(__import__(package, fromlist=[name]), name)
        assert found is import_module(f"rcaise_gitm.{new}")


def test_commands_keep_their_flags(released):
    now = dict(flags(_parser()))
    for command, old in released["flags"].items():
        assert set(old) <= set(now[command]), command


def test_a_config_with_every_key_loads_and_keeps_its_values(released):
    def check(old, new):
        if isinstance(old, dict):
            for key in old:
                check(old[key], new[key])
        elif isinstance(old, list):
            for pair in zip(old, new, strict=True):
                check(*pair)
        elif old is not None:
            assert new == old

    config = released["config"]
    check(config, rcaise_gitm.load_settings(config).model_dump(mode="json"))


def test_bundled_configs_examples_and_modules_keep_their_names(released):
    assert set(released["bundled"]["configs"]) <= set(bundled_configs())
    assert set(released["bundled"]["examples"]) <= set(rcaise_gitm.examples.list_examples())
    for module in released["bundled"].get("modules", ()):
        import_module(module)


def test_names_that_left_a_package_are_still_exported_by_it():
    names = {}
    exec("from rcaise_gitm.inputs import *; from rcaise_gitm.config import *", names)
    assert names["load_settings"] is rcaise_gitm.load_settings
    assert names["Drivers"].__module__ == "rcaise_gitm.drivers.series"
    assert not hasattr(import_module("rcaise_gitm.inputs"), "absent")


def test_settings_built_directly_have_their_defaults():
    tables = {"time": {"start": "2002-11-21", "end": "2002-11-22"}}
    tables["satellite"] = [{"name": "a", "orbit": {"alt_km": 400}}]
    for method in ("rcaise", "eakf", "pi"):
        tables["estimator"] = {"method": method, "tuning": "paper"}
        assert Settings(**tables).model_dump() == rcaise_gitm.load_settings(tables).model_dump()


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("scoreboard", "D --parts pair --aside --grid 8x6x25 --step 600 --set a=1 --drivers F"),
        ("scoreboard", "D --no-solar-wind --workers 1 --no-run --out O"),
        ("fit", "D --out O --start F --reach 0.1 0.2 --jobs 1"),
        ("fit_estimator", "D --out O --factor 2 1.5 --jobs 1"),
        ("validate", "climate drift --out O --ranks 1"),
        ("validation/automatic", "champ --out O --ranks 2 --set a=1"),
        ("validation/eakf", "free --out O --ranks 2 --set a=1"),
    ],
)
def test_the_scripts_of_4255cf6_keep_their_flags(script, words, monkeypatch):
    def parse(arguments):
        return _parser().parse_args(arguments).command.__module__

    monkeypatch.setattr("rcaise_gitm.cli.main", parse)
    monkeypatch.setattr(sys, "argv", [script, *words.split()])
    with pytest.raises(SystemExit, match=r"rcaise_gitm\.cli\.verify"):
        runpy.run_path(str(SCRIPTS / f"{script}.py"), run_name="__main__")
