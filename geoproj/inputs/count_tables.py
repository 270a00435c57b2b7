"""Any file of counts where a command wants a tidy table."""

import os
import re
from collections.abc import Collection

import numpy as np

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.profile import Profile
from geoproj.core.source import Source
from geoproj.formats.csv import MissingColumnsError
from geoproj.formats.table import Table, read_table, table_of
from geoproj.i18n.text import normal
from geoproj.inputs.labels import SEX_WORDS
from geoproj.inputs.layout import words
from geoproj.inputs.layout.body import Hints
from geoproj.inputs.layout.layout import NoTableError
from geoproj.inputs.layout.reading import read_any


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
    notes: list[str] = []
    refusal = None
    try:
        with journal.listening(journal.Listener(note=notes.append)):
            table = read_table(source, required)
        if not _has_published_labels(table):
            for note in notes:
                journal.note(note)
            return table
    except InputError as error:
        unreadable = source.path is not None and not os.path.isfile(source.path)  # noqa: PTH113
        if unreadable or not (isinstance(error, MissingColumnsError) or _is_published(source)):
            raise
        refusal = error
    try:
        frame = read_any(
            source, Hints(year), profile=profile, level=level, ages=ages, or_coarser=True
        )
    except InputError as error:
        # A table that was meant to be tidy is best told what it lacks for that.
        meant = (
            isinstance(refusal, MissingColumnsError)
            and len(refusal.absent) == 1 < len(required) - 2
        )
        if refusal and not _is_published(source) and (meant or isinstance(error, NoTableError)):
            raise refusal from None
        raise
    if absent := [column for column in required if column not in frame]:
        kind = (
            "moves"
            if "movers" in frame or "in_total" in frame
            else "population"
            if "population" in frame
            else "codes"
        )
        raise InputError(
            source.name,
            f"it is a table of {kind}, with no {', '.join(absent)}",
            "Give the other table",
        )
    frame.index += 2
    return table_of(f"{source.name} (as converted)", list(frame.columns), frame)


def _is_published(source: Source) -> bool:
    """Whether the plain reader's refusal says nothing of it."""
    if source.path is None:
        return False
    with source.path.open("rb") as stream:
        head = stream.read(4000)
    marks = ("統計名".encode(), "統計名".encode("cp932"), b"GET_STATS_DATA")
    return head.startswith((b"PK", b"PAR1", b"\xd0\xcf")) or any(mark in head for mark in marks)


def _has_published_labels(table: Table) -> bool:
    """Whether it has labels such as ``0～4歳`` or totals, rather than a mere mistake."""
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
