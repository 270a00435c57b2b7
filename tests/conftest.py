import os
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import settings

import geoproj
from geoproj.cli import main
from tests.builders import flat, strip, survival

settings.register_profile("quick", max_examples=80, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
os.environ["GEOPROJ_LANG"] = "en"  # whatever this machine's own language is
NO_DATA = "needs the real data of Japan: set GEOPROJ_DATA (see docs/reference/contributing.md)"


def pytest_addoption(parser):
    parser.addoption(
        "--fail-on-skip", action="store_true", help="Only missing real data may skip a test."
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark tests by the fixtures that they use. The slowest come first, so that no core idles."""
    for item in items:
        for fixture, mark in (("data", "real_data"), ("qgis_python", "qgis")):
            if fixture in item.fixturenames:
                item.add_marker(mark)
    slow = ("tests/qgis/", "tests/service/", "tests/real_data/", "tests/test_docs.py")
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in slow])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    unexpected = report.skipped and NO_DATA not in str(report.longrepr)
    if unexpected and item.config.getoption("--fail-on-skip"):
        report.outcome, report.longrepr = "failed", f"unexpected skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which is not part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("GEOPROJ_DATA", default)).absolute()
    if not (folder / "population").is_dir():
        pytest.skip(NO_DATA)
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


HOSTILE = {"99201": "<script>alert(1)</script>", "99202": "=1+1", "99203": "$\\frac$ & 'co'\""}


@pytest.fixture(scope="session")
def baseline(demo_inputs):
    return geoproj.project(**demo_inputs)


@pytest.fixture(scope="session")
def mistyped(demo_inputs):
    """The demo with a digit too many in one count of 99201, and nobody aged 20-24 in 99202."""
    census = pd.read_csv(demo_inputs["population"], dtype={"code": str})
    cell = census.eval("code == '99201' and year == 2020 and sex == 'male' and age == 60")
    census.loc[cell, "population"] *= 10
    census.loc[census.eval("code == '99202' and year == 2020 and age == 20"), "population"] = 0
    return {**demo_inputs, "population": census}


@pytest.fixture(scope="session")
def hostile(demo_inputs):
    """Towns whose names would run in a page, a spreadsheet or a formula."""
    census = pd.read_csv(demo_inputs["population"], dtype={"code": str})
    census["name"] = census.code.map(HOSTILE).fillna(census.name)
    scenario = {"version": 1, "name": "=2+2</script>", "migration": {"scale": 0}}
    return HOSTILE, scenario, {**demo_inputs, "population": census}


@pytest.fixture(scope="session")
def by_hand():
    """Two towns of 100 in each of 19 groups: 90% survive, 10% leave, and a TFR is 5 CWRs."""

    def inputs(net=-0.1):
        rates = [survival(0.9, code=code, year=2020, net_migration=net) for code in "ab"]
        cwr = {"code": ["a", "b"], "year": 2025, "cwr": 0.4, "sex_ratio": 100, "tfr_per_cwr": 5}
        base = flat([[100, 100]], ["a", "b"], [2020])
        return base, {"rates": pd.concat(rates), "cwr": pd.DataFrame(cwr)}

    def run(net=-0.1, **options):
        base, rates = inputs(net)
        return geoproj.replay(base, **rates, boundaries=strip(["a", "b"]), **options)

    run.inputs = inputs
    return run
