"""Initial values set by hand: ``code,class`` with optional ``year,sex,age,rate,factor``."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from geoproj.core import journal
from geoproj.core.errors import listed
from geoproj.core.population import MOST_YEARS, Population
from geoproj.core.source import Source
from geoproj.formats.table import read_table
from geoproj.i18n import Message, Words, _
from geoproj.inputs.labels import SEX_WORDS, read_places
from geoproj.models.methods.ipss2018.classes import CLASSES, class_label
from geoproj.models.methods.ipss2018.inputs import Override

_COLUMNS = ("code", "class", "year", "sex", "age", "rate", "factor")
_EVERY = -1


def read_overrides(source: Source, history: Population, name: Words) -> list[Override]:
    """An empty cell means every period, sex, age or rate. Years and ages are a period's start."""
    table = read_table(source, ("code", "class"))
    if others := [table.headings[name] for name in table.headings if name not in _COLUMNS]:
        journal.note("{name}: the columns {others} set nothing.", table.name, listed(others))
    regions = read_places(table, history.regions, name)
    labels = table.parsed(
        "class", class_label, _("is not a class"), _("Write one of {classes}", listed(CLASSES, 20))
    )

    def condition(column: str, choices: Mapping[Any, int], fix: Message) -> list[int | None]:
        if column not in table:
            return [None] * len(table)
        words = {"": _EVERY} | {str(word): place for word, place in choices.items()}
        found = table.parsed(
            column, lambda text: words.get(text.removesuffix(".0")), _("is not known"), fix
        )
        return [None if place == _EVERY else place for place in found.tolist()]

    base, cohorts = history.years[-1], history.ages[:-1]
    starts = {base + history.step * period: period for period in range(MOST_YEARS // history.step)}
    columns = (
        condition(
            "year", starts, _("Write a projected period's start, such as {base}, or nothing", base)
        ),
        condition("sex", SEX_WORDS, _("Write male, female or nothing")),
        condition(
            "age",
            {a: n for n, a in enumerate(cohorts)},
            _("Write 0, 5, ... {cohorts} or nothing", cohorts[-1]),
        ),
        condition("rate", {"out": 0, "share": 1}, _("Write out, share or nothing")),
    )
    factors = np.ones(len(table))
    if "factor" in table:
        factors = np.nan_to_num(table.numbers("factor", missing=True), nan=1)
        problem = _("is outside 0 to 1000")
        table.refuse((factors < 0) | (factors > 1000), "factor", problem, _("Correct it"))
    rows = [
        Override(int(region), period, sex, cohort, rate, str(label), float(factor))
        for region, label, factor, period, sex, cohort, rate in zip(
            regions, labels, factors, *columns, strict=True
        )
    ]
    rivals: dict[tuple[int, int], list[int]] = {}
    for at, row in enumerate(rows):
        rivals.setdefault((row.region, len(row.conditions)), []).append(at)
    for group in rivals.values():
        for first, second in combinations(group, 2):
            one, other = rows[first].conditions, rows[second].conditions
            if all(one[key] == other[key] for key in one.keys() & other.keys()):
                cause = _(
                    "it sets cells that {row_name} sets too, and neither is narrower",
                    table.row_name(first),
                )
                raise table.error(second, cause, _("Remove one, or fill in more of its columns"))
    return rows
