"""Whether two versions of geoproj give the same numbers, on the demo and on all Japan.

Record with each version installed, from a copy of this file in that version's own checkout (it
uses the benchmarks there), and then compare:

    python tools/same_numbers.py record before
    python tools/same_numbers.py record after
    python tools/same_numbers.py compare before after

It uses only the public library, and the real data that docs/reference/contributing.md describes.
"""

import base64
import gzip
import json
import logging
import re
import runpy
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geoproj

BENCHMARKS = Path(__file__).absolute().parents[1] / "benchmarks"
sys.path.insert(0, str(BENCHMARKS))
from japan import BOUNDARIES, CENSUS, DATA, read  # noqa: E402

METHODS = ("ccr", "closed", "ipss2003", "ipss2018", "ipss2023", "ensemble")
MEDIUM = "fertility == 'medium'"
SCENARIO = {
    "version": 1,
    "fertility": {"tfr": {2030: 1.8}},
    "migration": {"zero_by": 2040, "add": [{"sex": "female", "age": "25-34", "per_year": 3}]},
    "survival": {"life_expectancy_shift": 1},
}
Jobs = Iterator[tuple[str, Callable[[], Any]]]


def either_data_set(given: dict[str, Any], town: str, folder: Path) -> Jobs:
    project = partial(geoproj.project, **given)
    for method in METHODS:
        yield method, partial(project, method=method)
    for method in ("ccr", "ipss2023"):
        yield f"{method} uncontrolled", partial(project, method=method, control="none")
    yield "ssp", partial(project, method="ssp", select=town[:2])
    yield "intervals", partial(project, method="ensemble", intervals=80, paths=50, below=5000)
    yield "scenario", partial(project, scenario=SCENARIO, select=town[:2])
    yield "detail", partial(project, yearly=True, single_ages=True, select=town[:2])
    yield "backtest", partial(geoproj.backtest, **given, method=METHODS, base_year=2010)
    yield "graph", lambda: geoproj.graph(given["boundaries"]).adjacency.reset_index()
    project().save(result := folder / "result.gpkg")
    rates = geoproj.read_result(result).tables["rates"].query("year == 2020")
    rates = rates[["code", "sex", "age"]].assign(rate=rates.net_migration)
    yield "stored", partial(geoproj.read_result, result)
    yield "smooth", partial(geoproj.smooth, rates, **given)
    yield "replay", partial(geoproj.replay, result, rates=result, cwr=result, until=2060)
    yield "slider", lambda: geoproj.WhatIf(result).population(SCENARIO)
    yield "demand", partial(geoproj.demand, result)
    yield "map", partial(geoproj.map, result)
    for lang in ("en", "ja"):
        vision = partial(geoproj.vision, result, select=town, scenario=SCENARIO, lang=lang)
        yield f"vision {lang}", lambda v=vision: workbook_numbers(v(), folder)
    yield "report", lambda: report_numbers(geoproj.report(result), folder)


def jobs(folder: Path) -> Jobs:
    geoproj.demo(folder)
    demo = {path.stem.removeprefix("synthetic_"): path for path in folder.glob("synthetic_*")}
    given = {key: demo[key] for key in ("population", "boundaries")}
    yield from ((f"demo {name}", job) for name, job in either_data_set(given, "99203", folder))
    yield "demo grid", partial(geoproj.grid, folder / "result.gpkg", mesh=demo["mesh"])
    yield "demo rates", partial(geoproj.rates, demo["movers"], population=demo["register"])
    yield "demo economy", partial(geoproj.economy, demo["economy"], boundaries=demo["boundaries"])

    given = {"population": CENSUS, "boundaries": BOUNDARIES}
    yield from ((f"japan {name}", job) for name, job in either_data_set(given, "31201", folder))
    mesh = DATA / "mesh/mesh_500m_hiroshima_2015_2020.csv.gz"
    yield "japan grid", partial(geoproj.grid, folder / "result.gpkg", mesh=mesh)
    register = DATA / "register/register_municipal_2010_2021.csv.gz"
    moves = [DATA / f"as_published/estat_db/moves2024_wakayama_{way}.csv" for way in ("in", "out")]
    yield "japan rates", partial(geoproj.rates, moves, population=register, nearest_year=True)
    book = runpy.run_path(str(BENCHMARKS / "economy.py"))["inputs"](2015)
    yield "japan economy", partial(geoproj.economy, book, boundaries=BOUNDARIES)
    project = partial(geoproj.project, **given, base_year=2015, register=register)
    project = partial(project, control=read("national/ipss2017_national.csv").query(MEDIUM))
    yield "japan register", partial(project, method="ensemble", register_until=2017)
    yield "japan published", partial(project, method="ipss2018", published=True, merge="fukushima")
    for path in sorted((DATA / "as_published").glob("*/*")):
        for ages in ("five", "given", "total"):
            yield f"convert {path.name} {ages}", partial(converted, path, ages)
    for path in (CENSUS, register, DATA / "yokohama/towns_2006_2021.csv.gz"):
        yield f"convert {path.name}", partial(converted, path, "given")


def converted(path: Path, ages: str) -> pd.DataFrame:
    try:
        return geoproj.convert(path, ages=ages)
    except geoproj.InputError:
        return pd.DataFrame({"refused": [True]})


def workbook_numbers(deliverable: Any, folder: Path) -> dict[str, pd.DataFrame]:
    deliverable.save(path := folder / "book.xlsx")
    sheets = pd.read_excel(path, None, header=None, engine="calamine")
    cells = {name: pd.Series(sheet.to_numpy().ravel()) for name, sheet in sheets.items()}
    numbers = {n: pd.to_numeric(c, errors="coerce").dropna().to_frame() for n, c in cells.items()}
    return {**deliverable.tables, **numbers}


def report_numbers(deliverable: Any, folder: Path) -> dict[str, pd.DataFrame]:
    deliverable.save(path := folder / "report.html")
    packed = max(re.findall(r"[A-Za-z0-9+/=]{1000,}", path.read_text("utf-8")), key=len)
    data = json.loads(gzip.decompress(base64.b64decode(packed)))
    kept = [json.dumps(data[key]) for key in ("runs", "past", "map")]
    return {**deliverable.tables, "page": pd.DataFrame({"json": kept})}


def tables_of(value: Any) -> dict[str, pd.DataFrame]:
    if isinstance(value, pd.DataFrame):
        return {"table": value}
    if isinstance(value, geoproj.Backtest):
        return {"scores": value.scores, "errors": value.errors}
    return dict(getattr(value, "tables", value))


def record(folder: Path) -> None:
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    for name, job in jobs(folder / "work"):
        pd.to_pickle(tables_of(job()), folder / f"{name}.pickle")


def compare(before: Path, after: Path) -> None:
    """Tables must have the same rows, columns and types, and numbers the same bits."""
    runs, numbers, differences = sorted(before.glob("*.pickle")), 0, 0
    for path in runs:
        new = pd.read_pickle(after / path.name)
        for name, old in pd.read_pickle(path).items():
            numbers += old.select_dtypes(np.number).size
            try:
                pd.testing.assert_frame_equal(new[name], old, check_exact=True)
            except (AssertionError, KeyError) as error:
                differences += 1
                print(f"{path.stem}, {name}: {str(error)[:400]}")
    print(f"{len(runs)} runs and {numbers:,} numbers; {differences} tables differ")
    sys.exit(bool(differences))


if __name__ == "__main__":
    {"record": record, "compare": compare}[sys.argv[1]](*map(Path, sys.argv[2:]))
