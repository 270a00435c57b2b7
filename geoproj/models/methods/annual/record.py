"""The years that ``annual`` learns from, with the jumps among them weighted down."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoproj.core.arrays import Flags, Floats
from geoproj.core.population import cohorts
from geoproj.core.regions import Grouping
from geoproj.models.methods.annual.ages import total
from geoproj.models.methods.annual.constants import Constants

_CHANCE = 1.2  # over a region's people: the square of the growth that chance may bring in a year
_USUAL_DEVIATIONS = 4  # median deviations that are no jump, where all regions are unsteady
_FEWEST_TO_COMPARE, _FEWEST_FOR_A_SPREAD = 3, 10
_YEARS_FOR_A_TREND = 4
_LASTING_GROWTH = (-0.05, 0.15)  # the most that a parent keeps up year after year


@dataclass(frozen=True, eq=False)
class Record:
    """``counts`` (year, region, sex, age), and what each year of change between them is worth.

    ``ordinary`` (change, region) is 1 for an ordinary year, and falls to 0 for a jump, such as an
    estate's arrival or a new boundary. ``unusual`` are the people who came or went beyond the
    ordinary. ``parent_ordinary`` (change, parent) marks down a jump that a parent's regions share.
    ``ordinary_sums`` (change, parent, sex, cohort) are the cohorts at the start and the end of each
    year, of the regions without jumps.
    """

    counts: Floats
    parents: Grouping
    ordinary: Floats
    unusual: Floats
    parent_counts: Floats
    parent_ordinary: Floats
    ordinary_sums: tuple[Floats, Floats]
    memory: float

    def only(self, wanted: Flags) -> "Record":
        """The record of the ``wanted`` regions, and that of their parents as it is."""
        own = Grouping.of(self.parents.index[wanted])
        start, end = (each[:, own.labels] for each in self.ordinary_sums)
        return Record(
            np.stack([year[wanted] for year in self.counts]),
            own,
            self.ordinary[:, wanted],
            self.unusual[:, wanted],
            self.parent_counts[:, own.labels],
            self.parent_ordinary[:, own.labels],
            (start, end),
            self.memory,
        )

    @cached_property
    def start(self) -> Floats:
        """(change, region, sex, cohort): the cohorts at the start of each year."""
        return cohorts(self.counts[:-1])

    @property
    def end(self) -> Floats:
        """(change, region, sex, cohort): the same cohorts a year later."""
        return self.counts[1:, ..., 1:]

    @cached_property
    def recency(self) -> Floats:
        """(change, 1): 1 for the latest year, and less for each before it."""
        return np.power(self.memory, np.arange(len(self.ordinary))[::-1, None])

    @property
    def set_aside(self) -> Flags:
        """(change, region): the jumps that are worth telling the user of."""
        return self.ordinary < 0.2


def record_of(counts: Floats, parents: Grouping, constants: Constants) -> Record:
    """Find the jumps: years in which a region grew or shrank far more than those around it."""
    totals = total(counts)
    people, size = totals[:-1], np.maximum(totals[:-1], 1)
    growth = np.diff(totals, axis=0) / size
    shared, typical = _usual_growth(growth, people > 0, parents)

    own = (growth - shared[:, parents.index]) * (people + totals[1:] > 0)
    # What a region does every year is its trend, up to a point: an estate may take years to fill.
    if len(own) >= _YEARS_FOR_A_TREND:
        steady = np.clip(0.0, own.min(axis=0), own.max(axis=0))
        own -= np.clip(steady, -constants.jump_size, constants.jump_size)
    relative = own / _limit(people, constants)
    if np.count_nonzero(people) >= _FEWEST_FOR_A_SPREAD:
        relative /= max(_USUAL_DEVIATIONS * float(np.median(np.abs(relative[people > 0]))), 1)
    ordinary = _worth(relative)

    parent_people = parents.sum(people[..., None, None])[..., 0, 0]
    parent_ordinary = _worth((shared - typical) / _limit(parent_people, constants))
    unusual = (1 - ordinary) * own * size

    # A year at a time, since the whole record may be gigabytes.
    def summed(years: Iterable[Floats], weights: Floats) -> Floats:
        pairs = zip(years, weights[..., None, None], strict=True)
        return np.array([parents.sum(people * weight) for people, weight in pairs])

    sums = summed(map(cohorts, counts[:-1]), ordinary), summed(counts[1:, ..., 1:], ordinary)
    parent_counts = np.array([parents.sum(year) for year in counts])
    return Record(
        counts, parents, ordinary, unusual, parent_counts, parent_ordinary, sums, constants.memory
    )


def _usual_growth(growth: Floats, lived: Flags, parents: Grouping) -> tuple[Floats, Floats]:
    """The median ``growth`` of each parent's regions: (change, parent), and (parent) of all years.

    One or two regions cannot tell which of them is unusual, so they are compared with all years.
    """
    shared, typical = np.zeros((len(growth), len(parents.labels))), np.zeros(len(parents.labels))
    for parent in range(len(parents.labels)):
        members = parents.index == parent
        own, known = growth[:, members], lived[:, members]
        shared[:, parent] = typical[parent] = np.clip(_middle(own[known]), *_LASTING_GROWTH)
        for change in np.flatnonzero(known.sum(axis=1) >= _FEWEST_TO_COMPARE):
            shared[change, parent] = _middle(own[change, known[change]])
    return shared, typical


def _middle(growth: Floats) -> float:
    """The median, with one vote for no growth, which also settles a tie."""
    ranked = sorted([*growth.tolist(), 0.0])
    return min(ranked[len(growth) // 2], ranked[(len(growth) + 1) // 2], key=abs)


def _limit(people: Floats, constants: Constants) -> Floats:
    """The unusual growth that counts by half. Chance moves a few people further than many."""
    return np.sqrt(constants.jump_size**2 + _CHANCE / np.maximum(people, 1))


def _worth(relative: Floats) -> Floats:
    return 1 / (1 + relative**4)
