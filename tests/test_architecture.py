"""Imports run one way, as docs/contributing.md describes."""

import ast
from pathlib import Path

import geoproj

PACKAGE = Path(geoproj.__file__).parent
# Each floor may import those before it. The modules beside the packages are the ground.
FLOORS = [
    {"spatial", "demography"},
    {"models", "evaluation"},
    {"io"},
    {"operations"},
    {"functions", "fetching", "service"},
    {"toolbox"},
    {"cli"},
    {"__main__", "__init__"},
]
FILE_LIBRARIES = {"pandas", "pyogrio", "rasterio", "sqlite3", "xlsxwriter", "yaml"}


def floor(name):
    return next((number for number, names in enumerate(FLOORS) if name in names), -1)


def imports():
    """Each module's top name, with everything that it imports."""
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path, own, (start + each.name).split(".")) for each in node.names)


def test_nothing_imports_against_the_flow():
    inner = [(path, own, parts[1]) for path, own, parts in imports() if parts[0] == "geoproj"]
    assert len(inner) > 500
    assert [
        (path, to) for path, own, to in inner if to != own and floor(to) >= floor(own) >= 0
    ] == []
    assert [(path, to) for path, own, to in inner if floor(own) < 0 <= floor(to)] == []


def test_the_arithmetic_knows_no_file_table_or_shape():
    foreign = FILE_LIBRARIES | {"geopandas", "shapely"}
    found = {
        path
        for path, own, parts in imports()
        if own in ("demography", "models") and parts[0] in foreign
    }
    assert found == set()
