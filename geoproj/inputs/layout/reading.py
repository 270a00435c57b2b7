"""One file, whatever its layout, as a tidy table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from geoproj.core import journal
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.profile import Profile
from geoproj.core.source import Source
from geoproj.formats.sheets import Sheet, load_sheets
from geoproj.i18n import Words, _
from geoproj.inputs.layout import areas, counts
from geoproj.inputs.layout.body import Hints
from geoproj.inputs.layout.cells import Cells, read_cells
from geoproj.inputs.layout.layout import NoTableError

_LABELS = ["code", "year", "sex", "first", "last", "measure"]


def interpret(
    name: Words,
    sheets: Sequence[Sheet],
    hints: Hints,
    *,
    profile: Profile | None = None,
    level: str = "auto",
    ages: str = "five",
    only_year: int | None = None,
    or_coarser: bool = False,
) -> pd.DataFrame:
    """Turn sheets into a tidy table. :func:`geoproj.inputs.layout.counts.tidy` has the columns."""
    with journal.once():
        cells = read_all_cells(name, sheets, hints)
        if only_year is not None and len(cells.counts):
            if only_year not in (years := set(cells.counts.year)):
                cause = _(
                    "it has no counts for {only_year}, only for {years}",
                    only_year,
                    listed(sorted(years), 12),
                )
                raise InputError(name, cause, _("Give one of those as {--year}, or none"))
            cells = replace(cells, counts=cells.counts[cells.counts.year == only_year])
        cells = areas.with_standard_codes(cells, profile)
        return counts.tidy(cells, areas.choose(cells, level, or_coarser), ages)


def read_any(source: Source, hints: Hints, **options: Any) -> pd.DataFrame:
    """Load a file and :func:`interpret` it."""
    return interpret(source.name, load_sheets(source), hints, **options)


def read_all_cells(name: Words, sheets: Sequence[Sheet], hints: Hints) -> Cells:
    """Join the cells of every sheet that has counts, as when each holds one year or sex."""
    if hints.sheet is not None:
        if not (chosen := [sheet for sheet in sheets if sheet.tab == hints.sheet]):
            cause = _("it has no sheet {sheet}", quoted(hints.sheet))
            tabs = listed(quoted(sheet.tab) for sheet in sheets if sheet.tab)
            raise InputError(
                name, cause, _("Name one of {tabs}", tabs) if tabs else _("Leave out {--sheet}")
            )
        sheets = chosen
    found, refusals = [], []
    for sheet in sheets:
        try:
            found.append(read_cells(sheet, hints))
        except NoTableError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0] if refusals else NoTableError(name, _("it has no sheet"), _("Add one"))
    found = [cells for cells in found if len(cells.counts)] or found
    if others := [
        sheet.tab for sheet in sheets if sheet.name not in {cells.name for cells in found}
    ]:
        journal.note(
            "{name}: set aside the sheets {others}, which count no people.", name, listed(others)
        )
    if len(found) == 1:
        return found[0]
    together = pd.concat([cells.counts for cells in found], keys=[cells.name for cells in found])
    if len(together):
        together = together[~together.duplicated([*_LABELS, "value"])]
        if (again := together.duplicated(_LABELS)).any():
            cause = _(
                "it gives other counts than an earlier sheet for the same areas, years and ages"
            )
            raise InputError(again.idxmax()[0], cause, _("Choose one with {@convert --sheet}"))
    regions = pd.concat([cells.areas for cells in found])
    return Cells(
        name,
        together.reset_index(drop=True),
        regions[~regions.index.duplicated()],
        found[0].from_estat,
        any(cells.rounded for cells in found),
        max(cells.step for cells in found),
    )
