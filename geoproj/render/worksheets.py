"""Worksheets laid out for print: headings, tables and native charts, from the top down."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import xlsxwriter

from geoproj.i18n.text import width
from geoproj.results.captions import Caption

_LABEL_WIDTH, _VALUE_WIDTH = 30, 9.3  # characters, which are 7 pixels and 5 more a column
_ROW = 21  # pixels
_NAVY = "#1f3a5f"
Reference = list[str | int]


@dataclass(frozen=True)
class Row:
    label: str
    values: Iterable[Any]
    digits: int = 0
    bold: bool = False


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

    def values(self, row: int) -> Reference:
        return [self.sheet, self.top + 1 + row, 1, self.top + 1 + row, self.columns]

    def column(self, column: int) -> Reference:
        """A reference to a column's cells. Column 0 holds the labels."""
        return [self.sheet, self.top + 1, column, self.top + self.rows, column]


class Page:
    """A column of labels, then ``columns`` of values, one A4 page wide."""

    def __init__(
        self, book: xlsxwriter.Workbook, name: str, columns: int, caption: Caption
    ) -> None:
        self._book, self._name, self._columns = book, name, max(columns, 8)
        self._formats: dict[str, Any] = {}
        self._breaks: list[int] = []
        self.font = "Yu Gothic" if caption.language == "ja" else "Calibri"
        self._row = 0
        self._sheet = sheet = book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_default_row(0.75 * _ROW)
        sheet.set_column(0, 0, _LABEL_WIDTH)
        sheet.set_column(1, self._columns, _VALUE_WIDTH)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L&8{caption.synthetic_mark} {caption.lines[-1]}&R&8&A  &P")

    def _format(self, **properties: Any) -> Any:
        properties = {"font_name": self.font, "font_size": 10, "valign": "vcenter"} | properties
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def heading(self, text: str, *, size: int = 12) -> None:
        self._sheet.set_row(self._row, size * 1.9)
        style = self._format(bold=True, font_size=size, font_color=_NAVY)
        self._sheet.write_string(self._row, 0, text, style)
        self._row += 1

    def text(self, text: str, label: str | None = None, **look: Any) -> None:
        """A paragraph across the page, or beside a ``label``."""
        room = self._columns * _VALUE_WIDTH + _LABEL_WIDTH * (label is None)
        lines = math.ceil(max(width(text) / room, width(label or "") / _LABEL_WIDTH, 0.1) * 1.05)
        style, first = self._format(text_wrap=True, valign="top", **look), int(label is not None)
        if label is not None:
            self._sheet.write_string(
                self._row, 0, label, self._format(bold=True, text_wrap=True, valign="top")
            )
        self._sheet.set_row(self._row, min(15 * lines + 2, 400))
        self._sheet.merge_range(self._row, first, self._row, self._columns, "", style)
        self._sheet.write_string(self._row, first, text, style)
        self._row += 1

    def table(self, corner: str, header: Sequence[str], rows: Iterable[Row]) -> Block:
        top, ruled = self._row, {"border": 1, "border_color": "#b8c2cc"}
        head = {"bold": True, "bg_color": _NAVY, "font_color": "white", "text_wrap": True} | ruled
        lines = max(math.ceil(width(text) / (_VALUE_WIDTH + 1)) for text in header)
        self._sheet.set_row(top, 15 * lines + 2)
        for column, text in enumerate([corner, *header]):
            style = self._format(**head, align="center" if column else "left")
            self._sheet.write_string(top, column, text, style)
        for self._row, row in enumerate(rows, start=top + 1):
            self._sheet.set_row(self._row, 0.75 * _ROW)
            own = ruled | ({"bold": True, "bg_color": "#eef2f6"} if row.bold else {})
            self._sheet.write_string(self._row, 0, row.label, self._format(**own, shrink=True))
            number = ("#,##0." + "0" * row.digits).rstrip(".")
            style = self._format(**own, num_format=number, align="right", shrink=True)
            for column, value in enumerate(row.values, start=1):
                if isinstance(value, str):
                    self._sheet.write_string(self._row, column, value, style)
                elif value is None or math.isnan(value):
                    self._sheet.write_blank(self._row, column, None, style)
                else:
                    self._sheet.write_number(self._row, column, value, style)
        block = Block(self._name, top, self._row - top, len(header))
        self._row += 2
        return block

    def chart(
        self, kind: Mapping[str, str], title: str, series: Iterable[Mapping[str, Any]]
    ) -> Any:
        """A new chart. ``title`` must not start with user text, which may read as a reference."""
        chart = self._book.add_chart(kind)
        for each in series:
            chart.add_series(each)
        chart.set_title({"name": title, "name_font": {"name": self.font, "size": 12}})
        chart.set_legend({"position": "bottom", "font": {"name": self.font, "size": 9}})
        chart.set_chartarea({"border": {"color": "#b8c2cc"}})
        return chart

    def place(self, charts: Sequence[Any], across: int, rows: int) -> None:
        """Charts ``across`` to a line, each as high as so many ``rows``."""
        each = (7 * (_LABEL_WIDTH + self._columns * _VALUE_WIDTH) + 5 * self._columns) // across
        for number, chart in enumerate(charts):
            chart.set_size({"width": each - 8, "height": rows * _ROW - 8})
            line, place = divmod(number, across)
            offset = {"x_offset": int(place * each)}
            self._sheet.insert_chart(self._row + line * rows, 0, chart, offset)
        self._row += math.ceil(len(charts) / across) * rows + 1

    def gap(self) -> None:
        self._row += 1

    def new_page(self) -> None:
        self._breaks.append(self._row)
        self._sheet.set_h_pagebreaks(self._breaks)
