import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import chain, flat, noisy, strip, survival

CODES = ["01202", "13101", "34100", "34202", "35201"]
CENSUS = noisy(CODES, [2015, 2020])


def project(census=CENSUS, **options):
    return geoproj.project(census, **{"boundaries": strip(CODES), "method": "ipss2003"} | options)


@pytest.mark.parametrize(
    ("select", "expected"),
    [
        ("34", CODES[2:4]),
        (34, CODES[2:4]),
        ("34000", CODES[2:4]),
        ("３４２", ["34202"]),
        ("1202, 35", ["01202", "35201"]),
        (["01", 13101], CODES[:2]),
        ("3", CODES[2:]),
    ],
)
def test_select_cuts_the_output_and_not_the_computation(select, expected):
    whole, part = project(), project(select=select)
    for name in whole.tables.keys() - {"links", "parent_vital", "warnings"}:
        kept = whole.tables[name][whole.tables[name].code.isin(expected)].reset_index(drop=True)
        pd.testing.assert_frame_equal(part.tables[name], kept, check_exact=True)


def test_a_whole_code_is_not_a_prefix():
    codes = ["A1", "A10"]
    assert project(
        noisy(codes, [2015, 2020]), boundaries=strip(codes), select="A1"
    ).regions.code.tolist() == ["A1"]


def test_a_graph_replaces_the_boundaries_neighbours_and_links_change_them():
    assert project(graph=chain(CODES[:2])).regions.neighbours.tolist() == [1, 1, 0, 0, 0]
    assert project(links=chain([CODES[0], CODES[4]])).regions.neighbours.tolist() == [2] * 5


def test_boundaries_may_carry_parents_and_names():
    regions = project(
        boundaries=strip(CODES).assign(parent=list("xxyyy"), name=list("ABCDE"))
    ).regions
    assert ("".join(regions.parent), "".join(regions.name)) == ("xxyyy", "ABCDE")


def test_one_town_needs_no_boundaries_and_thirty_years_are_the_default():
    result = project(CENSUS[CENSUS.code == "34202"], boundaries=None)
    assert result.summary.year.tolist() == list(range(2020, 2055, 5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"boundaries": strip([*CODES[1:], "47201"])},
            r"only in `population` \(01202\).*`boundaries` \(47201\)",
        ),
        ({"boundaries": None}, "Give `boundaries` or `graph`"),
        ({"base_year": 2015}, "needs two censuses"),
        ({"until": 2052}, "such as 2050"),
        ({"until": 2020}, "such as 2025"),
        ({"until": "soon"}, "`until`: 'soon' is not allowed"),
        ({"method": "magic"}, "any of ccr"),
        ({"select": "48"}, "no code is or starts with '48'"),
        ({"select": "1"}, "Write 01"),
        ({"select": ""}, "names no region"),
        (
            {"method": "ccr", "share_cap": False},
            "`share_cap=False`: it has no effect with `method` ccr",
        ),
        ({"graph": chain(CODES), "tolerance": 5}, "`tolerance`: it has no effect"),
        ({"tolerance": float("nan")}, "`tolerance`"),
        ({"untill": 2050}, "Use until"),
        ({"census": CENSUS[CENSUS.age <= 45]}, "at least 50"),
        ({"census": [1, 2]}, "a list is not a table"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(options, message):
    with pytest.raises(InputError, match=message):
        project(**options)


def test_a_code_is_selected_as_an_input_spells_it_and_a_merged_part_as_its_whole():
    codes = ["01220", "01221", "12203"]
    census, towns = noisy(codes, [2015, 2020]), strip([1220, 1221, 12203])
    assert geoproj.project(census, boundaries=towns, select="1220").regions.code.tolist() == [
        "01220"
    ]
    merge = pd.DataFrame({"code": ["01221"], "into": ["01220"]})
    assert geoproj.project(census, merge=merge, select="01221").regions.code.tolist() == ["01220"]


@pytest.mark.parametrize("method", ["ccr", "ipss2003", "ipss2023"])
def test_raw_migration_of_all_ages_is_the_cohorts_loss(method):
    # With no deaths, cohorts of 100 become 90; the two oldest, 200 together, become 90 too.
    census = flat([[100, 100], [90, 90]], ["a", "b"], [2015, 2020])
    regions = geoproj.project(
        census, boundaries=strip(["a", "b"]), method=method, survival=survival()
    ).regions
    assert regions.migration_raw_pct.tolist() == pytest.approx([100 * (18 * 90 / 1900 - 1)] * 2)


def test_a_name_misspelt_in_one_year_is_set_beside_the_other_spelling():
    census = noisy(["琴浦町", "大山町"], [2010, 2015, 2020])
    odd = census.eval("code == '琴浦町' and year == 2015")
    with pytest.raises(InputError, match=r"琴裏町 has no rows for 2010, 2020, and 琴浦町 has rows"):
        geoproj.project(census.assign(code=census.code.mask(odd, "琴裏町")))
    with pytest.raises(InputError, match=r"琴浦町 has no rows for 2015\. Add them"):
        geoproj.project(census[~odd])


def test_names_against_codes_are_not_blamed_on_mergers():
    census = noisy(["琴浦町", "大山町"], [2015, 2020])
    shapes = strip(["31371", "31386"]).assign(town=["琴浦町", "大山町"])
    with pytest.raises(InputError, match=r"names and the other codes.*code_field"):
        geoproj.project(census, boundaries=shapes)
    assert len(geoproj.project(census, boundaries=shapes, code_field="town").regions) == 2
