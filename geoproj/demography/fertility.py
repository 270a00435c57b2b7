"""Children aged 0-4, from the women who live with them."""

import numpy as np

from geoproj.arrays import Floats, filled, ratio
from geoproj.population import FEMALE, MALE, aged
from geoproj.regions import Grouping

Ages = tuple[int, int]
WOMEN_15_49: Ages = (15, 49)
WOMEN_20_44: Ages = (20, 44)
# Boys per 100 girls, for a population that lacks one of the two.
_USUAL_SEX_RATIO = 105.0
# Least squares on the six national rates of IPSS (2018) and the national projection of 2017,
# with the spread fixed. They only turn a result into an indicator, and never change a population.
_MOTHERS_AGE, _MOTHERS_SPREAD, _BIRTHS_PER_CHILD = 33.7, 5.5, 1.034


def mothers(counts: Floats, ages: Ages) -> Floats:
    """(..., sex, age) -> (...): the women in the child-woman ratio's denominator."""
    return aged(counts[..., FEMALE, :], *ages)


def child_woman_ratio(counts: Floats, ages: Ages) -> Floats:
    """(..., sex, age) -> (...): children aged 0-4 per woman; missing without women."""
    return ratio(counts[..., 0].sum(axis=-1), mothers(counts, ages))


def group_child_woman_ratio(groups: Floats, ages: Ages) -> Floats:
    """(..., group, sex, age) -> (..., group); a group without women has the ratio of them all."""
    whole = groups.sum(axis=-3, keepdims=True)
    return filled(child_woman_ratio(groups, ages), child_woman_ratio(whole, ages), 0.0)


def child_woman_differentials(counts: Floats, parents: Grouping, ages: Ages) -> Floats:
    """(..., region, sex, age) -> (..., region): the child-woman ratio over the parent's."""
    return ratio(child_woman_ratio(counts, ages), child_woman_ratio(parents.total(counts), ages))


def group_sex_ratio(groups: Floats) -> Floats:
    """(..., group, sex, age) -> (..., group): boys per 100 girls, or that of all the groups."""

    def of(counts: Floats) -> Floats:
        boys, girls = counts[..., MALE, 0], counts[..., FEMALE, 0]
        return np.where(boys > 0, 100 * ratio(boys, girls), np.nan)

    return filled(of(groups), of(groups.sum(axis=-3, keepdims=True)), _USUAL_SEX_RATIO)


def total_fertility_rate(counts: Floats, whole: Floats, ages: Ages) -> Floats:
    """(..., region, sex, age) -> (..., region): for the five years up to each population.

    As in IPSS (2018, reference material 2), the whole's rate times the child-woman ratio over
    the whole's. The whole's own rate is its children per woman, with women weighted by a bell
    curve of the ages at which they have children under five.
    """
    women = whole[..., FEMALE, 3:11]
    weights = np.exp(-0.5 * ((np.arange(17.5, 55, 5) - _MOTHERS_AGE) / _MOTHERS_SPREAD) ** 2)
    weights = weights[: women.shape[-1]] * (np.arange(women.shape[-1]) < whole.shape[-1] - 4)
    rate = _BIRTHS_PER_CHILD * ratio(whole[..., 0].sum(axis=-1), women @ weights / weights.sum())
    return rate * ratio(child_woman_ratio(counts, ages), child_woman_ratio(whole, ages))


def children(women: Floats, child_woman_ratio: Floats, sex_ratio: Floats) -> Floats:
    """(...) -> (..., sex): ages 0-4, given the women at the period's end."""
    boys = sex_ratio / (100 + sex_ratio)
    return (women * child_woman_ratio)[..., None] * np.stack([boys, 1 - boys], axis=-1)
