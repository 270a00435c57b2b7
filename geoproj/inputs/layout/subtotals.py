"""Find subtotals among areas whose codes are not standard, and so do not reveal them."""

import re

import numpy as np
import pandas as pd

from geoproj.inputs.compact import expanded
from geoproj.inputs.layout import words
from geoproj.inputs.layout.cells import Cells

_LARGER = ("北海道", "都", "府", "県", "郡", "市部", "郡部", "全域", "全市", "全体")


def subtotals(cells: Cells, codes: list[str]) -> list[str]:
    """Those of ``codes``, in the file's order, that are named as totals or are sums of others."""
    names = cells.areas.name[codes].where(cells.areas.name[codes] != "", codes)
    found = set(
        names.index[[bool(re.search(r"(計|総数|\btotal)$", name, re.IGNORECASE)) for name in names]]
    )
    if names.str.endswith(tuple("市区町村")).mean() >= 0.5:
        found |= set(names.index[names.str.endswith(_LARGER)])
    counts = cells.counts
    if len(counts) and (counts["first"] > 0).any():
        first = counts[(counts.year == counts.year.max()) & (counts["last"] != words.UNKNOWN[1])]
        grid = (
            expanded(first)
            .pivot_table("value", "code", ["sex", "first", "last"], "first")
            .fillna(0)
        )
        # Named totals stay in, so that rows on either side of one are not taken as a run.
        grid = grid.reindex(codes).fillna(0)
        while sums := _sums(grid) - found:
            found |= sums
            grid = grid.drop(index=list(sums))
    return [code for code in codes if code in found] if len(found) < len(codes) else []


def _sums(grid: pd.DataFrame) -> set[str]:
    """The rows that equal, at every age, two or more rows just before or after them together."""
    found = set()
    for order in (grid, grid[::-1]):
        values = order.to_numpy()
        running = np.cumsum(values, axis=0)
        totals, peopled = running.sum(axis=1), np.cumsum(values.any(axis=1))
        ends = np.searchsorted(totals, totals + values.sum(axis=1) - 1e-6).clip(max=len(values) - 1)
        equal = np.isclose(running[ends] - running, values, rtol=1e-9).all(axis=1)
        # Few distinct counts could agree by chance.
        varied = (np.diff(np.sort(values, axis=1), axis=1) > 0).sum(axis=1) >= 5
        # So could areas that are scaled from one age profile, as made-up ones are.
        shares = values / values.sum(axis=1, keepdims=True).clip(min=1e-9)
        scaled = np.isclose(shares, shares[ends]).all(axis=1)
        found |= set(order.index[equal & varied & ~scaled & (peopled[ends] - peopled > 1)])
    return found
