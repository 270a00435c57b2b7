"""Imports run one way, as docs/reference/contributing.md describes."""

import ast
import tomllib
from pathlib import Path

import pytest

import geoproj

PACKAGE = Path(geoproj.__file__).parent
# Each may import those before it.
FLOORS = [
    {"_version", "i18n"},
    {"core"},
    {"demography", "spatial"},
    {"japan"},
    {"models", "formats"},
    {"inputs"},
    {"results"},
    {"render"},
    {"operations"},
    {"service"},
    {"qgis"},
    {"cli", "toolbox"},
    {"__main__", "__init__"},
]
FLOOR = {name: number for number, names in enumerate(FLOORS) for name in names}
FILE_LIBRARIES = {"pandas", "pyogrio", "rasterio", "sqlite3", "xlsxwriter", "yaml"}
JOBS = {path.parent.name for path in PACKAGE.glob("operations/*/definition.py")}


@pytest.fixture(scope="module")
def imports():
    """Each module's dotted name within the package, with each name that it imports."""
    found = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                found += [(own, (start + each.name).split(".")) for each in node.names]
    return found


@pytest.fixture(scope="module")
def inner(imports):
    return [(own, name[1:]) for own, name in imports if name[0] == "geoproj"]


def test_nothing_imports_against_the_flow(inner):
    assert len(inner) > 500
    assert [
        (own, to) for own, to in inner if to[0] != own[0] and FLOOR[to[0]] >= FLOOR[own[0]]
    ] == []


def test_every_part_of_the_package_has_a_floor():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {name.removesuffix(".py") for name in parts} == set(FLOOR)


def test_formats_know_no_demography(inner):
    known = {tuple(to[:2]) for own, to in inner if own[0] == "formats"}
    assert {to for to in known if to[0] == "demography" or to[1] == "population"} == set()


def test_the_engine_is_given_its_country(inner):
    general = ("engine", "steps", "replay", "scenarios", "hindcast", "uncertainty")
    users = {own[1] for own, to in inner if own[0] == "models" and to[0] == "japan"}
    assert users
    assert users.isdisjoint(general)


def test_the_arithmetic_knows_no_file_table_or_shape(imports):
    foreign = FILE_LIBRARIES | {"geopandas", "shapely"}
    found = {
        own for own, name in imports if own[0] in ("demography", "models") and name[0] in foreign
    }
    assert found == set()


def test_no_job_reaches_into_another(inner):
    assert len(JOBS) >= 13
    among = [(own, to) for own, to in inner if own[0] == to[0] == "operations"]
    assert [
        (own, to)
        for own, to in among
        if to[1] in JOBS and own[1] not in (to[1], "library", "signatures")
    ] == []


def test_every_package_is_installed():
    listed = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text("utf-8"))
    found = (path.parent.relative_to(PACKAGE.parent) for path in PACKAGE.rglob("__init__.py"))
    assert {".".join(path.parts) for path in found} <= set(listed["tool"]["setuptools"]["packages"])
