"""The rule for printed totals: what is written adds up to them, or a note says why not."""

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import listed
from geoproj.i18n import _
from geoproj.inputs.layout import areas as levels
from geoproj.inputs.layout.grid import SEX_NAMES, Grid, required
from geoproj.inputs.layout.words import ALL, UNKNOWN, Ages

_MOST_UNKNOWN = 0.3  # of a total; the census's highest in a municipality is 14%


def rounding_room(parts: int) -> float:
    """In steps, how far ``parts`` rounded numbers may lie from their rounded total."""
    return parts / 2 + 0.5


def by_age_with_unknown(
    counts: Grid, sex: int, groups: list[Ages], step: float
) -> tuple[list[int], Floats]:
    """Each group's first age (-1 for age unknown), and one sex's people (row, group)."""
    starts, people = [first for first, __ in groups], counts.block(sex, groups)
    for place in np.flatnonzero(np.isnan(people).any(axis=0)):
        required(counts, counts.column(sex, groups[place]), sex, groups[place])
    stated, printed = counts.column(sex, UNKNOWN), counts.column(sex, ALL)
    unknown = pd.Series(0.0, counts.grid.index) if stated is None else stated.fillna(0)
    if printed is not None:
        rest = (printed - people.sum(axis=1) - unknown).fillna(0).round(6)
        slack = step * rounding_room(len(groups))
        if "gathered" in counts.cells.areas and "tier" not in counts.cells.areas:
            rest = rest.clip(lower=0)  # a mesh cell may hold the ages of one in another file
        if (rest < -slack).any():
            key = rest.idxmin()
            cause = _(
                "the ages of {sex_names} add up to {printed:,.0f}, more than their total of "
                "{other_printed:,.0f}",
                SEX_NAMES[sex],
                printed[key] - rest[key],
                printed[key],
            )
            raise counts.error(key, cause, _("Correct the counts or the total"), sex)
        if (
            "tier" not in counts.cells.areas
            and "secrecy" not in counts.cells.areas
            and (odd := (rest > _MOST_UNKNOWN * printed) & (rest > 100)).any()
        ):
            key = odd.idxmax()
            cause = _(
                "the total of {sex_names}, {printed:,.0f}, is far above the sum of their ages",
                SEX_NAMES[sex],
                printed[key],
            )
            fix = _(
                "If it is a total of more areas or both sexes, label it so; or add a row for age "
                "unknown"
            )
            raise counts.error(key, cause, fix, sex)
        if (rest < 0).any():
            journal.note(
                "{name}: sums within {slack:g} of their totals are taken as rounded.",
                counts.cells.name,
                slack,
            )
            rest = rest.where(rest > slack, 0)
        elif counts.cells.rounded:
            rest = rest.where(rest > slack, 0)
        if rest.any():
            journal.note(
                "{name}: {total:,.0f} ({sex_names}, {index}) are in a printed total but in no age "
                "group, and become age unknown.",
                counts.cells.name,
                rest.sum(),
                SEX_NAMES[sex],
                rest.index[0][1],
            )
        unknown += rest
    if stated is not None or unknown.any():
        return [*starts, -1], np.column_stack([people, unknown])
    return starts, people


def check_sums(counts: Grid, choice: levels.Choice, printed: pd.Series, kept: pd.Series) -> None:
    """Refuse areas that add up to more than their printed total, and note those that fall short."""
    short, agreed, step = [], 0, counts.cells.step
    for (year, measure), own in kept.groupby(level=["year", "measure"]):
        people = own.droplevel(["year", "measure"]).to_dict()
        for total, parts in choice.sums.items():
            stated = printed.get(key := (total, year, measure), np.nan)
            summed = sum(people.get(part, 0.0) for part in parts)
            if summed > stated + step * rounding_room(len(parts)):
                cause = _(
                    "the areas within it add up to {summed:,.0f}, more than its {stated:,.0f}",
                    summed,
                    stated,
                )
                fix = _("Remove subtotals that are not named as such, or correct the counts")
                raise counts.error(key, cause, fix)
            if summed < stated - step * rounding_room(len(parts)) * counts.cells.rounded:
                short.append(
                    _(
                        "{total} by {people:,.0f} in {year}",
                        total or _("the total"),
                        stated - summed,
                        year,
                    )
                )
            agreed += abs(summed - stated) < step
    if short:
        journal.note(
            "{name}: its areas fall short of its own totals: {gaps}.",
            counts.cells.name,
            listed(short, 4),
        )
        if counts.cells.from_estat:
            journal.note("Check that the download is not cut off.")
    elif agreed:
        journal.note("{name}: the areas add up to its own totals.", counts.cells.name)
