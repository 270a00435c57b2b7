"""The census's table 2-7, IPSS's workbooks and the register, as stand-ins given to commands."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests import official_layouts as layouts
from tests.builders import strip

RANDOM = np.random.default_rng(0)
WARDS = {"22138": "浜松市中央区", "22139": "浜松市浜名区", "22140": "浜松市天竜区"}
TOWNS = {"01202": "函館市", "22203": "沼津市", "22301": "東伊豆町"}
CODES = ["01202", "22130", "22203", "22301"]


def areas(*shape):
    """Three towns, and Hamamatsu beside its wards of 2024."""
    drawn = [(c, name, RANDOM.integers(400, 500, shape)) for c, name in (TOWNS | WARDS).items()]
    city = ("22130", "浜松市", sum(people for code, _, people in drawn if code in WARDS))
    return sorted([*drawn, city], key=lambda area: area[0])


def people_of(given):
    return np.array([people for code, _, people in given if code in CODES]).ravel().tolist()


def saved(path, rows):
    path.write_bytes(layouts.workbook(rows))
    return path


CENSUS, RESULTS = areas(2, 21), areas(7, 2, 20)
FORMER = [("01202", f"（旧：{name}）", np.full((2, 21), 9)) for name in ("函館市", "戸井町")]


@pytest.fixture
def census(tmp_path):
    return saved(tmp_path / "b02_07.xlsx", layouts.census_rows(CENSUS + FORMER, 2025))


def test_table_2_7_counts_everyone_once(census, cli):
    said = cli("convert", census, "-o", "c.csv").stderr
    table = pd.read_csv("c.csv", dtype={"code": str})
    assert table.query("age >= 0").population.tolist() == people_of(CENSUS)
    assert (set(table.year), table.name.unique().tolist()[:2]) == ({2025}, ["函館市", "浜松市"])
    assert "2 former municipalities" in said
    assert "add up to its own totals" in said
    assert "may not count everyone" not in said
    assert set(WARDS) < set(geoproj.convert(census, level="ward").code)


@pytest.mark.parametrize("gone", [[6, 7, 8], [11], [0, 1], [7, 8, 10]], ids=str)
def test_table_2_7_needs_few_of_its_headings(census, tmp_path, gone):
    rows = layouts.census_rows(CENSUS + FORMER, 2025)
    rows = [row[:35] for number, row in enumerate(rows) if number not in gone]
    assert geoproj.convert(saved(tmp_path / "x.xlsx", rows)).equals(geoproj.convert(census))


def test_a_census_tabulated_again_keeps_its_own_year(tmp_path):
    rows = layouts.census_rows(CENSUS, 2020)
    rows[0] = ["令和7年国勢調査 参考表 不詳補完値（遡及集計）"]
    assert set(geoproj.convert(saved(tmp_path / "x.xlsx", rows)).year) == {2020}


def test_a_dash_is_nobody_and_unknown_ages_are_kept(tmp_path):
    rows = layouts.census_rows([("07546", "双葉町", np.zeros((2, 21), int)), *CENSUS[:1]], 2020, 3)
    table = geoproj.convert(saved(tmp_path / "x.xlsx", rows))
    assert table.query("code == '07546' and population > 0").age.tolist() == [-1, -1]


def test_censuses_by_city_meet_boundaries_with_the_wards_of_2024(census, tmp_path):
    old = [("22131" if code == "22138" else code, *rest) for code, *rest in CENSUS]
    earlier = saved(tmp_path / "2020.xlsx", layouts.census_rows(old, 2020))
    n03 = strip([*TOWNS, *WARDS]).rename(columns={"code": "N03_007"})
    n03["N03_004"], n03["N03_005"] = [*TOWNS.values(), *["浜松市"] * 3], [*[None] * 3, *"中浜天"]
    both = geoproj.convert([earlier, census], boundaries=n03)
    for result in (
        geoproj.project(both, boundaries=n03),
        geoproj.project(census, boundaries=n03, method="closed"),
    ):
        assert (result.regions.code.tolist(), result.regions.name[1]) == (CODES, "浜松市")


def test_the_register_leaves_out_the_new_wards(tmp_path):
    given = [(code, name, np.c_[people, [0, 0]]) for code, name, people in CENSUS]
    table = geoproj.convert(saved(tmp_path / "x.xlsx", layouts.register_rows(given, 2026)))
    assert (table.population.tolist(), set(table.year)) == (people_of(CENSUS), {2026})


@pytest.mark.parametrize("heading", ["年", "", "推計年"])
def test_ipss_results_are_read_by_sex_and_age(tmp_path, heading):
    rows = layouts.ipss_result_rows(RESULTS)
    rows[3][4] = heading
    path = saved(tmp_path / "suikei_kekka.xlsx", rows)
    assert geoproj.convert(path).population.tolist() == people_of(RESULTS)
    assert geoproj.project(path, base_year=2025, method="ccr").population.year.max() > 2050


def rates(value, cohorts=19):
    return [(code, name, np.full((6, 2, cohorts), value)) for code, name, _ in RESULTS]


@pytest.fixture
def assumptions(tmp_path):
    """90% of men and 95% of women survive, and 1% leave. The last town has no net rates."""
    survival, net = rates(np.array([[0.9], [0.95]])), rates(-0.01)
    net[-1][2][:] = np.nan
    ratios = [(code, name, np.tile([0.25, 105.1], (6, 1))) for code, name, _ in RESULTS]
    return (
        saved(tmp_path / "suvr.xlsx", layouts.ipss_rate_rows(survival, "生残率")),
        saved(tmp_path / "nmigr.xlsx", layouts.ipss_rate_rows(net, "純移動率")),
        saved(tmp_path / "cwr.xlsx", layouts.ipss_cwr_rows(ratios)),
    )


def test_ipss_rates_become_the_tables_of_replay(assumptions, cli, tmp_path):
    survival, net, cwr = assumptions
    said = cli("convert", net, survival, "-o", "rates.csv").stderr
    assert "left out 1 region whose rates are not published: 22301 東伊豆町" in said
    assert pd.read_csv("rates.csv").shape == (3 * 6 * 2 * 19, 7)
    kept = ",".join(CODES[:3])
    cli("convert", cwr, "--select", kept, "-o", "cwr.csv")
    assert set(pd.read_csv("cwr.csv").women) == {"20-44"}
    base = geoproj.convert(
        saved(tmp_path / "r.xlsx", layouts.ipss_result_rows(RESULTS)), select=kept
    )
    people = geoproj.replay(base, rates="rates.csv", cwr="cwr.csv").population
    got = people.query("code == '01202' and year == 2025 and age == 5").set_index("sex").population
    assert got[["male", "female"]].tolist() == pytest.approx(RESULTS[0][2][0, :, 0] * [0.89, 0.94])


def test_a_vision_leaves_out_a_town_without_published_rates(assumptions, tmp_path, caplog):
    rates, cwr = geoproj.convert(list(assumptions[:2])), geoproj.convert(assumptions[2])
    base = geoproj.convert(saved(tmp_path / "r.xlsx", layouts.ipss_result_rows(RESULTS)))
    caplog.clear()
    vision = geoproj.vision(base, rates=rates, cwr=cwr, select="01202")
    assert "left out 1 region whose rates are not published: 22301." in caplog.text
    first = vision.tables["scenarios"].query("scenario == 'pattern_1' and year == 2020")
    assert first.population.tolist() == pytest.approx([RESULTS[0][2][0].sum()])


def test_rates_are_chosen_by_level_and_never_summed(assumptions):
    assert set(geoproj.convert(assumptions[2], level="ward").code) == {*TOWNS, *WARDS}
    with pytest.raises(InputError, match="no areas of the level prefecture"):
        geoproj.convert(assumptions[2], level="prefecture")


def test_rates_need_no_headings_and_may_be_of_2018(tmp_path):
    files = [
        saved(tmp_path / f"{value}.xlsx", layouts.ipss_rate_rows(rates(value, 18), "", 2015)[5:])
        for value in (0.9, 0.02)
    ]
    table = geoproj.convert(files)
    assert (table.age.max(), table.year.min(), set(table.net_migration)) == (85, 2015, {0.02})


def test_a_year_or_a_first_area_without_rates_costs_only_itself(tmp_path):
    ratios = np.tile([0.25, 105.1], (7, 1))
    rows = layouts.ipss_cwr_rows([(code, name, ratios) for code, name, _ in RESULTS], 2020)
    rows = [row[:5] if row[:1] == [1202] or "2020年" in row else row for row in rows]
    table = geoproj.convert(saved(tmp_path / "x.xlsx", rows))
    assert (table.code.unique().tolist(), table.year.min()) == (CODES[1:], 2025)


@pytest.mark.parametrize(
    ("row", "column", "text", "message"),
    [
        (3, 5, "女", "not the men's and then the women's"),
        (4, 5, "出生→0～4歳", "from age 0-4"),
        (7, 9, "O.9", r"row 8: 'O.9' is not a rate"),
        (7, 4, "later", r"row 8: year 'later'"),
        (7, 4, "2020年→2025年", "two rows for 1202 in 2020"),
    ],
)
def test_rates_in_another_form_are_refused(assumptions, row, column, text, message):
    rows = layouts.ipss_rate_rows(rates(0.9), "生残率")
    rows[row][column] = text
    with pytest.raises(InputError, match=message):
        geoproj.convert([saved(assumptions[0], rows), assumptions[1]])


def test_rates_in_the_wrong_place_say_where_they_go(assumptions, census):
    survival, net, cwr = assumptions
    for files in ([survival], [survival, net, cwr], [net, net]):
        with pytest.raises(InputError, match=r"katei_nmigr\.xlsx together"):
            geoproj.convert(files)
    with pytest.raises(InputError, match="apart"):
        geoproj.convert([census, cwr])
    with pytest.raises(InputError, match="these files hold rates"):
        geoproj.convert(cwr, year=2025)
    with pytest.raises(InputError, match="rates, not counts of people"):
        geoproj.project(survival)
