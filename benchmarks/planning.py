"""The figures of docs/grid.md and docs/deliverables.md.

python benchmarks/planning.py
"""

import logging
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from japan import BOUNDARIES, CENSUS, DATA

import geoproj
from geoproj.japan.mesh import Cells


def mesh_errors(result: geoproj.Result) -> dict[str, float]:
    """Hiroshima in 2020: the cells' absolute errors, in per cent of its people."""
    mesh = pd.read_csv(DATA / "mesh/mesh_500m_hiroshima_2015_2020.csv.gz", dtype={"mesh": str})
    real = mesh[mesh.year == 2020].set_index("mesh").population
    land = Cells.around(np.array(result.regions.query("parent == '34'").geometry.array), 2)
    errors = {}
    for name, weights in {
        "2015's cells": mesh[mesh.year == 2015],
        "area": pd.DataFrame({"mesh": land.codes, "population": 1}),
        "2020's cells": mesh[mesh.year == 2020],
    }.items():
        cells = geoproj.grid(result, mesh=weights, year=2020, select=34).tables["cells"]
        missed = cells.set_index("mesh").population.sub(real, fill_value=0)
        errors[name] = 100 * missed.abs().sum() / real.sum()
    return errors


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from tests.browser import chromium

    logging.disable(logging.WARNING)
    result = geoproj.project(
        CENSUS, boundaries=BOUNDARIES, control=DATA / "national/ipss2023_national.csv"
    )
    print("Classes:", result.regions.sustainability.value_counts().sort_index().to_dict())
    for name, error in mesh_errors(result).items():
        print(f"Spread by {name}: {error:.1f}%")
    with TemporaryDirectory() as folder, chromium() as opened:
        for name, regions in (("warm-up", "31201"), ("One town", "31201"), ("All Japan", None)):
            geoproj.report(result, select=regions).save(path := Path(folder, "report.html"))
            start = time.perf_counter()
            opened(path).screenshot()
            seconds = time.perf_counter() - start
            print(f"{name}: {path.stat().st_size / 1e6:.1f} MB, drawn in {seconds:.1f} s")


if __name__ == "__main__":
    main()
