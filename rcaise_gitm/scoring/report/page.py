"""Gather a run folder's numbers and plots, and fill the template."""

import base64
import io
from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2
from matplotlib import rc_context
from matplotlib.figure import Figure

from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.output.reading import Table, iso_time, read_summary, read_table, read_tracks
from rcaise_gitm.scoring import labels, style
from rcaise_gitm.scoring.report import maps, series, skill
from rcaise_gitm.scoring.scores import find_gaps, system_densities

# (summary section, key, label, unit)
_HEADLINES = (
    ("f107", "settling_h", "Settling time", "h"),
    ("f107", "rms_error_sfu", "F10.7 RMS error", "SFU"),
    ("f107", "mean_sfu", "Mean applied F10.7", "SFU"),
    ("f107", "largest_daily_difference_sfu", "Largest daily difference from measured", "SFU"),
    ("probe", "final_error_k", "Final probe temperature error", "K"),
)


def write_report(folder: Path | str) -> Path:
    """Build report.html from the files of a run folder, and return its path."""
    folder = Path(folder)
    summary = read_summary(folder)
    issued = summary.get("forecast", {}).get("issued")
    tracks = read_tracks(folder, issued and datetime.fromisoformat(issued).timestamp())
    drivers = read_table(folder / "drivers.nc")
    with style.plot_style():
        figures = {
            "drivers": series.plot_drivers(drivers, summary.get("switch_on"), issued),
            "probe": series.plot_probe(read_table(folder / "probe.nc")),
            **maps.plot_fields(folder / "fields.nc", tracks),
        }
        plots = {key: _embed(figure) for key, figure in figures.items()}
        satellites = [_satellite(name, tracks, summary) for name in tracks]
    settings = folder / "config.toml"
    page = _template().render(
        title=folder.resolve().name,
        summary=summary,
        period=[iso_time(t) for t in drivers["time"][[0, -1]]] if drivers.has("time") else None,
        method=labels.method_label(summary),
        grid=labels.grid_label(summary),
        twin=drivers.has("f107_true"),
        headlines=[
            (label, summary[section][key], unit)
            for section, key, label, unit in _HEADLINES
            if key in summary.get(section, {})
        ],
        satellites=satellites,
        plots=plots,
        systems=style.SYSTEMS,
        measures=style.MEASURES,
        settings=settings.read_text("utf-8", "replace") if settings.exists() else None,
    )
    path = folder / "report.html"
    write_atomically(path, page.encode(errors="replace"))
    return path


def _satellite(name: str, tracks: dict[str, Table], summary: dict[str, Any]) -> dict[str, Any]:
    track = tracks[name]
    scores = summary.get("satellites", {}).get(name, {})
    hindcasts = summary.get("hindcasts", {}).get(name, [])
    gaps = find_gaps(track)
    return {
        "name": name,
        "role": labels.role_label(summary, name),
        "scores": scores,
        "best": _best(scores),
        "gaps": [(iso_time(start), iso_time(end), (end - start) / 60) for start, end in gaps],
        "hindcasts": hindcasts,
        "track_plot": _embed(series.plot_track(track, system_densities(track, tracks), gaps)),
        "rank_plot": _embed(skill.plot_ranks(scores.get("rank_counts", []))),
        "hindcast_plot": _embed(skill.plot_hindcasts(hindcasts)),
    }


def _best(scores: dict[str, Any]) -> dict[str, str]:
    """The system nearest zero in each measure. The posterior has seen the data: it is left out."""
    rivals = [key for key in style.SYSTEMS if key in scores and key != "posterior"]
    best = {}
    for measure in style.MEASURES:
        sizes = [(abs(v), key) for key in rivals if (v := scores[key].get(measure)) is not None]
        if len(sizes) > 1:
            best[measure] = min(sizes)[1]
    return best


def _embed(figure: Figure | None) -> str | None:
    if figure is None:
        return None
    # Lay out once, without drawing: saving would otherwise draw everything twice.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with rc_context({"figure.constrained_layout.use": False}):  # None means the default engine
        figure.set_layout_engine(None)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["shown"] = style.shown
    environment.filters["when"] = lambda iso: str(iso)[:16].replace("T", " ")
    return environment.get_template("page.html")
