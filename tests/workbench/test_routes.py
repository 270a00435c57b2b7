"""The workbench's own routes give what the library and the command line give."""

import base64
import io
import json
import os

import numpy as np
import pandas as pd
import pytest
import yaml

import geoproj
from tests.builders import noisy
from tests.models.test_scenarios_2 import typed
from tests.servers import GEOPACKAGE, Server, as_type

pytestmark = pytest.mark.slow
TOWN = "99203"
FAMILIES = {
    "version": 2,
    "name": "Families",
    "regions": [TOWN],
    "from": 2026,
    "fertility": {"tfr": {"2040": 2.0}},
    "migration": {"add": [{"household": "couple_with_child", "per_year": 3}]},
    "housing": [{"region": TOWN, "year": 2028, "dwellings": 40, "from_within": 0.3}],
}
CURVED = FAMILIES | {"moves": {"2040": 0, "2060": 25}}


def ask(server, route, result, status=200, **body):
    reply = server.request("POST", f"/workbench/{route}", json={"result": result, **body})
    assert reply.status_code == status, reply.text
    return reply.json()


def reopened(server, result, content, status=200):
    value = base64.b64encode(content).decode()
    return ask(server, "open", result, status, filename="mine.yaml", value=value)


def test_a_place_has_the_results_own_figures(bench, towns, file_of, demo_inputs):
    tables = geoproj.read_result(file_of(towns)).tables
    summary, vital = (tables[name].query("code == @TOWN") for name in ("summary", "vital"))
    view = ask(bench, "place", towns, regions=[TOWN], data="demo")
    own = view["baseline"]
    assert own["population"] == pytest.approx(summary.population.tolist(), abs=1e-3)
    assert own["age_65_plus_pct"] == pytest.approx(summary.age_65_plus_pct.tolist(), abs=1e-3)
    assert own["moves"][1:] == pytest.approx((summary.social_change[1:] / 5).tolist(), abs=1e-3)
    assert own["tfr"][1:] == pytest.approx(vital.tfr.tolist(), abs=1e-3)
    assert np.allclose(view["bounds"], summary[["lower", "upper"]].T, atol=1e-3)
    counted = geoproj.convert(demo_inputs["population"]).query("code == @TOWN")
    by_year = counted.groupby("year").population.sum()
    assert view["counted"] == {"years": by_year.index.tolist(), "population": by_year.tolist()}
    assert view["past"]["years"] == [2000, 2005, 2010, 2015, 2020]
    assert view["official"] is None


def test_the_past_has_the_moves_and_births_that_the_counts_imply(bench, towns, demo_inputs):
    """A run without moves from 2015 has the survivors, so the rest of 2020's people moved."""
    past = ask(bench, "place", towns, regions=[TOWN], data="demo")["past"]
    runs = (
        geoproj.project(demo_inputs["population"], method="closed", base_year=year, until=year + 5)
        for year in (2015, 2020)
    )
    survivors, counted = (
        run.population.query("code == @TOWN and year == 2020 and age > 0").population.sum()
        for run in runs
    )
    assert past["moves"][-1] == pytest.approx((counted - survivors) / 5, abs=0.001 * counted)
    assert all(1 < tfr < 2 for tfr in past["tfr"][1:])


def test_all_regions_have_the_interval_of_their_sum_and_an_odd_pair_has_none(bench, towns, file_of):
    areas = geoproj.read_result(file_of(towns)).tables["area_intervals"].query("area == 'all'")
    assert np.allclose(ask(bench, "place", towns)["bounds"], areas[["lower", "upper"]].T, atol=1e-3)
    assert ask(bench, "place", towns, regions=["99201", TOWN])["bounds"] is None


def test_a_scenario_is_what_whatif_gives(bench, towns, file_of):
    totals = geoproj.WhatIf(file_of(towns)).totals(FAMILIES)
    for regions in ([TOWN], ["99201"], None):
        own = ask(bench, "scenario", towns, regions=regions, scenario=FAMILIES)
        expected = totals.loc[regions or totals.index].sum()
        assert own["population"] == pytest.approx(expected.tolist(), abs=1e-3)


def test_the_curves_reach_the_values_that_they_were_dragged_to(bench, towns):
    scenario = {key: CURVED[key] for key in ("version", "regions", "from", "fertility", "moves")}
    own = ask(bench, "scenario", towns, regions=[TOWN], scenario=scenario)
    later = own["years"].index(2040)
    assert own["tfr"][later:] == pytest.approx([2.0] * 7)
    assert own["moves"][later:] == pytest.approx([0, 6.25, 12.5, 18.75, 25, 25, 25], abs=0.03)


@pytest.mark.parametrize("yearly", [False, True])
def test_a_saved_file_gives_the_same_figures_and_opens_as_it_was(
    bench, towns, districts, file_of, tmp_path, yearly
):
    job, scenario = towns, CURVED
    if yearly:
        job, scenario = districts, {"version": 2, "name": "All", "moves": {"2031": 60, "2036": 90}}
    shown = ask(bench, "scenario", job, regions=scenario.get("regions"), scenario=scenario)
    text = ask(bench, "save", job, scenarios=[scenario])["text"]
    (tmp_path / "s.yaml").write_text(text, "utf-8")
    totals = geoproj.WhatIf(file_of(job)).totals(tmp_path / "s.yaml")
    expected = totals.loc[scenario.get("regions", totals.index)].sum()
    assert shown["population"] == pytest.approx(expected.tolist(), abs=1e-3)
    [again] = reopened(bench, job, text.encode())["scenarios"]
    assert again["moves"] == scenario["moves"]
    assert ask(bench, "save", job, scenarios=[again])["text"].count("per_year") == text.count(
        "per_year"
    )
    reshown = ask(bench, "scenario", job, regions=again.get("regions"), scenario=again)
    assert reshown["population"] == shown["population"]


def test_a_file_typed_by_hand_opens_in_the_spelling_of_the_forms(bench, towns, baseline):
    name = baseline.regions.set_index("code").name[TOWN]
    text = f"""version: 2
name: 01
regions: ["{name}"]
migration:
  add:
    - {{sex: 女, age: ２５～３９歳, per_year: １０}}
    - {{household: 単身, per_year: 1, until: 令和12年}}
housing: [{{year: 2030, dwellings: 1200戸, kind: 戸建て, likelihood: 80%}}]
"""
    housing = {"year": 2030, "dwellings": 1200, "kind": "houses", "likelihood": 0.8, "region": TOWN}
    added = [
        {"per_year": 10, "age": "25-39", "sex": "female"},
        {"per_year": 1, "household": "single", "until": 2030},
    ]
    assert reopened(bench, towns, text.encode("cp932"))["scenarios"] == [
        {"version": 2, "name": "01", "regions": [TOWN], "migration": {"add": added}}
        | {"housing": [housing]}
    ]


def test_the_excel_form_opens_too(bench, towns, file_of, cli, tmp_path):
    cells = {
        "シナリオ名": "定住",
        "地域": TOWN,
        "合計特殊出生率 1": 2.5,
        "出生率 1 に達する年": 2035,
    }
    form = tmp_path / typed(cli, "ja", cells | {"1年あたりの世帯数: 60": 3})
    [opened] = reopened(bench, towns, form.read_bytes())["scenarios"]
    what_if = geoproj.WhatIf(file_of(towns))
    assert (opened["name"], opened["fertility"]) == ("定住", {"tfr": {"2035": 2.5}})
    assert what_if.totals(opened).equals(what_if.totals(form))


def test_format_1_keeps_its_numbers_through_opening_and_saving(bench, towns, file_of, demo_folder):
    content = (demo_folder / "synthetic_scenarios.yaml").read_bytes()
    scenarios = reopened(bench, towns, content)["scenarios"]
    saved = list(yaml.safe_load_all(ask(bench, "save", towns, scenarios=scenarios)["text"]))
    original, what_if = yaml.safe_load(content), geoproj.WhatIf(file_of(towns))
    for before, after in zip(original.pop("scenarios"), saved, strict=True):
        assert what_if.totals(after).equals(what_if.totals(original | before))


def test_a_target_is_met_and_answered_in_words(bench, towns):
    scenario = {"version": 2, "regions": [TOWN], "target": {"year": 2060, "population": 60_000}}
    own = ask(bench, "scenario", towns, regions=[TOWN], scenario=scenario)
    assert own["population"][own["years"].index(2060)] == pytest.approx(60_000, abs=0.5)
    assert "To have 60,000 people in 2060 takes" in own["answer"]
    both = scenario | {"moves": {"2040": 0}}
    assert "Clear the curve" in ask(bench, "scenario", towns, 400, scenario=both)["detail"]


def test_the_map_shows_a_scenario_wherever_it_reaches(bench, towns, file_of):
    totals = geoproj.WhatIf(file_of(towns)).totals(FAMILIES)
    shown = ask(bench, "map", towns, indicator="change_pct", year=2050, scenario=FAMILIES)
    assert shown["values"] == pytest.approx((100 * (totals[2050] / totals[2020] - 1)).tolist())
    assert shown["values"] != ask(bench, "map", towns, indicator="change_pct", year=2050)["values"]


@pytest.mark.parametrize(
    ("route", "body", "status", "said"),
    [
        ("scenario", {"scenario": {"version": 2, "fertility": {"tfr": 99}}}, 400, "fertility.tfr"),
        ("scenario", {"scenario": {"version": 2, "moves": {"soon": 1}}}, 400, "not a year"),
        ("scenario", {"scenario": {"version": 2, "moves": 5}}, 200, ""),
        ("scenario", {"scenario": "/etc/hostname"}, 400, "scenario"),
        ("scenario", {"scenario": FAMILIES, "regions": ["12345"]}, 400, "12345"),
        ("scenario", {"scenario": FAMILIES, "result": "../home"}, 404, "no job"),
        ("scenario", {"scenario": FAMILIES, "result": "demo_population"}, 400, "not a geoproj"),
        ("scenario", {"scenario": {"name": "x" * 9_000_000}}, 413, "8 MB"),
        ("map", {"indicator": "change_pct", "year": 2051}, 400, "2050"),
        ("map", {"indicator": "luck", "year": 2050}, 400, "change_pct"),
        ("save", {"scenarios": []}, 400, "scenarios"),
        ("open", {"filename": "mine.yaml", "value": "YTogWw=="}, 400, "mine.yaml"),
        ("open", {"filename": "mine.yaml", "value": "?"}, 400, "base64"),
    ],
)
def test_bad_input_gets_its_cause(bench, towns, route, body, status, said):
    detail = ask(bench, route, **{"result": towns, "status": status} | body).get("detail", "")
    assert said in detail
    assert bench.folder.name not in detail


def test_another_sites_page_can_neither_post_nor_frame_it(bench, towns):
    body = json.dumps({"result": towns, "scenario": FAMILIES})
    foreign = {"Origin": "https://example.org", "Content-Type": "application/json"}
    neighbour = {
        "Origin": "http://localhost:1",
        "Content-Type": "application/x-www-form-urlencoded",
    }
    for path in ("/workbench/scenario", "/workbench/japan", "/processes/project/execution"):
        for headers in (foreign, neighbour):
            assert bench.request("POST", path, headers, data=body).status_code == 403
    assert bench.request("POST", "/workbench/japan", data="{}").status_code == 415
    assert bench.get("/workbench/japan").json()["status"] == "none"
    assert bench.get("/workbench", headers={"Host": "example.org"}).status_code == 403
    assert "frame-ancestors 'none'" in bench.get("/workbench").headers["Content-Security-Policy"]
    assert bench.get("/workbench/web/__init__.py").status_code == 404


def test_serve_has_it_under_its_token_and_limits_and_does_not_fetch(tmp_path):
    with Server(tmp_path, "--token", "secret", max_regions=10) as server:
        for path in ("/workbench", "/workbench/", "/workbench/static/main.js"):
            assert server.get(path).status_code == 200
        assert server.get("/workbench/data").status_code == 401
        ask(server, "scenario", "demo_result", 401, scenario=FAMILIES)
        server.headers["Authorization"] = "Bearer secret"
        refused = ask(server, "scenario", "demo_result", 413, scenario=FAMILIES)
        assert "max_regions" in refused["detail"]
        assert not server.get("/workbench/data").json()["fetches"]
        assert server.request("POST", "/workbench/japan", json={}).status_code == 404


def test_a_dismissed_result_is_not_answered_from_memory(bench):
    job = bench.run("project", {"population": "demo_population"}, outputs=as_type(GEOPACKAGE))
    ask(bench, "scenario", job, scenario=FAMILIES)
    bench.request("DELETE", f"/jobs/{job}")
    ask(bench, "scenario", job, 410, scenario=FAMILIES)


@pytest.mark.parametrize("name", ["../../x.csv", "con.csv", "files_2.csv", "..", "a\0b", "'" * 999])
def test_an_uploads_name_stays_inside_its_job(bench, name):
    tables = [noisy(["a"], [year], seed=year) for year in (2015, 2020)]
    files = [{"value": table.to_csv(index=False)} for table in tables]
    files[0]["filename"] = name
    joined = pd.read_csv(io.StringIO(bench.execute("convert", {"files": files}).text))
    assert joined.groupby("year").population.sum().tolist() == [t.population.sum() for t in tables]
    left = (own for __, __, names in os.walk(bench.folder) for own in names)  # some go meanwhile
    assert not any(own.endswith("x.csv") for own in left)
