import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import array, flat, noisy, strip

CODES = ["06201", "07201", "07204", "07543", "08201"]
CENSUS = noisy(CODES, [2010, 2015, 2020])


def into(**pairs):
    return pd.DataFrame({"code": [code[1:] for code in pairs], "into": list(pairs.values())})


@pytest.mark.parametrize(
    ("merge", "mapping", "neighbours"),
    [
        ("fukushima", dict.fromkeys(CODES[1:4], "07000"), [1, 2, 1]),
        ("hamadori", dict.fromkeys(CODES[2:4], "07999"), [1, 2, 2, 1]),
        (into(c07543="07204"), {"07543": "07204"}, [1, 2, 2, 1]),
    ],
)
def test_merging_equals_projecting_the_summed_table(merge, mapping, neighbours):
    merged = geoproj.project(CENSUS, boundaries=strip(CODES), merge=merge, method="ipss2003")
    keys = ["code", "year", "sex", "age"]
    summed = CENSUS.replace({"code": mapping}).groupby(keys).population.sum().reset_index()
    shapes = strip(CODES).replace({"code": mapping})
    expected = geoproj.project(summed, boundaries=shapes, method="ipss2003")
    pd.testing.assert_frame_equal(merged.population, expected.population)
    assert merged.regions.neighbours.tolist() == neighbours
    assert merged.regions.area.sum() == 5e6


@pytest.mark.parametrize(
    ("rows", "regions"),
    [({"07999": 150}, 1), ({"07204": 100, "07543": 50}, 1), ({"07204": 150, "06201": 7}, 0)],
)
def test_a_published_projection_covers_a_merger_whole_or_not_at_all(rows, regions):
    census = flat([[1, 1, 2, 1, 1]] * 3, CODES, [2010, 2015, 2020])
    against = pd.DataFrame({"code": list(rows), "year": 2020, "population": list(rows.values())})
    result = geoproj.backtest(
        census, method="ccr", base_year=2015, merge="hamadori", against=against
    )
    errors = result.errors.query("code == '07999'").against_total_2020
    assert errors.tolist() == pytest.approx([100 * (150 / 114 - 1)] * regions)


@pytest.mark.parametrize("rows", [{"07204": 150}, {"07204": 100, "07543": 50}])
def test_a_merger_into_one_of_its_parts_may_come_summed(rows):
    census = flat([[1, 1, 2, 1, 1]] * 3, CODES, [2010, 2015, 2020])
    against = pd.DataFrame({"code": list(rows), "year": 2020, "population": list(rows.values())})
    result = geoproj.backtest(
        census, method="ccr", base_year=2015, merge=into(c07543="07204"), against=against
    )
    assert result.errors.against_total_2020.tolist() == pytest.approx([100 * (150 / 114 - 1)])


@pytest.mark.parametrize(
    ("known", "typed"), [("99201", "９９２０１"), ("7", "7.0"), ("本町１", "本町1")]
)
def test_a_local_code_in_another_spelling_is_the_same_region(known, typed):
    census = flat([[2, 3, 5], [1, 2, 4]], [known, "b", "c"], [2015, 2020])
    merge = pd.DataFrame({"code": ["b"], "into": [typed]})
    result = geoproj.project(census, method="closed", merge=merge)
    base = result.population.query("year == 2020").groupby("code").population.sum()
    assert base.to_dict() == {known: 3 * 38, "c": 4 * 38}
    assert not result.warnings()


def test_regions_that_differ_by_spelling_alone_stay_apart():
    census = flat([[2, 3, 5, 9], [1, 2, 4, 8]], ["1", "１", "b", "c"], [2015, 2020])
    merge = pd.DataFrame({"code": ["b", "c"], "into": ["１", "z"]})
    result = geoproj.project(census, method="closed", merge=merge)
    base = result.population.query("year == 2020").groupby("code").population.sum()
    assert base.to_dict() == {"1": 38, "１": 6 * 38, "z": 8 * 38}
    [warning] = result.warnings()
    assert "no region has the code z" in warning


def test_the_open_age_can_be_lowered():
    people = array(geoproj.project(CENSUS, open_age=85).population)
    np.testing.assert_allclose(
        people[:, 0, :, -1], CENSUS.population.to_numpy().reshape(3, 5, 2, 19)[-1, ..., -2:].sum(-1)
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"merge": into(c07201="08201")}, "different parents"),
        ({"merge": into(c07201="07204", c07204="07543")}, "itself merged away"),
        ({"merge": into(c07299="07204")}, "does not have 07299"),
        ({"merge": into(c07201="north")}, "not a Japanese code"),
        ({"merge": into(c07201="07201")}, "merges none"),
        ({"open_age": 95}, "up to 90"),
    ],
)
def test_a_merger_that_cannot_be_made_says_why(options, message):
    with pytest.raises(InputError, match=message):
        geoproj.project(CENSUS, **options)
