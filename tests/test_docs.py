"""The manual's examples run, and its links and options exist."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import geoproj
from geoproj.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(("page", "folder"), [("README.md", "."), ("docs/commands.md", "demo")])
def test_examples_run(page, folder, tmp_path):
    geoproj.demo(tmp_path / "demo")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path / folder, "env": os.environ | {"PATH": path}, "check": True}
    shell = "".join(block for block in blocks(page, "sh") if "-m venv" not in block)
    before = set(tmp_path.rglob("*"))
    subprocess.run(["sh", "-ec", shell], **options)
    subprocess.run([sys.executable, "-c", "".join(blocks(page, "python"))], **options)
    assert set(tmp_path.rglob("*")) > before


def test_the_example_of_overrides_works(demo_inputs, tmp_path):
    (tmp_path / "o.csv").write_text(blocks("docs/pool-model.md", "csv")[0])
    regions = geoproj.project(**demo_inputs, overrides=tmp_path / "o.csv").regions
    assert regions.code[regions["class"] == "S"].tolist() == ["99203"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_options_exist(page):
    text = page.read_text("utf-8")
    options = [option for command in main.commands.values() for option in command.params]
    flags = {"--help"} | {
        word for option in options for word in option.opts + option.secondary_opts
    }
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text)) <= flags
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE
            )
            assert anchor in [re.sub("[`()]", "", h).lower().replace(" ", "-") for h in headings]
