"""The manual's examples run, its commands parse, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from types import ModuleType

import pandas as pd
import pytest
import write_references
from drag.made_up import element_set, space_weather, write_tle
from runs.support import run

import rcaise_gitm
from rcaise_gitm import methods
from rcaise_gitm.cli import _parser, main
from rcaise_gitm.inputs import catalogue

ROOT = Path(__file__).resolve().parents[1]
PAGES = {path.stem: path for path in [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]}
# The examples of the other pages need a download, a cluster, GITM or the reader's own table.
RUNNABLE = [
    *("running", "python", "drag", "eakf"),
    *("estimators", "examples", "scores", "settings"),
]
FENCED = re.compile(r"^ *```(.*?)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return FENCED.findall(PAGES[page].read_text("utf-8"))


def prose(path):
    return FENCED.sub("", path.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("page", RUNNABLE)
def test_the_examples_run_in_order(page, tmp_path, monkeypatch, capsys, no_report):
    monkeypatch.chdir(tmp_path)
    examples, names = [each for each in blocks(page) if each[0] != "sh skip"], {}
    assert examples
    for language, text in examples:
        if language == "python":
            exec(compile(text, PAGES[page], "exec"), names)
        elif language == "toml":
            rcaise_gitm.load_settings(tomllib.loads(text))
        else:
            assert language == "sh"
            for line in text.splitlines():
                program, *words = shlex.split(line, comments=True)
                if program != "rcaise-gitm":
                    subprocess.run(line, shell=True, check=True)
                else:
                    assert main(words) == 0, line
    printed = capsys.readouterr().out
    for promised in re.findall(r"This prints `(.*?)`", prose(PAGES[page])):
        assert promised in printed


@pytest.mark.slow
def test_the_tutorial_goes_from_an_element_set_to_a_drag_forecast(tmp_path, monkeypatch, no_report):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RCAISE_GITM_DATA", raising=False)
    monkeypatch.setattr(catalogue, "cache_folder", lambda: tmp_path / "cache")
    catalogue.download_folder().mkdir(parents=True)
    (catalogue.download_folder() / "SW-All.csv").write_text(space_weather(1))
    write_tle(tmp_path / "mine.tle", [element_set()])
    small = ["grid.lon=8", "grid.lat=6", "grid.alt=25", "time.step_s=600", "time.spin_up_days=1"]
    for line in dict(blocks("tutorial"))["sh tutorial"].splitlines():
        words = shlex.split(line, comments=True)[1:]
        assert main(words + [f"--set={each}" for each in small if words[0] == "daily"]) == 0, line
    table = pd.read_csv("out/drag/drag.csv")
    assert list(table.time.iloc[[0, -1]]) == ["2020-03-02T00:00:00Z", "2020-03-05T00:00:00Z"]
    assert table.predicted[1:].all()
    assert table.drift_m.iloc[-1] > table.drift_sd_m.iloc[-1] > 0


def test_the_architecture_pages_method_steers_and_resumes(tmp_path, monkeypatch):
    module = ModuleType("rcaise_gitm.methods.nudge")
    exec(dict(blocks("architecture"))["python"], vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(methods.METHODS, ("nudge", None), "nudge.Nudge")
    run(tmp_path, "estimator.method=nudge", "time.end=2002-11-21T00:40")
    result = run(tmp_path, "estimator.method=nudge", "time.end=2002-11-21T00:50", resume=True)
    flux = result.drivers.f107.values
    assert (flux[:30] == 100).all()
    assert (flux[30:] > flux[29:-1]).all()


def test_the_commands_that_are_not_run_parse():
    lines = [
        line.strip()
        for page in PAGES
        for language, text in blocks(page)
        for line in text.replace("\\\n", " ").splitlines()
        if language.startswith("sh") and line.strip().startswith("rcaise-gitm ")
    ]
    assert "rcaise-gitm data fetch champ-2002-paper" in lines
    for line in lines:
        assert _parser().parse_args(shlex.split(line, comments=True)[1:]).command


def anchors(path):
    titles = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_the_citation_and_the_changelog_have_the_version():
    assert f"\nversion: {rcaise_gitm.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {rcaise_gitm.__version__}\n" in prose(PAGES["CHANGELOG"])


def test_the_generated_tables_are_current_and_a_changed_constant_shows(monkeypatch):
    pages = [path.read_text("utf-8") for path in PAGES.values()]
    assert [write_references.current(page) for page in pages] == pages
    monkeypatch.setattr("rcaise_gitm.estimators.auto.DOUBT", 0.123)
    assert "0.123" in write_references.current(PAGES["automatic"].read_text("utf-8"))


def test_the_api_reference_has_every_exported_name():
    page = PAGES["api"].read_text("utf-8")
    assert [name for name in rcaise_gitm.__all__ if f":: rcaise_gitm.{name}\n" not in page] == []


def test_every_link_leads_somewhere():
    broken = []
    for path in PAGES.values():
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(path)):
            name, _, anchor = link.partition("#")
            target = path.parent / name if name else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{path.name}: {link}")
    assert broken == []
