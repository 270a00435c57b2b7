"""The checks in ``inside/``, which QGIS's own Python runs: a session for each file."""

import ast
import functools
import os
import pickle
from pathlib import Path

import pytest

from tests.real_data.test_fetch import served  # noqa: F401 (a fixture)

INSIDE = Path(__file__).parent / "inside"


def checks(module):
    tree = ast.parse((INSIDE / f"{module}.py").read_text("utf-8"))
    names = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    return pytest.mark.parametrize("name", [name for name in names if name.startswith("check_")])


@pytest.fixture(scope="module")
def outcomes(new_profile):
    @functools.cache
    def run(module, language="en", desktop=False, **variables):
        profile = new_profile()
        profile.speak(language)
        return (profile if desktop else profile.unpack()).checks(module, desktop, **variables)

    return run


def passed(report, name):
    if report[name] is not None:
        pytest.fail(report[name], pytrace=False)
    return True


@checks("algorithms")
def test_algorithms(outcomes, engine_server, name):
    assert passed(outcomes("algorithms", SERVER=engine_server.url), name)


@pytest.mark.parametrize("language", ["en", "ja"])
@checks("desktop")
def test_desktop(outcomes, language, name):
    assert passed(outcomes("desktop", language, True, EXPECTED_LANGUAGE=language), name)


@checks("yearly")
def test_yearly(outcomes, name):
    assert passed(outcomes("yearly", desktop=True), name)


@checks("printing")
def test_printing(outcomes, name):
    assert passed(outcomes("printing", "ja", True, EXPECTED_LANGUAGE="ja"), name)


@checks("planning")
def test_planning(outcomes, name):
    assert passed(outcomes("planning", desktop=True), name)


@checks("scenarios")
def test_scenarios(outcomes, name):
    assert passed(outcomes("scenarios", "ja", True), name)


@pytest.fixture(scope="module")
def downloads(served, tmp_path_factory):  # noqa: F811
    (file := tmp_path_factory.mktemp("mirror") / "files").write_bytes(pickle.dumps(served))
    return str(file)


@checks("japan")
def test_japan(outcomes, downloads, name):
    assert passed(outcomes("japan", "ja", True, MIRROR=downloads), name)


@checks("installing")
def test_installing(outcomes, name):
    if not os.environ.get("GEOPROJ_TEST_INSTALL"):
        pytest.skip("downloads the engine's requirements: set GEOPROJ_TEST_INSTALL=1")
    assert passed(outcomes("installing"), name)
