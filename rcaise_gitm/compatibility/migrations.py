"""What earlier releases stored, brought up to date as it is read. The files are left as they are.

Two releases share a version number, so a migration goes by what is missing and not by a version.
Each must leave alone what is already up to date.
"""

import copy
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

State = dict[str, np.ndarray]
Tables = dict[str, Any]

# A resumed run keeps its own value of these keys, unless its config sets them.
KEEPS_ITS_DEFAULT = re.compile(
    r"time\.spin_up_days|estimator\.(f107_min|correct_state)|physics\.\w+"
)


@dataclass(frozen=True)
class Migration:
    """All that one release changed in a stored run."""

    # Each key that it added, with the value that repeats a run from before it.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # For each bundled config that it retuned, the keys of `[estimator]` that it changed there.
    retuned: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # What it added to a checkpoint's record, with the value that an earlier one stands for.
    record: Mapping[str, Any] = field(default_factory=dict)
    # Parts that it added to the steering's state. They start as in a new run.
    new_state: tuple[str, ...] = ()
    # Tables of that state that gained columns at their ends, which start as 0.
    grown_state: tuple[str, ...] = ()
    # Each key that it added to summary.json, worked out from the others.
    summary: Mapping[str, Callable[[Tables], Any]] = field(default_factory=dict)


def _was_assimilated(summary: Tables) -> bool:
    reached = str(summary.get("switch_on", "")) <= str(summary.get("score_to") or "~")
    return summary.get("method", "none") != "none" and reached


# The oldest first.
MIGRATIONS = [
    # From edfef72 to 4255cf6.
    Migration(
        settings={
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
        },
        retuned={"champ-2002-paper": ("order", "error_window")},
        record={"plugins": {}},
        new_state=(
            *("limited", "means", "changes", "last", "since", "scatter", "sureness"),
            *("response.storm_damping", "response.modes"),
        ),
        grown_state=("arcs.waiting",),
        summary={"assimilated": _was_assimilated},
    ),
]


def migrated_record(record: Tables) -> Tables:
    """A checkpoint's record, with the settings that the run was made with."""
    record = copy.deepcopy(record)
    for migration in MIGRATIONS:
        record = copy.deepcopy(dict(migration.record)) | record
        for name, value in migration.settings.items():
            table, _, key = name.partition(".")
            record.setdefault("settings", {}).setdefault(table, {}).setdefault(key, value)
    return record


def migrated_steering(stored: State, new: State) -> State:
    """A steering's state. `new` is that of one just built from the same settings."""
    state = dict(stored)
    for migration in MIGRATIONS:
        added = tuple(f"{name}." for name in migration.new_state)
        state = {name: new[name] for name in new if f"{name}.".startswith(added)} | state
        for name in state.keys() & migration.grown_state:
            lacking = new[name].shape[1] - state[name].shape[1]
            state[name] = np.pad(state[name], [(0, 0), (0, lacking)])
    return state


def migrated_summary(summary: Tables) -> Tables:
    """The contents of summary.json."""
    for migration in MIGRATIONS:
        lacking = (key for key in migration.summary if key not in summary)
        summary = summary | {key: migration.summary[key](summary) for key in lacking}
    return summary


def retuned_keys(config: str) -> list[str]:
    """The keys of `[estimator]` that a bundled config once had other values of."""
    return [key for migration in MIGRATIONS for key in migration.retuned.get(config, ())]
