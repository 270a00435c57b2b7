"""Which of a table's figures are totals of others, and which year's counts are used."""

from collections.abc import Sequence

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError
from geoproj.core.population import SEXES
from geoproj.i18n import Words, _
from geoproj.i18n.messages import option
from geoproj.inputs.layout import words
from geoproj.inputs.service_counts.labels import COUNT, SUPPLY, Said
from geoproj.inputs.service_counts.sheets import Figure
from geoproj.japan.plans import OLDEST

Covering = tuple[Figure, Flags]  # a figure, and the people whom it counts


def covered(first: int, last: int, sex: int | None) -> Flags:
    """(sex, single age): those of these ages, and of one sex or both."""
    flags = np.zeros((len(SEXES), OLDEST + 1), dtype=bool)
    flags[slice(None) if sex in (None, words.BOTH) else sex, first : last + 1] = True
    return flags


def with_ranges(figures: Sequence[Figure], *, lower_bounds: bool) -> list[Figure]:
    """Bare ages as ranges: each that age alone, or as ``lower_bounds`` up to the next age given."""
    starts = sorted({figure.said.span[0] for figure in figures})
    ends = dict(zip(starts, [*(start - 1 for start in starts[1:]), words.OPEN], strict=False))

    def ranged(figure: Figure) -> Figure:
        first, last = figure.said.span
        if last != words.BARE:
            return figure
        ages = (first, ends[first] if lower_bounds else first)
        return figure._replace(said=figure.said._replace(ages=ages))

    return list(map(ranged, figures))


def over_providers(figures: Sequence[Figure]) -> list[Figure]:
    """With the counts or supply of different nurseries, or kinds of them, added up."""
    kept: list[Figure] = []
    sums: dict[Said, tuple[int, set[str]]] = {}
    for figure in figures:
        provider, said = figure.said.provider, figure.said._replace(provider=None)
        place, summed = sums.get(said, (len(kept), set()))
        if provider is None or provider in summed or said.measure not in (COUNT, SUPPLY):
            kept.append(figure)
            continue
        sums[said] = place, summed | {provider}
        if summed:
            kept[place] = kept[place]._replace(value=kept[place].value + figure.value)
        else:
            kept.append(figure)
    return kept


def without_totals(figures: Sequence[Covering]) -> list[Covering]:
    """The figures that count nobody twice. A total that is not the sum of its parts is doubted."""
    parts: list[Covering] = []
    totals: dict[bytes, tuple[float, list[Figure]]] = {}
    seen = np.zeros_like(figures[0][1])
    for figure, flags in sorted(figures, key=lambda f: (f[1].sum(), bool(f[0].said.total))):
        if not (seen & flags).any():
            parts.append((figure, flags))
            seen |= flags
            continue
        inside = [(other, own) for other, own in parts if (own & flags).any()]
        for other, own in inside:
            if (own & ~flags).any() or ((own == flags).all() and not figure.said.total):
                cause = _("it counts the same people as another figure ({other})", other.where)
                fix = _("Keep one of them, or add a column that tells them apart, such as the year")
                raise figure.error(cause, fix)
        summed = sum(other.value for other, __ in inside)
        totals.setdefault(flags.tobytes(), (summed, []))[1].append(figure)
    for summed, stated in totals.values():
        # Several that are only called "total" are subtotals, and then the largest is the total.
        largest = max(stated, key=lambda figure: figure.value)
        if abs(largest.value - summed) > 0.5 and abs(sum(f.value for f in stated) - summed) > 0.5:
            journal.warn(
                "{where}: the total is {total:,.0f}, but its parts add up to {parts:,.0f}. The "
                "parts are used.",
                largest.where,
                largest.value,
                summed,
            )
            break
    return parts


def of_one_year(
    name: Words, counts: Sequence[Figure], wanted: int | None
) -> tuple[int | None, list[Figure]]:
    """The ``wanted`` year, or else the latest that is stated, and its ``counts``."""
    years = sorted({figure.said.year for figure in counts if figure.said.year})
    if wanted and years and wanted not in years:
        cause = _("{name} has counts of {years} only", name, tuple(map(str, years)))
        raise InputError(option("counts_year"), cause, _("Leave it out"))
    year = wanted or max(years, default=None)
    if len(years) > 1:
        journal.note("{name} has several years: the rates come from that of {year}.", name, year)
    return year, [figure for figure in counts if figure.said.year in (None, year)]
