"""Delimited text, in the encodings and with the separators that spreadsheets save."""

import codecs
import csv
import gzip
import io
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple, TextIO

import pandas as pd

from geoproj import journal
from geoproj.errors import InputError, listed, quoted
from geoproj.io.files import read_bytes
from geoproj.source import Source

FORMATS = (".csv", ".csv.gz")
_SEPARATORS = ",\t;|"
HEADER_WITHIN = 30  # rows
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
    return text[1:] if re.match(r"'[=+\-@0-9]", text) else text


def decoded(source: Source) -> str:
    """A text file's content, from UTF-8, UTF-16 or CP932 (Shift JIS)."""
    return text_of_bytes(source.name, read_bytes(source))


def text_of_bytes(name: str, data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and (b"\0" in data or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))):
        cause = "this is not a text table (it may be a workbook, an archive or a database)"
        raise InputError(name, cause, "Save it as CSV UTF-8")
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp932"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp932":
            journal.note(f"{name} is not UTF-8, and is read as CP932 (Shift JIS).")
        return text
    cause = "the text is not UTF-8, UTF-16 or CP932 (Shift JIS)"
    raise InputError(name, cause, "Save it as CSV UTF-8")


def read_cells(source: Source, required: Collection[str]) -> Cells:
    """The table under the first row that names every ``required`` column."""
    text = io.StringIO(decoded(source), newline=None).read()
    above, separator = _find_header(source, text, required)
    try:
        frame = pd.read_csv(
            io.BytesIO(text.split("\n", above)[-1].encode()),
            sep=separator,
            header=None,  # so that a row longer than the header is an error, not an index
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        raise _malformed(source, str(error), above) from None
    frame.index += above + 1
    return Cells([str(name) for name in frame.iloc[0]], frame.iloc[1:], separator)


def _find_header(source: Source, text: str, required: Collection[str]) -> tuple[int, str]:
    lines = text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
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


def write_stream(frame: pd.DataFrame, stream: TextIO) -> None:
    safe = frame.copy(deep=False)
    for name, column in frame.select_dtypes(exclude=["number", "bool"]).items():
        changed = {v: text for v in column.dropna().unique() if (text := _as_text(v)) is not v}
        if changed:
            safe[name] = column.astype(object).replace(changed)
    safe.rename(columns=_as_text).to_csv(stream, index=False, lineterminator="\n")


def write_csv(frame: pd.DataFrame, path: Path, *, for_excel: bool = False) -> None:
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
            write_stream(frame, stream)
