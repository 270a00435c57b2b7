import datetime
from urllib.parse import urlencode

import pytest

from tests.browser import launched
from tests.servers import DEMO, GEOPACKAGE, Workbench, as_type

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
DESK = {"viewport": {"width": 1280, "height": 900}}


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with Workbench(tmp_path_factory.mktemp("workbench")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="module")
def towns(bench):
    """A job that projected the demo's towns to 2070, with intervals."""
    inputs = bench.get("/workbench/data/demo").json()["purposes"][0]["inputs"]
    assert inputs.items() > DEMO.items()
    return bench.run("project", inputs, outputs=as_type(GEOPACKAGE))


@pytest.fixture(scope="module")
def districts(bench):
    inputs = bench.get("/workbench/data/demo_town").json()["purposes"][0]["inputs"]
    return bench.run("project", inputs, outputs=as_type(GEOPACKAGE))


@pytest.fixture(scope="module")
def file_of(bench):
    def saved(job):
        (path := bench.folder / f"{job}.gpkg").write_bytes(
            bench.get(f"/jobs/{job}/results").content
        )
        return path

    return saved


@pytest.fixture(scope="module")
def browser():
    with launched() as own:
        yield own


def _is_fault(message):
    """A refusal by the server is logged too, and is for each test to judge."""
    return message.type == "error" and "Failed to load" not in message.text


@pytest.fixture
def visit(browser):
    """Opens a server's workbench in a new browser profile, in 2027, at the given state.

    A script's error, a dialog, a broken policy or a request to anywhere else fails the test.
    """
    faults, contexts = [], []

    def opened(server, *, phone=False, lang="en", **state):
        contexts.append(context := browser.new_context(locale=lang, **PHONE if phone else DESK))
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.clock.set_fixed_time(datetime.datetime(2027, 6, 1))
        page.on("request", lambda r: server.url in r.url or faults.append(r.url))
        page.on("console", lambda m: _is_fault(m) and faults.append(m.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(str(fault)))
        page.goto(f"{server.url}/workbench#{urlencode(state)}")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
