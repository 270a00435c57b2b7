"""Fit how mesh cells change within their towns, from the census of 2015 to that of 2020.

    python tools/fit_mesh.py DATA_FOLDER [OUTPUT_FOLDER]

It uses Hiroshima's 500 m cells and the 1 km cells round Tokyo and Chiba, each with half the
weight. The towns' people of 2020 are given, and the cells' absolute errors are minimised.
"""

import logging
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

import geoproj
from geoproj.core.arrays import Floats, Ints
from geoproj.core.source import Source
from geoproj.japan.mesh import Cells
from geoproj.operations.grid.projecting import piece_terms
from geoproj.operations.shared.weight_options import WeightOptions
from geoproj.operations.shared.weighted_cells import Placement, broad_groups, place
from geoproj.results.stored import open_result
from geoproj.spatial import apportion, cell_change
from geoproj.spatial.cell_change import TERMS, CellModel

PARAMETERS = Path(__file__).parents[1] / "geoproj" / "japan" / "parameters"
FILES = {
    "Hiroshima": "mesh/mesh_500m_hiroshima_2015_2020.csv.gz",
    "Tokyo-Chiba": "mesh/mesh_1km_tokyo_chiba_2015_2020.csv.gz",
}
GROUPS = ("0_14", "15_64", "65_74", "75_plus")
COMPLETE = 0.98  # of a town's people, which a file must hold for the town to take part
SMOOTHING = 3  # people: below this an absolute error is rounded off, so that it has a slope
WITHOUT_AGES = 2  # of the terms


@dataclass(frozen=True, eq=False)
class Area:
    """A file's complete towns. ``real`` has 2020's people by mesh code, ages missing if withheld.

    The cells in ``shared`` also count people of other towns, and are not scored.
    """

    path: Path
    codes: list[str]
    placed: Placement
    terms: Floats
    counts: Floats
    real: pd.DataFrame
    shared: list[str]
    rows: Ints  # of ``real``, for each piece; -1 if it is not scored

    def error(self, people: Floats, columns: Sequence[str]) -> float:
        """The smoothed absolute error of ``people`` (piece, column), as a share of all."""
        scored, real = self.rows >= 0, self.real[list(columns)].to_numpy()
        sums = [np.bincount(self.rows[scored], each[scored], len(real)) for each in people.T]
        return float(np.nansum(np.hypot(np.transpose(sums) - real, SMOOTHING)) / np.nansum(real))


def census_result(data: Path) -> geoproj.Result:
    """A result whose base year is the census of 2020."""
    census = data / "population/census_municipal_1980_2020.csv.gz"
    boundaries = data / "geo/municipalities.gpkg"
    return geoproj.project(census, boundaries=boundaries, method="ccr", until=2025)


def real_cells(path: Path) -> pd.DataFrame:
    """2020's people, and their ages where those are the cell's own, unknown ages shared out."""
    table = pd.read_csv(path, dtype={"mesh": str}).query("year == 2020").set_index("mesh")
    child, adult, old, oldest = (
        table[f"male_{ages}"] + table[f"female_{ages}"]
        for ages in ("0_14", "15_64", "65_plus", "75_plus")
    )
    ages = pd.DataFrame(dict(zip(GROUPS, (child, adult, old - oldest, oldest), strict=True)))
    ages = ages.mul(table.population / ages.sum(axis=1), axis=0)[table.secrecy == 0]
    return table[["population"]].join(ages)


def read_area(data: Path, name: str, result: geoproj.Result) -> Area:
    stored, path = open_result(Source("census", value=result), ["history"]), data / FILES[name]
    counts, boundaries = broad_groups(stored)[0], stored.boundaries
    totals = counts.sum(axis=(1, 2))
    assert boundaries is not None

    def placed_in(year: int, wanted: np.ndarray) -> Placement:
        options = WeightOptions(mesh=(Source(name, path=path),), mesh_year=year)
        return place(options, stored, boundaries, wanted, only_covered=True)

    later = placed_in(2020, totals > 0)
    towns = later.pieces.by_region(later.weights) > COMPLETE * totals
    placed, real = placed_in(2015, towns), real_cells(path)
    assert placed.given is not None
    codes = placed.cells.only(placed.pieces.cell).codes
    real = real.reindex(real.index.union(pd.Index(codes).unique()))
    real["population"] = real.population.fillna(0)
    shared = []
    if name != "Hiroshima":  # whose file counts only the prefecture's own people
        boxes = Cells.of(real.index.to_numpy()).boxes
        pieces = apportion.Pieces.of(boxes, placed.shapes, near=True)
        own = np.setdiff1d(pieces.cell, pieces.cell[~towns[pieces.region]])
        shared, real = list(real.index.delete(own)), real.iloc[own]
    terms, rows = piece_terms(placed, placed.given), real.index.get_indexer(codes)
    return Area(path, list(stored.regions.codes[towns]), placed, terms, counts, real, shared, rows)


def totals_after(area: Area, slopes: Floats) -> Floats:
    pieces, weights = area.placed.pieces, area.placed.weights
    lead = cell_change.leads(pieces, weights, area.terms @ slopes)
    weights = cell_change.weights_after(weights, lead, 1)
    return apportion.held_to(pieces, weights, area.counts.sum(axis=(1, 2)))


def least(error: Callable[[Area, Floats], float], areas: Sequence[Area], start: Floats) -> Floats:
    """The values with the least mean error. Those that start above 0 cannot fall below it."""
    return optimize.minimize(
        lambda values: 100 * np.mean([error(area, values) for area in areas]),
        start,
        method="L-BFGS-B",
        bounds=[(0 if value else None, None) for value in start],
    ).x


def fit(areas: Sequence[Area], *, with_ages: bool) -> CellModel:
    """First the slopes, on the cells' totals. Then ageing and mixing, on their age groups."""

    def padded(values: Floats) -> Floats:
        return np.pad(values, (0, len(TERMS) - len(values)))

    def of_totals(area: Area, values: Floats) -> float:
        return area.error(totals_after(area, padded(values))[:, None], ["population"])

    slopes = padded(least(of_totals, areas, np.zeros(len(TERMS) if with_ages else WITHOUT_AGES)))
    if not with_ages:
        return CellModel(slopes, *np.zeros((2, len(GROUPS))))

    def of_ages(area: Area, values: Floats) -> float:
        placed, model = area.placed, CellModel(slopes, *values.reshape(2, -1))
        structure = cell_change.aged(placed.pieces, placed.weights, placed.structure, model)
        totals = totals_after(area, slopes)
        people = apportion.spread(placed.pieces, totals, structure, area.counts, rounds=4)
        return area.error(people.sum(axis=1), GROUPS)

    return CellModel(slopes, *least(of_ages, areas, np.full(2 * len(GROUPS), 0.1)).reshape(2, -1))


def write_parameters(data: Path, folder: Path = PARAMETERS) -> None:
    result = census_result(data)
    areas = [read_area(data, name, result) for name in FILES]
    parts = {"slopes": TERMS, "ageing": GROUPS, "mixing": GROUPS}
    table = pd.DataFrame([(p, term) for p in parts for term in parts[p]], columns=["part", "term"])
    for column, with_ages in (("with_ages", True), ("without_ages", False)):
        model = fit(areas, with_ages=with_ages)
        table[column] = np.concatenate([getattr(model, part) for part in parts])
    table.to_csv(folder / "mesh_cells.csv", index=False, float_format="%.3f")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    write_parameters(*map(Path, sys.argv[1:]))
