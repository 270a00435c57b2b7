"""What a planner gives to a plan: last year's counts, and any rates, supply and class caps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError, listed
from geoproj.core.regions import WHOLE, Regions
from geoproj.core.source import Source
from geoproj.demography.rounding import largest_remainders
from geoproj.formats.sheets import load_sheets
from geoproj.i18n import Words, _
from geoproj.i18n.messages import LANGUAGES, worded
from geoproj.i18n.titles import age_label
from geoproj.inputs.layout import words
from geoproj.inputs.service_counts.labels import CAP, COUNT, RATE, SUPPLY
from geoproj.inputs.service_counts.sheets import Figure, Reader, no_figures
from geoproj.inputs.service_counts.totals import (
    covered,
    over_providers,
    with_ranges,
    without_totals,
)
from geoproj.inputs.service_counts.zone_names import ZoneNames
from geoproj.japan.plans import OLDEST, STAGES, Group, Kind, class_caps

INPUT_SHEETS = {
    COUNT: _("Input - counts"),
    RATE: _("Input - rates"),
    SUPPLY: _("Input - supply"),
    CAP: _("Input - class caps"),
}
MOST_RATE, MOST_CAP = 3, 100  # a zone's school may take in other zones' children
_EXAMPLES = {
    "children": _("zone, service, age, count"),
    "schools": _("zone, grade, count"),
    "care": _("sex, age, level, count"),
}


@dataclass(frozen=True, eq=False)
class Given:
    """NaN is an empty cell. Area 0 is the whole, and the zones follow. Years are the plan's own.

    ``counts`` (area, item) are those of ``year``. ``rates`` and ``supply`` are (area, rated, year),
    and ``caps`` (item, year).
    """

    year: int
    counts: Floats
    rates: Floats
    supply: Floats
    caps: Floats


def read_figures(source: Source, kind: Kind, regions: Regions) -> list[Figure]:
    """From the input sheets of a plan's workbook, or from every sheet of any other table."""
    sheets, reader = load_sheets(source), Reader(kind.name, ZoneNames(regions).knows)
    ours = {worded(tab, lang): key for key, tab in INPUT_SHEETS.items() for lang in LANGUAGES}
    typed = [sheet for sheet in sheets if sheet.tab in ours]
    figures = [f for s in typed or sheets for f in reader.figures(s, ours.get(s.tab, COUNT))]
    if not figures:
        raise no_figures(source.name, _EXAMPLES[kind.name])
    if kind.name == "children" and any(not (f.said.services or f.said.total) for f in figures):
        journal.note(
            "{name}: figures that name no service are taken for day care, and from grade 1 for "
            "after-school clubs.",
            source.name,
        )
    return with_ranges(over_providers(figures), lower_bounds=kind.name == "care")


class Placing:
    """Puts figures in the cells of a plan whose zones are the ``chosen`` of the ``regions``.

    ``people`` (area, cell) are those in the year of the counts. With one zone there is one area.
    """

    def __init__(self, kind: Kind, regions: Regions, chosen: Flags, people: Floats) -> None:
        self.kind, self.people, self.names = kind, people, ZoneNames(regions)
        self.zones = regions.only(chosen)
        self.places = {WHOLE: 0} | {code: at for at, code in enumerate(self.zones.codes, start=1)}
        self.zoned = kind.zoned and len(people) > 1
        self._flags = {group: self._of_group(group) for group in (*kind.items, *kind.rated)}
        self._planned = np.any(list(self._flags.values()), axis=0)

    def given(self, figures: Sequence[Figure], year: int, years: Sequence[int]) -> Given:
        kind, areas = self.kind, len(self.people)
        rates, supply = np.full((2, areas, len(kind.rated), len(years)), np.nan)
        caps = class_caps(kind.items, years)
        by_year: dict[tuple[str | None, int], list[Figure]] = defaultdict(list)
        for figure in figures:
            self._check(figure)
            when = year if figure.said.measure == COUNT else figure.said.year or 0
            by_year[figure.said.measure, when].append(figure)
        counts = self._amounts(by_year.pop((COUNT, year), []), kind.items)
        for (measure, when), own in sorted(by_year.items()):
            if (at := int(np.searchsorted(years, when))) == len(years):
                continue
            if measure == SUPPLY:
                supply[..., at] = self._amounts(own, kind.rated)
            elif measure == RATE:
                rates[..., at if kind.zoned else 0] = self._levels(own, kind.rated)
            else:
                typed = self._levels(own, kind.items)[0, :, None]
                caps[:, at:] = np.where(np.isnan(typed), caps[:, at:], typed)
        return Given(year, counts, rates, supply, caps)

    def _check(self, figure: Figure) -> None:
        measure, value = figure.said.measure, figure.value
        if (measure == CAP and self.kind.name != "schools") or (
            measure == SUPPLY and not self.kind.zoned
        ):
            cause = _("this kind of plan has no use for such a figure")
            raise figure.error(cause, _("Check {--kind}, or remove the column"))
        if measure == RATE and value > (MOST_RATE if self.kind.zoned else 1):
            cause = _("the rate {rate:g} is more than there are people", value)
            raise figure.error(cause, _("Write 0.45 or 45%"))
        if measure != RATE and not value.is_integer():
            cause = _("{value:g} is not a whole number", value)
            raise figure.error(cause, _("Give whole people, or head the column as a rate"))
        if measure == CAP and not 1 <= value <= MOST_CAP:
            cause = _("a class cannot have a cap of {value:g}", value)
            raise figure.error(cause, _("Write the most pupils in a class, such as 35"))

    def _of_group(self, group: Group) -> Flags:
        """(service, sex, single age)."""
        own = np.array(self.kind.services) == group.service
        return own[:, None, None] & covered(group.first, group.last, group.sex)

    def _of_figure(self, figure: Figure) -> Flags:
        """Those of the plan's people whom it is about."""
        said, services = figure.said, self.kind.services
        (first, last), named = said.span, said.services or services
        if self.kind.name == "children" and not (said.services or said.total):
            named = ("club",) if first >= STAGES["primary"][0] else ("day_care",)
        flags = np.isin(services, named)[:, None, None] & covered(first, last, said.sex)
        flags &= self._planned & (said.span != words.UNKNOWN)
        at_school = STAGES["primary"][0] <= first <= last <= STAGES["junior_high"][1]
        if figure.value and not flags.any() and not (self.kind.name == "schools" and at_school):
            cause = _("the plan has no row for this figure (ages {ages})", words.spelt(said.span))
            raise figure.error(cause, _("Add it to the row in which it should count, or remove it"))
        return flags

    def _by_area(self, figures: Sequence[Figure]) -> dict[int, list[tuple[Figure, Flags]]]:
        """Without other regions' figures, or a whole that includes those."""
        codes, found = [self.names.of(figure) for figure in figures], defaultdict(list)
        wider = not set(codes) <= self.places.keys()
        for figure, code in zip(figures, codes, strict=True):
            summed = code == WHOLE and wider and figure.said.measure in (COUNT, SUPPLY)
            if code in self.places and not summed and (flags := self._of_figure(figure)).any():
                found[self.places[code]].append((figure, flags))
        return found

    def _levels(self, figures: Sequence[Figure], groups: Sequence[Group]) -> Floats:
        """(area, group) of rates or caps, which hold for every group that a figure covers."""
        values = np.full((len(self.people), len(groups)), np.nan)
        for area, own in sorted(self._by_area(figures).items()):
            for figure, flags in _widest_first(own):
                within = [not (self._flags[group] & ~flags).any() for group in groups]
                by_zone = self.zoned and figure.said.measure == RATE
                if not any(within) or (area and len(self.zones) > 1 and not by_zone):
                    cause = _("the plan has no cell for just this rate or cap")
                    fix = _("Write the plan without {--counts}, and fill in its input sheets")
                    raise figure.error(cause, fix)
                values[area if by_zone else 0, within] = figure.value
        return values

    def _amounts(self, figures: Sequence[Figure], groups: Sequence[Group]) -> Floats:
        """(area, group) of counts or supply. Where zones are not kept apart they are summed."""
        values = np.full((1 + len(self.zones), len(groups)), np.nan)
        for area, own in self._by_area(figures).items():
            values[area] = self._summed(own, groups, self.people[area if self.zoned else 0])
        known = ~np.isnan(values[1:])
        sums = np.where(known.any(axis=0), np.nansum(values[1:], axis=0), np.nan)
        if (unequal := (sums > values[0]) | (known.all(axis=0) & (sums < values[0]))).any():
            cause = _(
                "the whole has {whole:,.0f}, but its zones add up to {zones:,.0f}",
                values[0, unequal][0],
                sums[unequal][0],
            )
            raise InputError(_place_of(figures, self.names), cause, _("Correct or empty the whole"))
        if self.zoned:
            return values
        if (absent := ~known.any(axis=1)).any() and known.any() and np.isnan(values[0]).all():
            cause = _("{zones} have no figures", listed(self.zones.names[absent]))
            raise figures[0].error(cause, _("Give every zone's, or those of the whole"))
        summed = np.full((len(self.people), len(groups)), np.nan)
        summed[0] = np.where(np.isnan(values[0]), sums, values[0])
        return summed

    def _summed(
        self, figures: Sequence[tuple[Figure, Flags]], groups: Sequence[Group], people: Floats
    ) -> Floats:
        """(group). A figure that spans several is shared by their people."""
        members = np.array([self._flags[group].ravel() for group in groups])
        sizes, totals = self.kind.people_of(groups, people) + 1e-9, np.zeros(len(groups))
        reached, last = np.zeros(len(groups)), dict[int, Figure]()
        for figure, flags in without_totals(figures):
            if flags.any(axis=(1, 2)).sum() > 1:
                cause = _("it does not say which one service or care level it counts")
                raise figure.error(cause, _("Give a figure for each"))
            shares = members[:, flags.ravel()].sum(axis=1) / members.sum(axis=1)
            if np.count_nonzero(shares) > 1:
                journal.warn(
                    "Figures that span several of the plan's rows are shared among them at one "
                    "rate, though real rates differ much by age. Give finer ones if you have them."
                )
            totals += largest_remainders(figure.value * shares * sizes / (shares @ sizes))
            reached += shares
            last |= dict.fromkeys(np.flatnonzero(shares).tolist(), figure)
        for at in np.flatnonzero((reached > 0) & (reached < 1 - 1e-9)).tolist():
            group = groups[at]
            ages = age_label(group.first, None if group.last == OLDEST else group.last)
            cause = _("it covers only some of the ages {ages}, or only one sex", ages)
            raise last[at].error(cause, _("Add the others, with 0 for nobody"))
        return np.where(reached > 0, totals, np.nan)


def _widest_first(figures: Sequence[tuple[Figure, Flags]]) -> list[tuple[Figure, Flags]]:
    """Rates or caps from the widest to the narrowest, which prevails. None may be given twice."""
    seen: dict[bytes, Figure] = {}
    for figure, flags in figures:
        if (other := seen.setdefault(flags.tobytes(), figure)).value != figure.value:
            cause = _("it differs from another figure for the same people ({other})", other.where)
            raise figure.error(cause, _("Keep one of them"))
    return sorted(figures, key=lambda pair: -pair[1].sum())


def _place_of(figures: Sequence[Figure], names: ZoneNames) -> Words:
    return next(figure.where for figure in figures if names.of(figure) == WHOLE)
