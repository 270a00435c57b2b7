"""Single ages from yearly counts in age groups, and years that a register lacks."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from geoproj.core.arrays import Floats, Ints, ratio
from geoproj.core.batches import runs_of
from geoproj.demography import splitting
from geoproj.demography.statistics import smoothed

_WIDTH = 5
# Round values, from a few trials on registers whose single ages are known.
_ROUNDS = 3
_KEPT = 0.15  # the weight of a year's own pattern, against the next or last year's cohorts
_SMOOTHING = 2.0  # years of age, as the deviation of a bell curve


def split_into_single_ages(
    counts: Floats, ages: Sequence[Ints], years: Ints, cohort_sizes: Floats | None
) -> None:
    """Split ``counts`` (year, group, region, sex, age) in place: each group's are at its first age.

    ``ages`` has where each year's groups start. They lie within groups of five, and keep their
    sums. A smooth curve is the start, with the ups and downs of any known ``cohort_sizes`` (year,
    age). A large cohort also shows when it moves into the next group, so each year's pattern is
    then carried a year older to the next, and back, a few times.
    """
    sums = [np.add.reduceat(own, starts, axis=-1) for own, starts in zip(counts, ages, strict=True)]
    runs, every = list(runs_of(counts.shape[-3])), range(len(counts))

    def fit(year: int, some: slice, pattern: Floats) -> None:
        counts[year, :, some] = _scaled(pattern, sums[year][:, some], ages[year])

    sizes = np.ones(len(counts)) if cohort_sizes is None else cohort_sizes / _curve(cohort_sizes)
    for year, some in product(every, runs):
        fit(year, some, _curve(counts[year, :, some]) * sizes[year])
    starts = np.flatnonzero(np.diff(years) == 1).tolist()
    younger, older = slice(0, -2), slice(1, -1)

    def carry(year: int, to: int, here: slice, there: slice, change: Floats) -> None:
        for some in runs:
            pattern = counts[to, :, some].copy()
            pattern[..., there] *= _KEPT
            pattern[..., there] += (1 - _KEPT) * counts[year, :, some, :, here] * change
            fit(to, some, pattern)

    for done in range(_ROUNDS if len(starts) else 0):
        change = _usual_change(counts.sum(axis=-3, keepdims=True), starts)
        for year in starts[::-1] if done else ():
            carry(year + 1, year, older, younger, 1 / change)
        for year in starts:
            carry(year, year + 1, younger, older, change)


def _curve(counts: Floats) -> Floats:
    """(..., age): a smooth curve through the groups of five; 1 beyond the last whole one."""
    whole = (counts.shape[-1] - 1) // _WIDTH * _WIDTH
    fives = np.add.reduceat(counts, np.arange(0, whole + 1, _WIDTH), axis=-1)
    curve = np.ones(counts.shape)
    curve[..., :whole] = splitting.single_ages(fives, _WIDTH)[..., :whole]
    return curve


def _usual_change(whole: Floats, starts: list[int]) -> Floats:
    """(..., cohort): the change of each closed cohort in the years from ``starts``, smoothed."""
    later, earlier = whole[np.add(starts, 1), ..., 1:-1], whole[starts, ..., :-2]
    logs = np.log((later.sum(axis=0) + 1) / (earlier.sum(axis=0) + 1))
    return np.exp(smoothed(logs, _SMOOTHING))


def _scaled(pattern: Floats, sums: Floats, ages: Ints) -> Floats:
    """``pattern`` (..., age), with these ``sums`` in the groups that start at ``ages``."""
    pattern = pattern + 1e-9
    factors = ratio(sums, np.add.reduceat(pattern, ages, axis=-1))
    return pattern * factors.repeat(np.diff(ages, append=pattern.shape[-1]), axis=-1)


def with_every_year(counts: Floats, years: Sequence[int]) -> Floats:
    """(year, ..., age) for every year from the first to the last, cohorts changing linearly."""
    spans = [
        splitting.every_year(counts[at : at + 2], step)[1:]
        for at, step in enumerate(np.diff(years).tolist())
    ]
    return np.concatenate([counts[:1], *spans])
