"""The workbook's live formulas, and its sheet for scenarios, against the engine."""

import re
from functools import partial

import openpyxl
import pytest

import geoproj
from geoproj.operations.vision import workbook
from geoproj.operations.vision.sheets.trial import write_trial
from tests import workbooks

KEYS = (
    *("from", "tfr 1", "tfr year 1", "tfr 2", "tfr year 2", "zero_by", "scale"),
    *("single", "young_couple", "couple_with_child", "retired_couple"),
    *("per_year", "first_age", "last_age", "until"),
)
HOUSEHOLDS = dict(zip(KEYS[7:11], (4, 3, 2.5, 1), strict=True))
# What is typed in the sheet, and the scenario that says the same.
CASES = {
    "nothing": ({}, {}),
    "a level rate": ({"tfr 1": 1.9}, {"fertility": {"tfr": 1.9}}),
    "a path": (
        {"from": 2033, "tfr 1": 1.8, "tfr year 1": 2042, "tfr 2": 2.07, "tfr year 2": 2055},
        {"from": 2033, "fertility": {"tfr": {2042: 1.8, 2055: 2.07}}},
    ),
    "a path from earlier": (
        {"from": 2031, "tfr 1": 1.0, "tfr year 1": 2025, "tfr 2": 2, "tfr year 2": 2050},
        {"from": 2031, "fertility": {"tfr": {2025: 1.0, 2050: 2}}},
    ),
    "fewer moves": (
        {"from": 2027, "scale": 0.5, "zero_by": 2048},
        {"from": 2027, "migration": {"scale": 0.5, "zero_by": 2048}},
    ),
    "no moves at once": (
        {"from": 2032, "zero_by": 2021},
        {"from": 2032, "migration": {"zero_by": 2021}},
    ),
    "households": (
        {"from": 2028, "until": 2041, "tfr 1": 2.1, "tfr year 1": 2030, **HOUSEHOLDS},
        {
            "from": 2028,
            "fertility": {"tfr": {2030: 2.1}},
            "migration": {
                "add": [
                    {"household": k, "per_year": n, "until": 2041} for k, n in HOUSEHOLDS.items()
                ]
            },
        },
    ),
    "more leave than there are": (
        {"per_year": -900, "first_age": 3, "last_age": 27, "scale": 3},
        {"migration": {"scale": 3, "add": [{"per_year": -900, "age": "3-27"}]}},
    ),
    "the oldest": (
        {"per_year": 7, "first_age": 83, "last_age": 104},
        {"migration": {"add": [{"per_year": 7, "age": "83-104"}]}},
    ),
}


def by_engine(result, settings):
    made = geoproj.vision(result, select=99203, scenario={"version": 2, "name": "x", **settings})
    return made.tables["scenarios"].query("scenario == 'x'").population.tolist()


def trial_totals(path):
    rows = openpyxl.load_workbook(path, data_only=True)["Trial"].iter_rows(values_only=True)
    return list(next(row[1:] for row in rows if row[0] == "Trial"))


def typed_into(path, typed, copy):
    book = openpyxl.load_workbook(path)
    for key, cell in zip(KEYS, workbooks.yellow(book["Trial"]), strict=True):
        cell.value = typed.get(key, cell.value)
    book.save(copy)  # which drops every cached value
    return copy


@pytest.fixture(scope="module")
def written(baseline, tmp_path_factory):
    path = tmp_path_factory.mktemp("vision") / "v.xlsx"
    geoproj.vision(baseline, select=99203, lang="en").save(path)
    return path


@pytest.fixture
def resaved(tmp_path):
    return partial(workbooks.resaved, tmp_path)


@pytest.mark.parametrize("case", CASES)
def test_the_stored_values_are_the_engines(baseline, case, tmp_path, monkeypatch):
    typed, settings = CASES[case]
    monkeypatch.setattr(workbook, "write_trial", lambda *given: write_trial(*given, typed))
    geoproj.vision(baseline, select=99203, lang="en").save(path := tmp_path / "v.xlsx")
    expected = by_engine(baseline, settings)
    assert trial_totals(path) == pytest.approx(expected, abs=1e-6)
    assert (expected == by_engine(baseline, {})) == (case == "nothing")


@pytest.mark.slow
def test_recalculated_in_libreoffice_it_equals_the_engine(baseline, written, resaved, tmp_path):
    copies = [
        typed_into(written, typed, tmp_path / f"{number}.xlsx")
        for number, (typed, __) in enumerate(CASES.values())
    ]
    for path, (__, settings) in zip(resaved(*copies), CASES.values(), strict=True):
        assert trial_totals(path) == pytest.approx(by_engine(baseline, settings), abs=1e-6)


@pytest.mark.slow
def test_faulty_entries_give_a_message_and_no_figures(written, resaved, tmp_path):
    faults = {
        "holds text": {"single": "five"},
        "out of range": {"tfr 1": 18},
        "the earlier one first": {"tfr 1": 2, "tfr year 1": 2050, "tfr 2": 1, "tfr year 2": 2040},
        "each fertility rate with its year": {"tfr 2": 2},
        "lowest and highest age": {"per_year": 5, "first_age": 50},
        "before the first year": {"from": 2040, "until": 2030},
    }
    copies = [typed_into(written, t, tmp_path / f"{n}.xlsx") for n, t in enumerate(faults.values())]
    for path, message in zip(resaved(*copies), faults, strict=True):
        assert message in str(list(openpyxl.load_workbook(path, data_only=True)["Trial"].values))
        assert set(trial_totals(path)) == {"#N/A"}


def test_only_the_trial_has_formulas_and_any_excel_has_their_functions(written):
    formulas = {
        sheet.title: " ".join(
            c.value for row in sheet.iter_rows() for c in row if c.data_type == "f"
        )
        for sheet in openpyxl.load_workbook(written)
    }
    assert [name for name in formulas if formulas[name]] == ["Trial", "Trial workings"]
    old = {"AND", "IF", "INDEX", "INT", "ISNUMBER", "ISTEXT", "LEN", "MAX", "MIN", "NA", "NOT"}
    assert set(re.findall(r"([\w.]+)\(", " ".join(formulas.values()))) <= old | {
        "OR",
        "ROUND",
        "SUM",
    }


@pytest.mark.parametrize("office", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_filled_in_workbook_is_a_scenario_file(baseline, lang, office, tmp_path, request):
    geoproj.vision(baseline, select=99203, lang=lang).save(path := tmp_path / "v.xlsx")
    with pytest.raises(geoproj.InputError, match="holds no scenario"):
        geoproj.vision(baseline, select=99203, scenario=path)
    book = openpyxl.load_workbook(path)
    sheet = book["独自シナリオ入力" if lang == "ja" else "Your scenarios"]
    for row, value in {4: "x", 6: 2027, 8: 1.8, 9: 2040, 19: 5}.items():
        sheet[f"C{row}"] = value
    book.save(path)
    if office:
        [path] = request.getfixturevalue("resaved")(path)
    runs = geoproj.vision(baseline, select=99203, scenario=path).tables["scenarios"]
    families = {"add": [{"household": "couple_with_child", "per_year": 5}]}
    settings = {"from": 2027, "fertility": {"tfr": {2040: 1.8}}, "migration": families}
    assert runs.query("scenario == 'x'").population.tolist() == by_engine(baseline, settings)
