"""From a job's inputs to a method's projection: what ``project`` and ``backtest`` share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from geoproj.core import journal, limits
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import MOST_YEARS, Population
from geoproj.core.profile import NATION
from geoproj.core.source import Source
from geoproj.demography.control import ControlTotals
from geoproj.demography.fertility import WOMEN_15_49
from geoproj.demography.own_mortality import own_survival
from geoproj.demography.survival import Mortality
from geoproj.i18n import Words, _
from geoproj.i18n.messages import option
from geoproj.inputs.control import NoAgesError, read_control
from geoproj.inputs.control_totals import read_area_totals
from geoproj.inputs.life_tables import read_mortality
from geoproj.japan.profile import seems_japanese
from geoproj.models.engine import Method, Projection, Setting
from geoproj.models.groups import projected
from geoproj.models.in_parts import InParts
from geoproj.models.methods import METHODS, PATHWAYS
from geoproj.models.methods.annual import Annual
from geoproj.models.steps.totals import AreaTotals
from geoproj.operations.shared.geography import Located, locate
from geoproj.operations.shared.merged_regions import merge, on_regions
from geoproj.operations.shared.methods import build_methods
from geoproj.operations.shared.projection_options import ProjectionInputs

DEFAULT_YEARS, DEFAULT_YEARLY_YEARS = 30, 15
MOST_COUNTS_HELD = 100_000_000  # projected ones; a whole run needs about 50 bytes for each
_LARGEST_PARENT = 0.25  # of the regions; a part is whole parents, so with larger ones little is won


@dataclass(frozen=True, eq=False)
class Prepared:
    """Every input, read and checked."""

    parameters: ProjectionInputs
    located: Located
    setting: Setting
    methods: Mapping[str, Method]
    totals: AreaTotals | None = None

    def project(self, name: str, done: float) -> Projection:
        """Run one method, announced with the fraction of the job that is ``done``."""
        self._announce(name, done)
        projection = projected(self.methods[name], self.setting)
        return projection if self.totals is None else self.totals.met_by(projection)

    def in_parts(self, name: str) -> InParts | None:
        """The method's projection in parts, if it would fill the memory and can be divided."""
        method, setting = self.methods.get(name), self.setting
        if (
            not isinstance(method, Annual)
            or setting.base.size * setting.periods <= MOST_COUNTS_HELD
        ):
            return None
        coarse = self.totals or (setting.control and setting.control.is_coarse)
        largest = np.bincount(setting.regions.parents.index).max() / len(setting.regions)
        if coarse or setting.history.groups or np.any(method.fixed) or largest > _LARGEST_PARENT:
            return None
        self._announce(name, 0.5)
        return method.in_parts(setting)

    def _announce(self, name: str, done: float) -> None:
        regions = counted(len(self.setting.regions), "region")
        journal.progress(done, _("Projecting {regions} with {name}", regions, name))
        level = self.methods[name].own_control
        if level and self.setting.control_to_parents and not (self.setting.control or self.totals):
            path = (
                _("the projection of them all as one")
                if level == "whole"
                else _("their parent's projection")
            )
            journal.note(
                "No control totals were given: regions add up to {path}, which prolongs its own "
                "past rates. To follow an official projection, give that as {--control}.",
                path,
            )


def count_periods(history: Population, until: int) -> int:
    base_year, step = history.years[-1], history.step
    years = until - base_year
    if years % step or not 0 < years <= MOST_YEARS:
        near = base_year + min(max(years // step * step, step), MOST_YEARS)
        cause = _(
            "{until} is not {step}, {other_step}, ... or {most_years} years after {base_year}",
            until,
            step,
            2 * step,
            MOST_YEARS,
            base_year,
        )
        raise InputError(option("until"), cause, _("Give a year such as {near}", near))
    limits.check_years(base_year, until)
    return years // step


def prepare(
    history: Population, until: int, parameters: ProjectionInputs, *, blind: bool = False
) -> Prepared:
    """Read and check every input beside the censuses, and build the setting and the methods.

    A back-test (``blind``) sees nothing after the base year but the control and named register
    years.
    """
    name = parameters.population.name
    _check_needs(history, parameters)
    periods = count_periods(history, until)
    located = locate(history.regions, name, parameters, partly=True)
    if parameters.merge is not None:
        located = merge(located, parameters.merge, name)
    history = on_regions(history, located.regions)
    if parameters.open_age is not None:
        if parameters.open_age % history.age_width or parameters.open_age > history.open_age:
            cause = _("the ages of {name} cannot end at {open_age}+", name, parameters.open_age)
            fix = _(
                "Give a multiple of {age_width} up to {open_age}",
                history.age_width,
                history.open_age,
            )
            raise InputError(option("open_age"), cause, fix)
        history = history.with_open_age(parameters.open_age)

    control, totals = None, None
    if parameters.control == "none" and "ensemble" in parameters.methods:
        cause = _("ensemble learns each region's share of the whole, so it always has a control")
        raise InputError(option("control"), cause, _("Give a table, or leave it out"))
    if isinstance(source := parameters.control, Source):
        control, totals = _control(source, history, periods, parameters)
    if "parent_rates" in parameters.methods and control is None and len(history.years) == 1:
        cause = _("with one census, parent_rates needs the municipality's rates")
        fix = _("Give its projection by sex and age, such as IPSS's or your own, as {--control}")
        raise InputError(name, cause, fix)
    if isinstance(source, Source) and control is not None:
        open_age = control.open_age(history.age_width)
        require_mothers(source.name, open_age)
        if open_age < history.open_age:
            journal.note(
                "{name} ends at {open_age}+, so the projection does too.", source.name, open_age
            )
            history = history.with_open_age(open_age)
        control = control.with_open_age(history.open_age, history.age_width)

    setting = Setting(
        history,
        periods,
        mortality_of(history, parameters.survival, blind),
        located.neighbours,
        control,
        control_to_parents=parameters.control != "none",
        sex_ratio=parameters.sex_ratio,
        positions=located.boundaries.positions() if located.boundaries else None,
    )
    methods = build_methods(parameters, setting, blind=blind)
    return Prepared(parameters, located, setting, methods, totals)


def _control(
    source: Source, history: Population, periods: int, p: ProjectionInputs
) -> tuple[ControlTotals | None, AreaTotals | None]:
    """The control by sex and age, or else that of totals alone."""
    pathways = set(p.methods) <= set(PATHWAYS)
    with journal.held() as notes:
        try:
            return read_control(
                source, history, periods, continued=pathways, rebased=p.rebase_control
            ), None
        except NoAgesError:
            notes.clear()
            if (totals := read_area_totals(source, history, periods)) is None or pathways:
                raise
    p.refuse_changed(["rebase_control", "fixed"], _("with a control of totals alone"))
    return None, totals


def _check_needs(history: Population, parameters: ProjectionInputs) -> None:
    name = parameters.population.name
    require_mothers(name, history.open_age)
    placed = parameters.boundaries or parameters.graph or parameters.links
    for method in parameters.methods:
        if len(history.years) < METHODS[method].fewest_censuses:
            cause = _(
                "{method} needs two censuses, and has only that of {year}", method, history.years[0]
            )
            fix = _(
                "Add the census five years earlier. Or use {--method} closed, or for small areas "
                "parent_rates with their municipality's projection as {--control}"
            )
            if history.singles:
                fix = _("If it is a register, add its counts of earlier years. {other}", fix)
            raise InputError(name, cause, fix)
        switch = METHODS[method].smoothed_by
        if switch and getattr(parameters, switch) and len(history.regions) > 1 and not placed:
            cause = _("{method} is to smooth over neighbours, and none are known", method)
            fix = _("Give {--boundaries} or {--graph}, or else {option}", option("no_" + switch))
            raise InputError(name, cause, fix)


def require_mothers(name: Words, open_age: int, oldest: int = WOMEN_15_49[1]) -> None:
    if open_age <= oldest:
        cause = _(
            "its last age group, {open_age}+, hides the women who give the children", open_age
        )
        fix = _("Give ages in years (0, 5, 10, ...) up to at least {oldest}+", oldest + 1)
        raise InputError(name, cause, fix)


def mortality_of(history: Population, source: Source | None, blind: bool) -> Mortality:
    mortality = Mortality(history.latest(1).life_tables, len(history.ages))
    if source is not None:
        mortality = read_mortality(source, history.regions, mortality, blind=blind)
    modelled = np.array([area is None for area in mortality.sources(history.regions)])
    if modelled.any() and history.yearly and not seems_japanese(history.regions):
        journal.note(
            "Deaths are estimated from the table's own old ages, and only tell deaths from moves. "
            "Give a life table as {--survival} for better ones."
        )
        return replace(mortality, areas={NATION: own_survival(history), **mortality.areas})
    if modelled.any():
        where = (
            "" if modelled.all() else _(" in {codes}", listed(history.regions.codes[modelled], 4))
        )
        level = _("by prefecture. If the codes are not Japan's, give {--code-style} text.")
        if (history.regions.provinces[modelled] == NATION).any():
            level = _("for Japan as a whole. Give {--survival} for other places.")
        journal.note(
            "Survival{where} comes from {step}, {level}",
            where,
            mortality.model.describe(),
            level,
        )
    return mortality
