"""Jobs, tokens, and a server that fails, in a real browser."""

import pytest

from geoproj.inputs.fetching import sources
from tests.builders import noisy
from tests.pages import figure, settled, state_of, type_in
from tests.servers import GEOPACKAGE, OtherHost, Server, Workbench, as_type, eventually

pytestmark = pytest.mark.slow
DEMO_TOWN = {"view": "explore", "result": "demo_result", "place": "99203"}


def test_a_server_that_dies_leaves_no_stale_figure_and_loses_no_scenario(visit, tmp_path):
    with Workbench(tmp_path) as server:
        page = visit(server, **DEMO_TOWN)
        type_in(page, "tfr-2040", "1.8")
        earlier = figure(page, "scenario")
        server.kill()
        type_in(page, "tfr-2040", "2.1")
        assert figure(page, "scenario") is None
        assert "does not answer" in page.inner_text(".assumptions .failure")
        server.start_again()
        page.click(".assumptions .failure button")
        page.wait_for_selector(".assumptions .failure", state="detached")
        assert figure(page, "scenario") > earlier


@pytest.mark.parametrize("route", ["data/demo", "results/*", "place"])
def test_a_proxys_error_page_is_explained_and_can_be_tried_again(visit, bench, route):
    page = visit(bench, view="jobs")
    page.route(f"**/workbench/{route}", lambda own: own.fulfill(status=502, body="<h1>Bad</h1>"))
    page.goto(f"{bench.url}/workbench#view=explore&data=demo&result=demo_result&place=99203")
    assert "does not answer" in page.inner_text(".failure")
    page.unroute_all()
    page.click(".failure button")
    assert figure(page, "base") > 0


def test_a_slow_answer_never_lands_on_another_town(visit, bench):
    page, held = visit(bench, **DEMO_TOWN), []
    settled(page)
    page.route("**/workbench/scenario", held.append, times=1)
    type_in(page, "tfr-2040", "3")
    page.click('.region[data-region="0"]')
    page.wait_for_selector("#elsewhere")
    held[0].continue_()
    assert figure(page, "scenario") == figure(page, "baseline")


def test_an_address_starts_nothing_and_one_that_is_out_of_date_says_so(visit, bench):
    before = bench.get("/jobs").json()["numberMatched"]
    kept = '[{"name":"Mine","regions":["99203"],"fertility":{"tfr":2}}]'
    state = {"view": "explore", "data": "demo", "purpose": "ipss", "place": "99203"}
    page = visit(bench, **state, result="0" * 20, scenarios=kept)
    assert "expired" in page.inner_text(".failure")
    assert bench.get("/jobs").json()["numberMatched"] == before
    page.click("main .primary")
    page.click("#purpose-ipss button")
    assert figure(page, "scenario") > figure(page, "baseline")
    assert "cut short" in visit(bench, **DEMO_TOWN, scenarios=kept[:30]).inner_text(".warning")


def test_jobs_show_progress_survive_a_restart_and_can_be_cancelled_and_deleted(visit, tmp_path):
    table = noisy(["a"], [2020]).to_csv(index=False).encode()
    with OtherHost() as host, Server(tmp_path, allowed_hosts=[host.host]) as server:
        slow, gate = host.hold(table)
        inputs = {"files": slow}
        kept, dropped = (server.submit("convert", inputs) for __ in range(2))
        page = visit(server, view="jobs")
        page.wait_for_selector(f'[data-job="{kept}"] :text("Fetching")')
        page.click(f'[data-job="{dropped}"] button')
        page.wait_for_selector(f'[data-job="{dropped}"]', state="detached")
        assert server.get(f"/jobs/{dropped}").json()["status"] == "dismissed"

        server.kill()
        assert "does not answer" in page.inner_text(".failure")
        gate.set()
        server.start_again()
        page.wait_for_selector(f'[data-job="{kept}"] .successful')
        page.get_by_role("button", name="Delete").click()
        assert server.get(f"/jobs/{kept}/results").status_code == 200  # it asks first
        page.get_by_role("button", name="Yes, delete").click()
        page.wait_for_selector(":text('Nothing has been run')")
        assert server.get(f"/jobs/{kept}/results").status_code == 410


def test_a_projection_that_is_awaited_can_be_cancelled(visit, tmp_path):
    with OtherHost() as host, Server(tmp_path, allowed_hosts=[host.host]) as server:
        inputs = {"population": host.hold(b" " * 999)[0]}
        job = server.submit("project", inputs, outputs=as_type(GEOPACKAGE))
        page = visit(server, view="explore", result=job)
        page.click(".progress button")
        assert "cancelled" in page.inner_text(".failure")


def test_the_token_is_typed_on_the_page_and_stays_out_of_the_address(visit, tmp_path, demo_inputs):
    datasets = {"census": {"path": str(demo_inputs["population"]), "description": "Our census"}}
    with Server(tmp_path, "--token", "s3cret", datasets=datasets) as server:
        page = visit(server, **DEMO_TOWN)
        for token in ("wrong", "s3cret"):
            page.fill("#token", token)
            page.keyboard.press("Enter")
            page.wait_for_selector(".token .failure" if token == "wrong" else "#trend")
        page.reload()
        assert figure(page, "base") > 0
        assert "s3cret" not in page.url
        page.click("#next")
        with page.expect_download():
            page.click("#get-gpkg button")

        page.click('#steps a[href*="view=data"]')
        assert "does not have it" in page.inner_text("#japan")
        page.click("#own .primary")
        page.select_option("[name=files-offered]", label="Our census")
        page.click("#read")
        assert "1,208,390" in page.inner_text("#understood")


def test_a_fetch_that_fails_says_how_to_go_on_and_one_that_hangs_can_be_cancelled(visit, tmp_path):
    with OtherHost() as host, Workbench(tmp_path, mirror=f"http://{host.host}") as server:
        first = sources.copies()[0].address_on(mirror := f"http://{host.host}").removeprefix(mirror)
        slow, gate = host.hold(b" " * 999)
        host.files[first] = host.files[slow["href"].removeprefix(mirror)]
        page = visit(server)
        page.wait_for_selector("#fetch")
        assert host.asked == []
        page.click("#fetch")
        eventually(lambda: host.asked)
        page.reload()
        page.click("#japan .progress button")
        page.wait_for_selector("#japan .progress button:not([aria-disabled])")
        gate.set()
        page.wait_for_selector("#fetch:visible")
        assert set(host.asked) == {first}

        del host.files[first]
        page.click("#fetch")
        page.click("#japan .warning summary")
        assert str(tmp_path / "cache") in page.inner_text("#japan .warning")
        assert "data" not in state_of(page)
