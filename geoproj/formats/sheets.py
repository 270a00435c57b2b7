"""Any table file as sheets of text cells, found by content rather than by name."""

import csv
import datetime
import io
import itertools
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from geoproj.core.arrays import Ints, Labels
from geoproj.core.errors import InputError, listed
from geoproj.core.source import Source
from geoproj.formats import estat_json
from geoproj.formats.csv import text_of_bytes
from geoproj.formats.files import MOST_BYTES, read_bytes, too_large
from geoproj.formats.geopackage import read_tables_with
from geoproj.formats.table import text_of
from geoproj.i18n.text import normal

MOST_CELLS = 50_000_000
_TEXT = (".csv", ".txt", ".tsv", ".xls", ".xlsx", ".json")


@dataclass(frozen=True, eq=False)
class Sheet:
    """``places`` (row, column) index the distinct ``texts``, of which the first is empty.

    ``name`` is what messages call it, and ``tab`` its name in a workbook.
    """

    name: str
    tab: str
    texts: Labels
    places: Ints
    separator: str = ","

    def row(self, number: int) -> list[str]:
        return self.texts[self.places[number]].tolist()


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.date) and pd.notna(cell):
        return f"{cell:%Y-%m-%d}"
    return normal(text_of(cell))


def _sheet(name: str, tab: str, rows: Iterable[Sequence[Any]], separator: str = ",") -> Sheet:
    """Each distinct cell is held once, so that a large table is never in memory as strings."""
    distinct: dict[Any, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    cells, widths, width = array("i"), array("i"), 0
    for row in rows:
        widths.append(len(row))
        width = max(width, len(row))
        _check_size(name, len(widths) * width)
        cells.extend(map(distinct.__getitem__, row))
    place, texts = pd.factorize(np.array(list(map(_text, distinct)), dtype=object))
    places = np.zeros((len(widths), width), dtype=place.dtype)
    places[np.arange(width) < np.array(widths)[:, None]] = place[cells]
    return Sheet(name, tab, texts, places, separator)


def _check_size(name: str, cells: int) -> None:
    if cells > MOST_CELLS:
        cause = f"it spans more than {MOST_CELLS:,} cells"
        raise InputError(name, cause, "Split it, or remove stray cells far from the table")


def _of_frame(name: str, frame: pd.DataFrame) -> Sheet:
    frame = frame.reset_index() if any(frame.index.names) else frame
    heads = [frame.columns.get_level_values(n).tolist() for n in range(frame.columns.nlevels)]
    cells = frame.map(lambda c: c if np.ndim(c) == 0 and not isinstance(c, dict) else str(c))
    return _sheet(name, "", [*heads, *cells.to_numpy(dtype=object).tolist()])


def read_sheets(source: Source) -> list[Sheet]:
    if source.suffix in (".gpkg", ".geojson"):
        layers = read_tables_with(source, ())
        names = ["population"] if "population" in layers else set(layers) - {"layer_styles"}
        return [
            replace(_of_frame(source.name, layers[n].frame.reset_index(drop=True)), tab=n)
            for n in sorted(names)
        ]
    if source.path is not None:
        return _of_bytes(source.name, read_bytes(source))
    if not isinstance(source.value, pd.DataFrame):
        cause = f"a {type(source.value).__name__} is not a table"
        raise InputError(source.name, cause, "Give a pandas DataFrame or the path of a file")
    return [_of_frame(source.name, pd.DataFrame(source.value))]


def _of_bytes(name: str, data: bytes, *, archived: bool = False) -> list[Sheet]:
    if data.startswith(b"PK\x03\x04"):
        return _of_zip(name, data, archived)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _of_workbook(name, data)
    if data.startswith(b"PAR1"):
        return [_of_frame(name, parquet_frame(name, data))]
    text = text_of_bytes(name, data)
    if text.lstrip().startswith("{"):
        return [_sheet(name, "", estat_json.rows(name, text))]
    lines = text[:200_000].splitlines()[:200]
    separator = max(",\t;|", key=lambda mark: _separated(lines, mark))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        return [_sheet(name, "", reader, separator)]
    except csv.Error:
        where = f"{name}, row {reader.line_num}"
        raise InputError(where, "a quotation mark is never closed", "Close or remove it") from None


def _separated(lines: Iterable[str], mark: str) -> tuple[int, int]:
    """Thousands commas outnumber tabs in a row of counts, but they are not in its headings."""
    counts = [line.count(mark) for line in lines if mark in line]
    return len(counts), sum(counts) * (mark != ",")


def parquet_frame(name: str, data: bytes) -> pd.DataFrame:
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        _check_size(name, file.metadata.num_rows * file.metadata.num_columns)
        return file.read().to_pandas()
    except (ArrowException, OSError):
        raise InputError(name, "it is not a whole Parquet file", "Write it again") from None


def _of_zip(name: str, data: bytes, archived: bool) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise too_large(name)
            names = [n for n in archive.namelist() if not n.startswith("__MACOSX")]
            if {"xl/workbook.xml", "content.xml"} & set(names):
                return _of_workbook(name, data)
            tables = [member for member in names if member.lower().endswith(_TEXT)]
            if len(tables) != 1 or archived:
                cause = f"the archive holds {listed(tables) or 'no table'}"
                raise InputError(name, cause, "Unpack it, and give the tables themselves")
            content = archive.read(tables[0])
    except InputError:
        raise
    except Exception:  # zipfile passes on whatever each compression's library raises
        cause = "the zip archive is damaged or has a password"
        raise InputError(name, cause, "Download or compress it again") from None
    return _of_bytes(name, content, archived=True)


def _of_workbook(name: str, data: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = {tab: book.get_sheet_by_name(tab) for tab in book.sheet_names}
        _check_size(name, sum((s.end[0] + 1) * (s.end[1] + 1) for s in tabs.values() if s.end))
        rows = {tab: sheet.to_python(skip_empty_area=False) for tab, sheet in tabs.items()}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of its Rust library is no Exception
        cause = f"it cannot be read as a workbook ({error})"
        raise InputError(name, cause, "Save it again as .xlsx or CSV, with no password") from None
    several = len(rows) > 1
    return [_sheet(name + f" (sheet {tab})" * several, tab, cells) for tab, cells in rows.items()]
