"""Layouts that towns and statistics offices publish, on synthetic stand-ins."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import flat, noisy
from tests.inputs.test_layouts import as_text, changed, same, workbook

FOLDER = Path(__file__).parent / "synthetic_layouts"
AGES = [f"{age}～{age + 4}歳" for age in range(0, 85, 5)] + ["85歳以上"]
ACROSS = [sex + age for sex in "男女" for age in AGES]
A, B, C, D = np.random.default_rng(2).integers(50, 900, (4, 36))
X = ["X"] * 36
DATED = ["令和2年10月1日現在"]


def files(number):
    return sorted(FOLDER.glob(f"{number:02}_*"))


def totals(table):
    return table.groupby("code").population.sum().to_dict()


@pytest.fixture
def convert(tmp_path):
    def run(rows, **options):
        content = rows if isinstance(rows, bytes) else as_text(rows).encode()
        (tmp_path / "in.csv").write_bytes(content)
        return geoproj.convert(tmp_path / "in.csv", **options)

    return run


@pytest.mark.parametrize(
    ("number", "options", "areas", "people", "said"),
    [
        (1, {"year": 2020}, 3, 14_164, "kept whole"),
        (2, {"year": 2020}, 3, 10_763, "add up to its own totals"),
        (3, {"year": 2020}, 3, 10_763, "by 105 of 10,868"),
        (4, {}, 3, 9_653, "by sex and the ages"),
        (4, {"sheet": "Table 2 - Males", "ages": "given"}, 3, 4_831, "one sex only (male)"),
        (5, {}, 2, 1_397, "not given as men or women"),
        (6, {}, 4, 1_982, "4 of unknown age"),
        (6, {"level": "municipality"}, 1, 1_982, "4 of unknown age"),
        (7, {"year": 2020}, 2, 10_530, "kept whole"),
        (7, {"year": 2020, "level": "neighbourhood"}, 2, 10_530, "add up to its own totals"),
        (8, {"year": 2026}, 4, 3_071, "add up to its own totals"),
        (9, {"ages": "total"}, 2, 1_000, "add up to its own totals"),
        (10, {}, 1, 3_704, "by sex and the ages"),
        (11, {}, 3, 10_737, "add up to its own totals"),
        (12, {"ages": "given"}, 3, 1_467, "1002 are blank"),
        (13, {"ages": "given"}, 2, 1_467, "ages are not given by sex"),
        (14, {}, 2, 1_467, "add up to its own totals"),
        (15, {"ages": "total"}, 2, 5_700, ""),
        (16, {"ages": "total", "year": 2020}, 2, 1_000_000, "is not 総人口"),
        (17, {"columns": "code=spatial_unit,value=n"}, 2, 14_068, "added up: ch, int"),
        (18, {"columns": "code=COUNTY,value=TOT_POP", "year": 2023}, 2, 5_915, "YEAR 5 is taken"),
        (18, {"year": 2023}, 2, 5_915, "by sex and the ages"),
        (19, {"year": 2020}, 2, 50_158, "by sex and the ages"),
        (20, {"year": 2020}, 2, 50_158, "by sex and the ages"),
        (21, {"year": 2020}, 2, 57_608, "by sex and the ages"),
    ],
)
def test_each_layout_counts_everyone_once(number, options, areas, people, said, caplog):
    table = geoproj.convert(files(number), **options)
    assert (table.code.nunique(), table.population.sum()) == (areas, people)
    assert said in caplog.text


def test_project_counts_a_town_and_its_only_block_once():
    base = geoproj.project(files(2)[0], base_year=2020, method="closed").regions.population_2020
    assert base.sum() == pytest.approx(10_763)


def test_text_codes_do_not_let_totals_be_added_to_their_parts():
    with pytest.raises(InputError, match=r"2,000, more than its 1,000.*00100"):
        geoproj.convert(files(9), ages="total", code_style="text")


def test_one_sex_is_never_written_as_everybody():
    with pytest.raises(InputError, match=r"one sex only \(male\)"):
        geoproj.convert(files(4), sheet="Table 2 - Males", ages="total")
    with pytest.raises(InputError, match="sexes") as refusal:
        geoproj.convert(files(21)[0])
    assert "japan" not in str(refusal.value)


def test_the_option_says_which_file_is_which_sex():
    def men(**options):
        return geoproj.convert(files(21), **options).query("sex == 'male'").population.iloc[0]

    assert (men(), men(sexes="女,男"), men(sexes="male,female")) == (841, 841, 826)
    with pytest.raises(InputError, match="each of the 2 files"):
        men(sexes="male")


def test_a_name_with_a_sex_in_it_is_not_a_sex(convert):
    rows = [["年齢", "男", "女"], *zip(AGES, A[:18], A[18:], strict=True)]
    assert totals(convert(workbook(八女市=rows, 男鹿市=rows), year=2020)) == {
        "八女市": A.sum(),
        "男鹿市": A.sum(),
    }


@pytest.mark.parametrize("mark", ["X", "***", ""])
def test_a_lone_withheld_count_is_what_its_total_leaves(convert, mark):
    assert same(convert(changed(2, 7, mark)))


def test_withheld_counts_that_the_totals_show_to_be_zero_are_zero(convert):
    young = np.where(np.arange(36) % 18 > 14, 0, A)
    starred = [count or "***" for count in young]
    head = ["地区", "男", "女", *ACROSS]
    rows = [
        ["甲", young[:18].sum(), young[18:].sum(), *starred],
        ["乙", B[:18].sum(), B[18:].sum(), *B],
    ]
    assert convert([DATED, head, *rows]).query("code == '甲'").sort_values(
        ["sex", "age"], ascending=[False, True]
    ).population.tolist() == list(young)


def test_an_area_that_is_all_withheld_is_zero_only_if_the_total_shows_it(convert, caplog):
    def read(total):
        return totals(
            convert(
                [DATED, ["地区", *ACROSS], ["合計", *total], ["甲", *A], ["乙", *X], ["丙", *B]]
            )
        )

    assert read(A + B) == {"甲": A.sum(), "乙": 0, "丙": B.sum()}
    assert "Warning" not in caplog.text
    assert read(A + B + 1) == {"甲": A.sum(), "丙": B.sum()}
    assert "by 36 of" in caplog.text
    assert "The counts of 乙 are withheld" in caplog.text


def test_a_withheld_count_that_no_total_bounds_is_refused(convert):
    with pytest.raises(InputError, match="male, 0-4, 2020 is withheld"):
        convert([DATED, ["地区", *ACROSS], ["甲", "X", *A[1:]], ["乙", *B]])


def test_withheld_sexes_are_shared_and_one_is_what_the_other_leaves(convert):
    rows = [
        ["甲", A.sum(), A[:18].sum(), A[18:].sum(), *A],
        ["乙", 4, "X", "X", *X],
        ["丙", 5, 2, "X", *X],
    ]
    table = convert([DATED, ["地区", "総数", "男", "女", *ACROSS], *rows]).query("age < 0")
    assert table.set_index(["code", "sex"]).population.to_dict() == {
        ("甲", "male"): 0,
        ("甲", "female"): 0,
        ("乙", "male"): 2,
        ("乙", "female"): 2,
        ("丙", "male"): 2,
        ("丙", "female"): 3,
    }


def test_districts_across_with_a_sheet_for_each_year(convert):
    def sheet(times):
        heads = [
            ["", *(c for name in ("総数", "中央", "浜") for c in (name, ""))],
            ["年齢", *["男", "女"] * 3],
        ]
        columns = [times * half for area in (A + B, A, B) for half in (area[:18], area[18:])]
        return [*heads, *zip(AGES, *columns, strict=True)]

    table = convert(workbook(平成27年=sheet(1), 令和2年=sheet(2)))
    assert table.groupby(["code", "year"]).population.sum().to_dict() == {
        (name, year): times * area.sum()
        for name, area in (("中央", A), ("浜", B))
        for year, times in ((2015, 1), (2020, 2))
    }


def by_nationality(layout):
    if layout == "rows":
        return [
            ["地区", "区分", *ACROSS],
            ["甲", "日本人", *A],
            ["甲", "外国人", *B],
            ["甲", "うち永住者", *B // 2],
        ]
    if layout == "columns":
        heads = ["年齢", "日本人男", "日本人女", "外国人男", "外国人女"]
        return [heads, *zip(AGES, A[:18], A[18:], B[:18], B[18:], strict=True)]
    return workbook(
        **{name: [["地区", *ACROSS], ["甲", *row]] for name, row in (("日本人", A), ("外国人", B))}
    )


@pytest.mark.parametrize("layout", ["rows", "columns", "sheets"])
def test_nationalities_without_a_total_are_added_up(convert, layout):
    table = convert(by_nationality(layout), year=2020)
    assert table.sort_values(["sex", "age"], ascending=[False, True]).population.tolist() == list(
        A + B
    )


def test_a_breakdown_that_may_repeat_people_is_left_to_the_user(convert):
    rows = [DATED, ["地区", "種類", *ACROSS], ["甲", "あ", *A], ["甲", "い", *A + 1]]
    with pytest.raises(InputError, match=r"different people.*'group=種類'.*same people.*'種類=あ'"):
        convert(rows)
    assert totals(convert(rows, columns="group=種類")) == {"甲": 2 * A.sum() + 36}
    assert totals(convert(rows, where="種類=あ")) == {"甲": A.sum()}


def test_counties_of_two_states_keep_their_own_codes():
    one = pd.read_csv(files(18)[0], dtype=str)
    both = pd.concat([one, one.assign(STATE="98", STNAME="Elsewhere")])
    assert list(totals(geoproj.convert(both, year=2023))) == [
        "98-001",
        "98-003",
        "99-001",
        "99-003",
    ]
    with pytest.raises(InputError, match=r"code=STATE\+COUNTY"):
        geoproj.convert(both, year=2023, columns="code=COUNTY")
    assert (
        geoproj.convert(both, year=2023, columns="code=STATE+COUNTY").population.sum() == 2 * 5915
    )


def test_eurostats_levels_flags_and_gaps(convert):
    ages = ["Y_LT5", *(f"Y{age}-{age + 4}" for age in range(5, 85, 5)), "Y_GE85"]
    areas = {"ZZ": A + B + C, "ZZ1": A + B, "ZZ11": A, "ZZ12": B, "ZZ2": C, "ZZ20": C}
    lines = ["freq,unit,sex,age,geo\\TIME_PERIOD\t2015 \t2020 "]
    for place, (sex, age) in enumerate((sex, age) for sex in "MF" for age in ages):
        lines += [
            f"A,NR,{sex},{age},{geo}\t{row[place]} b\t{row[place]} p" for geo, row in areas.items()
        ]
        lines += [f"A,NR,{sex},{age},ZY\t: \t{D[place]} "]
    table = convert("\n".join(lines).encode())
    kept = {"ZZ11": A.sum(), "ZZ12": B.sum(), "ZZ20": C.sum()}
    assert totals(table[table.year == 2015]) == kept
    assert totals(table[table.year == 2020]) == kept | {"ZY": D.sum()}


def test_a_tidy_table_with_subtotals_counts_once_or_warns(caplog):
    census = noisy(["a", "b", "c", "d"], [2020])
    summed = (
        census[census.code < "c"].groupby(["year", "sex", "age"], as_index=False).population.sum()
    )
    named = geoproj.project(pd.concat([census, summed.assign(code="市計")]), method="closed")
    assert named.regions.population_2020.sum() == pytest.approx(census.population.sum())
    assert "rows of subtotals (市計)" in caplog.text
    geoproj.project(pd.concat([summed.assign(code="east"), census]), method="closed")
    assert "each of east has as many people" in caplog.text


NAMED = {"12201": "星ケ谷市", "13206": "府中市", "31328": "智頭町", "34208": "府中市"}


@pytest.mark.parametrize(
    ("word", "found"),
    [
        ("星ヶ谷市", "12201"),
        ("星が谷", "12201"),
        ("広島県府中市", "34208"),
        ("東京都　府中", "13206"),
        ("智頭", "31328"),
        ("府中", "13206 東京都府中市, 34208 広島県府中市 are all called"),
        ("知頭町", "the one that you mean: 31328 智頭町"),
    ],
)
def test_a_name_matches_as_people_write_it(word, found):
    census = flat([[1, 2, 3, 4]], list(NAMED), [2020]).assign(name=lambda t: t.code.map(NAMED))
    if found in NAMED:
        assert geoproj.convert(census, select=[word]).code.unique().tolist() == [found]
    else:
        with pytest.raises(InputError, match=found):
            geoproj.convert(census, select=[word])


def test_spaced_thousands_and_two_unicode_forms_of_a_name():
    census = flat([[1200, 34_500]] * 2, ["ガ島", "浜"], [2015, 2020])
    typed = census.assign(
        code=census.code.mask((census.year == 2015) & (census.code == "ガ島"), "カ\u3099島"),
        population=census.population.map(lambda n: f"{n:,.0f}".replace(",", "\u202f")),
    )
    assert geoproj.project(typed, method="ccr").population.equals(
        geoproj.project(census, method="ccr").population
    )
    assert same(geoproj.convert(typed), census)


@pytest.mark.parametrize(
    ("rows", "kept", "said"),
    [
        (
            {"本町": A, "浜": B, "計": A + B, "川": C, "山": D, "計 ": C + D},
            "本町 浜 川 山",
            "add up",
        ),
        ({"総数": A + B, "本町": A, "浜": B, "（再掲）中心部": A // 2}, "本町 浜", "add up"),
        ({"総数": A + B // 40, "本町": A, "本町北": B // 40}, "本町 本町北", "add up"),
        ({"総数": A + B + C, "本町": A + B, "本町1丁目": B, "川": C}, "本町 川", "kept whole"),
        ({"本町": A + B, "本町1丁目": B, "川": C}, "本町 本町1丁目 川", "本町 may include"),
        ({"架空市": A + B + 40, "本町": A, "浜": B}, "本町 浜", "架空市 by 1,440"),
        ({"架空市": A + B, "東部": A, "本町": A, "浜": B}, "本町 浜", "add up"),
        ({"東部計": A + B, "本町": A, "浜": B, "川": C}, "本町 浜 川", "川, with"),
        ({"本町": A, "加計": B, "浜": C}, "本町 加計 浜", "Understood 3"),
    ],
)
def test_nesting_is_settled_by_the_totals_or_else_doubted(convert, caplog, rows, kept, said):
    table = convert([DATED, ["町名", *ACROSS], *([name, *row] for name, row in rows.items())])
    assert totals(table) == {name: rows[name].sum() for name in kept.split()}
    assert said in caplog.text


def test_a_list_of_areas_that_goes_on_beside_itself(convert):
    rows = [["本町", 5, 6, "川町", 7, 8], ["浜町", 2, 3, "合計", 14, 17]]
    table = convert([DATED, ["町名", "男", "女"] * 2, *rows], ages="total")
    assert totals(table) == {"本町": 11, "浜町": 5, "川町": 15}
