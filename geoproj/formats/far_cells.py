"""Stray cells far outside a worksheet's table, such as a space in column XFD.

Calamine holds the whole rectangle around a sheet's cells, so one such cell would cost gigabytes.
"""

import io
import re
import zipfile
from itertools import pairwise

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from geoproj.core import journal
from geoproj.core.errors import listed
from geoproj.i18n import Words

_MOST_EMPTY_ROWS, _MOST_EMPTY_COLUMNS = 10_000, 100
_FILLED_CELL = re.compile(rb'(<(?:\w+:)?c\b[^>]*? r=")([A-Z]+[0-9]+)(?="[^>]*(?<!/)>)')
_UNPLACED_CELL = re.compile(rb'<(?:\w+:)?c\b(?![^>]* r=")')  # it lies after the one before


def with_far_cells_near(name: Words, data: bytes) -> bytes:
    """The .xlsx with every wide gap between its cells narrowed to one row or column."""
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        sheets = (part for part in book.namelist() if re.fullmatch(r"xl/worksheets/[^/]+", part))
        changed = {part: xml for part in sheets if (xml := _narrowed(name, book.read(part)))}
        if not changed:
            return data
        with zipfile.ZipFile(anew := io.BytesIO(), "w") as copy:
            for part in book.namelist():
                copy.writestr(part, changed.get(part) or book.read(part))
    return anew.getvalue()


def _narrowed(name: Words, xml: bytes) -> bytes | None:
    numbers = re.findall(rb'row r="([0-9]+)', xml)
    tall = bool(numbers) and int(numbers[-1]) > len(numbers) + _MOST_EMPTY_ROWS
    if not (tall or re.search(rb' r="[A-Z]{3}', xml)) or _UNPLACED_CELL.search(xml):
        return None
    places = {cell[2]: xl_cell_to_rowcol(cell[2].decode()) for cell in _FILLED_CELL.finditer(xml)}
    rows = _closed_up({row for row, __ in places.values()}, _MOST_EMPTY_ROWS)
    columns = _closed_up({column for __, column in places.values()}, _MOST_EMPTY_COLUMNS)
    moved = {
        cell: xl_rowcol_to_cell(rows[row], columns[column]).encode()
        for cell, (row, column) in places.items()
        if (rows[row], columns[column]) != (row, column)
    }
    if not moved:
        return None
    journal.note(
        "{name}: cells far from the rest ({cells}) are read as if next to them. Delete any strays.",
        name,
        listed(map(bytes.decode, moved), 3),
    )
    return _FILLED_CELL.sub(lambda cell: cell[1] + (moved.get(cell[2]) or cell[2]), xml)


def _closed_up(used: set[int], widest: int) -> dict[int, int]:
    """The new number of each ``used`` row or column."""
    numbers = {-1: -1}
    for before, this in pairwise([-1, *sorted(used)]):
        numbers[this] = numbers[before] + (this - before if this - before <= widest else 2)
    return numbers
