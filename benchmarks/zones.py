"""The speed of ``zones`` for Yokohama under 200 buffers: ``python benchmarks/zones.py``.

Each is a whole process, in CPU time. The baseline reads the same shapes, buffers the points, and
runs geopandas's overlay, with no people.
"""

import logging
import resource
import subprocess
import sys
import timeit
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
from japan import DATA

import geoproj
from geoproj.spatial.overlay import Overlay

BUFFERS, METRES, REPEAT = 200, 800, 5
OVERLAY = f"""
import geopandas as gpd
towns = gpd.read_file("result.gpkg", layer="regions", columns=["code"]).to_crs(6677)
stops = gpd.read_file("stops.gpkg").to_crs(6677)
gpd.overlay(stops.set_geometry(stops.buffer({METRES})), towns).area
"""


def cpu_seconds(arguments: list[str], folder: str) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main(folder: str) -> None:
    shapes = DATA / "yokohama/towns.gpkg"
    result = geoproj.project(DATA / "yokohama/towns_2006_2021.csv.gz", boundaries=shapes)
    result.save(Path(folder, "result.gpkg"))
    towns = gpd.read_file(shapes).to_crs(6677)
    stops = towns.sample(BUFFERS, random_state=0)[["code", "geometry"]]
    stops = stops.set_geometry(stops.representative_point()).rename(columns={"code": "zone"})
    stops.to_crs(4326).to_file(Path(folder, "stops.gpkg"))

    zones = f"-m geoproj zones result.gpkg --zones stops.gpkg --within {METRES} -o".split()
    runs = {"overlay alone": ["-c", OVERLAY]}
    runs |= {f"zones to {name}": [*zones, name] for name in ("zones.csv", "zones.gpkg")}
    seconds = np.min(
        [[cpu_seconds(run, folder) for run in runs.values()] for _ in range(REPEAT)], 0
    )
    for name, taken in zip(runs, seconds, strict=True):
        print(f"{name}: {taken:.2f} s; {taken / seconds[0]:.2f} times")

    circles = stops.set_geometry(stops.buffer(METRES))
    arrays = np.array(circles.geometry.array), np.array(towns.geometry.array)
    steps = (lambda: gpd.overlay(circles, towns).area, lambda: Overlay.of(*arrays).by_area())
    theirs, ours = (min(timeit.repeat(step, number=1, repeat=REPEAT)) for step in steps)
    print(f"The cutting alone: {ours:.3f} s; {ours / theirs:.2f} times the overlay")


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    with TemporaryDirectory() as scratch:
        main(scratch)
