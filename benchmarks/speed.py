"""The figures of docs/speed.md, each beside its baseline: ``python benchmarks/speed.py``."""

import os
import subprocess
import sys
import tempfile
import time
import timeit

import numpy as np
import pandas as pd
from japan import BOUNDARIES, CENSUS

PLAIN_SCRIPT = f"""
import geopandas, libpysal, pandas
pandas.read_csv({str(CENSUS)!r})
geopandas.read_file({str(BOUNDARIES)!r}).to_file("plain.gpkg")
"""


def process(*arguments: object) -> tuple[float, float]:
    """One Python process's seconds and peak megabytes (Linux)."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=folder)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"failed: {arguments}")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def files_to_geopackage(method: str) -> None:
    command = ("-m", "geoproj", "project", CENSUS.absolute(), "--boundaries", BOUNDARIES.absolute())
    pairs = [
        (process(*command, "--method", method, "-q", "-o", "j.gpkg"), process("-c", PLAIN_SCRIPT))
        for _ in range(5)
    ]
    (seconds, memory), (plain_seconds, plain_memory) = np.median(pairs, axis=0)
    print(
        f"{method}, files to GeoPackage: {seconds:.1f} s and {memory:.0f} MB (target: under 1 GB); "
        f"{seconds / plain_seconds:.2f} and {memory / plain_memory:.2f} times the plain script's"
    )


def smoothing() -> None:
    from geoproj.io.layers import read_boundaries
    from geoproj.source import Source
    from geoproj.spatial.contiguity import contiguity
    from geoproj.spatial.smoothing import trimmed_mean

    boundaries = read_boundaries(Source.of(BOUNDARIES, "boundaries"), None)
    neighbours = contiguity(boundaries.shapes, boundaries.crs)
    rates = np.random.default_rng(0).normal(size=(neighbours.size, 36))
    region, neighbour = neighbours.directed.T

    def with_pandas() -> pd.DataFrame:
        groups = pd.DataFrame(rates[neighbour]).groupby(region)
        total = groups.sum() - groups.max() - groups.min()
        return (pd.DataFrame(rates) + total) / (groups.count() - 1)

    ours, theirs = (
        min(timeit.repeat(work, number=5, repeat=9)) / 5
        for work in (lambda: trimmed_mean(rates, neighbours), with_pandas)
    )
    print(f"Trimmed mean: {ours * 1000:.1f} ms, {theirs / ours:.1f} times as fast as pandas")


if __name__ == "__main__":
    # These come first, while this process is small: children inherit its peak memory.
    files_to_geopackage("ipss2003")
    files_to_geopackage("ipss2023")
    smoothing()
