"""Counts that a file withholds, filled in from what it does print."""

from dataclasses import replace

from geoproj.core import journal
from geoproj.core.errors import counted, listed
from geoproj.inputs.layout.grid import KEYS, Grid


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
