import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import geoproj
from geoproj import InputError
from geoproj.models.methods import ALL_PATHWAYS
from geoproj.operations.shared import provenance
from tests.builders import CENSUS_METHODS, array, chain, flat, noisy, survival

BASE = flat([[100]], ["a"], [2020])
RATES = survival(0.9, code="a", year=2020, net_migration=0.3)
CWR = pd.DataFrame({"code": ["a"], "year": 2025, "cwr": 0.5, "sex_ratio": 150})


def replay(base=BASE, rates=RATES, cwr=CWR, **options):
    return array(geoproj.replay(base, rates=rates, cwr=cwr, **options).population)[0]


def test_rates_run_as_they_are():
    np.testing.assert_allclose(replay()[1], [[180] + [120] * 17 + [240], [120] * 18 + [240]])


def test_the_women_are_those_named():
    assert replay(women="15-49")[1, :, 0].sum() == pytest.approx(420)
    assert replay(cwr=CWR.assign(women="15-49"))[1, :, 0].sum() == pytest.approx(420)


def test_past_the_last_period_its_rates_are_held(caplog):
    assert replay(until=2030)[2, 0, 5] == pytest.approx(144)
    assert "From 2025 on" in caplog.text


def test_a_later_base_year_starts_from_there():
    base = flat([[100], [10]], ["a"], [2020, 2025])
    rates, cwr = (pd.concat([t, t.assign(year=t.year + 5)]) for t in (RATES, CWR))
    assert replay(base, rates, cwr)[:, 0, 5] == pytest.approx([100, 120, 144])
    assert replay(base, rates, cwr, base_year=2025)[:, 0, 5] == pytest.approx([10, 12])


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in CENSUS_METHODS if name != ALL_PATHWAYS])
@pytest.mark.parametrize(
    "files", [("out.csv", "r.csv", "c.csv"), ("r.xlsx",) * 3, ("out.gpkg",) * 3]
)
def test_every_result_replays_from_its_exports(cli, method, files):
    codes = ["=1+1", "b", "c"]
    noisy(codes, [2010, 2015, 2020]).to_csv("p.csv")
    chain(codes).to_csv("g.csv")
    base, rates, cwr = files
    exports = ["-o", base] if base != "r.xlsx" else []
    exports += ["--rates", rates] if rates != "out.gpkg" else []
    cli(
        "project",
        "p.csv",
        "--graph",
        "g.csv",
        "--method",
        method,
        "--until",
        2035,
        "--cwr",
        "c.csv",
        *exports,
    )
    cli("replay", base, "--rates", rates, "--cwr", cwr, "-o", "again.gpkg")
    first = geoproj.project("p.csv", graph="g.csv", method=method, until=2035)
    pd.testing.assert_frame_equal(
        geoproj.read_result("again.gpkg").population, first.population, rtol=1e-12
    )


def test_exports_have_the_published_columns_and_text_stays_text(tmp_path):
    result = geoproj.project(noisy(["=1+1"], [2015, 2020]))
    result.save_rates(tmp_path / "r.xlsx")
    sheet = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name("rates").to_python()
    assert sheet[0] == ["code", "year", "sex", "age", "survival", "net_migration"]
    assert sheet[1][:4] == ["=1+1", 2020, "male", 0]


def test_children_that_only_the_control_gives_go_to_women_and_replay():
    census = flat([[100, 300]], ["a", "b"], [2020])
    census.loc[census.eval("age == 0 or (code == 'b' and sex == 'female')"), "population"] = 0
    result = geoproj.project(
        census, method="closed", control=flat([[250]], ["00000"], [2025]), until=2025
    )
    again = geoproj.replay(
        result.population, rates=result.tables["rates"], cwr=result.tables["cwr"]
    )
    pd.testing.assert_frame_equal(again.population, result.population)


def test_arrivals_in_an_empty_cohort_replay_too():
    census = flat([[900, 800]] * 2, ["a", "b"], [2015, 2020])
    census.loc[(census.code == "a") & (census.age == 15), "population"] = 0
    result = geoproj.project(census, method="ipss2018")
    assert result.tables["rates"].arrivals.max() > 100
    again = geoproj.replay(
        result.population, rates=result.tables["rates"], cwr=result.tables["cwr"]
    )
    pd.testing.assert_frame_equal(again.population, result.population)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rates": RATES.assign(net_migration=-12.0)}, "not in per cent"),
        ({"rates": RATES.assign(survival=90)}, "outside 0 to 1"),
        ({"rates": RATES.drop(7)}, "no row for .* age 35"),
        ({"rates": RATES.assign(code="b")}, "the codes differ"),
        ({"rates": RATES.assign(year=2025)}, "no rows for the base year 2025"),
        ({"rates": RATES[RATES.age > 0]}, "age 0"),
        ({"base": BASE[BASE.age < 90]}, r"ends at 85\+, and the rates at 90\+"),
        ({"cwr": CWR.assign(year=2020)}, "no rows for 2025.*by its end"),
        ({"cwr": CWR.assign(sex_ratio=1.05)}, "boys per 100 girls"),
        ({"cwr": CWR.assign(cwr=250)}, "not per 100"),
        ({"cwr": CWR.assign(women="15-49"), "women": "20-44"}, "15-49, 20-44"),
        ({"women": "20-45"}, "Write it as 20-44"),
    ],
)
def test_rates_that_cannot_serve_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        replay(**changes)


def test_a_workbook_must_have_one_sheet_that_fits(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "x.xlsx") as workbook:
        for name in ("low", "high"):
            sheet = workbook.add_worksheet(name)
            sheet.write_row(2, 1, CWR.columns)
    with pytest.raises(InputError, match="'low', 'high' could each be meant"):
        replay(cwr=path)
    with pytest.raises(InputError, match="it has no column sex"):
        replay(rates=path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        replay(rates=path)


def test_the_logs_total_is_that_of_the_selected_regions(by_hand, caplog):
    by_hand(select="a")
    assert "Total: 3,800 in 2020" in caplog.text


def test_a_file_that_is_several_inputs_is_hashed_once(by_hand, tmp_path, monkeypatch):
    by_hand().save(path := tmp_path / "result.gpkg")
    hashed = []
    monkeypatch.setattr(provenance, "file_digest", lambda path: hashed.append(path) or "sum")
    inputs = geoproj.replay(path, rates=path, cwr=path, boundaries=path).provenance["inputs"]
    assert (len(hashed), [own["sha256"] for own in inputs.values()]) == (1, ["sum"] * 4)
