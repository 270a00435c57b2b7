"""A published projection as the baseline or the control."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import array, flat, noisy, register, strip

YEARS = [2020, 2025, 2030, 2035]
PUBLISHED = flat([[100, 200], [90, 200], [72, 200], [36, 200]], ["a", "b"], YEARS)


def cells(result, age=50):
    """(region, year): the men of one age."""
    return array(result.population)[:, :, 0, age // 5]


def test_it_is_reproduced_exactly_and_scenarios_run_on_it(tmp_path):
    table = noisy(["a", "b"], YEARS)
    table.loc[
        table.eval("code == 'a' and (age == 30 or (age == 0 and sex == 'female'))"), "population"
    ] = 0
    result = geoproj.replay(table, boundaries=strip(["a", "b", "c"]))
    assert np.array_equal(array(result.population), array(table.sort_values("code", kind="stable")))
    result.save(path := tmp_path / "r.gpkg")
    added = {"version": 2, "migration": {"add": {"sex": "male", "age": 60, "per_year": 2}}}
    gain = (
        geoproj.WhatIf(path).totals(added)
        - table.groupby(["code", "year"]).population.sum().unstack()
    )
    assert gain[2025].tolist() == pytest.approx([10, 10])
    runs = geoproj.vision(path, select="a").tables["scenarios"].query("scenario == 'pattern_1'")
    assert (
        runs.population.tolist()[:4]
        == table[table.code == "a"].groupby("year").population.sum().tolist()
    )


def test_it_may_be_cut_short_started_later_or_go_on():
    assert cells(geoproj.replay(PUBLISHED, until=2025))[0].tolist() == [100, 90]
    later = geoproj.replay(PUBLISHED, base_year=2030, until=2040)
    assert cells(later)[0] == pytest.approx([72, 36, 18])
    assert later.provenance["held_from"] == 2035
    assert later.tables["history"].year.unique().tolist() == [2020, 2025]
    with pytest.raises(InputError, match="only 2020, so it is no projection"):
        geoproj.replay(PUBLISHED[PUBLISHED.year == 2020])


def test_a_yearly_one_stays_yearly():
    table = register(["a"], range(2020, 2024))
    assert np.array_equal(array(geoproj.replay(table).population), array(table))


def test_its_rates_run_from_a_later_count():
    census = flat([[110], [105], [80]], ["a"], [2015, 2020, 2025])
    result = geoproj.replay(PUBLISHED, rebase=census)
    assert cells(result) == pytest.approx(np.array([[80, 64, 32], [200, 200, 200]]))
    assert cells(result, 0)[0] == pytest.approx([80, 64, 32])
    assert any("lacks 1 region in 2025" in note for note in result.notes())
    assert result.tables["history"].population.tolist() == [105 * 38, 200 * 38]


def test_from_a_count_between_its_years_each_period_mixes_two():
    result = geoproj.replay(PUBLISHED, rebase=flat([[90, 200]], ["a", "b"], [2026]))
    assert result.population.year.unique().tolist() == [2026, 2031, 2036]
    assert cells(result)[0, 1] == pytest.approx(90 * (0.8 * 0.8 + 0.2 * 0.5))


def test_a_count_that_cannot_be_its_regions_is_doubted_or_refused():
    assert (
        "far from"
        in geoproj.replay(PUBLISHED, rebase=flat([[9, 200]], ["a", "b"], [2025])).warnings()[0]
    )
    for code, year, said in (("x", 2025, "covers none"), ("a", 2015, "outside the projection")):
        with pytest.raises(InputError, match=said):
            geoproj.replay(PUBLISHED, rebase=flat([[90]], [code], [year]))


CENSUS = noisy(["31201", "31202", "31203", "32201"], [2015, 2020])
NOW = CENSUS[CENSUS.year == 2020].groupby("code").population.sum()


def totals(**by_code):
    rows = [(c[1:], y, t * f) for c, t in by_code.items() for y, f in ((2025, 0.9), (2030, 0.8))]
    return pd.DataFrame(rows, columns=["code", "year", "population"])


def at_end(result):
    return result.summary.query("year == 2030").set_index("code").population


@pytest.mark.parametrize("method", ["ccr", "ipss2023", "ensemble"])
def test_each_regions_total_is_met(method):
    control = totals(**{f"_{code}": total for code, total in NOW.items()})
    result = geoproj.project(CENSUS, method=method, control=control, until=2030)
    assert at_end(result).to_numpy() == pytest.approx(0.8 * NOW)


def test_a_larger_areas_total_goes_to_the_regions_without_their_own():
    control = totals(_31201=NOW["31201"] * 1.1, _31000=NOW[:3].sum())
    result = geoproj.project(CENSUS, control=control, until=2030)
    end = at_end(result)
    assert (end["31201"], end[:3].sum()) == pytest.approx(
        (0.88 * NOW["31201"], 0.8 * NOW[:3].sum())
    )
    assert end["32201"] == pytest.approx(at_end(geoproj.project(CENSUS, until=2030))["32201"])
    assert any("lacks 1 region, which are not controlled: 32201" in note for note in result.notes())
    with pytest.raises(InputError, match="does not cover 2035"):
        geoproj.project(CENSUS, control=control, until=2035)
    with pytest.raises(InputError, match="Give it in persons"):
        geoproj.project(
            CENSUS, control=control.assign(population=control.population / 1000), until=2030
        )


def test_a_yearly_projection_meets_totals_on_a_line_between_their_years():
    table = register(["a", "b"], range(2020, 2026))
    now = table[table.year == 2025].population.sum()
    control = pd.DataFrame({"year": [2030], "population": [now - 500]})
    result = geoproj.project(table, control=control, until=2029)
    assert result.summary.groupby("year").population.sum().tolist() == pytest.approx(
        now - np.arange(0, 500, 100)
    )


def test_an_older_control_can_give_its_rates_alone():
    census = flat([[60, 40], [50, 30]], ["a", "b"], [2020, 2025])
    control = PUBLISHED[PUBLISHED.code == "a"].assign(code="00000")
    plain, rebased = (
        geoproj.project(census, control=control, until=2035, rebase_control=flag)
        for flag in (False, True)
    )
    assert cells(plain).sum(axis=0) == pytest.approx([80, 72, 36])
    assert cells(rebased).sum(axis=0) == pytest.approx([80, 64, 32])
    with pytest.raises(InputError, match="no rows for the base year 2025"):
        geoproj.project(
            census, control=control[control.year > 2025], until=2035, rebase_control=True
        )


def test_its_regions_without_published_rates_are_left_out(by_hand):
    rates = by_hand.inputs()[1]
    rates["rates"] = rates["rates"].query("code == 'a'")
    result = geoproj.replay(PUBLISHED, **rates, boundaries=strip(["a", "b"]))
    assert cells(result).tolist() == [[100, 80]]
    assert any("left out 1 region" in note for note in result.notes())


def test_a_vision_from_rates_leaves_out_the_regions_without_them_too(by_hand):
    rates = by_hand.inputs()[1]
    rates["rates"] = rates["rates"].query("code == 'a'")
    replayed = geoproj.replay(PUBLISHED, **rates).summary
    runs = geoproj.vision(PUBLISHED, **rates, select="a", until=2030).tables["scenarios"]
    assert runs.population.tolist()[:2] == pytest.approx(replayed.population.tolist())
