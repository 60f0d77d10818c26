"""Two-line element sets, with or without a line of the name, of any number of objects."""

import re
from itertools import pairwise

import numpy as np
from sgp4.alpha5 import from_alpha5
from sgp4.io import compute_checksum

from rcaise_gitm.inputs import times
from rcaise_gitm.inputs.document import Document
from rcaise_gitm.inputs.records import ElementRows
from rcaise_gitm.inputs.table import Table

COLUMNS = "catalogue number; epoch; mean elements; B*"
_NUMBER = r"([ \d]{4}\d|[A-HJ-NP-Z]\d{4})"
_FIRST = re.compile(
    rf"1 {_NUMBER}. .{{8}} (\d\d)([ \d]{{3}}\.\d{{8}}) .{{10}} .{{8}} "
    r"([-+ ])([ \d]{5})([-+ ]\d) ([ \d]) [ \d]{4}(\d?)",
    re.ASCII,
)
_ANGLE = r"([ \d]{3}\.\d{4})"
_SECOND = re.compile(
    rf"2 {_NUMBER} {_ANGLE} {_ANGLE} ([ \d]{{7}}) {_ANGLE} {_ANGLE} ([ \d]{{2}}\.\d{{8}})"
    r"[ \d]{5}(\d?)",
    re.ASCII,
)
_START = r"[12]\s+\w{1,5}[A-Z]?\s.{30}"


def recognises(document: Document) -> bool:
    return document.find(r"1\s+\w?\d{1,4}[UCS]\s.*\d\.\d{8}\s") is not None


def read(document: Document) -> ElementRows:
    lines = [(i, line.strip('\t ";,')) for i, line in enumerate(document.lines)]
    lines = [(index, line) for index, line in lines if re.match(_START, line, re.IGNORECASE)]
    found, places, damaged, cause = [], [], [], ""
    for (index, line), (_, following) in pairwise([*lines, (0, "")]):
        if line[0] == "1":
            try:
                found.append(_cells(line.upper(), following.upper()))
                places.append(index)
            except ValueError as error:
                damaged.append(index)
                cause = cause or str(error)
    if len(damaged) >= len(found):
        raise document.error(damaged[0] if damaged else 0, cause or "there is no element set")
    table = Table.of_lines(document, places, dict(enumerate(zip(*found, strict=True), 1)))
    number, year, day, *elements = (table.numbers(column) for column in table.cells)
    epoch_s = times.from_day_of_year(table, year + np.where(year < 57, 2000, 1900), np.floor(day))
    notes = (
        [f"left out {len(damaged)} damaged sets; line {damaged[0] + 1}: {cause}"] if cause else []
    )
    epoch_s = epoch_s + day % 1 * times.DAY_S
    return ElementRows(table.error, number.astype(int), epoch_s, np.column_stack(elements), notes)


def _cells(first_line: str, second_line: str) -> list[str]:
    """The number, the year, the day and `ELEMENTS`."""
    first, second = _FIRST.fullmatch(first_line), _SECOND.fullmatch(second_line)
    if not first or not second:
        raise ValueError("this is not two lines of 69 fixed columns; have blanks been lost?")
    number, year, day, sign, digits, power, theory, _ = first.groups()
    again, inclination, node, eccentricity, perigee, anomaly, motion, _ = second.groups()
    number, again = (text.replace(" ", "0") for text in (number, again))
    if number != again:
        raise ValueError("the two lines are of different objects")
    if theory == "4":
        raise ValueError("the set is for SGP4-XP, and only those for SGP4 are read")
    for match in (first, second):
        if match[match.re.groups] not in ("", str(compute_checksum(match.string))):
            raise ValueError("the checksum is wrong")
    bstar = f"{sign.strip()}.{digits.replace(' ', '0')}e{power.strip()}"
    elements = motion, f".{eccentricity.replace(' ', '0')}", inclination, node, perigee, anomaly
    return [str(from_alpha5(number)), year, day, *elements, bstar]
