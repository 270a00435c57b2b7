"""A result's warnings, and their place in its tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from geoproj.core import journal
from geoproj.formats.long_table import Rows
from geoproj.i18n import Doubt, Language, worded
from geoproj.i18n.messages import from_json


def doubts_of(about: Mapping[str, Any], codes: Iterable[str]) -> list[Doubt]:
    """The warnings in a result's provenance that concern the whole or those regions."""
    stored = (note for note in about["messages"] if isinstance(note, dict) and "regions" in note)
    return journal.concerning(set(codes), map(from_json, stored))


def by_region(doubts: Iterable[Doubt], language: Language) -> Iterator[tuple[str | None, str]]:
    """Each warning once for each of its regions, with its code; None is the whole result."""
    for doubt in doubts:
        if not doubt.regions:
            yield None, worded(doubt, language)
        for code, entry in doubt.regions.items():
            yield code, worded(journal.cut_to({code: entry}, doubt), language)


def with_warnings(
    tables: Mapping[str, Rows], doubts: Sequence[Doubt], language: Language
) -> dict[str, Rows]:
    """Add the table ``warnings``, and to ``regions`` a field ``warning`` with each one's own."""
    if not doubts:
        return dict(tables)
    table = pd.DataFrame(by_region(doubts, language), columns=["code", "warning"])
    added: dict[str, Rows] = {"warnings": table}
    if isinstance(layer := tables.get("regions"), pd.DataFrame) and table.code.notna().any():
        layer = added["regions"] = layer.drop(columns="warning", errors="ignore")
        own = layer.code.map(table.groupby("code").warning.agg("\n".join))
        layer.insert(list(layer).index("name") + 1, "warning", own)
    return {**tables, **added}
