"""Saving a run, and finding what may be continued."""

import copy
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rcaise_gitm.config import Settings, load_settings
from rcaise_gitm.config.messages import all_keys
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.checkpoint import LATEST, Checkpoint, write_checkpoint
from rcaise_gitm.output.columns import DENSITY_FILE
from rcaise_gitm.output.files import writing
from rcaise_gitm.runs.cycle import Cycle
from rcaise_gitm.runs.prepare import Inputs
from rcaise_gitm.times import CYCLE_S, stamp

# Files may move, or be added for an extension. Their checksums are compared and noted.
_MAY_CHANGE = re.compile(
    r"time\.(end|wall_limit_s)|output\.(\w+_every_s|report)|scores\.start"
    r"|drivers\.(files|max_gap_h)|forcing\.files|satellite\.\d+\.file"
)
_KEEPS_ITS_DEFAULT = re.compile(
    r"time\.spin_up_days|estimator\.(f107_min|correct_state)|physics\.\w+"
)
# What a bundled config has gained under `[estimator]` since 0.1.0.
_RETUNED = {"champ-2002-paper": ("order", "error_window")}
_BEFORE_THEY_EXISTED = {
    "time.spin_up_days": 0.0,
    "output.density_every_s": 0.0,
    "estimator.correct_state": False,
    **{
        f"physics.{key}": False
        for key in ("solar_indices", "fountain", "field_aligned_transport", "co2_trend")
    },
    "physics.eddy_annual": 0.0,
    "physics.eddy_semiannual": 0.0,
    "physics.eddy_shorter": 0.0,
    "physics.cross_cap_gain": 1.37,
    "physics.cross_cap_saturation_kv": 230.0,
    "physics.cross_cap_kp_share": 0.0,
    "physics.cross_cap_kp_squared_kv": 0.8,
    "physics.aurora_scale": 1.0,
    "physics.aurora_energy_scale": 1.0,
    "physics.subgrid_following_s": 0.0,
    "physics.joule_sunlit_factor": 1.0,
    "physics.cell_joule_gain": 0.0,
    "physics.cell_mixing_gain": 0.0,
    "physics.cell_aurora_loss": 0.0,
    "physics.viscosity_scale": 1.0,
    "physics.convection_turn_h": 1.55,
    "physics.convection_winter_gain": 0.0,
    "physics.oval_offset_deg": 0.0,
    "physics.cusp_variance": 0.0,
    "physics.convection_scale": 1.0,
    "physics.euv_scale": 1.0,
    "physics.boundary_o_scale": 1.0,
    "physics.boundary_he_scale": 1.0,
    "physics.boundary_no_m3": 5e13,
}


def save(cycle: Cycle, inputs: Inputs, folder: Path, timing: dict[str, float]) -> None:
    """Put the results so far on the disk, then a checkpoint that refers to them. Collective."""
    cycle.flush()
    groups = {"model": cycle.simulation.get_state()}
    if cycle.twin:
        groups["truth"] = cycle.twin.get_state()

    def write() -> None:
        groups["steering"] = cycle.steering.get_state()
        if not cycle.observations.pointwise:  # a later observation may span these samples
            recent = cycle.observations.recent_means(cycle.time_s, cycle.done_rows)
            groups["samples"] = {"density": cycle.results["density_model"][recent]}
        record = {
            "settings": inputs.settings.model_dump(mode="json"),
            "inputs": inputs.files,
            "timing": timing,
            "plugins": inputs.plugins,
            "files": {name: file.mark() for name, file in cycle.recorder.files.items()},
        }
        write_checkpoint(folder, Checkpoint(cycle.time_s, record, groups))

    cycle.comm.on_root(write)


def stored_settings(checkpoint: Checkpoint) -> Settings:
    """Those that the run was made with. A key that its release lacked gets its value of then."""
    tables = copy.deepcopy(checkpoint.record["settings"])
    for name, value in _BEFORE_THEY_EXISTED.items():
        table, _, key = name.partition(".")
        tables.setdefault(table, {}).setdefault(key, value)
    return load_settings(tables)


def with_stored_defaults(settings: Settings, checkpoint: Checkpoint) -> Settings:
    """`settings`, in which the model's keys that were not given have the stored run's values.

    So a run resumes from its first config after an upgrade that has changed their defaults,
    or has retuned that config, if it is a bundled one.
    """
    before, kept = stored_settings(checkpoint), settings.model_copy(deep=True)
    for name, _ in all_keys(Settings):
        if _KEEPS_ITS_DEFAULT.fullmatch(name):
            table, _, key = name.partition(".")
            if key not in getattr(kept, table).model_fields_set:
                setattr(getattr(kept, table), key, getattr(getattr(before, table), key))
    source = str(settings.source)  # a file's path is absolute
    for key in _RETUNED.get(source, ()):
        if getattr(kept.estimator, key) == getattr(load_settings(source).estimator, key):
            setattr(kept.estimator, key, getattr(before.estimator, key))
    return kept


def accept_checkpoint(
    checkpoint: Checkpoint, path: Path, inputs: Inputs, log: Callable[[str], None]
) -> None:
    """Refuse settings that would make another run, and make this the latest checkpoint."""
    before, folder = stored_settings(checkpoint), path.parent
    if changes := changed_keys(before, inputs.settings, checkpoint.time_s):
        raise InputError(
            f"cannot resume with changed settings: {changes}. "
            "Put them back, or start again with --overwrite"
        )
    check_plugins(checkpoint, inputs.plugins)
    if inputs.settings.end_s < checkpoint.time_s:
        raise InputError(
            f"cannot resume: time.end is before the checkpoint, at {stamp(checkpoint.time_s)}"
        )
    known = {file["sha256"] for file in checkpoint.record["inputs"]}
    inputs.notes += [
        f"{file['path']} is new or changed since the checkpoint at {stamp(checkpoint.time_s)}"
        for file in inputs.files
        if file["sha256"] not in known
    ]
    if path.name != LATEST:
        log(f"Falling back to {path}")
        # Or the next checkpoint would keep the damaged one and drop this.
        with writing(folder / LATEST):
            path.replace(folder / LATEST)


def check_plugins(checkpoint: Checkpoint, given: dict[str, str]) -> None:
    """Refuse to continue with other forcing of the user's own than the run had."""
    before = checkpoint.record.get("plugins", {})
    for key in sorted({*before, *given}):
        if before.get(key) != given.get(key):
            was, now = (each.get(key, "that of the config") for each in (before, given))
            raise InputError(
                f"cannot continue this run: its {key} was {was} and is now {now}. "
                f"Give the same {key}= from Python"
            )


def restore(cycle: Cycle, checkpoint: Checkpoint | None) -> None:
    """Go back to rank 0's checkpoint, and cut the result files back to it. Collective."""

    def restore_root() -> float:
        assert checkpoint is not None
        files, marks = cycle.recorder.files, checkpoint.record["files"]
        if DENSITY_FILE not in marks:  # a run keeps the files that it began with
            del files[DENSITY_FILE]
        if "samples" in checkpoint.groups or not cycle.observations.pointwise:
            _restore_samples(cycle, checkpoint)
        for name, file in files.items():
            file.check(marks[name])
        cycle.steering.check_resume(checkpoint.groups["steering"], checkpoint.time_s)
        cycle.steering.set_state(checkpoint.groups["steering"])
        for name, file in files.items():
            file.rewind(marks[name])
        return checkpoint.time_s

    time_s = cycle.comm.on_root(restore_root)
    groups = checkpoint.groups if checkpoint else {}
    cycle.simulation.set_state(groups.pop("model", {}), time_s)
    if cycle.twin:
        cycle.twin.set_state(groups.pop("truth", {}), time_s)
    cycle.done = round((time_s - cycle.settings.start_s) / CYCLE_S)
    cycle.recorder.flushed_rows = cycle.done_rows


def _restore_samples(cycle: Cycle, checkpoint: Checkpoint) -> None:
    done = round((checkpoint.time_s - cycle.settings.start_s) / CYCLE_S)
    count = cycle.observations.rows(cycle.simulation.settled(done))[0].stop
    density = checkpoint.groups.get("samples", {}).get("density", ())
    recent = cycle.observations.recent_means(checkpoint.time_s, count)
    if len(density) != len(recent):
        raise InputError(
            "cannot resume: the satellites' files no longer have the same samples before the "
            f"checkpoint, at {stamp(checkpoint.time_s)}"
        )
    cycle.results["density_model"][recent] = density


def changed_keys(before: Settings, now: Settings, time_s: float) -> str:
    """What stops `now` from continuing, from `time_s`, a run made with `before`, if any."""
    old, new = (dict(_flatten(each.model_dump(mode="json"))) for each in (before, now))
    ends = [each.estimator.observe_until for each in (before, now)]
    free = set()
    if all(end is None or end.timestamp() >= time_s for end in ends):
        free.add("estimator.observe_until")
    if ends[1] and ends[1].timestamp() <= time_s:  # a forecast may assume any drivers
        free |= {name for name in {**old, **new} if name.startswith("drivers.")}
    # A table of coefficients is a file, which may move.
    free |= {
        n for n in old if n.endswith(".ballistic") and {type(old[n]), type(new.get(n))} == {str}
    }
    changes = [
        f"{name} was {old.get(name, 'not set')} and is now {new.get(name, 'not set')}"
        for name in {**old, **new}
        if old.get(name) != new.get(name) and name not in free and not _MAY_CHANGE.fullmatch(name)
    ]
    return "; ".join(changes[:8])


def _flatten(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if name == "satellite":
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flatten(item, f"{name}.{key}" if name else key)
    elif value is not None:
        yield name, value
