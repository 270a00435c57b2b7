"""Projections scored against later censuses."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.population import fold_ages
from geoproj.demography.indicators import indicators

SIZES = (3_000, 10_000, 30_000, 100_000)
Score = dict[str, str | int | float]


def percentage_errors(projected: Floats, counted: Floats) -> Floats:
    """100 x (projected - counted) / counted; missing where nobody was counted."""
    return 100 * ratio(projected - counted, counted)


def region_errors(projected: Floats, counted: Floats) -> dict[str, Floats]:
    """Errors in per cent of the census count, from (region, sex, age); missing where that is 0.

    ``total`` (region) is signed. ``sex_age`` (region) is the summed absolute error of all cells
    over the region's total. ``age`` (region, age) is signed, for both sexes together. A
    projection of totals alone has only the first.
    """
    total = counted.sum(axis=(1, 2))
    errors = {"total": percentage_errors(projected.sum(axis=(1, 2)), total)}
    if projected.shape[1:] != (1, 1):
        projected = fold_ages(projected, counted.shape[-1])
        errors["sex_age"] = 100 * ratio(np.abs(projected - counted).sum(axis=(1, 2)), total)
        errors["age"] = percentage_errors(projected.sum(axis=1), counted.sum(axis=1))
    return errors


def coverage(bounds: Mapping[str, Floats], counted: Floats, width: int) -> dict[str, Floats]:
    """100 where the count lies in its interval, else 0: for the total, and each age band."""
    values, found = indicators(counted[None], width), {}
    for start in (name.removesuffix("lower") for name in bounds if name.endswith("lower")):
        if (name := start.removesuffix("_") or "population") in values:
            inside = (bounds[f"{start}lower"] <= values[name][0]) & (
                values[name][0] <= bounds[f"{start}upper"]
            )
            found[f"{start}coverage"] = np.where(
                values["population"][0] > 0, 100.0 * inside, np.nan
            )
    return found


def size_classes(totals: Floats) -> dict[str, Flags]:
    """Which regions are in each class of base-year population, all of them first."""
    inner = [f"{low} to {high - 1}" for low, high in pairwise(SIZES)]
    labels = [f"under {SIZES[0]}", *inner, f"{SIZES[-1]} and over"]
    index = np.digitize(totals, SIZES)
    return {"all": index >= 0} | {label: index == n for n, label in enumerate(labels)}


def scores(errors: Mapping[str, Floats], sizes: Mapping[str, Flags], width: int) -> Iterator[Score]:
    """One row for each measure and size class, and for each age over all sizes."""
    for measure in (name for name in errors if name != "age"):
        for size, members in sizes.items():
            labels = {"measure": measure, "size": size, "age": "all"}
            yield from _summary(labels, errors[measure][members], signed=measure == "total")
    for group, values in enumerate(errors["age"].T if "age" in errors else ()):
        yield from _summary({"measure": "age", "size": "all", "age": str(group * width)}, values)


def _summary(labels: dict[str, str], errors: Floats, *, signed: bool = True) -> Iterator[Score]:
    known = errors[~np.isnan(errors)]
    if len(known):
        yield {
            **labels,
            "regions": len(known),
            "mean": np.abs(known).mean(),
            "median": float(np.median(np.abs(known))),
            "p90": float(np.percentile(np.abs(known), 90)),
            "bias": known.mean() if signed else np.nan,
        }
