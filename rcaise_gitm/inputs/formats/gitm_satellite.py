"""The satellite file of GITM: free text, #START, then time, position and perhaps density.

With #COOR it is the SWMF's, whose position is x, y and z in Earth radii.
"""

from dataclasses import replace

from rcaise_gitm.inputs.document import Document
from rcaise_gitm.inputs.formats import track_table
from rcaise_gitm.inputs.formats.gitm_header import START, TIME_TITLES, Header
from rcaise_gitm.inputs.records import TrackRows
from rcaise_gitm.inputs.table import first_row
from rcaise_gitm.inputs.tables.text import untitled_sheet


def recognises(document: Document) -> bool:
    marker = document.find(START)
    # With 15 columns it is GITM's solar wind file.
    narrow = marker is not None and len(first_row(document, marker)[1]) < 13
    return narrow and not Header(document).has("VAR")


def read(document: Document) -> TrackRows:
    header = Header(document)
    cells = first_row(document, header.start)[1]
    titles = [*TIME_TITLES, "lon", "lat", "alt", *["density"] * (len(cells) > 10)]
    remarks = [f"frame: {line.split()[0]}" for _, line in header.values("COOR") if line]
    # No satellite is 80 Earth radii out and within the model, or under 80 km.
    if remarks and len(cells) > 9 and len(cells[9].lstrip("+-").split(".")[0].split(",")[0]) < 2:
        titles[7:10] = "xyz"
    sheet = untitled_sheet(document, header.start + 1, titles)
    rows = track_table.read_sheet(replace(sheet, remarks=[*remarks, *sheet.remarks]), document)
    notes = [note for note in rows.notes if not note.startswith("no column is named density")]
    return replace(rows, notes=notes + header.notes(["COOR"]))
