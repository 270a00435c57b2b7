"""Excel workbooks, as sheets of plain tables."""

import io
import math
import traceback
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter
from python_calamine import CalamineWorkbook

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.formats.csv import check_size
from geoproj.formats.far_cells import with_far_cells_near
from geoproj.formats.signatures import suffix_for
from geoproj.i18n import Words, _

FORMATS = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_ROWS = 1_048_576
_COLUMNS_ON_A_PAGE = 11
_WARNING_FONT = {"font_color": "#b35806", "bold": True}
WARNING_LOOK = {"font_color": "#7a3a00", "bg_color": "#fff3df"}
CELLS_A_MESSAGE = 500_000


class LongSheet(NamedTuple):
    """A table of so many ``rows``, whose ``parts`` are made one at a time as it is written."""

    rows: int
    parts: Iterable[pd.DataFrame]

    @classmethod
    def of(cls, table: "pd.DataFrame | LongSheet") -> "LongSheet":
        return table if isinstance(table, LongSheet) else cls(len(table), [table])


def read_workbook(name: Words, data: bytes) -> dict[str, list[list[Any]]]:
    """Each sheet's rows, from its very first."""
    try:
        if suffix_for(name, data) == ".xlsx":
            data = with_far_cells_near(name, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = {
            tab: book.get_sheet_by_name(tab, load_merged_cells=False) for tab in book.sheet_names
        }
        check_size(name, sum((s.end[0] + 1) * (s.end[1] + 1) for s in tabs.values() if s.end))
        return {tab: sheet.to_python(skip_empty_area=False) for tab, sheet in tabs.items()}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of its Rust library is no Exception
        cause = _("it cannot be read as a workbook ({error})", error)
        fix = _("Save it again as .xlsx or CSV, with no password")
        raise InputError(name, cause, fix) from None


@contextmanager
def new_workbook(path: Path, **options: bool) -> Iterator[xlsxwriter.Workbook]:
    """Open a workbook in which text is written as text, never as a formula or link."""
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "tmpdir": str(path.parent)}
    try:
        with xlsxwriter.Workbook(packed := io.BytesIO(), plain | options) as workbook:
            yield workbook
    except xlsxwriter.exceptions.FileCreateError as error:
        # Let its open zip close now, and in memory. Later or on disk, that prints a traceback.
        traceback.clear_frames((cause := error.args[0]).__traceback__)
        raise cause from None
    path.write_bytes(packed.getbuffer())


def write_workbook(
    path: Path,
    sheets: Mapping[str, pd.DataFrame | LongSheet],
    *,
    readable: bool = False,
    warning: str = "",
    fine: Container[str] = (),
) -> None:
    """One table a sheet. A ``readable`` one has filters, and shows its numbers rounded.

    A column that is headed ``warning`` stands out, and in a list of warnings holds sentences.
    The ``fine`` sheets show four decimals.
    """
    tables = {name: LongSheet.of(table) for name, table in sheets.items()}
    for name, (count, __) in tables.items():
        if count >= _MOST_ROWS:
            cause = _(
                "the sheet {name} would have {count:,} rows, more than Excel holds",
                name,
                count,
            )
            raise InputError(path.name, cause, _("Write a .csv, or fewer regions with {--select}"))
    with new_workbook(path, constant_memory=True) as workbook:
        head = workbook.add_format({"bold": True, "text_wrap": readable, "valign": "top"})
        over_numbers = workbook.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "align": "right"}
        )
        rounded = workbook.add_format({"num_format": "#,##0.0"}) if readable else None
        precise = workbook.add_format({"num_format": "0.0000"}) if fine else None
        for name, (count, parts) in tables.items():
            frame = next(later := iter(parts))
            sheet, kinds = workbook.add_worksheet(name), [dtype.kind for dtype in frame.dtypes]
            sheet.freeze_panes(1, 0)
            for column, (heading, kind) in enumerate(zip(frame.columns, kinds, strict=True)):
                width = (
                    120
                    if len(kinds) == 1
                    else 22
                    if readable and kind == "O" and column < 2
                    else 14
                )
                shown = precise if name in fine else rounded
                sheet.set_column(column, column, width, shown if kind == "f" else None)
                if heading == warning and len(kinds) > 2:
                    sheet.set_column(column, column, 16, workbook.add_format(_WARNING_FONT))
                elif heading == warning:
                    look = {"text_wrap": True, "font_color": WARNING_LOOK["font_color"]}
                    sheet.set_column(column, column, 130, workbook.add_format(look))
                    sheet.set_default_row(64)
                sheet.write_string(
                    0, column, heading, over_numbers if readable and kind in "if" else head
                )
            if readable:
                sheet.set_landscape()
                sheet.set_paper(9)  # A4
                sheet.fit_to_pages(math.ceil(len(kinds) / _COLUMNS_ON_A_PAGE), 0)
                sheet.repeat_rows(0)
                sheet.set_header("&A")
                if (
                    len(kinds) > _COLUMNS_ON_A_PAGE
                ):  # or later pages would not say whose rows they are
                    sheet.repeat_columns(0, 2)
            if readable and len(kinds) > 1:
                sheet.set_row(0, 48)
                sheet.autofilter(0, 0, count, len(kinds) - 1)
            writers = [sheet.write_number if k in "ifb" else sheet.write_string for k in kinds]
            rows = (p.itertuples(index=False, name=None) for p in chain([frame], later))
            for row, values in enumerate(chain.from_iterable(rows), start=1):
                if row % (CELLS_A_MESSAGE // len(kinds) + 1) == 0:
                    stage = _(
                        "Wrote {row:,} of {count:,} rows of the sheet {name}", row, count, name
                    )
                    journal.progress(0.75, stage)
                for column, value in enumerate(values):
                    if value is not None and value == value:  # NaN is not equal to itself
                        writers[column](row, column, value)
