"""Child-woman and sex ratios, and the first age group (0-4) that follows from them."""

import numpy as np

from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.population import FEMALE, MALE, aged
from geoproj.core.regions import Grouping

Ages = tuple[int, int]
WOMEN_15_49: Ages = (15, 49)
WOMEN_20_44: Ages = (20, 44)
# Boys per 100 girls, for a population that lacks one of the two.
_USUAL_SEX_RATIO = 105.0


def mothers(counts: Floats, ages: Ages, width: int) -> Floats:
    """(..., sex, age) -> (...): the women in the child-woman ratio's denominator."""
    return aged(counts[..., FEMALE, :], width, *ages)


def child_woman_ratio(counts: Floats, ages: Ages, width: int) -> Floats:
    """(..., sex, age) -> (...): the first age group per woman; missing without women."""
    return ratio(counts[..., 0].sum(axis=-1), mothers(counts, ages, width))


def group_child_woman_ratio(groups: Floats, ages: Ages, width: int) -> Floats:
    """(..., group, sex, age) -> (..., group); a group without women has the ratio of them all."""
    whole = groups.sum(axis=-3, keepdims=True)
    return filled(
        child_woman_ratio(groups, ages, width), child_woman_ratio(whole, ages, width), 0.0
    )


def child_woman_differentials(counts: Floats, parents: Grouping, ages: Ages, width: int) -> Floats:
    """(..., region, sex, age) -> (..., region): the child-woman ratio over the parent's."""
    return ratio(
        child_woman_ratio(counts, ages, width),
        child_woman_ratio(parents.total(counts), ages, width),
    )


def group_sex_ratio(groups: Floats) -> Floats:
    """(..., group, sex, age) -> (..., group): boys per 100 girls, or that of all the groups."""

    def of(counts: Floats) -> Floats:
        boys, girls = counts[..., MALE, 0], counts[..., FEMALE, 0]
        return np.where(boys > 0, 100 * ratio(boys, girls), np.nan)

    return filled(of(groups), of(groups.sum(axis=-3, keepdims=True)), _USUAL_SEX_RATIO)


def children(women: Floats, child_woman_ratio: Floats, sex_ratio: Floats) -> Floats:
    """(...) -> (..., sex): the first age group, given the women at the period's end."""
    boys = sex_ratio / (100 + sex_ratio)
    return (women * child_woman_ratio)[..., None] * np.stack([boys, 1 - boys], axis=-1)
