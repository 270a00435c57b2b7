"""The workbench's figures in docs/reference/speed.md: ``python benchmarks/workbench.py``."""

import http.client
import json
import logging
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from japan import BOUNDARIES, CENSUS

import geoproj

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.browser import launched
from tests.pages import handle, settled
from tests.servers import GEOPACKAGE, Server, as_type

TOWN, MOVES, ROUNDS = "31201", 100, 60
# From the pointer's own time stamp to the end of the frame that shows the new figures.
TIMER = """() => {
  addEventListener("pointermove", (event) => (window.moved = event.timeStamp), true);
  const pane = document.querySelector(".lead-pane");
  const report = () => setTimeout(() => window.drawn?.(performance.now() - window.moved));
  const watch = () => pane.ariaBusy === "false" && requestAnimationFrame(report);
  new MutationObserver(watch).observe(pane, { attributes: true });
}"""


def drags(page: Any, curve: str) -> list[float]:
    """Milliseconds for each move of one long drag, up and down."""
    x, y = handle(page, curve, 2040)
    page.mouse.move(x, y)
    page.mouse.down()
    times = []
    for move in range(MOVES):
        page.evaluate("() => { window.next = new Promise((done) => (window.drawn = done)); }")
        page.mouse.move(x, y - 4 - 3 * abs(move % 20 - 10))
        times.append(page.evaluate("window.next"))
    page.mouse.up()
    settled(page)
    page.wait_for_load_state("networkidle")
    return times


def in_the_browser(server: Server, job: str) -> None:
    with launched() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        page.goto(f"{server.url}/workbench#view=explore&data=japan&result={job}&place={TOWN}")
        page.set_default_timeout(120_000)
        settled(page)
        page.wait_for_selector("#legend li")
        assert page.locator(".region").count() > 1700
        page.evaluate(TIMER)
        for curve, title in (("tfr", "fertility"), ("moves", "migration, with that fertility")):
            middle, high = np.percentile(drags(page, curve), [50, 95])
            print(f"A drag of {title}: {middle:.0f} ms; 95% within {high:.0f} ms (target 100)")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def against_whatif(server: Server, job: str, what_if: Any, title: str, **settings: Any) -> None:
    """``WhatIf`` gets the saved file, in which a curve of migration is solved already."""
    scenario = {"version": 2, "regions": [TOWN], "from": 2026, **settings}
    saved = server.request("POST", "/workbench/save", json={"result": job, "scenarios": [scenario]})
    file = yaml.safe_load(saved.json()["text"])
    body = json.dumps({"result": job, "regions": [TOWN], "scenario": scenario}).encode()
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"))

    def routed() -> list[float]:
        connection.request(
            "POST", "/workbench/scenario", body, {"Content-Type": "application/json"}
        )
        return json.load(connection.getresponse())["population"]

    assert np.allclose(routed(), what_if.totals(file).loc[TOWN])
    pairs = [(seconds(routed), seconds(lambda: what_if.totals(file))) for _ in range(ROUNDS)]
    route, library = 1000 * np.median(pairs, axis=0)
    print(f"The route, {title}: {route:.1f} ms, {route / library:.2f} times WhatIf (target 3)")


def main() -> None:
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    datasets = {"japan_census_2020": str(CENSUS), "japan_boundaries": str(BOUNDARIES)}
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), datasets=datasets) as server:
        purposes = {
            own["id"]: own for own in server.get("/workbench/data/japan").json()["purposes"]
        }
        job = server.run("project", purposes["best"]["inputs"], outputs=as_type(GEOPACKAGE))
        (result := Path(folder, "japan.gpkg")).write_bytes(
            server.get(f"/jobs/{job}/results").content
        )
        in_the_browser(server, job)
        what_if, fertility = geoproj.WhatIf(result), {"tfr": {2040: 1.8}}
        against_whatif(server, job, what_if, "fertility", fertility=fertility)
        against_whatif(server, job, what_if, "both curves", fertility=fertility, moves={2040: 0})


if __name__ == "__main__":
    main()
