"""A stored result as the report's runs: its own, and those of its other scenarios."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geoproj.core.arrays import Column, Floats, ratio
from geoproj.core.population import SEXES, cohorts
from geoproj.core.regions import Regions
from geoproj.demography.fertility import child_woman_ratio
from geoproj.demography.migration import net_migrants
from geoproj.i18n.messages import LANGUAGES, Language, worded
from geoproj.i18n.titles import INDICATORS, VALUES, day_label, group_label
from geoproj.inputs.labels import womens_ages
from geoproj.models.scenarios.settings import BASELINE
from geoproj.render.report.contents import Run, in_fives
from geoproj.results.captions import method_of
from geoproj.results.stored import Stored

_EVENTS = ("births", "deaths")
_SAME_SURVIVAL = 5e-5  # of the people, by which net migration may differ if survival is the same


def runs_of(stored: Stored, label: str, regions: Regions, language: Language) -> list[Run]:
    """A result's own run, then the others of its scenario file. Places are among ``regions``."""
    about, codes, years = stored.about, stored.regions.codes, stored.years
    values = {name: stored.by_year(name) for name in INDICATORS if name in stored.tables["summary"]}
    for name in _EVENTS:
        values[name] = _at_ends(stored.cube("components", name, start_year=years[:-1], code=codes))
    settings = {each["name"]: each["settings"] for each in about.get("scenarios", [])}
    survival = _survival(stored)

    def run(scenario: str, values: dict[str, Column], counts: Floats, tfr: Floats) -> Run:
        name = worded(VALUES["scenario"].get(scenario, scenario), language)
        moved = 100 * ratio(values["social_change"][1:], values["population"][:-1])
        return Run(
            " · ".join(filter(None, [label, name if "scenario" in about or not label else ""])),
            method_of(about)[0],
            [pair[LANGUAGES.index(language)] for pair in settings.get(scenario, [])],
            years,
            regions.places(codes),
            values | {"net_migration_pct": _at_ends(moved), "tfr": _at_ends(tfr)},
            counts,
            _net_rates(counts, survival, about["age_width"]),
            about["age_width"],
            day_label(about["date"]) if about.get("date") else None,
        )

    own, tfr = (
        about.get("scenario", BASELINE),
        stored.cube("vital", "tfr", year=years[:-1], code=codes),
    )
    main = replace(
        run(own, values, stored.population.counts, tfr), groups=_groups(stored, language)
    )
    if "intervals" in about:
        main = replace(main, level=about["intervals"]["level"], bands=_bands(stored))
    runs = {own: main}

    table = stored.tables.get("scenarios", pd.DataFrame(columns=["scenario"]))
    named = stored.in_scenarios
    for scenario in (name for name in table.scenario.unique() if name != own):
        changed = {name: each.copy() for name, each in values.items()}
        for name, each in changed.items():
            axes = {"scenario": [scenario], "year": years, "code": codes[named]}
            each[:, named] = stored.cube("scenarios", name, **axes)[0]
        counts = stored.under(scenario).counts
        other = run(scenario, changed, counts, np.where(named, _tfr(stored, counts), tfr))
        # A result keeps only its own survival. Under any other, deaths would pass for moves.
        unexplained = _unexplained_moves(other, survival) - _unexplained_moves(main, survival)
        other.net_rates[np.abs(unexplained) > _SAME_SURVIVAL * changed["population"][:-1]] = np.nan
        runs[scenario] = replace(other, derived=True)
    for scenario in runs.keys() - {BASELINE} if BASELINE in runs else ():
        differs = (runs[scenario].counts != runs[BASELINE].counts).any(axis=(0, 2, 3))
        runs[scenario] = replace(runs[scenario], changed=main.places[differs])
    return list(runs.values())


def _at_ends(periods: Column) -> Floats:
    """(period, region) -> (year, region), each under the year in which it ends."""
    return np.insert(periods.astype(float), 0, np.nan, axis=0)


def _survival(stored: Stored) -> Floats:
    """(period, region, sex, cohort)."""
    if stored.population.yearly:
        return stored.projection().survival
    axes = {"year": stored.years[:-1], "code": stored.regions.codes, "sex": SEXES}
    return stored.cube("rates", "survival", **axes, age=stored.population.ages[:-1])


def _net_rates(counts: Floats, survival: Floats, age_width: int) -> Floats:
    """(period, region, five-year cohort): net migration rates of both sexes together.

    A district's single ages are too few for a rate each, so they are pooled.
    """
    moved, people = net_migrants(counts, survival).sum(axis=-2), cohorts(counts[:-1]).sum(axis=-2)
    return ratio(in_fives(moved), in_fives(people)) if age_width == 1 else ratio(moved, people)


def _unexplained_moves(run: Run, survival: Floats) -> Floats:
    """(period, region): the run's net migration, less what this survival implies."""
    return run.values["social_change"][1:] - net_migrants(run.counts, survival).sum(axis=(-2, -1))


def _tfr(stored: Stored, counts: Floats) -> Floats:
    """(period, region): the fertility of ``counts``, by the result's own conversion factor."""
    axes, width = (
        {"year": stored.years[1:], "code": stored.regions.codes},
        stored.about["age_width"],
    )
    women = womens_ages(stored.cube("cwr", "women", **axes)[0, 0], stored.name, width)
    return child_woman_ratio(counts[1:], women, width) * stored.cube("cwr", "tfr_per_cwr", **axes)


def _groups(stored: Stored, language: Language) -> dict[str, Floats]:
    """Each group's people (year, region) by its title, the largest first."""
    if "groups" not in stored.tables:
        return {}
    names = stored.tables["groups"].group.unique().tolist()
    axes = {"group": names, "year": stored.years, "code": stored.regions.codes}
    people = stored.cube("groups", "population", **axes).astype(float)
    by_size = np.argsort(-people[:, 0].sum(axis=1), kind="stable")
    return {worded(group_label(names[n]), language): people[n] for n in by_size}


def _bands(stored: Stored) -> dict[str, Floats]:
    return {
        name: stored.by_year(name)
        for name in stored.tables["summary"]
        if name.endswith(("lower", "upper")) or name.startswith("below_")
    }
