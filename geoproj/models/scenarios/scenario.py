"""A planner's scenario, applied to a finished projection's realised rates.

It acts after control, which would otherwise take back part of a town's gain, and take it from
the neighbours. Regions that it does not name keep exactly their numbers, unless its housing
draws people from them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, Ints, ratio
from geoproj.core.errors import InputError, listed
from geoproj.core.population import SEXES, Population
from geoproj.core.profile import LifeTables
from geoproj.demography import fertility
from geoproj.demography.life_table import life_expectancy, with_life_expectancy
from geoproj.i18n import _
from geoproj.models import replay
from geoproj.models.engine import Projection
from geoproj.models.groups import with_counts
from geoproj.models.replay import GivenRates
from geoproj.models.scenarios.housing import housed
from geoproj.models.scenarios.schedule import Schedule, by_period
from geoproj.models.scenarios.settings import Scenario


class Change(NamedTuple):
    """The named regions under a scenario. ``conversion`` is their TFR per CWR."""

    counts: Floats
    survival: Floats
    child_woman_ratio: Floats
    conversion: Floats


def apply(scenario: Scenario, baseline: Projection, named: Flags) -> Projection:
    """The ``baseline``, with the ``named`` regions run again, and with the scenario's housing."""
    return housed(scenario, merged(baseline, named, change(scenario, baseline, named)), named)


def change(scenario: Scenario, baseline: Projection, named: Flags) -> Change | None:
    """Run the ``named`` regions again under the scenario. None if their rates stay as they are."""
    if replace(scenario, housing=()).is_empty:
        return None
    population = baseline.population
    years = np.array(population.years)
    base = population.only(named).up_to(population.years[0])
    timing = _Timing.of(scenario, years)
    rates = replay.realised(baseline).only(named)

    rates, conversion = _with_fertility(
        scenario, timing, rates, baseline.tfr_per_cwr[:, named], base
    )
    if scenario.life_expectancy_shift is not None:
        gain = timing.values(scenario.life_expectancy_shift, 0.0)
        rates = replace(rates, survival=_survival(scenario, rates.survival, gain, base.life_tables))
    kept = timing.values(1.0 if scenario.scale is None else scenario.scale, 1.0)
    if scenario.zero_by is not None:
        kept = kept * timing.values({max(scenario.zero_by, years[timing.unchanged + 1]): 0.0}, 1.0)
    kept = kept[..., None, None]
    rates = replace(rates, net_migration=rates.net_migration * kept, arrivals=rates.arrivals * kept)

    added = _added(scenario, years, base)
    if scenario.version == 1:
        changed = _run(base, rates, added)
    else:
        changed = _with_newcomers(_run(base, rates, 0 * added), base, rates, added)
    changed[: timing.unchanged + 1] = population.counts[: timing.unchanged + 1, named]
    if (added < 0).any() and (emptied := ((added < 0) & (changed[1:] == 0)).any((0, 2, 3))).any():
        journal.warn(
            "{where}: at some ages it takes more people than {codes} has, so those ages are left "
            "empty.",
            scenario.where,
            listed(base.regions.codes[emptied]),
            regions=base.regions.codes[emptied],
        )
    return Change(changed, rates.survival, rates.child_woman_ratio, conversion)


class _Timing(NamedTuple):
    """The ``years`` of a run, and the last one ``before`` a scenario may differ."""

    years: Ints
    before: int

    @classmethod
    def of(cls, scenario: Scenario, years: Ints) -> "_Timing":
        if (first := scenario.first_year or 0) > years[-1]:
            cause = _("it starts in {first}, after the last year, {last}", first, years[-1])
            raise InputError(
                scenario.where, cause, _("Start it earlier, or give a later {--until}")
            )
        return cls(years, max(first - 1, int(years[0])))

    @property
    def unchanged(self) -> int:
        """How many periods end before the scenario starts."""
        return int((self.years[1:] <= self.before).sum())

    def blended(self, new: Floats, old: Floats | float) -> Floats:
        """(period, ...): the ``new`` values in as much of each period as the scenario covers."""
        covered = np.clip((self.years[1:] - self.before) / np.diff(self.years), 0, 1)[:, None]
        return np.where(covered == 1, new, old + covered * (new - old))

    def values(self, schedule: Schedule, usual: float) -> Floats:
        """(period, 1): a setting that has its ``usual`` value in the baseline."""
        return self.blended(by_period(schedule, self.years, usual, self.before), usual)


def _with_fertility(
    scenario: Scenario, timing: _Timing, rates: GivenRates, conversion: Floats, base: Population
) -> tuple[GivenRates, Floats]:
    """The rates with the scenario's child-woman ratios, and the TFR per CWR (period, region)."""
    if scenario.tfr is None:
        return rates, conversion
    usual = rates.child_woman_ratio
    if scenario.tfr_per_cwr is not None:
        given = by_period(scenario.tfr_per_cwr, timing.years, None)
        conversion = timing.blended(given, conversion)
    if scenario.version == 1:
        now = fertility.child_woman_ratio(base.counts[0], rates.women, base.age_width)
        start = conversion[0] * np.where(np.isnan(now), usual[0], now)
    else:  # the baseline's in the period of the year before, or else in its first
        start = (conversion * usual)[max(int(np.searchsorted(timing.years, timing.before)) - 1, 0)]
    ratios = ratio(by_period(scenario.tfr, timing.years, start, timing.before), conversion, usual)
    return replace(rates, child_woman_ratio=timing.blended(ratios, usual)), conversion


def _run(base: Population, rates: GivenRates, added: Floats) -> Floats:
    rates = replace(rates, arrivals=rates.arrivals + added[..., 1:], young_arrivals=added[..., 0])
    return replay.project(base, rates).population.counts


def _with_newcomers(
    residents: Floats, base: Population, rates: GivenRates, added: Floats
) -> Floats:
    """``residents``, with the ``added`` people and their children, who die and leave as they do.

    They have none of the region's net gains, or each would draw others in proportion.
    """
    nobody = base.changed(np.zeros_like)
    rates = replace(rates.closed(), net_migration=np.minimum(rates.net_migration, 0))
    for sign in (1, -1):
        if (own := np.maximum(sign * added, 0)).any():
            residents = residents + sign * _run(nobody, rates, own)
    return np.maximum(residents, 0)


def merged(baseline: Projection, named: Flags, change: Change | None) -> Projection:
    if change is None:
        return baseline

    def laid_over(old: Floats, new: Floats) -> Floats:
        if named.all():
            return new
        values = np.array(old)
        values[:, named] = new
        return values

    population = baseline.population
    return replace(
        baseline,
        population=with_counts(population, laid_over(population.counts, change.counts)),
        survival=laid_over(baseline.survival, change.survival),
        assumed_child_woman_ratio=laid_over(
            baseline.assumed_child_woman_ratio, change.child_woman_ratio
        ),
        conversion=laid_over(baseline.tfr_per_cwr, change.conversion),
    )


def _survival(scenario: Scenario, survival: Floats, gain: Floats, tables: LifeTables) -> Floats:
    """``survival``, with the ``gain`` (period, 1) in years of life at birth."""
    infancy = tables.years_in_first_group
    wanted = life_expectancy(survival, before := infancy(survival[..., 0])) + gain[..., None]
    shifted = with_life_expectancy(survival, before, wanted)
    shifted = with_life_expectancy(survival, infancy(shifted[..., 0]), wanted)  # infancy changed
    if np.isnan(shifted).any():
        cause = _(
            "the baseline's survival ratios give no life expectancy that can be shifted so far"
        )
        raise InputError(scenario.where, cause, _("Check the ratios, or leave out survival"))
    return shifted


def _added(scenario: Scenario, years: Ints, base: Population) -> Floats:
    """(period, 1, sex, age): the people added in each period, by their group at its end."""
    added = np.zeros((len(years) - 1, 1, len(SEXES), len(base.ages)))
    for addition in scenario.added_people():
        first = max(addition.years.start, scenario.first_year or 0)
        ends: Ints = np.clip(years + 1, first, max(first, addition.years.stop))
        spans = ends[1:] - ends[:-1]
        if not spans.any():
            journal.note(
                "{where}: an addition falls outside {year}-{other_year}.",
                scenario.where,
                years[0],
                years[-1],
            )
        each = spans * addition.per_year / len(addition.ages) / len(addition.sexes)
        groups = np.minimum(addition.ages, base.open_age) // base.age_width
        ages = np.bincount(groups, minlength=added.shape[-1])
        added[:, 0, addition.sexes] += each[:, None, None] * ages
    return added
