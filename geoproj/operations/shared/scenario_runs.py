"""Run a scenario file's scenarios on a baseline."""

from dataclasses import dataclass, replace

import numpy as np

from geoproj.core import journal, parallel
from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError, counted, listed, nearest, quoted
from geoproj.core.regions import Regions
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.i18n.messages import LANGUAGES, option, worded
from geoproj.i18n.titles import scenario_label
from geoproj.inputs.housing import read_housing
from geoproj.inputs.scenarios import read_scenarios
from geoproj.models.engine import Projection
from geoproj.models.scenarios import scenario
from geoproj.models.scenarios.housing import housed, placed, reach_of, sites_of
from geoproj.models.scenarios.settings import BASELINE, HOUSING, Scenario
from geoproj.models.scenarios.targets import answer, solved
from geoproj.operations.shared.geography import Located
from geoproj.operations.shared.projection_options import ResultOptions
from geoproj.results.scenario_words import report_target, settings_of
from geoproj.spatial.boundaries import Boundaries


@dataclass(frozen=True, eq=False)
class Plan:
    """Scenarios with the regions that each names, checked before anything is projected."""

    scenarios: dict[str, tuple[Scenario, Flags]]
    chosen: str = BASELINE

    def reach(self, regions: Regions) -> Flags:
        """The regions that any scenario may change."""
        each = [reach_of(own, regions, named) for own, named in self.scenarios.values()]
        return np.any(each, axis=0)

    def runs(self, baseline: Projection) -> dict[str, Projection]:
        """The baseline and each scenario's run. A scenario with a target is solved for good."""
        runs = {BASELINE: baseline}
        for name, (own, named) in self.scenarios.items():
            self.scenarios[name] = (own := solved(own, baseline, named), named)
            report_target(own)
        changes = parallel.each(
            lambda pair: scenario.change(pair[0], baseline, pair[1]), self.scenarios.values()
        )
        for (name, (own, named)), change in zip(self.scenarios.items(), changes, strict=True):
            runs[name] = housed(own, scenario.merged(baseline, named, change), named)
            if any(project.dwellings > 0 and project.is_fitted for project in own.housing):
                journal.note(
                    "{name}: new residents have the ages of those who moved into Yokohama's "
                    "estates. Give your own if you know them.",
                    scenario_label(name),
                )
            gain = (runs[name].population.totals - baseline.population.totals)[-1].sum()
            journal.note(
                "{name}, in {regions}: {gain:+,.0f} people in {year}, against the baseline.",
                scenario_label(name),
                counted(int(reach_of(own, baseline.population.regions, named).sum()), "region"),
                gain,
                baseline.population.years[-1],
            )
        return runs

    def provenance(self, age_width: int) -> dict[str, object]:
        def in_both_languages(own: Scenario) -> list[list[str]]:
            return [
                [worded(line, lang) for lang in LANGUAGES] for line in settings_of(own, age_width)
            ]

        listing = [
            {"name": name, "regions": own.regions, "settings": in_both_languages(own)}
            | ({"target": answer(own)} if own.target else {})
            | (
                {"unplaced_housing": True}
                if any(each.dwellings > 0 and not each.point for each in own.housing)
                else {}
            )
            for name, (own, __) in self.scenarios.items()
        ]
        if listing:
            return {"scenario": self.chosen, "scenarios": listing}
        return {} if self.chosen == BASELINE else {"scenario": self.chosen}


def scenarios_of(
    file: Source | None, housing: Source | None, regions: Regions, boundaries: Boundaries | None
) -> list[tuple[Scenario, Flags]]:
    """A ``file``'s scenarios, each with the ``housing`` and the regions that it names.

    Without a file, the housing is a scenario of its own, which names its sites.
    """
    scenarios, found = read_scenarios(file) if file else [], []
    projects = read_housing(housing, boundaries) if housing else ()
    if housing and not file:
        sites = regions.codes[np.unique(sites_of(projects, regions, np.ones(len(regions), bool)))]
        scenarios = [Scenario(HOUSING, housing.name, tuple(sites), version=2)]
    for own in scenarios:
        named = selected(regions, own.regions, _("{name}, regions", own.where))
        found.append((placed(replace(own, housing=own.housing + projects), regions, named), named))
    return found


def plan_of(options: ResultOptions, located: Located) -> Plan:
    given = scenarios_of(options.scenario, options.housing, located.regions, located.boundaries)
    if not (scenarios := {own.name: (own, named) for own, named in given}):
        return Plan({})
    chosen = options.scenario_name or next(iter(scenarios))
    if chosen not in scenarios:
        assert options.scenario is not None
        cause = _("{name} has no scenario {chosen}", options.scenario.name, quoted(chosen))
        raise InputError(option("scenario_name"), cause, nearest(chosen, scenarios))
    if len(scenarios) > 1 and options.scenario_name is None:
        journal.note(
            "The result is that of {chosen}, the first of {scenarios}. Choose another with "
            "{--scenario-name}; a GeoPackage also has them all side by side.",
            chosen,
            listed(scenarios),
        )
    return Plan(scenarios, chosen)
