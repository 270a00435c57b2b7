"""A plan's tables, by hand."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.japan.plans import class_caps, schools
from tests.builders import register, tidy
from tests.plans import YEARS, column, sheet, steady_town


@pytest.fixture(scope="module")
def town():
    return steady_town()


@pytest.fixture(scope="module")
def uneven():
    table = register(list("abcde"), range(2019, 2027), size=7)
    scenario = {
        "version": 2,
        "name": "more",
        "regions": ["b"],
        "migration": {"add": [{"age": 3, "per_year": 9}]},
    }
    return geoproj.project(table, date="04-01", until=2050, intervals=80, scenario=scenario)


def changed(result, without=(), **about):
    tables = {name: table for name, table in result.tables.items() if name not in without}
    return geoproj.Result(tables, {**result.provenance, **about})


@pytest.mark.parametrize("kind", ["children", "schools", "care"])
def test_whole_people_add_up_both_ways_whatever_the_zoning(uneven, kind):
    made, alone = (
        geoproj.plan(uneven, kind=kind, scenario_name="baseline", by_zone=by).tables["population"]
        for by in (True, False)
    )
    assert made.population.dtype.kind == "i"
    cells = made.population.to_numpy().reshape(6, -1)
    assert cells[0].tolist() == cells[1:].sum(axis=0).tolist() == alone.population.tolist()


def test_children_are_the_results_own_with_the_past_beside_them(uneven):
    made = geoproj.plan(uneven, kind="children").tables["population"].query("code != 'all'")
    both = pd.concat([uneven.tables["history_population"], uneven.tables["population"]])
    exact = both.groupby(["code", "year", "age"]).population.sum()
    errors = made.set_index(["code", "year", "age"]).population.sub(exact).dropna()
    assert sorted(set(made.year)) == list(range(2022, 2032))
    assert set(made.year[made.counted]) == set(YEARS)
    assert 0.4 < errors.abs().max() < 1
    assert not errors.loc[:, :2026].any()


def test_an_older_result_has_only_its_base_year_for_a_past(town):
    made = geoproj.plan(changed(town, ["history_population"]), kind="children")
    assert made.tables["population"].year.min() == 2026


def with_one_large_cohort(date):
    """100 of each sex and age, and 465 who are 6 in 2025."""
    counts = np.full((len(YEARS), 1, 2, 101), 100.0)
    for at, year in enumerate(YEARS):
        counts[at, ..., year - 2019] = 465
    return geoproj.project(tidy(counts, ["a"], list(YEARS), 1), method="annual_ccr", date=date)


@pytest.mark.parametrize(
    ("date", "first_and_second"),
    # From 1 October, 183 days earlier: so many 365ths of the large cohort are a year younger.
    [("04-01", [200, 930]), ("03-31", [200, 930]), ("10-01", [566, 564]), ("01-01", [200, 750])],
)
def test_a_grade_is_a_birth_year_whatever_the_registers_day(date, first_and_second, caplog):
    result = with_one_large_cohort(date)
    pupils = geoproj.plan(result, kind="schools").tables["population"]
    assert column(pupils, "population", year=2026)[:2] == first_and_second
    children = geoproj.plan(result, kind="children").tables["population"]
    assert column(children, "population", year=2026)[6:8] == first_and_second
    assert ("It is shifted to 1 April" in caplog.text) == (date in ("10-01", "01-01"))


def test_a_day_may_be_given_if_the_result_lacks_it(caplog):
    result = with_one_large_cohort(None)
    usual, dated = (geoproj.plan(result, kind="children", date=d) for d in (None, "10-01"))
    assert "taken as 1 April" in caplog.text
    assert [
        column(m.tables["population"], "population", year=2026, age=6) for m in (usual, dated)
    ] == [[200], [566]]


def test_care_is_of_1_october():
    counts = np.ones((len(YEARS), 1, 2, 101)) * (1000 + 365 * np.arange(5))[:, None, None, None]
    result = geoproj.project(tidy(counts, ["a"], list(YEARS), 1), method="annual_ccr", date="04-01")
    people = geoproj.plan(result, kind="care").tables["population"]
    assert column(people, "population", year=2022, sex="male", age=65) == [5 * (1000 + 183)]
    assert people.year[people.counted].max() == 2025


def test_childrens_need_supply_and_shortfall(town):
    counts = sheet(
        "zone,age,year,count,rate,supply\n"
        "東,0,2026,10,,\n西,0,2026,5,,\n東,3-5,2026,60,,\n"
        "東,0,2027,,,12\n西,0,2029,,80%,3\n"
    )
    need = geoproj.plan(town, kind="children", counts=counts).tables["need"]
    babies = need.query("service == 'day_care' and age == 0")
    assert column(babies, "need", code="b") == [5, 5, 8, 8, 8]
    assert column(babies, "need", code="all") == [15, 15, 18, 18, 18]
    assert column(babies, "supply", code="all") == [12, 12, 15, 15, 15]
    assert column(babies, "shortfall", year=2027) == [3, -2, 5]
    assert column(need, "need", service="day_care", age=3, year=2031) == [75, 60, 15]
    assert need.query("service == 'club'").need.isna().all()


def test_without_counts_the_people_come_out_and_the_need_is_empty(town, caplog):
    need = geoproj.plan(town, kind="children").tables["need"]
    assert column(need, "population", age=0, year=2027) == [50, 40, 10]
    assert need[["rate", "need", "shortfall"]].isna().all(axis=None)
    assert "There are no counts" in caplog.text


def test_a_cohort_keeps_its_share_and_entrants_take_the_schools(town):
    counts = sheet("zone,小1,小2,小3,小4,小5,小6,中1,中2,中3\n東,28,40,40,40,36,32,38,38,38")
    made = geoproj.plan(town, kind="schools", counts=counts, select="a").tables
    assert column(made["need"], "need", year=2027) == [36, 28, 40, 40, 40, 36, 38, 38, 38]
    assert column(made["need"], "classes", year=2027) == [2, 1, 2, 2, 2, 2, 2, 2, 1]
    assert column(made["schools"], "classes", school="junior_high")[:2] == [5, 6]
    primary = geoproj.plan(town, kind="schools", counts=counts, school="primary").tables
    assert set(primary["need"].grade) == set(range(1, 7))


def test_the_wholes_classes_are_the_sum_of_the_zones(town):
    given = sheet("item,rate,cap,supply\nprimary,100%,20,20")
    made = geoproj.plan(town, kind="schools", counts=given).tables["schools"]
    assert column(made, "classes", school="primary", year=2027) == [18, 12, 6]
    assert column(made, "shortfall", school="primary", year=2027, code="all") == [-2]


def test_class_caps_fall_grade_by_grade():
    caps = class_caps(schools(["primary", "junior_high"]).items, [2020, 2023, 2025, 2026, 2028])
    assert (caps == 35).sum(axis=0).tolist() == [1, 4, 6, 7, 9]
    assert set(caps.ravel()) == {35, 40}


def test_the_certified_by_level_are_shared_among_the_zones(town):
    counts = sheet("sex,age,support 1,care 3\nmale,65-69,10,0\nfemale,65-69,3,25")
    made = geoproj.plan(town, kind="care", counts=counts).tables
    assert sorted(set(made["need"].year)) == [2027, 2028, 2029, 2030, 2035]
    assert column(made["need"], "rate", sex="female", age=65, level="care_3")[0] == 0.2
    assert column(made["certified"], "need", level="support_1", year=2029) == [13, 10, 3]
    assert column(made["certified"], "need", level="care_3", year=2029) == [25, 20, 5]


def test_a_villages_few_certified_follow_its_people(baseline):
    ages = ["40-64", "65-69", "70-74", "75-79", "80-84", "85-89", "90+"]
    counts = pd.DataFrame({"sex": "male", "age": ages, "care 1": 1, "care 2": 1})
    need = geoproj.plan(baseline, kind="care", select=99203, counts=counts).tables["need"]
    last = need.query("year == 2050")
    assert last.need.sum() == round((last.population * last.rate).sum()) < 14


def test_a_five_year_result_gives_care_between_its_years(baseline, demo_inputs):
    people = geoproj.plan(baseline, kind="care", select=99203).tables["population"]
    yearly = geoproj.project(**demo_inputs, yearly=True).population
    exact = yearly.query("code == '99203' and year == 2028 and 65 <= age < 90").population
    own = people.query("year == 2028 and 65 <= age < 90").population
    assert own.tolist() == pytest.approx(exact.tolist(), abs=1)
    assert sorted(set(people.year[people.counted])) == [2010, 2015, 2020]


def test_the_years_may_be_chosen(town):
    counts = sheet("age,count\n0,5")
    made = geoproj.plan(
        town, kind="children", counts=counts, counts_year=2024, from_year=2030, until=2032
    )
    assert sorted(set(made.tables["need"].year)) == [2030, 2031, 2032]
    assert made.tables["counts"].year.tolist() == [2024]


def test_intervals_are_the_results_and_the_wholes_is_no_sum(uneven):
    found = (
        geoproj.plan(uneven, kind="children")
        .tables["intervals"]
        .query("year == 2031 and ages == '6-11'")
    )
    own = uneven.summary.query("year == 2031").age_6_11_upper
    assert found.upper[1:].tolist() == pytest.approx(own.tolist(), abs=3)
    assert found.population.iloc[0] < found.upper.iloc[0] < found.upper[1:].sum()
    some = geoproj.plan(uneven, kind="children", select="a,b").tables["intervals"]
    assert set(some.code) == {"a", "b"}


def test_a_scenario_changes_only_its_own_zone_and_may_be_the_plans(uneven):
    made = geoproj.plan(uneven, kind="children").tables
    more, usual = (
        made["scenario_population"].query("scenario == @s").reset_index()
        for s in ("more", "baseline")
    )
    assert set(more.code[more.population != usual.population]) == {"all", "b"}
    assert made["population"].population.tolist() == more.population.tolist()
    other = geoproj.plan(uneven, kind="children", scenario_name="baseline").tables["population"]
    assert other.population.tolist() == usual.population.tolist()


def test_the_zones_of_zones_are_a_plans(town):
    zoned = geoproj.zones(town, zones=sheet("code,zone,share\na,北,0.5\na,南,0.5\nb,南,1"))
    people = geoproj.plan(zoned, kind="children").tables["population"]
    assert column(people, "population", year=2022, age=0) == [50, 20, 30]


def test_districts_that_are_taken_as_schools_are_said_to_be(town, caplog):
    zoned = geoproj.zones(town, zones=sheet("code,zone\na,北\nb,南"))
    geoproj.plan(zoned, kind="schools")
    geoproj.plan(town, kind="children")
    assert "one school's zone" not in caplog.text
    geoproj.plan(town, kind="schools")
    assert "Each of the 2 regions is taken as one school's zone" in caplog.text


def test_zones_that_count_as_junior_high_schools_too_are_said_to(town, caplog):
    geoproj.plan(town, kind="schools", school="primary")
    geoproj.plan(town, kind="schools", by_zone=False)
    assert "one primary and one junior high" not in caplog.text
    geoproj.plan(town, kind="schools")
    assert "one primary and one junior high" in caplog.text


def test_zones_may_not_overlap_and_what_they_leave_out_is_said(town, tmp_path):
    with pytest.raises(geoproj.InputError, match="count some people twice"):
        geoproj.plan(changed(town, zones={"overlap": True, "covered": 1}), kind="care")
    partial = changed(
        town, zones={"overlap": False, "covered": 0.8, "shared_by": "table", "within": [0]}
    )
    geoproj.plan(partial, kind="care", lang="en", title="Ours").save(tmp_path / "p.xlsx")
    said = pd.read_excel(tmp_path / "p.xlsx", header=None)[0].dropna().tolist()
    assert said[0] == "Ours"
    assert any("The zones hold 80.0%" in line for line in said)


@pytest.mark.parametrize("kind", ["children", "schools"])
def test_a_five_year_result_is_refused_with_what_to_run(baseline, kind):
    with pytest.raises(geoproj.InputError, match=r"five-year steps.*resident register.*annual"):
        geoproj.plan(baseline, kind=kind)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"from_year": 2026}, "Give 2027 or later"),
        ({"from_year": 2033}, "ends in 2035, and the plan runs from 2033 to 2037"),
        ({"until": 2020}, "would run from 2027 to 2020"),
        ({"counts_year": 2010}, "counts are of 2010, and the result has 2022–2035"),
        ({"scenario_name": "x"}, "has no scenario 'x'"),
        ({"date": "10-01"}, "figures are of 04-01"),
        ({"school": "primary"}, "has no effect unless"),
    ],
)
def test_options_that_cannot_be_met_are_named(town, options, message):
    with pytest.raises(geoproj.InputError, match=message):
        geoproj.plan(town, kind="children", **options)


def test_too_many_zones_are_refused_unless_only_their_sum_is_asked_for():
    table = register([f"d{n}" for n in range(101)], [2025, 2026], size=3, top=55)
    result = geoproj.project(table, method="annual_ccr", date="04-01")
    with pytest.raises(geoproj.InputError, match="101 regions, and a plan takes 100"):
        geoproj.plan(result, kind="children")
    assert set(geoproj.plan(result, kind="children", by_zone=False).tables["need"].code) == {"all"}
