"""A table from a file or a data frame, whose columns are read with errors that name the row."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Floats, Ints, Labels
from geoproj.core.errors import InputError, counted, listed, quoted
from geoproj.core.source import Source
from geoproj.formats import csv, excel, geopackage

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+),[0-9]+([eE][+-]?[0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MISSING = ("", "na", "nan", "n/a", "#n/a", "null", "none")


def text_of(value: object) -> str:
    """A cell as trimmed text: empty if it is missing, and ``12`` for the number 12.0."""
    if isinstance(value, str):
        return csv.unescaped(value.strip())
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


@dataclass(frozen=True, eq=False)
class Table:
    """Cells under normalised column names. The index is what messages call each row."""

    name: str
    frame: pd.DataFrame
    headings: Mapping[str, Any]
    separator: str = ","

    def __len__(self) -> int:
        return len(self.frame)

    def __contains__(self, column: str) -> bool:
        return column in self.frame.columns

    def rows(self, keep: Flags) -> "Table":
        return self if keep.all() else replace(self, frame=self.frame[keep])

    def row_name(self, position: int) -> str:
        return f"row {self.frame.index[position]}"

    def error(self, position: int, cause: str, fix: str) -> InputError:
        """An error at one row, with that row's code where the table has one."""
        where = f"{self.name}, {self.row_name(position)}"
        if "code" in self and (code := text_of(self.frame["code"].iloc[position])):
            where += f" (code {code if code.isalnum() and len(code) < 20 else quoted(code)})"
        return InputError(where, cause, fix)

    def refuse(self, bad: Flags, column: str, problem: str, fix: str) -> None:
        """Raise for the first ``bad`` row, if there is one."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            text = text_of(self.frame[column].iloc[first])
            cause = f"{column} {quoted(text)} {problem}" if text else f"{column} is empty"
            more = f" (as in {counted(others, 'other row')})" if others else ""
            raise self.error(first, cause + more, fix)

    def distinct(self, column: str) -> tuple[list[str], Ints]:
        """A column's distinct cells as text, and each row's place among them."""
        try:
            index, values = pd.factorize(self.frame[column], use_na_sentinel=False)
        except TypeError:
            nested = [not isinstance(cell, Hashable) for cell in self.frame[column]]
            where = f"{self.name}, {self.row_name(int(np.argmax(nested)))}"
            cause = f"{column} is a list or an object"
            raise InputError(where, cause, "Give it one text or number") from None
        return [text_of(value) for value in values.tolist()], index

    def parsed(self, column: str, parse: Callable[[str], Any], problem: str, fix: str) -> Column:
        """Each cell through ``parse``, which returns None for what it cannot read."""
        texts, index = self.distinct(column)
        values = [parse(unicodedata.normalize("NFKC", text).lower()) for text in texts]
        self.refuse(np.array([v is None for v in values], dtype=bool)[index], column, problem, fix)
        return np.array(values)[index]

    def texts(self, column: str) -> Labels:
        texts, index = self.distinct(column)
        return np.array(texts, dtype=object)[index]

    def integers(self, column: str, low: int, high: int, fix: str) -> Ints:
        def parse(text: str) -> int | None:
            text = re.sub(r",0{1,2}$", "", text.replace("−", "-"))
            number = float(text) if _PLAIN.fullmatch(text) else math.nan
            return int(number) if low <= number <= high and number.is_integer() else None

        problem = f"is not a whole number from {low} to {high}"
        return self.parsed(column, parse, problem, fix).astype(np.intp)

    def numbers(self, column: str, *, missing: bool = False, dash_is_zero: bool = False) -> Floats:
        """Finite numbers; NaN for an empty cell if ``missing`` allows it."""
        fix = "Write a number" + (", or leave the cell empty" if missing else "")
        if dash_is_zero:
            fix += " (0 for nobody; a suppressed count such as X or *** needs an estimate)"
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            bad = np.isinf(values) if missing else ~np.isfinite(values)
            self.refuse(bad, column, "is not a finite number", fix)
            return values
        decimal_comma = self.separator != "," and self._has_decimal_commas(column)
        dashes = False

        def parse(text: str) -> float | None:
            nonlocal dashes
            if text.isascii() and text.isdigit() and len(text) < 20:  # nearly all are
                return float(text)
            text = text.replace("−", "-")
            if decimal_comma:
                if _DECIMAL_COMMA.fullmatch(text) or _EITHER_WAY.fullmatch(text):
                    text = text.replace(".", "").replace(",", ".")
                elif "." in text:
                    return None
            elif "," in text and _THOUSANDS.fullmatch(text):
                text = text.replace(",", "")
            if _PLAIN.fullmatch(text):
                return float(text) if math.isfinite(float(text)) else None
            if dash_is_zero and text == "-":
                dashes = True
                return 0.0
            return math.nan if missing and text in _MISSING else None

        values = self.parsed(column, parse, "is not a number", fix).astype(float)
        if dash_is_zero and not decimal_comma and values.max(initial=0) < 1000:
            self._refuse_thousands_points(column)
        if dashes:
            journal.note(f"{self.name}: '-' in the column {column} is read as zero.")
        return values

    def counts(self, column: str, *, missing: bool = False, dash_is_zero: bool = False) -> Floats:
        """As :meth:`numbers`, of people: none may be negative."""
        values = self.numbers(column, missing=missing, dash_is_zero=dash_is_zero)
        self.refuse(values < 0, column, "is negative", "A count must be 0 or more")
        return values

    def _refuse_thousands_points(self, column: str) -> None:
        """Counts such as ``40.270`` beside ``950``: no program writes decimals like that."""
        texts, index = self.distinct(column)
        pointed = np.array(["." in text for text in texts], dtype=bool)
        marked = [text for text in texts if "." in text]
        grouped = all(map(_EITHER_WAY.fullmatch, marked)) and any(t.endswith("0") for t in marked)
        if grouped and not pointed.all():
            fix = "Save the numbers without thousands separators"
            self.refuse(pointed[index], column, "seems to have a point for thousands", fix)

    def _has_decimal_commas(self, column: str) -> bool:
        """Whether the comma marks decimals. A semicolon file that does not show it is refused."""
        texts, index = self.distinct(column)
        marked = [text for text in texts if "," in text or "." in text]
        telling = [text for text in marked if not _EITHER_WAY.fullmatch(text)]
        if marked and not telling and self.separator == ";":
            self.refuse(
                np.isin(np.array(texts, dtype=object), marked)[index],
                column,
                "could have a decimal mark or a thousands separator",
                "Save the numbers without thousands separators, or the file with commas",
            )
        return any(_DECIMAL_COMMA.fullmatch(text) for text in telling)


def read_table(
    source: Source,
    required: Collection[str],
    *,
    allow_empty: bool = False,
    sheet: str | None = None,
) -> Table:
    """A file or data frame that has the ``required`` columns. Blank rows are dropped."""
    if source.path is not None:
        name, cells = _read_file(source, required, sheet)
        table = table_of(name, *cells)
    elif isinstance(source.value, pd.DataFrame):
        frame = source.value
        levels = [name for name in frame.index.names if name is not None and name not in frame]
        frame = frame.reset_index(level=levels) if levels else frame
        table = table_of(source.name, list(frame.columns), frame)
    else:
        cause = f"a {type(source.value).__name__} is not a table"
        raise InputError(source.name, cause, "Give a pandas DataFrame or the path of a CSV file")
    require_columns(table, required)
    blank = np.ones(len(table), dtype=bool)
    for column in [*required, *table.headings]:
        if blank.any():
            blank[blank] = table.rows(blank).texts(column) == ""
    table = table.rows(~blank)
    if not len(table) and not allow_empty:
        raise InputError(source.name, "it has a header and no rows", "Add the data")
    return table


def require_columns(table: Table, required: Collection[str]) -> None:
    if not all(column in table for column in required):
        raise csv.missing_columns(table.name, required, list(table.headings))


def _read_file(
    source: Source, required: Collection[str], sheet: str | None
) -> tuple[str, csv.Cells]:
    """From a workbook, GeoPackage or GeoJSON, the one sheet or layer that has the columns."""
    if source.suffix in excel.FORMATS:
        part, found = "sheet", excel.read_sheets(source, required, sheet)
    elif source.suffix in (".gpkg", ".geojson"):
        part, found = "layer", geopackage.read_tables_with(source, required)
    else:
        return source.name, csv.read_cells(source, required)
    names = [name for name in found if name in required] or list(found)
    if not names:
        fix = f"Give it a header row with {', '.join(required)}"
        lacking = f"no {part} has" if sheet is None else f"the sheet {sheet} lacks some of"
        raise csv.MissingColumnsError(source.name, f"{lacking} the columns that are needed", fix)
    if len(names) > 1:
        cause = f"the {part}s {listed(map(quoted, names))} could each be meant"
        raise InputError(source.name, cause, "Keep one of them, or save it as CSV")
    return f"{source.name} ({part} {names[0]})", found[names[0]]


def table_of(name: str, header: Sequence[Any], frame: pd.DataFrame, separator: str = ",") -> Table:
    """Name the columns by their keys. Columns without a heading, such as row numbers, go."""
    places: dict[str, int] = {}
    for place, heading in enumerate(header):
        key = csv.column_key(heading)
        if key in places:
            cause = f"two columns are called {quoted(key)}"
            raise InputError(name, cause, "Remove or rename one of them")
        if key:
            places[key] = place
    named = pd.DataFrame(frame).iloc[:, list(places.values())].set_axis(list(places), axis=1)
    return Table(name, named, {key: header[place] for key, place in places.items()}, separator)
