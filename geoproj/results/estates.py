"""The layers of new housing that was drawn on the map, and of the people who live in it."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoproj.core import journal
from geoproj.core.arrays import Flags
from geoproj.formats.long_table import Rows, long_frame
from geoproj.models.engine import Estate, Projection
from geoproj.models.scenarios.settings import BASELINE
from geoproj.results.batches import sex_and
from geoproj.results.stored import Stored
from geoproj.spatial.boundaries import Boundaries

LAYERS = ("estates", "estate_population")


def estate_tables(
    runs: Mapping[str, Projection], selected: Flags, boundaries: Boundaries | None
) -> dict[str, Rows]:
    """``estates`` as points, one for each scenario, and ``estate_population`` by their numbers."""
    found = [
        (name, own) for name, run in runs.items() for own in run.estates if selected[own.region]
    ]
    if not found or boundaries is None:
        return {}
    like, numbers = next(iter(runs.values())).population, np.arange(1, len(found) + 1)
    fields = {
        "estate": numbers,
        "name": [own.name for __, own in found],
        "scenario": [name for name, __ in found],
        "code": [like.regions.codes[own.region] for __, own in found],
    }
    points = shapely.points([own.point for __, own in found])
    axes = {"estate": numbers, "year": np.array(like.years), **sex_and(like.ages)}
    return {
        "estates": gpd.GeoDataFrame(fields, geometry=points, crs=boundaries.crs),
        "estate_population": long_frame(
            axes, {"population": np.array([e.people for __, e in found])}
        ),
    }


def estates_of(stored: Stored, scenario: str) -> list[Estate]:
    """A scenario's estates, from a result that was opened with the ``LAYERS``."""
    layer = stored.tables.get("estates", pd.DataFrame(columns=["scenario"]))
    if (layer := layer[layer.scenario == scenario]).empty:
        return []
    like = stored.population
    axes = {"estate": layer.estate, "year": like.years, **sex_and(like.ages)}
    people = stored.cube("estate_population", "population", **axes).astype(float)
    places = stored.regions.places(layer.code.to_numpy())
    rows = zip(layer.name, places, layer.geometry, people, strict=True)
    return [Estate(name, int(at), point.coords[0], own) for name, at, point, own in rows]


def own_estates(stored: Stored) -> list[Estate]:
    """Those of the result's own scenario."""
    return estates_of(stored, stored.about.get("scenario", BASELINE))


def report_unplaced(stored: Stored) -> None:
    """Say so if a job that divides regions is given housing that has only a region."""
    scenarios = {own["name"]: own for own in stored.about.get("scenarios", [])}
    if scenarios.get(stored.about.get("scenario"), {}).get("unplaced_housing"):
        journal.note(
            "New housing is shared like the rest of its region. Give {@project --housing} as "
            "points or polygons to have it counted where it stands."
        )
