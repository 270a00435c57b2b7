"""A table of any rate: ``code,...,rate``, whose other columns are groups."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import InputError, listed
from geoproj.core.profile import Profile
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.formats.cells import column_key
from geoproj.formats.table import Table, read_table
from geoproj.i18n import _
from geoproj.inputs.labels import Axis, read_regions
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.japan.jis_codes import digits_of

# These describe a region: as groups they would part it from all its neighbours.
_ATTRIBUTES = ("name", "parent", "designated")
_MOST_CELLS_PER_ROW = 200


@dataclass(frozen=True, eq=False)
class RateTable:
    """``rates`` (region, group), missing where the table has no row or an empty cell."""

    table: Table
    regions: Regions
    group_columns: list[str]
    groups: list[tuple[str, ...]]
    rates: Floats
    cells: tuple[Ints, Ints]

    def with_rates(self, rates: Floats) -> pd.DataFrame:
        """The table's own rows and columns, with standard codes and these rates."""
        frame = self.table.frame.copy()
        frame["code"] = self.regions.codes[self.cells[0]]
        frame["rate"] = rates[self.cells]
        return frame.rename(
            columns={k: v for k, v in self.table.headings.items() if k not in ("code", "rate")}
        )


def _group_key(text: str) -> str:
    """A key for a label that ignores case and width, and equates ``5``, ``05`` and ``5.0``."""
    digits = digits_of(text)
    return (digits.lstrip("0") or "0") if digits else column_key(text)


def read_rate_table(source: Source, profile: Profile | None) -> RateTable:
    table = read_table(source, ("code", "rate"))
    regions, region = read_regions(table, profile)
    values = table.numbers("rate", missing=True)
    columns = [name for name in table.headings if name not in ("code", "rate", *_ATTRIBUTES)]
    texts = pd.DataFrame({name: table.texts(name) for name in columns}, index=range(len(table)))
    if source.path is not None:
        table.frame[columns] = texts.to_numpy()
    keys = texts.apply(lambda cells: cells.map({text: _group_key(text) for text in set(cells)}))
    group = keys.groupby(columns).ngroup().to_numpy() if columns else np.zeros_like(region)
    first = texts.iloc[np.unique(group, return_index=True)[1]].to_numpy()
    labels = np.array([f"({', '.join(row)})" for row in first], dtype=object)
    axes = {"code": Axis(regions.codes, region)}
    cell_keys(table, axes | ({"group": Axis(labels, group)} if columns else {}), "rate")
    cells = len(regions) * len(labels)
    if (len(labels) == len(table) > 1 < len(regions)) or cells > _MOST_CELLS_PER_ROW * len(table):
        cause = _(
            "every other column is a group, and {columns} leave few or no rows together",
            listed(columns),
        )
        fix = _("Remove columns that hold values rather than groups, such as a population")
        raise InputError(table.name, cause, fix)
    if len(regions) > 1 and len(lone := labels[np.bincount(group) == 1]):
        journal.note(
            "{name}: only one row is in the group {lone}: is it misspelt?", table.name, listed(lone)
        )
    rates = np.full((len(regions), len(labels)), np.nan)
    rates[region, group] = values
    return RateTable(table, regions, columns, list(map(tuple, first)), rates, (region, group))
