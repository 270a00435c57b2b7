"""Recast every year of a table onto the region codes of one date."""

from collections.abc import Iterable

import pandas as pd

from geoproj.core import journal
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.profile import Profile
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.i18n import Words, _
from geoproj.inputs.code_changes import Change, Crosswalk, read_changes, recast
from geoproj.inputs.code_mismatch import likely_causes
from geoproj.inputs.labels import CENSUS_STEP
from geoproj.inputs.wholes import COAST
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN


def _people_by_code(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("code", observed=True)[rows.select_dtypes("float").columns[0]].sum()


def _unchanged(
    table: pd.DataFrame, changes: list[Change], latest: Iterable[str]
) -> dict[str, float]:
    """The codes of the year before the last that have not changed since, with their people.

    If the last year has no new code, those that it lacks are taken to be there still.
    """
    years = sorted(table.year.unique())
    before = table[table.year == years[max(len(years) - 2, 0)]]
    people = _people_by_code(before)
    gone = {change.code for change in changes if change.date >= str(before.year.max())}
    new = set(latest) - set(people.index) - {change.into for change in changes}
    if new - {COAST} or years[-1] - before.year.max() != CENSUS_STEP:
        return {}
    return people[~people.index.isin(gone)].to_dict()


def on_one_date(
    table: pd.DataFrame,
    name: Words,
    profile: Profile,
    mergers: Source | None,
    drawn: Regions | None,
    *,
    blind: bool = False,
) -> pd.DataFrame:
    """Recast every year onto the codes of the boundaries (``drawn``), else of the latest year.

    A back-test (``blind``) may not share out a split by the latest year's people.
    """
    if "year" not in table:
        return table
    sizes = people = _people_by_code(table[table.year == table.year.max()]).to_dict()
    if drawn is not None and profile == JAPAN:
        # A city that the table has whole stays so, and its wards' shapes are dissolved.
        codes = [city if (city := jis_codes.city_of(c)) in people else c for c in drawn.codes]
        sizes = {code: people.get(code, 0.0) for code in codes}
    changes = read_changes(mergers, profile) if mergers else []
    if mergers and drawn is None:
        sizes = _unchanged(table, changes, people) | people
    table, lost = recast(table, crosswalk := Crosswalk(changes, sizes, profile == JAPAN))
    if blind and mergers and crosswalk.estimated:
        cause = _(
            "sharing out {estimated} would use a later census", listed(sorted(crosswalk.estimated))
        )
        raise InputError(mergers.name, cause, _("Give each of their rows a share"))
    if lost and drawn is None:
        text = _(
            "{count} of earlier years ({codes}) cannot be found in {year}",
            counted(len(lost), "code"),
            listed(lost),
            table.year.max(),
        )
        causes = likely_causes(lost, sizes, profile == JAPAN)
        if mergers:
            raise InputError(name, text, _("Add their changes to {name}", mergers.name))
        journal.note("{text}, so this cannot be projected yet. {causes}.", text, causes)
    return table
