"""Each method that a job names, built with its options and its own inputs."""

from collections.abc import Callable
from functools import cache

import pandas as pd

from geoproj.core import journal
from geoproj.core.errors import InputError, listed
from geoproj.core.population import Population
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.inputs.census_moves import read_origins, read_out_migration
from geoproj.inputs.labels import womens_ages
from geoproj.inputs.overrides import read_overrides
from geoproj.inputs.register import read_growth, read_moves, read_register
from geoproj.japan.profile import JAPAN
from geoproj.models.engine import Method, Setting
from geoproj.models.methods import PATHWAYS
from geoproj.models.methods.annual import Annual
from geoproj.models.methods.annual_ccr import AnnualCcr
from geoproj.models.methods.ccr import Ccr
from geoproj.models.methods.closed import Closed
from geoproj.models.methods.ensemble import Ensemble
from geoproj.models.methods.ipss2003 import Ipss2003
from geoproj.models.methods.ipss2018 import Ipss2018, published
from geoproj.models.methods.ipss2018.inputs import Override, PoolInputs
from geoproj.models.methods.ipss2023 import Ipss2023
from geoproj.models.methods.parent_rates import ParentRates
from geoproj.operations.parameters import rising_numbers
from geoproj.operations.shared.projection_options import ProjectionInputs


def build_methods(p: ProjectionInputs, setting: Setting, *, blind: bool) -> dict[str, Method]:
    """Build the job's methods by name, reading only the inputs that they use, each once."""
    last = p.register_until or (setting.base_year if blind else None)
    pool = cache(lambda: _pool_inputs(setting, p, last, blind))
    builders: dict[str, Callable[[], Method]] = {
        "ccr": Ccr,
        "closed": Closed,
        "parent_rates": ParentRates,
        "ipss2003": lambda: Ipss2003(p.outliers, p.smoothing, p.share_cap, p.trim_cwr),
        "ipss2023": lambda: Ipss2023(pool()),
        "ensemble": lambda: Ensemble(
            read_growth(p.register_, setting.history, last) if p.register_ else None,
            p.exact_control,
        ),
        "annual": lambda: Annual(
            None if p.fixed is None else selected(setting.regions, p.fixed, option("fixed"))
        ),
        "annual_ccr": lambda: _annual_ccr(p, setting.history),
        # Where the SSPs are given no baseline, ipss2018 makes one.
        **dict.fromkeys(("ipss2018", *PATHWAYS), lambda: Ipss2018(pool())),
    }
    return {name: builders[name]() for name in p.methods}


def _annual_ccr(p: ProjectionInputs, history: Population) -> AnnualCcr:
    women = womens_ages(p.women, option("women"), 1)
    if women[1] >= history.open_age:
        cause = _("the ages of {name} end at {open_age}+", p.population.name, history.open_age)
        raise InputError(option("women"), cause, _("Give younger ages"))
    ends = history.years[1:][-p.ratio_years :]
    skipped = (
        rising_numbers(p.skip_years, option("skip_years"), "2021,2022") if p.skip_years else ()
    )
    if not set(skipped) < set(ends):
        cause = _("the ratios come from the changes that end in {years}", listed(ends, 12))
        raise InputError(option("skip_years"), cause, _("Give some of those years, but not all"))
    journal.note(
        "The ratios come from the changes that end in {years}, and babies are in proportion to "
        "women aged {first}-{last}.",
        listed((year for year in ends if year not in skipped), 12),
        *women,
    )
    return AnnualCcr(p.ratio_years, p.average, tuple(map(int, skipped)), women)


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
        else selected(history.regions, p.disaster, option("disaster")),
        published=p.uses_published_lists,
        smooth_initial=p.smooth_initial,
        shrink_out_rates=p.shrink_out_rates,
        migration=p.migration,
    )


def _published_overrides(setting: Setting) -> list[Override]:
    if setting.base_year != published.BASE_YEAR or setting.regions.profile != JAPAN:
        cause = _("the lists are for Japan's municipalities from {base_year}", published.BASE_YEAR)
        fix = _("Give {--base-year} {base_year}, or leave it out", published.BASE_YEAR)
        raise InputError(option("published"), cause, fix)
    rows = [
        row
        for row in published.overrides()
        if row["code"] in setting.regions.codes and int(row["age"] or 0) < setting.history.open_age
    ]
    unlisted = sorted(set(setting.regions.codes) - published.classes().keys())
    journal.note(
        "Classes and exceptions are those that IPSS published, which rest on data up to 2017."
    )
    if unlisted:
        journal.note(
            "IPSS published no class for {regions}, so the rules class them.", listed(unlisted)
        )
    source = Source(_("IPSS's table 5"), value=pd.DataFrame(rows))
    return read_overrides(source, setting.history, "") if rows else []
