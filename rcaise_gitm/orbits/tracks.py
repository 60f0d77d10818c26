"""A satellite's track, from files of positions or by propagating its element sets."""

from collections.abc import Sequence
from pathlib import Path

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, Track
from rcaise_gitm.inputs.formats import read_track_rows
from rcaise_gitm.inputs.records import ElementRows, Remarks, TrackRows
from rcaise_gitm.inputs.tables.titles import Vocabulary
from rcaise_gitm.inputs.track import joined_track
from rcaise_gitm.orbits import propagation
from rcaise_gitm.orbits.elements import History, histories


def read_track(
    paths: Sequence[Path],
    hints: Hints | None = None,
    span_s: tuple[float, float] | None = None,
    *,
    loose: bool = False,
    others: Vocabulary | None = None,
) -> Track:
    """One satellite's files, in any order. Rows may be unsorted or repeated.

    Element sets are propagated through `span_s`. `loose` takes any points, and not only a
    satellite's: several at one time, and from the ground to 10,000 km. `others` names further
    columns to read from a table that has them.
    """
    found, objects, remarks = read_objects(paths, hints, others)
    if objects:
        history = propagation.chosen(objects, hints.select if hints else None, Path(paths[0]).name)
        found = [("", propagation.flown(history, span_s))]
    return joined_track(found, remarks, bool(hints and "lon" in hints.units), loose)


def read_objects(
    paths: Sequence[Path], hints: Hints | None, others: Vocabulary | None = None
) -> tuple[list[tuple[str, TrackRows]], list[History], Remarks]:
    """Each file's name and rows, or else each object's element sets."""
    if not paths:
        raise InputError("a satellite needs at least one file")
    found, sets, remarks = [], [], Remarks()
    for name, rows in read_track_rows(paths, hints, others):
        if isinstance(rows, ElementRows):
            sets.append(rows)
            remarks.add(name, rows.account, rows.notes)
        else:
            found.append((name, rows))
    if found and sets:
        raise InputError("a satellite's files mix element sets with positions: list it twice")
    return found, histories(sets) if sets else [], remarks
