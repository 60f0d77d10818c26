"""Saving a run, and finding what may be continued."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rcaise_gitm.compatibility import migrations
from rcaise_gitm.config import Settings
from rcaise_gitm.config.messages import all_keys
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.checkpoint import LATEST, Checkpoint, write_checkpoint
from rcaise_gitm.output.files import writing
from rcaise_gitm.runs.cycle import Cycle
from rcaise_gitm.runs.prepare import Inputs
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.times import CYCLE_S, stamp

# Files may move, or be added for an extension. Their checksums are compared and noted.
_MAY_CHANGE = re.compile(
    r"time\.(end|wall_limit_s)|output\.(\w+_every_s|report)|scores\.start"
    r"|drivers\.(files|max_gap_h)|forcing\.files|satellite\.\d+\.file"
)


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
            # The key is the format's, whatever the quantity.
            groups["samples"] = {"density": cycle.results["model"][recent]}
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
    """Those that the run was made with."""
    return load_settings(checkpoint.record["settings"])


def with_stored_defaults(settings: Settings, checkpoint: Checkpoint) -> Settings:
    """`settings`, in which the model's keys that were not given have the stored run's values.

    So a run resumes from its first config after an upgrade that has changed their defaults,
    or has retuned that config, if it is a bundled one.
    """
    before, kept = stored_settings(checkpoint), settings.model_copy(deep=True)
    for name, _ in all_keys(Settings):
        if migrations.KEEPS_ITS_DEFAULT.fullmatch(name):
            table, _, key = name.partition(".")
            if key not in getattr(kept, table).model_fields_set:
                setattr(getattr(kept, table), key, getattr(getattr(before, table), key))
    source = str(settings.source)  # a file's path is absolute
    if retuned := migrations.retuned_keys(source):
        bundled = load_settings(source).estimator
        for key in retuned:
            if getattr(kept.estimator, key) == getattr(bundled, key):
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
    before = checkpoint.record["plugins"]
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
        for name in files.keys() - marks.keys():  # a run keeps the files that it began with
            del files[name]
        if "samples" in checkpoint.groups or not cycle.observations.pointwise:
            _restore_samples(cycle, checkpoint)
        for name, file in files.items():
            file.check(marks[name])
        steering = cycle.steering
        state = migrations.migrated_steering(checkpoint.groups["steering"], steering.get_state())
        steering.check_resume(state, checkpoint.time_s)
        steering.set_state(state)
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
    cycle.results["model"][recent] = density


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
