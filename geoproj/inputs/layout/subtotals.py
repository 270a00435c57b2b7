"""Find which areas lie within others, where their codes are not standard and do not reveal it.

The evidence is the rows' order, their names and their counts. Where it is weak, the reading that
agrees with the file's own totals is taken.
"""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from geoproj.core.arrays import Flags, Floats, Ints
from geoproj.core.batches import runs_of
from geoproj.inputs.layout import words

GRAND_TOTAL = re.compile(r"|全[国市区町村県域体]|総数|総計|合計|(grand )?total", re.IGNORECASE)
# A last 計 alone is not enough: 加計 and 伊計 are places.
NAMED_TOTAL = re.compile(
    r"(?:^|[ 合総小市郡町村区部県府都道域])計$|総数$|\btotal$|^(?:all|sum)$|^全[国市区町村県域体]$"
    r"|^(?:EU|EA|EEA)\d\d|^EFTA$",
    re.IGNORECASE,
)
OF_A_KIND = re.compile(r"(市|町|村|郡|町村|区(?=部))部?[合小]?計?")  # all cities, or all towns
_LARGER = ("北海道", "都", "府", "県", "郡", "市部", "郡部", "区部", "町村部")
# How much of a total its parts may miss: its own blocks, a run of rows, or all the other rows.
_NEAR_FOR_BLOCKS, _NEAR_FOR_RUNS, _NEAR_FOR_ALL = 0.05, 0.01, 0.1
_TOO_LARGE_FOR_CHANCE = 5000  # people, for one count to equal the sum of those beside it


class Trust(IntEnum):
    """What is enough to take one row as the total of others."""

    EXACT = 0  # they add up to it, in too many counts for that to be chance
    NEAR = 1  # or nearly do
    ANY = 2  # or do so in any counts, or have its name and fit within it


@dataclass(frozen=True, eq=False)
class Rows:
    """Areas in the file's order. ``counts`` (row, cell) and ``sizes`` (row, year) may be missing.

    ``marks`` has ``#`` for a block of the area above, and other text for other parts of it.
    ``step`` is the unit to which counts are rounded, if they are.
    """

    codes: list[str]
    names: list[str]
    marks: list[str]
    counts: Floats
    sizes: Floats
    step: float = 0.0

    @cached_property
    def labels(self) -> list[str]:
        return [name or code for code, name in zip(self.codes, self.names, strict=True)]

    @cached_property
    def size(self) -> Floats:
        return np.nan_to_num(self.sizes[:, -1])

    @cached_property
    def varied(self) -> Flags:
        """The rows with so many or such large counts that others do not equal them by chance."""
        distinct = (np.diff(np.sort(self.counts, axis=1), axis=1) > 0).sum(axis=1)
        return (distinct >= 5) | ((distinct >= 2) & (self.size >= 1000))

    def alike(self, these: Ints | int, those: Ints | int, within: float = 1e-5) -> Flags:
        """Whether rows are one age profile at two scales, as made-up areas often are."""
        one, other = (np.nan_to_num(self.counts[rows]) for rows in (these, those))
        shares = (each / each.sum(axis=-1, keepdims=True).clip(min=1e-9) for each in (one, other))
        return np.abs(np.subtract(*shares)).sum(axis=-1) <= within


@dataclass(eq=False)
class Nesting:
    """``kept`` rows count everyone once. ``totals`` and ``whole`` map a row to those within it.

    A total gives way to its parts. A ``whole`` row serves for its parts, which are set aside.
    """

    kept: Flags
    totals: dict[int, list[int]] = field(default_factory=dict)
    whole: dict[int, list[int]] = field(default_factory=dict)

    def agrees(self, rows: Rows) -> bool:
        """Whether every total equals its kept parts."""
        return all(
            abs(rows.size[total] - rows.size[parts].sum()) <= rows.step * len(parts) + 1e-6
            for total, parts in self.totals.items()
            if parts
        )

    def unchecked(self) -> Flags:
        """The kept rows that are in no total."""
        rows = self.kept.copy()
        for parts in self.totals.values():
            rows[parts] = False
        return rows


def find_nesting(rows: Rows, *, whole_towns: bool = False) -> tuple[Nesting, list[int]]:
    """Read the rows as their names and counts suggest, unless only another way meets the totals.

    Also gives the kept rows that may yet hold others, where no total can tell.
    """
    likely = nested(rows, Trust.NEAR, whole_towns)
    if likely.agrees(rows) and not likely.unchecked().any():
        return likely, []
    loose, named = nested(rows, Trust.ANY, whole_towns), _named_totals(rows).any()
    if named and not likely.agrees(rows):
        others = (nested(rows, Trust.EXACT, whole_towns), loose)
        return next((other for other in others if other.agrees(rows)), likely), []
    telling = rows.varied | (rows.size >= _TOO_LARGE_FOR_CHANCE)
    sums = [row for row, parts in loose.totals.items() if likely.kept[row] and telling[row]]
    if any(
        len(loose.totals[row]) == loose.kept.sum() > 1
        and not rows.alike(row, loose.totals[row][-1])
        for row in sums
    ):
        return loose, []
    towns = [row for row, parts in loose.whole.items() if rows.labels[parts[0]].endswith("丁目")]
    unchecked = likely.unchecked()
    return likely, [
        row for row in sorted(sums + towns) if unchecked[row] and row not in likely.whole
    ]


def nested(rows: Rows, trust: Trust, whole_towns: bool = False) -> Nesting:
    """One reading of the rows. With ``whole_towns``, a town is kept in place of its blocks."""
    found, named = Nesting(np.ones(len(rows.codes), dtype=bool)), _named_totals(rows)
    for direction in (1, -1):
        for town in range(len(rows.codes))[::-direction]:  # the innermost first
            if found.kept[town] and (blocks := _blocks(rows, town, direction, found.kept, named)):
                _settle(rows, town, blocks, trust, found, whole_towns and not named[town])
    while sums := _run_sums(rows, np.flatnonzero(found.kept), named, trust):
        found.totals |= sums
        found.kept[list(sums)] = False
    found.kept &= ~named
    ends = np.flatnonzero(~found.kept)
    for total in np.flatnonzero(named).tolist():
        found.totals[total] = _scope(
            rows, total, np.flatnonzero(found.kept), ends, named.sum() == 1
        )

    inside: dict[int, list[int]] = {}

    def innermost(parts: list[int]) -> list[int]:
        inner = ([part] if found.kept[part] else inside.get(part, []) for part in parts)
        return sorted({row for each in inner for row in each})

    within = {total: parts for total, parts in found.totals.items() if not named[total]}
    for total in TopologicalSorter(within).static_order():  # equal rows make a chain of any depth
        inside[total] = innermost(within.get(total, []))
    found.totals = {total: innermost(parts) for total, parts in sorted(found.totals.items())}
    return found


def _named_totals(rows: Rows) -> Flags:
    of_towns = np.mean([label.endswith(tuple("市区町村")) for label in rows.labels]) >= 0.5
    named = np.array(
        [
            not code or bool(NAMED_TOTAL.search(label)) or (of_towns and label.endswith(_LARGER))
            for code, label in zip(rows.codes, rows.labels, strict=True)
        ]
    )
    return named & (not named.all())


def _blocks(rows: Rows, town: int, direction: int, kept: Flags, named: Flags) -> list[int]:
    """The kept rows next to a town that are marked as its parts, or start with its name or code."""

    def belongs(row: int) -> bool:
        if rows.marks[row] or rows.marks[town]:
            return direction > 0 and not rows.marks[town]
        return not (named[town] or named[row]) and any(
            texts[town] and texts[row] != texts[town] and texts[row].startswith(texts[town])
            for texts in (rows.names, rows.codes)
        )

    end = town + direction
    while 0 <= end < len(kept) and belongs(end):
        end += direction
    return [row for row in range(town + direction, end, direction) if kept[row]]


def _settle(
    rows: Rows, town: int, blocks: list[int], trust: Trust, found: Nesting, whole_town: bool
) -> None:
    """If the blocks lie within the town, keep them where they add up to it, and else the town."""
    own, parts = rows.counts[town], rows.counts[blocks]
    gap = np.nan_to_num(own - np.nansum(parts, axis=0))
    room = rows.step * len(blocks) + 1e-6
    exact, fit = (np.abs(gap) <= room).all(), (gap >= -room).all()
    if not rows.marks[blocks[0]]:
        beyond = [
            row
            for row in (min(town, *blocks) - 1, max(town, *blocks) + 1)
            if 0 <= row < len(found.kept)
        ]
        strangers = [row for row in beyond if not rows.codes[town].startswith(rows.codes[row])]
        telling = rows.varied[town] and not any(rows.alike(town, row) for row in strangers)
        by_name = rows.size[town] > 0 and rows.labels[blocks[0]].endswith("丁目")
        withheld = np.isnan(parts[:, ~np.isnan(own)]).any()
        near = np.abs(gap).sum() <= _NEAR_FOR_BLOCKS * np.nansum(own)
        enough = (
            exact and (telling or by_name or rows.size[town] >= 1000),
            telling and (near or (withheld and fit)),
            fit and rows.size[town] > 0,
        )
        if not any(enough[: trust + 1]):
            return
    if exact and not whole_town and all(rows.marks[row] in ("", "#") for row in blocks):
        found.totals[town], found.kept[town] = blocks, False
    else:
        found.whole[town], found.kept[blocks] = blocks, False


def _run_sums(rows: Rows, kept: Ints, named: Flags, trust: Trust) -> dict[int, list[int]]:
    """The rows that equal, at every age, the rows just after or before them together."""
    found: dict[int, list[int]] = {}
    # Named totals stay in, so that rows on either side of one are not taken as a run.
    for order in (kept, kept[::-1]):
        size, running = rows.size[order], np.nancumsum(rows.counts[order], axis=0)
        totals, peopled = size.cumsum(), np.cumsum(size > 0)
        reach = totals + size * (1 + _NEAR_FOR_RUNS / 10 * bool(rows.step)) + 1e-6
        ends = np.searchsorted(totals, reach, side="right") - 1
        parts = peopled[ends] - peopled
        near = np.where(parts == peopled[-1] - 1, _NEAR_FOR_ALL, _NEAR_FOR_RUNS)
        for some in runs_of(len(order)):
            own, last = order[some], order[np.searchsorted(peopled, peopled[ends[some]])]
            gap = np.nan_to_num(rows.counts[own] - running[ends[some]] + running[some])
            fit = (gap >= -(rows.step * parts[some, None] + 1e-6)).all(axis=1)
            missed = np.abs(gap).sum(axis=1) / np.nansum(rows.counts[own], axis=1).clip(min=1e-9)
            telling = rows.varied[own] & (parts[some] > 1) & ~rows.alike(own, last)
            suffixed = np.array([rows.labels[row].endswith("計") for row in own])
            enough = (
                (missed < 1e-9) & (telling | suffixed),
                fit & (missed <= near[some]) & telling & ~rows.alike(own, last, 0.02),
                missed < 1e-9,
            )
            sums = np.any(enough[: trust + 1], axis=0) & (parts[some] > 0) & ~named[own]
            for at in some.start + np.flatnonzero(sums):
                run = order[at + 1 : ends[at] + 1].tolist()
                if not named[run].any() and not any(order[at] in found.get(n, ()) for n in run):
                    found.setdefault(int(order[at]), run)
    return found


def _scope(rows: Rows, total: int, kept: Ints, ends: Ints, alone: bool) -> list[int]:
    """The kept rows that a named total seems to be of: all, those of its kind, or a run by it."""
    label, wanted = words.unspread(rows.labels[total]), rows.size[total]
    if not rows.codes[total] or (alone and GRAND_TOTAL.fullmatch(label)):
        return kept.tolist()
    options = [kept]
    if kind := OF_A_KIND.fullmatch(label):
        endings = tuple(kind[1].replace("郡", "町村"))
        options.append(kept[[rows.labels[row].endswith(endings) for row in kept]])
    for run in (kept[kept > total], kept[kept < total][::-1]):
        running = rows.size[run].cumsum()
        # A run that is not exact has to stop at another total, or at the table's end.
        stops = np.diff(np.searchsorted(ends, run), append=-1) != 0
        stops |= (np.abs(running - wanted) < 1e-6) & (np.diff(running, append=np.inf) > 0)
        if len(places := np.flatnonzero(stops)):
            options.append(run[: places[np.abs(running[places] - wanted).argmin()] + 1])
    best = min(options, key=lambda parts: abs(rows.size[parts].sum() - wanted))
    # Without names, there is no telling which areas are the cities.
    unknown = kind and not len(options[1]) and abs(rows.size[best].sum() - wanted) > 1e-6
    return [] if unknown else best.tolist()
