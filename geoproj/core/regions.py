"""The regions of a job, and how they group into parents."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Ints, Labels
from geoproj.core.profile import NATION, Profile
from geoproj.i18n import Words, _

WHOLE = "all"
SELECTED = "selected"  # the label of the sum of the regions that were asked for


def sum_of_all(values: Floats) -> Floats:
    """(..., region, sex, age) -> (..., 1, sex, age)."""
    return np.einsum("...rsa->...sa", values)[..., None, :, :]


@dataclass(frozen=True, eq=False)
class Grouping:
    """A partition of regions, or of a table's rows: ``labels[index[r]]`` is the group of ``r``."""

    labels: Column
    index: Column  # of integers, narrow ones where there may be millions of rows

    @classmethod
    def of(cls, labels: Column) -> "Grouping":
        return cls(*np.unique(labels, return_inverse=True))

    @classmethod
    def of_numbers(cls, numbers: Ints) -> "Grouping":
        """As :meth:`of` without sorting, for millions of numbers under 32,768, such as years."""
        present = np.bincount(numbers) > 0
        return cls(np.flatnonzero(present), (np.cumsum(present, dtype=np.int16) - 1)[numbers])

    @classmethod
    def whole(cls, size: int) -> "Grouping":
        return cls(np.array([WHOLE], dtype=object), np.zeros(size, dtype=np.intp))

    @property
    def values(self) -> Column:
        """Each member's label."""
        return self.labels[self.index]

    @cached_property
    def _runs(self) -> tuple[Ints | None, Ints]:
        """The order that brings each group together (None: they are), and where each starts."""
        order = np.argsort(self.index, kind="stable")
        starts = np.searchsorted(self.index[order], np.arange(len(self.labels)))
        return (order if (np.diff(order) < 0).any() else None), starts

    def sum(self, values: Floats) -> Floats:
        """(..., region, sex, age) -> (..., group, sex, age)."""
        if len(self.labels) == 1:
            return sum_of_all(values)
        order, starts = self._runs
        return np.add.reduceat(values if order is None else values.take(order, -3), starts, -3)

    def mean(self, values: Floats, people: Floats) -> Floats:
        """As :meth:`sum`, weighted by ``people``; the plain mean where a group has nobody."""
        weights = people + 1e-9
        return self.sum(values * weights) / self.sum(weights)

    def spread(self, values: Floats) -> Floats:
        """(..., group, sex, age) -> (..., region, sex, age): each region gets its group's."""
        return values.take(self.index, axis=-3)

    def total(self, values: Floats) -> Floats:
        """Each region's group's sum, in the shape of ``values``."""
        return self.spread(self.sum(values))


@dataclass(frozen=True, eq=False)
class Regions:
    """Distinct codes in sorted order, with the attributes that the user gave for them.

    Sorting is what makes every result independent of the order of rows. The attributes are
    ``name``, ``includes`` (withheld areas), ``parent`` and ``designated``; the ``profile`` may
    imply the last two. ``merged`` maps every part of a merged region to the code that it has now,
    and ``spellings`` each code that an input wrote otherwise (``1202``) to its standard form.
    """

    codes: Labels
    profile: Profile
    attributes: Mapping[str, Column] = field(default_factory=dict)
    merged: Mapping[str, str] = field(default_factory=dict)
    spellings: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (self.codes[:-1] < self.codes[1:]).all():
            raise ValueError("region codes must be distinct and sorted")

    def __len__(self) -> int:
        return len(self.codes)

    def completed_by(self, other: "Regions") -> "Regions":
        """These regions, with the attributes that only ``other`` has for the same codes."""
        attributes = {**other.attributes, **self.attributes}
        return replace(self, attributes=attributes, spellings={**other.spellings, **self.spellings})

    def places(self, codes: Labels) -> Ints:
        """The position of the region that is, or has merged, each code; -1 for other codes."""
        place = {code: at for at, code in enumerate(self.codes)}
        return np.array([place.get(self.merged.get(c, c), -1) for c in codes], dtype=np.intp)

    def parts(self) -> dict[str, set[str]]:
        """The former codes of each region that is a merger."""
        parts: dict[str, set[str]] = {}
        for part, whole in self.merged.items():
            parts.setdefault(whole, set()).add(part)
        return parts

    @property
    def names(self) -> Labels:
        return self.attributes.get("name", self.codes)

    def entries(self, wanted: Flags, figures: Iterable[object] = ()) -> dict[str, Words]:
        """The ``wanted`` regions by code, as a warning lists them: ``31201 鳥取市 (figure)``."""
        pairs = zip(self.codes[wanted], self.names[wanted], strict=True)
        entries: dict[str, Words] = {c: c if name == c else f"{c} {name}" for c, name in pairs}
        for code, figure in zip(entries, figures, strict=False):
            entries[code] = _("{region} ({figure})", entries[code], figure)
        return entries

    @cached_property
    def synthetic(self) -> bool:
        """Whether they are made up, as their names then say."""
        return any("(synthetic)" in name for name in self.names)

    @cached_property
    def provinces(self) -> Labels:
        """The province that each region lies in, such as a prefecture, or else the nation."""
        if "province" in self.attributes:
            return self.attributes["province"]
        return self.profile.provinces(self)

    def only(self, wanted: Flags) -> "Regions":
        attributes = {name: values[wanted] for name, values in self.attributes.items()}
        return replace(self, codes=self.codes[wanted], attributes=attributes)

    @cached_property
    def parents(self) -> Grouping:
        if "parent" in self.attributes:
            return Grouping.of(self.attributes["parent"])
        implied = self.profile.parents(self.codes)
        return Grouping.whole(len(self)) if implied is None else Grouping.of(implied)

    def designated(self, year: int) -> Flags:
        """Which regions are designated cities, or their wards, in ``year``."""
        if "designated" in self.attributes:
            return self.attributes["designated"]
        return self.profile.designated(self.codes, year)

    def parent_regions(self) -> "Regions":
        """The parents as regions, each its own parent."""
        parents = self.parents
        provinces = np.empty(len(parents.labels), dtype=object)
        provinces[parents.index] = self.provinces
        provinces[parents.index[provinces[parents.index] != self.provinces]] = NATION
        attributes = {"parent": parents.labels, "province": provinces}
        return Regions(parents.labels, self.profile, attributes)
