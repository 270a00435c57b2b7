"""Read a file of counts as a tidy table, converting it first if it has another layout."""

import re
from collections.abc import Collection

import numpy as np

from geoproj.core import journal
from geoproj.core.errors import InputError, listed
from geoproj.core.profile import Profile
from geoproj.core.source import Source
from geoproj.formats.sheets import load_sheets
from geoproj.formats.table import Table, headed_sheets, table_among, table_of
from geoproj.i18n import _
from geoproj.i18n.text import normal
from geoproj.inputs.labels import SEX_WORDS
from geoproj.inputs.layout import words
from geoproj.inputs.layout.body import Hints
from geoproj.inputs.layout.reading import interpret, read_sheets
from geoproj.inputs.layout.subtotals import NAMED_TOTAL


def read_counts_table(
    source: Source,
    required: Collection[str],
    profile: Profile | None,
    *,
    year: int | None = None,
    ages: str = "five",
    level: str = "auto",
) -> Table:
    """The table as it is if it is tidy, or else converted. ``year`` is that of an undated file."""
    sheets = load_sheets(source, required)
    if len(headed_sheets(sheets, required)) == 1:
        table = table_among(source.name, sheets, required)
        if not (_has_published_labels(table) or _has_named_totals(table)):
            return table
    cells = read_sheets(source.name, sheets, Hints(year))
    frame = interpret(cells, profile=profile, level=level, ages=ages, or_coarser=True)
    if absent := [column for column in required if column not in frame]:
        kind = _("a table of population") if "population" in frame else _("a list of codes")
        if "movers" in frame or "in_total" in frame:
            kind = _("a table of moves")
        cause = _("it is {kind}, with no {absent}", kind, tuple(absent))
        raise InputError(source.name, cause, _("Give the other table"))
    frame.index += 2
    return table_of(_("{name} (as converted)", source.name), list(frame.columns), frame)


def _has_named_totals(table: Table) -> bool:
    """Whether some of its areas, but not all, have a code or name such as 市計. Warns if so."""
    for column in ("code", "name"):
        texts = table.distinct(column)[0] if column in table else []
        if 0 < len(totals := [t for t in texts if NAMED_TOTAL.search(normal(t))]) < len(texts):
            journal.warn(
                "{name} has rows of subtotals ({totals}), which would count people twice. They are "
                "set aside: check that none is an area.",
                table.name,
                listed(totals),
            )
            return True
    return False


def _has_published_labels(table: Table) -> bool:
    """Whether it has labels such as ``0～4歳`` or totals. One odd label is taken for a typo."""
    readers = {
        "year": lambda text: words.facts(text).year,
        "sex": words.sex_of,
        "age": words.ages_of,
    }
    unusual = 0
    for column, read in readers.items():
        texts, index = table.distinct(column) if column in table else ([], np.array([]))
        for place, text in enumerate(map(normal, texts)):
            if not (text.lower() in SEX_WORDS or re.fullmatch(r"-?[0-9]+([.,]0*)?", text)):
                if read(text) is None:
                    return False
                unusual += int((index == place).sum())
    return unusual > 1
