"""Children aged 0-4, from the women who live with them."""

import numpy as np

from geoproj.core.arrays import Floats, filled, interpolated, ratio
from geoproj.core.population import FEMALE, MALE, Population, aged
from geoproj.core.regions import Grouping
from geoproj.japan import jis_codes
from geoproj.japan.parameter_files import AREAS, read_parameters

Ages = tuple[int, int]
WOMEN_15_49: Ages = (15, 49)
WOMEN_20_44: Ages = (20, 44)
NATIONAL_WOMEN = (WOMEN_15_49, WOMEN_20_44)  # the columns of national_fertility.csv
# Boys per 100 girls, for a population that lacks one of the two.
_USUAL_SEX_RATIO = 105.0
# Least squares on the six national rates of IPSS (2018) and the national projection of 2017,
# with the spread fixed. They turn a CWR into a TFR and back, and never change a baseline.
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


def own_tfr_per_cwr(counts: Floats, ages: Ages) -> Floats:
    """(..., sex, age) -> (...): a large population's total fertility rate over its CWR.

    Its rate, for the five years before, is its children per woman, with women weighted by a bell
    curve of the ages at which they have children under five.
    """
    women = counts[..., FEMALE, 3:11]
    weights = np.exp(-0.5 * ((np.arange(17.5, 55, 5) - _MOTHERS_AGE) / _MOTHERS_SPREAD) ** 2)
    weights = weights[: women.shape[-1]] * (np.arange(women.shape[-1]) < counts.shape[-1] - 4)
    return _BIRTHS_PER_CHILD * ratio(mothers(counts, ages), women @ weights / weights.sum())


def tfr_per_cwr(population: Population, ages: Ages) -> Floats:
    """(period): what turns any region's CWR into its TFR (IPSS 2018, reference material 2).

    It is the nation's: that of all the regions together, unless they are only a part of Japan.
    """
    years, factors = read_parameters("national_fertility.csv")
    prefectures = set(population.regions.prefectures) - {jis_codes.NATION}
    part_of_japan = 0 < len(prefectures) < AREAS - 1
    if part_of_japan and population.years[0] >= years[0] and ages in NATIONAL_WOMEN:
        return interpolated(
            population.years[1:], years, factors[:, 0, 0, NATIONAL_WOMEN.index(ages)]
        )
    return own_tfr_per_cwr(population.counts[1:].sum(axis=1), ages)


def children(women: Floats, child_woman_ratio: Floats, sex_ratio: Floats) -> Floats:
    """(...) -> (..., sex): ages 0-4, given the women at the period's end."""
    boys = sex_ratio / (100 + sex_ratio)
    return (women * child_woman_ratio)[..., None] * np.stack([boys, 1 - boys], axis=-1)
