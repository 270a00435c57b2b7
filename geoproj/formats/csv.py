"""Delimited text, in the encodings and with the separators that spreadsheets save."""

import codecs
import csv
import gzip
import io
import re
import unicodedata
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple, TextIO

import pandas as pd
from pandas.api.types import union_categoricals

from geoproj.core import journal
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.source import Source
from geoproj.formats.files import read_bytes
from geoproj.formats.long_table import Rows, frames_of

FORMATS = (".csv", ".csv.gz")
_SEPARATORS = ",\t;|"
HEADER_WITHIN = 30  # rows
BYTES_AT_ONCE = 1 << 22  # the parser needs ten times as much
_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?")


class Cells(NamedTuple):
    """Text cells as categories, indexed by row number, under the ``header`` as written."""

    header: list[str]
    frame: pd.DataFrame
    separator: str


def column_key(name: object) -> str:
    """A column's name without the case, width and spaces that people vary."""
    return re.sub(r"\s+", "_", unicodedata.normalize("NFKC", str(name)).strip().lower())


def unescaped(text: str) -> str:
    """Without the apostrophe that marks a formula or a code as text in a spreadsheet."""
    return text[1:] if text[:1] == "'" and re.match(r"'[=+\-@0-9]", text) else text


def decoded(source: Source) -> str:
    """A text file's content, from UTF-8, UTF-16 or CP932 (Shift JIS)."""
    return text_of_bytes(source.name, read_bytes(source))


def text_of_bytes(name: str, data: bytes) -> str:
    return data.decode(_encoding(name, data))


def _encoding(name: str, data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and (b"\0" in data or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))):
        cause = "this is not a text table (it may be a workbook, an archive or a database)"
        raise InputError(name, cause, "Save it as CSV UTF-8")
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp932"):
        try:
            with io.TextIOWrapper(io.BytesIO(data), encoding, newline="") as text:
                while text.read(1 << 16):
                    pass
        except UnicodeError:
            continue
        if encoding == "cp932":
            journal.note(f"{name} is not UTF-8, and is read as CP932 (Shift JIS).")
        return encoding
    cause = "the text is not UTF-8, UTF-16 or CP932 (Shift JIS)"
    raise InputError(name, cause, "Save it as CSV UTF-8")


def read_cells(source: Source, required: Collection[str]) -> Cells:
    """The table under the first row that names every ``required`` column, read in runs."""
    data = read_bytes(source)
    text = io.TextIOWrapper(io.BytesIO(data), _encoding(source.name, data))
    lines = [text.readline() for _ in range(HEADER_WITHIN)]
    above, separator = _find_header(source, lines, required)
    header, run = lines[above], "".join(lines[above + 1 :])
    if header.count('"') % 2:  # it may have further lines, so it cannot head each run
        run += text.read()
    parts: list[pd.DataFrame] = []
    while (more := text.read(max(BYTES_AT_ONCE, len(run))) + text.readline()) or run or not parts:
        run += more
        try:
            part = _parsed(header + run, separator)
        except pd.errors.ParserError as error:
            if more and "EOF inside string" in str(error):  # a cell of several lines goes on
                continue
            raise _malformed(source, str(error), above + sum(map(len, parts))) from None
        parts.append(part.iloc[1:])
        run = ""
    frame = pd.DataFrame({n: union_categoricals([part[n] for part in parts]) for n in parts[0]})
    frame.index += above + 2
    return Cells([str(name) for name in part.iloc[0]], frame, separator)


def _parsed(text: str, separator: str) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(text.encode()),
        sep=separator,
        header=None,  # so that a row longer than the header is an error, not an index
        dtype="category",
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,  # or a long row at the start of one of its chunks is cut short
    )


def _find_header(source: Source, lines: list[str], required: Collection[str]) -> tuple[int, str]:
    best: list[str] = []
    for number, line in enumerate(lines):
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))
            keys = [column_key(cell) for cell in cells if cell.strip()]
            if set(required) <= set(keys):
                return number, separator
            best = max(best, keys, key=lambda row: (len(set(required) & set(row)), len(row)))
    raise missing_columns(source.name, required, best)


class MissingColumnsError(InputError):
    absent: Collection[str] = ()


def missing_columns(where: str, required: Collection[str], found: Collection[str]) -> InputError:
    fix = f"The table needs a header row with {', '.join(required)}"
    if not found:
        return InputError(where, "it is empty", fix)
    absent = [name for name in required if name not in found]
    cause = f"it has no column {', '.join(absent)} (found {listed(map(quoted, found))})"
    error = MissingColumnsError(where, cause, fix)
    error.absent = absent
    return error


def _malformed(source: Source, message: str, above: int) -> InputError:
    if long := re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", message):
        return InputError(
            f"{source.name}, row {int(long[2]) + above}",
            f"it has {long[3]} cells and the header {long[1]}",
            "Remove thousands separators, or put quotes round a value that holds the separator",
        )
    start = re.search(r"starting at row (\d+)", message)
    where = f"{source.name}, row {int(start[1]) + above + 1}" if start else source.name
    return InputError(where, "a quotation mark is never closed", "Close or remove it")


def _as_text(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    risky = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if risky else value


def _write(frame: pd.DataFrame, stream: TextIO, *, header: bool) -> None:
    safe = frame.copy(deep=False)
    for name, column in frame.select_dtypes(exclude=["number", "bool"]).items():
        changed = {v: text for v in column.dropna().unique() if (text := _as_text(v)) is not v}
        if changed:
            safe[name] = column.astype(object).replace(changed)
    safe.rename(columns=_as_text).to_csv(stream, header=header, index=False, lineterminator="\n")


def write_csv(rows: Rows, path: Path, *, for_excel: bool = False) -> None:
    write_frames(frames_of(rows), path, for_excel=for_excel)


def write_frames(frames: Iterable[pd.DataFrame], path: Path, *, for_excel: bool = False) -> None:
    """UTF-8, gzipped if the name says so. Numbers keep every digit.

    Excel knows UTF-8 only by a byte-order mark, which other programs may take for text.
    """
    with path.open("wb") as file:
        zipped = path.suffix.lower() == ".gz"
        binary = (
            gzip.GzipFile(fileobj=file, mode="wb", compresslevel=6, mtime=0) if zipped else file
        )
        encoding = "utf-8-sig" if for_excel else "utf-8"
        with io.TextIOWrapper(binary, encoding=encoding, newline="") as stream:
            for number, frame in enumerate(frames):
                _write(frame, stream, header=not number)
