"""summary.json, and the lines that close a run."""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from rcaise_gitm.methods import tuning_of
from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.runs.account import forecast_of, used_observations
from rcaise_gitm.runs.cycle import Cycle
from rcaise_gitm.runs.prepare import Inputs
from rcaise_gitm.scoring.labels import role_label
from rcaise_gitm.scoring.scores import score_run
from rcaise_gitm.version import __version__

FORMAT_VERSION = 1


def write_summary(
    folder: Path, cycle: Cycle, inputs: Inputs, timing: dict[str, float]
) -> dict[str, Any]:
    """Score the files as they stand, and write the result."""
    settings = inputs.settings
    if settings.scores.start:
        score_from_s = settings.scores.start.timestamp()
    else:
        reached = settings.switch_on_s < settings.end_s
        score_from_s = settings.switch_on_s if reached else settings.start_s
    until = settings.estimator.observe_until
    scores = score_run(
        folder, score_from_s, settings.switch_on_s, until.timestamp() if until else None
    )
    used = used_observations(inputs, cycle.done_rows)
    for satellite, count in zip(settings.satellite, used, strict=True):
        scores["satellites"].get(satellite.name, {})["used"] = count
    summary = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "status": "complete" if cycle.done == settings.time.cycles else "stopped",
        "ranks": cycle.comm.size,
        "method": settings.estimator.method,
        "tuning": tuning_of(settings.estimator),
        "grid": settings.grid.model_dump(include={"lon", "lat", "alt"}),
        "assimilated": any(used),
        **forecast_of(inputs),
        **scores,
        **cycle.steering.summary(),
        "timing": timing | {"model_s": cycle.time_s - settings.start_s},
        "inputs": inputs.files,
        "notes": inputs.notes + cycle.steering.notes(),
    }
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2).encode() + b"\n")
    return summary


def closing_lines(summary: dict[str, Any]) -> Iterator[str]:
    """The few figures that a user looks for first."""
    for name, scores in summary["satellites"].items():
        model = scores["model"]
        if objects := scores.get("objects"):
            scatter = median(each["model"]["scatter"] for each in objects.values())
            yield (
                f"{name} ({role_label(summary, name)}): the decays of {len(objects)} objects have "
                f"a median scatter of {scatter:.3f}, from {summary['score_from']}"
            )
        elif model.get("rms_error") is not None:
            yield (
                f"{name} ({role_label(summary, name)}): RMS error of {scores['quantity']} "
                f"{model['rms_error']:.3g} {scores['units']}, from {summary['score_from']}"
            )
        elif model.get("orbit_error") is not None:
            yield (
                f"{name} ({role_label(summary, name)}): orbit error "
                f"{model['orbit_error']:.3f}e-12 kg/m3, "
                f"{model['orbit_error_percent']:.1f}%, from {summary['score_from']}"
            )
    if (settling_h := summary["f107"].get("settling_h")) is not None:
        yield f"F10.7 settled within 10 SFU of the truth {settling_h:.1f} h after switch-on"
    timing = summary["timing"]
    yield (
        f"Stepping took {timing['stepping_s']:.1f} s, "
        f"{timing['stepping_s'] * 86_400 / timing['model_s']:.1f} s a model day"
    )
