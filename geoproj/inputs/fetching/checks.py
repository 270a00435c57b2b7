"""Whether a file is the download that is wanted: by its hash, or else by what it counts."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from geoproj.core import journal
from geoproj.core.errors import InputError, reason
from geoproj.core.profile import NATION
from geoproj.core.source import Source
from geoproj.formats.files import file_digest
from geoproj.formats.sheets import load_sheets
from geoproj.i18n import Message, _
from geoproj.inputs.fetching.sources import Download
from geoproj.inputs.layout import words
from geoproj.inputs.layout.body import WHOLE, Hints
from geoproj.inputs.layout.reading import interpret, read_sheets

MUNICIPALITIES = 1741
_CENSUS_MONTH = 10


@dataclass(frozen=True, eq=False)
class Count:
    """A file's tidy ``table``, with the ``days`` and the total of Japan that it ``printed``."""

    table: pd.DataFrame
    days: set[str]
    printed: set[float]
    of_one_nationality: bool


class Candidate:
    """A file that may be one of the downloads. It is hashed and read at most once."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def fault(self, wanted: Download) -> Message | None:
        """Why this is not the ``wanted`` file, or None if it is."""
        if not wanted.sha256:
            return self.fault_in_count(wanted)
        try:
            digest = self._digest
        except OSError as error:
            return _("it cannot be read ({reason})", reason(error))
        return None if digest == wanted.sha256 else _("its SHA-256 is not the pinned one")

    def fault_in_count(self, wanted: Download) -> Message | None:
        count = self._count
        return _fault(count, wanted) if isinstance(count, Count) else count

    @property
    def table(self) -> pd.DataFrame:
        """The people of a file whose count has no fault."""
        assert isinstance(self._count, Count)
        return self._count.table

    @cached_property
    def _digest(self) -> str | None:
        return file_digest(self.path)

    @cached_property
    def _count(self) -> Count | Message:
        try:
            with journal.silenced():
                return _read(Source(self.path.name, path=self.path))
        except InputError as error:
            return _("it cannot be read ({reason})", error.parts[1])


def _read(source: Source) -> Count:
    sheets = load_sheets(source)
    cells = read_sheets(source.name, sheets, Hints())
    if "population" not in (table := interpret(cells)):
        raise InputError(source.name, _("it counts no residents"), _("Give the other table"))
    counts = cells.counts[cells.counts.code.isin([WHOLE, NATION])]
    everyone = (counts.sex == words.BOTH) & (counts["first"] == 0) & (counts["last"] == words.OPEN)
    titles = [" ".join([s.tab, *s.row(0)]) for s in sheets if len(s.places)]
    return Count(
        table,
        {f"{year}-{day}" for year, day in cells.days.items()},
        set(counts.value[everyone]),
        any(map(words.nationality_named, titles)),
    )


def _fault(count: Count, wanted: Download) -> Message | None:
    """The tables of other years, of prefectures and of Japanese only lie beside it on e-Stat."""
    assert wanted.day is not None
    table, is_census = count.table, wanted.day.month == _CENSUS_MONTH
    # The census's tables print only the year.
    if set(table.year) != {wanted.day.year} or not (is_census or count.days == {str(wanted.day)}):
        return _("it is not the count of {day}", str(wanted.day))
    if (areas := table.code.nunique()) != MUNICIPALITIES:
        return _("it has {areas:,} areas, not {wanted:,} municipalities", areas, MUNICIPALITIES)
    people = table.population.sum()
    if wanted.total is None:
        if count.of_one_nationality:
            return _("it counts only one nationality")
        if count.printed != {people}:
            return _("its {people:,.0f} people are not the total that it prints", people)
    elif people != wanted.total:
        return _("it counts {people:,.0f} people, not {total:,}", people, wanted.total)
    if is_census and table.population[table.age < 0].any():
        return _("its unknown ages are not imputed (不詳補完値)")
    return None
