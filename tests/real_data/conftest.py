import runpy
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def census(data):
    return pd.read_csv(data / "population/census_municipal_1980_2020.csv.gz", dtype={"code": str})


@pytest.fixture(scope="session")
def municipalities(data):
    return gpd.read_file(data / "geo/municipalities.gpkg")


@pytest.fixture
def benchmark(data, monkeypatch):
    """The functions of a script in ``benchmarks/``, so that the manual's figures are tested."""
    monkeypatch.syspath_prepend(folder := Path(__file__).parents[2] / "benchmarks")
    return lambda name: runpy.run_path(folder / f"{name}.py")
