"""A register's counts of consecutive years, as a population by single age and group."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints, Labels
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import Population, fold_ages
from geoproj.core.profile import Profile
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.demography.cohort_splitting import split_into_single_ages, with_every_year
from geoproj.formats.table import Table
from geoproj.i18n import _
from geoproj.i18n.titles import day_label, group_label
from geoproj.inputs.code_changes import read_changes
from geoproj.inputs.count_dates import common_day, typed_day
from geoproj.inputs.double_counts import refuse_nested_codes, refuse_sums, warn_of_sums
from geoproj.inputs.groups import EVERYONE, read_groups
from geoproj.inputs.labels import CENSUS_AGE_WIDTH, Axis, read_regions, read_years
from geoproj.inputs.people import chosen_year, note_unknown, spread_unknown
from geoproj.inputs.plausibility import check_censuses
from geoproj.inputs.yearly.cells import Cells, read_cells
from geoproj.inputs.yearly.districts import Districts
from geoproj.japan.cohort_sizes import cohort_sizes
from geoproj.japan.profile import JAPAN, seems_japanese

_LONGEST_STEP = 3  # years between two counts, up to which those between are interpolated
_ENOUGH_COUNTS = 6  # with finer ages, for which the earlier ones are given up
_HIGH_OPEN_AGE = 95


def are_yearly(years: Ints) -> bool:
    """Whether distinct, sorted ``years`` are a register's: at least half of their steps are 1."""
    steps = np.diff(years)
    return len(steps) > 0 and bool(np.median(steps) < 2)


def yearly_population(
    table: Table,
    profile: Profile | None,
    base_year: int | None,
    *,
    since: int | None = None,
    mergers: Source | None = None,
    blind: int | None = None,
) -> Population:
    """Every year up to ``base_year``, from ``since`` or the earliest that can be used.

    It is on the base year's districts. With ``mergers``, or in a back-test that is ``blind`` after
    some year, it is on those of the table's last year, and later counts serve only to find them.
    """
    every = read_years(table)
    base_year = chosen_year(table, every, base_year)
    used = (every >= (since or 0)) & ((every <= base_year) | bool(mergers or blind))
    table, by_year = table.rows(used), Axis.of_numbers(every[used])
    del every, used
    (regions, index), groups = read_regions(table, profile), read_groups(table)
    cells = read_cells(table, groups, by_year, Axis(regions.codes, index))
    days = _days(table, by_year)

    last = by_year.labels.tolist().index(base_year) + 1
    first = 0 if since else _first_usable(table, by_year.labels[:last], cells)
    years, cells = by_year.labels[first:], cells.in_years(slice(first, None))
    last -= first
    day = common_day(table.name, {year: days[year] for year in years[:last] if year in days})
    note_unknown(cells.known[:, last - 1], cells.unknown[:, last - 1], base_year)
    people = _by_single_age(table, regions, years[:last], day, cells.in_years(slice(last)))
    if last < len(years):
        with journal.silenced():
            later = _by_single_age(
                table, regions, years[last:], day, cells.in_years(slice(last, None))
            )
        later = np.pad(later, [*[(0, 0)] * 4, (0, people.shape[-1])])
        people = np.concatenate([people, fold_ages(later, people.shape[-1])], axis=1)
    parts = _parts(table, groups, people)

    counts = np.array(list(parts.values())) if groups else people
    districts = Districts(table.name, regions, years, counts, cells.given, blind)
    if mergers is not None:
        districts.follow(read_changes(mergers, regions.profile), day)
    if not cells.given.all():
        districts.infer()

    years, counts = years[:last], counts[:, :last]
    if len(lacking := np.setdiff1d(np.arange(years[0], base_year), years)):
        journal.note(
            "{name} has no count for {years}, which is interpolated along each cohort.",
            table.name,
            listed(lacking),
        )
        counts = with_every_year(counts.swapaxes(0, 1), years.tolist()).swapaxes(0, 1)
    history = Population(
        tuple(range(years[0], base_year + 1)),
        regions,
        counts.sum(axis=0) if len(parts) > 1 else counts[0],
        step=1,
        age_width=1,
        groups=dict(zip(parts, counts, strict=True)) if len(parts) > 1 else {},
        date=day,
    ).only(districts.given[-1])
    _check(table, history, regions.codes[pd.unique(index)])
    return history


def _days(table: Table, years: Axis) -> dict[int, str]:
    """The day of each year's count, from the column ``date``, where that has one."""
    if "date" not in table:
        return {}
    texts, index = table.distinct("date")
    days = np.array([typed_day(text) or "" for text in texts], dtype=object)
    unread = (days == "") & np.array([bool(text) for text in texts])
    table.refuse(unread[index], "date", _("is not a date"), _("Write it as 2006-03-01"))
    last = np.zeros(len(years.labels), dtype=np.intp)
    last[years.index] = index
    return {year: day for year, day in zip(years.labels.tolist(), days[last], strict=True) if day}


def _first_usable(table: Table, years: Ints, cells: Cells) -> int:
    """The first count after any long gap, and after any change that would cost old ages."""
    first = int(np.flatnonzero(np.diff(years, prepend=0) > _LONGEST_STEP)[-1])
    why = _("a gap of years follows")
    tops = np.minimum([ages[-1] for ages in cells.ages[: len(years)]], _HIGH_OPEN_AGE)
    lower = np.flatnonzero(tops < tops[-1])
    if len(lower) and first <= lower[-1] < len(years) - _ENOUGH_COUNTS:
        first, why = int(lower[-1]) + 1, _("their ages end lower")
    if first:
        journal.note(
            "{name}: the counts up to {year} are not used, since {why}.",
            table.name,
            years[first - 1],
            why,
        )
    return first


def _by_single_age(
    table: Table, regions: Regions, years: Ints, day: str | None, cells: Cells
) -> Floats:
    """(group, year, region, sex, age), with one open age, and unknown ages spread.

    It works in the ``cells``' own array, which may be gigabytes.
    """
    tops = [int(ages[-1]) for ages in cells.ages]
    if (top := min(tops)) < max(tops):
        journal.note(
            "{name}: the open age group is {groups}+ in {labels}, so it is that in every year.",
            table.name,
            top,
            years[tops.index(top)],
        )
    known = cells.known if top + 1 == cells.known.shape[-1] else fold_ages(cells.known, top + 1)
    starts = [np.append(ages[ages < top], top) for ages in cells.ages]
    grouped = [len(ages) <= top for ages in starts]
    if any(grouped) and top >= 3 * CENSUS_AGE_WIDTH:
        journal.note(
            "{name} has age groups in {years}. They are split into single ages, so a single age's "
            "figure is an estimate even in the base year.",
            table.name,
            listed(years[grouped], 3),
        )
        sizes = None
        if seems_japanese(regions):  # the national register counts on 1 January
            sizes = cohort_sizes(
                years, day or ("01-01" if regions.profile == JAPAN else "07-01"), top + 1
            )
        split_into_single_ages(known.swapaxes(0, 1), starts, years, sizes)
    for group, year in zip(*np.nonzero(cells.unknown.any(axis=(2, 3))), strict=True):
        at = group, slice(year, year + 1)
        known[at] = spread_unknown(table, known[at], cells.unknown[at], regions.parents)
    return known


def _parts(table: Table, groups: Axis | None, counts: Floats) -> Mapping[str, Floats]:
    """The groups by name. Whoever a total has beyond the others is the group ``other``."""
    parts = dict(zip(groups.labels if groups else ["all"], counts, strict=True))
    if EVERYONE in parts:
        rest = parts.pop(EVERYONE) - np.sum(list(parts.values()), axis=0)
        if rest.sum(axis=-1).min() < -0.5:
            cause = _("its groups {groups} have more people than their total", listed(parts))
            raise InputError(table.name, cause, _("Correct them, or remove the total's rows"))
        if rest.sum(axis=-1).max() > 0.5:
            parts["other"] = parts.get("other", 0) + np.maximum(rest, 0)
    return parts


def _check(table: Table, history: Population, codes_in_order: Labels) -> None:
    """Refuse totals among the rows, warn of unlikely counts, and say what was understood."""
    regions, latest = history.regions, history.counts[-1]
    refuse_nested_codes(table.name, regions)
    refuse_sums(table.name, regions, latest)
    order = regions.places(codes_in_order)
    warn_of_sums(table.name, regions, latest, order[order >= 0])
    check_censuses(history.latest(_ENOUGH_COUNTS))
    said = _(
        "{regions}, {years}, ages 0 to {top}+",
        counted(len(regions), "region"),
        "-".join(map(str, sorted({history.years[0], history.years[-1]}))),
        history.open_age,
    )
    if history.date:
        said = _("{said}, counted on {day}", said, day_label(history.date))
    if history.groups:
        said = _("{said}, in the groups {groups}", said, listed(map(group_label, history.groups)))
    journal.note("Understood yearly counts: {said}.", said)
