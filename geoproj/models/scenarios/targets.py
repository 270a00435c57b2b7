"""What it takes to have so many people in a year: a scenario's ``target``, solved."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError
from geoproj.i18n import _
from geoproj.models.engine import Projection
from geoproj.models.scenarios.scenario import apply
from geoproj.models.scenarios.settings import Scenario, Settlers

MOST_TFR = 10
MOST_A_YEAR = 1_000_000  # people or households
_USUAL_SETTLERS = (Settlers(1, "couple_with_child"),)


def solved(scenario: Scenario, baseline: Projection, named: Flags) -> Scenario:
    """The scenario with its additions or its fertility scaled to meet its target, if it has one.

    The target is for the ``named`` regions together. One out of reach gets the nearest there is.
    """
    target, years = scenario.target, baseline.population.years
    if target is None or target.reached is not None:
        return scenario
    if not max(years[0], (scenario.first_year or 0) - 1) < target.year <= years[-1]:
        first = max(years[0] + 1, scenario.first_year or 0)
        cause = _(
            "its target's year, {year}, is outside {first}-{last}", target.year, first, years[-1]
        )
        raise InputError(scenario.where, cause, _("Correct the year, or give a later {--until}"))
    from scipy.optimize import brentq  # which takes longer to import than Japan to project

    # Housing takes its rates, and some of its people, from the regions around it.
    run = np.ones_like(named) if scenario.housing else named
    own, inside = baseline.only(run), named[run]

    def people(level: float) -> float:
        with journal.silenced():
            counts = apply(_at_level(scenario, level), own, inside).population.counts
        return float(np.interp(target.year, years, counts[:, inside].sum(axis=(1, 2, 3))))

    most = MOST_TFR if target.vary == "fertility.tfr" else MOST_A_YEAR
    gaps = {level: people(level) - target.population for level in (0.0, most)}
    if gaps[0] * gaps[most] < 0:
        level = brentq(lambda level: people(level) - target.population, 0, most, xtol=1e-9)
    else:
        level = min(gaps, key=lambda level: round(abs(gaps[level]), 6))
    return replace(_at_level(scenario, level), target=replace(target, reached=people(level)))


def _at_level(scenario: Scenario, level: float) -> Scenario:
    """With what the target varies scaled, so that the highest rate or number is ``level``."""
    assert scenario.target is not None
    if scenario.target.vary == "fertility.tfr":
        if not isinstance(path := scenario.tfr, Mapping):
            return replace(scenario, tfr=level)
        highest = max(path.values())
        return replace(
            scenario, tfr={y: level * (tfr / highest if highest else 1) for y, tfr in path.items()}
        )
    additions, settlers = scenario.additions, scenario.settlers
    if all(own.per_year < 0 for own in scenario.added_people()):
        settlers += _USUAL_SETTLERS
    largest = max([own.per_year for own in additions] + [own.per_year for own in settlers])

    def scaled(number: float) -> float:
        """Those who leave stay as they are given."""
        return number if number < 0 else level * (number / largest if largest else 1)

    return replace(
        scenario,
        additions=tuple(replace(own, per_year=scaled(own.per_year)) for own in additions),
        settlers=tuple(replace(own, per_year=scaled(own.per_year)) for own in settlers),
    )


def answer(scenario: Scenario) -> dict[str, float | bool]:
    """What a solved target takes in each region, and what it reaches."""
    target = scenario.target
    assert target is not None and target.reached is not None
    found: dict[str, float | bool] = {"year": target.year, "population": target.population}
    found |= {"reached": target.reached, "met": target.is_met}
    if target.vary == "fertility.tfr":
        path = scenario.tfr
        return found | {"tfr": path[max(path)] if isinstance(path, Mapping) else path or 0.0}
    return found | {
        "people_per_year": sum(max(own.per_year, 0) for own in scenario.added_people()),
        "households_per_year": sum(max(own.per_year, 0) for own in scenario.settlers),
    }
