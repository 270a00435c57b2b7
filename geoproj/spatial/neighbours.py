"""Who borders whom, by position: the form of a graph that the kernels use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from geoproj.core.arrays import Flags, Ints


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Undirected links between ``size`` regions: ``pairs`` (link, 2), sorted, smaller first."""

    size: int
    pairs: Ints

    @classmethod
    def from_pairs(cls, size: int, pairs: ArrayLike = ()) -> "Neighbours":
        """From pairs in any order or direction. Repeats and self-links are dropped."""
        ends = np.sort(np.asarray(pairs, dtype=np.intp).reshape(-1, 2), axis=1)
        ends = ends[ends[:, 0] != ends[:, 1]]
        keys = np.unique(ends[:, 0] * size + ends[:, 1])
        return cls(size, np.column_stack(np.divmod(keys, size)))

    @cached_property
    def directed(self) -> Ints:
        """(2 x link, 2): every link in both directions, sorted."""
        both = np.concatenate([self.pairs, self.pairs[:, ::-1]])
        return both[np.lexsort((both[:, 1], both[:, 0]))]

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """(region, region): 1 for neighbours."""
        return sparse.csr_array((np.ones(len(self.directed)), self.directed.T), (self.size,) * 2)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.pairs.ravel(), minlength=self.size)

    @cached_property
    def ranks(self) -> tuple[Ints, list[Ints]]:
        """Regions by falling degree, and for each k the k-th neighbour of those that have one.

        The regions with a k-th neighbour are a prefix of that order, so a kernel visits every
        link in as many array operations as the largest degree.
        """
        order = np.argsort(-self.degree, kind="stable")
        first = (np.cumsum(self.degree) - self.degree)[order]
        having = self.size - np.cumsum(np.bincount(self.degree))[:-1]
        return order, [self.directed[first[:count] + k, 1] for k, count in enumerate(having)]

    @cached_property
    def rank_of(self) -> Ints:
        """Each region's place in the order of :attr:`ranks`."""
        return np.argsort(self.ranks[0])

    def within(self, groups: Ints) -> "Neighbours":
        """Only the links inside a group."""
        same = groups[self.pairs[:, 0]] == groups[self.pairs[:, 1]]
        return Neighbours(self.size, self.pairs[same])

    def touching(self, regions: Flags) -> "Neighbours":
        """Only the links with an end among ``regions``."""
        return Neighbours(self.size, self.pairs[regions[self.pairs].any(axis=1)])

    def among(self, regions: Flags) -> "Neighbours":
        """The graph of these ``regions`` alone, numbered anew."""
        numbers = np.cumsum(regions) - 1
        return Neighbours(int(regions.sum()), numbers[self.pairs[regions[self.pairs].all(axis=1)]])

    def plus(self, other: "Neighbours") -> "Neighbours":
        return Neighbours.from_pairs(self.size, np.concatenate([self.pairs, other.pairs]))

    def minus(self, other: "Neighbours") -> "Neighbours":
        key = np.array([self.size, 1])
        return Neighbours(self.size, self.pairs[~np.isin(self.pairs @ key, other.pairs @ key)])
