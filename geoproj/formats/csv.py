"""Delimited text, in and out."""

import csv
import gzip
import io
import re
from collections.abc import Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple, TextIO

import pandas as pd
from pandas.api.types import union_categoricals

from geoproj.core.errors import InputError, at_row
from geoproj.formats.files import Writer
from geoproj.formats.long_table import Rows, frames_of
from geoproj.i18n import Words, _

_encoding = ContextVar("encoding", default="utf-8")
FORMATS = (".csv", ".csv.gz")
_SEPARATORS = ",\t;|"
BYTES_AT_ONCE = 1 << 22  # the parser needs ten times as much
_SAMPLE_LINES, _MOST_COLUMNS = 100, 16_384
MOST_CELLS = 50_000_000
_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?")


class Delimited(NamedTuple):
    """Every row as text in categories, numbered from 1 and filled out with empty cells.

    ``lengths`` has the number of cells in the first rows, and in any row longer than all before.
    """

    cells: pd.DataFrame
    separator: str
    lengths: dict[int, int]


def check_size(name: Words, cells: int) -> None:
    if cells > MOST_CELLS:
        cause = _("it spans more than {most_cells:,} cells", MOST_CELLS)
        raise InputError(name, cause, _("Split it, or remove stray cells far from the table"))


def _separator(sample: str) -> str:
    if len(marks := [mark for mark in _SEPARATORS if mark in sample]) < 2:
        return marks[0] if marks else ","
    from clevercsv import Detector  # slow to import

    dialect = Detector().detect(sample, delimiters=marks)
    return (dialect and dialect.delimiter) or marks[0]


def read_delimited(name: Words, text: TextIO) -> Delimited:
    """Parse delimited text in chunks, so that a large table is never in memory as strings."""
    run = "".join(text.readline(1 << 15) for _line in range(_SAMPLE_LINES))
    if "\0" in run:
        cause = _("this is not a table in a format that is read")
        raise InputError(name, cause, _("Save it as CSV"))
    separator = _separator(run[: 1 << 15])
    top = csv.reader(io.StringIO(run[:100_000]), delimiter=separator, skipinitialspace=True)
    lengths = dict(enumerate(map(len, top), start=1))
    parts: list[pd.DataFrame] = []
    rows = characters = 0
    while (more := text.read(max(BYTES_AT_ONCE, len(run))) + text.readline()) or run or not parts:
        run, width = run + more, max([1, *lengths.values()])
        check_size(name, (rows + run.count("\n")) * width - characters - len(run))  # padding only
        if width > _MOST_COLUMNS:
            cause = _("it has over {most_columns:,} columns", _MOST_COLUMNS)
            raise InputError(name, cause, _("Split it"))
        try:
            parts.append(_parsed(run, separator, width))
            rows, characters, run = rows + len(parts[-1]), characters + len(run), ""
        except pd.errors.ParserError as error:
            if longer := re.search(r"in line (\d+), saw (\d+)", str(error)):
                lengths[rows + int(longer[1]) - 1] = int(longer[2])
            elif not more:  # or else a cell of several lines goes on in the next run
                start = re.search(r"starting at row (\d+)", str(error))
                where = at_row(name, rows + int(start[1])) if start else name
                cause = _("a quotation mark is never closed")
                raise InputError(where, cause, _("Close or remove it")) from None

    def column(part: pd.DataFrame, place: int) -> pd.Series:
        return part[place] if place in part else pd.Series("", part.index, "category")

    columns = {n: union_categoricals([column(part, n) for part in parts]) for n in parts[-1]}
    return Delimited(pd.DataFrame(columns, pd.RangeIndex(1, rows + 1)), separator, lengths)


def _parsed(text: str, separator: str, width: int) -> pd.DataFrame:
    """Parse one chunk. A dummy first row of ``width`` cells sets how long a row may be."""
    return pd.read_csv(
        io.BytesIO(f'""{separator * (width - 1)}\n{text}'.encode()),
        sep=separator,
        header=None,
        dtype="category",
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,  # or a long row at the start of one of its chunks is cut short
    ).iloc[1:]


def _as_text(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    risky = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if risky else value


def _write(frame: pd.DataFrame, stream: io.TextIOWrapper, *, header: bool) -> None:
    safe = frame.copy(deep=False)
    plain = frame.shape[1] > 1 and all(t.kind == "i" or t == "category" for t in frame.dtypes)
    for name, column in frame.select_dtypes(exclude=["number", "bool"]).items():
        texts = column.dropna().unique()
        changed = {v: text for v in texts if (text := _as_text(v)) is not v}
        if changed:
            safe[name] = column.astype(object).replace(changed)
        plain = plain and not changed and not any(re.search('[,"\r\n]', str(t)) for t in texts)
    written = safe.head(0) if plain else safe
    written.rename(columns=_as_text).to_csv(stream, header=header, index=False, lineterminator="\n")
    if plain:  # Arrow is ten times as fast, but has its own spelling of floats and quotes
        import pyarrow.csv

        stream.flush()
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(
            pyarrow.Table.from_pandas(safe, preserve_index=False), stream.buffer, options
        )


def for_excel(write: Writer, wanted: bool = True) -> Writer:
    """The same writer, with a byte-order mark on its CSV if that is ``wanted``.

    Excel knows UTF-8 only by that mark, which other programs may take for text.
    """

    def marked(path: Path) -> None:
        token = _encoding.set("utf-8-sig")
        try:
            write(path)
        finally:
            _encoding.reset(token)

    return marked if wanted else write


def write_csv(rows: Rows, path: Path) -> None:
    write_frames(frames_of(rows), path)


def write_frames(frames: Iterable[pd.DataFrame], path: Path) -> None:
    """UTF-8, gzipped if the name says so. Numbers keep every digit."""
    with path.open("wb") as file:
        zipped = path.suffix.lower() == ".gz"
        binary = (
            gzip.GzipFile(fileobj=file, mode="wb", compresslevel=6, mtime=0) if zipped else file
        )
        with io.TextIOWrapper(binary, encoding=_encoding.get(), newline="") as stream:
            for number, frame in enumerate(frames):
                _write(frame, stream, header=not number)
