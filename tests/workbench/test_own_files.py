"""A user's files, the forms of the other operations, and the command that starts it all."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.operations.registry import OPERATIONS
from tests.builders import noisy
from tests.pages import download, figure, fits, state_of, type_in
from tests.servers import GEOPACKAGE, Workbench, as_type, eventually

pytestmark = pytest.mark.slow


def read(page, *files):
    page.set_input_files("[name=files]", files)
    page.click("#read")
    page.wait_for_selector("#understood, .failure")


def totals_shown(page):
    cells = page.locator("#understood tbody tr >> nth=0").locator("td").all_inner_texts()
    return [int(cell.replace(",", "")) for cell in cells]


def projections(server):
    return server.get("/jobs?processID=project").json()["numberMatched"]


def test_what_was_understood_is_shown_before_anything_runs(visit, bench, demo_folder, tmp_path):
    register = demo_folder / "synthetic_town_register.xlsx"
    page, before = visit(bench, phone=True, view="files"), projections(bench)
    page.set_input_files("[name=boundaries]", demo_folder / "synthetic_town_districts.geojson")
    read(page, register)
    by_year = geoproj.convert(register).groupby("year").population.sum().tolist()
    assert (totals_shown(page), projections(bench), fits(page)) == (by_year, before, True)
    page.reload()
    page.tap("#understood .primary")
    page.tap("#purpose-yearly button")
    direct = geoproj.project(register, boundaries=demo_folder / "synthetic_town_districts.geojson")
    assert figure(page, "baseline") == round(direct.summary.query("year == 2041").population.sum())
    assert page.locator(".region").count() == 12

    page.tap('#steps a[href*="view=method"]')
    page.tap("#purpose-fifths button")
    assert figure(page, "base") == by_year[-1]
    assert "Synthetic data" in page.inner_text(".subtitle")
    page.tap("#next")
    page.fill("#credit", "Our register")
    for kind in ("vision", "table"):
        sheets = pd.read_excel(download(page, f"#get-{kind} button >> nth=0", tmp_path), None)
        assert "Our register" in str([sheet.values.tolist() for sheet in sheets.values()])


def test_the_long_term_reaches_2050_with_the_same_people_on_the_way(bench, districts, file_of):
    purposes = bench.get("/workbench/data/demo_town").json()["purposes"]
    [inputs] = [each["inputs"] for each in purposes if each["id"] == "yearly_long"]
    job = bench.run("project", inputs, outputs=as_type(GEOPACKAGE))
    usual, long = (
        geoproj.read_result(file_of(each)).summary.groupby("year").population.sum()
        for each in (districts, job)
    )
    assert (usual.index[-1], long.index[-1]) == (2041, 2050)
    assert long[usual.index].tolist() == pytest.approx(usual.tolist())


def test_it_takes_more_small_areas_than_a_shared_server(visit, bench, tmp_path):
    """e-Stat's table of Osaka's has 10,617 codes, and nobody here could raise a server's limit."""
    codes = [f"area{n}" for n in range(10_617)]
    index = pd.MultiIndex.from_product([codes, [2020], ["male", "female"], range(0, 90, 5)])
    table = index.to_frame(name=["code", "year", "sex", "age"])
    table["population"] = np.random.default_rng(0).integers(5, 50, len(table))
    table.to_csv(tmp_path / "areas.csv", index=False)
    read(page := visit(bench, view="files"), tmp_path / "areas.csv")
    assert totals_shown(page) == [table.population.sum()]


def test_a_file_that_is_misread_can_be_corrected(visit, bench, tmp_path):
    census = noisy(["a", "b"], [2015, 2020])
    census.rename(columns={"population": "Köpfe"}).assign(Zeile=7).to_csv(
        tmp_path / "mine.csv", index=False
    )
    read(page := visit(bench, view="files"), tmp_path / "mine.csv")
    assert "mine.csv" in page.inner_text(".failure")
    page.fill("[name=column-value]", "Köpfe")
    page.click("#read")
    page.wait_for_selector("#understood")
    assert totals_shown(page) == census.groupby("year").population.sum().tolist()
    page.click("#understood .primary")
    page.click("#purpose-best button")
    page.click("#search")  # with no map, it lists the regions
    page.click("[role=option] >> nth=1")
    assert figure(page, "base") == census.query("code == 'b' and year == 2020").population.sum()


def test_a_year_that_only_a_files_name_tells_is_kept(visit, bench, tmp_path):
    census, names = noisy(["a"], [2015, 2020]), {2015: "平成27年.csv", 2020: "令和2年.csv"}
    for year, rows in census.groupby("year"):
        rows.drop(columns="year").to_csv(tmp_path / names[year], index=False)
    read(page := visit(bench, view="files"), tmp_path / names[2020])
    page.click("#understood .primary")
    assert "at least two years" in page.inner_text("#purpose-best")
    page.go_back()
    read(page, tmp_path / names[2015])
    assert totals_shown(page) == census.groupby("year").population.sum().tolist()
    page.click("#understood .primary")
    page.click("#purpose-best button")
    assert figure(page, "baseline") > 0


def test_a_table_of_future_years_is_taken_as_a_projection(visit, bench, baseline, tmp_path):
    baseline.save(tmp_path / "theirs.csv")
    read(page := visit(bench, view="files"), tmp_path / "theirs.csv")
    page.click("#understood .primary")
    page.click("#purpose-given button")
    page.click("#whole")
    expected = baseline.summary.query("year == 2050").population.sum()
    assert figure(page, "baseline") == round(expected)


@pytest.mark.parametrize("tool", OPERATIONS)
def test_every_operation_has_a_form_whose_example_runs(visit, bench, tool, tmp_path):
    page = visit(bench, lang="ja", view="tools")
    page.click(f"#tool-{tool}")
    page.wait_for_selector("#run")
    names = set(page.locator("main [name]").evaluate_all("all => all.map((each) => each.name)"))
    assert {spec.name for spec in OPERATIONS[tool].inputs} <= names
    page.click("#example")
    page.wait_for_selector("ul.chosen li")
    page.click("#run")
    page.wait_for_selector(".card, .failure")
    assert page.locator(".failure").all_inner_texts() == []
    file = download(page, ".card button >> nth=0", tmp_path)
    assert file.stat().st_size > 500
    assert file.suffix != ".csv" or ".xlsx" not in OPERATIONS[tool].outputs[0].formats


def test_a_form_sends_what_is_typed_and_names_faults_by_title(visit, bench, demo_inputs):
    page = visit(bench, view="tools", tool="project")
    page.click("#run")
    assert "is needed" in page.inner_text(".failure")
    page.set_input_files("[name=population]", demo_inputs["population"])
    type_in(page, "until", "2033")
    page.click("#run")
    assert "“Last year”" in page.inner_text(".failure")
    type_in(page, "until", "２０３５")
    page.select_option("[name=method]", "closed")
    page.click("#run")
    page.get_by_role("link", name="Open").click()
    page.click("#whole")
    direct = geoproj.project(demo_inputs["population"], method="closed", until=2035).summary
    assert figure(page, "baseline") == round(direct.query("year == 2035").population.sum())


def test_the_commands_files_are_on_the_first_page(visit, demo_folder, tmp_path):
    names = ("population.csv", "boundaries.geojson", "projection.gpkg", "scenarios.yaml")
    with Workbench(tmp_path, *(str(demo_folder / f"synthetic_{n}") for n in names)) as server:
        page = visit(server)
        page.click("#own .primary")
        page.click("#read")
        assert "Every region has its shape" in page.inner_text("#understood")
        page.click('#steps a[href*="view=data"]')
        page.click("#results a")
        page.click('.region[data-region="0"]')
        page.get_by_role("button", name="Open synthetic_scenarios.yaml").click()
        page.wait_for_selector("#tab-1")
        assert state_of(page)["place"] == "99203"
        assert figure(page, "scenario") > figure(page, "baseline")


def test_a_second_start_points_to_the_first(bench):
    command = [word for word in bench.command if word not in ("--port", "0")]
    options = {"cwd": bench.folder, "capture_output": True, "text": True, "timeout": 60}
    again = subprocess.run(command, **options)
    assert (again.returncode, f"{bench.url}/workbench" in again.stderr) == (0, True)
    with_file = subprocess.run([*command, "log"], **options)
    assert (with_file.returncode, "running already" in with_file.stderr) == (2, True)


def test_it_opens_the_browser_at_its_page(tmp_path):
    (program := tmp_path / "browser").write_text('#!/bin/sh\necho "$1" > opened\n')
    program.chmod(0o755)
    server = Workbench(tmp_path, "--lang", "en")
    server.command.remove("--no-browser")
    server.environment["BROWSER"] = str(program)
    with server:
        address = eventually(lambda: (own := tmp_path / "opened").exists() and own.read_text())
        assert address == f"{server.url}/workbench?lang=en\n"


@pytest.mark.parametrize(("name", "said"), [("gone.csv", "no such file"), (".", "a folder")])
def test_a_file_that_is_none_is_refused(cli, name, said):
    assert said in cli("workbench", name, "--no-browser", "--store", "home", status=2).stderr
