import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

import geoproj
from geoproj.cli import main

settings.register_profile("quick", max_examples=80, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The slow ones come first, so that no core of a parallel run idles at its end."""
    slow = ("tests/toolbox/", "tests/service/", "tests/real_data/", "tests/test_docs.py")
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in slow])


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which is not part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("GEOPROJ_DATA", default)).absolute()
    if not (folder / "population").is_dir():
        pytest.skip("needs Japan's real data: set GEOPROJ_DATA (see docs/contributing.md)")
    return folder


@pytest.fixture(scope="session")
def qgis_python():
    if not (python := os.environ.get("GEOPROJ_QGIS_PYTHON")):
        pytest.skip("needs QGIS: set GEOPROJ_QGIS_PYTHON to a Python that imports qgis")
    return python


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    geoproj.demo(folder)
    return folder


@pytest.fixture(scope="session")
def demo_inputs(demo_folder):
    return {
        "population": demo_folder / "synthetic_population.csv",
        "boundaries": demo_folder / "synthetic_boundaries.geojson",
    }


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder; an unexpected exception fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        outcome = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return run
