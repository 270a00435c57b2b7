"""From a job's inputs to a method's projection: what ``project`` and ``backtest`` share."""

import importlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geoproj.core import journal, limits
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import MOST_YEARS, STEP, Population, fold_ages
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.demography.fertility import WOMEN_15_49
from geoproj.demography.survival import Mortality
from geoproj.inputs.census_moves import read_origins, read_out_migration
from geoproj.inputs.common_codes import on_one_date
from geoproj.inputs.control import read_control
from geoproj.inputs.layout.body import Hints
from geoproj.inputs.layout.reading import read_any
from geoproj.inputs.life_tables import read_mortality
from geoproj.inputs.overrides import read_overrides
from geoproj.inputs.register import read_growth, read_moves, read_register
from geoproj.japan import jis_codes
from geoproj.japan.model_life_table import ModelLifeTable
from geoproj.models.engine import Projection, Setting
from geoproj.models.methods import METHODS, PATHWAYS
from geoproj.models.methods.ensemble.register import RegisterGrowth
from geoproj.models.methods.ipss2018 import published
from geoproj.models.methods.ipss2018.inputs import Override, PoolInputs
from geoproj.operations.parameters import flag
from geoproj.operations.shared.geography import Located, japanese_codes, load_boundaries, locate
from geoproj.operations.shared.merged_regions import merge, on_regions
from geoproj.operations.shared.projection_options import ProjectionInputs

DEFAULT_YEARS = 30


@dataclass(frozen=True, eq=False)
class Prepared:
    """Every input, read and checked."""

    parameters: ProjectionInputs
    located: Located
    setting: Setting
    pool: PoolInputs
    growth: RegisterGrowth | None

    def project(self, name: str, done: float) -> Projection:
        """Run one method, announced with the fraction of the job that is ``done``."""
        journal.progress(
            done, f"Projecting {counted(len(self.setting.regions), 'region')} with {name}"
        )
        method = METHODS[name]
        if not self.setting.control and self.setting.control_to_parents:
            as_one = method.pool or method.learns_from
            path = "the projection of them all as one" if as_one else "their parent's projection"
            journal.note(f"No control totals were given: regions add up to {path}.")
        return self._run(name, self.setting, self.pool, self.growth)

    def hindcast(self, name: str, earlier: Setting) -> Floats:
        """The counts from an earlier base year, with the options but none of the later tables."""
        pool = self.pool
        plain = PoolInputs(
            smooth_initial=pool.smooth_initial,
            shrink_out_rates=pool.shrink_out_rates,
            migration=pool.migration,
        )
        return self._run(name, earlier, plain, None).population.counts

    def _run(
        self, name: str, setting: Setting, pool: PoolInputs, growth: RegisterGrowth | None
    ) -> Projection:
        model, method = importlib.import_module(f"geoproj.models.methods.{name}"), METHODS[name]
        if method.pool or method.learns_from:
            return model.project(setting, pool if method.pool else growth)
        options = {option: getattr(self.parameters, option) for option in method.options}
        return model.project(setting, **options)


def census_source(
    parameters: ProjectionInputs, base_year: int | None, *, blind: bool = False
) -> Source:
    """The population, recast onto one date's codes if there are ``mergers``."""
    p, source = parameters, parameters.population
    if p.mergers is None:
        return source
    table = read_any(source, Hints(base_year), japanese=japanese_codes(p))
    japanese = japanese_codes(p) is None and all(
        jis_codes.standard_codes(table.code.unique().tolist())
    )
    with journal.listening(journal.Listener()):  # their notes come when they are read for use
        boundaries = load_boundaries(p.boundaries, p, japanese) if p.boundaries else None
    return Source(
        source.name,
        value=on_one_date(table, source.name, japanese, p.mergers, boundaries, blind=blind),
    )


def count_periods(base_year: int, until: int) -> int:
    years = until - base_year
    if years % STEP or not 0 < years <= MOST_YEARS:
        near = base_year + min(max(years // STEP * STEP, STEP), MOST_YEARS)
        cause = f"{until} is not 5, 10, ... or {MOST_YEARS} years after the base year, {base_year}"
        raise InputError("--until", cause, f"Give a year such as {near}")
    limits.check_years(base_year, until)
    return years // STEP


def prepare(
    history: Population, until: int, parameters: ProjectionInputs, *, blind: bool = False
) -> Prepared:
    """A ``blind`` job sees nothing after the base year but the control and named register years."""
    name = parameters.population.name
    _check_needs(history, parameters)
    periods = count_periods(history.years[-1], until)
    located = locate(history.regions, name, parameters, partly=True)
    if parameters.merge is not None:
        located = merge(located, parameters.merge, name)
    history = on_regions(history, located.regions)
    if parameters.open_age is not None:
        if parameters.open_age % STEP or parameters.open_age > history.open_age:
            cause = f"the ages of {name} cannot end at {parameters.open_age}+"
            raise InputError("--open-age", cause, f"Give a multiple of 5 up to {history.open_age}")
        history = history.with_open_age(parameters.open_age)

    control = None
    if parameters.control == "none" and "ensemble" in parameters.methods:
        cause = "ensemble learns each region's share of the whole, so it always has a control"
        raise InputError("--control", cause, "Give a table, or leave it out")
    if isinstance(source := parameters.control, Source):
        continued = set(parameters.methods) <= set(PATHWAYS)
        control = read_control(source, history, periods, continued=continued)
        open_age = (control.totals.shape[-1] - 1) * STEP
        require_mothers(source.name, open_age)
        if open_age < history.open_age:
            journal.note(f"{source.name} ends at {open_age}+, so the projection does too.")
            history = history.with_open_age(open_age)
        control = replace(control, totals=fold_ages(control.totals, len(history.ages)))

    setting = Setting(
        history,
        periods,
        _mortality(history, parameters.survival, blind),
        located.neighbours,
        control,
        control_to_parents=parameters.control != "none",
        sex_ratio=parameters.sex_ratio,
        positions=located.boundaries.positions() if located.boundaries else None,
    )
    methods, growth = [METHODS[method] for method in parameters.methods], None
    last = parameters.register_until or (setting.base_year if blind else None)
    if parameters.register_ and any(method.learns_from for method in methods):
        growth = read_growth(parameters.register_, history, last)
    pooled = any(method.pool for method in methods)
    pool = _pool_inputs(setting, parameters, last, blind) if pooled else PoolInputs()
    return Prepared(parameters, located, setting, pool, growth)


def _check_needs(history: Population, parameters: ProjectionInputs) -> None:
    name = parameters.population.name
    require_mothers(name, history.open_age)
    placed = parameters.boundaries or parameters.graph or parameters.links
    for method in parameters.methods:
        if len(history.years) < METHODS[method].fewest_censuses:
            cause = f"{method} needs two censuses, and has only that of {history.years[0]}"
            raise InputError(
                name, cause, "Add the census five years earlier, or use --method closed"
            )
        option = METHODS[method].smoothed_by
        if option and getattr(parameters, option) and len(history.regions) > 1 and not placed:
            cause = f"{method} is to smooth over neighbours, and none are known"
            raise InputError(
                name, cause, f"Give --boundaries or --graph, or else {flag('no_' + option)}"
            )


def require_mothers(name: str, open_age: int, oldest: int = WOMEN_15_49[1]) -> None:
    if open_age <= oldest:
        cause = f"its last age group, {open_age}+, hides the women who give the children"
        raise InputError(
            name, cause, f"Give ages in years (0, 5, 10, ...) up to at least {oldest + 1}+"
        )


def _mortality(history: Population, source: Source | None, blind: bool) -> Mortality:
    mortality = Mortality(ModelLifeTable(history.years[-1]), len(history.ages))
    if source is not None:
        mortality = read_mortality(source, history.regions, mortality, blind=blind)
    modelled = np.array([area is None for area in mortality.sources(history.regions)])
    if modelled.any():
        where = "" if modelled.all() else f" in {listed(history.regions.codes[modelled], 4)}"
        level = "by prefecture. If the codes are not Japan's, give --code-style text."
        if (history.regions.prefectures[modelled] == jis_codes.NATION).any():
            level = "for Japan as a whole. Give --survival for other places."
        journal.note(f"Survival{where} comes from {mortality.model.describe()}, {level}")
    return mortality


def _pool_inputs(
    setting: Setting, parameters: ProjectionInputs, register_until: int | None, blind: bool
) -> PoolInputs:
    p, history, name = parameters, setting.history, parameters.population.name
    overrides = []
    if p.overrides:
        overrides = read_overrides(p.overrides, history, name)
    if p.uses_published_lists:
        own = {row.region for row in overrides}
        overrides += [row for row in _published_overrides(setting) if row.region not in own]
    return PoolInputs(
        register=read_register(p.register_, history, register_until) if p.register_ else None,
        moves=read_moves(p.moves, history) if p.moves else None,
        out_migration=read_out_migration(p.out_migration, history, name)
        if p.out_migration
        else None,
        origins=read_origins(p.origins, history, blind=blind) if p.origins else None,
        overrides=overrides,
        disaster=None
        if p.disaster is None
        else selected(history.regions, p.disaster, "--disaster"),
        published=p.uses_published_lists,
        smooth_initial=p.smooth_initial,
        shrink_out_rates=p.shrink_out_rates,
        migration=p.migration,
    )


def _published_overrides(setting: Setting) -> list[Override]:
    if setting.base_year != published.BASE_YEAR or not setting.regions.japanese:
        cause = f"the lists are for Japan's municipalities from {published.BASE_YEAR}"
        raise InputError(
            "--published", cause, f"Give --base-year {published.BASE_YEAR}, or leave it out"
        )
    rows = [
        row
        for row in published.overrides()
        if row["code"] in setting.regions.codes and int(row["age"] or 0) < setting.history.open_age
    ]
    unlisted = sorted(set(setting.regions.codes) - published.classes().keys())
    journal.note(
        "Classes and exceptions are those that IPSS published, which rest on data up to 2017"
        + (f"; the rules class {listed(unlisted)}." if unlisted else ".")
    )
    source = Source("IPSS's table 5", value=pd.DataFrame(rows))
    return read_overrides(source, setting.history, "") if rows else []
