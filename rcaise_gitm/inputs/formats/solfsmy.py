"""Space Environment Technologies' SOLFSMY.TXT: JB2008's daily solar indices. 0 is missing.

F10 and S10 are as observed at the Earth, and M10 and Y10 as at 1 AU: only the first two show the
orbit's yearly swing.
"""

import numpy as np

from rcaise_gitm.inputs import indices, times
from rcaise_gitm.inputs.document import Document
from rcaise_gitm.inputs.records import DriverRows
from rcaise_gitm.inputs.table import Table, first_row, read_table

COLUMNS = "YYYY; DDD; F10; S10; M10; Y10"
_COLUMNS = {"f107": 4, "s10": 6, "m10": 8, "y10": 10}


def recognises(document: Document) -> bool:
    return document.find(r"#?\W*YYYY\W+DDD\W+JulianDay\W+F10\W+F81c\W+S10") is not None


def daily_columns(document: Document) -> tuple[Table, np.ndarray, dict[str, np.ndarray]]:
    """The table, each row's day, and each index with its 81-day mean, NAME_mean."""
    columns = _COLUMNS | {f"{name}_mean": column + 1 for name, column in _COLUMNS.items()}
    table = read_table(document, first_row(document)[0], [1, 2, *columns.values()], [11, 12])
    day_s = times.from_day_of_year(table, table.numbers(1), table.numbers(2))
    values = {name: table.numbers(column) for name, column in columns.items()}
    return table, day_s, {name: np.where(each == 0, np.nan, each) for name, each in values.items()}


def read(document: Document) -> list[DriverRows]:
    table, day_s, every = daily_columns(document)
    values = {name: every[name] for name in _COLUMNS}
    return [
        indices.daily_flux(table, day_s, values.pop("f107")),
        DriverRows(table.error, day_s + times.DAY_S / 2, times.DAY_S, values),
    ]
