"""A result kept ready for one scenario after another."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError
from geoproj.core.population import SEXES, Population
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.inputs.scenarios import read_scenarios
from geoproj.models.engine import Projection
from geoproj.models.scenarios.scenario import apply
from geoproj.models.scenarios.settings import Scenario
from geoproj.models.scenarios.targets import answer, solved
from geoproj.results.frames import by_year
from geoproj.results.result import RATE_LAYERS, Result
from geoproj.results.scenario_words import report_target
from geoproj.results.stored import open_result

Given = Mapping[str, Any] | str | os.PathLike[str]


def read_one(source: Source, baseline: Projection) -> tuple[Scenario, Flags]:
    """A source's only scenario, and the regions of the ``baseline`` that it names."""
    own, *others = read_scenarios(source)
    if others:
        raise InputError(source.name, _("it holds several scenarios"), _("Give one at a time"))
    return own, selected(baseline.population.regions, own.regions, _("{name}, regions", own.where))


class WhatIf:
    """Runs scenarios on a result or its GeoPackage, fast enough for a slider.

    A scenario is a dict in the form of a scenario file, or such a file's path.
    """

    def __init__(self, result: Result | str | os.PathLike[str]) -> None:
        stored = open_result(Source.of(result, "result"), RATE_LAYERS)
        self._baseline = stored.projection()
        self._codes = pd.Index(stored.regions.codes.tolist(), name="code")

    def _solved(self, scenario: Given) -> tuple[Scenario, Flags]:
        own, named = read_one(Source.of(scenario, "scenario"), self._baseline)
        return solved(own, self._baseline, named), named

    def _run(self, scenario: Given) -> Population:
        own, named = self._solved(scenario)
        report_target(own)
        return apply(own, self._baseline, named).population

    def solve(self, scenario: Given) -> dict[str, float | bool]:
        """What its ``target`` takes: ``tfr``, or ``people_per_year`` and ``households_per_year``.

        ``reached`` is the population that this gives, and ``met`` whether that is the target's.
        """
        own = self._solved(scenario)[0]
        if own.target is None:
            raise InputError(own.where, _("it has no target"), _("Add one, in version 2"))
        return answer(own)

    def totals(self, scenario: Given) -> pd.DataFrame:
        """A row for each region, indexed by code, and a column for each year."""
        people = self._run(scenario)
        return pd.DataFrame(people.totals.T, self._codes, pd.Index(people.years, name="year"))

    def population(self, scenario: Given) -> pd.DataFrame:
        """``code, year, sex, age, population``."""
        people = self._run(scenario)
        inner = {"sex": np.array(SEXES), "age": people.ages}
        return by_year(
            people.regions.codes, np.array(people.years), inner, {"population": people.counts}
        )
