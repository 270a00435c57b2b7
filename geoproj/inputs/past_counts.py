"""The past of some regions taken together: their censuses, and each year's births and moves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, listed
from geoproj.core.population import fold_ages
from geoproj.core.regions import Grouping, Regions
from geoproj.core.source import Source
from geoproj.formats.table import Table, read_table
from geoproj.i18n import _
from geoproj.inputs.code_changes import Change, Crosswalk
from geoproj.inputs.count_tables import read_counts_table
from geoproj.inputs.groups import with_groups_summed
from geoproj.inputs.labels import CENSUS_AGE_WIDTH, CENSUS_STEP, Axis, read_codes_among, read_years
from geoproj.inputs.layout import words
from geoproj.inputs.people import has_imputed_census, spread_unknown
from geoproj.inputs.population import COLUMNS, read_counts
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.inputs.wholes import with_the_coasts_parts
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN
from geoproj.japan.unknown_ages import unknown_age_weights

FLOWS = ("births", "deaths", "in_total", "out_total")
_TYPED_HEADINGS = dict.fromkeys(("年", "年度", "年次"), "year") | {
    word + ending: name
    for word, name in zip(("出生", "死亡", "転入", "転出"), FLOWS, strict=True)
    for ending in ("数", "", "者数")
}
_LAST_FISCAL_YEAR = 2012  # of the flows in Japan's register
# A year's change that its flows leave unexplained by more than both of these is a new boundary.
_LEAP_SHARE, _LEAP_PEOPLE = 0.02, 100


class YearlyFlows(NamedTuple):
    """The ``FLOWS`` by their year, and whether any is ``summed`` from several regions' rows.

    Before the year ``merged_in`` the area was another. Up to ``fiscal_until`` years start in April.
    """

    table: pd.DataFrame
    summed: bool = False
    merged_in: int | None = None
    fiscal_until: int | None = None


def read_censuses(
    sources: Sequence[Source], regions: Regions, changes: Sequence[Change]
) -> dict[int, Floats]:
    """The people (sex, age) of all ``regions``, in each census that has every one of them.

    Of yearly counts, every fifth from the last is taken.
    """
    table = read_counts_table(sources[0], COLUMNS, regions.profile, ages="fine", more=sources[1:])
    table = with_groups_summed(table)
    years, imputed = read_years(table), has_imputed_census(table)
    shares = _shares(table, regions, changes)
    last, censuses = years[shares > 0].max(), {}
    for year in np.unique(years[(shares > 0) & ((last - years) % CENSUS_STEP == 0)]):
        own = table.rows(rows := (years == year) & (shares > 0))
        codes = read_codes_among(own, regions)
        known, unknown = read_counts(own, Axis.of(years[rows]), codes, CENSUS_AGE_WIDTH)[:2]
        # As in a projection, lest the change to imputed ages pass for young adults moving in.
        weights = None
        if imputed and regions.profile == JAPAN:
            weights = unknown_age_weights(known.shape[-1])
        people = spread_unknown(own, known, unknown, Grouping.whole(len(codes.labels)), weights)[0]
        by_code = np.zeros(len(codes.labels))
        by_code[codes.index] = shares[rows]
        censuses[int(year)] = np.einsum("r,rsa->sa", by_code, people)
    groups = min(people.shape[-1] for people in censuses.values())
    return {year: fold_ages(people, groups) for year, people in censuses.items()}


def read_yearly_flows(
    sources: Sequence[Source], regions: Regions, changes: Sequence[Change]
) -> YearlyFlows:
    """The births, deaths and moves of all ``regions``. A later file overrules an earlier."""
    flows = pd.concat(_flows(source, regions, changes) for source in sources)
    flows = flows[~flows.index.duplicated(keep="last")].sort_index()
    summed = len(regions) > 1 or bool((flows.rows > 1).any())
    if "population" not in flows:
        return YearlyFlows(flows[list(FLOWS)], summed)
    japanese = regions.profile == JAPAN
    if merged_in := _last_leap(flows, japanese):
        journal.note(
            "The population leaps in {year}, as by a merger, so earlier births, deaths and moves "
            "are left out. Give {--mergers} to add up the former towns.",
            merged_in,
        )
        flows = flows.loc[merged_in:]
    fiscal = japanese and flows.population.dropna().index.min() <= _LAST_FISCAL_YEAR
    return YearlyFlows(flows[list(FLOWS)], summed, merged_in, _LAST_FISCAL_YEAR if fiscal else None)


def _last_leap(flows: pd.DataFrame, japanese: bool) -> int | None:
    """The last year whose change in population its flows do not explain."""
    before = flows.population.reindex(flows.index - 1).to_numpy()
    explained = flows.births - flows.deaths + flows.in_total - flows.out_total
    leap = (flows.population - before - explained).abs()
    leaps = flows.index[(leap > _LEAP_SHARE * before) & (leap > _LEAP_PEOPLE)]
    if japanese:  # foreigners entered the register in that year, whose flows overlap the next's
        leaps = leaps.difference([_LAST_FISCAL_YEAR, _LAST_FISCAL_YEAR + 1])
    return None if leaps.empty else int(leaps.max())


def _flows(source: Source, regions: Regions, changes: Sequence[Change]) -> pd.DataFrame:
    """One file's sums by the year of the flows, of how many ``rows``, and any ``population``."""
    if (table := _typed_table(source)) is not None:
        cell_keys(table, {"year": Axis.of(read_years(table))}, "births")
        typed = {name: table.counts(name) for name in FLOWS}
        return pd.DataFrame(typed, index=read_years(table)).assign(rows=1)
    try:
        table = read_counts_table(source, ("code", "year", *FLOWS), regions.profile)
    except InputError as error:
        fix = _(
            "Give the ministry's workbook, or a sheet with a row for each year under the headings "
            "年, 出生数, 死亡数, 転入数 and 転出数"
        )
        raise InputError(*error.parts[:2], fix) from None
    shares = _shares(table, regions, changes)
    table, shares = table.rows(shares > 0), shares[shares > 0]
    years = read_years(table)
    cell_keys(table, {"code": read_codes_among(table, regions), "year": Axis.of(years)}, "births")
    columns = [name for name in (*FLOWS, "population") if name in table]
    if "flow_year" in table:
        years = table.integers("flow_year", 1800, 2300, _("Write the Western year, such as 2020"))
    elif "population" in table:
        journal.note(
            "{name}: each count's births, deaths and moves are of the year before.", table.name
        )
        years = years - 1
    parts = pd.DataFrame({name: shares * table.counts(name) for name in columns})
    return parts.assign(rows=1).groupby(years).sum()


def _typed_table(source: Source) -> Table | None:
    """The table of one that has no codes, as a town types its own: a row for each year."""
    required = ("year", *FLOWS)
    try:
        table = read_table(source, required, synonyms=_TYPED_HEADINGS)
    except InputError:
        return None
    if "code" in table:
        return None
    # A row with nothing but a label is a note, such as the source under the table.
    table = table.rows(np.any([table.texts(name) != "" for name in FLOWS], axis=0))
    fix = _("Write the Western year, such as 2020")
    years = table.parsed("year", lambda text: words.facts(text).year, _("is not a year"), fix)
    titles = {name: heading for heading, name in reversed(_TYPED_HEADINGS.items())}
    return replace(table, frame=table.frame.assign(year=years), titles=titles)


def _shares(table: Table, regions: Regions, changes: Sequence[Change]) -> Floats:
    """How much of each row lies in the ``regions``; 0 in a year that lacks any of them."""
    merged = {part: whole for part, whole in regions.merged.items() if whole in regions.codes}
    regions = with_the_coasts_parts(replace(regions, merged=merged))
    codes, years = read_codes_among(table, regions), read_years(table)
    japanese, parts = regions.profile == JAPAN, regions.parts()
    targets = dict.fromkeys([*regions.codes, *regions.merged], 1.0)
    crosswalk = Crosswalk(changes, targets, japanese)
    ends = {code: end for code in codes.labels if (end := crosswalk.shares(code))}

    def whole_of(code: str) -> str | None:
        return regions.merged.get(code) or (jis_codes.city_of(code) if japanese else None)

    shares, lacking = np.zeros(len(table)), []
    for year in np.unique(years):
        present = set(codes.labels[np.unique(codes.index[years == year])]) & ends.keys()
        used = {code for code in present if whole_of(code) not in present - {code}}
        reached = {target for code in used for target in ends[code]}
        if all(code in reached or parts.get(code, {code}) <= reached for code in regions.codes):
            by_code = [sum(ends[code].values()) if code in used else 0 for code in codes.labels]
            shares[years == year] = np.array(by_code)[codes.index[years == year]]
        else:
            lacking.append(year)
    if not shares.any():
        cause = _("no year of it has {codes}", listed(regions.codes))
        fix = _("Give a table with the result's codes, or {--mergers} if they have changed")
        raise InputError(table.name, cause, fix)
    if lacking:
        journal.note(
            "{name}: {years} are left out, for lack of some of {codes}. Give {--mergers} if their "
            "codes have changed.",
            table.name,
            listed(lacking),
            listed(regions.codes, 4),
        )
    return shares
