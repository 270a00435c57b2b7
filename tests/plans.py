"""What the tests of ``plan`` share: a town whose figures can be worked out by hand."""

import io

import numpy as np
import pandas as pd

import geoproj
from tests.builders import tidy

YEARS = range(2022, 2027)


def steady_town(date="04-01", until=2035, sizes=(20, 5), **options):
    """Zones a and b, which have so many of each sex and age in every year."""
    counts = np.ones((len(YEARS), 2, 2, 101)) * np.array(sizes)[:, None, None]
    counts[..., 0, -1] += 1 + np.arange(len(YEARS))[:, None]  # or years and sexes seem copies
    table = tidy(counts, ["a", "b"], list(YEARS), 1)
    table["name"] = table.code.map({"a": "東", "b": "西"})
    return geoproj.project(table, method="annual_ccr", date=date, until=until, **options)


def sheet(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


def column(table, name, **equal):
    return table.loc[(table[list(equal)] == pd.Series(equal)).all(axis=1), name].tolist()
