"""Each region's change within its parent: who stays, and its share of those who arrive."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geoproj.core import parallel
from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.batches import batches
from geoproj.core.population import cohorts
from geoproj.demography.statistics import smoothed
from geoproj.models.methods.annual import departures
from geoproj.models.methods.annual.ages import both_sexes, mobility, total
from geoproj.models.methods.annual.constants import Constants
from geoproj.models.methods.annual.parents import ParentChange, staying_at_most
from geoproj.models.methods.annual.record import Record
from geoproj.spatial.neighbours import Neighbours

_NEAR_AGES, _BROAD_AGES = 1.5, 15.0
_MOST_LEAVING = 0.5


@dataclass(frozen=True, eq=False)
class RegionChange:
    """The part of each cohort ``staying``, and the ``arrivals`` in a year (region, sex, cohort).

    ``lead`` (region) is its net moves beyond its parent's, per move at the usual ``mobility``. That
    comes on top, and fades. ``leaving`` (region, 1, cohort) is the part that arrivals replace.
    """

    staying: Floats
    arrivals: Floats
    lead: Floats
    leaving: Floats

    def only(self, wanted: Flags) -> "RegionChange":
        return RegionChange(**{name: values[wanted] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False)
class _Batch:
    """Some regions, which are ``wanted``, with their neighbours and the parents of both."""

    record: Record
    parent: ParentChange
    neighbours: Neighbours
    wanted: Flags


def region_change(
    record: Record, parent: ParentChange, neighbours: Neighbours, constants: Constants
) -> RegionChange:
    """Each region's change. Many are estimated in batches, which a cluster can share.

    A region's estimate rests on its own record and its neighbours', and on how restless all are.
    """
    everyone = np.ones(neighbours.size, dtype=bool)
    if len(parts := list(batches(everyone))) == 1:
        return _change(constants, None, _Batch(record, parent, neighbours, everyone))

    def with_neighbours(part: Flags) -> _Batch:
        near = part | (neighbours.matrix @ part > 0)
        theirs = parent.only(np.unique(record.parents.index[near]))
        return _Batch(record.only(near), theirs, neighbours.among(near), part[near])

    scatters = parallel.each(_seen_and_usual, map(with_neighbours, parts))
    overall = departures.overall_restlessness(*np.concatenate(list(scatters), axis=1))
    changes = parallel.each(partial(_change, constants, overall), map(with_neighbours, parts))
    whole: dict[str, Floats] = {}
    for part, change in zip(parts, changes, strict=True):
        for name, values in vars(change).items():
            if name not in whole:
                whole[name] = np.empty((len(part), *values.shape[1:]))
            whole[name][part] = values
    return RegionChange(**whole)


def _scatter(parent: ParentChange, record: Record) -> departures.Scatter:
    start, end = record.ordinary_sums
    excess = record.end - record.start * record.parents.spread(ratio(end, start, 1.0))
    weights = record.recency * record.ordinary * (total(record.start) > 0)
    survival = record.parents.spread(parent.survival)
    return departures.scatter_of(excess, record.start, weights, survival)


def _seen_and_usual(batch: _Batch) -> Floats:
    scatter = _scatter(batch.parent, batch.record)
    return np.array([scatter.seen, scatter.usual])[:, batch.wanted]


def _change(constants: Constants, restlessness: float | None, batch: _Batch) -> RegionChange:
    """Split each region's departure from its parent into spikes, a lead in growth, and the rest."""
    record, parent, neighbours = batch.record, batch.parent, batch.neighbours
    parents, moves = record.parents, mobility(record.start.shape[-1])
    survival = parents.spread(parent.survival)
    evidence = departures.evidence_of(_scatter(parent, record), restlessness)

    spikes = departures.spikes(evidence, constants.spike_errors)
    evidence = evidence.without(spikes)

    exposed = total(evidence.people * moves)
    own_lead = ratio(total(evidence.excess), exposed, 0.0)
    prior = constants.growth_prior * moves.mean()
    lead = departures.shrunk(own_lead * exposed, exposed, prior, neighbours, constants)
    evidence = evidence.without(own_lead[:, None, None] * moves * evidence.people)
    rates = departures.rates_by_age(evidence, constants, neighbours)
    rates += ratio(np.minimum(spikes, 0), evidence.people, 0.0)
    change = np.maximum(parents.spread(parent.ratios) + rates, 0)

    leaving = constants.turnover * evidence.restlessness[:, None, None] * moves
    leaving = np.minimum(leaving, _MOST_LEAVING)
    staying = np.minimum(change, staying_at_most(survival)) * (1 - leaving)
    usual = usual_shares(record, constants) * parents.spread(parent.usual)
    arrivals = (change - staying) * usual + departures.yearly_gains(spikes, evidence, usual)
    return RegionChange(staying, arrivals, lead, leaving).only(batch.wanted)


def usual_shares(record: Record, constants: Constants) -> Floats:
    """(region, sex, cohort): the share of its parent's people of that age that a region houses.

    Student rooms and family homes keep their ages while the people in them change. The share is
    that of the years since the last jump, brought to the region's present size.
    """
    parents = record.parents
    weights = np.ones(record.counts.shape[:2])
    weights[:-1] = np.cumprod((constants.memory**2 * record.ordinary)[::-1], axis=0)[::-1]
    own = cohorts(np.einsum("tr,trsa->rsa", weights, record.counts))
    around = cohorts(np.einsum("tr,trsa->rsa", weights, parents.spread(record.parent_counts)))
    now, parent_now = cohorts(record.counts[-1]), parents.spread(cohorts(record.parent_counts[-1]))
    overall = ratio(total(now), total(parent_now), 0.0)[:, None, None]

    shares = ratio(smoothed(own, _NEAR_AGES), smoothed(around, _NEAR_AGES), overall)
    shares += constants.evenness * (overall - shares)
    # A share that differs from that by more than chance, as a dormitory's does, is kept.
    rest = own - shares * around
    chance = constants.spike_errors**2 * (shares * around + 1) * weights.sum(axis=0)[:, None, None]
    shares += ratio(rest * np.maximum(1 - ratio(chance, rest**2, 1.0), 0), around, 0.0)

    found, expected = (smoothed(both_sexes(x), _BROAD_AGES) for x in (now, shares * parent_now))
    return shares * ratio(found, expected, 1.0)
