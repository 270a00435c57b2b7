"""Levels, several files, mergers and shapes."""

import geopandas as gpd
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import flat, noisy, strip

MIXED = pd.DataFrame(
    [
        ("00000", "全国", 100),
        ("34000", "広島県", 100),
        ("34100", "広島市", 60),
        ("34101", "中区", 25),
        ("34102", "東区", 35),
        ("34300", "安芸郡", 40),
        ("34302", "府中町", 30),
        ("34304", "海田町", 10),
        ("3430A", "（旧：海田町）", 8),
    ],
    columns=["code", "name", "population"],
)


def totals(table, year=2020):
    return table[table.year == year].groupby("code").population.sum().to_dict()


@pytest.mark.parametrize(
    ("rows", "level", "expected"),
    [
        (MIXED, "auto", {"34100": 60, "34302": 30, "34304": 10}),
        (MIXED, "ward", {"34101": 25, "34102": 35, "34302": 30, "34304": 10}),
        (MIXED, "prefecture", {"34000": 100}),
        (MIXED[3:], "municipality", {"34100": 60, "34302": 30, "34304": 10}),
        (MIXED[2:], "nation", {"00000": 100}),
    ],
)
def test_one_level_counts_everyone_once(rows, level, expected):
    assert totals(geoproj.convert(rows, year=2020, ages="total", level=level)) == expected


def test_sums_are_checked_against_the_files_totals(caplog):
    geoproj.convert(MIXED.drop(7), year=2020, ages="total")
    assert "34000 by 10 of 100 in 2020" in caplog.text
    with pytest.raises(InputError, match="add up to 140, more than its 100"):
        geoproj.convert(MIXED.replace("安芸郡", "安芸"), year=2020, ages="total")
    with pytest.raises(InputError, match="no areas of the level small_area"):
        geoproj.convert(MIXED, year=2020, ages="total", level="small_area")


def test_files_make_one_history_at_the_lowest_top_age(cli, tmp_path):
    flat([[1, 2]], ["a", "b"], [2015], groups=17).to_csv("old.csv", index=False)
    flat([[3, 4]], ["a", "b"], [2020], groups=21).to_csv("new.csv", index=False)
    said = cli("convert", "new.csv", "old.csv", "-o", "both.csv").stderr
    table = pd.read_csv("both.csv").query("code == 'a' and sex == 'male' and age >= 80")
    assert table[["year", "age", "population"]].to_numpy().tolist() == [
        [2015, 80, 1],
        [2020, 80, 15],
    ]
    assert "2020: 294 people" in said
    flat([[9, 4]], ["a", "b"], [2020], groups=21).to_csv("other.csv", index=False)
    assert "different counts for code a" in cli("convert", "new.csv", "other.csv", status=2).stderr
    assert geoproj.convert("new.csv", select="b").code.unique().tolist() == ["b"]


def history(earlier, later):
    parts = [
        (code, year, people)
        for year, counts in ((2005, earlier), (2020, later))
        for code, people in counts.items()
    ]
    return pd.DataFrame(parts, columns=["code", "year", "population"])


def changes(*rows):
    return pd.DataFrame([row.split() for row in rows]).set_axis(
        ["date", "code", "into", "share"][: len(rows[0].split())], axis=1
    )


def test_codes_follow_their_changes_in_order_and_splits_follow_a_rule(caplog):
    table = history({"a": 10, "b": 20, "s": 8, "x": 1, "y": 2}, {"c": 33, "x": 30, "y": 10})
    chain = ["2006-03-01 a b", "2006-03-01 b c", "2006-03-01 s x", "2006-03-01 s y"]
    recast = geoproj.convert(table, ages="total", mergers=changes(*chain))
    assert totals(recast, 2005) == {"c": 30, "x": 1 + 6, "y": 2 + 2}
    assert "for want of a share: s" in caplog.text
    stated = changes(*(f"{row} {share}" for row, share in zip(chain, (1, 1, 1, 3), strict=True)))
    assert totals(geoproj.convert(table, ages="total", mergers=stated), 2005) == {
        "c": 30,
        "x": 3,
        "y": 8,
    }
    with pytest.raises(InputError, match=r"1 code of earlier years \(s\)"):
        geoproj.convert(table, ages="total", mergers=changes(*chain[:2]))


def test_project_recasts_onto_the_boundaries_date():
    census = noisy(["40130", "40231"], [2015, 2020])
    published = census.assign(
        code=census.code.mask((census.code == "40231") & (census.year == 2015), "40305")
    )
    mergers, expected = changes("2018-10-01 40305 40231"), geoproj.project(census, method="ccr")
    for code in ("40231", "40305"):
        regions = geoproj.project(
            published, method="ccr", mergers=mergers, boundaries=strip(["40131", "40132", code])
        ).regions
        assert regions.code.tolist() == ["40130", code]
        assert regions.population_2050.tolist() == pytest.approx(
            expected.regions.population_2050.tolist()
        )
        assert regions.area.tolist() == [2e6, 1e6]


def test_unmatched_codes_come_with_their_likely_cause():
    census = noisy(["34101", "34102", "34202", "34305", "35201"], [2020])
    with pytest.raises(
        InputError, match=r"34102, wards against their city.*34305, mergers.*35201, a prefecture"
    ):
        geoproj.project(census, method="closed", boundaries=strip(["34100", "34202", "34210"]))


def test_withheld_areas_are_merged_with_their_shapes(cli, tmp_path):
    ages = [f"{a}～{a + 4}歳" for a in range(0, 75, 5)] + ["75歳以上"]
    heads = [
        "KEY_CODE",
        "HYOSYO",
        "NAME",
        "HTKSYORI",
        "HTKSAKI",
        *(sex + age for sex in "男女" for age in ages),
    ]
    rows = [
        ["1202", 1, "", 0, "", *[7] * 32],
        ["12020010", 2, "甲町", 1, "", *[3] * 32],
        ["12020020", 3, "乙町", 0, "", *[4] * 32],
        ["1202002001", 4, "乙町一丁目", 0, "", *[4] * 32],
        ["1202002002", 4, "乙町二丁目", 2, "10", *["X"] * 32],
    ]
    pd.DataFrame(rows, columns=heads).to_csv("areas.csv", index=False)
    strip(["012020010", "01202002002", "01202002001"]).rename(columns={"code": "KEY_CODE"}).to_file(
        "shapes.gpkg"
    )
    cli("convert", "areas.csv", "--year", 2020, "--boundaries", "shapes.gpkg", "-o", "both.gpkg")
    cli("convert", "areas.csv", "--year", 2020, "-o", "tidy.csv")
    mapped = gpd.read_file("both.gpkg", layer="regions")
    assert (mapped.population_2020.tolist(), mapped.area.tolist()) == ([96, 128], [2e6, 1e6])
    for population, boundaries in (("tidy.csv", "shapes.gpkg"), ("both.gpkg", "both.gpkg")):
        regions = geoproj.project(population, boundaries=boundaries, method="closed").regions
        assert (regions.parent.tolist(), regions.area.tolist()) == (["01202"] * 2, [2e6, 1e6])


def test_own_zones_add_up_to_their_municipalitys_control():
    zones = noisy(["north", "south"], [2015, 2020]).assign(parent="34202")
    control = flat([[900, 5], [800, 5]], ["34202", "34203"], [2025, 2030])
    summary = geoproj.project(zones, control=control, until=2030).summary
    assert summary.groupby("year").population.sum()[[2025, 2030]].tolist() == pytest.approx(
        [900 * 38, 800 * 38]
    )


def test_a_back_test_does_not_split_by_a_later_census():
    earlier = flat([[10, 20, 30]] * 2, ["s", "x", "y"], [2010, 2015])
    census = pd.concat([earlier, flat([[25, 35]], ["x", "y"], [2020])])
    split, options = ["2018-01-01 s x", "2018-01-01 s y"], {"method": "ccr", "base_year": 2015}
    with pytest.raises(InputError, match="would use a later census"):
        geoproj.backtest(census, mergers=changes(*split), **options)
    scored = geoproj.backtest(census, mergers=changes(*(f"{row} 1" for row in split)), **options)
    assert scored.errors.census_2015.tolist() == [25 * 38, 35 * 38]
