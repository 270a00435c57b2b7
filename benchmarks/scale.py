"""One large measurement for ``speed.py``, in a process of its own (Linux)."""

import logging
import resource
import sys
import time
import tracemalloc
from functools import partial

import numpy as np
import pyproj
import shapely
from japan import BOUNDARIES, CENSUS

from geoproj.io.tidy import read_population
from geoproj.models import ipss2018
from geoproj.models.engine import Setting
from geoproj.models.hindcast import Hindcast
from geoproj.models.ipss2018.inputs import PoolInputs
from geoproj.models.uncertainty import errors
from geoproj.models.uncertainty.paths import Paths
from geoproj.operations.registry import OPERATIONS
from geoproj.operations.running import Prepared, prepare
from geoproj.population import Population
from geoproj.regions import Regions
from geoproj.spatial.contiguity import contiguity


def megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def japan() -> Prepared:
    given = {"population": CENSUS, "boundaries": BOUNDARIES, "method": "ipss2018"}
    parameters = OPERATIONS["project"].validate_local(given)
    return prepare(read_population(parameters.population, None, None).latest(5), 2050, parameters)


def synthetic(real: Population, size: int) -> tuple[Population, np.ndarray]:
    """Japan's people split among ``size`` cells of a jittered grid, each town's in a run."""
    random, side = np.random.default_rng(0), int(size**0.5) + 1
    town = np.arange(size) * len(real.regions) // size
    counts = random.poisson(real.counts[:, town] * len(real.regions) / size).astype(float)
    codes = np.array([f"{real.regions.codes[t]}{n:06}" for n, t in enumerate(town)], dtype=object)
    regions = Regions(codes, attributes={"parent": real.regions.parents.values[town]})
    corners = 1000 * (
        np.indices((side + 1,) * 2).T + random.uniform(-0.3, 0.3, (side + 1, side + 1, 2))
    )
    rings = np.stack([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], 2)
    return Population(real.years, regions, counts), shapely.polygons(rings.reshape(-1, 4, 2)[:size])


def projected(size: int) -> tuple[float, ...]:
    """From shapes and five censuses in memory to six periods of ``ipss2018``; 0 is Japan itself."""
    real = japan()
    history, shapes = real.setting.history, real.located.boundaries.shapes
    crs, positions = real.located.boundaries.crs, real.setting.positions
    if size:
        (history, shapes), crs = synthetic(history, size), pyproj.CRS(6677)
        positions = np.pad(
            shapely.get_coordinates(shapely.centroid(shapes)) / 1000, ((0, 0), (0, 1))
        )

    def run() -> None:
        graph = contiguity(shapes, crs)
        setting = Setting(history, 6, real.setting.mortality, graph, positions=positions)
        ipss2018.project(setting, PoolInputs())

    start = time.perf_counter()
    run()
    seconds, peak = time.perf_counter() - start, megabytes()
    tracemalloc.start()
    run()
    return len(shapes), seconds, tracemalloc.get_traced_memory()[1], peak


def drawn() -> tuple[float, ...]:
    """One path and a thousand, after the calibration that both share."""
    prepared = japan()
    setting, counts = prepared.setting, prepared.project("ipss2018", 0).population.counts
    hindcast = Hindcast.of(setting, partial(prepared.hindcast, "ipss2018"), 1, 1)
    paths, seconds = Paths(counts, errors.fit([hindcast], setting, 0.8), setting, 0.8, 1.0, 0), []
    for number in (1, 1, 1, 1, 1000):
        start = time.perf_counter()
        paths.draw(number)
        seconds.append(time.perf_counter() - start)
    return min(seconds), seconds[-1], megabytes()


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    print(*(drawn() if sys.argv[1] == "paths" else projected(int(sys.argv[1]))))
