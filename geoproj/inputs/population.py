"""The tidy population table: ``code,year,sex,age,population``."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import listed
from geoproj.core.population import Population, fold_ages
from geoproj.core.profile import Profile
from geoproj.core.regions import Grouping, Regions
from geoproj.core.source import Source
from geoproj.formats.table import Table, require_columns
from geoproj.i18n import _
from geoproj.inputs.count_tables import read_counts_table
from geoproj.inputs.double_counts import refuse_nested_codes, refuse_sums, warn_of_sums
from geoproj.inputs.groups import with_groups_summed
from geoproj.inputs.labels import (
    CENSUS_AGE_WIDTH,
    CENSUS_STEP,
    UNKNOWN_AGE,
    Axis,
    read_ages,
    read_codes_among,
    read_regions,
    read_sexes,
    read_years,
)
from geoproj.inputs.people import chosen_year, note_unknown, read_people, spread_unknown
from geoproj.inputs.plausibility import check_censuses
from geoproj.inputs.rows_to_arrays import cell_keys, fill_grid
from geoproj.inputs.wholes import with_the_coasts_parts
from geoproj.japan.profile import JAPAN
from geoproj.japan.unknown_ages import any_imputed, unknown_age_weights

COLUMNS = ("code", "year", "sex", "age", "population")


def read_population(source: Source, profile: Profile | None, base_year: int | None) -> Population:
    """The censuses up to ``base_year``, with unknown ages spread."""
    table = read_counts_table(source, COLUMNS, profile, year=base_year, ages="fine")
    return population_of(table, profile, base_year)


def population_of(
    table: Table,
    profile: Profile | None,
    base_year: int | None,
    *,
    only: bool = False,
    imputed_later: bool = False,
    counted: bool = True,
) -> Population:
    """As :func:`read_population`, or ``only`` the base year's census.

    ``imputed_later`` tells of a later census without unknown ages. Figures that were not
    ``counted``, but projected, are not checked for a census's faults.
    """
    years = read_years(table)
    base_year = chosen_year(table, years, base_year)
    table = with_groups_summed(table.rows(years == base_year if only else years <= base_year))
    del years
    regions, index = read_regions(table, profile)
    refuse_nested_codes(table.name, regions := with_the_coasts_parts(regions))
    censuses, codes = Axis.of_numbers(read_years(table)), Axis(regions.codes, index)
    _require_steps(table, censuses)
    _require_every_year(table, censuses, codes)
    known, unknown, singles = read_counts(table, censuses, codes, CENSUS_AGE_WIDTH)
    refuse_sums(table.name, regions, known[-1])
    warn_of_sums(table.name, regions, known[-1], pd.unique(index))
    weights, has_unknown = None, np.asarray(unknown.any(axis=(1, 2)))
    imputed = imputed_later or any_imputed(censuses.labels, has_unknown)
    if regions.profile == JAPAN and imputed and unknown.sum() > 0.001 * known[-1].sum():
        journal.note(
            "A census has no unknown ages, as when the Statistics Bureau imputes them. So those of "
            "{years} are spread as it does, with more among young adults.",
            listed(censuses.labels[has_unknown], 12),
        )
        weights = unknown_age_weights(known.shape[-1])
    else:
        note_unknown(known[-1], unknown[-1], base_year)
    counts = spread_unknown(table, known, unknown, regions.parents, weights)
    history = Population(
        tuple(censuses.labels.tolist()), regions, counts, CENSUS_STEP, CENSUS_AGE_WIDTH, singles
    )
    if weights is None:
        history = replace(
            history, unknown=dict(zip(history.years, unknown[..., None], strict=True))
        )
    if counted:
        check_censuses(history)
    return history


def read_totals(
    source: Source, profile: Profile, year: int | None
) -> tuple[Regions, Floats, int | None]:
    """Each region's total in ``year`` or the latest. Year, sex and age are optional columns."""
    table = read_counts_table(
        source,
        ("code", "population") if year is None else ("code", "year", "population"),
        profile,
        year=year,
        ages="total",
    )
    if "year" in table:
        years = read_years(table)
        year = chosen_year(table, years, year)
        table = table.rows(years == year)
    regions, index = read_regions(table, profile)
    axes = {"code": Axis(regions.codes, index)}
    if "sex" in table:
        axes["sex"] = Axis.of(read_sexes(table).values)
    people = read_people(table)
    ages = read_ages(table) if "age" in table else np.zeros(len(table), dtype=np.intp)
    known = ages != UNKNOWN_AGE
    by_age = {"age": Axis.of(ages[known])} if "age" in table and known.any() else {}
    grids = (
        fill_grid(table.rows(known), _cut(axes, known) | by_age, "population", people[known]),
        _unknown_ages(table, axes, people, ~known),
    )
    totals = np.sum([grid.reshape(len(regions), -1).sum(axis=1) for grid in grids], axis=0)
    return regions, totals.round(6), year


def read_partial_counts(table: Table, regions: Regions) -> Floats:
    """One year's people (region, sex, age), missing for the regions that the table lacks.

    Other codes are passed over. A merged region is its own row, or else the sum of all its
    parts. A table without sex and age gives (region, 1, 1).
    """
    codes = read_codes_among(table, regions)
    given, parts = set(codes.labels), regions.parts()
    unusable = set()
    for whole, members in parts.items():
        if whole in given and (whole not in members or given & members == {whole}):
            unusable |= members - {whole}
        elif not members <= given:
            unusable |= members | {whole}
    usable = [code not in unusable for code in codes.labels]
    place = np.where(usable, regions.places(codes.labels), -1)[codes.index]
    table, kept = table.rows(place >= 0), Axis.of(codes.index[place >= 0])
    axis = Axis(codes.labels[kept.labels], kept.index)
    if not len(table):
        return np.full((len(regions), 1, 1), np.nan)
    if "sex" in table or "age" in table:
        require_columns(table, COLUMNS)
        known, unknown = read_counts(table, Axis.of(read_years(table)), axis, CENSUS_AGE_WIDTH)[:2]
        counts = spread_unknown(table, known, unknown, Grouping.whole(len(axis.labels)))[0]
    else:
        counts = fill_grid(table, {"code": axis}, "population", read_people(table))[:, None, None]
    groups = Grouping.of(regions.places(axis.labels))
    people = np.full((len(regions), *counts.shape[1:]), np.nan)
    people[groups.labels] = groups.sum(counts)
    return people


def _require_steps(table: Table, censuses: Axis) -> None:
    if len(uneven := np.flatnonzero(np.diff(censuses.labels) != CENSUS_STEP)):
        earlier, later = censuses.labels[uneven[-1] : uneven[-1] + 2]
        rows = np.bincount(censuses.index)
        rarer = uneven[-1] + int(rows[uneven[-1] + 1] <= rows[uneven[-1]])
        cause = _("the censuses of {earlier} and {later} are not five years apart", earlier, later)
        fix = _("Keep only years at five-year steps, with none left out")
        raise table.error(int((censuses.index == rarer).argmax()), cause, fix)


def _require_every_year(table: Table, censuses: Axis, codes: Axis) -> None:
    """Refuse a region that lacks a census, naming any that has just the censuses that it lacks."""
    given = np.zeros((len(codes.labels), len(censuses.labels)), dtype=bool)
    given[codes.index, censuses.index] = True
    own = int(given.sum(axis=1).argmin())
    if given.all() or (codes.index == own).sum() == 1:  # one row is a typo, which fill_grid names
        return
    lacking = listed(censuses.labels[~given[own]])
    cause = _("{code} has no rows for {years}", codes.labels[own], lacking)
    fix = _("Add them, with 0 only if nobody lived there, or give {--mergers} if it was merged")
    if len(others := codes.labels[(given != given[own]).all(axis=1)]):
        cause = _("{cause}, and {others} has rows for just those years", cause, listed(others))
        fix = _("If that is the same place, spell it one way. Give {--mergers} for a merger")
    raise table.error(int((codes.index == own).argmax()), cause, fix)


def _cut(axes: Mapping[str, Axis], rows: Flags) -> dict[str, Axis]:
    return {name: Axis(axis.labels, axis.index[rows]) for name, axis in axes.items()}


def _unknown_ages(table: Table, axes: Mapping[str, Axis], people: Floats, rows: Flags) -> Floats:
    """The people in the ``rows`` of unknown age, as an array over ``axes``; 0 without a row."""
    grid = np.zeros([len(axis.labels) for axis in axes.values()])
    age = Axis(np.array([UNKNOWN_AGE]), np.zeros(rows.sum(), dtype=np.intp))
    keys = cell_keys(table.rows(rows), _cut(axes, rows) | {"age": age}, "population")
    grid.flat[keys] = people[rows]
    return grid


def read_counts(
    table: Table, years: Axis, codes: Axis, width: int
) -> tuple[Floats, Floats, dict[int, Floats]]:
    """People of known age (year, code, sex, age), of unknown age (year, code, sex), and the last
    year's single ages, as ``Population.singles``.

    Ages are grouped by ``width``. Years with different open groups all get the lowest.
    """
    sexes, ages = read_sexes(table), read_ages(table).astype(np.int16)
    axes = {"code": codes, "year": years, "sex": sexes}
    people = read_people(table)
    unknown = _unknown_ages(table, axes, people, ages == UNKNOWN_AGE).swapaxes(0, 1)
    known = []
    for place, year in enumerate(years.labels):
        rows = (ages != UNKNOWN_AGE) & (years.index == place)
        listed_ages = np.flatnonzero(np.bincount(ages[rows]))
        bounds = np.union1d(listed_ages, np.arange(0, listed_ages.max(initial=0) + 1, width))
        in_year = _cut(axes, rows) | {
            "year": Axis(np.array([year]), np.zeros(rows.sum(), dtype=np.intp)),
            "age": Axis(bounds, np.searchsorted(bounds, ages[rows])),
        }
        grid = fill_grid(table.rows(rows), in_year, "population", people[rows])[:, 0]
        known.append(np.add.reduceat(grid, np.flatnonzero(bounds % width == 0), axis=-1))
    singles = {}
    if (single := np.diff(bounds) == 1).any():
        singles[int(year)] = by_age = np.full((*grid.shape[:-1], bounds[-1]), np.nan)
        by_age[..., bounds[:-1][single]] = grid[..., :-1][..., single]
    groups = [grid.shape[-1] for grid in known]
    if len(set(groups)) > 1:
        journal.note(
            "{name}: the open age group is {groups}+ in {labels}, so it is that in every year.",
            table.name,
            (min(groups) - 1) * width,
            years.labels[np.argmin(groups)],
        )
    return np.stack([fold_ages(grid, min(groups)) for grid in known]), unknown, singles
