import zipfile

import numpy as np
import openpyxl
import pytest

import geoproj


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
    assert list(table)[:4] == ["パターン1", "シミュレーション1", "シミュレーション2", "独自推計: x"]
    assert [table[name][-1] for name in list(table)[:4]] == pytest.approx(
        totals(made, 2070).tolist()
    )
    for part in ("2025年以降は", "出典: 某町", "公式の推計ではありません", "2030年に 2.1"):
        assert part in str(overview)
    by_age = [row for row in rows(path, "男女・年齢別人口") if row[0] in ("総数", "0～4歳")]
    assert (by_age[0][1:3], by_age[3][1:3]) == (
        pytest.approx((3800, 3200)),
        pytest.approx((100, 80)),
    )
    rates = [row[1] for row in rows(path, "仮定値") if row[0] == "0～4歳 → 5～9歳"]
    assert rates[::2] == pytest.approx([0.9, -0.1, 0, -0.2])
    with zipfile.ZipFile(path) as archive:
        assert sum("charts/chart" in name for name in archive.namelist()) == 1 + 8 + 5
    vision(until=2060, title="Mine").save(path)
    assert rows(path, "Overview")[0][0] == "Mine"
    assert ("2060" in rows(path, "Overview")[4], "2065" in rows(path, "Overview")[4]) == (
        True,
        False,
    )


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
    assert table[baseline.regions.name[2]][0] == pytest.approx(
        baseline.tables["history"].query("code == '99203'").population.iloc[0]
    )


def test_names_stay_text(hostile, tmp_path):
    names, scenario, inputs = hostile
    result = geoproj.project(**inputs)
    geoproj.vision(result, select=99202, scenario=scenario, title="=3+3", credit="=4+4").save(
        tmp_path / "v.xlsx"
    )
    result.save(tmp_path / "r.xlsx")
    geoproj.demand(result).save(tmp_path / "d.xlsx")
    for name in "vrd":
        sheets = openpyxl.load_workbook(tmp_path / f"{name}.xlsx")
        cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
        assert names["99202"] in {cell.value for cell in cells}
        assert "f" not in {cell.data_type for cell in cells}
    geoproj.demand(result).save(tmp_path / "d.csv")
    assert ",'=1+1," in (tmp_path / "d.csv").read_text()


def test_a_town_of_nobody_has_no_influence(by_hand, tmp_path):
    base, rates = by_hand.inputs()
    made = geoproj.vision(
        base.assign(population=base.population * (base.code == "b")), **rates, select="a"
    )
    made.save(tmp_path / "v.xlsx")
    assert np.isnan(made.tables["influence"].pct).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"select": None}, "of one town, and there are 2"),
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
