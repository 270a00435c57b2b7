"""Counts of users, as towns lay them out."""

import pandas as pd
import pytest

import geoproj
from tests.plans import column, sheet, steady_town


@pytest.fixture(scope="module")
def town():
    return steady_town()


@pytest.fixture
def read(town, tmp_path):
    def counts(kind, text, **options):
        (path := tmp_path / "counts.csv").write_text(text, "cp932")
        return geoproj.plan(town, kind=kind, counts=path, **options).tables["counts"]

    return counts


@pytest.mark.parametrize(
    "text",
    [
        "code,grade,count\na,1,30\na,7,20\nb,1,8\nb,7,6\nTotal,,64",
        "学区,小1,中1\n東,30,20\n西,8,6",
        "児童生徒数,,令和８年５月１日現在\n\n学校名,小１,中１\n東小学校,３０人,20\n西,8,6\n\n※特別支援を除く",
        "学校,小学校,中学校\n,1年,1年\n東,30,20\n西,8,6",
        "学校,1年\n東小学校,30\n西小学校,8\n東中学校,20\n西中学校,6",
        "zone,1,7\n東,30,20\n西,8,6",
        "学年,東,西\n第1学年,30,8\n中学1年,20,6",
        "学区,学年,男,女,計\n東,小1,14,16,30\n,中1,10,10,20\n西,小1,8,-,8\n,中1,3,3,6",
        "学区,学年,R7,R8\n東,小1,1,30\n東,中1,1,20\n西,小1,1,8\n西,中1,1,6",
        "name;age;pupils\n東;6;30\n東;12;20\n西;6;8\n西;12;6",
    ],
)
def test_pupils_in_any_layout(read, caplog, text):
    found = read("schools", text)[["code", "grade", "year", "count"]].to_numpy().tolist()
    assert found == [["a", 1, 2026, 30], ["a", 7, 2026, 20], ["b", 1, 2026, 8], ["b", 7, 2026, 6]]
    assert "Warning" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "service,age,count\nday_care,0,4\nday_care,3-5,60\nkindergarten,3-5,30\nclub,6-8,50",
        "区分,人数\n3号 0歳児,4\n2号認定 3～5歳,60\n1号認定,30\n学童保育 低学年,50\n合計,144",
        "事業,0歳,3歳,4歳,5歳,1～3年生\n保育所,4,20,20,20,\n幼稚園,,10,10,10,\n放課後児童クラブ,,,,,50",
        "事業,年齢,人数\n保育,0,4\n,3月5日,60\n幼稚園,3-5,30\n学童,6月8日,50",
    ],
)
def test_children_in_any_layout(read, caplog, text):
    assert read("children", text)[["service", "age", "count"]].to_numpy().tolist() == [
        ["day_care", 0, 4],
        ["day_care", 3, 60],
        ["kindergarten", 3, 30],
        ["club", 6, 50],
    ]
    assert "Warning" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "sex,age,level,count\nmale,85,support_1,2\nmale,90,support_1,3\nmale,90,care_5,4",
        "性別,年齢,要介護度,認定者数\n男,85～89歳,要支援１,2\n男,90～94歳,要支援1,2\n男,95歳以上,要支援1,1\n男,90歳以上,要介護5,4",
        "要介護（要支援）認定者数\n,,要支援1,計,要介護5,計,合計\n男,85歳以上90歳未満,2,2,0,0,2\n,90歳以上,3,3,4,4,7\n,計,5,5,4,4,9",
        "年齢,男,\n,要支援1,要介護5\n85-89,2,\n90+,3,4",
    ],
)
def test_the_certified_in_any_layout(read, caplog, text):
    found = read("care", text).query("count > 0")[["sex", "age", "level", "count"]]
    assert found.to_numpy().tolist() == [
        ["male", 85, "support_1", 2],
        ["male", 90, "support_1", 3],
        ["male", 90, "care_5", 4],
    ]
    assert "Warning" not in caplog.text


def test_sheets_may_be_named_for_their_service(town, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "c.xlsx") as book:
        for name, count in (("保育所", 60), ("幼稚園", 30)):
            pd.DataFrame({"年齢": ["3～5歳"], "人数": count}).to_excel(
                book, sheet_name=name, index=False
            )
    assert geoproj.plan(town, kind="children", counts=path).tables["counts"]["count"].tolist() == [
        60,
        30,
    ]


def test_other_zones_counts_and_their_total_stay_out_of_a_selection(read):
    text = "学区,小1\n東,30\n西,8\n合計,38"
    assert read("schools", text, select="b")["count"].tolist() == [8]
    assert read("schools", "学区,小1\n東,30\n西,8", by_zone=False)["count"].tolist() == [38]


@pytest.mark.parametrize(
    ("text", "counts", "doubt"),
    [
        ("age,count\n2-5,40", [10, 30], "shared among them at one rate"),
        ("age,count\n1,4\n2,5\n1-2,10", [4, 5], "total is 10, but its parts add up to 9"),
        ("age,count\n1,400", [400], "well above the people"),
        ("age,count,待機\n1,4,2", [4], "'待機' are left out"),
    ],
)
def test_what_is_doubtful_is_said(read, caplog, text, counts, doubt):
    assert read("children", text)["count"].tolist() == counts
    assert doubt in caplog.text


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("children", "age,count\n3,5\n4,5", "row 3: it covers only some of the ages 3–5"),
        ("children", "age,count\n0,5\n0,6", "row 3: it counts the same people"),
        ("children", "service,age,count\n幼稚園,1,5", "no row for this figure"),
        ("children", "service,age,count\nこども園,1,5", "label 'こども園' is not understood"),
        ("children", "age,count\n0,0.4", "not a whole number"),
        ("children", "age,count\n0,X", "'X' is not a number"),
        ("children", "age,count\n0,-3", "'-3' is not a number of 0 or more"),
        ("children", "age,count\n0,1,234", "more cells than the header"),
        ("children", "age,rate\n0,45", "Write 0.45 or 45%"),
        ("children", "age,cap\n0,4", "no use for such a figure"),
        ("children", "x,y\n1,2", "no counts were found"),
        ("schools", "学区,小1\n北,5", "has no region '北'"),
        (
            "schools",
            "学区,小1\n東,5\n西,5\n計,12",
            "row 4: the whole has 12, but its zones add up to 10",
        ),
        ("schools", "grade,rate\n2,0.9", "no cell for just this rate"),
        ("schools", "grade,cap\n2,0", "cannot have a cap of 0"),
        ("care", "sex,age,count\nmale,90+,5", "which one service or care level"),
        ("care", "zone,sex,age,care 1\n東,male,90+,5", "西 have no figures"),
    ],
)
def test_faults_are_named(read, kind, text, message):
    with pytest.raises(geoproj.InputError, match=message):
        read(kind, text)


def demand(result, text, **options):
    return geoproj.demand(result, counts=sheet(text), **options).tables


@pytest.mark.parametrize(
    "text",
    [
        "item,sex,age,count\nhouseholds,male,80-84,60\nhouseholds,male,85+,100\nhouseholds,female,80+,30",
        "性別,年齢,世帯主数\n男,80,60\n男,85,100\n女,80,10\n女,85,20",
        "世帯主の男女,世帯主の年齢,一般世帯数\n男,総数,160\n男,80～84歳,45\n男,85歳以上,75\n男,不詳,40\n女,80歳以上,30",
        "sex,age,heads\nmale,80-84,60\nmale,85-89,50\nmale,90-94,40\nmale,95+,10\nfemale,80+,30",
    ],
)
def test_household_heads_give_households(by_hand, text):
    made = demand(by_hand(), text, select="a")
    assert column(made["demand"], "demand", item="households", year=2020) == pytest.approx([190])
    assert made["counted_rates"].rate[0] == pytest.approx(0.6)


def test_counted_rates_are_applied_to_the_projection(by_hand):
    made = demand(by_hand(), "code,age,count\na,80-84,50\nb,80-84,20")
    assert made["demand"].demand.tolist() == pytest.approx([50, 40, 20, 16])
    together = demand(by_hand(), "age,count\n80-84,50")
    assert together["demand"].demand.tolist() == pytest.approx([25, 20, 25, 20])


def test_counts_are_over_the_people_of_their_own_year(baseline):
    people = pd.concat([baseline.tables["history_population"], baseline.population])
    old = people.query("code == '99203' and age >= 75").groupby("year").population.sum()
    for given in (
        {"text": "year,age,count\n2015,75+,100"},
        {"text": "age,count\n75+,100", "counts_year": 2015},
    ):
        found = demand(baseline, **given, select=99203)["demand"].demand[0]
        assert found == pytest.approx(100 * old[2020] / old[2015])
    with pytest.raises(geoproj.InputError, match="counts are of 1990, and the result has 2010"):
        demand(baseline, "year,age,count\n1990,75+,100")


def test_counts_and_rates_exclude_each_other(town):
    with pytest.raises(geoproj.InputError, match="has no effect with"):
        demand(town, "age,count\n75+,1", rates="jmap")


@pytest.mark.parametrize(
    "text",
    [
        "区分,0歳,3～5歳\n２・３号認定,10,60\n１号認定,-,30",
        "区分,0歳,3～5歳\n保育所,5,40\n小規模保育,2,\n認定こども園（２・３号）,3,20\n"
        "認定こども園（１号）,,10\n私立幼稚園,,20\n合計,10,90",
        "施設名,0歳,3～5歳\nさくら保育園,7,40\n東保育所,3,20\n西幼稚園,,30",
    ],
)
def test_providers_and_their_kinds_are_added_up(read, caplog, text):
    found = read("children", text, by_zone=False)
    assert sorted(found["count"][found["count"] > 0]) == [10, 30, 60]
    assert "add up to" not in caplog.text
