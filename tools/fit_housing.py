"""Fit who moves into new housing, and how many more babies they have, on Yokohama's estates.

    GEOPROJ_DATA=DATA_FOLDER python tools/fit_housing.py

It sees the counts up to 2011, so that ``benchmarks/housing.py`` can test it on later estates.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from geoproj.core.arrays import Floats
from geoproj.core.population import SEXES, Population
from geoproj.demography.statistics import smoothed
from geoproj.models.methods.annual.births import likely_mothers

sys.path.insert(0, str(Path(__file__).parents[1] / "benchmarks"))
from estates import LAST_FITTED_YEAR, Step, stepped, steps_in, ward_fertility
from registers import YOKOHAMA

PARAMETERS = Path(__file__).parents[1] / "geoproj" / "japan" / "parameters"
OLDEST = 90


def profile(steps: list[Step]) -> Floats:
    """(sex, age): the shares of the steps' people. Adults are smoothed more than children."""
    people = np.sum([step.people for step in steps], axis=0)[:, : OLDEST + 1]
    people[:, :18] = people[:, :18].mean(axis=0)
    people[:, 3:18] = smoothed(people[:, 3:18], 0.8)
    people[:, 18:] = smoothed(people[:, 18:], 1.5)
    return np.maximum(people, 0) / np.maximum(people, 0).sum()


def residents(counted: Population) -> dict[str, Floats]:
    """By kind. The register names no kinds, so estates are ranked by their share of children."""
    jumped, first = stepped(counted), counted.years[1]
    # A later step in the same town also has the babies of those who came earlier.
    steps = [s for s in steps_in(counted) if not jumped[: s.year - first, s.region].any()]
    steps.sort(key=lambda step: step.people[:, :12].sum() / step.people.sum())
    return {
        "flats": profile(steps),
        "houses": profile(steps[-len(steps) // 3 :]),
        "central": profile(steps[: len(steps) // 3]),
    }


def baby_boom(counted: Population, shares: Floats) -> Floats:
    """New residents' extra fertility in their first year, and what is left of it a year later."""
    jumped, fertility = stepped(counted), ward_fertility(counted)
    steps = list(steps_in(counted))
    excess, usual, mothers = [], [], []
    for change, region in np.argwhere(np.maximum.accumulate(jumped) & ~jumped):
        year, people = counted.years[change + 1], counted.counts[change + 1, region]
        by_stay = np.zeros(len(jumped))
        for step in (s for s in steps if s.region == region and s.year < year):
            older = np.roll(shares, year - step.year, axis=-1)
            by_stay[year - step.year - 1] += step.people.sum() * likely_mothers(older)
        mothers.append(by_stay * fertility[change + 1, region])
        usual.append(likely_mothers(people) * fertility[change + 1, region])
        excess.append(people[:, 0].sum() - usual[-1])

    def misses(guess: Floats) -> Floats:
        extra = np.array(mothers) @ (guess[0] * guess[1] ** np.arange(len(jumped)))
        return (excess - extra) / np.sqrt(usual)

    return least_squares(misses, [0.5, 0.8], bounds=([0, 0], [5, 1])).x


def fit() -> dict[str, pd.DataFrame]:
    """The parameter files' tables, by name."""
    counted = YOKOHAMA.counted.up_to(LAST_FITTED_YEAR)
    kinds = residents(counted)
    rows = pd.MultiIndex.from_product([SEXES, range(OLDEST + 1)], names=["sex", "age"])
    shares = pd.DataFrame({kind: own.ravel() for kind, own in kinds.items()}, rows)
    boom = pd.DataFrame([baby_boom(counted, kinds["flats"])], columns=["extra", "lasting"])
    return {"housing_residents": shares.round(5).reset_index(), "housing_births": boom.round(2)}


if __name__ == "__main__":
    for name, table in fit().items():
        table.to_csv(PARAMETERS / f"{name}.csv", index=False, float_format="%g")
