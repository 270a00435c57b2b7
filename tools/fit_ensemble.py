"""Fit the ensemble to all of Japan's municipalities, once for each census from the third on.

    python tools/fit_ensemble.py DATA_FOLDER [OUTPUT_FOLDER]

Each year's rows use the censuses up to that year. Run it again after changing the ensemble's terms.
"""

import sys
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd

from geoproj.core.population import SEXES
from geoproj.core.source import Source
from geoproj.inputs.boundaries import read_boundaries
from geoproj.inputs.population import read_population
from geoproj.japan.profile import JAPAN
from geoproj.models.hindcast import SIZES
from geoproj.models.methods.ensemble import learning
from geoproj.models.methods.ensemble.periods import Period, Surroundings
from geoproj.spatial.contiguity import contiguity

PARAMETERS = Path(__file__).parents[1] / "geoproj" / "japan" / "parameters"


def main(data: Path, output: Path = PARAMETERS) -> None:
    source = Source.of(data / "population/census_municipal_1980_2020.csv.gz", "")
    censuses = read_population(source, JAPAN, None)
    boundaries = read_boundaries(Source.of(data / "geo/municipalities.gpkg", ""), JAPAN)
    around = Surroundings.of(censuses.regions, contiguity(boundaries.shapes, boundaries.crs))
    periods = [Period(start, end, around) for start, end in pairwise(censuses.counts)]

    histories = [periods[:known] for known in range(2, len(periods) + 1)]
    patterns = np.vstack([past[-1].pattern.reshape(-1, len(censuses.ages)).T for past in histories])
    slopes = np.vstack([learning.learn(past) for past in histories])
    tables = {
        "ensemble_patterns.csv": (patterns, [f"{sex}_{n}" for n, sex in product(SIZES, SEXES)]),
        "ensemble_slopes.csv": (slopes, [f"term_{n}" for n in range(slopes.shape[1])]),
    }
    index = pd.MultiIndex.from_product([censuses.years[2:], censuses.ages], names=["year", "age"])
    for name, (values, columns) in tables.items():
        table = pd.DataFrame(values, index, columns)
        table.to_csv(output / name, float_format="%.4f", lineterminator="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
