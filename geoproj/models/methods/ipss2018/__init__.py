"""IPSS's regional projection of 2018: the migrant pool model. Section numbers are the report's."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Labels, ratio
from geoproj.core.errors import counted, listed
from geoproj.core.memory import release_freed
from geoproj.core.population import cohorts
from geoproj.demography import fertility
from geoproj.demography.control import ControlTotals
from geoproj.demography.migration import net_migrants, overall_pct, undisturbed
from geoproj.demography.statistics import standard_scores
from geoproj.models import engine
from geoproj.models.engine import Assumptions, Method, Projection, Setting, Workings
from geoproj.models.methods.ipss2018 import children, classes, estimates, initial, published
from geoproj.models.methods.ipss2018.inputs import PoolInputs
from geoproj.models.methods.whole import whole_path
from geoproj.models.steps.births import ChildWomanBirths
from geoproj.models.steps.constraints import controlled_by
from geoproj.models.steps.net_migration import NetRateMigration
from geoproj.models.steps.pool import Origins, PoolMigration, in_period, national_shares


@dataclass(frozen=True, eq=False)
class Ipss2018(Method):
    """The report's method. ``women`` and ``long_run`` are what the 2023 edition changes."""

    inputs: PoolInputs = field(default_factory=PoolInputs)
    women: ClassVar[fertility.Ages] = fertility.WOMEN_15_49
    long_run: ClassVar[bool] = False
    own_control = "whole"

    def for_earlier_years(self) -> "Ipss2018":
        return replace(self, inputs=self.inputs.options_only())

    def project(self, setting: Setting) -> Projection:
        assumptions, workings = assume(setting, self)
        projection, pool = engine.run(setting.history, assumptions, workings), assumptions.migration
        if not isinstance(pool, PoolMigration):
            return projection
        counts, survival = projection.population.counts, assumptions.survival

        def by_period(wanted: Flags) -> dict[str, Column]:
            assert workings.by_period is not None
            return {**workings.by_period(wanted), **pool.workings(counts, survival, wanted)}

        if any((events := pool.events(counts, survival)).values()):
            journal.note(
                "{out_rates} capped at survival; {pools} set to 0.",
                counted(events["out_rates_capped"], "out-rate"),
                counted(events["negative_pools"], "negative pool"),
            )
        return replace(projection, workings=replace(workings, by_period=by_period, events=events))


def assume(setting: Setting, method: Ipss2018) -> tuple[Assumptions, Workings]:
    inputs, women, long_run, width = method.inputs, method.women, method.long_run, setting.age_width

    # 5: survival, with the prefectures' gaps to the nation closing.
    survival = setting.mortality.converging(setting.regions, setting.period_starts)

    # 3: the national projection, to which everything adds up.
    control = setting.control
    if control is None and setting.control_to_parents:
        control = ControlTotals("whole", whole_path(setting, survival, closed=not inputs.migration))
    nation = setting.base[None] if control is None else control.totals
    nation = nation.sum(axis=1, keepdims=True)

    # 7 and 8: the child-woman ratio and the sex ratio follow the nation's.
    differentials, by_region = children.differentials(setting, women, inputs, long_run=long_run)
    every = np.ones((setting.periods, len(setting.regions)))
    births = ChildWomanBirths(
        every * differentials * fertility.group_child_woman_ratio(nation, women, width),
        every * (setting.sex_ratio or fertility.group_sex_ratio(nation)),
        women,
        width,
    )
    constraints = controlled_by(control, setting.history, women)
    if not inputs.migration:  # 10: the closed population
        nobody = NetRateMigration(np.broadcast_to(0.0, survival.shape))
        return Assumptions(survival, nobody, births, constraints), Workings(by_region)

    if len(setting.regions) == 1 and control is not None:
        journal.note(
            "With a single region there is no pool of migrants to share out, so its classes have "
            "no effect: it just follows the control totals, or else its own past rates."
        )

    # 6-1: initial out-rates and shares, from the periods that each region's class picks.
    past = _past(setting, classes.PERIODS - long_run)
    labels, exceptions, about_classes = _classify(setting, past, inputs, long_run)
    plan = initial.plan(labels, exceptions, inputs.overrides, setting.periods)
    out_rates, arrivals = initial.initial_values(setting, past, plan, inputs, long_run=long_run)
    people = initial.reference_people(setting, past)
    net = {
        "raw": ratio(past.migrants[-1], past.people[-1]),
        "initial": ratio(arrivals[-1], people) - out_rates[-1],
    }
    shares = national_shares(arrivals)
    del past, arrivals  # most of a gigabyte for all Japan's small areas

    # 6-2 and 9: the corrections and the pool need projected populations, so they are the step.
    migration = PoolMigration(
        out_rates,
        shares,
        reference=national_shares(people),
        origins=Origins.of(
            estimates.origins(setting) if inputs.origins is None else inputs.origins
        ),
        totals=None if control is None else nation[:, 0, :, 1:],
        age_width=width,
    )
    release_freed()  # a tenth of a large run's peak
    weights, periods = setting.history.counts[-2], np.arange(setting.periods)
    overall = {f"migration_{name}_pct": overall_pct(rates, weights) for name, rates in net.items()}
    workings = Workings(
        by_region=about_classes | overall | by_region,
        by_cohort=net | {"exception": exceptions},
        by_period=lambda wanted: {
            "out_basis": in_period(plan.names(0, wanted), periods),
            "share_basis": in_period(plan.names(1, wanted), periods),
            "initial_share": in_period(shares[:, wanted], periods),
        },
    )
    return Assumptions(survival, migration, births, constraints), workings


def _past(setting: Setting, periods: int) -> initial.Past:
    """The last four periods, which overrides may name. Notes if there are under ``periods``."""
    history = setting.history.latest(classes.PERIODS + 1)
    if len(history.years) <= periods:
        journal.note(
            "The method looks back over {periods} censuses; it uses the {count} that there are.",
            periods + 1,
            len(history.years),
        )
    starts = history.years[:-1]
    survival = setting.mortality.of_parents(setting.regions, starts)  # footnote 13
    usual = undisturbed(history.totals)
    if (unusual := (~usual & (history.totals[:-1] + history.totals[1:] > 0)).any(axis=0)).any():
        journal.note(
            "A period in which a region halved or doubled is not taken for its trend, if it has "
            "another: {codes}.",
            listed(setting.regions.codes[unusual]),
        )
    migrants = net_migrants(history.counts, survival)
    return initial.Past(starts, cohorts(history.counts[:-1]), migrants, usual)


def _classify(
    setting: Setting, past: initial.Past, inputs: PoolInputs, long_run: bool
) -> tuple[Labels, Column, dict[str, Column]]:
    """Each region's class, the letter of each sex and cohort's exception, and the workings."""
    regions = setting.regions
    totals = setting.history.latest(len(past.starts) + 1).totals
    usual = past.usual
    scores = classes.scores_by_period(ratio(totals[1:], totals[:-1]), usual)
    workings: dict[str, Column] = {}

    # 6-1-1: the letter, from the region's size and the jump in its growth.
    letters = np.full(len(regions), "L")
    if not long_run:
        disaster = inputs.disaster
        if disaster is None:
            disaster = np.isin(regions.provinces, published.DISASTER_PREFECTURES)
            disaster &= setting.base_year == published.BASE_YEAR
        letters = classes.letters(scores, totals[-1], disaster)
        workings = {f"growth_z_{start}": z for start, z in zip(past.starts, scores, strict=True)}

    # 6-1-3: the subclass, from the register since the census.
    shift = np.full(len(regions), np.nan)
    if inputs.register is not None:
        before, since = (standard_scores(growth, usual[-1]) for growth in inputs.register.growth)
        workings["register_z_shift"] = shift = since - before
    labels = classes.with_subclasses(letters, scores, shift)

    # 6-1-4: classes set by hand, in the report's appendix or in the user's overrides.
    if inputs.published:
        appendix = published.classes()
        for place, code in enumerate(regions.codes):
            labels[place] = classes.class_label(appendix.get(code, "")) or labels[place]
    individual, reassigned = np.zeros((2, len(regions)), dtype=bool)
    for row in inputs.overrides:
        if not row.conditions:
            labels[row.region], reassigned[row.region] = row.label, True
        individual[row.region] |= bool(row.conditions) or row.factor != 1

    # 6-1-5: in class 0-0, the same test for each sex and age. Z's mean and SD leave out villages.
    sizeable = totals[-1] >= classes.SMALL
    net_scores = classes.scores_by_period(ratio(past.migrants, past.people), usual & sizeable)
    exceptions = classes.jump_letters(net_scores, classes.COHORT_JUMP)
    exceptions[(labels != "0-0") | reassigned] = "0"

    if inputs.register is None and any("R" in classes.CLASSES[label] for label in set(labels)):
        journal.note("Some classes call for the register. Without it, basis R is the same as 0.")
    shown = np.where(individual, "S", labels)
    if not long_run or len(set(shown)) > 1:
        tally = ", ".join(f"{label} {n:,}" for label, n in sorted(Counter(shown).items()))
        journal.note("Regions by migration class: {tally}.", tally)
    used = initial.periods_used(past, labels, inputs, setting.step)
    return labels, exceptions, {"class": shown, **used, **workings}
