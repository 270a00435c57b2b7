"""A sheet read as a table under one row of headings, with errors that name the row."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Floats, Ints, Labels
from geoproj.core.errors import InputError, at_row, counted, listed, quoted, with_code
from geoproj.core.source import Source
from geoproj.formats.cells import COMMA, POINT, column_key, number_in, reads_either_way, text_of
from geoproj.formats.sheets import Sheet, load_sheets
from geoproj.i18n import Message, Words, _

HEADER_WITHIN = 30  # rows
_MISSING = ("", "na", "nan", "n/a", "#n/a", "null", "none")


@dataclass(frozen=True, eq=False)
class Table:
    """Cells under normalised column names. The index is what messages call each row.

    Messages call a column by its name, or by its entry in ``titles``.
    """

    name: Words
    frame: pd.DataFrame
    headings: Mapping[str, Any]
    separator: str = ","
    titles: Mapping[str, Words] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.frame)

    def __contains__(self, column: str) -> bool:
        return column in self.frame.columns

    def rows(self, keep: Flags) -> "Table":
        return self if keep.all() else replace(self, frame=self.frame[keep])

    def row_name(self, position: int) -> Message:
        return _("row {row}", self.frame.index[position])

    def error(self, position: int, cause: Message, fix: Message) -> InputError:
        """An error at one row, with that row's code where the table has one."""
        where = at_row(self.name, self.frame.index[position])
        if "code" in self and (code := text_of(self.frame["code"].iloc[position])):
            where = with_code(where, code if code.isalnum() and len(code) < 20 else quoted(code))
        return InputError(where, cause, fix)

    def refuse(self, bad: Flags, column: str, problem: Words, fix: Message) -> None:
        """Raise for the first ``bad`` row, if there is one."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            cause = _("{column} is empty", title := self.titles.get(column, column))
            if text := text_of(self.frame[column].iloc[first]):
                cause = _("{column} {value} {problem}", title, quoted(text), problem)
            if others:
                cause = _("{cause} (as in {rows})", cause, counted(others, "other row"))
            raise self.error(first, cause, fix)

    def distinct(self, column: str) -> tuple[list[str], Ints]:
        """A column's distinct cells as text, and each row's place among them."""
        try:
            index, values = pd.factorize(self.frame[column], use_na_sentinel=False)
        except TypeError:
            nested = [not isinstance(cell, Hashable) for cell in self.frame[column]]
            where = at_row(self.name, self.frame.index[int(np.argmax(nested))])
            cause = _("{column} is a list or an object", column)
            raise InputError(where, cause, _("Give it one text or number")) from None
        return [text_of(value) for value in values.tolist()], index

    def parsed(
        self, column: str, parse: Callable[[str], Any], problem: Message, fix: Message
    ) -> Column:
        """Each cell through ``parse``, which returns None for what it cannot read."""
        texts, index = self.distinct(column)
        values = [parse(unicodedata.normalize("NFKC", text).lower()) for text in texts]
        if (unread := np.array([v is None for v in values], dtype=bool)).any():
            self.refuse(unread[index], column, problem, fix)
        return np.array(values)[index]

    def texts(self, column: str) -> Labels:
        texts, index = self.distinct(column)
        return np.array(texts, dtype=object)[index]

    def integers(self, column: str, low: int, high: int, fix: Message) -> Ints:
        def parse(text: str) -> int | None:
            text = re.sub(r",0{1,2}$", "", text.replace("−", "-"))
            number = None if "," in text else number_in(text)
            fits = number is not None and low <= number <= high and number.is_integer()
            return int(number or 0) if fits else None

        problem = _("is not a whole number from {low} to {high}", low, high)
        return self.parsed(column, parse, problem, fix).astype(np.intp, copy=False)

    def numbers(self, column: str, *, missing: bool = False, dash_is_zero: bool = False) -> Floats:
        """Finite numbers; NaN for an empty cell if ``missing`` allows it."""
        fix = _("Write a number, or leave the cell empty") if missing else _("Write a number")
        if dash_is_zero:
            fix = _("Write a number: 0 for nobody, and an estimate for a suppressed X or ***")
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            bad = np.isinf(values) if missing else ~np.isfinite(values)
            self.refuse(bad, column, _("is not a finite number"), fix)
            return values
        locale = COMMA if self.separator != "," and self._has_decimal_commas(column) else POINT
        dashes = False

        def parse(text: str) -> float | None:
            nonlocal dashes
            if (number := number_in(text.replace("−", "-"), locale)) is not None:
                return number
            if dash_is_zero and text in ("-", "−"):
                dashes = True
                return 0.0
            return math.nan if missing and text in _MISSING else None

        values = self.parsed(column, parse, _("is not a number"), fix).astype(float, copy=False)
        if dash_is_zero and locale == POINT and values.max(initial=0) < 1000:
            self._refuse_thousands_points(column)
        if dashes:
            title = self.titles.get(column, column)
            journal.note("{name}: '-' in the column {column} is read as zero.", self.name, title)
        return values

    def counts(self, column: str, *, missing: bool = False, dash_is_zero: bool = False) -> Floats:
        """As :meth:`numbers`, of people: none may be negative."""
        values = self.numbers(column, missing=missing, dash_is_zero=dash_is_zero)
        self.refuse(values < 0, column, _("is negative"), _("A count must be 0 or more"))
        return values

    def _refuse_thousands_points(self, column: str) -> None:
        """Refuse counts such as ``40.270`` beside ``950``, whose point seems to mark thousands."""
        texts, index = self.distinct(column)
        pointed = np.array(["." in text for text in texts], dtype=bool)
        marked = [text for text in texts if "." in text]
        grouped = all(map(reads_either_way, marked)) and any(t.endswith("0") for t in marked)
        if grouped and not pointed.all():
            fix = _("Save the numbers without thousands separators")
            self.refuse(pointed[index], column, _("seems to have a point for thousands"), fix)

    def _has_decimal_commas(self, column: str) -> bool:
        """Whether the comma marks decimals. A semicolon file that does not show it is refused."""
        texts, index = self.distinct(column)
        marked = [text for text in texts if "," in text or "." in text]
        telling = [text for text in marked if not reads_either_way(text)]
        if marked and not telling and self.separator == ";":
            problem = _("could have a decimal mark or a thousands separator")
            fix = _("Save the numbers without thousands separators, or the file with commas")
            self.refuse(np.isin(np.array(texts, dtype=object), marked)[index], column, problem, fix)
        return any("," in text and number_in(text, COMMA) is not None for text in telling)


def read_table(
    source: Source,
    required: Collection[str],
    *,
    allow_empty: bool = False,
    synonyms: Mapping[str, str] | None = None,
) -> Table:
    """A file or data frame that has the ``required`` columns. Blank rows are dropped.

    ``synonyms`` are other headings for columns, which serve if the proper ones are not there.
    """
    sheets = load_sheets(source, required)
    if synonyms and not headed_sheets(sheets, required):
        sheets = [_respelt(sheet, synonyms) for sheet in sheets]
    return table_among(source.name, sheets, required, allow_empty=allow_empty)


def _respelt(sheet: Sheet, synonyms: Mapping[str, str]) -> Sheet:
    def proper(cell: Any) -> Any:
        return synonyms.get(column_key(cell), cell)

    if sheet.heads:
        return replace(sheet, heads=[list(map(proper, row)) for row in sheet.heads])
    cells = sheet.cells.astype(object)
    cells.iloc[:HEADER_WITHIN] = cells.iloc[:HEADER_WITHIN].map(proper)
    return replace(sheet, cells=cells)


def table_among(
    name: Words, sheets: Sequence[Sheet], required: Collection[str], *, allow_empty: bool = False
) -> Table:
    """The one of the ``sheets`` that has the ``required`` columns."""
    found = headed_sheets(sheets, required)
    if not found:
        rows = ([column_key(c) for c in row if text_of(c)] for s in sheets for row in _top_rows(s))
        best = max(rows, key=lambda row: (len(set(required) & set(row)), len(row)), default=[])
        raise _missing_columns(sheets[0].name if len(sheets) == 1 else name, required, best)
    if len(found) > 1:
        cause = _(
            "the sheets {found} could each be meant", listed(quoted(sheet.tab) for sheet in found)
        )
        raise InputError(name, cause, _("Keep one of them, or save it as CSV"))
    [(sheet, number)] = found.items()
    header, body = _top_rows(sheet)[number], sheet.cells.iloc[number + 1 - len(sheet.heads) :]
    if sheet.lengths:
        _refuse_long_rows(sheet, number + 1)
    table = table_of(
        sheet.name, header, body.infer_objects() if sheet.tab else body, sheet.separator
    )
    blank = np.ones(len(table), dtype=bool)
    for column in [*required, *table.headings]:
        if blank.any():
            blank[blank] = table.rows(blank).texts(column) == ""
    if blank.all() and not allow_empty:
        raise InputError(name, _("it has a header and no rows"), _("Add the data"))
    return table.rows(~blank)


def _top_rows(sheet: Sheet) -> Sequence[Sequence[Any]]:
    """The rows that may be the header."""
    return sheet.heads or sheet.cells.head(HEADER_WITHIN).to_numpy(dtype=object).tolist()


def headed_sheets(sheets: Sequence[Sheet], required: Collection[str]) -> dict[Sheet, int]:
    """Each sheet that has a row with the ``required`` headings, and that row's place.

    A sheet that is named as one of the columns, such as ``population``, is preferred.
    """
    found: dict[Sheet, int] = {}
    for sheet in (sheet for sheet in sheets if len(sheet.heads) < 2):
        for number, row in enumerate(_top_rows(sheet)):
            counts = list(map(list(map(column_key, row)).count, required))
            if all(counts) and sum(count > 1 for count in counts) < 2:  # not blocks side by side
                found.setdefault(sheet, number)
    return {sheet: number for sheet, number in found.items() if sheet.tab in required} or found


def _refuse_long_rows(sheet: Sheet, header: int) -> None:
    """Refuse a row with more cells than the header, as an unquoted ``1,234`` causes."""
    width = sheet.lengths.get(header, sheet.cells.shape[1])
    beyond = (sheet.cells.iloc[header:, width:] != "").any(axis=1)
    longer = [row for row, length in sheet.lengths.items() if row > header and length > width]
    if rows := [*longer, *beyond.index[beyond][:1]]:
        raise long_row(sheet.name, min(rows))


def long_row(name: Words, row: int) -> InputError:
    fix = _("Remove thousands separators, or put quotes round a value that holds the separator")
    return InputError(at_row(name, row), _("it has more cells than the header"), fix)


def require_columns(table: Table, required: Collection[str]) -> None:
    if not all(column in table for column in required):
        raise _missing_columns(table.name, required, list(table.headings))


def _missing_columns(where: Words, required: Collection[str], found: Collection[str]) -> InputError:
    fix = _("The table needs a header row with {required}", listed(required))
    if not found:
        return InputError(where, _("it is empty"), fix)
    absent = listed(name for name in required if name not in found)
    cause = _("it has no column {absent} (found {found})", absent, listed(map(quoted, found)))
    return InputError(where, cause, fix)


def table_of(
    name: Words, header: Sequence[Any], frame: pd.DataFrame, separator: str = ","
) -> Table:
    """A Table with normalised column names. Columns with no heading (row numbers) are dropped."""
    places: dict[str, int] = {}
    for place, heading in enumerate(header):
        key = column_key(heading)
        if key in places:
            cause = _("two columns are called {key}", quoted(key))
            raise InputError(name, cause, _("Remove or rename one of them"))
        if key:
            places[key] = place
    named = pd.DataFrame(frame).iloc[:, list(places.values())].set_axis(list(places), axis=1)
    return Table(name, named, {key: header[place] for key, place in places.items()}, separator)
