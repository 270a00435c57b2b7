"""The checks of Bayesian migration rates (Kakihara, Nemoto and Haramiishi 2020)."""

from collections.abc import Mapping

import numpy as np

from geoproj.core.arrays import Column, Floats, ratio
from geoproj.core.regions import Grouping
from geoproj.demography.bayes import Posterior

_SUBSTANTIAL = 3.2


def outside(posterior: Posterior) -> Floats:
    """-1 where the raw rate is below its own posterior's interval, 1 above, and else 0."""
    raw, (lower, upper) = ratio(posterior.events, posterior.exposure), posterior.interval
    side = (raw > upper).astype(float) - ((raw < lower) | (raw == 0))
    return np.where(np.isnan(raw + lower) | (raw > 1), np.nan, side)


def by_stratum(
    strata: Grouping, sides: Floats, errors: Mapping[str, Floats], factors: Mapping[str, Floats]
) -> dict[str, Floats]:
    """The checks' results, each (stratum, sex, age, direction), with all ages as a last age.

    ``errors`` are against a held-out year, and ``factors`` are Bayes factors for our model. Cells
    that any estimate lacks are left out of every error. All ages' error is the ages' plain mean.
    """

    def summed(values: Column) -> Floats:
        return np.moveaxis(strata.sum(np.moveaxis(values.astype(float), -1, 0)), 0, -1)

    def how_many(flags: Column) -> Floats:
        counts = summed(flags)
        return np.concatenate([counts, counts.sum(axis=2, keepdims=True)], axis=2).astype(int)

    columns = {
        "cells": how_many(~np.isnan(sides)),
        "below": how_many(sides < 0),
        "above": how_many(sides > 0),
    }
    known = np.asarray(~np.isnan([sides, *errors.values()]).any(axis=0))
    for name, error in errors.items():
        mean = 100 * ratio(summed(np.where(known, np.abs(error), 0)), summed(known))
        overall = ratio(
            np.nansum(mean, axis=2, keepdims=True), np.isfinite(mean).sum(axis=2, keepdims=True)
        )
        columns[f"error_{name}"] = np.concatenate([mean, overall], axis=2)
    for name, factor in factors.items():
        columns[f"beats_{name}"] = how_many(factor > 1 + 1e-9)
        columns[f"clearly_beats_{name}"] = how_many(factor >= _SUBSTANTIAL)
        columns[f"clearly_loses_to_{name}"] = how_many(factor <= 1 / _SUBSTANTIAL)
    return columns
