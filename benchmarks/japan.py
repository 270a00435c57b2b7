"""Where the benchmarks find Japan's real data (see docs/reference/contributing.md)."""

import os
import sys
from pathlib import Path

import pandas as pd

_BESIDE = Path(__file__).parents[2] / "shared" / "data"
DATA = Path(os.environ.get("GEOPROJ_DATA", _BESIDE)).absolute()
CENSUS = DATA / "population" / "census_municipal_1980_2020.csv.gz"
BOUNDARIES = DATA / "geo" / "municipalities.gpkg"

if not CENSUS.exists():
    sys.exit(
        "Benchmarks need Japan's real data: set GEOPROJ_DATA (see docs/reference/contributing.md)."
    )


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / name, dtype={"code": str, "prefecture": str})
