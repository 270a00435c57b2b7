import re
import zipfile

import numpy as np
import openpyxl
import pytest

import geoproj
from geoproj.render.pagination import Line, paginate
from geoproj.results.result import Result
from tests.builders import flat


def rows(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].iter_rows(values_only=True))


def totals(vision, year):
    return vision.tables["scenarios"].query("year == @year").set_index("scenario").population


@pytest.fixture(scope="module")
def vision(by_hand):
    base, rates = by_hand.inputs()
    return lambda **options: geoproj.vision(base, **rates, **{"select": "a"} | options)


def test_the_standard_runs_and_their_influence_by_hand(vision):
    made = vision(tfr="2025:3", year=2025)
    assert totals(made, 2025).tolist() == pytest.approx([3040 + 160, 3040 + 240, 3420 + 270])
    influence = made.tables["influence"]
    assert influence.pct.tolist() == pytest.approx([102.5, 112.5])
    assert influence["class"].tolist() == [2, 3]
    own = vision(
        tfr="2025:3", year=2025, natural_breaks="90,95,102.5,120", social_breaks="113,114,115,116"
    )
    assert own.tables["influence"]["class"].tolist() == [4, 1]


def test_the_workbook_has_the_runs_native_charts_and_its_caption(vision, tmp_path):
    scenario = {
        "version": 1,
        "scenarios": [{"name": "x", "migration": {"scale": 2}}, {"regions": "b"}],
    }
    made = vision(scenario=scenario, lang="ja", credit="某町")
    made.save(path := tmp_path / "v.xlsx")
    overview = rows(path, "概要")
    table = {row[0]: row[1:] for row in overview if isinstance(row[1], int | float)}
    table.pop("総人口の推計（人）")
    assert list(table)[:4] == ["パターン1", "シミュレーション1", "シミュレーション2", "独自推計: x"]
    assert [table[name][-1] for name in list(table)[:4]] == pytest.approx(
        totals(made, 2070).tolist()
    )
    for part in ("2025年より後は", "出典: 某町", "公式の推計ではありません", "2030年に 2.1"):
        assert part in str(overview)
    by_age = [row for row in rows(path, "男女・年齢別人口") if row[0] in ("総数", "0～4歳")]
    assert (by_age[0][1:3], by_age[3][1:3]) == (
        pytest.approx((3800, 3200)),
        pytest.approx((100, 80)),
    )
    rates = [row[1] for row in rows(path, "仮定値") if row[0] == "0～4歳 → 5～9歳"]
    assert rates[::2] == pytest.approx([0.9, -0.1, 0, -0.2])
    with zipfile.ZipFile(path) as archive:
        assert sum("charts/chart" in name for name in archive.namelist()) == 2 + 1 + 1 + 9 + 5 + 2
    vision(until=2060, title="Mine").save(path)
    assert rows(path, "Overview")[0][0] == "Mine"
    assert next(row for row in rows(path, "Overview") if 2020 in row)[-1] == 2060


def test_from_a_result_pattern_1_is_that_result(baseline, tmp_path):
    published = baseline.summary[["code", "year"]].assign(population=7.0)
    made = geoproj.vision(baseline, select=baseline.regions.name[2], against=published)
    ours = made.tables["scenarios"].query("scenario == 'pattern_1'").population
    assert ours[:7].tolist() == pytest.approx(
        baseline.summary.query("code == '99203'").population.tolist()
    )
    assert made.description.startswith("SYNTHETIC")
    assert "From 2050 on" in made.description
    assert "held" not in geoproj.vision(baseline, select=99203, until=2040).description
    made.save(path := tmp_path / "v.xlsx")
    table = {row[0]: row[1:] for row in rows(path, "Overview")}
    assert table["Published projection"][6:8] == (7, None)
    counted = next(row for row in rows(path, "Past trends") if row[0] == "Population")
    assert counted[1] == pytest.approx(
        baseline.tables["history"].query("code == '99203'").population.iloc[0]
    )


def test_names_stay_text(hostile, tmp_path):
    names, scenario, inputs = hostile
    result = geoproj.project(**inputs)
    geoproj.vision(result, select=99202, scenario=scenario, credit="=4+4").save(tmp_path / "v.xlsx")
    geoproj.vision(result, select=99202, title="=3+3").save(tmp_path / "t.xlsx")
    assert openpyxl.load_workbook(tmp_path / "t.xlsx")["Overview"]["A1"].data_type == "s"
    result.save(tmp_path / "r.xlsx")
    geoproj.demand(result).save(tmp_path / "d.xlsx")
    for name in "vrd":
        sheets = openpyxl.load_workbook(tmp_path / f"{name}.xlsx")
        cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
        assert names["99202"] in str([cell.value for cell in cells])
        assert {c.parent.title for c in cells if c.data_type == "f"} <= {"Trial", "Trial workings"}
    geoproj.demand(result).save(tmp_path / "d.csv")
    assert ",'=1+1," in (tmp_path / "d.csv").read_text()


def test_a_town_of_nobody_has_no_influence(by_hand, tmp_path):
    base, rates = by_hand.inputs()
    made = geoproj.vision(
        base.assign(population=base.population * (base.code == "b")), **rates, select="a"
    )
    made.save(tmp_path / "v.xlsx")
    assert np.isnan(made.tables["influence"].pct).all()
    with zipfile.ZipFile(tmp_path / "v.xlsx") as archive:  # which Excel would refuse to open
        assert not any(b">nan<" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 2033}, "2033 is not projected"),
        ({"tfr": "2.1"}, "Write it as 2030:2.1"),
        ({"natural_breaks": "100,105"}, "four breaks"),
        ({"social_breaks": "3,2,1,0"}, "rising"),
        ({"scenario": {"version": 1, "regions": "b"}}, "none of its scenarios names a"),
    ],
)
def test_faults_are_named(vision, options, message):
    with pytest.raises(geoproj.InputError, match=message):
        vision(**options)


def test_a_scenarios_result_is_no_baseline(by_hand):
    with pytest.raises(geoproj.InputError, match="starts from the baseline"):
        geoproj.vision(by_hand(scenario={"version": 1}), select="a")


def test_several_towns_must_be_selected_to_be_summed(by_hand):
    base, rates = by_hand.inputs()
    codes = {"a": "31201", "b": "31202"}
    base, given, cwr = (t.assign(code=t.code.map(codes)) for t in (base, *rates.values()))
    with pytest.raises(geoproj.InputError, match="of one town, and there are 2"):
        geoproj.vision(base, rates=given, cwr=cwr)
    assert totals(geoproj.vision(base, rates=given, cwr=cwr, select=31), 2020).iloc[0] == 7600


def test_the_first_sheet_says_which_baseline_it_has(vision, baseline, tmp_path):
    published = flat([[100], [90], [80]], ["a"], [2020, 2025, 2030])
    rebased = geoproj.replay(published, rebase=flat([[85]], ["a"], [2025]))
    for made, said in (
        (geoproj.vision(geoproj.replay(published)), "up to 2030, its figures are the publisher's"),
        (geoproj.vision(rebased), "to the population of 2025. Its figures are not the published"),
        (vision(), "applies given rates"),
        (geoproj.vision(baseline, select=99203), "is our own projection"),
    ):
        made.save(path := tmp_path / "v.xlsx")
        top = str(rows(path, "Overview")[:3])
        assert (said in top, "publisher's own" in top) == (True, "publisher" in said)


def test_a_published_projections_later_years_are_not_shown_as_counted(tmp_path):
    published = flat([[100], [90], [80]], ["a"], [2020, 2025, 2030])
    geoproj.vision(geoproj.replay(published, base_year=2025)).save(path := tmp_path / "v.xlsx")
    header = next(row for row in rows(path, "Past trends") if row[0] == "Counted (persons)")
    assert header[1:3] == (2020, None)


def test_an_estimated_base_year_is_said_so_and_not_shown_as_counted(baseline, tmp_path):
    result = Result(baseline.tables, {**baseline.provenance, "estimated": ["99203"]})
    for code, estimated in ((99203, True), (99201, False)):
        geoproj.vision(result, select=code).save(path := tmp_path / "v.xlsx")
        header = next(row for row in rows(path, "Past trends") if row[0] == "Counted (persons)")
        assert ("2020 is an estimate" in str(rows(path, "Overview"))) == estimated
        assert (2020 in header) != estimated


def test_a_path_starts_from_the_tfr_that_is_shown(baseline, tmp_path):
    made = geoproj.vision(baseline, select=99203, from_year=2031, tfr="2040:3")
    made.save(path := tmp_path / "v.xlsx")
    usual, changed = [row for row in rows(path, "Assumptions") if isinstance(row[1], float)][:2]
    assert changed[3] == pytest.approx((usual[2] + 3) / 2)  # 2035 is half way from 2030
    assert f"is {usual[2]:.2f} in 2025→30" in str(rows(path, "Overview"))


def test_a_japanese_workbook_has_no_english(by_hand, tmp_path):
    (tmp_path / "CREDITS.txt").write_text(
        "base.csv  統計局「国勢調査」 (Population Census), 1980-2020\n"
        "rates.csv  国土交通省「国土数値情報」 (MLIT), simplified\n"
        "other.csv, cwr.csv\n    研究所「推計」を加工して作成\n",
        "utf-8",
    )
    base, rates = by_hand.inputs()
    files = {name: tmp_path / f"{name}.csv" for name in ("base", *rates)}
    for name, table in {"base": base, **rates}.items():
        table.to_csv(files[name], index=False)
    census = flat([[110], [100]], ["a"], [2015, 2020])
    moves = census[:1][["year"]].assign(births=1, deaths=1, in_total=1, out_total=1)
    result = geoproj.replay(files.pop("base"), **files)
    made = geoproj.vision(result, select="a", lang="ja", census=census, moves=moves)
    made.save(path := tmp_path / "v.xlsx")
    sheets = openpyxl.load_workbook(path, data_only=True)
    text = " ".join(
        cell for s in sheets for row in s.values for cell in row if isinstance(cell, str)
    )
    assert set(re.findall("[A-Za-z]{2,}", text)) == {"geoproj"}
    for credit in ("「国勢調査」（1980～2020年）", "「国土数値情報」", "研究所「推計」"):
        assert credit in text
    assert made.description.count("を加工して作成") == 1


def test_pages_break_between_tables_and_grow_to_fill():
    table = [Line(30, 10, with_next=True), Line(30, 10)]
    assert paginate([Line(20), *table, *table], 90) == ([20, 35, 35, 40, 40], [3])
    assert paginate([Line(60, with_next=True)] * 3, 130) == ([60, 60, 60], [2])
    assert paginate([Line(1), Line(1, starts_page=True)], 90)[1] == [1]
