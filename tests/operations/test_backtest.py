import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from geoproj.models.methods import PATHWAYS
from geoproj.operations.shared import preparation
from tests.builders import CENSUS_METHODS, chain, flat, noisy, out_rates, strip, survival

CODES = list("abc")
# Left alone, ccr holds every closed cohort at 100, 1,000 and 10,000 people.
CENSUS = flat([[100, 1000, 10_000]] * 2 + [[80, 1000, 12_500]], CODES, [2010, 2015, 2020])


def backtest(census=CENSUS, **options):
    return geoproj.backtest(
        census, **{"method": "ccr", "base_year": 2015, "control": "none"} | options
    )


def row(result, method="ccr", measure="total", size="all", age="all"):
    found = result.scores.set_index(["method", "measure", "size", "age"]).loc[
        method, measure, size, age
    ]
    return found[["regions", "mean", "median", "p90", "bias"]].tolist()


def test_scores_by_hand():
    result = backtest()  # errors of +25%, 0 and -20%
    assert row(result) == pytest.approx([3, 15, 20, 24, 5 / 3])
    assert row(result, measure="age", age="40") == pytest.approx([3, 15, 20, 24, 5 / 3])
    assert row(result, size="3000 to 9999") == pytest.approx([1, 25, 25, 25, 25])
    assert row(result, size="100000 and over") == pytest.approx([1, 20, 20, 20, -20])
    assert result.errors.ccr_total_2020.tolist() == pytest.approx([25, 0, -20])
    assert set(result.scores.horizon) == {5}


def test_the_error_of_the_regions_sum_is_told_beside_their_mean(caplog):
    backtest()  # 38 cells of 11,100 people, against 38 of 13,580
    assert "add up to 421,800, against 516,040 counted (-18.26%)" in caplog.text


def test_errors_by_sex_and_age_do_not_cancel():
    published = flat([[80, 1000, 12_500]], CODES, [2020])
    published["population"] *= np.where(published.sex == "male", 1.1, 0.9)
    result = backtest(against=published)
    assert row(result, "against")[1] == pytest.approx(0)
    assert row(result, "against", "sex_age")[1] == pytest.approx(10)


def test_all_methods_are_scored_on_the_regions_that_the_published_one_has(caplog):
    totals = pd.DataFrame({"code": ["a", "b", "z"], "year": 2020, "population": [3344, 38_000, 1]})
    result = backtest(against=totals)
    assert row(result, "against")[:2] == pytest.approx([2, 5])
    assert row(result)[:2] == pytest.approx([2, 12.5])
    assert set(result.scores.query("method == 'against'").measure) == {"total"}
    assert "lacks 1 region, left out of every score: c" in caplog.text


def test_all_methods_are_scored_with_the_lowest_open_group(caplog):
    census = noisy(CODES, [2010, 2015, 2020])
    ours = geoproj.project(census, method="ccr", base_year=2015, control="none").population
    folded = ours.assign(age=ours.age.clip(upper=65)).groupby(["code", "year", "sex", "age"]).sum()
    result = backtest(census, against=folded)
    assert row(result, "against", "sex_age")[:4] == pytest.approx(row(result, "ccr", "sex_age")[:4])
    assert "ends at 65+" in caplog.text


def test_an_undated_table_is_pointed_out(caplog):
    backtest(survival=survival(0.9))
    assert "beware hindsight" in caplog.text


def test_select_and_until_cut_the_scores():
    assert row(backtest(select="c"))[:2] == pytest.approx([1, 20])
    census = noisy(CODES, range(2000, 2025, 5))
    assert set(backtest(census, base_year=2005).scores.horizon) == {5, 10, 15}
    assert set(backtest(census, base_year=2005, until=2015).scores.horizon) == {5, 10}


def test_a_region_where_nobody_was_counted_has_no_error():
    result = backtest(flat([[100, 100]] * 2 + [[0, 50]], ["a", "b"], [2010, 2015, 2020]))
    assert row(result)[:2] == pytest.approx([1, 100])


def test_data_after_the_base_year_changes_no_projection(monkeypatch):
    methods = [name for name in CENSUS_METHODS if name not in PATHWAYS]
    codes = [f"312{n:02}" for n in range(1, 13)]
    projections, original = [], preparation.Prepared.project

    def spy(self, *arguments):
        projections.append(original(self, *arguments))
        return projections[-1]

    monkeypatch.setattr(preparation.Prepared, "project", spy)

    def run(factor, last_known=2010, **options):
        def spoilt(table, column, lag=0):
            noise = np.random.default_rng(1).uniform(factor, 1, len(table))
            return table.assign(
                **{column: table[column] * np.where(table.year + lag > last_known, noise, 1)}
            )

        years = range(1995, 2025, 5)
        moves = pd.DataFrame([(c, y, 9000, 300, 250) for c in codes for y in range(2006, 2020)])
        moves.columns = ["code", "year", "population", "in_total", "out_total"]
        pairs = chain(codes).rename(columns={"neighbour": "origin"})
        origins = pd.concat(
            [
                p.assign(year=y, movers=9)
                for y in years
                for p in (pairs, pairs.assign(origin="31299"))
            ]
        )
        census = noisy(codes, years)
        register = pd.concat(
            [census[census.year == y // 5 * 5].assign(year=y) for y in range(2005, 2016)]
        )
        inputs = {
            "survival": spoilt(pd.concat(survival(0.9, year=y) for y in years), "survival", 5),
            "register": spoilt(register, "population"),
            "origins": spoilt(origins, "movers", 5),
        }
        leaving = pd.concat(out_rates(dict.fromkeys(codes, 0.2), y) for y in years)
        projections.clear()
        for extra in (
            {"moves": spoilt(moves, "in_total")},
            {"out_migration": spoilt(leaving, "rate", 5)},
        ):
            geoproj.backtest(
                spoilt(census, "population"),
                method=methods,
                base_year=2010,
                graph=chain(codes),
                **inputs | extra | options,
            )
        return [projection.population.counts for projection in projections]

    clean = run(1)
    assert len(clean) == 2 * len(methods)
    np.testing.assert_array_equal(run(0.2), clean)
    assert not np.array_equal(run(0.2, register_until=2012), clean)  # named years are seen
    assert not np.array_equal(run(0.2, last_known=2009), clean)


def test_the_command_writes_scores_and_a_styled_error_layer(cli):
    CENSUS.to_csv("p.csv")
    strip(CODES).to_file("b.gpkg")
    words = [
        "backtest",
        "p.csv",
        "--boundaries",
        "b.gpkg",
        "--method",
        "ccr,ipss2023",
        "--base-year",
        2015,
    ]
    done = cli(*words, "--control", "none")
    assert done.stdout.startswith(
        "method,base_year,year,horizon,measure,size,age,regions,mean,median,p90,bias\n"
    )
    assert "ccr, 2020: mean absolute error 15.00% on totals" in done.stderr
    cli(*words, "-o", "e.gpkg")
    cli(*words, "-o", "e.geojson")
    assert set(gpd.list_layers("e.gpkg").name) == {"errors", "scores", "provenance", "layer_styles"}
    assert {"ccr_total_2020", "ipss2023_sex_age_2020"} <= set(gpd.read_file("e.geojson"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"base_year": 2020}, "no later census"),
        ({"until": 2025}, "2025 cannot be scored"),
        ({"base_year": None}, "`base_year`: it is required"),
        ({"method": "ccr,best"}, "'best' is not allowed"),
        ({"method": ""}, "`method`"),
        ({"published": True}, "no parameter 'published'"),
        ({"against": flat([[1]], ["a"], [2025])}, "none of the years"),
        ({"against": flat([[1]], ["z"], [2020])}, "none of the regions"),
        ({"against": flat([[1]], ["a"], [2020]).drop(columns="age")}, "no column age"),
        ({"survival": survival(year=2020)}, "sees nothing after 2015"),
    ],
)
def test_a_backtest_that_cannot_be_made_says_why(options, message):
    with pytest.raises(InputError, match=message):
        backtest(**options)
