import datetime
import io
import re

import numpy as np
import pandas as pd
import pytest

import geoproj
from tests.builders import flat


@pytest.fixture(scope="module")
def result(by_hand):
    return by_hand()


def demand(result, text, column="demand", **options):
    rates = pd.read_csv(io.StringIO(text), dtype=str)
    return geoproj.demand(result, rates=rates, **options).tables["demand"][column].tolist()


def test_jmap_by_hand(result):
    table = geoproj.demand(result, select="a").tables["demand"]
    medical = 200 * (3 * 0.6 + 5 * 0.4 + 5 * 1.0 + 2 * 2.3 + 4 * 3.9)
    care = 200 * (5 * 1.0 + 2 * 9.7 + 4 * 87.3)
    later = 160 * (5 * 1.0 + 2 * 9.7 + 5 * 87.3)  # 90+ holds two cohorts
    assert table.demand[[0, 2, 3]].tolist() == pytest.approx([medical, care, later])
    assert table["index"][2:].tolist() == pytest.approx([100, 100 * later / care])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age,rate\n6-11,0.5", 120),
        ("age,rate\n６～１１歳,0.5\n12,1", 160),
        ("age,rate\n6,0.5\n12,0", 120),
        ("age,rate\n80,0.1\n85,0.5", 220),
        ("age,rate\n85歳以上,0.5\n80,0.1", 220),
        ("age,rate\n総数,0.5", 1900),
        ("sex,age,rate\n男,90+,1\n女,90+,0.25\n,0-4,1", 325),
        ("year,age,rate\n2010,90+,1\n2030,90+,2", 300),
    ],
)
def test_rates_by_hand(result, text, expected):
    assert demand(result, text)[0] == pytest.approx(expected)


def test_a_towns_own_rates_come_first_and_borrowing_is_noted(caplog):
    result = geoproj.project(
        flat([[100] * 3], ["01202", "01203", "02201"], [2020]), method="closed", until=2025
    )
    found = demand(result, "code,age,rate\n1202,90+,0.1\n01,90+,0.2\n,90+,0.3")
    assert found[::2] == pytest.approx([20, 40, 60])
    assert "01203, 02201 take a larger area's rates" in caplog.text


def test_an_index_on_a_base_of_zero_is_missing(result):
    assert np.isnan(demand(result, "year,age,rate\n2020,90+,0\n2025,90+,1", "index")).all()


def test_each_item_has_its_fields_on_the_map(result):
    rates = pd.DataFrame({"item": ["世帯 数", "世帯-数", "a'\"b"], "age": "90+", "rate": [1, 2, 3]})
    layer = geoproj.demand(result, rates=rates).tables["regions"]
    assert layer.filter(regex="_2020$").iloc[0].tolist() == [200, 400, 600]
    assert layer["世帯_数_index_2025"][0] == pytest.approx(160)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,rate\n5,1\n10,1", "row 1: age 10 is the last lower bound"),
        ("age,rate\n0-9,1\n5-14,1", "age 5 has a rate already"),
        ("age,rate\n70,1\n70,2", "age 70 has a rate already"),
        ("age,rate\n90-94,1\n95+,1", r"90\+, cannot be split"),
        ("item,age,rate\ncare,65-74,1\nＣare.,75+,1", "nearly the name of another"),
        ("age,rate\n2026-06-01,1", "is not an age"),  # 1-6 or 6-26
        ("age,rate\n0-5,1\n6-11,98", "row 1: rate '98' looks like per cent"),
        ("item,age,rate\ncare,75+,32", "more 'care' than there are people"),
        ("age,rate,per\n6-11,98,%", "per '%' is not a whole number"),
        ("age,rate\nold,1", "is not an age"),
        ("age,rate,per\n75+,12%,1000", "contradicts the rate's % sign"),
        ("age,rate\n75+,-1", "is negative"),
        ("code,age,rate\na,75+,1", "no rates of 'demand' for b"),
    ],
)
def test_faults_are_named(result, text, message):
    with pytest.raises(geoproj.InputError, match=message):
        demand(result, text)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (
            "6-11",
            [
                "6月11日",
                "６月１１日",
                "2026年6月11日",
                "2026/6/11",
                "2026-11-06",
                "6/11",
                "6/11/26",
            ],
        ),
        ("6-11", ["11-Jun", "Jun-11", "6-Nov", "11.06.2026", "11. Jun", "June 11, 2026"]),
        ("6-11", [datetime.date(2026, 6, 11), pd.Timestamp(2026, 6, 11)]),
        ("12-14", ["12月14日", "14-Dec", "Dec-14", "2014-12-01", "12/14/2026"]),
        ("6-64", ["Jun-64", "1964/6/1", "1964年6月"]),
        ("1-2", ["1月2日", "2026-01-02"]),
    ],
)
def test_ages_that_became_dates_are_read_as_typed(result, caplog, typed, shown):
    first, last = map(int, typed.split("-"))
    for age in shown:
        caplog.clear()
        rates = pd.DataFrame({"age": [age], "rate": 1})
        found = geoproj.demand(result, rates=rates).tables["demand"].demand[0]
        assert found == pytest.approx(40 * (last - first + 1)), age
        assert f"are read as {typed}." in caplog.text


def test_a_workbooks_date_cell_is_a_range_of_ages(result, tmp_path):
    rates = pd.DataFrame({"age": [datetime.datetime(2026, 6, 11), "90+"], "rate": [0.5, 1]})
    rates.to_excel(path := tmp_path / "r.xlsx", index=False)
    assert geoproj.demand(result, rates=path).tables["demand"].demand[0] == pytest.approx(320)


def test_per_says_how_many_people_a_rate_is_for(result):
    text = "item,age,rate,per\npupils,6-11,98,100\nvisits,6-11,98,1"
    assert demand(result, text)[:3:2] == pytest.approx([235.2, 23_520])
    assert demand(result, "age,rate\n6-11,5000")[0] == pytest.approx(1_200_000)  # no per cent


@pytest.mark.parametrize(
    ("text", "pupils", "doubt"),
    [
        ("age,rate\n6-11,４.５％", 10.8, None),
        ("age,rate,per\n6-11,4.5%,100", 10.8, None),
        ("age,rate,per\n6-11,4.5,100", 10.8, None),
        ("age,rate\n6-11,4.5", 1080, "100 times too large"),
        ("age,rate,per\n6-11,0.045,100", 0.108, "100 times too small"),
    ],
)
def test_per_cent_is_read_or_doubted(result, caplog, text, pupils, doubt):
    assert demand(result, text)[0] == pytest.approx(pupils)  # of 240 children
    assert re.findall(r"Warning: .*(100 times too \w+)", caplog.text) == [doubt] * bool(doubt)


def test_a_workbook_words_its_headings(result, tmp_path):
    geoproj.demand(result, lang="ja").save(tmp_path / "d.xlsx")
    headings = " ".join(pd.read_excel(tmp_path / "d.xlsx").columns)
    assert "指数" in headings
    assert not re.search("[a-z]", headings)
