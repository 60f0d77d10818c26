from html.parser import HTMLParser

import matplotlib
import numpy as np
import pytest
from output.synthetic_runs import (
    ATMOSPHERE,
    finish,
    full_run,
    minutes,
    write_fields,
    write_table,
    write_track,
)

from rcaise_gitm.errors import InputError
from rcaise_gitm.scoring.compare import compare_runs
from rcaise_gitm.scoring.compare_series import plot_series
from rcaise_gitm.scoring.report import write_report

pytestmark = pytest.mark.filterwarnings("error")
AWKWARD = '_<script>"$\\frac{$ | ../{{7*7}} 卫星'


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.links, self.pictures, self.text = set(), [], [], ""
        self.feed(write_report(folder).read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]
        self.pictures += [value for key, value in attrs if key == "alt"]

    def handle_data(self, data):
        self.text += data


@pytest.mark.slow
def test_a_full_page_is_offline_and_keeps_names_as_text(tmp_path):
    inputs = [{"path": "<iframe>.txt", "sha256": "c0ffee"}]
    summary = full_run(tmp_path, AWKWARD, notes=["<video>"], inputs=inputs)
    (tmp_path / "config.toml").write_text("name = '</pre><embed>'")
    with matplotlib.rc_context({"text.usetex": True}):
        page = Page(tmp_path)
        assert matplotlib.rcParams["text.usetex"]
    assert not page.tags & {"script", "iframe", "video", "embed", "link"}
    assert all(link.startswith(("#", "data:")) for link in page.links)
    score = summary["satellites"][AWKWARD]["scaled_msis"]["orbit_error"]
    for text in (AWKWARD, "<video>", "</pre><embed>", "c0ffee", f"{score:.3f}", "Rejected: 4"):
        assert text in page.text
    assert {"Rank histogram", "Orbit error against lead time", "Global maps"} < set(page.pictures)
    assert len(page.pictures) == 6


def test_a_run_with_nothing_but_a_summary(tmp_path):
    finish(tmp_path, method="none")
    page = Page(tmp_path)
    assert "density is not scored" in page.text
    assert not page.pictures


def test_a_short_twin_of_one_column(tmp_path):
    time = minutes(0.2)
    write_track(tmp_path, time, "short", density_observed=1e-12, density_model=2e-12)
    write_track(tmp_path, time, "blind", density_observed=np.nan, density_model=2e-12)
    write_track(tmp_path, time[:0], "empty", density_observed=1e-12, density_model=2e-12)
    write_table(tmp_path / "drivers.nc", {"time": time, "f107": 100.0, "f107_true": 150.0})
    probe = {"time": time, "temperature_model": 900.0, "temperature_true": 1000.0}
    write_table(tmp_path / "probe.nc", probe)
    write_fields(tmp_path, ATMOSPHERE, hours=[0], lon=1, lat=1)
    finish(tmp_path)
    page = Page(tmp_path)
    assert "Not settled" in page.text
    assert "Profiles against altitude" in page.pictures
    assert len(page.pictures) == 5


def test_a_missing_or_damaged_summary_is_named(tmp_path):
    with pytest.raises(InputError, match="not a finished run"):
        write_report(tmp_path)
    (tmp_path / "summary.json").write_text("{")
    with pytest.raises(InputError, match=r"cannot read .*summary\.json"):
        compare_runs([tmp_path], tmp_path)


def test_compare_tells_namesakes_apart_and_lists_shared_baselines_once(tmp_path):
    folders = [tmp_path / "x" / "run", tmp_path / "y" / "run"]
    full_run(folders[0], AWKWARD, bias=1.1)
    full_run(folders[1], AWKWARD, bias=1.2, method="none", timing={"core_s": 4321})
    table = compare_runs(folders, tmp_path / "out")
    rows = [[cell.strip() for cell in line.split(" | ")] for line in table.splitlines()[2:7]]
    assert [row[1] for row in rows[:4]] == ["x/run", "y/run", "NRLMSISE-00", "Scaled MSIS"]
    assert (rows[1][2], rows[1][-1]) == ("Free run", "4,321 |")
    assert float(rows[1][4]) == pytest.approx(2 * float(rows[0][4]), abs=0.002)
    assert "<script>" not in table
    assert (tmp_path / "out" / "comparison.md").read_text("utf-8") == table
    assert (tmp_path / "out" / "comparison.png").read_bytes().startswith(b"\x89PNG")


def test_compare_draws_each_runs_orbit_means_beside_the_observed(tmp_path):
    folders = {name: tmp_path / name for name in ("low", "high")}
    for folder, bias in zip(folders.values(), (1.1, 1.2), strict=True):
        full_run(folder, "a", bias=bias)
    lines = {line.get_label(): line.get_ydata() for line in plot_series(folders).axes[0].lines}
    assert list(lines) == ["Observed", "NRLMSISE-00", "low", "high"]
    for name, bias in (("low", 1.1), ("high", 1.2)):
        assert np.nanmean(lines[name] / lines["Observed"]) == pytest.approx(bias, abs=0.01)


def test_compare_warns_of_different_windows(tmp_path):
    finish(tmp_path / "early")
    finish(tmp_path / "late", from_h=5)
    assert "windows differ" in compare_runs([tmp_path / "early", tmp_path / "late"], tmp_path)
