"""Checkpoints: whole-globe arrays in named groups, in an HDF5 file that is replaced in one step."""

import io
import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from rcaise_gitm.compatibility.migrations import migrated_record
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.version import __version__

FORMAT_VERSION = 1
LATEST = "checkpoint.h5"
PREVIOUS = "checkpoint.previous.h5"

State = dict[str, np.ndarray]


@dataclass
class Checkpoint:
    """`record` is plain JSON data about the run. Each group is one part's `get_state()`."""

    time_s: float
    record: dict[str, Any]
    groups: dict[str, State]


def write_checkpoint(folder: Path, checkpoint: Checkpoint) -> None:
    """Write the latest checkpoint, keeping the one before."""
    # Built in memory, because HDF5 does not survive a write that fails. The 1.10 format
    # checksums its own structure; the arrays get a checksum each.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["version"] = np.bytes_(__version__)
        file.attrs["time_s"] = checkpoint.time_s
        _put(file, "record", np.frombuffer(json.dumps(checkpoint.record).encode(), np.uint8))
        for name, state in checkpoint.groups.items():
            group = file.create_group(name)
            for key, values in state.items():
                _put(group, key, np.asarray(values))
    write_atomically(folder / LATEST, image.getbuffer(), keep_as=folder / PREVIOUS)


def read_checkpoint(folder: Path, log: Callable[[str], None]) -> tuple[Checkpoint, Path] | None:
    """The newest sound checkpoint and its file. None if the folder has no checkpoint at all."""
    paths = [folder / name for name in (LATEST, PREVIOUS) if (folder / name).exists()]
    for path in paths:
        try:
            return _read(path), path
        except InputError:
            raise
        except (OSError, KeyError, ValueError, RuntimeError, TypeError) as error:
            log(f"{path} is damaged: {error}")
    if paths:
        raise InputError(f"every checkpoint in {folder} is damaged: start again with --overwrite")
    return None


def _read(path: Path) -> Checkpoint:
    with h5py.File(path, "r", locking=False) as file:
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} is in a newer format: upgrade rcaise-gitm to resume it")
        groups = {name: _state(file[name]) for name in file if name != "record"}
        record = migrated_record(json.loads(_get(file["record"]).tobytes()))
        return Checkpoint(float(file.attrs["time_s"]), record, groups)


def _state(group: h5py.Group) -> State:
    names: list[str] = []
    group.visit(names.append)
    return {name: _get(group[name]) for name in names if isinstance(group[name], h5py.Dataset)}


def _put(group: h5py.Group, name: str, values: np.ndarray) -> None:
    group.create_dataset(name, data=values).attrs["crc32"] = zlib.crc32(values.tobytes())


def _get(dataset: h5py.Dataset) -> np.ndarray:
    values = dataset[...]
    if zlib.crc32(values.tobytes()) != dataset.attrs["crc32"]:
        raise ValueError(f"{dataset.name} fails its checksum")
    return values
