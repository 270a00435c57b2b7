"""What a vision is of: one town, or the sum of several regions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.errors import InputError, counted
from geoproj.core.profile import NATION
from geoproj.core.regions import WHOLE, Regions, sum_of_all
from geoproj.core.selection import selected
from geoproj.i18n import Words, _
from geoproj.i18n.messages import option
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN
from geoproj.models.engine import Projection
from geoproj.models.scenarios.housing import sites_of
from geoproj.models.scenarios.settings import Scenario
from geoproj.models.sums import summed

SUM = "sum"  # the code of several regions together
_MOST_NAMED = 3


def chosen(regions: Regions, select: Sequence[str] | None) -> Flags:
    """The regions that are selected. Without a selection, they must all lie in one town."""
    if select is None:
        towns = set(regions.parents.labels)
        if regions.profile == JAPAN:
            towns = {jis_codes.city_of(code) or code for code in regions.codes}
        if len(towns) > 1:
            cause = _(
                "a vision is of one town, and there are {regions}", counted(len(regions), "region")
            )
            fix = _("Give one code, such as {code}, or several for their sum", regions.codes[0])
            raise InputError(option("select"), cause, fix)
    return selected(regions, select)


def name_of(parts: Regions, baseline: Projection) -> Words:
    """The town's name; or the parts' names, or that of the largest and how many others."""
    if len(parts) == 1:
        return str(parts.names[0])
    if len(parts) <= _MOST_NAMED:
        return _("{names} together", tuple(parts.names))
    largest = parts.names[baseline.population.totals[0].argmax()]
    return _("{name} and {count:,} other regions", largest, len(parts) - 1)


def as_one(projection: Projection) -> Projection:
    """The regions' sum as one region, with the rates that reproduce that sum."""
    people = projection.population
    if len(people.regions) == 1:
        return projection
    provinces = set(people.regions.provinces)
    province = provinces.pop() if len(provinces) == 1 else NATION
    labels = {"name": SUM, "parent": WHOLE, "province": province}
    attributes = {key: np.array([label], dtype=object) for key, label in labels.items()}
    whole = Regions(attributes["name"], people.profile, attributes)
    total = summed(projection, whole, sum_of_all, sum_of_all)
    singles = {year: sum_of_all(own) for year, own in people.singles.items()}
    return replace(total, population=replace(total.population, singles=singles))


def with_its_housing(scenario: Scenario, regions: Regions, town: Flags, sizes: Floats) -> Scenario:
    """The scenario with only the housing in the ``town``, as that is when it is one region.

    Those who move from one part of it to another add nobody. ``sizes`` (region) are the totals.
    """
    projects, parents = [], regions.parents.index
    for project, site in zip(
        scenario.housing, sites_of(scenario.housing, regions, town), strict=True
    ):
        if not town[site]:
            journal.note("{where} is in another region, and is left out.", project.where)
            continue
        others = (parents == parents[site]) & (np.arange(len(regions)) != site)
        alone = float(regions.parents.values[site] == WHOLE)
        inside = float(ratio(sizes[others & town].sum(), sizes[others].sum(), alone))
        projects.append(replace(project, region=None, from_within=project.from_within * inside))
    return replace(scenario, housing=tuple(projects))
