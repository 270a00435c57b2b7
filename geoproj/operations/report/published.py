"""A published projection for the report's regions and sums, and the reason wherever it has none."""

from collections.abc import Sequence

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import counted, listed
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.i18n import Words, _
from geoproj.inputs.wholes import COAST, COASTS_PARTS
from geoproj.japan.profile import JAPAN
from geoproj.operations.report.sums import sum_of
from geoproj.operations.shared.deliverables import published_totals
from geoproj.render.report.contents import Published, Sum

_COVERED = "published"


def published_for(
    source: Source, regions: Regions, years: Sequence[int], sums: Sequence[Sum]
) -> tuple[Published, list[Sum]]:
    """The figures by place, and the ``sums`` followed by any that allow a fair comparison."""
    totals, coast = _read(source, regions, years)
    has_years = ~np.isnan(totals).all(axis=1) | ~np.isnan(coast)
    lacking = np.isnan(totals[has_years]).any(axis=0)
    on_coast = np.isin(regions.codes, COASTS_PARTS) & lacking & ~np.isnan(coast).all()

    def has_the_coast(members: Ints) -> bool:
        return bool(on_coast[members].sum() == len(COASTS_PARTS))

    def total(members: Ints) -> Floats:
        if has_the_coast(members):
            return totals[:, members[~on_coast[members]]].sum(axis=1) + coast
        return totals[:, members].sum(axis=1)

    sums, whole_coast = list(sums), has_the_coast(np.arange(len(regions)))
    uncovered = lacking & ~(on_coast & whole_coast)
    if sums and whole_coast:
        sums.append(sum_of(COAST, _("Fukushima's coast"), on_coast))
    if sums and uncovered.any() and (~uncovered).sum() > 1:
        sums.append(sum_of(_COVERED, _("Those with published figures"), ~uncovered))
    keys = {own.key: own.key for own in sums}

    gaps: dict[int, tuple[Words, str | None]] = {}
    for place in np.flatnonzero(lacking).tolist():
        if on_coast[place]:
            gaps[place] = _only_together(coast, years), keys.get(COAST)
        else:
            absent = np.array(years)[has_years & np.isnan(totals[:, place])].tolist()
            text = _(
                "The published table has no figure for this region in {years}.", listed(absent)
            )
            gaps[place] = text, None
    for place, own in enumerate(sums, start=len(regions)):
        if len(names := regions.names[own.members[uncovered[own.members]]]):
            text = _(
                "The published figures cannot be summed here, since the table lacks {regions} "
                "({names}).",
                counted(len(names), "region"),
                listed(names, 4),
            )
            gaps[place] = text, keys.get(_COVERED) if own.key == sums[0].key else None
    return Published(np.column_stack([totals, *(total(own.members) for own in sums)]), gaps), sums


def _read(source: Source, regions: Regions, years: Sequence[int]) -> tuple[Floats, Floats]:
    """The totals (year, region), and those (year) of Fukushima's coast if any region lies on it."""
    if regions.profile != JAPAN or not np.isin(regions.codes, COASTS_PARTS).any():
        return published_totals(source, regions, years), np.full(len(years), np.nan)
    wider = Regions(np.array(sorted({*regions.codes, COAST}), dtype=object), JAPAN)
    totals = published_totals(source, wider, years)
    return totals[:, wider.places(regions.codes)], totals[:, wider.codes.tolist().index(COAST)]


def _only_together(coast: Floats, years: Sequence[int]) -> Words:
    last = int(np.flatnonzero(~np.isnan(coast))[-1])
    return _(
        "This municipality has no published figure of its own. The 13 of Fukushima's coast "
        "(浜通り地域) are published only together: {people:,.0f} people in {year}.",
        float(coast[last]),
        years[last],
    )
