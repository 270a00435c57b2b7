"""Sheets that a town office or a colleague typed: titles, subtotals and blocks."""

import csv

import numpy as np
import pytest

import geoproj
from geoproj import InputError

AGES = [f"{age}～{age + 4}歳" for age in range(0, 85, 5)] + ["85歳以上"]
MEN, WOMEN = list(range(100, 118)), list(range(200, 218))
EVERYONE = 1953 + 3753
DATED = ["年齢別人口 令和2年10月1日現在"]
TOWN = [["年齢", "男", "女"], *zip(AGES, MEN, WOMEN, strict=True)]
ACROSS = [sex + age for sex in "男女" for age in AGES]
A, B, C, D = np.random.default_rng(1).integers(50, 900, (4, 36))


@pytest.fixture
def convert(tmp_path):
    def run(rows, **options):
        with (tmp_path / "in.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return geoproj.convert(tmp_path / "in.csv", **options)

    return run


@pytest.mark.parametrize(
    ("titles", "year", "scale"),
    [
        (["令和6年2月15日作成", "年齢別人口（令和5年10月1日現在）"], 2023, 1),
        (["令和6年版 統計書", "年齢別人口（令和2年10月1日時点）"], 2020, 1),
        (["令和2年国勢調査を基準とした推計人口", "令和5年10月1日現在"], 2023, 1),
        (["平成26年1月1日年齢階級別人口※平成25年の一部は非公表"], 2014, 1),
        (["年齢別人口", "令和元年度末現在"], 2020, 1),
        (["年齢別人口", "令和5年度（3月31日現在）"], 2024, 1),
        (["年齢別人口", "2023年度　1月末現在"], 2024, 1),
        (["年齢別人口", "令和5年度（12月1日現在）"], 2023, 1),
        (["令和2年国勢調査（令和3年11月30日公表）"], 2020, 1),
        ([*DATED, "（単位：百人）"], 2020, 100),
        (["Population by age and sex, 2020 (thousands)"], 2020, 1000),
    ],
)
def test_titles_give_the_date_and_the_unit(convert, titles, year, scale):
    table = convert([*([title] for title in titles), *TOWN])
    assert table.groupby("year").population.sum().to_dict() == {year: EVERYONE * scale}


@pytest.mark.parametrize(
    ("title", "message"),
    [
        ("令和2年 年齢別死亡者数", "it counts deaths"),
        ("令和7年の年齢別人口と令和2年度末との比較", "year="),
        ("出力日：令和7年1月10日", "year="),
    ],
)
def test_a_title_can_rule_a_reading_out(convert, title, message):
    with pytest.raises(InputError, match=message):
        convert([[title], *TOWN])


@pytest.mark.parametrize("year", [2020, 2021])
def test_the_end_of_a_fiscal_year_may_be_called_by_either_year(convert, year):
    table = convert([["令和2年度末 年齢別人口"], *TOWN], year=year)
    assert table.groupby("year").population.sum().to_dict() == {year: EVERYONE}


@pytest.mark.parametrize("ditto", ["〃", "同上"])
def test_a_ditto_mark_repeats_the_label_above(convert, ditto):
    rows = [["本町", "男", *A[:18]], [ditto, "女", *A[18:]]]
    rows += [["栄町", ditto, *B[:18]], [ditto, "男", *B[18:]]]
    table = convert([DATED, ["町名", "性別", *AGES], *rows])
    assert table.groupby(["code", "sex"]).population.sum().to_dict() == {
        ("本町", "male"): A[:18].sum(),
        ("本町", "female"): A[18:].sum(),
        ("栄町", "female"): B[:18].sum(),
        ("栄町", "male"): B[18:].sum(),
    }


@pytest.mark.parametrize(
    ("areas", "kept"),
    [
        ({"東部": A + B, "上": A, "中": B, "西部": C + D, "下": C, "浜": D}, "上 中 下 浜"),
        ({"上": A, "中": B, "東部": A + B, "下": C, "管内": A + B + C}, "上 中 下"),
        (
            {"和歌山県": 2 * (A + B), "有田市": A, "海南市": B, "海草郡": A + B, "紀美野町": A + B},
            "有田市 海南市 紀美野町",
        ),
        ({"a": A, "b": 2 * A, "c": 3 * A}, "a b c"),
    ],
    ids=["sums first", "sums last", "named", "scaled copies"],
)
def test_subtotals_among_named_areas_count_once(convert, areas, kept):
    table = convert([DATED, ["地区名", *ACROSS], *([name, *row] for name, row in areas.items())])
    assert table.groupby("code").population.sum().to_dict() == {
        name: areas[name].sum() for name in kept.split()
    }


def test_a_towns_own_numbers_are_not_taken_for_standard_codes(convert):
    areas = [(1001, "本町", *A), (1002, "東町", *B), (1101, "南町", *C), (2201, "中町", *D)]
    table = convert([DATED, ["地区コード", "地区名", *ACROSS], *areas])
    assert table.code.unique().tolist() == ["1001", "1002", "1101", "2201"]


def test_blocks_side_by_side_keep_their_own_ages(convert):
    rows = zip(AGES, MEN, AGES[::-1], WOMEN[::-1], strict=True)
    table = convert([DATED, ["年齢", "男", "年齢", "女"], *rows])
    assert table.groupby("sex").population.agg(list).to_dict() == {"male": MEN, "female": WOMEN}


def test_a_last_row_of_totals_is_of_both_sexes(convert):
    rows = [
        [sex, age, count]
        for sex, counts in (("男", MEN), ("女", WOMEN))
        for age, count in zip(AGES, counts, strict=True)
    ]
    table = convert([DATED, ["性別", "年齢", "人口"], *rows, ["", "合計", EVERYONE]])
    assert table.population.sum() == EVERYONE


@pytest.mark.parametrize("side_by_side", [False, True])
def test_a_block_for_each_sex_with_years_across(convert, side_by_side):
    blocks = []
    for sex, counts in (("男女計", np.add(MEN, WOMEN)), ("男", MEN), ("女", WOMEN)):
        rows = [[sex, "2020年", "2025年"], ["総数", sum(counts), 2 * sum(counts)]]
        rows += [[age, count, 2 * count] for age, count in zip(AGES, counts, strict=True)]
        blocks.append([*rows, ["（再掲）0～14歳", sum(counts[:3]), 2 * sum(counts[:3])], []])
    if side_by_side:
        rows = [[*a, "", *b, "", *c] for a, b, c in zip(*blocks, strict=True)]
    else:
        rows = [row for block in blocks for row in block]
    table = convert([["30201", "和歌山市"], *rows])
    assert table.groupby(["code", "year", "sex"]).population.sum().to_dict() == {
        ("30201", 2020, "male"): 1953,
        ("30201", 2020, "female"): 3753,
        ("30201", 2025, "male"): 2 * 1953,
        ("30201", 2025, "female"): 2 * 3753,
    }


def test_bare_ages_that_stop_early_are_not_given_an_open_top(convert):
    with pytest.raises(InputError, match="stop at 49"):
        convert([DATED, TOWN[0], *([age, 10, 20] for age in range(50))])
