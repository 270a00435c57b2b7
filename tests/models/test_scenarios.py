import json

import numpy as np
import pandas as pd
import pytest
import yaml
from jsonschema import Draft202012Validator

import geoproj
from geoproj.inputs.scenarios import ScenarioSettings
from tests.builders import array, noisy
from tests.test_docs import blocks

TEN_WOMEN = {"migration": {"add": [{"sex": "female", "age": 30, "per_year": 10}]}}


def scenario(**parts):
    return {"version": 1, "regions": ["a"], **parts}


def test_ten_women_a_year_are_fifty_and_their_children_and_change_no_other_region(
    baseline, demo_inputs
):
    changed = geoproj.project(**demo_inputs, scenario=scenario(**TEN_WOMEN, regions=[99203]))
    gain = (array(changed.population) - array(baseline.population))[2, 1]
    cwr = array(baseline.tables["cwr"], "cwr")[2, 0]
    assert gain[1, 6] == pytest.approx(50)
    assert gain[:, 0].sum() == pytest.approx(50 * cwr)
    assert gain.sum() == pytest.approx(50 + 50 * cwr)
    for name, table in baseline.tables.items():
        if "code" in table:
            ours, theirs = (t[t.code != "99203"] for t in (changed.tables[name], table))
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


@pytest.mark.parametrize(
    "text", ["version: 1\n", "version: 1\nname: x\nfertility:\nmigration: {}\n"]
)
def test_an_empty_scenario_changes_nothing(text, by_hand, tmp_path):
    (tmp_path / "s.yaml").write_text(text)
    same = by_hand(until=2050, scenario=tmp_path / "s.yaml").tables
    for name, table in by_hand(until=2050).tables.items():
        pd.testing.assert_frame_equal(same[name], table, check_exact=True)


def test_fertility_moves_linearly_from_the_base_years_and_then_stays(by_hand):
    # The base has 200 children to 500 women aged 20-44, so a TFR of 2.
    path = {"tfr": {2030: 3, 2040: 1}}
    result = by_hand(until=2045, scenario=scenario(fertility=path))
    assert array(result.tables["vital"], "tfr") == pytest.approx(
        np.array([[2.5, 3, 2, 1, 1], [2] * 5])
    )
    assert array(result.population)[0, 1, :, 0].sum() == pytest.approx(400 * 2.5 / 5)
    own = by_hand(scenario=scenario(fertility={"tfr": 3, "tfr_per_cwr": 10}))
    assert array(own.tables["cwr"], "cwr")[:, 0] == pytest.approx([0.3, 0.4])
    assert array(own.tables["vital"], "tfr")[:, 0] == pytest.approx([3, 2])


@pytest.mark.parametrize(
    ("migration", "factors"),
    [
        ({"scale": 0.5}, [0.5] * 5),
        ({"scale": {2030: 2}}, [1.5, 2, 2, 2, 2]),
        ({"zero_by": 2040}, [0.75, 0.5, 0.25, 0, 0]),
        ({"zero_by": 2020}, [0] * 5),
        ({"scale": 2, "zero_by": 2030}, [1, 0, 0, 0, 0]),
    ],
)
def test_net_rates_are_scaled_and_fade(by_hand, migration, factors):
    result = by_hand(until=2045, scenario=scenario(migration=migration))
    rates = array(result.tables["rates"], "net_migration")
    assert rates[0, :, 0, 5] == pytest.approx(-0.1 * np.array(factors))
    assert rates[1] == pytest.approx(-0.1)


def test_additions_are_shared_among_sexes_ages_and_years(by_hand):
    added = [
        {"age": "50-59", "per_year": 4, "from": 2024, "until": 2026},
        {"age": 2, "sex": "男", "per_year": 1},
        {"age": 100, "sex": "female", "per_year": -1000},
    ]
    result = by_hand(until=2030, scenario=scenario(migration={"add": added}))
    people = array(result.population)[0]
    assert people[1, :, 10:12] == pytest.approx(80 + 2 * 4 / 4)
    assert people[2, 0, 10] == pytest.approx(64 + 4 / 4)
    assert people[1, :, 0] == pytest.approx([85, 80])
    assert people[1, 1, -1] == 0
    assert any("left empty" in note for note in result.provenance["notes"])


@pytest.mark.parametrize("years", [2, -3])
def test_life_expectancy_shifts_by_what_is_asked(baseline, demo_inputs, years):
    parts = {"regions": "99201", "survival": {"life_expectancy_shift": {2030: years}}}
    changed = geoproj.project(**demo_inputs, scenario=scenario(**parts))
    for column in ("life_expectancy_male", "life_expectancy_female"):
        gain = array(changed.tables["vital"], column) - array(baseline.tables["vital"], column)
        assert gain[0] == pytest.approx([years / 2] + [years] * 5, abs=0.01)
    assert (changed.regions.age_85_plus_2050 - baseline.regions.age_85_plus_2050)[0] * years > 0


def test_a_scenarios_rates_replay_to_it_and_say_which_years_are_held(by_hand, tmp_path):
    young = {"add": [{"age": 0, "per_year": 3}, {"age": 30, "per_year": 2}]}
    result = by_hand(until=2035, scenario=scenario(migration=young, fertility={"tfr": 1.5}))
    result.save(path := tmp_path / "r.gpkg")
    again = geoproj.replay(path, rates=path, cwr=path)
    assert array(again.population) == pytest.approx(array(result.population))
    assert (result.provenance["held_from"], "held_from" in again.provenance) == (2025, False)


@pytest.mark.parametrize(
    "spelling", ["[01202]", "01202", "['01202']", "[1202]", "[０１２０２]", "函館市"]
)
def test_an_unquoted_code_stays_that_code(spelling, cli, tmp_path):
    census = noisy(["01202", "01203"], [2020])
    census.assign(name=census.code.map({"01202": "函館市"})).to_csv("c.csv", index=False)
    text = f"version: 1\nregions: {spelling}\nmigration:\n  add: {{age: 60, per_year: 2}}\n"
    (tmp_path / "s.yml").write_text(text, "cp932")
    cli("project", "c.csv", "--method", "closed", "--scenario", "s.yml", "--summary", "s.csv")
    assert array(pd.read_csv("s.csv"), "social_change")[:, 1] == pytest.approx([10, 0], abs=1e-6)


def test_several_scenarios_lie_side_by_side_and_one_is_the_result(
    demo_inputs, demo_folder, baseline
):
    given = {**demo_inputs, "scenario": demo_folder / "synthetic_scenarios.yaml"}
    first, second = (
        geoproj.project(**given),
        geoproj.project(**given, scenario_name="Moves in balance"),
    )
    table = first.tables["scenarios"].query("year == 2050")
    assert table.scenario.tolist() == ["baseline", "Young families", "Moves in balance"]
    totals = [each.regions.population_2050[2] for each in (baseline, first, second)]
    assert (table.population.tolist(), len(set(totals))) == (totals, 3)
    with pytest.raises(geoproj.InputError, match="Use any of Young families"):
        geoproj.project(**given, scenario_name="Young")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no scenario"),
        ("name: x", "line 1: it states no version"),
        ("version: 3", "upgrade geoproj"),
        (
            "version: 1\nfertilty: {tfr: 2}",
            "line 2: there is no key 'fertilty'. Use fertility",
        ),
        ("version: 1\nmigration: {zeroby: 2040}", "Use zero_by"),
        ("version: 1\nmigration:\nscale: 0", "line 3.*Indent it under migration"),
        ("version: 1\nname: a\nname: b", "line 3: name is given twice"),
        ("version: 1\nfertility: {tfr: {2030:1.8}}", "'2030:1.8' is not a year"),
        ("version: 1\nfertility: {tfr: {2030: 1.8, 2030: 2}}", "2030 is given twice"),
        ("version: 1\nfertility: {tfr: {2030: 1,8}}", "'8' is not a year"),
        ("version: 1\nfertility: {tfr: 180}", "Give at most 10"),
        ("version: 1\nfertility: {tfr: .nan}", "Give a number"),
        ("version: 1\nfertility: {tfr_per_cwr: 5}", "no effect without tfr"),
        ("version: 1\nmigration: {scale: 50%}", "Give a number"),
        (
            "version: 1\nmigration: {add: [{age: 30, per_year: 1,000}]}",
            "no key '000'.*without commas",
        ),
        ("version: 1\nmigration: {scale: {2030: 50}}", "0.5 for 50%"),
        ("version: 1\nmigration: {add: [{age: 30}]}", "per_year.: it is required"),
        ("version: 1\nmigration: {add: [{age: 65+, per_year: 1}]}", "not an age"),
        ("version: 1\nmigration: {add: [{age: 5, sex: x, per_year: 1}]}", "not a sex"),
        ("version: 1\nregions: [c]", r"\(Scenario 1\), regions: no region has the name or code"),
        ("version: 1\nregions: []", "names no region"),
        ("version: 1\nscenarios: [{name: a}, {name: a}]", "is taken"),
        ("version: 1\nmigration: {scale: 0}\nscenarios: [{}]", "stands beside scenarios"),
        ("version: 1\nmigration:\n\u3000scale: 0", "line 3.*full-width"),
        ("version: 1\nname: [", "line 2: it is not valid YAML"),
        ("version: 1\nname: &a [*a]", "not valid YAML"),
        ("[" * 5000, "not valid YAML"),
        ("code,year\n1,2", "has no keys"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_named(text, message, by_hand, tmp_path):
    (tmp_path / "s.yaml").write_text(text, "utf-8")
    with pytest.raises(geoproj.InputError, match=f"s.yaml.*{message}"):
        by_hand(scenario=tmp_path / "s.yaml")


def test_a_result_kept_warm_gives_what_a_new_run_gives(demo_inputs, baseline):
    what_if = geoproj.WhatIf(baseline)
    for regions in ({"regions": ["99203"]}, {}):
        scenario = {"version": 1, "fertility": {"tfr": {2030: 2.07}}, **regions}
        fresh = geoproj.project(**demo_inputs, scenario=scenario)
        pd.testing.assert_frame_equal(what_if.population(scenario), fresh.population)
        np.testing.assert_allclose(what_if.totals(scenario)[2050], fresh.regions.population_2050)
    unchanged = what_if.totals({"version": 1}).loc["99203", 2050]
    assert unchanged == pytest.approx(baseline.regions.population_2050[2])
    with pytest.raises(geoproj.InputError, match="one at a time"):
        what_if.totals({"version": 1, "scenarios": [{"name": "a"}, {"name": "b"}]})


def test_the_schema_of_a_scenario_accepts_the_manuals_and_refuses_what_the_parser_does():
    validator = Draft202012Validator(ScenarioSettings.model_json_schema())
    example = yaml.safe_load(blocks("docs/guide/scenarios.md", "yaml")[0])
    own = {key: value for key, value in example.items() if key != "version"}
    assert validator.is_valid(json.loads(json.dumps(own)))
    for wrong in ({"fertility": {"tfr": 11}}, {"migration": {"add": [{"age": 30}]}}, {"x": 1}):
        assert not validator.is_valid(wrong), wrong
