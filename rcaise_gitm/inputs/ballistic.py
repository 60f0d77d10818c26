"""Ballistic coefficients, drag coefficient times area over mass, by catalogue number."""

import re
from pathlib import Path

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.document import open_documents
from rcaise_gitm.inputs.table import NUMERIC, Table, split_loosely

LEAST_M2_KG, MOST_M2_KG = 1e-5, 10.0
_MIX_UP = "this is drag coefficient times area over mass, and not its inverse"


def check_coefficient(value: float) -> float:
    """Raises `InputError` for one that no satellite has."""
    if not LEAST_M2_KG <= value <= MOST_M2_KG:
        raise InputError(
            f"a ballistic coefficient of {value:g} is outside {LEAST_M2_KG:g} to {MOST_M2_KG:g} "
            f"m²/kg; {_MIX_UP}"
        )
    return value


def read_coefficients(path: Path) -> dict[int, float]:
    """Rows of a catalogue number and m²/kg, under any titles and comments."""
    found: dict[int, float] = {}
    for document in open_documents(path):
        for index, line in enumerate(document.lines):
            line = line.partition("#")[0].strip('\t "')
            if not line or not (found or NUMERIC.match(line)):
                continue
            cells = split_loosely(line)
            if len(cells) != 2 or not re.fullmatch(r"[0-9]{1,9}", cells[0]):
                raise document.error(index, "expected a catalogue number and a coefficient")
            value = Table.of_lines(document, [index], {2: cells[1:]}).numbers(2).item()
            try:
                check_coefficient(value)
            except InputError as error:
                raise document.error(index, str(error)) from None
            if found.setdefault(int(cells[0]), value) != value:
                raise document.error(index, f"object {cells[0]} has another coefficient above")
    if not found:
        raise InputError(f"{path} has no row of a catalogue number and a ballistic coefficient")
    return found
