"""One period's cohort change, split into a pattern by region size and each region's departure.

The pattern by size shifts over time, as when growth moved from Japan's suburbs to its city centres,
so a projection continues only the latest. How long a region's departures from the pattern persist
is more stable, so that is learnt from every period.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.population import cohorts
from geoproj.core.regions import Regions
from geoproj.demography import fertility
from geoproj.demography.migration import undisturbed
from geoproj.models.hindcast import PSEUDO_COUNT, by_size, log_ratio
from geoproj.spatial.neighbours import Neighbours

WOMEN = fertility.WOMEN_20_44
FIVE_YEARS = 5  # the period and the age groups that the terms and settings were chosen for
MANY_REGIONS = 1_000  # enough to learn from alone; with fewer, the fits are restrained
_PATTERN_RIDGE = 0.5  # in regions: pulls a size with few regions towards the overall pattern
_USUAL_GAP = 0.02  # a region further than this from its like counts for less in their mean


def at_national_rates(start: Floats, end: Floats, nation: Floats) -> Floats:
    """(region, sex, age): ``nation`` shared out by ``start``'s cohorts and ``end``'s mothers."""
    people, women = np.empty(start.shape), fertility.mothers(end, WOMEN, FIVE_YEARS)
    people[..., 1:] = cohorts(start) * ratio(nation[:, 1:], cohorts(start).sum(axis=0), 0.0)
    people[..., 0] = ratio(women, women.sum(), 0.0)[:, None] * nation[:, 0]
    return people


def moved_by(people: Floats, log_ratios: Floats) -> Floats:
    """Apply ``log_ratios`` to ``people``, undoing ``log_ratio``. A floor protects tiny cells."""
    floor = people * np.exp(2 * np.minimum(log_ratios, 0))
    return np.maximum((people + PSEUDO_COUNT) * np.exp(log_ratios) - PSEUDO_COUNT, floor)


def noise(people: Floats) -> Floats:
    """The approximate standard deviation of a cell's log ratio: a constant plus sampling error."""
    return np.sqrt(0.04**2 + 0.3 / (people + PSEUDO_COUNT))


def robust_fit(
    terms: Floats, values: Floats, weights: Floats, scale: Floats, ridge: Floats
) -> Floats:
    """Weighted ridge regression with Huber's loss: residuals beyond ``scale`` count linearly."""
    now, weighted = weights, np.empty_like(terms)
    for _ in range(4):
        np.multiply(terms, np.sqrt(now)[:, None], out=weighted)
        gram = weighted.T @ weighted + np.diag(ridge)  # symmetric, and so half the work
        slopes = np.linalg.solve(gram, terms.T @ (now * values))
        now = weights * np.minimum(1, scale / (np.abs(values - terms @ slopes) + 1e-9))
    return slopes.astype(float)


def _terms_of_size(sizes: Floats) -> tuple[Floats, Floats]:
    """A constant beside the ``sizes`` (region, knot), and a ridge, firmer on few regions."""
    pull = _PATTERN_RIDGE * max(MANY_REGIONS / len(sizes), 1)
    return np.vstack([np.ones(len(sizes)), *sizes.T]).T, np.array([1e-6, *[pull] * sizes.shape[1]])


def net_of_size(values: Floats, totals: Floats) -> Floats:
    """(region): log ratios less what is usual among regions of like ``totals``; some may be NaN."""
    terms, ridge = _terms_of_size(by_size(totals))
    known = ~np.isnan(values)
    scale = np.full(len(values), _USUAL_GAP)
    usual = robust_fit(terms, np.where(known, values, 0), known.astype(float), scale, ridge)
    return values - terms @ usual


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Matrices that sum (region, ...) over each region's neighbours, and over its parent."""

    neighbours: sparse.csr_array
    members: sparse.csr_array

    @classmethod
    def of(cls, regions: Regions, neighbours: Neighbours) -> "Surroundings":
        size, parents = len(regions), regions.parents
        members = sparse.csr_array((np.ones(size), (parents.index, np.arange(size))))
        return cls(neighbours.matrix, members)

    def around(self, values: Floats, *, parent: bool) -> Floats:
        flat = values.reshape(len(values), -1)
        sums = self.members.T @ (self.members @ flat) if parent else self.neighbours @ flat
        return sums.reshape(values.shape)


@dataclass(frozen=True, eq=False)
class Period:
    """People at a period's start and end.

    A census period's pattern by size is fitted, and pulled towards the shape of ``prior``. A
    projected period has the log ratios (region, sex, age) that were ``assumed`` for each size.
    """

    start: Floats
    end: Floats
    surroundings: Surroundings
    prior: Floats | float = 0.0
    assumed: Floats | None = None

    @cached_property
    def usual(self) -> Flags:
        return undisturbed(np.array([self.start.sum(axis=(1, 2)), self.end.sum(axis=(1, 2))]))[0]

    @cached_property
    def _national(self) -> Floats:
        return at_national_rates(self.start, self.end, self.end.sum(axis=0))

    @cached_property
    def pattern(self) -> Floats:
        """(knot, sex, age): log cohort ratios over the nation's, by size."""
        sizes = by_size(self.start.sum(axis=(1, 2)))
        terms, ridge = _terms_of_size(sizes)
        ratios, scales = log_ratio(self.end, self._national), 2 * noise(self._national)
        prior = np.broadcast_to(self.prior, (sizes.shape[1], *ratios.shape[1:]))
        ratios -= np.tensordot(sizes, prior, 1)
        fitted = np.empty((terms.shape[1], *ratios.shape[1:]))
        for sex, age in np.ndindex(ratios.shape[1:]):
            fitted[:, sex, age] = robust_fit(
                terms, ratios[:, sex, age], self.usual.astype(float), scales[:, sex, age], ridge
            )
        return prior + fitted[0] + fitted[1:]

    @cached_property
    def expected(self) -> Floats:
        if self.assumed is not None:
            return moved_by(self._national, self.assumed)
        sizes = by_size(self.start.sum(axis=(1, 2)))
        return moved_by(self._national, np.tensordot(sizes, self.pattern, 1))

    @cached_property
    def departures(self) -> dict[str, Floats]:
        """Log ratios of actual to expected people, by name, that broadcast to (region, sex, age).

        A region that was evacuated or resettled has none.
        """
        expected = self.expected
        found = np.where(self.usual[:, None, None], self.end, expected)

        def of_ages(
            first: int, last: int | None, *pair: Floats, pseudo_count: float = PSEUDO_COUNT
        ) -> Floats:
            ours, theirs = (
                v[..., first:last].sum(axis=(1, 2), keepdims=True)
                for v in pair or (found, expected)
            )
            return log_ratio(ours, theirs, pseudo_count)

        values = {
            "own": log_ratio(found, expected),
            "both": log_ratio(
                found.sum(axis=1, keepdims=True), expected.sum(axis=1, keepdims=True)
            ),
            "all": of_ages(1, None),
            "born": of_ages(0, 1),
            "children": of_ages(1, 3),
            "young": of_ages(3, 6),
            "parents": of_ages(6, 9),
            "old": of_ages(14, None),
        }
        weight = 1 / np.sqrt(self.start.sum(axis=(1, 2), keepdims=True) + 1)  # or cities dominate
        for name in ("neighbours", "parent"):
            ours, theirs = (
                self.surroundings.around(v * weight, parent=name == "parent")
                for v in (found, expected)
            )
            values[name] = log_ratio(ours, theirs, 0.01)
            values[f"{name}_all"] = of_ages(1, None, ours, theirs, pseudo_count=0.01)
        return values
