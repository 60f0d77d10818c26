"""One reader a format, chosen by a file's content.

Each module has `recognises(document)` and `read(document)`. One with a fixed layout says in
`COLUMNS` which of them it uses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.document import Document, open_documents
from rcaise_gitm.inputs.formats import (
    celestrak_csv,
    celestrak_text,
    driver_table,
    dtcfile,
    gfz,
    gfz_hpo,
    gfz_intervals,
    gfz_wdc,
    gitm_satellite,
    gitm_solar_wind,
    ngdc,
    noaa_power,
    oem,
    omm,
    omni_hourly,
    omni_minute,
    penticton,
    solfsmy,
    sp3,
    supermag,
    sutton,
    swpc_outlook,
    swpc_three_day,
    tle,
    track_table,
    tudelft,
)
from rcaise_gitm.inputs.hints import Hints, setting
from rcaise_gitm.inputs.records import DriverRows, ElementRows, TrackRows
from rcaise_gitm.inputs.tables.columns import check_hints
from rcaise_gitm.inputs.tables.text import first_data
from rcaise_gitm.inputs.tables.titles import DRIVERS, TRACK, Vocabulary
from rcaise_gitm.inputs.time_systems import CHOICES, is_known

# In order of recognition. Names come before shapes.
TRACK_FORMATS = {
    tle: "TLE",
    oem: "OEM",
    omm: "OMM",
    sp3: "SP3",
    gitm_satellite: "GITM satellite",
    sutton: "Sutton",
    track_table: "table of time, lon, lat and alt",
    tudelft: "TU Delft",
}
# In order of priority, where several files give one quantity.
DRIVER_FORMATS = {
    driver_table: "table of time and drivers",
    gfz_hpo: "GFZ Hp30 or Hp60",
    celestrak_csv: "CelesTrak CSV",
    celestrak_text: "CelesTrak text",
    gfz: "GFZ",
    gfz_intervals: "GFZ Kp_ap",
    gfz_wdc: "GFZ WDC",
    penticton: "Penticton",
    ngdc: "NGDC, as f107.txt",
    solfsmy: "JB2008 solar indices",
    dtcfile: "JB2008 storm index",
    gitm_solar_wind: "GITM solar wind",
    supermag: "SuperMAG",
    noaa_power: "NOAA hemispheric power",
    omni_minute: "OMNI one-minute",
    omni_hourly: "OMNI2 hourly",
    swpc_three_day: "SWPC three-day forecast",
    swpc_outlook: "SWPC 27-day outlook",
}
_NAMES = TRACK_FORMATS | DRIVER_FORMATS
# Archives have titles too, so a file of drivers is a plain table only if it is nothing else.
_ARCHIVES = [reader for reader in DRIVER_FORMATS if reader is not driver_table]
_ORBITS = (tle, oem, omm, sp3)
_AS_DRIVERS = [gitm_satellite, *_ORBITS, *_ARCHIVES, driver_table, sutton, track_table, tudelft]
_AS_TRACK = [gitm_satellite, gitm_solar_wind, *TRACK_FORMATS, *_ARCHIVES, driver_table]
_TAKE_HINTS = (gitm_satellite, track_table, driver_table)
_FIRST_COLUMNS = {
    "satellite track": {"time": 1, "lon": 2, "lat": 3, "alt": 4},
    "driver file": {"year": 1, "doy": 2, "hour": 3, "bz": 4},
}


def _read(
    paths: Sequence[Path], kind: str, hints: Hints, others: Vocabulary | None = None
) -> Iterator[tuple[ModuleType, str, list[Any]]]:
    """Each document's reader, name and rows."""
    order = _AS_TRACK if kind == "satellite track" else _AS_DRIVERS
    formats = {"satellite track": TRACK_FORMATS, "driver file": DRIVER_FORMATS}.get(kind, _NAMES)
    if hints.time_system and not is_known(hints.time_system):
        raise InputError(f"time_system = {hints.time_system!r} is not {CHOICES}")
    heeded = False
    for path in paths:
        for document in open_documents(Path(path), hints):
            document = replace(document, others=others or {})
            reader = next((reader for reader in order if reader.recognises(document)), None)
            if reader is None:
                raise _unknown(document, kind, formats)
            if reader not in formats:
                raise InputError(f"{document.name} is not a {kind}: it reads as {_NAMES[reader]}")
            heeded |= reader in _TAKE_HINTS or (reader in _ORBITS and hints.given() == ["select"])
            # Arithmetic on a missing or absurd number gives NaN, which is screened afterwards.
            with np.errstate(all="ignore"):
                rows = reader.read(document)
            fixed = f"{getattr(reader, 'COLUMNS', '')}; the others are unused"
            parts = rows if isinstance(rows, list) else [rows]
            said = [f"{_NAMES[reader]}: {part.account or fixed}" for part in parts]
            yield (
                reader,
                document.name,
                [replace(part, account=line) for part, line in zip(parts, said, strict=True)],
            )
    if hints.given() and not heeded:
        raise InputError(
            f"{hints.given()[0]} is for tables with named or numbered columns, and no {kind} here "
            "is one; remove it"
        )


def _unknown(document: Document, kind: str, formats: dict[ModuleType, str]) -> InputError:
    index, line = next(document.head(), (0, document.xml[:200].strip()))
    cause = f"{line[:60]!r} starts no known {kind} ({'; '.join(formats.values())})"
    if kind in _FIRST_COLUMNS and first_data(document) is not None:
        cause += (
            ", and names no columns that are known. To name them by number or title, add to the "
            f"settings a line such as {setting('columns', _FIRST_COLUMNS[kind])}"
        )
        if kind == "driver file":
            cause += (
                f", and {setting('stamp', 'start')} for averages. OMNIWeb's .lst needs neither if "
                "its .fmt is beside it"
            )
    return document.error(index, cause)


def read_track_rows(
    paths: Sequence[Path], hints: Hints | None = None, others: Vocabulary | None = None
) -> Iterator[tuple[str, TrackRows | ElementRows]]:
    """Each file's name, and its samples or element sets."""
    hints = hints or Hints()
    frames = ("geodetic", "geocentric", "ecef", "j2000", "teme")
    check_hints(hints, {**TRACK, **(others or {})}, frames)
    for _, name, (rows,) in _read(paths, "satellite track", hints, others):
        yield name, rows


def read_driver_rows(
    paths: Sequence[Path], hints: Hints | None = None
) -> Iterator[tuple[int, str, DriverRows]]:
    """Each file's priority (0 is first), name and quantities."""
    hints = hints or Hints()
    check_hints(hints, DRIVERS, ("gsm", "gse"))
    unused = dict(hints.columns)
    for reader, name, parts in _read(paths, "driver file", hints):
        for rows in parts:
            unused = {key: value for key, value in unused.items() if key not in rows.hints_used}
            yield list(DRIVER_FORMATS).index(reader), name, rows
    for meaning, column in unused.items():
        raise InputError(
            f"drivers.columns.{meaning} = {column!r} fits no file: a title must be in a table, and "
            "a number is for a table without known titles"
        )


def check_readable(path: Path) -> None:
    """Raise InputError unless the file parses in one of the formats."""
    for _ in _read([path], "format", Hints()):
        pass
