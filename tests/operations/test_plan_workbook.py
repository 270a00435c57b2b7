"""The workbook's formulas, recalculated in LibreOffice, against the library's tables."""

import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

import geoproj
from tests.builders import register
from tests.plans import steady_town
from tests.workbooks import resaved, yellow

KINDS = ("children", "schools", "care")
DEMO_COUNTS = dict(zip(KINDS, ("children", "pupils", "certified"), strict=True))


@pytest.fixture(scope="module")
def result():
    table = register(["a", "b", "c"], range(2020, 2027), size=25)
    table["name"] = table.code.map({"a": "=1+1", "b": "it's", "c": "北"})
    scenario = {"version": 2, "name": "more", "regions": ["b"], "migration": {"scale": 3}}
    return geoproj.project(table, date="01-01", until=2035, intervals=80, scenario=scenario)


def rows_of(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book}


def numbers(rows, years):
    """The last ``years`` columns, with NaN for text and empty cells."""
    return np.array(
        [[v if isinstance(v, int | float) else np.nan for v in r[-years:]] for r in rows]
    )


def assert_as_library(path, kind, tables):
    """For a workbook in English."""
    sheets, need = rows_of(path), tables["need"]
    years = need.year.nunique()
    rows = sheets["Need"] + sheets.get("Need by zone", [])

    def same(found, table, column):
        np.testing.assert_allclose(found.ravel(), table[column], rtol=1e-9, err_msg=column)

    def labelled(*starts):
        return numbers([r for r in rows if str(r[0]).startswith(starts)], years)

    areas = tables["population"].code.nunique()
    if kind == "children":
        same(labelled("Rate of use"), need, "rate")
        for column in ("need", "supply", "shortfall"):
            same(labelled(f"{column.title()} (").reshape(areas, 8, years)[:, :7], need, column)
    elif kind == "schools":
        grades = labelled("Grade ", *(f"Junior high {n}" for n in "123")).reshape(-1, 9, years)
        grades = np.insert(grades, 0, np.nan, axis=0) if areas > 1 else grades  # the whole's rates
        same(grades[1::3], need, "need")
        same(grades[2::3], need, "classes")
        same(labelled("Classrooms ("), tables["schools"], "supply")
        same(labelled("Rooms short"), tables["schools"], "shortfall")
    else:
        same(labelled("Support ", "Care "), tables["certified"], "need")
        cells = [
            r[:-1] for r in sheets["By age and level"] if str(r[0]).startswith(("Male", "Female"))
        ]
        same(numbers(cells, 7).reshape(1 + years, -1)[1:].T, need, "need")
    if "Scenarios" in sheets:
        whole = tables["scenario_need"].query("code == 'all' and scenario == 'baseline'")
        first = {"children": "service == 'day_care'", "schools": "grade <= 6", "care": "age > 0"}
        summed = whole.query(first[kind]).groupby("year").need
        wanted = summed.sum(min_count=1 if kind == "care" else summed.size().max())
        baseline = [row for row in sheets["Scenarios"] if row[0] == "Baseline"]
        same(numbers(baseline[1:2], years), wanted.reset_index(), "need")


def type_into(path, copy, seed):
    """Fill in some yellow cells of every input sheet: with seed 0 the zones', else the whole's."""
    book, dice = openpyxl.load_workbook(path), random.Random(seed)
    draws = {
        "Input - counts": (0.7, lambda: dice.randint(0, 25)),
        "Input - rates": (0.1, lambda: dice.randint(1, 20) / 20),
        "Input - supply": (0.2, lambda: dice.randint(0, 40)),
        "Input - class caps": (0.4, lambda: dice.randint(10, 40)),
    }
    for name in draws.keys() & book.sheetnames:
        dice.seed(f"{seed}{name}")
        for cell in yellow(book[name]):
            whole = book[name].cell(cell.row, 1).value == "Whole"
            wanted = (
                "rates" in name
                or "caps" in name
                or "Input - supply" not in book
                or whole == bool(seed)
            )
            if dice.random() < draws[name][0] and wanted:
                cell.value = draws[name][1]()
    yellow(book["Input - counts"])[0].value = 2026 - seed
    book.save(copy)  # which drops every cached value
    return copy


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_typed_cells_recalculate_to_the_librarys_tables(result, kind, tmp_path):
    choices = [{}, {}, {"by_zone": False}]
    typed = []
    for seed, options in enumerate(choices):
        geoproj.plan(result, kind=kind, lang="en", **options).save(tmp_path / "empty.xlsx")
        typed.append(type_into(tmp_path / "empty.xlsx", tmp_path / f"{seed}.xlsx", seed))
    for seed, path in enumerate(resaved(tmp_path, *typed)):
        made = geoproj.plan(result, kind=kind, counts=path, lang="en", **choices[seed])
        assert made.tables["need"].need.sum() > 100
        assert set(made.tables["counts"].year) == {2026 - seed}
        assert_as_library(path, kind, made.tables)
        made.save(tmp_path / "again.xlsx")
        assert_as_library(tmp_path / "again.xlsx", kind, made.tables)


@pytest.mark.slow
def test_every_stored_value_is_what_its_formula_gives(demo_folder, tmp_path):
    paths = []
    for kind, name in DEMO_COUNTS.items():
        for counts in (None, demo_folder / f"synthetic_town_{name}.csv"):
            made = geoproj.plan(
                demo_folder / "synthetic_town_projection.gpkg", kind=kind, counts=counts
            )
            made.save(path := tmp_path / f"{kind}{len(paths)}.xlsx")
            openpyxl.load_workbook(path).save(path.with_stem(f"bare_{path.stem}"))
            paths.append(path)
    fresh = resaved(tmp_path, *(path.with_stem(f"bare_{path.stem}") for path in paths))
    for path, recalculated in zip(paths, fresh, strict=True):
        stored = rows_of(path)
        for name, rows in rows_of(recalculated).items():
            found, wanted = (
                [
                    round(v, 6) if isinstance(v, float) else v
                    for row in own
                    for v in row
                    if v not in (None, "")
                ]
                for own in (rows, stored[name])
            )
            assert found == wanted, (path.name, name)


@pytest.mark.slow
def test_text_in_a_yellow_cell_is_pointed_out(result, tmp_path):
    geoproj.plan(result, kind="children", lang="en").save(path := tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(path)
    yellow(book["Input - counts"])[3].value = "some"
    book.save(path)
    assert "holds text" in rows_of(*resaved(tmp_path, path))["Overview"][2][0]


@pytest.mark.parametrize("kind", KINDS)
def test_without_counts_rates_are_empty_and_marked(result, kind, tmp_path):
    geoproj.plan(result, kind=kind, lang="en").save(path := tmp_path / "p.xlsx")
    sheets = rows_of(path)
    assert "Some rates are not given" in sheets["Overview"][2][0]
    assert any(
        "Not given" in row
        for row in sheets["By age and level" if kind == "care" else "Need by zone"]
    )
    book = openpyxl.load_workbook(path)
    assert {cell.value for cell in yellow(book["Input - rates"])} == {None}
    assert {cell.data_type for cell in book["Population"]["A"] if cell.value == "=1+1"} == {"s"}
    assert {"Intervals", "Scenarios"} < set(sheets)


@pytest.mark.parametrize("kind", KINDS)
def test_a_japanese_workbook_gives_back_the_demos_counts(demo_folder, kind, tmp_path, caplog):
    town = demo_folder / "synthetic_town_projection.gpkg"
    made = geoproj.plan(
        town, kind=kind, counts=demo_folder / f"synthetic_town_{DEMO_COUNTS[kind]}.csv"
    )
    made.save(path := tmp_path / "p.xlsx")
    again = geoproj.plan(town, kind=kind, counts=path)
    pd.testing.assert_frame_equal(made.tables["need"], again.tables["need"])
    assert made.tables["need"].need.notna().all()
    assert rows_of(path)["概要"][2][0] in (None, "")
    assert "Warning" not in caplog.text


def test_another_kinds_workbook_is_refused(result, tmp_path):
    geoproj.plan(result, kind="schools").save(path := tmp_path / "p.xlsx")
    with pytest.raises(geoproj.InputError, match="no use for such a figure"):
        geoproj.plan(result, kind="children", counts=path)


def test_the_command_writes_the_need_as_csv(cli):
    steady_town().save("r.gpkg")
    cli("plan", "r.gpkg", "--kind", "children", "--no-by-zone", "-o", "need.csv")
    assert pd.read_csv("need.csv").population[0] == 50
