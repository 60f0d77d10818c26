"""CCSDS orbit mean-elements messages for SGP4, as CSV, JSON, XML or KVN."""

import json
import re

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import times
from rcaise_gitm.inputs.document import Document
from rcaise_gitm.inputs.formats import ccsds
from rcaise_gitm.inputs.records import ElementRows
from rcaise_gitm.inputs.table import Table, separator_of, split

_ORBIT = ("MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER")
_NEEDED = ("EPOCH", "NORAD_CAT_ID", *_ORBIT, "MEAN_ANOMALY", "BSTAR")
COLUMNS = "; ".join(_NEEDED)
# What each of these must be, where it is given.
_ASSUMED = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"),
    "EPHEMERIS_TYPE": ("0", "2", "SGP4"),
}
_KEY = re.compile("ARG_OF_PERICENTER", re.IGNORECASE)
_Record = tuple[int, dict[str, str]]  # its first line, or -1


def recognises(document: Document) -> bool:
    text = (document.json or document.xml)[:20_000]
    return bool(_KEY.search(text)) or document.find(f"(?!#).*{_KEY.pattern}") is not None


def read(document: Document) -> ElementRows:
    header = document.find(f"(?!#)[^=]*{_KEY.pattern}[^=]*$")
    if document.json:
        records = _from_json(document)
    else:
        records = _from_pairs(document) if header is None else _from_table(document, header)
    if not records:
        raise InputError(f"{document.name} has no element set")
    place = Document(document.name)
    lines = [index for index, _ in records]

    def error(row: int, cause: str) -> InputError:
        return ccsds.error_at(place, lines[row], row, cause)

    for row, (_, record) in enumerate(records):
        for key, allowed in _ASSUMED.items():
            if (record.get(key) or allowed[0]).upper() not in allowed:
                raise error(row, f"{key} is {record[key][:40]!r}, and only {allowed[0]} is read")
        if missing := [key for key in _NEEDED if not record.get(key)]:
            raise error(row, f"the element set has no {', '.join(missing)}")
    table = Table(
        error, {n: [each[key] for _, each in records] for n, key in enumerate(_NEEDED, 1)}
    )
    number, *elements = (table.numbers(column) for column in range(2, len(_NEEDED) + 1))
    table.require((number % 1 == 0) & (number >= 0) & (number < 1e9), "NORAD_CAT_ID is not one")
    epoch_s = times.from_text(table, 1)
    table.require(times.in_space_age(epoch_s), times.NOT_A_DATE)
    return ElementRows(error, number.astype(int), epoch_s, np.column_stack(elements))


def _from_json(document: Document) -> list[_Record]:
    try:
        content = json.loads(document.json)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{document.name} is not valid JSON: {error}") from None
    listed = content if isinstance(content, list) else [content]
    if not all(isinstance(each, dict) for each in listed):
        raise InputError(f"{document.name} is not a list of element sets")
    return [
        (-1, {key.upper(): str(value).strip() for key, value in each.items() if value is not None})
        for each in listed
    ]


def _from_table(document: Document, header: int) -> list[_Record]:
    separator = separator_of(document.lines[header])
    titles = [title.strip().upper() for title in split(document.lines[header], separator)]
    records = []
    for index, line in enumerate(document.lines[header:], header):
        if line and line != document.lines[header] and not line.startswith("#"):
            cells = [cell.strip() for cell in split(line, separator)]
            if any(cells[len(titles) :]):
                raise document.error(index, f"expected {len(titles)} columns, not {len(cells)}")
            records.append((index, dict(zip(titles, cells, strict=False))))
    return records


def _from_pairs(document: Document) -> list[_Record]:
    """A keyword that comes again begins the next set."""
    records: list[_Record] = []
    for index, key, value in ccsds.pairs(document):
        if key in _NEEDED or key in _ASSUMED:
            if not records or key in records[-1][1]:
                records.append((index, {}))
            records[-1][1][key] = value
    return records
