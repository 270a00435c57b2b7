"""Rates per person from one year's counts, such as household heads by sex and age."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.population import SEXES, Population, fold_ages
from geoproj.core.regions import WHOLE, Regions
from geoproj.core.source import Source
from geoproj.demography.count_days import in_every_year
from geoproj.formats.sheets import load_sheets
from geoproj.i18n import Words, _
from geoproj.inputs.layout import words
from geoproj.inputs.service_counts.labels import COUNT
from geoproj.inputs.service_counts.sheets import Figure, Reader, no_figures
from geoproj.inputs.service_counts.totals import covered, of_one_year, with_ranges, without_totals
from geoproj.inputs.service_counts.zone_names import ZoneNames

_COLUMNS = ("item", "code", "sex", "age", "count", "people", "rate")


def rates_from_counts(
    source: Source, past: Population | None, population: Population, chosen: Flags, year: int | None
) -> tuple[int, pd.DataFrame]:
    """The year of the counts, and a table of rates. Counts with no region are of the ``chosen``."""
    regions = population.regions
    names = ZoneNames(regions, {*regions.parents.labels, *regions.provinces} - {WHOLE})
    reader = Reader("demand", names.knows)
    figures = [figure for sheet in load_sheets(source) for figure in reader.figures(sheet)]
    if not (figures := [figure for figure in figures if figure.said.measure == COUNT]):
        raise no_figures(source.name, _("item, sex, age, count"))
    stated, figures = of_one_year(source.name, figures, year)
    year = stated or population.years[0]
    people = _people_in(source.name, year, past, population)

    tables: dict[tuple[str, str], list[Figure]] = defaultdict(list)
    for figure in figures:
        tables[(figure.said.services or ("demand",))[0], names.of(figure)].append(figure)
    rows = []
    for (item, code), own in tables.items():
        # A total under regions' rows is theirs, whichever of them are chosen.
        parts = [other for name, other in tables if name == item and other != WHOLE]
        everyone = chosen | np.isin(regions.codes, parts) if code == WHOLE else None
        inside = _inside(regions, code) if everyone is None else everyone
        for row in _rates(own, people[inside].sum(axis=0)):
            rows.append((item, "" if code == WHOLE else code, *row))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    if WHOLE in {code for __, code in tables} and chosen.sum() > 1:
        journal.note(
            "{name}: counts that name no region are taken as those of {regions} together.",
            source.name,
            listed(regions.names[chosen], 3),
        )
    if len(over := table[table.rate > 1]):
        journal.warn(
            "{name}: there are more of {item} than people aged {ages}. Check that the counts are "
            "of the same area as the result.",
            source.name,
            quoted(over.item.iloc[0]),
            over.age.iloc[0],
        )
    return year, table


def _inside(regions: Regions, code: str) -> Flags:
    if (own := regions.codes == code).any():
        return own
    return (regions.parents.values == code) | (regions.provinces == code)


def _people_in(name: Words, year: int, past: Population | None, population: Population) -> Floats:
    """(region, sex, single age)."""
    first, last = (past or population).years[0], population.years[-1]
    if not first <= year <= last:
        cause = _("its counts are of {year}, and the result has {first}–{last}", year, first, last)
        raise InputError(name, cause, _("Give the counts of one of those years"))
    needed = population.up_to(next(own for own in population.years if own >= year))
    years, people = in_every_year(past if year < population.years[0] else None, needed)
    return people[years.index(year)]


def _rates(figures: Sequence[Figure], people: Floats) -> Iterator[tuple[object, ...]]:
    """Each band's sex, ages, count, people and rate. ``people`` are (sex, single age)."""
    top = people.shape[-1] - 1
    unknown = [figure for figure in figures if figure.said.span == words.UNKNOWN]
    known = [figure for figure in figures if figure.said.span != words.UNKNOWN]
    if not known:
        raise unknown[0].error(_("no count has an age"), _("Give the counts by age"))
    bare = sorted({f.said.span[0] for f in known if f.said.span[1] == words.BARE})
    stepped = len(bare) > 1 and np.diff(bare).min() > 1
    known = with_ranges(known, lower_bounds=bool(stepped))
    if unknown:  # which totals include
        known = [figure for figure in known if figure.said.span != words.ALL] or known
    parts = without_totals([(f, covered(*f.said.span, f.said.sex)) for f in known])
    counts = np.array([figure.value for figure, __ in parts])
    by_sex = [f for f in unknown if f.said.sex not in (None, words.BOTH)]
    for figure in by_sex or unknown:
        own = counts * [figure.said.sex == f.said.sex or not by_sex for f, __ in parts]
        counts = counts + figure.value * own / max(own.sum(), 1e-9)

    # Bands that reach into the result's last age group become one.
    bands: list[tuple[Figure, Flags, float]] = []
    for (figure, flags), count in zip(parts, counts, strict=True):
        own = fold_ages(flags.astype(float), top + 1) > 0
        met = [band for band in bands if (band[1] & own).any()]
        bands = [band for band in bands if not (band[1] & own).any()]
        joined = np.any([own, *(band[1] for band in met)], axis=0)
        bands.append((figure, joined, count + sum(band[2] for band in met)))
    for figure, flags, count in sorted(bands, key=lambda band: band[1].argmax()):
        ages, sexes, size = (
            np.flatnonzero(flags.any(axis=0)),
            flags.any(axis=1),
            people[flags].sum(),
        )
        span = f"{ages[0]}+" if ages[-1] == top else f"{ages[0]}-{ages[-1]}"
        if count and not size:
            cause = _("it counts {count:,.0f} aged {ages}, where nobody lives", count, span)
            raise figure.error(cause, _("Join these ages with the next, or correct the count"))
        sex = "" if sexes.all() else SEXES[int(sexes.argmax())]
        yield sex, span, count, size, count / size if size else 0.0
