"""Counts that a file withholds, filled in from what it does print."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.errors import counted, listed
from geoproj.core.population import MALE
from geoproj.i18n import Words
from geoproj.inputs.layout.grid import KEYS, SEX_NAMES, Grid, age_groups
from geoproj.inputs.layout.words import ALL, OPEN, UNKNOWN


def merged(counts: Grid, absorbed: dict[str, str]) -> Grid:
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
    own = gone.rename(index=absorbed, level="code").groupby(level=KEYS).sum()
    grid = grid[~codes.isin(absorbed)]
    journal.note(
        "{name}: merged {areas} into those that hold their counts.",
        counts.cells.name,
        counted(len(gone), "withheld area"),
    )
    return replace(counts, grid=grid + own.reindex(grid.index, fill_value=0))


def completed(kept: Grid, printed: pd.Series, sums: Mapping[str, list[str]]) -> tuple[Grid, Words]:
    """Fill in hidden counts as far as printed totals go, and name the areas that stay short.

    ``printed`` has the total of every row of the file, and ``sums`` the parts of those not kept.
    """
    grid, name = kept.grid, kept.cells.name
    # A year may withhold 85-89 and above everywhere, and give 85+ instead.
    narrower = grid.dropna(axis=1, how="all")
    if (groups := age_groups(narrower, MALE)) and groups[-1][1] == OPEN:
        kept = replace(kept, grid=(grid := narrower))
    hidden = kept.hidden.reindex_like(grid) & grid.isna()
    if not hidden.any(axis=None):
        return kept, ""
    open_rows = kept.totals().isna() & hidden.any(axis=1)
    zeroed = replace(kept, grid=grid.mask(hidden, 0.0))
    least, (__, year, __) = kept.totals().fillna(zeroed.totals()), grid.index[0]
    nobody, bounded = open_rows & False, open_rows & False
    for total, parts in sums.items() if open_rows.any() else ():
        rows = grid.index.get_level_values("code").isin(parts)
        gap = printed.get(total, pd.Series()).sum(min_count=1) - least[rows].sum()
        bounded |= open_rows & rows & (gap >= 0)
        nobody |= open_rows & rows & (abs(gap) < kept.cells.step / 2)
    if nobody.any():
        _note_shown(name, kept.names(nobody), year)
    gone = open_rows & ~nobody & ~(grid > 0).any(axis=1) & (not open_rows.all())
    if (short := (bounded & ~nobody) | gone).any():
        journal.warn(
            "{name}: people of {areas} in {year} are withheld, and so are left out. They are not "
            "zero: put in estimates if they matter.",
            name,
            kept.names(short),
            year,
        )
    grid = grid.mask(hidden.mul(bounded, axis=0), 0.0)[~gone]
    return replace(kept, grid=grid), kept.names(short)


def with_ages_filled(kept: Grid) -> Grid:
    """Give each sex's hidden ages what its total leaves: to a lone one, or else as age unknown."""
    grid = kept.grid
    for sex in kept.sexes:
        columns = [(sex, *ages) for ages in age_groups(grid, sex)]
        if (printed := kept.column(sex, ALL)) is None or not columns:
            continue
        holes = (kept.hidden.reindex(grid.index)[columns] & grid[columns].isna()).mul(
            printed.notna(), axis=0
        )
        if not (rows := holes.any(axis=1)).any():
            continue
        grid, unknown = grid.copy(), np.nan_to_num(kept.block(sex, [UNKNOWN])[:, 0])
        rest = (printed - grid[columns].sum(axis=1) - unknown).clip(lower=0)
        # Where other rows have people of no stated age, so may this one.
        lone = (holes.sum(axis=1) == 1) & (not rest[~rows].any())
        grid[columns] = grid[columns].mask(holes, (rest * lone), axis=0)
        if (spread := rest * (rows & ~lone)).any():
            grid[(sex, *UNKNOWN)] = unknown + spread
            journal.note(
                "{name}: the ages of {people:,.0f} ({sex}, {year}) in {areas} are withheld, so "
                "they become age unknown.",
                kept.cells.name,
                spread.sum(),
                SEX_NAMES[sex],
                grid.index[0][1],
                kept.names(spread > 0),
            )
        if (known := rows & (spread == 0)).any():
            _note_shown(kept.cells.name, kept.names(known), grid.index[0][1])
    return replace(kept, grid=grid)


def _note_shown(name: Words, areas: Words, year: int) -> None:
    journal.note(
        "{name}: withheld or empty counts of {areas} in {year} are taken from what the totals "
        "leave.",
        name,
        areas,
        year,
    )
