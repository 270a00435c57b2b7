"""Warnings of censuses that are well formed but hardly true, each naming its likely cause.

A count that is true varies by about its square root, so each test also asks for a difference of
several of those: chance in a hamlet raises no warning. docs/methods/warnings.md has error rates.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.batches import runs_of
from geoproj.core.errors import listed
from geoproj.core.population import FEMALE, MALE, SEXES, Population, aged
from geoproj.core.profile import NATION
from geoproj.core.regions import sum_of_all
from geoproj.i18n import Message, Words, _
from geoproj.i18n.titles import VALUES, age_label

_FEWEST = 100  # people, in a region whose structure is judged
_OLD = 75  # from this age on, women outnumber men nearly everywhere
_ODD_CELL, _FEWEST_IN_CELL = 4, 40  # times the counts around it; people


@dataclass(frozen=True, eq=False)
class _Censuses:
    """``counts`` (year, area, sex, age) of the regions, or of their sum as one area."""

    counts: Floats
    width: int

    @property
    def totals(self) -> Floats:
        return np.einsum("...sa->...", self.counts)


def _in_per_cent(censuses: _Censuses) -> Flags:
    """Shares add up to 100 or 1, in all or for each sex, and are seldom whole numbers."""
    totals = censuses.totals
    flags = np.any([np.abs(totals / whole - 1) < 0.01 for whole in (1, 2, 100, 200)], axis=0)
    cells = censuses.counts[flags]
    flags[flags] = (np.abs(cells - cells.round()) > 1e-6).mean(axis=(1, 2)) > 0.5
    # Estimated people are fractions too, so a region must be like most others, or unlike itself.
    common = flags.mean(axis=1, keepdims=True) > 0.5
    rounded = (np.abs(totals - 100) < 8).mean(axis=1, keepdims=True) > 0.9
    return flags & (common | (totals.max(axis=0) > 3 * totals)) | (rounded & (totals.shape[1] > 4))


def _copied(censuses: _Censuses) -> Flags:
    counts, flags = censuses.counts, np.zeros(censuses.counts.shape[:2], dtype=bool)
    flags[1:] = (counts[1:] == counts[:-1]).all(axis=(2, 3))
    return flags & (censuses.totals >= _FEWEST)


def _both_sexes_as_one(censuses: _Censuses) -> Flags:
    """One sex is never the smaller, and about twice the other, even among children."""
    counts, flags = censuses.counts, np.zeros(censuses.counts.shape[:2], dtype=bool)
    people, children = counts.sum(axis=-1), aged(counts, censuses.width, 0, 14)
    for one, other in ((MALE, FEMALE), (FEMALE, MALE)):
        flags |= (
            (people[..., one] > 1.6 * people[..., other])
            & (children[..., one] > 1.4 * children[..., other])
            & (children[..., other] >= 10)
            & (counts[..., one, :] >= counts[..., other, :]).all(axis=-1)
        )
    return flags & (censuses.totals >= _FEWEST)


def _sexes_equal(censuses: _Censuses) -> Flags:
    men, women = censuses.counts[..., MALE, :], censuses.counts[..., FEMALE, :]
    varied = men.max(axis=-1) > men.min(axis=-1)
    return (men == women).all(axis=-1) & varied & (censuses.totals >= _FEWEST)


def _sexes_swapped(censuses: _Censuses) -> Flags:
    """Old men outnumber old women: in the whole, or in a region where at other times they don't."""
    first = min(_OLD, censuses.width * (censuses.counts.shape[-1] - 1))
    men, women = np.moveaxis(aged(censuses.counts, censuses.width, first), -1, 0)
    excess = ratio(men - women, np.sqrt(men + women), 0.0)
    if excess.shape[1] == 1:
        return (excess > 2.5) & (men > 1.1 * women)
    return (excess > 3) & (excess.min(axis=0) < -3)


_FAULTS: dict[Callable[[_Censuses], Flags], Message] = {
    _in_per_cent: _(
        "the counts add up to 100 or 1, so they seem to be shares. Give numbers of people"
    ),
    _copied: _(
        "every count is the same as in the census before, so one year seems to be a copy of the "
        "other. Give each year's own counts"
    ),
    _both_sexes_as_one: _(
        "one sex has twice the people of the other, even among children, so the total of both "
        "sexes seems to be entered as one sex. Check the columns for men, women and the total"
    ),
    _sexes_equal: _(
        "men and women have the same count at every age, so one sex seems to be a copy of the "
        "other. Give each sex's own counts"
    ),
    _sexes_swapped: _(
        "old men outnumber old women, so men and women seem to be swapped. Check which is which"
    ),
}


def check_censuses(history: Population) -> None:
    """Warn of each fault. A region's census that has one is not searched for another."""
    years, regions = np.array(history.years), history.regions
    each = _Censuses(history.counts, history.age_width)
    whole = _Censuses(sum_of_all(history.counts), history.age_width)
    explained = np.zeros(history.counts.shape[:2], dtype=bool)
    for test, cause in _FAULTS.items():
        flags = test(each) & ~explained
        everywhere = (test(whole)[:, 0] & ~explained.any(axis=1)) | flags.all(axis=1)
        _warn_of_years(years[everywhere], cause)
        flags[everywhere] = False
        found = flags.max(axis=0)
        when = [tuple(map(str, years[own])) for own in flags.T[found]]
        _warn_of_regions(regions.entries(found, when), cause)
        explained |= flags | everywhere[:, None]
    for dropped, age in _oldest_missing(history, whole.counts[:, 0].sum(axis=-2)):
        if (dropped := dropped & ~explained.any(axis=1)).any():
            cause = _(
                "there are too few old people, so those aged {age} and over seem to be left out. "
                "The last age group must hold everyone from its first age up",
                age,
            )
            _warn_of_years(years[dropped], cause)
            explained[dropped] = True
    _check_cells(history, explained)
    _check_totals(history, explained)


def _warn_of_years(years: Floats, cause: Message) -> None:
    if len(years):
        journal.warn("In the population of {years}, {cause}.", listed(years, 20), cause)


def _warn_of_regions(entries: dict[str, Words], cause: Message) -> None:
    if entries:
        codes = listed(entries.values())
        journal.warn("In the population of {codes}, {cause}.", codes, cause, regions=entries)


def _oldest_missing(history: Population, people: Floats) -> Iterator[tuple[Flags, int]]:
    """The years in which ``people`` (year, age) seem to lack everyone from some age, and that age.

    Either the oldest groups are empty, or the open group is not open. Those aged 80 and over are
    the survivors of 75-79 five years before, and many who were older: without the rows from 85 on
    they are only the former. The test needs an age that most survive, since otherwise the older
    are few in any case. The first census is held against its own 75-79, and against the second.
    """
    for group in np.flatnonzero((history.ages >= _OLD) & (history.ages <= 90)):
        empty = (people[:, group:].sum(axis=-1) == 0) & (people[:, group - 1] > _FEWEST_IN_CELL)
        yield empty, history.ages[group]
    if _OLD - 10 <= history.open_age <= 85 and not history.yearly:
        tables = history.latest(1).life_tables
        survival = tables.survival(history.years, len(history.ages) + 1)
        survival = survival[:, tables.place_of(NATION), :, -2].mean(axis=-1)
        most = people[:, -2] * survival
        most = np.append(most[0] * (survival[0] > 0.8), 1.12 * (most * (survival > 0.66))[:-1])
        if len(people) > 1:
            most[0] = max(most[0], 0.6 * people[0, -2] * ratio(people[1, -1], people[1, -2], 0.0))
        few = people[:, -1] < np.minimum(most, 1.3 * most - 4 * np.sqrt(most))
        younger = people[:, :-1].sum(axis=-1)
        few[1:] &= younger[1:] > 0.8 * younger[:-1]  # or people of every age have left
        yield few, history.open_age + history.age_width


def _check_cells(history: Population, explained: Flags) -> None:
    """Warn of a count far from all its likes: the ages beside it, and it and its cohort in the
    censuses before and after. One that is too large must be so against the other sex as well.
    """
    counts = history.counts
    found: dict[bool, dict[int, Message]] = {True: {}, False: {}}
    for year, some in product(range(len(counts)), runs_of(counts.shape[1])):
        cells = counts[year, some]
        padded = np.pad(cells, ((0, 0), (0, 0), (2, 2)), constant_values=np.nan)
        beside = np.fmax(padded[..., 1:-3], padded[..., 3:-1])
        around = np.fmin(
            np.fmax(padded[..., :-4], padded[..., 1:-3]),
            np.fmax(padded[..., 3:-1], padded[..., 4:]),
        )
        large = (cells > _ODD_CELL * np.fmax(beside, cells[:, ::-1])) & (
            cells > 5 * _FEWEST_IN_CELL
        )
        others = [y for y in (year - 1, year + 1) if 0 <= y < len(counts)]
        small = ((1 if others else 8) * _ODD_CELL * cells < around) & (around > _FEWEST_IN_CELL)
        small[..., -1] = large[..., -1] = False  # the open group is like no other
        for at, sex, age in np.argwhere((large | small) & ~explained[year, some, None, None]):
            region, people, too_many = (
                some.start + at,
                cells[at, sex, age],
                bool(large[at, sex, age]),
            )
            likes = np.array(
                [
                    counts[y, region, sex, np.clip(a, 0, len(history.ages) - 1)]
                    for y in others
                    for a in (age, age + y - year)
                ]
            )
            if (people > _ODD_CELL * likes if too_many else likes > _ODD_CELL * people + 10).all():
                found[too_many][region] = _cell(history, year, sex, age, people)
    causes = {
        True: _(
            "one count is many times those around it, as with a digit too many. Correct it, "
            "unless it is real, as with a dormitory or a barracks"
        ),
        False: _(
            "an age group has nobody, or far fewer than those around it. Check for a count that "
            "is left out or has lost a digit"
        ),
    }
    for too_many, own in found.items():
        wanted = np.isin(np.arange(counts.shape[1]), list(own))
        entries = history.regions.entries(wanted, [own[region] for region in sorted(own)])
        _warn_of_regions(entries, causes[too_many])
        explained[:, wanted] = True


def _cell(history: Population, year: int, sex: int, group: int, people: float) -> Message:
    first = int(history.ages[group])
    ages = age_label(first, None if first == history.open_age else first + history.age_width - 1)
    who = VALUES["sex"][SEXES[sex]]
    return _("{year}, {sex} {ages}: {people:,.0f}", history.years[year], who, ages, people)


def _check_totals(history: Population, explained: Flags) -> None:
    """Warn of a region that halved or doubled in the last period, which all methods use."""
    if len(history.years) > 1:
        before, after = totals = history.totals[-2:]
        jumped = (totals.max(axis=0) > 2 * totals.min(axis=0) + 2 * _FEWEST) & ~explained[-2:].any(
            0
        )
        changes = [
            f"{a:,.0f} → {b:,.0f}" for a, b in zip(before[jumped], after[jumped], strict=True)
        ]
        cause = _(
            "the total halved or doubled from {first} to {last}. Check its units and boundaries. "
            "After a real event, such as an evacuation or a new estate, the past is a poor guide",
            *history.years[-2:],
        )
        _warn_of_regions(history.regions.entries(jumped, changes), cause)
