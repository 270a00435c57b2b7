"""Labelled counts as a tidy table, checked against the file's own totals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, at_row, counted, listed
from geoproj.core.population import FEMALE, MALE, SEXES
from geoproj.i18n import Message, Words, _
from geoproj.inputs.compact import expanded, has_repeats, relabelled, row_keys
from geoproj.inputs.labels import CENSUS_AGE_WIDTH
from geoproj.inputs.layout import areas as levels
from geoproj.inputs.layout.cells import CUT_OFF, Cells
from geoproj.inputs.layout.words import ALL, BARE, BOTH, OPEN, POPULATION, UNKNOWN, Ages, spelt

_INSTEAD = _(
    "Get the table by sex and five-year age group (男女，年齢（5歳階級）), such as the 2020 "
    "census's 2-7-1, or run geoproj fetch japan. To keep what it has, give {@convert --ages} given"
)
_KEYS = ["code", "year", "measure"]
_LOWEST_TOP = 50
_MOST_UNKNOWN = 0.3  # of a total; the census's highest in a municipality is 14%
_SEX_NAMES = (_("male"), _("female"), _("both sexes"))


@dataclass(frozen=True, eq=False)
class _Counts:
    """``grid`` has a row for each code, year and measure, and a column for each sex and ages."""

    cells: Cells
    grid: pd.DataFrame

    def column(self, sex: int, ages: Ages) -> pd.Series | None:
        place = self._places.get((sex, *ages))
        return None if place is None else pd.Series(self._values[:, place], self.grid.index)

    @cached_property
    def _places(self) -> dict[tuple[int, int, int], int]:
        return {key: place for place, key in enumerate(self.grid.columns)}

    @cached_property
    def _values(self) -> Floats:
        return self.grid.to_numpy(dtype=float)

    def block(self, sex: int, groups: list[Ages]) -> Floats:
        """(row, group), missing where there is no count."""
        places = np.array([self._places.get((sex, *ages), -1) for ages in groups], dtype=int)
        return np.where(places < 0, np.nan, self._values[:, places])

    def error(
        self, key: tuple[str, int, str], cause: Message, fix: Message, sex: int | None = None
    ) -> InputError:
        counts = self.cells.counts
        own = counts[(counts.code == key[0]) & (counts.year == key[1])]
        rows = own.row[own.sex == sex] if (own.sex == sex).any() else own.row
        where = at_row(self.cells.name, rows.min()) if len(rows) else self.cells.name
        return InputError(_("{where} (code {key})", where, key[0]), cause, fix)

    def totals(self) -> pd.Series:
        """Each row's total of both sexes and all ages: the printed one, or else the sum."""

        def of(sex: int) -> pd.Series:
            groups = _partition(self.grid, sex)
            known = self.block(sex, groups).sum(axis=1) if groups else np.nan
            summed = pd.Series(
                known + np.nan_to_num(self.block(sex, [UNKNOWN])[:, 0]), self.grid.index
            )
            printed = self.column(sex, ALL)
            return summed if printed is None else printed.fillna(summed)

        return of(BOTH).fillna(of(MALE) + of(FEMALE))


def _partition(grid: pd.DataFrame, sex: int) -> list[Ages]:
    """The finest age groups that follow one another from 0, as far as they go."""
    given = sorted(
        ages
        for own, *span in grid.columns.tolist()
        if own == sex and (ages := tuple(span)) not in (ALL, UNKNOWN)
    )
    groups: list[Ages] = []
    for ages in given:
        if ages[0] == (groups[-1][1] + 1 if groups else 0):
            groups.append(ages)
    # Fall back on a wider open group if the finest stop short: 65-74 and 65+, but no 75+.
    for end in range(len(groups), 0, -1):
        start = groups[end - 1][0]
        if (start, OPEN) in given and not [
            ages
            for ages in given
            if ages[0] > groups[-1][1] and ages[1] - ages[0] < CENSUS_AGE_WIDTH
        ]:
            return [*groups[: end - 1], (start, OPEN)]
    return groups


def _grid(counts: pd.DataFrame, name: Words) -> pd.DataFrame:
    """Pivot one year's counts. A bare age ends where the next starts, and the last is open."""
    if (bare := counts["last"] == BARE).any():
        starts = np.unique(counts["first"][bare | (counts["last"] == OPEN)])
        if starts[-1] < _LOWEST_TOP and not (counts["last"][counts["first"] > 0] == OPEN).any():
            cause = _("its ages are bare numbers that stop at {starts}", starts[-1])
            raise InputError(name, cause, _("Give ages in years, and write the last as 85+"))
        ends = np.append(starts[1:] - 1, OPEN)
        counts = counts.assign(
            last=counts["last"].mask(
                bare, ends[np.searchsorted(starts, counts["first"]).clip(max=len(ends) - 1)]
            )
        )
    axes = ["sex", "first", "last"]
    rows, columns = (
        np.unique(row_keys(counts, keys), return_index=True, return_inverse=True)[1:]
        for keys in (_KEYS, axes)
    )
    values = np.full((len(rows[0]), len(columns[0])), np.nan)
    values[rows[1][::-1], columns[1][::-1]] = counts.value.to_numpy()[::-1]  # the first one counts
    index, heads = (
        pd.MultiIndex.from_frame(expanded(counts[keys].iloc[firsts]))
        for keys, firsts in ((_KEYS, rows[0]), (axes, columns[0]))
    )
    grid = pd.DataFrame(values, index, heads)
    # A last row or column of totals seems to lie under the last sex, but is of both.
    totals = [sex for sex in (MALE, FEMALE, BOTH) if (sex, *ALL) in grid]
    if totals in ([MALE], [FEMALE]) and (groups := _partition(grid, MALE)):
        known = sum(
            grid[key] for sex in (MALE, FEMALE) for ages in groups if (key := (sex, *ages)) in grid
        )
        if (grid[(totals[0], *ALL)] >= known).all():
            grid.columns = pd.MultiIndex.from_tuples(
                [(BOTH, *ALL) if key[1:] == ALL else key for key in grid.columns]
            )
    return grid


def tidy(cells: Cells, choice: levels.Choice, ages: str) -> pd.DataFrame:
    """A tidy table: ``code, name, year``, the counts, and any ``parent`` and ``includes``.

    ``ages`` is ``five`` (groups of five years), ``given`` (the file's own), ``fine`` (its own,
    which must fit into groups of five) or ``total``.
    """
    if cells.counts.empty:
        names = cells.areas.name[sorted(choice.into)]
        return pd.DataFrame({"code": names.index, "name": names.to_numpy()})
    counts, measures = cells.counts, set(cells.counts.measure.unique())
    by_age = (counts["first"] > 0).any()
    if POPULATION in measures and {"in_total", "out_total"} <= measures and not by_age:
        return _yearly_moves(cells, choice)
    wanted = [POPULATION] if POPULATION in measures else ["in_total", "out_total"]
    if measures - set(wanted):
        counts = counts[counts.measure.isin(wanted)]
    if counts.empty:
        cause = _("it counts {measures}", listed(sorted(measures)))
        raise InputError(cells.name, cause, _("Give a table of population or of moves"))
    absorbed = levels.absorbed(cells, set(choice.into))
    years = [
        _one_year(_Counts(cells, _grid(own, cells.name)), choice, absorbed, ages)
        for own in (counts[counts.year == year] for year in np.unique(counts.year))
    ]
    if len({frame.shape[1] for frame in years}) > 1:
        cause = _("its years are broken down in different ways")
        raise InputError(cells.name, cause, _("Choose one with {--year}"))
    table = pd.concat(years, ignore_index=True)
    del years
    keys = [column for column in table if column != "value"]
    if has_repeats(table, keys):
        table = table.groupby(keys, observed=True).value.sum().reset_index()
    else:
        order = row_keys(table, keys).argsort()
        table = pd.DataFrame(
            {name: table.pop(name).array[order] for name in list(table)}, copy=False
        )
    if "sex" in table:
        table["sex"] = pd.Categorical.from_codes(table.sex, SEXES)
    measure = table.pop("measure")
    if wanted != [POPULATION]:
        direction = relabelled(measure, {"in_total": "in", "out_total": "out"})
        table.insert(table.shape[1] - 1, "direction", direction)
    table = table.rename(columns={"value": POPULATION if wanted == [POPULATION] else "movers"})
    return _with_attributes(table, cells, absorbed)


def _with_attributes(table: pd.DataFrame, cells: Cells, absorbed: dict[str, str]) -> pd.DataFrame:
    areas = cells.areas
    table.insert(1, "name", relabelled(table.code, areas.name))
    written = set(table.code.unique())
    if areas.level[areas.index.isin(written)].isin(["neighbourhood", "split", "block"]).any():
        table["parent"] = relabelled(table.code, {code: code[:5] for code in written})
    for column in ("parent", "includes"):
        if column in areas:
            table[column] = relabelled(table.code, areas[column])
    if gone := {part: whole for part, whole in absorbed.items() if whole and part not in written}:
        parts = (
            pd.Series(list(gone), list(gone.values()))
            .groupby(level=0)
            .agg(lambda codes: ";".join(sorted(codes)))
        )
        table["includes"] = relabelled(table.code, parts)
    return table


def _one_year(
    counts: _Counts, choice: levels.Choice, absorbed: dict[str, str], ages: str
) -> pd.DataFrame:
    name, everything = counts.cells.name, counts.totals()
    codes = counts.grid.index.get_level_values("code")
    kept = replace(counts, grid=counts.grid[codes.isin(choice.into)])
    if kept.grid.empty:
        cause = _("it has no counts for its areas in {index}", counts.grid.index[0][1])
        raise InputError(name, cause, _("Choose a {--year}"))
    groups = _partition(kept.grid, MALE)
    by_sex = ages != "total" and {MALE, FEMALE} <= set(kept.grid.columns.get_level_values(0))
    if absorbed and ((by_sex and groups) or kept.totals().isna().any()):
        kept = _merged(kept, absorbed)
    totals = kept.totals()
    _check_sums(counts, choice, everything, totals)
    complete = bool(groups) and groups[-1][1] == OPEN
    fine = (
        complete
        and set(range(0, groups[-1][0] + 1, CENSUS_AGE_WIDTH)) <= {first for first, __ in groups}
        and groups[-1][0] > 15
    )
    if (ages in ("five", "fine") and not (by_sex and fine)) or (by_sex and groups and not complete):
        _require(kept, totals, BOTH, ALL)
        raise _unfit(kept, totals, groups or _partition(kept.grid, BOTH), by_sex)
    labels = kept.grid.index.to_frame(index=False)
    labels["code"] = pd.Categorical(labels.code.map(choice.into), sorted(set(choice.into.values())))
    labels = labels.astype({"year": np.int16, "measure": counts.cells.counts.measure.dtype})
    if not by_sex:
        return labels.assign(value=_require(kept, totals, BOTH, ALL).to_numpy())

    step = counts.cells.step
    frames, sums = [], []
    for sex in (MALE, FEMALE):
        rows = labels.assign(sex=np.int8(sex))
        if groups:
            starts, people = _by_age(kept, sex, groups, step)
            starts = [
                age // CENSUS_AGE_WIDTH * CENSUS_AGE_WIDTH if ages == "five" and age > 0 else age
                for age in starts
            ]
            tiled = np.tile(np.array(starts, np.int16), len(rows))
            rows = rows.take(rows.index.repeat(len(starts))).assign(age=tiled)
        else:
            people = _require(kept, kept.column(sex, ALL), sex, ALL).to_numpy()[:, None]
        sums.append(pd.Series(people.sum(axis=1), kept.grid.index))
        frames.append(rows.assign(value=people.ravel()))
    both = kept.column(BOTH, ALL)
    if (
        both is not None
        and (off := (both - sums[0] - sums[1]).abs() > step * _slack(len(groups) + 1)).any()
    ):
        key = off.idxmax()
        summed = sums[0][key] + sums[1][key]
        cause = _(
            "men and women add up to {summed:,.0f}, and its total is {both:,.0f}", summed, both[key]
        )
        raise counts.error(key, cause, _("Correct the counts or the total"), BOTH)
    return pd.concat(frames, ignore_index=True)


def _slack(parts: int) -> float:
    """In steps, how far ``parts`` rounded numbers may lie from their rounded total."""
    return parts / 2 + 0.5


def _by_age(counts: _Counts, sex: int, groups: list[Ages], step: float) -> tuple[list[int], Floats]:
    """Each group's first age (-1 for age unknown), and one sex's people (row, group)."""
    starts, people = [first for first, __ in groups], counts.block(sex, groups)
    for place in np.flatnonzero(np.isnan(people).any(axis=0)):
        _require(counts, counts.column(sex, groups[place]), sex, groups[place])
    stated, printed = counts.column(sex, UNKNOWN), counts.column(sex, ALL)
    unknown = pd.Series(0.0, counts.grid.index) if stated is None else stated.fillna(0)
    if printed is not None:
        rest = (printed - people.sum(axis=1) - unknown).fillna(0).round(6)
        slack = step * _slack(len(groups))
        if "gathered" in counts.cells.areas and "tier" not in counts.cells.areas:
            rest = rest.clip(lower=0)  # a mesh cell may hold the ages of one in another file
        if (rest < -slack).any():
            key = rest.idxmin()
            cause = _(
                "the ages of {sex_names} add up to {printed:,.0f}, more than their total of "
                "{other_printed:,.0f}",
                _SEX_NAMES[sex],
                printed[key] - rest[key],
                printed[key],
            )
            raise counts.error(key, cause, _("Correct the counts or the total"), sex)
        if (
            "tier" not in counts.cells.areas
            and "secrecy" not in counts.cells.areas
            and (odd := (rest > _MOST_UNKNOWN * printed) & (rest > 100)).any()
        ):
            key = odd.idxmax()
            cause = _(
                "the total of {sex_names}, {printed:,.0f}, is far above the sum of their ages",
                _SEX_NAMES[sex],
                printed[key],
            )
            fix = _(
                "If it is a total of more areas or both sexes, label it so; or add a row for age "
                "unknown"
            )
            raise counts.error(key, cause, fix, sex)
        if (rest < 0).any():
            journal.note(
                "{name}: sums within {slack:g} of their totals are taken as rounded.",
                counts.cells.name,
                slack,
            )
            rest = rest.where(rest > slack, 0)
        elif counts.cells.rounded:
            rest = rest.where(rest > slack, 0)
        if rest.any():
            journal.note(
                "{name}: {total:,.0f} ({sex_names}, {index}) are in a printed total but in no age "
                "group, and become age unknown.",
                counts.cells.name,
                rest.sum(),
                _SEX_NAMES[sex],
                rest.index[0][1],
            )
        unknown += rest
    if stated is not None or unknown.any():
        return [*starts, -1], np.column_stack([people, unknown])
    return starts, people


def _require(counts: _Counts, values: pd.Series | None, sex: int, ages: Ages) -> pd.Series:
    if values is not None and not values.isna().any():
        return values
    key = counts.grid.index[0] if values is None else values.isna().idxmax()
    own = counts.cells.counts.query("code == @key[0] and year == @key[1] and sex == @sex")
    what = (_SEX_NAMES[sex], spelt(ages), key[1])
    if own.value.isna().any():
        fix = _("Put in an estimate, or merge the area with another: it is not zero")
        raise counts.error(key, _("the count for {what} is withheld or empty", what), fix, sex)
    if counts.cells.from_estat:
        cause = _("the download seems cut off: it has no count for {what}", what)
        raise counts.error(key, cause, CUT_OFF)
    cause = _("Give every area the same sexes and ages")
    raise counts.error(key, _("there is no count for {what}", what), cause, sex)


def _unfit(counts: _Counts, totals: pd.Series, groups: list[Ages], by_sex: bool) -> InputError:
    areas = totals.index.get_level_values("code").nunique()
    year = totals.index[0][1]
    lead = _(
        "it has {areas} and {total:,.0f} people in {year}, but",
        counted(areas, "area"),
        totals.sum(),
        year,
    )
    if groups and groups[-1][1] != OPEN:
        cause = _("{lead} no age group follows {groups}", lead, spelt(groups[-1]))
        fix = (
            CUT_OFF
            if counts.cells.from_estat
            else _("Add what is missing, and write the last as 85+")
        )
        return InputError(counts.cells.name, cause, fix)
    lack = (
        _("no ages")
        if not groups
        else _("only the age groups {groups}", listed(map(spelt, groups)))
        if by_sex
        else _("not men and women apart")
    )
    return InputError(counts.cells.name, _("{lead} {lack}", lead, lack), _INSTEAD)


def _merged(counts: _Counts, absorbed: dict[str, str]) -> _Counts:
    """Add each withheld area's remaining counts to the area that already holds its ages."""
    grid = counts.grid
    codes = grid.index.get_level_values("code")
    if lost := [code for code, whole in absorbed.items() if not whole]:
        journal.note(
            "{name}: set aside {lost}, whose counts are withheld and added to areas that are not "
            "in it.",
            counts.cells.name,
            listed(lost),
        )
    gone = grid[codes.isin([code for code, whole in absorbed.items() if whole])]
    own = gone.rename(index=absorbed, level="code").groupby(level=_KEYS).sum()
    grid = grid[~codes.isin(absorbed)]
    journal.note(
        "{name}: merged {areas} into those that hold their counts.",
        counts.cells.name,
        counted(len(gone), "withheld area"),
    )
    return replace(counts, grid=grid + own.reindex(grid.index, fill_value=0))


def _check_sums(
    counts: _Counts, choice: levels.Choice, printed: pd.Series, kept: pd.Series
) -> None:
    """Refuse areas that add up to more than their printed total, and note those that fall short."""
    short, agreed, step = [], 0, counts.cells.step
    for (year, measure), own in kept.groupby(level=["year", "measure"]):
        people = own.droplevel(["year", "measure"]).to_dict()
        for total, parts in choice.sums.items():
            stated = printed.get(key := (total, year, measure), np.nan)
            summed = sum(people.get(part, 0.0) for part in parts)
            if summed > stated + step * _slack(len(parts)):
                cause = _(
                    "the areas within it add up to {summed:,.0f}, more than its {stated:,.0f}",
                    summed,
                    stated,
                )
                fix = _("Remove subtotals that are not named as such, or correct the counts")
                raise counts.error(key, cause, fix)
            if summed < stated - step * _slack(len(parts)) * counts.cells.rounded:
                short.append(
                    _(
                        "{total} by {people:,.0f} in {year}",
                        total or _("the total"),
                        stated - summed,
                        year,
                    )
                )
            agreed += abs(summed - stated) < step
    if short:
        journal.note(
            "{name}: its areas fall short of its own totals: {gaps}.",
            counts.cells.name,
            listed(short, 4),
        )
        if counts.cells.from_estat:
            journal.note("Check that the download is not cut off.")
    elif agreed:
        journal.note("{name}: the areas add up to its own totals.", counts.cells.name)


def _yearly_moves(cells: Cells, choice: levels.Choice) -> pd.DataFrame:
    """The register's population with the past year's births, deaths and moves, under one year."""
    counts = expanded(
        cells.counts[(cells.counts.sex == BOTH) & cells.counts.code.isin(choice.into)]
    )
    years = counts.year[counts.measure == POPULATION].unique()
    if len(years) == 1:
        counts = counts.assign(year=years[0])
    counts = counts.assign(code=counts.code.map(choice.into))
    table = (
        counts.groupby(_KEYS).value.sum(min_count=1).unstack()[list(dict.fromkeys(counts.measure))]
    )
    return _with_attributes(table.rename_axis(columns=None).reset_index(), cells, {})
