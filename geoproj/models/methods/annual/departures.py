"""How an area's cohorts change beyond what is expected, told apart from chance."""

from dataclasses import dataclass, replace

import numpy as np

from geoproj.core.arrays import Floats, filled, ratio
from geoproj.demography.statistics import smoothed
from geoproj.models.methods.annual.ages import both_sexes, mobility, total
from geoproj.models.methods.annual.constants import Constants
from geoproj.spatial.neighbours import Neighbours

_AGE_WIDTH = 4.0
_SMALLEST_ERROR = 0.02  # of a ratio; without it, every age of a city would be a spike
_RESTLESSNESS = (0.6, 3.0)  # its bounds
_RESTLESSNESS_PRIOR = 20.0  # moves


@dataclass(frozen=True, eq=False)
class Evidence:
    """Weighted sums over the years, each (area, sex, cohort).

    ``excess`` are the people beyond those expected, out of ``people`` (person-years). ``variance``
    is what chance alone gives the excess. ``restlessness`` (area) is how much the area's people
    move, as a multiple of the usual, and ``years`` (area) the sum of the weights.
    """

    excess: Floats
    people: Floats
    variance: Floats
    restlessness: Floats
    years: Floats

    def without(self, explained: Floats) -> "Evidence":
        return replace(self, excess=self.excess - explained)


@dataclass(frozen=True, eq=False)
class Scatter:
    """How much the excess varied from year to year: ``seen``, and at ``usual`` mobility (area).

    Net moves vary by about the number of moves in and out, as counts of rare events do. So their
    scatter shows the moves that the counts themselves hide. ``overlap`` (area) is 1 over the number
    of full years. The rest are as in :class:`Evidence`.
    """

    excess: Floats
    people: Floats
    years: Floats
    overlap: Floats
    deaths: Floats
    seen: Floats
    usual: Floats


def scatter_of(excess: Floats, people: Floats, weights: Floats, survival: Floats) -> Scatter:
    """Sum (change, area, sex, cohort) with ``weights`` (change, area)."""
    years = weights.sum(axis=0)
    summed, exposed = (np.einsum("tr,trsa->rsa", weights, each) for each in (excess, people))
    overlap = ratio((weights**2).sum(axis=0), years**2, 1.0)
    moves, deaths = mobility(people.shape[-1]), survival * (1 - survival)

    scatter = excess - ratio(summed, exposed, 0.0) * people
    seen = np.einsum("tr,trsa,trsa->rsa", weights, scatter, scatter)
    usual = exposed * (moves + deaths) * (1 - overlap)[:, None, None]
    # One dormitory's ages must not make a whole region restless.
    seen, usual = total(np.minimum(seen, 10 * usual)), total(usual)
    return Scatter(summed, exposed, years, overlap, deaths, seen, usual)


def overall_restlessness(seen: Floats, usual: Floats) -> float:
    """That of many areas together, from each one's scatter."""
    return float(np.clip(ratio(seen.sum(), usual.sum(), 1.0), *_RESTLESSNESS))


def evidence_of(scatter: Scatter, overall: float | None = None) -> Evidence:
    """Each area's restlessness is drawn towards the ``overall`` one: by default, these areas'."""
    overall = overall or overall_restlessness(scatter.seen, scatter.usual)
    prior, moves = _RESTLESSNESS_PRIOR, mobility(scatter.people.shape[-1])
    restlessness = np.clip(
        (scatter.seen + prior * overall) / (scatter.usual + prior), *_RESTLESSNESS
    )

    per_person = np.maximum(restlessness, overall)[:, None, None] * moves + scatter.deaths
    variance = per_person * (scatter.people + np.abs(scatter.excess) + 1)
    variance *= (scatter.overlap * scatter.years)[:, None, None]
    return Evidence(scatter.excess, scatter.people, variance, restlessness, scatter.years)


def spikes(evidence: Evidence, errors: float) -> Floats:
    """(area, sex, cohort): the part of the excess that is too large for chance, as at a college.

    Nothing is kept within so many standard ``errors``, and nearly all far beyond them (the
    non-negative garrote, Breiman 1995). The sexes are taken together, and then each alone.
    """

    def kept(excess: Floats, people: Floats, variance: Floats) -> Floats:
        variance = variance + (_SMALLEST_ERROR * people) ** 2
        return np.maximum(1 - ratio(errors**2 * variance, excess**2, 1.0), 0)

    each = evidence.excess, evidence.people, evidence.variance
    return evidence.excess * np.maximum(kept(*map(both_sexes, each)), kept(*each))


def yearly_gains(spikes: Floats, evidence: Evidence, usual: Floats) -> Floats:
    """The upward ``spikes`` as people a year, in areas whose cohorts are now of the ``usual`` size.

    They are not rates, since students come whether or not anyone a year younger lives there.
    """
    return np.maximum(spikes, 0) * ratio(total(usual), total(evidence.people), 0.0)[:, None, None]


def rates_by_age(
    evidence: Evidence, constants: Constants, neighbours: Neighbours | None = None
) -> Floats:
    """(area, sex, cohort): the excess per person, as a smooth curve and then age by age.

    With ``neighbours``, the curve is drawn towards theirs. Without, it is taken as it is.
    """
    excess = smoothed(both_sexes(evidence.excess), _AGE_WIDTH)
    people = smoothed(both_sexes(evidence.people), _AGE_WIDTH)
    if neighbours is None:
        curve = excess / (people + 1)
    else:
        curve = shrunk(excess, people, constants.age_prior, neighbours, constants)
    rest = evidence.excess - curve * evidence.people
    rates = curve + both_sexes(rest) / (both_sexes(evidence.people) + constants.age_prior)
    rest = evidence.excess - rates * evidence.people
    return rates + rest / (evidence.people + 2 * constants.age_prior)


def shrunk(
    excess: Floats, people: Floats, prior: float, neighbours: Neighbours, constants: Constants
) -> Floats:
    """(region, ...): ``excess`` per person, as if ``prior`` more had the neighbours' rate.

    The neighbours' own rates are first drawn towards zero in the same way, and so are those of a
    region without neighbours.
    """
    own = excess / (people + prior)
    if not len(neighbours.pairs):
        return own
    around = filled(constants.around(np.where(people > 0, own, np.nan), neighbours), 0.0)
    return own + around * prior / (people + prior)
