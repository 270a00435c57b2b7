"""One large measurement for ``speed.py``, in a process of its own (Linux)."""

import importlib
import logging
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from japan import BOUNDARIES, CENSUS

from geoproj.cli import main
from geoproj.core.population import SEXES, Population
from geoproj.core.regions import Regions
from geoproj.formats.csv import write_csv
from geoproj.inputs.population import read_population
from geoproj.japan.profile import TEXT_CODES
from geoproj.models.hindcast import Hindcast
from geoproj.models.uncertainty import errors
from geoproj.models.uncertainty.paths import Paths
from geoproj.operations.registry import OPERATIONS
from geoproj.operations.shared.preparation import Prepared, prepare
from geoproj.results.frames import by_year


def megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def japan() -> Prepared:
    given = {"population": CENSUS, "boundaries": BOUNDARIES, "method": "ipss2018"}
    parameters = OPERATIONS["project"].validate_local(given)
    return prepare(read_population(parameters.population, None, None).latest(5), 2050, parameters)


def synthetic(real: Population, size: int) -> tuple[Population, gpd.GeoDataFrame]:
    """Japan's people split among ``size`` cells of a jittered grid, each town's in a run."""
    random, side = np.random.default_rng(0), int(size**0.5) + 1
    town = np.arange(size) * len(real.regions) // size
    counts = random.poisson(real.counts[:, town] * len(real.regions) / size)
    codes = np.array([f"{real.regions.codes[t]}{n:06}" for n, t in enumerate(town)], dtype=object)
    corners = 1000 * (
        np.indices((side + 1,) * 2).T + random.uniform(-0.3, 0.3, (side + 1, side + 1, 2))
    )
    rings = np.stack([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], 2)
    shapes = shapely.polygons(rings.reshape(-1, 4, 2)[:size])
    labels = {"code": codes, "name": codes + " (synthetic)", "parent": real.regions.codes[town]}
    layer = gpd.GeoDataFrame(labels, geometry=shapes, crs=6677)
    return replace(real, regions=Regions(codes, TEXT_CODES), counts=counts), layer


def write_inputs(size: str) -> tuple[float, ...]:
    """Five censuses and their shapes, in the working folder; size 0 is Japan itself."""
    people, layer = japan().setting.history, gpd.read_file(BOUNDARIES)
    if int(size):
        people, layer = synthetic(people, int(size))
    layer.to_file("shapes.gpkg")
    inner, counts = {"sex": np.array(SEXES), "age": people.ages}, people.counts.round().astype(int)
    table = by_year(people.regions.codes, np.array(people.years), inner, {"population": counts})
    write_csv(table, Path("people.csv"))
    return (len(layer),)


def write_register(size: str) -> tuple[float, ...]:
    """A synthetic register of six years in five-year groups up to 100+, and its shapes."""
    census, layer = synthetic(japan().setting.history.latest(2), int(size))
    random, (then, now) = np.random.default_rng(0), census.counts
    oldest = np.zeros((*now.shape[:2], 2))
    # A tenth of the people are replaced each year, by those of the next census's ages.
    counts = [then.astype(np.int32)]
    for _year in range(5):
        counts.append(
            (random.binomial(counts[-1], 0.9) + random.poisson(0.1 * now)).astype(np.int32)
        )
    counts = np.array([np.concatenate([own, oldest], axis=-1) for own in counts], dtype=np.int32)
    counts[..., -3:] = counts[..., -3:-2] // [2, 4, 16]
    layer.to_file("shapes.gpkg")
    inner = {"sex": np.array(SEXES), "age": 5 * np.arange(counts.shape[-1])}
    table = by_year(census.regions.codes, np.arange(2015, 2021), inner, {"population": counts})
    write_csv(table, Path("people.csv"))
    return (len(layer),)


def projected(*options: str) -> tuple[float, ...]:
    """The command on those files: seconds and megabytes beyond the imports', peak, and file."""
    importlib.import_module("geoproj.operations.project.run")
    before, start = megabytes(), time.perf_counter()
    command = "project people.csv --boundaries shapes.gpkg -q -o result.gpkg"
    main([*command.split(), *options], standalone_mode=False)
    seconds, size = time.perf_counter() - start, Path("result.gpkg").stat().st_size / 1e6
    return seconds, megabytes() - before, megabytes(), size


def drawn() -> tuple[float, ...]:
    """One path and a thousand, after the calibration that both share."""
    prepared = japan()
    setting, counts = prepared.setting, prepared.project("ipss2018", 0).population.counts
    hindcast = Hindcast.of(setting, prepared.methods["ipss2018"], 1, 1)
    paths, seconds = Paths(counts, errors.fit([hindcast], setting, 0.8), setting, 0.8, 1.0, 0), []
    for number in (1, 1, 1, 1, 1000):
        start = time.perf_counter()
        paths.draw(number)
        seconds.append(time.perf_counter() - start)
    return min(seconds), seconds[-1], megabytes()


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    print(*globals()[sys.argv[1]](*sys.argv[2:]))
