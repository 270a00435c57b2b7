"""The server's figures in docs/reference/speed.md: ``python benchmarks/service.py``."""

import logging
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from japan import BOUNDARIES, CENSUS

import geoproj
from geoproj.service.store import Report, Store

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from servers import CSV, GEOJSON, GEOPACKAGE, Server, as_type

JAPAN = {"population": "census", "boundaries": "towns"}
STORED = 5000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def all_japan(server: Server, kind: str, suffix: str) -> None:
    def served() -> None:
        reply = server.execute("project", JAPAN, outputs=as_type(kind))
        reply.raise_for_status()
        (server.folder / f"served{suffix}").write_bytes(reply.content)

    def library() -> None:
        geoproj.project(CENSUS, boundaries=BOUNDARIES).save(server.folder / f"own{suffix}")

    _warm_up, *pairs = [(seconds(served), seconds(library)) for _ in range(6)]
    ours, own = np.median(pairs, axis=0)
    print(f"All Japan as {suffix}: {ours:.1f} s, {ours / own:.2f} times the library (target 1.5)")


def latencies(server: Server, path: str, go_on: Callable[[int], bool]) -> np.ndarray:
    """The median and the 99th percentile, in milliseconds."""
    times: list[float] = []
    while go_on(len(times)):
        times.append(seconds(lambda: server.get(path).raise_for_status()))
        time.sleep(0.005)
    return np.percentile(times, [50, 99]) * 1000


def compare(title: str, loaded: np.ndarray, idle: np.ndarray) -> None:
    print(
        f"{title}: median {loaded[0]:.1f} ms ({loaded[0] / idle[0]:.2f} times the idle server's), "
        f"99th percentile {loaded[1]:.1f} ms"
    )


def statuses(server: Server) -> None:
    jobs = [server.run("graph", {"boundaries": "demo_boundaries"}) for _ in range(10)]
    paths = {"A status": f"/jobs/{jobs[0]}", "The job list": "/jobs"}
    measure = partial(latencies, server, go_on=lambda done: done < 400)
    idle = {name: measure(path) for name, path in paths.items()}

    big = [server.submit("project", JAPAN, outputs=as_type(GEOPACKAGE)) for _ in range(4)]
    busy = latencies(
        server,
        paths["A status"],
        lambda done: done < 2000 and "finished" not in server.get(f"/jobs/{big[-1]}").json(),
    )
    compare("A status while both workers run all Japan", busy, idle["A status"])
    server.reaches(big[-2], "successful")

    server.__exit__()
    store = Store(server.folder / "geoproj-jobs")
    model = store.job(jobs[0])
    for _ in range(STORED):
        store.add(store.new_id(), model.order, STORED)
        job = store.claim()
        store.succeed(job, store.new_draft(job.id), Report(notes=model.report.notes))
    store.close()
    server.start().run("graph", {"boundaries": "demo_boundaries"})
    for name, path in paths.items():
        compare(f"{name} with {STORED:,} stored jobs", measure(path), idle[name])


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    datasets = {"census": str(CENSUS.absolute()), "towns": str(BOUNDARIES.absolute())}
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), datasets=datasets) as server:
        for kind, suffix in ((GEOPACKAGE, ".gpkg"), (GEOJSON, ".geojson"), (CSV, ".csv")):
            all_japan(server, kind, suffix)
        statuses(server)
