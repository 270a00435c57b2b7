"""A regression, by age, of a region's change on its own past, its neighbours' and its parent's."""

from collections.abc import Sequence

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import FEMALE, aged, cohorts
from geoproj.models.hindcast import by_size, log_ratio
from geoproj.models.methods.ensemble.periods import (
    FIVE_YEARS,
    MANY_REGIONS,
    Period,
    noise,
    robust_fit,
)

PERIODS_LEARNT = 4
CENSUSES_USED = PERIODS_LEARNT + 4  # each period is learnt from the three before it
_MEMORY = 0.7  # a period's weight in the fit, relative to the next later one
_HALF_RELIABLE = 150  # the cohort size at which the large and small terms weigh the same
_LARGEST_TERM, _BOOM = 0.7, 0.05
_RESTRAINT = 0.5  # the most that is added to each slope's ridge, in a cell's mean weight


def _starting(people: Floats) -> Floats:
    """(region, sex, age): each group's cohort a period earlier; for ages 0-4, women 15-39 / 5."""
    women = aged(people[:, FEMALE], FIVE_YEARS, 15, 39)[:, None, None] / 5
    return np.concatenate(
        [np.broadcast_to(women, (*people.shape[:2], 1)), cohorts(people)], axis=-1
    )


def terms(periods: Sequence[Period]) -> Floats:
    """(age, term, region, sex): the regression's predictors for the period after these.

    Each term comes twice, weighted towards large cohorts and towards small ones, so that the fit
    can shrink what rests on few people.
    """
    people = periods[-1].end
    last, second, third = (periods[max(len(periods) - back, 0)].departures for back in (1, 2, 3))
    before = {name: (second[name] + third[name]) / 2 for name in ("own", "both", "neighbours")}
    start, total = _starting(people), people.sum(axis=(1, 2), keepdims=True)
    sizes, ages = by_size(total.ravel()), np.arange(people.shape[-1])

    def unlike_its_size(values: Floats) -> Floats:
        flat = values.reshape(len(values), -1)
        return (flat - sizes @ np.linalg.lstsq(sizes, flat)[0]).reshape(values.shape)

    younger, older = np.maximum(ages - 1, 0), np.minimum(ages + 1, ages[-1])
    structure = [
        log_ratio(start, total / 35),
        log_ratio(start, _starting(periods[-1].start)),  # as where care homes have fixed beds
        log_ratio(start, start[:, ::-1]),
        log_ratio(aged(people, FIVE_YEARS, 65).sum(axis=1)[:, None, None], total / 4, 1),
    ]
    values = [
        *last.values(),
        *before.values(),
        second["all"],
        third["all"],
        last["own"][..., younger],  # what this very cohort did
        before["own"][..., younger],
        last["both"][..., older],
        np.maximum(last["all"] - _BOOM, 0),
        np.minimum(last["all"] + _BOOM, 0),
        *map(unlike_its_size, structure),
    ]
    plain = np.empty((len(ages), len(values), *people.shape[:2]), np.float32)
    for term, value in enumerate(values):
        plain[:, term] = np.moveaxis(value, -1, 0)
    plain.clip(-_LARGEST_TERM, _LARGEST_TERM, out=plain)
    large = np.moveaxis(start / (start + _HALF_RELIABLE), -1, 0).astype(np.float32, "C")[:, None]
    return np.concatenate([plain * large, plain * (1 - large)], axis=1)


def learn(periods: Sequence[Period]) -> Floats:
    """(age, term): the regression's slopes, fitted to the latest periods.

    Cells are weighted so that every region's absolute error in per cent counts alike.
    """
    ends = range(max(1, len(periods) - PERIODS_LEARNT), len(periods))
    given = [terms(periods[:end]) for end in ends]
    wanted = np.concatenate([periods[end].departures["own"] for end in ends])
    expected = np.concatenate([periods[end].expected for end in ends])
    trust = np.concatenate([periods[end].usual * _MEMORY ** (len(periods) - end) for end in ends])
    scale = noise(expected)
    weights = (
        ratio(expected, expected.sum(axis=(1, 2), keepdims=True), 0.0)
        / scale
        * trust[:, None, None]
    )
    shrinkage = max(0.02, 100 / wanted[..., 0].size)  # more with fewer regions
    # That shrinkage is relative to a term's own spread. Among few regions a term may hardly vary,
    # as where none had a boom, and would get a slope so steep that the first boom feeds on itself.
    restraint = _RESTRAINT * max(1 - len(periods[-1].end) / MANY_REGIONS, 0)
    slopes = []
    for age in range(wanted.shape[-1]):
        x = np.concatenate([own[age] for own in given], axis=1, dtype=float)
        x, w = x.reshape(len(x), -1).T, weights[..., age].ravel()
        ridge = 0.6 * shrinkage * (w @ x**2) + 1e-9 * (w.sum() + 1) + restraint * w.mean()
        slopes.append(
            robust_fit(x, wanted[..., age].ravel(), w, 0.7 * scale[..., age].ravel(), ridge)
        )
    return np.array(slopes)
