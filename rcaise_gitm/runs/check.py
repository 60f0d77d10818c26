"""What a run would do, without running it."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rcaise_gitm.config import Settings
from rcaise_gitm.methods import method_of, tuning_of
from rcaise_gitm.output.columns import DENSITY_FILE
from rcaise_gitm.output.folder import claimed_files
from rcaise_gitm.runs.account import driver_notes
from rcaise_gitm.runs.prepare import Inputs, memory_shortage, plan_ranks, read_inputs
from rcaise_gitm.times import CYCLE_S, stamp
from rcaise_gitm.variables import TOP_FIELDS, VARIABLES

_CHECKPOINTS_BYTES = 3 * 20 * 8  # a cell: two, and one that is being written
_ROW_BYTES = 100


def describe_run(settings: Settings, ranks: int, out: Path | None = None) -> Iterator[str]:
    """Lines on coverage, rank layout and memory. Raises the `InputError` that a run would."""
    # No refusal for memory: the run may be meant for another machine.
    layout, rank_bytes = plan_ranks(settings, ranks, ranks_here=0)
    inputs = read_inputs(settings)
    grid, estimator = settings.grid, settings.estimator
    days = (settings.end_s - settings.start_s) / 86_400
    yield f"Period: {stamp(settings.start_s)} to {stamp(settings.end_s)}, {days:.3g} days"
    method = "none, a free run"
    if method_of(estimator).assimilates:
        tuning = f", {estimator.tuning} tuning" if tuning_of(estimator) else ""
        method = f"{estimator.method}{tuning}, from {stamp(settings.switch_on_s)}"
    yield f"Estimator: {method}" + ("; observations from a truth run" if settings.twin else "")
    chosen = inputs.settings.forcing
    yield f"Forcing: {chosen.convection} convection, {chosen.aurora} aurora, {chosen.winds} winds"
    yield from (f"  {path}" for path in chosen.files)
    yield from ["Files, and how their columns are read:"] * bool(inputs.accounts)
    yield from (f"  {line}" for line in inputs.accounts)
    yield "Driver coverage:"
    yield from (f"  {line}" for line in inputs.drivers.coverage())
    yield "Satellite coverage:" + ("" if settings.satellite else " no satellites")
    yield from (f"  {line}" for line in _satellites(inputs))
    yield from (f"Note: {note}" for note in [*inputs.notes, *driver_notes(inputs)])
    rows, columns = layout.largest_block().shape
    yield f"Grid: {grid.lon} x {grid.lat} x {grid.alt} cells, from 100 to {grid.top_km:g} km"
    yield (
        f"Rank layout: {layout.lon_blocks} x {layout.lat_blocks} blocks of up to "
        f"{columns} x {rows} columns"
    )
    if (members := method_of(estimator).members(settings)) > 1:
        groups = ranks // layout.ranks
        yield f"Ensemble: {members} members, {members // groups} on each such set of blocks"
    yield (
        f"Expected memory: {rank_bytes / 1e6:,.0f} MB of model arrays a rank, "
        f"{rank_bytes * ranks / 1e6:,.0f} MB in all, beside Python and its libraries"
    )
    yield f"Expected size of fields.nc: {_field_bytes(settings) / 1e6:,.0f} MB"
    yield f"Expected size of {DENSITY_FILE}: {_density_bytes(settings) / 1e6:,.0f} MB"
    yield from (f"Warning: {warning}" for warning in _warnings(inputs, rank_bytes * ranks, out))


def _warnings(inputs: Inputs, memory_bytes: int, out: Path | None) -> Iterator[str]:
    """What would stop a run on this machine, though not on another."""
    if shortage := memory_shortage(memory_bytes):
        yield f"a run would be refused: {shortage}"
    out = out or Path("out", inputs.settings.source.stem)
    if claimed_files(out):
        yield f"{out} already holds a run, so another needs --resume, --overwrite or another --out"
    existing = next(folder for folder in (out, *out.absolute().parents) if os.path.exists(folder))
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        yield f"a run would be refused: it cannot write to {existing}"
    if shortage := disk_shortage(inputs, existing):
        yield shortage


def disk_shortage(inputs: Inputs, folder: Path) -> str | None:
    """Why the whole run's output would not fit in an existing folder, if so."""
    settings = inputs.settings
    members = method_of(settings.estimator).members(settings) + bool(settings.twin)
    cells = settings.grid.lon * settings.grid.lat * settings.grid.alt
    needed = (
        _field_bytes(settings) + _density_bytes(settings) + _CHECKPOINTS_BYTES * members * cells
    )
    needed += _ROW_BYTES * (settings.time.cycles + len(inputs.observations))
    if needed <= (free := shutil.disk_usage(folder).free):
        return None
    return (
        f"the output needs {needed / 1e9:,.1f} GB, and the disk has {free / 1e9:,.1f} free: raise "
        "output.fields_every_s and output.density_every_s, or choose another --out"
    )


def _satellites(inputs: Inputs) -> Iterator[str]:
    observations = inputs.observations
    for index, satellite in enumerate(inputs.settings.satellite):
        time_s = np.sort(observations.time_s[observations.satellite == index])
        span = f" from {stamp(time_s[0])} to {stamp(time_s[-1])}" if time_s.size else ""
        gap_min = np.diff(time_s).max(initial=0.0) / 60
        yield (
            f"{satellite.name} ({satellite.role}): {time_s.size:,} samples{span}, "
            f"longest gap {gap_min:.0f} min"
        )


def _density_bytes(settings: Settings) -> float:
    grid, output, length_s = settings.grid, settings.output, settings.time.cycles * CYCLE_S
    every_s = min(each or length_s for each in (output.density_every_s, output.fields_every_s))
    maps = grid.alt + len(TOP_FIELDS)
    return float(4 * (1 + np.ceil(length_s / every_s)) * maps * grid.lat * grid.lon)


def _field_bytes(settings: Settings) -> float:
    length_s = settings.time.cycles * CYCLE_S
    records = 1 + np.ceil(length_s / (settings.output.fields_every_s or length_s))
    cells = [
        np.prod([getattr(settings.grid, dim) for dim in VARIABLES[name].dims])
        for name in settings.output.field_names
    ]
    return float(4 * records * sum(cells))
