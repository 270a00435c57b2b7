"""A town's population vision (人口ビジョン): its runs, and the influence of births and moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.regions import Regions
from geoproj.i18n import Words
from geoproj.i18n.messages import option
from geoproj.models.engine import Projection
from geoproj.models.scenarios.scenario import apply
from geoproj.models.scenarios.settings import Scenario
from geoproj.models.scenarios.targets import solved
from geoproj.operations.vision.past import Past
from geoproj.results.scenario_words import report_target

STANDARD = PATTERN_1, SIMULATION_1, SIMULATION_2 = "pattern_1", "simulation_1", "simulation_2"


class Run(NamedTuple):
    scenario: Scenario
    projection: Projection

    @property
    def child_woman_ratio(self) -> Floats:
        """(period): as assumed, so without added children; in the baseline, as it came out."""
        own = self.projection
        ratios = own.child_woman_ratio if self.scenario.is_empty else own.assumed_child_woman_ratio
        return ratios[:, 0]

    @property
    def tfr(self) -> Floats:
        """(period). The baseline's are the rates that a scenario's path starts from."""
        return self.child_woman_ratio * self.projection.tfr_per_cwr[:, 0]


class Influence(NamedTuple):
    """One run's total in per cent of another's, and its class from 1 to 5 (None if that is 0)."""

    changed: float
    against: float
    breaks: Sequence[float]

    @property
    def pct(self) -> float:
        return float(100 * ratio(self.changed, self.against))

    @property
    def grade(self) -> int | None:
        return None if np.isnan(self.pct) else int(np.digitize(round(self.pct, 9), self.breaks)) + 1


@dataclass(frozen=True, eq=False)
class Vision:
    """The three standard ``runs``, then the town's own, each of one region: the sum of ``parts``.

    ``about`` is the baseline's provenance, and ``published`` (year) someone else's totals.
    """

    name: Words
    parts: Regions
    about: Mapping[str, Any]
    runs: Sequence[Run]
    year: int
    natural_breaks: Sequence[float]
    social_breaks: Sequence[float]
    slight_fall: float
    past: Past
    published: Floats | None

    @property
    def baseline(self) -> Projection:
        return self.runs[0].projection

    @property
    def years(self) -> tuple[int, ...]:
        return self.baseline.population.years

    @property
    def influences(self) -> tuple[Influence, Influence]:
        """Of natural change, and of social change."""
        at = self.years.index(self.year)
        pattern, first, second = (run.projection.population.totals[at, 0] for run in self.runs[:3])
        return (
            Influence(first, pattern, self.natural_breaks),
            Influence(second, first, self.social_breaks),
        )


def period_before(scenario: Scenario, years: Sequence[int]) -> int:
    """The period that holds the last year before the scenario starts, or else the first."""
    return max(int(np.searchsorted(years, (scenario.first_year or 0) - 1)) - 1, 0)


def stage_of_decline(total: float, old: float, slight_fall: float) -> int:
    """人口減少段階, from the indices (base year = 100) of everyone and of those aged 65+.

    0: no decline. 1: the old still increase. 2: they are level or fall slightly. 3: they fall.
    """
    total, old = round(total, 9), round(old, 9)
    if total >= 100:
        return 0
    if old > 100:
        return 1
    return 2 if old == 100 or old > 100 - slight_fall else 3


def runs_of(
    baseline: Projection, tfr: Mapping[int, float], own: Sequence[Scenario], first_year: int | None
) -> list[Run]:
    """The standard runs and the town's own. A ``first_year`` makes the simulations format 2."""
    version = 1 if first_year is None else 2
    first = Scenario(SIMULATION_1, option("tfr"), tfr=tfr, version=version, first_year=first_year)
    own = [replace(each, first_year=each.first_year or first_year) for each in own]
    standard = [Scenario(PATTERN_1, ""), first, replace(first, name=SIMULATION_2, scale=0.0)]
    town = np.array([True])
    own = [solved(each, baseline, town) for each in own]
    for each in own:
        report_target(each)
    return [Run(each, apply(each, baseline, town)) for each in [*standard, *own]]
