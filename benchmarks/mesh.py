"""The figures of docs/guide/grid.md.

python benchmarks/mesh.py
"""

import logging
import sys
from functools import partial
from pathlib import Path
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
from japan import DATA, read

import geoproj
from geoproj.japan import fitted_mesh
from geoproj.japan.mesh import Cells
from geoproj.spatial.apportion import Pieces

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))
import fit_mesh

GROUPS = [f"age_{name}" for name in fit_mesh.GROUPS]


def errors(cells: pd.DataFrame, real: pd.DataFrame) -> pd.Series:
    """The cells' absolute errors in per cent of the people: of totals, and of four age groups."""
    cells = cells.assign(age_65_74=cells.age_65_plus - cells.age_75_plus)
    missed = cells.population.sub(real.population, fill_value=0)
    ages = real[GROUPS].dropna()
    missed_ages = cells[GROUPS].reindex(ages.index, fill_value=0) - ages
    return 100 * pd.Series(
        {
            "totals": missed.abs().sum() / real.population.sum(),
            "ages": missed_ages.abs().sum().sum() / ages.sum().sum(),
        }
    )


def census_errors() -> pd.DataFrame:
    """2020's cells from 2015's and the towns of 2020, with parameters fitted on the other area."""
    result = fit_mesh.census_result(DATA)
    areas = {name: fit_mesh.read_area(DATA, name, result) for name in fit_mesh.FILES}
    found = {}
    for (name, area), other in zip(areas.items(), reversed(areas.values()), strict=True):
        table = pd.read_csv(area.path, dtype={"mesh": str})
        earlier = table[table.year == 2015]
        totals = earlier[["mesh", "year", "population"]]
        real = area.real.rename(columns=dict(zip(fit_mesh.GROUPS, GROUPS, strict=True)))
        runs = {
            "area": {"size": "500m" if name == "Hiroshima" else "1km"},
            "apportion": {"mesh": earlier},
            "project, totals only": {"mesh": totals, "method": "project"},
            "project": {"mesh": earlier, "method": "project"},
            "2020's cells": {"mesh": table[table.year == 2020]},
        }
        for run, options in runs.items():
            with patch.object(fitted_mesh, "cell_model", partial(fit_mesh.fit, [other])):
                made = geoproj.grid(result, year=2020, select=area.codes, **options)
            cells = made.tables["cells"].set_index("mesh").drop(area.shared, errors="ignore")
            found[name, run] = errors(cells, real)
    return pd.DataFrame(found).T


def long_run_errors() -> pd.DataFrame:
    """Yokohama's towns, laid on 500 m cells by area: 2021's from earlier ones and its wards."""
    people, towns = read("yokohama/towns_2006_2021.csv.gz"), DATA / "yokohama/towns.gpkg"
    towns = gpd.read_file(towns).to_crs(6668).sort_values("code")
    shapes = np.array(towns.make_valid().array)
    cells = Cells.around(shapes, 2)
    pieces = Pieces.of(cells.boxes, shapes)
    shares = pd.DataFrame(
        {
            "mesh": cells.codes[pieces.cell],
            "code": towns.code.to_numpy()[pieces.region],
            "share": pieces.area / pieces.by_region(pieces.area)[pieces.region],
        }
    )
    bounds = np.array([0, 15, 65, 75])
    broad = people.assign(age=bounds[np.digitize(people.age, bounds) - 1])
    broad = broad.groupby(["code", "year", "sex", "age"], as_index=False).population.sum()
    mesh = broad.merge(shares).eval("population = population * share")
    mesh = mesh.groupby(["mesh", "year", "sex", "age"], as_index=False).population.sum()
    real = mesh.query("year == 2021").pivot_table("population", "mesh", "age", aggfunc="sum")
    real = real.set_axis(GROUPS, axis=1).assign(population=real.sum(axis=1))

    wards = people.groupby(["parent", "year", "sex", "age"], as_index=False).population.sum()
    outlines = towns.assign(geometry=shapes).dissolve("parent")[["geometry"]]
    result = geoproj.project(
        wards.rename(columns={"parent": "code"}),
        boundaries=outlines.reset_index(names="code"),
        method="annual_ccr",
        until=2022,
    )
    found = {}
    for start in (2016, 2011, 2006):
        for method in ("apportion", "project"):
            made = geoproj.grid(result, mesh=mesh[mesh.year == start], year=2021, method=method)
            found[2021 - start, method] = errors(made.tables["cells"].set_index("mesh"), real)
    return pd.DataFrame(found).T


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print(census_errors().round(2), long_run_errors().round(2), sep="\n\n")
