"""Excel workbooks, as sheets of plain tables."""

from collections.abc import Collection, Mapping
from pathlib import Path

import pandas as pd
import xlsxwriter
from python_calamine import CalamineError, CalamineWorkbook

from geoproj.errors import InputError
from geoproj.io.csv import HEADER_WITHIN, Cells, column_key
from geoproj.io.files import existing_path
from geoproj.source import Source

FORMATS = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_ROWS = 1_048_576


def read_sheets(source: Source, required: Collection[str]) -> dict[str, Cells]:
    """Each sheet with a header row that names every ``required`` column."""
    found = {}
    try:
        with CalamineWorkbook.from_path(existing_path(source)) as workbook:
            for name in workbook.sheet_names:
                sheet = workbook.get_sheet_by_name(name)
                top = sheet.to_python(skip_empty_area=False, nrows=HEADER_WITHIN)
                for above, header in enumerate(top):
                    if set(required) <= set(map(column_key, header)):
                        rows = sheet.to_python(skip_empty_area=False)[above + 1 :]
                        numbers = range(above + 2, above + 2 + len(rows))
                        frame = pd.DataFrame(rows, index=numbers, columns=range(len(header)))
                        found[name] = Cells(list(map(str, header)), frame, ",")
                        break
    except (CalamineError, OSError) as error:
        cause = f"it cannot be read as a workbook ({error})"
        raise InputError(
            source.name, cause, "Save it again as .xlsx or CSV, with no password"
        ) from None
    return found


def write_workbook(path: Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """One table a sheet. Text is written as text, never as a formula or link."""
    for name, frame in sheets.items():
        if len(frame) >= _MOST_ROWS:
            cause = f"the sheet {name} would have {len(frame):,} rows, more than Excel holds"
            raise InputError(path.name, cause, "Write a .csv, or fewer regions with --select")
    options = {"constant_memory": True, "tmpdir": str(path.parent)}
    try:
        with xlsxwriter.Workbook(path, options) as workbook:
            bold = workbook.add_format({"bold": True})
            for name, frame in sheets.items():
                sheet = workbook.add_worksheet(name)
                sheet.freeze_panes(1, 0)
                sheet.set_column(0, frame.shape[1] - 1, 14)
                for column, heading in enumerate(frame.columns):
                    sheet.write_string(0, column, heading, bold)
                numeric = [dtype.kind in "if" for dtype in frame.dtypes]
                writers = [sheet.write_number if n else sheet.write_string for n in numeric]
                for row, values in enumerate(frame.itertuples(index=False, name=None), start=1):
                    for column, value in enumerate(values):
                        writers[column](row, column, value)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(str(error)) from error
