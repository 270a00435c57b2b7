import geopandas as gpd
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def census(data):
    return pd.read_csv(data / "population/census_municipal_1980_2020.csv.gz", dtype={"code": str})


@pytest.fixture(scope="session")
def municipalities(data):
    return gpd.read_file(data / "geo/municipalities.gpkg")
