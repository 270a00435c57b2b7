"""The analysis of the past, and a sum of regions as a vision's subject."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import geoproj
from geoproj.operations.vision.simulations import stage_of_decline
from tests.builders import flat

FLOWS = ["births", "deaths", "in_total", "out_total"]


@pytest.fixture
def sheet(by_hand, tmp_path):
    """A sheet's rows, without empty cells, for town a: 3,800 people in 2020."""

    def rows(name="Past trends", **options):
        base, rates = by_hand.inputs()
        geoproj.vision(base, **rates, **{"select": "a"} | options).save(path := tmp_path / "v.xlsx")
        values = openpyxl.load_workbook(path)[name].values
        return [own for row in values if (own := [cell for cell in row if cell is not None])]

    return rows


def first(rows, label):
    return next(row[1:] for row in rows if row[0] == label)


def register(*rows):
    return pd.DataFrame(rows, columns=["code", "year", "population", *FLOWS])


def test_without_tables_each_missing_part_says_what_it_needs(sheet):
    text = str(sheet())
    assert (text.count("“Past censuses”"), text.count("“Births, deaths and moves by")) == (2, 1)
    japanese = str(sheet("人口動向分析", lang="ja"))
    assert japanese.count("」に指定してください") == 3 and "moves" not in japanese


def test_censuses_give_the_totals_and_three_age_groups(sheet):
    rows = sheet(census=flat([[200, 7], [150, 7], [100, 7]], ["a", "b"], [2010, 2015, 2020]))
    assert first(rows, "Counted (persons)") == [2010, 2015, 2020]
    assert first(rows, "Population") == [7600, 5700, 3800]
    assert first(rows, "Aged 0–14") == [1200, 900, 600]
    assert first(rows, "Aged 65+ (%)") == pytest.approx([100 * 6 / 19] * 3)
    assert "highest in 2010, at 7,600. In 2020 it was 3,800, or 50.0% less" in str(rows)
    # Hardly any child dies, so a cohort that goes from 200 to 150 has lost nearly 50 by moving.
    assert first(rows, "5–9 → 10–14") == pytest.approx([-50, -50], abs=0.2)


def test_the_base_year_follows_earlier_censuses_and_a_later_one_is_compared(sheet):
    assert first(sheet(census=flat([[110]], ["a"], [2015])), "Population") == [4180, 3800]
    later = sheet("Overview", census=flat([[100], [80]], ["a"], [2020, 2025]))
    assert "The count of 2025 is 3,040, which is -160 against pattern 1." in str(later)


def test_censuses_of_another_area_are_warned_of_on_the_first_sheet(sheet):
    assert "has 1,900 people in 2020" in str(sheet("Overview", census=flat([[50]], ["a"], [2020])))


def test_mergers_add_up_former_towns(sheet, caplog):
    census = pd.concat([flat([[70, 40]], ["x", "y"], [2015]), flat([[100]], ["a"], [2020])])
    assert first(sheet(census=census), "Population") == [3800]
    assert "2015 are left out" in caplog.text
    mergers = pd.DataFrame({"date": "2017-04-01", "code": ["x", "y"], "into": "a"})
    assert first(sheet(census=census, mergers=mergers), "Population") == [4180, 3800]


def test_the_coast_is_its_own_row_or_all_its_parts_and_wards_count_once(by_hand, tmp_path):
    parts = ["07204", "07209", "07212", *(f"0754{n}" for n in range(1, 9)), "07561", "07564"]
    base, rates = by_hand.inputs()
    codes = {"a": "07999", "b": "22130"}
    base, *tables = (table.assign(code=table.code.map(codes)) for table in (base, *rates.values()))
    rows = [(code, 2019, 1, 1, 1, 1) for code in parts] + [("07204", 2018, 1, 1, 1, 1)]
    rows += [(code, 2020, 5, 5, 5, 5) for code in ("07999", "07204", "22130", "22131")]
    moves = pd.DataFrame(rows, columns=["code", "year", *FLOWS])
    for code, births in (("07999", {2019: 13, 2020: 5}), ("22130", {2020: 5})):
        made = geoproj.vision(base, rates=tables[0], cwr=tables[1], select=code, moves=moves)
        made.save(path := tmp_path / "v.xlsx")
        values = openpyxl.load_workbook(path)["人口動向分析"].values
        assert {row[0]: row[1] for row in values if isinstance(row[0], int)} == births


def test_a_registers_flows_are_of_the_year_before_and_a_typed_tables_of_their_own(sheet):
    rows = sheet(moves=register(("a", 2019, 3820, 10, 30, 100, 95), ("b", 2019, 9, 9, 9, 9, 9)))
    assert first(rows, 2018) == [10, 30, 100, 95, -20, 5, -15]
    typed = pd.DataFrame(
        [[2019, 1, 2, 30, 40]], columns=["年", "出生数", "死亡数", "転入数", "転出数"]
    )
    assert first(sheet(moves=typed), 2019) == [1, 2, 30, 40, -1, -10, -11]
    both = sheet(moves=[register(("a", 2020, 3800, 7, 7, 7, 7)), typed])
    assert first(both, 2019)[0] == 1


def test_flows_before_a_merger_are_left_out_unless_the_former_town_is_added(sheet):
    moves = register(
        ("a", 2005, 3000, 1, 1, 1, 1),
        ("x", 2005, 800, 2, 2, 2, 2),
        ("a", 2006, 3800, 4, 4, 4, 4),
    )
    rows = sheet(moves=moves)
    assert [row[:2] for row in rows if isinstance(row[0], int)] == [[2005, 4]]
    assert "Years before 2005 are left out" in str(rows)
    rows = sheet(
        moves=moves, mergers=pd.DataFrame([{"date": "2005-03-01", "code": "x", "into": "a"}])
    )
    assert [row[:2] for row in rows if isinstance(row[0], int)] == [[2004, 3], [2005, 4]]


@pytest.mark.parametrize(
    ("total", "old", "stage"),
    [(100, 50, 0), (99, 101, 1), (99, 100, 2), (99, 90.1, 2), (99, 90, 3)],
)
def test_the_stages_of_decline(total, old, stage):
    assert stage_of_decline(total, old, 10) == stage


def test_the_slight_fall_is_a_setting(sheet):
    # Those aged 65+ go from 1,200 to 1,120 in five years: 6.7% fewer.
    assert first(sheet(), "Stage of decline")[1] == "Stage 2"
    assert first(sheet(slight_fall=5), "Stage of decline")[1] == "Stage 3"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"census": flat([[1]], ["z"], [2020])}, "no year of it has a"),
        ({"moves": register(("a", 2020, 1, -1, 1, 1, 1))}, "births '-1' is negative"),
        ({"moves": register(*[("a", 2020, 1, 1, 1, 1, 1)] * 2)}, "row"),
        ({"mergers": pd.DataFrame()}, "without `census` or `moves`"),
    ],
)
def test_faults_are_named(sheet, options, message):
    with pytest.raises(geoproj.InputError, match=re.escape(message)):
        sheet(**options)


def test_pattern_1_of_a_sum_is_the_sum_in_every_cell(baseline):
    def people(select):
        table = geoproj.vision(baseline, select=select).tables["scenario_population"]
        return table.query("scenario == 'pattern_1'").population.to_numpy()

    codes = ["99201", "99203", "99204"]
    assert people(codes) == pytest.approx(np.sum(list(map(people, codes)), axis=0), abs=1e-9)


def test_a_sums_rates_reproduce_it(baseline):
    scenario = {"version": 2, "name": "x", "migration": {"scale": 1}}
    table = geoproj.vision(baseline, select="99201,99203", scenario=scenario).tables["scenarios"]
    runs = table.pivot(index="year", columns="scenario", values="population")
    assert runs.x.tolist() == pytest.approx(runs.pattern_1.tolist(), abs=1e-6)


def test_additions_and_targets_are_for_the_whole_sum_once(sheet):
    added = {"name": "x", "migration": {"add": [{"per_year": 10, "age": 70}]}}
    target = {"name": "y", "target": {"year": 2025, "population": 6500}} | {
        "migration": added["migration"]
    }
    rows = sheet("Overview", select=None, scenario={"version": 2, "scenarios": [added, target]})
    assert rows[0] == ["Population vision: a, b together"]
    totals = {row[0]: row[2] for row in rows if len(row) == 12}
    assert [totals[name] for name in ("Pattern 1", "Own: x", "Own: y")] == pytest.approx(
        [6400, 6450, 6500]
    )
    assert first(rows, "Own: y") == ["To have 6,500 people in 2025 takes 20.0 more movers a year"]


def test_a_sums_past_and_published_figures_are_summed(sheet):
    census = flat([[10, 20], [100, 100]], ["a", "b"], [2015, 2020])
    assert first(sheet(select="a,b", census=census), "Population") == [1140, 7600]
    against = pd.DataFrame({"code": ["a", "b", "a"], "year": [2020, 2020, 2025], "population": 3})
    assert first(sheet("Overview", select="a,b", against=against), "Published projection") == [6]


def test_a_scenario_for_part_of_a_sum_is_refused(sheet):
    with pytest.raises(geoproj.InputError, match="names only some of the regions"):
        sheet(select="a,b", scenario={"version": 2, "regions": "a", "migration": {"scale": 0}})
