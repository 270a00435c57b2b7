from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.models.economy import population, production
from geoproj.models.economy.inputs import END_AGES, Coefficients, Givens, State, starting
from tests.builders import array, flat

PEOPLE = np.full((2, 2, 47), 100.0) * np.array([1, 3])[:, None, None]
CODES = ["01000", "13000", "23000"]


def givens(**own):
    plain = {field.name: np.ones(2) for field in fields(Givens)}
    by_cohort = {
        "survival": np.full((2, 2, 42), 0.9),
        "net_rates": np.zeros((2, 2, 42)),
        "international": np.zeros((2, 42)),
    }
    return Givens(
        **plain
        | by_cohort
        | {"travel": np.array([[0, 60.0], [60, 0]])}
        | {k: np.array(v) for k, v in own.items()}
    )


def state(gdp=(100.0, 900.0), workers=(10.0, 30.0), capital=(200.0, 200.0), people=PEOPLE):
    return State(people, np.array(workers), np.array(gdp), np.array(capital), np.zeros((3, 2)))


def test_cohorts_age_by_five_and_merge_at_35_and_90():
    start = dict(zip(END_AGES, starting(np.arange(47.0)), strict=True))
    assert [start[age] for age in (5, 34, 35, 40, 85, 90)] == [0, 29, 160, 35, 44, 45 + 46]


def test_attractions_are_ratios_or_differences_to_the_nation():
    given = givens(
        land_price=[4.0, 8], entry_rate=[0.2, 0.6], job_openings_ratio=[2.0, 1], cwr=[0.3, 0.1]
    )
    found = {
        name: values[0] for name, values in population.attractions(state(), given, PEOPLE).items()
    }
    assert found == pytest.approx(
        {"output": 0.4, "land_price": 4 / 7, "entry_rate": -0.3, "job_openings": 0.75, "cwr": 0.15}
    )


def test_the_three_migration_equations():
    before = {"output": 1.0, "land_price": 2.0, "entry_rate": 0.1, "job_openings": 0.4, "cwr": 0.02}
    now = {name: 3 * value for name, value in before.items()}
    assert population.group_rates(Coefficients(), before, now, -0.2) == pytest.approx(
        [0.322 - 0.176 + 0.0158 + 0.04, 0.346 - 0.14 + 0.1422 + 0.092, 0.154 + 0.02564 + 0.0536]
    )


@pytest.mark.parametrize(
    ("migrants", "expected"),
    [
        ([30, 10, -20], [15, 5, -20]),
        ([10, 20, 60], [-20, -10, 30]),
        ([-9, -3, 0], [-5, 1, 4]),
        ([500, 0, -70], [50, 0, -50]),
    ],
)
def test_net_migrants_are_shifted_and_gains_scaled_to_losses(migrants, expected):
    assert population.balanced(np.array(migrants, float), np.full(3, 50.0)) == pytest.approx(
        expected
    )


def test_one_step_of_the_population():
    adjustment, abroad = np.zeros((2, 2, 42)), np.zeros((2, 42))
    adjustment[0, 0, 20 - 5], abroad[0, 20 - 5] = -0.1, 36
    given = givens(
        net_rates=adjustment, international=abroad, cwr=[0.2, 0.2], sex_ratio=[150.0, 100]
    )
    people, _, _ = population.next_people(PEOPLE, given, np.array([[-0.2, 0.1], [0, 0], [0, 0]]))
    assert people[:, 0, 20] == pytest.approx([60 * 1.1, 300 * 1.1])
    assert people[0, 1, [17, 18, 23, 24]] == pytest.approx([90, 70, 70, 90])
    women = 14 * 90 + 6 * 70 + 450 + 2 * 90
    assert people[0, :, :5] == pytest.approx(np.outer([0.6, 0.4], [women * 0.2 / 5] * 5))


def test_accessibility_workers_and_capital():
    travel = np.array([[0, 60, 120], [60, 0, 30], [120, 30, 0.0]])
    assert production.accessibility(np.array([5, 1, 3.0]), travel)[0] == pytest.approx(1 / 105)
    participation = np.zeros((2, 2, 19))
    participation[..., 4] = [0.8, 0.4]
    commuting = np.array([[[0.5, 0.5], [0, 1]], np.eye(2)])
    found = production.workers(
        PEOPLE, givens(participation=participation, unemployment=[0.1, 0]), commuting
    )
    assert found == pytest.approx([180 + 180, 180 + 1800])
    capital = production.capital(
        state(), givens(depreciation=[0.1, 0], investment_ratio=[0.2, 0.2])
    )
    assert capital == pytest.approx([200 * 0.59049 + 20 * 4.0951, 200 + 900])


def test_the_production_function():
    then = givens(labour_share=[0.5, 0.5])
    now = givens(
        labour_share=[0.7, 0.7],
        hours=[0.9, 1],
        utilisation=[1.1, 1],
        habitable_area=[2.0, 1],
        travel=[[0, 30.0], [30, 0]],
        tfp_effect=[0.01, 0],
    )
    later = state(workers=(12.0, 30.0), capital=(300.0, 200.0), people=3 * PEOPLE)
    found = production.output(Coefficients(), np.array([-0.007, 0]), state(), then, later, now)
    assert found[0] == pytest.approx(
        100 * 1.65**0.4 * 1.08**0.6 * 1.5**0.166 * 2**0.088 * np.exp(0.025)
    )


@pytest.fixture(scope="module")
def book():
    economy = {
        "code": CODES,
        "year": 2020,
        "gdp": [20e6, 100e6, 40e6],
        "workers": [2e4, 8e4, 4e4],
        "habitable_area": 1000,
        "land_price": [2e4, 3e5, 1e5],
        "job_openings_ratio": [1, 1.3, 1.2],
        "entrants": [100, 500, 200],
        "longitude": [141.3, 139.7, 136.9],
        "latitude": [43, 35.7, 35.2],
    }
    census = flat([[1000, 3000, 2000], [950, 3100, 2000]], CODES, [2015, 2020])
    return {"population": census, "economy": pd.DataFrame(economy)}


def last(book, scenario=None, year=2050, **options):
    scenario = scenario and {"version": 1, "name": "x"} | scenario
    summary = geoproj.economy(book, scenario=scenario, **options).tables["summary"]
    return summary[
        (summary.year == year) & (summary.scenario == summary.scenario.iloc[-1])
    ].set_index("code")


def test_periods_are_solved_and_net_migration_sums_to_zero(book):
    tables = geoproj.economy(book).tables
    summary = tables["summary"]
    assert (
        summary.groupby("year").net_migration.sum().abs().max()
        < 1e-6
        < summary.net_migration.abs().max()
    )
    assert tables["convergence"].residual.max() <= 1e-9
    assert {"capital", "commuting", "participation", "travel", "single ages"} <= set(
        tables["assumptions"].input
    )
    # Formula 3 again, from the result alone; Hokkaido's fixed effect is -0.007.
    change = np.log(
        summary.query("code == '01000'").set_index("year")[
            ["gdp", "capital", "workers", "density", "accessibility"]
        ]
    ).diff()[1:]
    assert change.gdp.tolist() == pytest.approx(
        (change.iloc[:, 1:] @ [0.45, 0.55, 0.166, 0.088] + 0.015).tolist(), abs=1e-8
    )
    loose = geoproj.economy(book, max_residual=0.01).tables["convergence"]
    assert loose.iterations.sum() < tables["convergence"].iterations.sum()
    with pytest.raises(
        geoproj.InputError, match="equations of 2025 do not converge: after 2 iterations"
    ):
        geoproj.economy(book, max_iterations=2)


def test_a_faster_link_raises_accessibility_and_output_at_both_ends(book):
    link = {"travel": {"between": [13000, 23000], "factor": 0.5, "from": 2035}}
    assert (last(book, link).loc[CODES[1:], ["accessibility_gap", "gdp_gap"]] > 0).all(axis=None)
    assert (last(book, link, 2030).gdp_gap == 0).all()
    quick = last(book, {"travel": {"between": [["01000", 23000], 13000], "minutes": 40}})
    assert quick.accessibility["13000"] == pytest.approx(1 / 40)


@pytest.mark.parametrize(
    ("setting", "column", "sign"),
    [
        ({"fertility": {"tfr": {2030: 3}}}, "population_gap", 1),
        ({"participation": [{"sex": "female", "age": "25+", "change": 0.03}]}, "workers_gap", 1),
        ({"university_places": {2030: 2}}, "population_gap", 1),
        ({"land_price": 2}, "population_gap", -1),
        ({"international": {"per_year": -100}}, "gdp_gap", -1),
    ],
)
def test_each_setting_moves_the_named_region_the_right_way(book, setting, column, sign):
    assert sign * last(book, setting | {"regions": "01000"}, constants="paper")[column]["01000"] > 1


def test_added_international_migrants_arrive_in_full(book):
    found = last(book, {"international": {"per_year": 100}}, 2025).international.sum()
    assert found - last(book, year=2025).international.sum() == pytest.approx(500)


def test_given_sheets_replace_the_rules(book):
    cells = flat([[0.5] * 3], CODES, [2020])
    rates = cells.rename(columns={"population": "rate"})
    pairs = pd.DataFrame({"code": CODES, "to": CODES[1:] + CODES[:1], "year": 2020})
    modes = [
        pairs.assign(mode="rail", minutes=100, share=0.75),
        pairs.assign(mode="air", minutes=60, share=0.25),
    ]
    own = {
        "participation": rates,
        "survival": cells.rename(columns={"population": "survival"})
        .query("age > 0")
        .assign(survival=1.0),
        "migration": rates.query("age > 0").assign(rate=0.0),
        "international": pd.DataFrame({"year": [2025], "sex": "male", "age": 20, "migrants": 50}),
        "travel": pd.concat(modes).rename(columns={"to": "destination"}),
        "commuting": pd.DataFrame(
            {"code": [*CODES, "23000"], "workplace": [*CODES, "13000"], "workers": [1, 1, 3, 1]}
        ),
    }
    tables = geoproj.economy(book | own).tables
    assert not set(own) & set(tables["assumptions"].input)
    first = tables["summary"].query("year == 2025")
    assert (first.accessibility.tolist(), first.international.sum()) == (
        pytest.approx([1 / 90] * 3),
        pytest.approx(50),
    )
    assert array(tables["population"])[0, 1, 0, 10] == pytest.approx(950)
    assert tables["links_used"].commuting_share.tolist()[-2:] == [0.25, 0.75]


def test_coefficients_constants_and_plans_can_be_replaced(book):
    usual = last(book, year=2025)
    rows = {
        "name": ["tfp_constant", "migration_18_23"],
        "value": [0.122, 0.5],
        "code": ["", "01000"],
    }
    own = last(book | {"coefficients": pd.DataFrame(rows)}, year=2025)
    assert own.gdp["13000"] / usual.gdp["13000"] == pytest.approx(np.exp(0.1), rel=0.02)
    assert own.migration_18_23["01000"] > 0.5
    silent = pd.DataFrame({"name": Coefficients._fields[:11], "value": 0})
    paper = last(book | {"coefficients": silent}, year=2025, constants="paper")
    assert paper.migration_18_23.tolist() == pytest.approx([-0.180, 0.267, -0.077])
    plan = pd.concat(
        [book["economy"], pd.DataFrame({"code": ["01000"], "year": 2030, "habitable_area": 2000})]
    )
    planned = last(book | {"economy": plan}, year=2025).loc["01000"]
    assert planned.population / planned.density == pytest.approx(1500)


def test_columns_of_remarks_are_ignored(book):
    remarked = book["economy"].assign(Remarks="revised", 備考="速報値", note="")
    assert last(book | {"economy": remarked}, year=2025).equals(last(book, year=2025))


def test_the_template_runs_and_a_folder_is_the_same(cli, tmp_path):
    cli("economy-template", "-o", "inputs.xlsx")
    sheets = pd.read_excel("inputs.xlsx", sheet_name=None, engine="calamine")
    sheets["economy"] = sheets["economy"].assign(longitude=lambda t: t.code % 48 / 10, latitude=31)
    (tmp_path / "folder").mkdir()
    with pd.ExcelWriter("filled.xlsx", engine="xlsxwriter") as filled:
        for name, sheet in sheets.items():
            sheet.to_csv(f"folder/{name}.csv", index=False)
            sheet.to_excel(filled, sheet_name=name, index=False)
    assert cli("economy", "filled.xlsx").stdout == cli("economy", "folder").stdout
    assert "no distances are known" in cli("economy", "inputs.xlsx", status=2).stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"labour_share": 55}, "labour_share '55' is outside 0 to 0.99"),
        ({"gdp": [1, None, 1]}, "13000 have no gdp up to 2020"),
        ({"labor_share": 0.5}, "Use labour_share"),
        ({"year": 2025}, "have no"),
        ({"commuters_out": 1e9, "commuters_in": 1}, "is not below the resident workers"),
    ],
)
def test_faults_are_named(book, change, message):
    with pytest.raises(geoproj.InputError, match=message):
        geoproj.economy(book | {"economy": book["economy"].assign(**change)})
