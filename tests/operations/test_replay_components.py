"""``replay --components``. Every cell of the base has 100 people, aged 0 to 60+."""

import io

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import SEXES, flat, strip, survival
from tests.test_docs import blocks

BOYS, GIRLS = 105 / 205, 100 / 205
GROUPS = ["foreign", "swiss"]


def cells(years, groups=None, codes="a", top=60, **columns):
    labels = {"code": list(codes), "year": years, "sex": SEXES, "age": range(top + 1)}
    labels |= {"group": groups} if groups else {}
    index = pd.MultiIndex.from_product(labels.values(), names=labels)
    return index.to_frame(index=False).assign(**columns)


def changed(table, where, **values):
    table = table.copy()
    rows = table.eval(where)
    for column, value in values.items():
        table[column] = pd.Series(value, index=table.index).where(rows, table.get(column))
    return table


BASE, BASE_BY_GROUP = cells([2024], population=100), cells([2024], GROUPS, population=100)
STILL = cells([2025], mortality=0.0, fertility=0.0)
STILL_BY_GROUP = cells([2025], GROUPS, mortality=0.0, fertility=0.0)
MOTHERS = "sex == 'female' and age == 30"
FULL = changed(
    changed(STILL_BY_GROUP, MOTHERS, fertility=0.5).assign(
        mortality=0.1, out_rate=0.2, arrivals=40.0
    ),
    "group == 'foreign'",
    to_group="swiss",
    transfer_rate=0.1,
    birth_transfer=0.25,
)


def replay(components, base=None, **options):
    if base is None:
        base = BASE_BY_GROUP if "group" in components else BASE
    return geoproj.replay(base, components=components, **options)


def people(result, year=2025, group=None):
    table = result.tables["group_population"].query("group == @group") if group else None
    table = result.population if table is None else table
    return table[table.year == year].groupby(["sex", "age"], observed=True).population.sum()


def test_people_are_aged_first_and_the_top_two_ages_merge():
    men = people(replay(changed(STILL, "age == 20", mortality=0.25)))["male"]
    assert men[[0, 19, 20, 21, 60]].tolist() == [0, 100, 75, 100, 200]


def test_movers_bear_half_the_risk_of_death():
    result = replay(STILL.assign(mortality=0.1, out_rate=0.2, arrivals=40))
    assert people(result)["male", 20] == pytest.approx(100 - 0.1 * (100 + 20 / 2) - 20 + 40)


def test_births_come_from_the_mean_of_the_women_before_and_after():
    result = replay(changed(STILL, MOTHERS, fertility=0.5, arrivals=20))
    assert people(result)[:, 0].to_dict() == pytest.approx(
        {"male": 55 * BOYS, "female": 55 * GIRLS}
    )


def test_infants_who_move_bear_two_thirds_of_the_risk():
    infants = changed(STILL, "age == 0", mortality=0.3, out_rate=0.1, arrivals=11)
    result = replay(changed(infants, MOTHERS, fertility=0.205))
    # Of 20.5 births 10 are girls, of whom 1 leaves, while 11 arrive.
    assert people(result)["female", 0] == pytest.approx(10 - 0.3 * (10 + 10 * 2 / 3) + 10)


def test_groups_exchange_people_and_babies():
    result = replay(FULL)
    foreign, swiss = (people(result, group=group) for group in GROUPS)
    # Foreigners gain 40 - 20 - 10, and the Swiss 40 - 20 + 10.
    assert (foreign["female", 30], swiss["female", 30]) == pytest.approx((99.5, 118.5))
    born_foreign, born_swiss = 0.5 * 199.5 / 2, 0.5 * 218.5 / 2
    abroad, at_home = GIRLS * 0.75 * born_foreign, GIRLS * (born_swiss + 0.25 * born_foreign)
    gain = 40 - 0.2 * at_home + 0.1 * abroad
    assert swiss["female", 0] == pytest.approx(at_home - 0.1 * (at_home + gain * 2 / 3) + gain)
    np.testing.assert_allclose(foreign + swiss, people(result))


def test_the_result_has_the_true_births_deaths_and_moves():
    components = changed(STILL.assign(mortality=0.1, arrivals=6.0), MOTHERS, fertility=0.5)
    result = replay(components)
    [parts] = result.tables["components"].itertuples()
    births = 0.5 * (100 + 95.7) / 2
    assert parts.births == pytest.approx(births)
    assert parts.deaths == pytest.approx(0.1 * (12_200 + 120 * 3 + births + 2 * 4))
    assert parts.net_migration == pytest.approx(122 * 6)
    assert result.tables["vital"].tfr.tolist() == pytest.approx([0.5])


@pytest.mark.parametrize(
    "column", ["mortality", "fertility", "out_rate", "arrivals", "transfer_rate", "birth_transfer"]
)
def test_each_column_changes_the_result(column):
    halved = FULL.assign(**{column: FULL[column] / 2})
    swiss = [people(replay(table), group="swiss").sum() for table in (FULL, halved)]
    assert abs(swiss[0] - swiss[1]) > 1


def test_to_group_chooses_among_the_other_groups():
    groups = ["x", "y", "z"]
    still = cells([2025], groups, mortality=0.0, fertility=0.0)
    components = changed(still, "group == 'x' and age == 20", to_group="z", transfer_rate=0.1)
    components = changed(components, "group == 'x' and age == 21", to_group="y", transfer_rate=0.2)
    result = replay(components, cells([2024], groups, population=100))
    found = [people(result, group=group)["male"][[20, 21]].tolist() for group in groups]
    assert found == [[90, 80], [100, 120], [110, 100]]


def test_regions_and_years_have_their_own_components_in_any_order():
    components = cells([2025, 2026], codes="ab", mortality=0.0, fertility=0.0)
    components = changed(components, "code == 'b' and year == 2026", arrivals=1.0)
    base = cells([2024], codes="ab", population=100)
    result = replay(components.sample(frac=1, random_state=0), base, boundaries=strip(["a", "b"]))
    assert result.summary.population.tolist() == [12_200] * 5 + [12_322]


def test_an_empty_region_fills_by_arrivals_alone():
    components = cells([2025], codes="ab", mortality=0.1, fertility=0.0)
    base = cells([2024], codes="ab", population=0)
    result = replay(changed(components, "code == 'a' and age == 20", arrivals=10), base, until=2026)
    assert result.summary.population.tolist() == pytest.approx([0, 19, 36.1, 0, 0, 0])


def test_optional_columns_and_cells_may_be_empty():
    sparse = changed(
        STILL.assign(fertility=np.nan), "sex == 'female' and 15 < age < 50", fertility=0.05
    )
    empty = dict.fromkeys(
        ["group", "out_rate", "arrivals", "to_group", "transfer_rate", "birth_transfer"]
    )
    expected = people(replay(sparse.fillna(0)))
    np.testing.assert_allclose(people(replay(sparse.assign(**empty), BASE)), expected)


@pytest.mark.parametrize("rows", ["age == 0", MOTHERS])
def test_birth_transfer_may_stand_in_only_some_rows(rows):
    sparse = FULL.assign(birth_transfer=FULL.birth_transfer.where(FULL.eval(rows)))
    np.testing.assert_allclose(*(people(replay(t), group="swiss") for t in (FULL, sparse)))


def test_past_the_last_year_its_components_are_held(caplog):
    result = replay(STILL.assign(mortality=0.1), until=2027)
    assert people(result, 2027)["male", 20] == pytest.approx(72.9)
    assert "From 2025 on" in caplog.text
    assert result.provenance["held_from"] == 2025


def test_a_later_count_and_an_earlier_end_use_only_their_years(caplog):
    components = cells([2024, 2025, 2026], mortality=0.0, fertility=0.0)
    components = changed(components, "year != 2025", mortality=0.3)
    result = replay(components, base_year=2024, until=2025)
    assert result.summary.population.tolist() == [12_200, 12_200]
    assert "rows up to 2024 are not used" in caplog.text


@pytest.mark.parametrize(("top", "oldest"), [(59, 100), (62, 400)])
def test_the_base_may_end_a_year_lower_or_any_higher(top, oldest):
    assert people(replay(STILL, cells([2024], top=top, population=100)))["male", 60] == oldest


def test_groups_are_summed_for_components_without_them(caplog):
    result = replay(STILL.assign(arrivals=1), BASE_BY_GROUP)
    assert people(result)["male", 20] == 201
    assert "group_population" not in result.tables
    assert "projected as one" in caplog.text


def test_groups_match_in_any_case_and_by_nationality():
    base = BASE_BY_GROUP.replace({"swiss": "japanese"})
    spelt = FULL.replace({"foreign": "外国人"}).assign(
        to_group=FULL.to_group.replace("swiss", "Japanese")
    )
    result = replay(spelt.replace({"swiss": "日本人"}), base)
    assert people(result, group="japanese")["female", 30] == pytest.approx(118.5)


def test_mens_fertility_and_other_columns_are_noted_as_unused(caplog):
    result = replay(changed(STILL, "age == 30", fertility=0.5).assign(source="survey"))
    assert people(result)[:, 0].sum() == pytest.approx(50)
    assert "men's rows is not used" in caplog.text
    assert "'source' are not used" in caplog.text


def test_the_command_writes_every_year_and_group(cli):
    BASE_BY_GROUP.to_csv("base.csv", index=False)
    FULL.to_csv("c.csv", index=False)
    cli("replay", "base.csv", "--components", "c.csv", "--until", 2026, "-o", "out.csv")
    table = pd.read_csv("out.csv")
    assert set(table.year) == {2024, 2025, 2026}
    assert (
        table.query(f"year == 2025 and group == 'swiss' and {MOTHERS}").population.item() == 118.5
    )


def test_the_manuals_rows_run():
    [text] = blocks("docs/methods/components.md", "csv")
    shown, groups = pd.read_csv(io.StringIO(text)), ["foreign", "national"]
    rest = cells([2025], groups, "A", mortality=0.0, fertility=0.0).query(f"not ({MOTHERS})")
    components = pd.concat([shown, rest], ignore_index=True)
    base = cells([2024], groups, "A", population=100)
    assert people(replay(components, base), group="national")["female", 30] == pytest.approx(
        100 + 174.8 - 0.0003 * (100 + 174.8 / 2)
    )


def test_the_manuals_command_runs(cli):
    BASE.to_csv("base.csv", index=False)
    STILL.to_csv("components.csv", index=False)
    cli(*blocks("docs/methods/components.md", "sh")[0].split()[1:])
    assert geoproj.read_result("result.gpkg").provenance["until"] == 2060


def test_a_result_from_components_replays_from_its_rates(cli):
    replay(FULL, until=2028).save("out.gpkg")
    cli("replay", "out.gpkg", "--rates", "out.gpkg", "--cwr", "out.gpkg", "-o", "again.gpkg")
    first, again = (geoproj.read_result(name).population for name in ("out.gpkg", "again.gpkg"))
    np.testing.assert_allclose(again.population, first.population)


CELL = "group == 'foreign' and sex == 'female' and age == 30"
REFUSED = {
    "row 184.*mortality '3.2' is outside 0 to 1.*not per 100 or 1,000": {"mortality": 3.2},
    "fertility '98.0' is outside 0 to 1": {"fertility": 98},
    "out_rate '-0.1' is negative": {"out_rate": -0.1},
    "arrivals '-4' is negative.*as out_rate": {"arrivals": -4},
    "mortality is empty": {"mortality": np.nan},
    "fertility is empty": {"fertility": np.nan},
    "to_group 'swis' is not one of the groups. Use swiss": {"to_group": "swis"},
    "to_group 'foreign' is the row's own group": {"to_group": "foreign"},
    "to_group is empty": {"to_group": ""},
    "group 'alien' is not a group of": {"group": "alien"},
    "group is empty": {"group": ""},
    "birth_transfer '0.5' differs": {"birth_transfer": 0.5},
    "take more people than there are": {"out_rate": 0.95},
    "row 184: more people die or leave than there are": {"out_rate": 0.9, "arrivals": 0},
    "is repeated from": {"age": 31},
}


@pytest.mark.parametrize(("error", "values"), REFUSED.items())
def test_a_bad_cell_is_refused_at_its_row(cli, error, values):
    BASE_BY_GROUP.to_csv("base.csv", index=False)
    changed(FULL, CELL, **values).to_csv("c.csv", index=False)
    with pytest.raises(InputError, match=error):
        geoproj.replay("base.csv", components="c.csv")


@pytest.mark.parametrize(
    ("error", "components", "base"),
    [
        ("no row for year 2025, group foreign, .* age 30", FULL.query(f"not ({CELL})"), None),
        ("no rows for the group 'swiss'", FULL.query("group == 'foreign'"), None),
        ("it has no groups", FULL, BASE),
        ("it has no groups", STILL_BY_GROUP.drop(columns="group"), BASE_BY_GROUP),
        ("no column fertility", STILL.drop(columns="fertility"), None),
        ("misspelt out_rate", FULL.rename(columns={"out_rate": "outrate"}), None),
        ("to_group is empty", FULL.drop(columns="to_group"), None),
        ("not the share who survive", STILL.assign(mortality=0.999), None),
        ("given for a child", changed(STILL, "age == 0", fertility=0.1), None),
        ("men alone", changed(STILL, "sex == 'male' and age == 30", fertility=0.1), None),
        ("not single years", STILL.query("age % 5 == 0"), None),
        ("hides the women", STILL.query("age <= 40"), None),
        ("no rows for 2026", pd.concat([STILL, STILL.assign(year=2027)]), None),
        ("base year 2029", STILL.assign(year=2030), None),
        ("codes differ", STILL.assign(code="b"), None),
        (r"ends at 55\+", STILL, BASE.query("age <= 55")),
        ("single age", STILL, flat([[100]], ["a"], [2024])),
    ],
)
def test_tables_that_do_not_fit_are_refused(error, components, base):
    with pytest.raises(InputError, match=error):
        replay(components, base)


@pytest.mark.parametrize(
    ("error", "options"),
    [
        ("no projection. Give its later years, or else `rates`", {}),
        ("cwr`: it is required. Give either", {"rates": survival()}),
        ("cannot go with", {"components": STILL, "rates": survival(), "cwr": survival()}),
        ("women`: it has no effect", {"components": STILL, "women": "15-49"}),
    ],
)
def test_it_takes_either_rates_or_components(error, options):
    with pytest.raises(InputError, match=error):
        geoproj.replay(BASE, **options)


@pytest.mark.parametrize(
    "files", [("out.csv", "r.csv", "c.csv"), ("r.xlsx",) * 3, ("out.gpkg",) * 3]
)
@pytest.mark.parametrize("method", ["annual", "annual_ccr"])
def test_a_yearly_result_replays_from_its_exports(cli, method, files):
    """In ``c`` there are so few people that some years' babies are all of one sex."""
    counts = cells(range(2020, 2025), codes="abc")
    sizes = counts.code.map({"a": 60, "b": 8, "c": 0.3})
    counts.assign(population=np.random.default_rng(1).poisson(sizes)).to_csv("p.csv", index=False)
    base, rates, cwr = files
    exports = ["--rates", rates] if rates != "out.gpkg" else []
    exports += ["--cwr", cwr] if cwr == "c.csv" else []
    exports += ["-o", base] if base != "r.xlsx" else []
    cli("project", "p.csv", "--method", method, "--until", 2028, *exports)
    again = geoproj.replay(base, rates=rates, cwr=cwr).population
    first = geoproj.project("p.csv", method=method, until=2028).population
    pd.testing.assert_frame_equal(again, first, atol=1e-8)


def test_a_replayed_result_keeps_its_day_and_its_datas_credit(cli, tmp_path):
    counts = cells(range(2020, 2025), population=60)
    counts.assign(date=counts.year.astype(str) + "-04-01").to_csv("p.csv", index=False)
    (tmp_path / "CREDITS.txt").write_text("p.csv  Our register\n")
    cli("project", "p.csv", "--until", 2028, "-o", "0.gpkg")
    for earlier, later in (("0.gpkg", "1.gpkg"), ("1.gpkg", "2.gpkg")):
        cli("replay", earlier, "--rates", earlier, "--cwr", earlier, "-o", later)
    assert geoproj.read_result("2.gpkg").provenance["date"] == "04-01"
    geoproj.read_result("2.gpkg").save("2.xlsx")
    said = str([sheet.to_numpy().tolist() for sheet in pd.read_excel("2.xlsx", None).values()])
    assert "Data: Our register (modified)" in said


YEARLY_RATES = cells([2024], top=59, survival=0.9, net_migration=-0.1, arrivals=5)
YEARLY_CWR = pd.DataFrame(
    {"code": ["a"], "year": 2025, "cwr": 0.04, "sex_ratio": 100, "women": "21-30"}
)


def test_yearly_rates_run_as_they_are():
    result = geoproj.replay(BASE, rates=YEARLY_RATES, cwr=YEARLY_CWR)
    assert people(result)["male"][[0, 1, 60]].tolist() == pytest.approx([17, 85, 165])


@pytest.mark.parametrize(
    ("error", "base", "cwr"),
    [
        ("not per 100 or 1,000", BASE, YEARLY_CWR.assign(cwr=2.8)),
        ("boys per 100 girls", BASE, YEARLY_CWR.assign(sex_ratio=1.05)),
        ("by single age", flat([[100]], ["a"], [2024]), YEARLY_CWR),
    ],
)
def test_yearly_rates_that_do_not_fit_are_refused(error, base, cwr):
    with pytest.raises(InputError, match=error):
        geoproj.replay(base, rates=YEARLY_RATES, cwr=cwr)
