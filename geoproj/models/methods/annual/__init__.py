"""The yearly method for a register by single age. docs/methods/yearly-method.md has equations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.errors import counted, listed
from geoproj.core.population import cohorts
from geoproj.core.regions import Grouping
from geoproj.i18n import _
from geoproj.models import engine
from geoproj.models.engine import Assumptions, Method, Projection, Setting, Workings
from geoproj.models.in_parts import InParts
from geoproj.models.methods.annual import births
from geoproj.models.methods.annual.ages import mobility, total
from geoproj.models.methods.annual.constants import YEARS_USED, Constants
from geoproj.models.methods.annual.fixed import emptied, restored
from geoproj.models.methods.annual.parents import parent_change
from geoproj.models.methods.annual.record import Record, record_of
from geoproj.models.methods.annual.regions import RegionChange, region_change
from geoproj.models.methods.annual.steps import ParentsBabies, TurnoverMigration
from geoproj.models.steps.constraints import controlled_by


@dataclass(frozen=True, eq=False)
class Annual(Method):
    """``fixed`` marks the regions whose counts stay as in the base year, such as a barracks."""

    fixed: Flags | None = None

    def project(self, setting: Setting) -> Projection:
        if self.fixed is None or not self.fixed.any():
            return engine.run(setting.history, *assume(setting))
        others = emptied(setting, self.fixed)
        projection = engine.run(others.history, *assume(others, fixed=self.fixed))
        return restored(projection, setting, self.fixed)

    def in_parts(self, setting: Setting) -> InParts:
        """The same projection, made a few parents at a time. No region may be ``fixed``."""
        assumptions_for, workings = estimate(setting)
        base = setting.history.latest(1)

        def of_parents(wanted: Flags) -> Projection:
            return engine.run(base.only(wanted), assumptions_for(wanted), Workings())

        return InParts.of(base, workings, of_parents)


def assume(
    setting: Setting, constants: Constants | None = None, fixed: Flags | None = None
) -> tuple[Assumptions, Workings]:
    """The assumptions for all the regions."""
    assumptions_for, workings = estimate(setting, constants, fixed)
    return assumptions_for(np.ones(len(setting.regions), dtype=bool)), workings


def estimate(
    setting: Setting, constants: Constants | None = None, fixed: Flags | None = None
) -> tuple[Callable[[Flags], Assumptions], Workings]:
    """Project each parent, and then say how its regions share that projection.

    The function that is returned gives the assumptions for the regions of any whole parents.
    """
    constants = constants or Constants()
    history, parents = setting.history.latest(YEARS_USED + 1), setting.regions.parents

    # 1. Set aside the jumps: an estate's arrival, or a new boundary.
    record = record_of(history.counts, parents, constants)
    _note_jumps(record, setting)

    # 2. Project each parent from its ordinary years and its trend in births, under any control.
    of_parents = history.latest(1).by_parent()
    starts = [*history.years[:-1], *setting.period_starts]
    survival = setting.mortality.of_parents(of_parents.regions, starts)
    past, future = survival[: -setting.periods], survival[-setting.periods :]
    parent = parent_change(record, past, future, constants)
    parent_births = births.WeightedBirths(
        births.parent_fertility(record, setting.periods, constants),
        setting.sex_ratio or births.sex_ratio_of(record),
    )
    control = controlled_by(setting.control, of_parents, parent_births.women)
    path = engine.simulate(
        of_parents.counts[-1], Assumptions(future, parent, parent_births, control)
    )[0][1:]

    # 3. Find how each region differs from its parent, with its neighbours' help.
    regions = region_change(record, parent, setting.neighbours, constants)
    differentials = births.fertility_differentials(record, setting.neighbours, constants)
    fading = constants.fertility_damping ** np.arange(1, setting.periods + 1)[:, None]
    fertility = parent_births.rates[:, parents.index] * differentials**fading

    # 4. Each year some stay and others arrive, so that the regions add up to their parent.
    balanced = setting.control_to_parents or setting.control is not None
    room = total(setting.base)
    # A control's people for an empty parent are shared equally.
    room += (parents.total(room[:, None, None])[:, 0, 0] == 0) & (True if fixed is None else ~fixed)
    # A profile may find the provinces from all the codes together, so a part is told its own.
    provinces = {"province": setting.regions.provinces}
    placed = replace(setting.regions, attributes={**setting.regions.attributes, **provinces})

    def assumptions_for(wanted: Flags) -> Assumptions:
        own = Grouping.of(parents.index[wanted])
        own_path, own_room = path.take(own.labels, axis=1), room[wanted]
        changes = regions.only(wanted), parent.only(own.labels)
        return Assumptions(
            setting.mortality.of_regions(placed.only(wanted), setting.period_starts),
            TurnoverMigration(
                *changes, own_path, own, constants.growth_damping, own_room, balanced
            ),
            births.WeightedBirths(fertility[:, wanted], parent_births.sex_ratio),
            [ParentsBabies(own_path, own, own_room)] if balanced else [],
        )

    return assumptions_for, _workings(record, regions, differentials)


def _note_jumps(record: Record, setting: Setting) -> None:
    """Name the regions and years that were set aside, the largest jumps first."""
    people = np.abs(record.unusual) * record.set_aside
    jumped = np.flatnonzero(people.any(axis=0))
    if not len(jumped):
        return
    years = np.array(setting.history.years[-len(people) :])
    names = setting.regions.entries(people.sum(axis=0) > 0)
    entries = (
        _(
            "{region} ({figure})",
            names[setting.regions.codes[at]],
            listed(years[people[:, at] > 0].tolist()),
        )
        for at in jumped[np.argsort(-people.sum(axis=0)[jumped], kind="stable")]
    )
    journal.note(
        "Sudden changes, as from new housing or a new boundary, are not extended in {regions}: "
        "{codes}.",
        counted(len(jumped), "region"),
        listed(entries, 5),
    )


def _workings(record: Record, regions: RegionChange, differentials: Floats) -> Workings:
    people = cohorts(record.counts[-1])

    def per_cent(rates: Floats) -> Floats:
        return 100 * ratio(total(rates * people), total(people))

    return Workings(
        {
            "growth_lead_pct": regions.lead * per_cent(mobility(people.shape[-1])),
            "turnover_pct": per_cent(regions.leaving),
            "fertility_differential": differentials,
            "years_set_aside": record.set_aside.sum(axis=0),
            "people_set_aside": (record.unusual * record.set_aside).sum(axis=0),
        }
    )
