"""The plugin's files, checked without QGIS."""

import ast
import configparser
import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import geoproj
from geoproj.i18n.titles import FIELDS
from geoproj.models.methods import METHODS, YEARLY
from geoproj.operations.registry import OPERATIONS
from geoproj.qgis import wheel
from tests.builders import register
from tools.write_manifest import manifest

ROOT = Path(__file__).parents[2]
PLUGIN = ROOT / "qgis_plugin"


def test_the_manifest_is_current():
    stored = (PLUGIN / "manifest.json").read_text("utf-8")
    assert stored == manifest(), "run python tools/write_manifest.py"
    assert [operation["id"] for operation in json.loads(stored)["operations"]] == list(OPERATIONS)


@pytest.mark.parametrize("path", sorted(PLUGIN.glob("*.py")), ids=lambda path: path.name)
def test_the_plugin_imports_only_the_standard_library_and_qgis(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"), feature_version=(3, 9))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and not node.level:
            names = [node.module]
        assert {name.partition(".")[0] for name in names} <= {"qgis", *sys.stdlib_module_names}


def test_the_zip_has_metadata_an_icon_and_the_whole_engine(cli):
    cli("qgis-plugin", "-o", "プラグイン 1.zip")
    with zipfile.ZipFile("プラグイン 1.zip") as archive:
        assert {name.partition("/")[0] for name in archive.namelist()} == {"geoproj"}
        (metadata := configparser.ConfigParser()).read_string(
            archive.read("geoproj/metadata.txt").decode()
        )
        general = metadata["general"]
        assert (general["version"], general["hasProcessingProvider"]) == (
            geoproj.__version__,
            "yes",
        )
        assert {"name", "qgisminimumversion", "description", "about", "author", "email"} <= set(
            general
        )
        assert b"<svg" in archive.read(f"geoproj/{general['icon']}")
        carried = zipfile.ZipFile(io.BytesIO(archive.read(f"geoproj/engine/{wheel.NAME}")))
    expected = {
        f"geoproj/{path.relative_to(ROOT).as_posix().removeprefix('geoproj/')}"
        for folder in ("geoproj", "boundaries", "processes", "qgis_plugin")
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {name for name in carried.namelist() if name.startswith("geoproj/")} == expected
    assert "Use one of .zip" in cli("qgis-plugin", "-o", "plugin.tar", status=2).stderr


@pytest.mark.parametrize("method", METHODS)
def test_every_field_of_the_map_and_summary_has_an_alias(method, demo_inputs):
    yearly = {"population": register(["a", "b"], range(2020, 2026))}
    tables = geoproj.project(**(yearly if method in YEARLY else demo_inputs), method=method).tables
    shown = ("regions", "links", "summary", "components")
    names = {name for key in shown for name in tables.get(key, ())}
    assert {re.sub(r"_\d{4}$", "", name) for name in names} - {"geometry"} <= set(FIELDS)


def test_the_bridge_ends_when_its_parent_goes():
    command = [sys.executable, "-I", "-m", "geoproj.qgis.bridge"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as bridge:
        assert json.loads(bridge.stdout.readline()) == {"version": geoproj.__version__}
        bridge.stdin.close()
        assert bridge.wait(30) == 0


def test_the_zip_meets_the_rules_of_plugins_qgis_org_but_for_the_owners_addresses(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = archive.namelist()
        (metadata := configparser.ConfigParser()).read_string(
            archive.read("geoproj/metadata.txt").decode()
        )
    general = metadata["general"]
    assert plugin_zip.stat().st_size < 25_000_000
    assert {"geoproj/LICENSE", "geoproj/__init__.py"} <= set(names)
    assert not [name for name in names if re.search(r"\.\.|\.pyc|/\.|\.(exe|dll|so|pyd)$", name)]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert "supportsQt6" not in general and "/" not in general["author"]
    assert all(general[key].startswith("https://") for key in ("homepage", "repository", "tracker"))
