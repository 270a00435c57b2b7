"""The figures of docs/reference/speed.md, each beside its baseline: ``python benchmarks/speed.py``.

``scale`` and ``yearly_scale`` take a quarter of an hour each.
Name rows, such as ``steps``, to measure only those.
"""

import compileall
import logging
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from japan import BOUNDARIES, CENSUS, DATA

PLAIN_SCRIPT = f"""
import geopandas, libpysal, pandas
pandas.read_csv({str(CENSUS)!r})
geopandas.read_file({str(BOUNDARIES)!r}).to_file("plain.gpkg")
"""


def process(*arguments: object) -> tuple[float, float]:
    """One Python process's seconds and peak megabytes (Linux)."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, arguments)], cwd=folder, stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"failed: {arguments}")
        return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def paired(ours: tuple[object, ...], theirs: tuple[object, ...], times: int) -> np.ndarray:
    """Median seconds and megabytes of two processes, run in turn."""
    return np.median([(process(*ours), process(*theirs)) for _ in range(times)], axis=0)


def best(*works: Callable[[], object], repeat: int = 15) -> np.ndarray:
    """The least milliseconds of each, run in turn."""
    rounds = [[min(timeit.repeat(w, number=1, repeat=3)) for w in works] for _ in range(repeat)]
    return 1000 * np.min(rounds, axis=0)


def files() -> None:
    command = ("-m", "geoproj", "project", CENSUS, "--boundaries", BOUNDARIES)
    command += ("--method", "ipss2018", "-q", "-o", "j.gpkg")
    (seconds, memory), (plain, _) = paired(command, ("-c", PLAIN_SCRIPT), 5)
    print(f"Files to GeoPackage: {seconds:.1f} s, {memory:.0f} MB; {seconds / plain:.2f} times")


def yearly_files() -> None:
    table, shapes = (DATA / "yokohama" / name for name in ("towns_2006_2021.csv.gz", "towns.gpkg"))
    command = ("-m", "geoproj", "project", table, "--boundaries", shapes, "-q", "-o", "y.gpkg")
    script = f"import geopandas, libpysal, pandas; pandas.read_csv({str(table)!r})"
    (seconds, memory), (plain, _) = paired(command, ("-c", script), 5)
    print(f"Yokohama, yearly: {seconds:.1f} s, {memory:.0f} MB; {seconds / plain:.2f} times")


def start() -> None:
    (ours, _), (bare, _) = paired(
        ("-m", "geoproj", "--help"), ("-c", "import numpy, pydantic, click"), 11
    )
    print(f"--help: {ours:.2f} s; {ours / bare:.2f} times")


def measured(*arguments: object, folder: str | None = None) -> list[float]:
    script = Path(__file__).absolute().with_name("scale.py")
    output = subprocess.check_output([sys.executable, script, *map(str, arguments)], cwd=folder)
    return list(map(float, output.split()))


def scale() -> None:
    """The largest writes 13 GB to the temporary folder."""
    real = None
    for size in (0, 220_000):
        with tempfile.TemporaryDirectory() as folder:
            [regions] = measured("write_inputs", size, folder=folder)
            for options in ([], ["--lean"]):
                found = measured("projected", "--method", "ipss2018", *options, folder=folder)
                seconds, added, peak, file = found
                each = np.array([seconds, added]) / regions
                real = each if real is None else real
                print(
                    f"{regions:,.0f} regions {options}: {seconds:.1f} s, {peak:,.0f} MB, a file of "
                    "{:,.0f} MB; per region {:.2f} times the time and {:.2f} times the "
                    "memory".format(file, *each / real)
                )


def yearly_scale() -> None:
    """The largest writes 43 GB to the temporary folder."""
    least = None
    for size in (2_200, 220_000):
        with tempfile.TemporaryDirectory() as folder:
            measured("write_register", size, folder=folder)
            seconds, _, peak, file = measured("projected", folder=folder)
        least = least or seconds / size
        print(
            f"{size:,} regions, yearly: {seconds:.0f} s, {peak:,.0f} MB, a file of {file:,.0f} MB; "
            f"per region {seconds / size / least:.2f} times the time"
        )


def paths() -> None:
    one, all_, peak = measured("drawn")
    print(f"1,000 paths: {all_:.1f} s, {peak:,.0f} MB; {all_ / one:.0f} times one path")


def intervals() -> None:
    """In memory, and without the long tables. Processor time tells what one core would take."""
    import geopandas as gpd

    import geoproj

    people, shapes = pd.read_csv(CENSUS, dtype={"code": str}), gpd.read_file(BOUNDARIES)

    def timed(**options: object) -> np.ndarray:
        start = time.perf_counter(), time.process_time()
        geoproj.project(people, boundaries=shapes, **options)
        return np.subtract((time.perf_counter(), time.process_time()), start)

    runs = {
        "ipss2018": {"method": "ipss2018"},
        "ensemble": {"method": "ensemble"},
        "ensemble with intervals": {"method": "ensemble", "intervals": 80},
    }
    times = np.median([[timed(**options) for options in runs.values()] for _ in range(3)], axis=0)
    for name, own in zip(runs, times, strict=True):
        clock, processor = own / times[0]
        print(f"{name}: {own[0]:.1f} s; {clock:.1f} times, and {processor:.1f} in processor time")


def smoothing() -> None:
    from libpysal.graph import Graph
    from scale import japan
    from scipy import sparse

    from geoproj.spatial.smoothing import trimmed_mean

    neighbours = japan().setting.neighbours
    rates = np.random.default_rng(0).normal(size=(neighbours.size, 36))
    region, neighbour = neighbours.directed.T
    links = (np.ones(len(region)), (region, neighbour))
    graph = Graph.from_sparse(sparse.csr_array(links, (neighbours.size,) * 2))

    def with_pandas() -> pd.DataFrame:
        groups = pd.DataFrame(rates[neighbour]).groupby(region)
        total = groups.sum() - groups.max() - groups.min()
        return (pd.DataFrame(rates) + total) / (groups.count() - 1)

    ours, theirs = best(lambda: trimmed_mean(rates, neighbours), with_pandas)
    [applied] = best(
        lambda: graph.apply(pd.DataFrame(rates), lambda v: v.sum() - v.max() - v.min()), repeat=1
    )
    print(
        f"Trimmed mean: {ours:.2f} ms; {theirs / ours:.1f} times as fast as pandas, and "
        f"{applied / ours:,.0f} times as Graph.apply"
    )


def steps() -> None:
    from scale import japan

    import geoproj
    from geoproj.models.engine import simulate
    from geoproj.models.methods import ipss2018

    prepared = japan()
    base = prepared.setting.base
    assumptions = ipss2018.assume(prepared.setting, prepared.methods["ipss2018"])[0]
    what_if = geoproj.WhatIf(geoproj.project(CENSUS, boundaries=BOUNDARIES, method="ipss2018"))
    scenario = {
        "version": 1,
        "fertility": {"tfr": {2030: 1.8, 2040: 2.07}},
        "migration": {"scale": 0.8, "add": [{"sex": "female", "age": 30, "per_year": 10}]},
    }

    def bare() -> None:
        people = base
        for survival, children in zip(
            assumptions.survival, assumptions.births.child_woman_ratio, strict=True
        ):
            later = np.empty_like(people)
            later[..., 1:] = people[..., :-1] * survival
            later[..., -1] += people[..., -1] * survival[..., -1]
            later[..., 0] = (later[:, 1, 3:10].sum(axis=1) * children)[:, None] * [0.512, 0.488]
            people = later

    plain, pool, slider = best(
        bare,
        lambda: simulate(base, assumptions),
        lambda: what_if.totals(scenario),
    )
    print(f"Six pool steps: {pool:.1f} ms; {pool / plain:.1f} times six bare ones ({plain:.2f} ms)")
    print(f"A changed scenario: {slider:.1f} ms; {slider / plain:.1f} times")


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    compileall.compile_dir(Path(__file__).parents[1] / "geoproj", quiet=1)  # as pip does
    # Those in other processes come first, while this one is small: they inherit its peak memory.
    for row in (
        files,
        yearly_files,
        start,
        scale,
        yearly_scale,
        paths,
        intervals,
        smoothing,
        steps,
    ):
        if row.__name__ in sys.argv[1:] or not sys.argv[1:]:
            row()
