"""Each implausible census gets one warning, which names its cause."""

import numpy as np
import pandas as pd
import pytest
import shapely

from geoproj.core import journal
from geoproj.core.source import Source
from geoproj.i18n import Doubt
from geoproj.inputs.boundaries import read_boundaries
from geoproj.inputs.population import read_population
from tests.builders import layer


@pytest.fixture(scope="module")
def census(demo_inputs):
    table = pd.read_csv(demo_inputs["population"], dtype={"code": str})
    return table.query("code <= '99206' and age >= 0").astype({"population": float})


def warnings(table):
    with journal.recording() as notes:
        read_population(Source.of(table, "census"), None, None)
    return [note for note in notes if isinstance(note, Doubt)]


def summed(table, *keys):
    return table.groupby(["code", "year", *keys]).population.transform("sum")


def copied(table):
    return table.sort_values("year").groupby(["code", "sex", "age"]).population.shift()


FAULTS = {
    "swapped": lambda t: summed(t, "age") - t.population,
    "as one sex": lambda t: t.population.mask(t.sex == "male", summed(t, "age")),
    "a copy": copied,
    "same count at every age": lambda t: summed(t, "age") / 2,
    "shares": lambda t: (100 * t.population / summed(t)).round(1),
}
IN_A_REGION = FAULTS | {
    "digit too many": lambda t: t.population.mask(
        t.eval("sex == 'male' and age == 45"), 10 * t.population
    ),
    "has nobody": lambda t: t.population.mask(t.age == 20, 0),
}
EVERYWHERE = FAULTS | {"85 and over seem": lambda t: t.population.mask(t.age >= 85, 0)}


def spoilt(table, rows, fault):
    return table.assign(population=table.population.mask(table.eval(rows), fault(table)))


def test_a_sound_census_has_none(census):
    assert warnings(census) == []


@pytest.mark.parametrize("year", [2010, 2020])
@pytest.mark.parametrize("cause", EVERYWHERE)
def test_a_fault_in_a_whole_year_concerns_the_whole_result(census, cause, year):
    [warning] = warnings(spoilt(census, f"year == {year}", EVERYWHERE[cause]))
    assert (cause in str(warning), str(year) in str(warning), warning.regions) == (True, True, {})


@pytest.mark.parametrize("year", [2010, 2020])
@pytest.mark.parametrize("cause", IN_A_REGION)
def test_a_fault_in_one_town_names_it_and_the_year(census, cause, year):
    [warning] = warnings(spoilt(census, f"year == {year} and code == '99203'", IN_A_REGION[cause]))
    assert (cause in str(warning), list(warning.regions)) == (True, ["99203"])
    assert str(year) in str(warning.regions["99203"])


@pytest.mark.parametrize("cause", sorted(IN_A_REGION.keys() - {"a copy"}))
def test_a_single_census_of_one_town_is_enough(census, cause):
    town = census.query("code == '99203' and year == 2020")
    [warning] = warnings(spoilt(town, "year == 2020", IN_A_REGION[cause]))
    assert cause in str(warning)


@pytest.mark.parametrize("years", [[2020], [2000], [2000, 2005, 2010, 2015, 2020]])
def test_dropped_rows_of_the_oldest_differ_from_a_low_open_group(census, years):
    [warning] = warnings(census[(census.age < 85) | ~census.year.isin(years)])
    assert "85 and over seem" in str(warning)
    folded = census.assign(age=census.age.clip(upper=80))
    assert (
        warnings(folded.groupby(["code", "year", "sex", "age"]).population.sum().reset_index())
        == []
    )


def test_shares_rounded_to_whole_numbers_are_shares(census):
    [warning] = warnings(census.assign(population=np.rint(FAULTS["shares"](census))))
    assert "shares" in str(warning)


def test_a_town_in_thousands_has_halved(census):
    [warning] = warnings(
        spoilt(census, "year == 2020 and code == '99203'", lambda t: t.population / 1000)
    )
    assert ("units" in str(warning), list(warning.regions)) == (True, ["99203"])


@pytest.mark.parametrize(("corner", "warned"), [((134, 35), True), ((-4000, 35000), False)])
def test_degrees_labelled_as_metres(corner, warned):
    shapes = layer([shapely.box(*corner, corner[0] + 0.1, corner[1] + 0.1)], crs=6677)
    with journal.recording() as notes:
        read_boundaries(Source.of(shapes, "towns"), None)
    assert any(isinstance(n, Doubt) and "longitude" in str(n) for n in notes) == warned
