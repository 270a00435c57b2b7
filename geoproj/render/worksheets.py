"""Worksheets laid out for print on A4: headings, tables and native charts, from the top down."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from geoproj.i18n import _
from geoproj.i18n.text import width, wrapped
from geoproj.render.formulas import Formula
from geoproj.render.pagination import Line, paginate
from geoproj.results.captions import Caption

NAVY, _GREY, _PALE, YELLOW = "#1f3a5f", "#66717d", "#eef2f6", "#fff9db"
_BAND = "#d5e0ec"
BOXED, SMALL = {"bg_color": _PALE}, {"font_size": 9}  # looks of a paragraph
FAULT = {"bold": True, "font_color": "#c00000"}
FONTS = {"en": "Calibri", "ja": "Yu Gothic"}
# Sizes are in pixels. Text of 10 points on this width prints at about 8.7.
_WIDTH, _LABEL_WIDTH, _LEAST_VALUE_WIDTH = 806, 190, 56
_LETTER, _TEXT_LINE = 7.1, 18  # a half-width letter's width, and a line's height
_ROWS_A_FIGURE, DETAIL_COLUMNS = 12, 3
_MARGINS = {"left": 0.5, "right": 0.5, "top": 0.5, "bottom": 0.6}  # inches
_UPRIGHT, _SIDEWAYS = 10.59 / 7.27, 7.17 / 10.69  # A4 within those: height over width
_MOST_UPRIGHT = 1100  # a wider sheet is turned on its side
_SAFE = 0.97  # of a page's height, since printers differ
_RULED = {"border": 1, "border_color": "#b8c2cc"}
Reference = list[str | int]


class Typed(NamedTuple):
    """A yellow cell to type in, which Excel checks by the ``rule``."""

    value: float | None
    rule: Mapping[str, Any]


@dataclass(frozen=True)
class Row:
    """A table's row. Its ``values`` are numbers, text, formulas, Typed, or None or NaN for nothing.

    With ``digits`` None, numbers are shown as they are; Excel's number format ``shown`` overrides
    that. A ``detail`` is a second label, which takes the first ``DETAIL_COLUMNS``.
    """

    label: str | int
    values: Iterable[Any]
    digits: int | None = 0
    bold: bool = False
    shown: str | None = None
    detail: str | None = None


@dataclass(frozen=True)
class Block:
    """Where a table lies, for charts to refer to. Rows count from 0 below its header."""

    sheet: str
    top: int
    rows: int
    columns: int

    @property
    def header(self) -> Reference:
        return self.values(-1)

    def label(self, row: int) -> Reference:
        return [self.sheet, self.top + 1 + row, 0]

    def heading(self, column: int) -> Reference:
        return [self.sheet, self.top, column]

    def values(self, row: int) -> Reference:
        return [self.sheet, self.top + 1 + row, 1, self.top + 1 + row, self.columns]

    def column(self, column: int) -> Reference:
        """A reference to a column's cells. Column 0 holds the labels."""
        return [self.sheet, self.top + 1, column, self.top + self.rows, column]


@dataclass
class Figure:
    """Room for ``charts`` side by side, which may be added once their tables are written."""

    top: int
    across: int
    charts: list[Any] = field(default_factory=list)


class Page:
    """A column of labels, then ``columns`` of values, one A4 page wide.

    An integer as a label or a heading is a year. :meth:`finish` breaks it into pages, and lets
    charts and tables grow to fill each.
    """

    def __init__(
        self, book: xlsxwriter.Workbook, name: str, columns: int, caption: Caption, least: int = 8
    ) -> None:
        self.book, self.name, self.columns = book, name, max(columns, least)
        self.font = FONTS[caption.language]
        self.year_format = caption.say(_("0", context="Excel's number format for a year"))
        self.sheet = sheet = book.add_worksheet(name)
        self._own_name = re.compile(rf"(?<!\w){re.escape(quote_sheetname(name))}!")
        self._formats: dict[str, Any] = {}
        self._lines: list[Line] = []
        self._figures: list[Figure] = []
        self._starts_page = False
        self._value_width = max((_WIDTH - _LABEL_WIDTH) // self.columns, _LEAST_VALUE_WIDTH)
        self._width = _LABEL_WIDTH + self.columns * self._value_width
        sheet.hide_gridlines(2)
        sheet.set_column_pixels(0, 0, _LABEL_WIDTH)
        sheet.set_column_pixels(1, self.columns, self._value_width)
        sheet.set_paper(9)
        sheet.set_margins(**_MARGINS)
        sheet.center_horizontally()
        sheet.fit_to_pages(1, 0)
        footer = f"&L&8 {caption.synthetic_mark} {caption.lines[-1]}&R&8&A  &P"
        sheet.set_footer(footer, {"margin": 0.3})

    @property
    def next_row(self) -> int:
        return len(self._lines)

    def _add(self, height: float, grow: float = 0, *, with_next: bool = False) -> int:
        self._lines.append(Line(height, grow, with_next, self._starts_page))
        self._starts_page = False
        return len(self._lines) - 1

    def _format(self, **properties: Any) -> Any:
        properties = {"font_name": self.font, "font_size": 10, "valign": "vcenter"} | properties
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self.book.add_format(properties)
        return self._formats[key]

    def _write(self, row: int, first: int, last: int, value: Any, **look: Any) -> None:
        """One value across these columns. Only a :class:`Formula` ever becomes a formula."""
        style = self._format(**look)
        if last > first:
            self.sheet.merge_range(row, first, row, last, "", style)
        if isinstance(value, Formula):
            text = self._own_name.sub("", value.text)
            self.sheet.write_formula(row, first, f"={text}", style, value.value)
        elif isinstance(value, str) and value:
            self.sheet.write_string(row, first, value, style)
        elif value is None or value == "" or math.isnan(value):
            self.sheet.write_blank(row, first, None, style)
        else:
            self.sheet.write_number(row, first, value, style)

    def _height(self, text: str, first: int, last: int, size: int = 10) -> float:
        """Of text that wraps in these columns. Excel does not fit merged cells by itself."""
        room = (last - max(first, 1) + 1) * self._value_width + (0 if first else _LABEL_WIDTH)
        letters = int((room - 4) / (_LETTER * size / 10))
        lines = sum(len(wrapped(part, letters)) for part in text.splitlines())
        return min(max(lines, 1) * _TEXT_LINE * size / 10, 520)

    def cell(self, row: int, column: int, value: Any) -> Formula:
        """A reference for formulas to the cell that holds ``value``."""
        held = value.value if isinstance(value, Formula | Typed) else value
        return Formula(f"{quote_sheetname(self.name)}!{xl_rowcol_to_cell(row, column)}", held)

    def next_cells(self, values: Iterable[Any]) -> list[Formula]:
        """References to the ``values`` of the next row, for a total in that same row."""
        return [self.cell(self.next_row, at, value) for at, value in enumerate(values, start=1)]

    def heading(self, text: str, *, size: int = 12) -> None:
        row = self._add(self._height(text, 0, self.columns, size) + 4, with_next=True)
        look = {"bold": True, "font_size": size, "font_color": NAVY, "text_wrap": True}
        self._write(row, 0, self.columns, text, **look)

    def text(
        self,
        text: str | Formula,
        label: str | None = None,
        look: Mapping[str, Any] = {},
        *,
        lead: bool = False,
    ) -> None:
        """A paragraph across the page, or beside a ``label``. A ``lead`` stays with the next."""
        first, size = int(label is not None), look.get("font_size", 10)
        shown = text if isinstance(text, str) else ""
        height = max(
            self._height(shown, first, self.columns, size), self._height(label or "", 0, 0)
        )
        row = self._add(
            height + (10 if "bg_color" in look else 4), 10 if label else 4, with_next=lead
        )
        look = {**look, "text_wrap": True}
        if label is not None:
            look = {"top": 1, "bottom": 1, "border_color": _RULED["border_color"]} | look
            self._write(row, 0, 0, label, **look | {"bold": True, "font_size": 10})
        self._write(row, first, self.columns, text, **look)

    def table(
        self,
        corner: str,
        header: Sequence[str | int],
        rows: Iterable[Row],
        *,
        tight: bool = False,
        spread: bool = False,
    ) -> Block:
        """``tight`` rows may shrink to fit a page. A ``spread`` table joins columns to fill the
        page's width, so that no chart can refer to it.
        """
        top = self.header(corner, header, spread=spread)
        for row in rows:
            self.row(row, tight=tight, spread=spread)
        block = Block(self.name, top, self.next_row - top - 1, len(header))
        self.gap()
        return block

    def _spans(self, count: int, spread: bool, detail: str | None) -> list[tuple[int, int]]:
        each = max(self.columns // count, 1) if spread else 1
        before = 0 if detail is None else DETAIL_COLUMNS
        return [(before + 1 + at * each, before + (at + 1) * each) for at in range(count)]

    def header(
        self,
        corner: str,
        header: Sequence[str | int],
        *,
        spread: bool = False,
        detail: str | None = None,
        grey: int = 0,
    ) -> int:
        """Start a table, which :meth:`row` continues and :meth:`gap` ends.

        The first ``grey`` headings are set apart, as those of the past.
        """
        spans = [(0, 0), *self._spans(len(header), spread, detail)]
        cells = list(zip([corner, *header], spans, strict=True))
        cells += [] if detail is None else [(detail, (1, DETAIL_COLUMNS))]
        height = max(self._height(str(text), *span, size=9) for text, span in cells)
        top = self._add(height + 3, 4, with_next=True)
        look = _RULED | {"bold": True, "bg_color": NAVY, "font_color": "white", "font_size": 9}
        for text, (first, last) in cells:
            own = {"align": "center" if first else "left", "text_wrap": isinstance(text, str)}
            own |= {"bg_color": _GREY} if 0 < first <= grey else {}
            self._write(top, first, last, text, **look | own, **self._as_year(text))
        return top

    def _as_year(self, label: str | int) -> dict[str, Any]:
        return {} if isinstance(label, str) else {"num_format": self.year_format, "shrink": True}

    def row(self, row: Row, *, tight: bool = False, spread: bool = False) -> list[Formula]:
        """Add a row to the table, and return references to its values."""
        wraps = isinstance(row.label, str) and width(row.label) * _LETTER > 1.15 * _LABEL_WIDTH
        height = self._height(str(row.label), 0, 0) + 2 if wraps else 16 if tight else 19
        at = self._add(height, max(28 - height, 0), with_next=True)
        look = _RULED | ({"bold": True, "bg_color": _PALE} if row.bold else {})
        fitting = {"text_wrap" if wraps else "shrink": True} | self._as_year(row.label)
        self._write(at, 0, 0, row.label, **look, align="left", **fitting)
        number = "General" if row.digits is None else ("#,##0." + "0" * row.digits).rstrip(".")
        values, align = list(row.values), "center" if spread else "right"
        if row.detail is not None:
            self._write(at, 1, DETAIL_COLUMNS, row.detail, **look, align="left", shrink=True)
        look |= {"num_format": row.shown or number, "align": align, "shrink": True}
        spans = self._spans(len(values), spread, row.detail)
        for value, (first, last) in zip(values, spans, strict=True):
            if isinstance(value, Typed):
                self._write(at, first, last, value.value, **look | {"bg_color": YELLOW})
                self.sheet.data_validation(at, first, at, first, dict(value.rule))
            else:
                self._write(at, first, last, value, **look)
        return [self.cell(at, span[0], value) for value, span in zip(values, spans, strict=True)]

    def band(self, text: str) -> None:
        """A heading across a table, for the rows below it."""
        look = _RULED | {"bold": True, "font_color": NAVY, "bg_color": _BAND}
        self._write(self._add(17, 6, with_next=True), 0, self.columns, text, **look)

    def entry(self, label: str, hint: str, value: float | None, rule: Mapping[str, Any]) -> Formula:
        """A row with a yellow cell to type in, which Excel checks by the ``rule``."""
        at, column = self._add(19, 3, with_next=True), self.columns // 3
        self._write(at, 0, column - 1, label, **_RULED, shrink=True)
        self._write(at, column, column + 1, value, **_RULED, bg_color=YELLOW, align="center")
        faint = {"font_color": "#595959", "font_size": 9, "shrink": True}
        self._write(at, column + 2, self.columns, hint, **_RULED, **faint)
        self.sheet.data_validation(at, column, at, column, dict(rule))
        return self.cell(at, column, value)

    def figure(self, height: int, *charts: Any, across: int = 1) -> Figure:
        """Room for a line of charts of at least that ``height``, and up to nearly twice that."""
        self._figures.append(figure := Figure(self.next_row, across, list(charts)))
        each = height / _ROWS_A_FIGURE
        for number in range(1, _ROWS_A_FIGURE + 1):
            self._add(each, 0.9 * each, with_next=number < _ROWS_A_FIGURE)
        return figure

    def gap(self) -> None:
        """Some space, after which a page may break."""
        self._add(9, 6)

    def new_page(self) -> None:
        self._starts_page = True

    def finish(self) -> None:
        upright = self._width <= _MOST_UPRIGHT
        if not upright:
            self.sheet.set_landscape()
        page_height = _SAFE * self._width * (_UPRIGHT if upright else _SIDEWAYS)
        heights, breaks = paginate(self._lines, page_height)
        for row, height in enumerate(heights):
            # Excel fits a row of the default height, 20, to its text: not so one a hair higher.
            self.sheet.set_row(row, 0.75 * height + 0.01)
        self.sheet.set_h_pagebreaks(breaks)
        for figure in self._figures:
            each = self._width // figure.across
            height = sum(heights[figure.top : figure.top + _ROWS_A_FIGURE])
            for place, chart in enumerate(figure.charts):
                chart.set_size({"width": each - 4, "height": height - 8})
                offset = {"x_offset": place * each + 1, "y_offset": 3}
                self.sheet.insert_chart(figure.top, 0, chart, offset)
