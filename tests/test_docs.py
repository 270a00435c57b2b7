"""The manual's examples run, and its options exist. `mkdocs build --strict` checks its links."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geoproj
from geoproj.cli import main
from tests.servers import Server
from tools import write_options

ROOT = Path(__file__).parents[1]
READMES = sorted(ROOT.glob("README*.md"))
PAGES = [*READMES, *sorted((ROOT / "docs").rglob("*.md"))]
IN_THE_DEMO = (
    "guide/commands",
    "reference/library",
    "methods/ensemble",
    "guide/scenarios",
    "guide/deliverables",
    "guide/vision",
    "guide/grid",
    "methods/rates",
    "methods/ssp",
    "methods/economy",
    "guide/yearly",
    "ja/commands",
    "guide/plans",
    "guide/housing",
    "guide/zones",
)
RUN_WHOLE = ["README.md", *(f"docs/{name}.md" for name in IN_THE_DEMO)]
OTHER_PROGRAMS_FLAGS = (
    "--output-file",
    "--listen",
    "--call",
    "--threads",
    "--nworkers",
    "--fail-on-skip",
    "--strict",
)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", RUN_WHOLE)
def test_examples_run(page, demo_folder, tmp_path):
    shutil.copytree(demo_folder, tmp_path / "demo")
    folder = "." if page == "README.md" else "demo"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path / folder, "env": os.environ | {"PATH": path}, "check": True}
    shell = "".join(block for block in blocks(page, "sh") if "-m venv" not in block)
    before = set(tmp_path.rglob("*"))
    subprocess.run(["sh", "-ec", shell], **options)
    subprocess.run([sys.executable, "-c", "".join(blocks(page, "python"))], **options)
    assert set(tmp_path.rglob("*")) > before


def test_every_example_has_a_test():
    """Other tests take theirs by page and language too, and .ci/run the installing."""
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("*.py"))
    run = set(re.findall(r'blocks\("(.*?)", "(.*?)"\)', tests))
    run |= {(page, language) for page in RUN_WHOLE for language in ("sh", "python")}
    shown = {
        (page.relative_to(ROOT).as_posix(), language)
        for page in PAGES
        for language in re.findall(r"^```(\w+)", page.read_text("utf-8"), re.MULTILINE)
    }
    assert shown - run == set()


@pytest.mark.slow
def test_the_api_examples_run(tmp_path):
    if not shutil.which("curl"):
        pytest.skip("needs curl")
    geoproj.demo(tmp_path / "demo")
    (tmp_path / "own.yml").write_text(blocks("docs/reference/server.md", "yaml")[0])
    start, *requests = blocks("docs/reference/api.md", "sh")
    assert start == "geoproj serve\n"
    with Server(tmp_path, "--config", "own.yml") as server:
        for runner, parts in (
            ("sh -ec", requests),
            (f"{sys.executable} -c", blocks("docs/reference/api.md", "python")),
        ):
            script = "".join(parts).replace("http://127.0.0.1:5000", server.url)
            subprocess.run([*runner.rsplit(" ", 1), script], cwd=tmp_path, check=True, timeout=120)
        members = json.loads(blocks("docs/reference/api.md", "json")[0])
        assert list(server.execute("project", {"population": "census"}, **members).json()) == [
            "result",
            "summary",
        ]
    assert geoproj.read_result(tmp_path / "projected.gpkg").provenance["method"] == "ipss2003"
    assert len(json.loads((tmp_path / "projected.geojson").read_bytes())["features"]) == 48


def test_the_example_of_overrides_works(demo_inputs, tmp_path):
    (tmp_path / "o.csv").write_text(blocks("docs/methods/pool-model.md", "csv")[0])
    regions = geoproj.project(**demo_inputs, overrides=tmp_path / "o.csv").regions
    assert regions.code[regions["class"] == "S"].tolist() == ["99203"]


def test_the_example_of_an_economys_scenario_works(demo_folder, demo_inputs, tmp_path):
    (tmp_path / "s.yaml").write_text(blocks("docs/methods/economy.md", "yaml")[0])
    given = {"boundaries": demo_inputs["boundaries"], "scenario": tmp_path / "s.yaml"}
    regions = geoproj.economy(demo_folder / "synthetic_economy.xlsx", **given).tables["regions"]
    assert regions.code[regions.gdp_gap_pct_2050.idxmax()] == "99202"


def test_the_example_of_a_scenario_works(demo_inputs, tmp_path):
    (tmp_path / "s.yaml").write_text(blocks("docs/guide/scenarios.md", "yaml")[0])
    table = geoproj.project(**demo_inputs, scenario=tmp_path / "s.yaml").tables["scenarios"]
    assert table.query("year == 2050").social_change.iloc[-1] == pytest.approx(50)


def test_the_example_of_housing_works(baseline, tmp_path):
    (tmp_path / "s.yaml").write_text(blocks("docs/guide/housing.md", "yaml")[0])
    what_if = geoproj.WhatIf(baseline)
    gain = (what_if.totals(tmp_path / "s.yaml") - what_if.totals({"version": 2}))[2030]
    assert gain.sum() == pytest.approx(0.7 * gain["99203"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_options_exist(page):
    options = [option for _, command in write_options.commands(main) for option in command.params]
    flags = {"--help", *OTHER_PROGRAMS_FLAGS} | {
        word for option in options for word in option.opts + option.secondary_opts
    }
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", page.read_text("utf-8"))) <= flags


def test_the_page_of_options_is_current():
    stored = write_options.PAGE.read_text("utf-8")
    assert stored == write_options.page(), "run python tools/write_options.py"


def test_the_page_of_options_gives_flag_name_default_and_help():
    sections = dict(part.split("\n", 1) for part in write_options.page().split("\n## ")[1:])
    assert "| `--paths N` | `paths` | `500` | " in sections["project"]
    assert "| `--no-share-cap` | `share_cap` | On | " in sections["project"]
    assert "| `--host ADDRESS` |  | `127.0.0.1` | The address to listen on. |" in sections["serve"]
    assert "`--mirror`" in sections["fetch estat"].partition("As for [`fetch japan`]")[2]


@pytest.mark.parametrize("page", READMES, ids=lambda page: page.name)
def test_a_readmes_links_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = ROOT / (target or page.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
