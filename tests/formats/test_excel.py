import datetime

import pandas as pd
import pytest
import xlsxwriter

import geoproj
from geoproj.formats import excel
from tests.builders import noisy


def rows_of(tmp_path, cells):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet, date = book.add_worksheet(), book.add_format({"num_format": "m/d"})
        for place, value in cells.items():
            sheet.write(place, value, None if isinstance(value, str | int) else date)
    return excel.read_workbook("a.xlsx", path.read_bytes())["Sheet1"]


@pytest.mark.parametrize(
    ("stray", "near"), [("XFD2", (1, 3)), ("B1048576", (3, 1)), ("XFD1048576", (3, 3))]
)
def test_a_far_cell_is_read_beside_the_table_and_named(tmp_path, caplog, stray, near):
    day = datetime.date(2026, 6, 11)
    rows = rows_of(tmp_path, {"A1": "a", "B1": "b", "A2": 1, "B2": day, stray: "x"})
    assert [row[:2] for row in rows[:2]] == [["a", "b"], [1, day]]
    assert rows[near[0]][near[1]] == "x"
    assert (len(rows) - 1, len(rows[0]) - 1) == near
    assert f"({stray})" in caplog.text


def test_a_wide_table_and_a_far_cell_with_only_a_format_move_nothing(tmp_path, caplog):
    cells = {xlsxwriter.utility.xl_rowcol_to_cell(0, n): n for n in range(0, 1000, 3)}
    [row] = rows_of(tmp_path, cells | {"XFD9": None})
    assert row[::3] == list(cells.values())
    assert caplog.text == ""


@pytest.mark.slow
def test_a_long_sheet_is_written_in_parts_with_progress(cli, monkeypatch):
    monkeypatch.setattr(excel, "CELLS_A_MESSAGE", 50_000)
    noisy([f"r{n:02}" for n in range(60)], [2015, 2020]).to_csv("p.csv", index=False)
    said = cli("project", "p.csv", "--until", 2025, "--yearly", "--single-ages", "-o", "r.xlsx")
    assert "of 720 rows of the sheet Population" in said.stderr
    result = geoproj.project("p.csv", until=2025, yearly=True, single_ages=True)
    written = pd.read_excel("r.xlsx", 1, engine="calamine")
    assert written.filter(like="Aged").to_numpy().ravel() == pytest.approx(
        result.population.population
    )


def test_a_sheet_too_long_for_excel_is_refused_before_its_rows_are_made(tmp_path):
    with pytest.raises(geoproj.InputError, match=r"more than Excel holds.*\.csv"):
        excel.write_workbook(tmp_path / "a.xlsx", {"a": excel.LongSheet(1_048_576, [])})
