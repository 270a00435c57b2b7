"""A scenario in words: its settings, and what its target takes."""

from collections.abc import Mapping
from dataclasses import replace

from geoproj.core import journal
from geoproj.core.errors import in_turn, listed
from geoproj.core.population import FEMALE, MALE
from geoproj.i18n import Message, Words, _
from geoproj.models.scenarios.schedule import Schedule
from geoproj.models.scenarios.settings import HOUSEHOLDS, Project, Scenario
from geoproj.models.scenarios.targets import answer

_UNSEEN_TFR = 3  # above that of any of Japan's municipalities today
_WHO: dict[tuple[int, ...], Message] = {(MALE,): _("men"), (FEMALE,): _("women")}


def settings_of(scenario: Scenario, width: int) -> list[Message]:
    """A line for each setting. Ages are given as groups of that ``width`` count them."""
    said = [what_it_takes(scenario)] if scenario.target else []
    if scenario.first_year:
        said.append(_("As the baseline until {year}", scenario.first_year - 1))
    for schedule, sign, label in (
        (scenario.tfr, "", _("Total fertility rate")),
        (scenario.tfr_per_cwr, "", _("TFR per child-woman ratio")),
        (scenario.life_expectancy_shift, "+", _("Years of life expectancy")),
        (
            None if scenario.scale in (0, 1) else scenario.scale,
            "",
            _("Factor on net migration rates"),
        ),
    ):
        if schedule is not None:
            said.append(_("{label}: {values}", label, _path(schedule, sign)))
    if scenario.scale == 0:
        said.append(_("No net migration"))
    if year := scenario.zero_by:
        said.append(_("Net migration fades to zero by {year}", year))
    for added in scenario.additions:
        who = _WHO.get(added.sexes, _("people"))
        first, last = added.ages[0], added.ages[-1]
        if first == last:
            first, last = first // width * width, first // width * width + width - 1
        people = round(added.per_year, 2)
        line = _("{people:+,g} {who} aged {first}–{last} a year", people, who, first, last)
        said.append(_in_years(line, added.years))
    for own in scenario.settlers:
        kind = HOUSEHOLDS[own.kind].title
        line = _("{number:+,g} households a year: {kind}", round(own.per_year, 2), kind)
        said.append(_in_years(line, own.years))
    said += map(_housing, scenario.housing)
    if any(own.dwellings > 0 and own.is_fitted for own in scenario.housing):
        said.append(_("New residents' ages are fitted on housing estates in Yokohama"))
    return said


def _housing(project: Project) -> Message:
    first, last = project.years[0], project.years[-1]
    line = _(
        "{place}, {years}: {dwellings:+,.0f} dwellings ({kind}), {people:+,.0f} people",
        " ".join(filter(None, (project.place or project.region, project.name))),
        str(first) if first == last else f"{first}–{last}",
        project.dwellings,
        project.kind.title,
        project.people,
    )
    if project.likelihood < 1:
        line = _("{line} at a likelihood of {share:.0%}", line, project.likelihood)
    if project.from_within:
        line = _("{line}; {share:.0%} move within the area", line, project.from_within)
    return line


def _path(schedule: Schedule, sign: str) -> Words:
    if not isinstance(schedule, Mapping):
        return f"{round(schedule, 3):{sign}g}"
    points = sorted(schedule.items())
    return listed((_("{value} by {year}", _path(v, sign), year) for year, v in points), 1000)


def _in_years(line: Message, years: range) -> Message:
    first, last = (year if 0 < year < 9998 else None for year in (years[0], years[-1]))
    if first and last:
        return _("{line} ({start}–{end})", line, first, last)
    if first:
        return _("{line} (from {year})", line, first)
    return _("{line} (until {year})", line, last) if last else line


def what_it_takes(scenario: Scenario) -> Message:
    """The answer to a solved target, as a sentence without its full stop."""
    found = answer(scenario)
    people, year, reached = found["population"], found["year"], found["reached"]
    if "tfr" in found:
        means = _("a total fertility rate of {tfr:.2f}", found["tfr"])
    else:
        means = _("{people:,.1f} more movers a year", found["people_per_year"])
        if households := found["households_per_year"]:
            means = _("{means}, in {households:,.1f} households", means, households)
    if others := _other_settings(scenario):
        means = _("{means} (given: {others})", means, in_turn(others))
    if found["met"]:
        return _("To have {people:,.0f} people in {year} takes {means}", people, year, means)
    if reached > people and not found.get("people_per_year", True):
        return _(
            "{people:,.0f} people in {year} takes no more movers: there are {reached:,.0f} without",
            people,
            year,
            reached,
        )
    if reached > people:
        return _(
            "{people:,.0f} people in {year} is exceeded even with {means}, which gives "
            "{reached:,.0f}",
            people,
            year,
            means,
            reached,
        )
    return _(
        "{people:,.0f} people in {year} is out of reach: the nearest is {reached:,.0f}, with "
        "{means}",
        people,
        year,
        reached,
        means,
    )


def _other_settings(scenario: Scenario) -> list[Message]:
    """The settings that a target's answer takes for granted."""
    assert scenario.target is not None
    rest = replace(scenario, target=None, first_year=None)
    if scenario.target.vary == "fertility.tfr":
        return settings_of(replace(rest, tfr=None), 1)
    leavers = tuple(own for own in rest.additions if own.per_year < 0)
    households = tuple(own for own in rest.settlers if own.per_year < 0)
    return settings_of(replace(rest, additions=leavers, settlers=households), 1)


def report_target(scenario: Scenario) -> None:
    """Tell the user the answer, as a warning if the target is missed or takes the unheard of."""
    if scenario.target is None:
        return
    found, text = answer(scenario), what_it_takes(scenario)
    if found["reached"] < found["population"] and not found["met"]:
        journal.warn("{name}: {cause}.", scenario.name, text)
    elif found.get("tfr", 0) > _UNSEEN_TFR:
        journal.warn("{name}: {cause}. No town in Japan comes near that.", scenario.name, text)
    else:
        journal.note("{name}: {cause}.", scenario.name, text)
