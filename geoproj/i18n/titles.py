"""What a result's maps, layers and fields are called."""

import re
from collections.abc import Callable
from typing import NamedTuple

from geoproj.i18n import Message, Words, _


class Indicator(NamedTuple):
    """A column of the summary, and the decimals with which it is shown."""

    title: Message
    digits: int = 0


INDICATORS = {
    "population": Indicator(_("Population", context="everyone")),
    "change_pct": Indicator(_("Population change (%)"), 1),
    "population_index": Indicator(_("Population index (base year = 100)"), 1),
    "age_0_14": Indicator(_("Aged 0–14")),
    "age_15_64": Indicator(_("Aged 15–64")),
    "age_65_plus": Indicator(_("Aged 65+")),
    "age_75_plus": Indicator(_("Aged 75+")),
    "age_85_plus": Indicator(_("Aged 85+")),
    "age_0_14_pct": Indicator(_("Aged 0–14 (%)"), 1),
    "age_15_64_pct": Indicator(_("Aged 15–64 (%)"), 1),
    "age_65_plus_pct": Indicator(_("Aged 65+ (%)"), 1),
    "age_75_plus_pct": Indicator(_("Aged 75+ (%)"), 1),
    "age_85_plus_pct": Indicator(_("Aged 85+ (%)"), 1),
    "young_dependency": Indicator(_("Aged 0–14 per 100 aged 15–64"), 1),
    "old_dependency": Indicator(_("Aged 65+ per 100 aged 15–64"), 1),
    "dependency": Indicator(_("Dependants per 100 aged 15–64"), 1),
    "median_age": Indicator(_("Median age"), 1),
    "women_20_39": Indicator(_("Women aged 20–39")),
    "women_20_39_change_pct": Indicator(_("Change in women aged 20–39 (%)"), 1),
    "age_0_5": Indicator(_("Aged 0–5 (before school)")),
    "age_6_11": Indicator(_("Aged 6–11 (primary school)")),
    "age_12_14": Indicator(_("Aged 12–14 (junior high)")),
    "natural_change": Indicator(_("Natural change")),
    "social_change": Indicator(_("Social change")),
    "sustainability": Indicator(_("Sustainability class"), 0),
    "density": Indicator(_("Persons a hectare"), 1),
}

METHOD_TITLES = {
    "ccr": _("constant cohort-change ratios"),
    "closed": _("cohort components without migration"),
    "ipss2003": _("cohort components, with rates smoothed over neighbours as in IPSS (2003)"),
    "ipss2018": _("the migrant pool model, after IPSS (2018)"),
    "ipss2023": _("the migrant pool model, after IPSS (2023)"),
    "ensemble": _("cohort ratios learnt from past censuses, with the pool model"),
    "parent_rates": _(
        "cohort components, with each area at the rates of its municipality or parent"
    ),
    "annual": _("yearly cohort change by single age, smoothed over the town and neighbours"),
    "annual_ccr": _("yearly cohort-change ratios by single age, held constant"),
    "ssp": _("a Japan SSP pathway, after Gomi et al. (2020)"),
    "replay": _("cohort components with given rates"),
}

LAYERS = {
    "regions": _("Regions"),
    "links": _("Links between neighbours"),
    "summary": _("Indicators by year"),
    "population": _("Population by sex and age"),
    "group_population": _("Groups by sex and age"),
    "groups": _("Groups by year"),
    "base_ages": _("Base year by single age"),
    "components": _("Components of change"),
    "rates": _("Rates"),
    "babies": _("Babies per woman"),
    "ratios": _("Cohort-change ratios", context="a table"),
    "history": _("Earlier counts"),
    "scenarios": _("Scenarios side by side"),
    "estates": _("New housing"),
    "estate_population": _("People in new housing"),
    "overview": _("Zones at a glance"),
    "whole": _("All regions together", context="a table"),
    "zones": _("People by zone"),
    "coverage": _("Inside and outside the zones"),
    "history_population": _("Earlier counts by sex and age"),
    "area_intervals": _("Intervals of sums of regions"),
    "summary_yearly": _("Indicators for every year"),
    "population_detail": _("Population in detail"),
    "warnings": _("Warnings"),
    "demand": _("Demand"),
    "counted_rates": _("Rates from the counts"),
    "checks": _("Checks"),
    "assumptions": _("Assumed inputs"),
    "convergence": _("Convergence"),
    "links_used": _("Travel and commuting"),
    "participation": _("Participation"),
    "cells": _("Mesh cells"),
    "cell_years": _("Mesh cells by year"),
    "table": _("Table"),
    "errors": _("Errors", context="by region"),
    "scores": _("Scores"),
}

_ECONOMY = {
    "workers": _("Workers, by place of work"),
    "gdp": _("Output"),
    "gdp_per_worker": _("Output per worker"),
    "accessibility": _("Accessibility"),
}

# A field that ends in a year takes the title of what comes before it.
FIELDS = {
    "code": _("Code"),
    "name": _("Name"),
    "parent": _("Parent"),
    "neighbour": _("Neighbour"),
    "year": _("Year"),
    "sex": _("Sex"),
    "age": _("Age"),
    "group": _("Group"),
    **{name: indicator.title for name, indicator in INDICATORS.items()},
    "closed_women_change_pct": _("Change in women aged 20–39 over 30 years, closed (%)"),
    "scenario": _("Scenario"),
    "zone": _("Zone"),
    "figure": _("Item"),
    "area_ha": _("Area (ha)"),
    "share_pct": _("Share of the whole (%)"),
    "shared_by": _("Sharing of regions that are cut"),
    "inside": _("People in a zone"),
    "outside": _("People in no zone"),
    "item": _("Item"),
    "count": _("Count", context="of users"),
    "people": _("Population", context="of a plan"),
    "demand": _("Demand", context="an amount"),
    "index": _("Index (base year = 100)"),
    "mesh": _("Mesh code"),
    "population_base": _("Population in the base year"),
    "change": _("Change since the base year"),
    "male": _("Men"),
    "female": _("Women"),
    "start_year": _("Start year"),
    "end_year": _("End year"),
    "start_population": _("Population at the start"),
    "end_population": _("Population at the end"),
    "births": _("Births in the period"),
    "deaths": _("Deaths in the period"),
    "net_migration": _("Net migration in the period"),
    "survival": _("Survival ratio"),
    "survival_schedule": _("Number of its survival ratios"),
    "assumed_net_migration": _("Net migration before control"),
    "neighbours": _("Neighbours", context="how many"),
    "centre": _("Regional centre"),
    "designated": _("Designated city"),
    "migration_raw_pct": _("Net migration, raw (%)"),
    "migration_smoothed_pct": _("Net migration, smoothed (%)"),
    "migration_initial_pct": _("Net migration, assumed (%)"),
    "cwr_differential_raw": _("Child-woman differential, raw"),
    "cwr_differential_initial": _("Child-woman differential, initial"),
    "cwr_differential_smoothed": _("Child-woman differential, smoothed"),
    "change_ratio": _("Cohort-change ratio"),
    "boys_per_woman": _("Boys aged 0 per woman"),
    "girls_per_woman": _("Girls aged 0 per woman"),
    "growth_lead_pct": _("Growth ahead of its parent's (% a year)"),
    "turnover_pct": _("Turnover (% a year)"),
    "fertility_differential": _("Fertility against its parent's"),
    "years_set_aside": _("Years of sudden change, not extended"),
    "people_set_aside": _("People in those sudden changes"),
    "cwr_exception": _("Child-woman exception"),
    "class": _("Migration class"),
    "ssp_class": _("SSP class"),
    "in_pct": _("In-migration (% a year)"),
    "in_raw_pct": _("In-migration, raw (% a year)"),
    "in_20_39_pct": _("In-migration at 20–39 (% a year)"),
    "in_20_39_raw_pct": _("In-migration at 20–39, raw (% a year)"),
    "out_pct": _("Out-migration (% a year)"),
    "out_raw_pct": _("Out-migration, raw (% a year)"),
    "out_20_39_pct": _("Out-migration at 20–39 (% a year)"),
    "out_20_39_raw_pct": _("Out-migration at 20–39, raw (% a year)"),
    **_ECONOMY,
    "gdp_change_pct": _("Change in output (%)"),
    "capital": _("Capital stock"),
    "density": _("Population density"),  # of zones by the hectare, and of the economy model
    "persons_per_hectare": INDICATORS["density"].title,
    "international": _("International migration in five years"),
    "warning": _("Warning"),
    "direction": _("Direction"),
    "lower": _("Lower bound"),
    "upper": _("Upper bound"),
    "area": _("Area"),
    "movers": _("Movers"),
    "person_years": _("Person-years"),
    "prior_mean": _("Mean of the prior"),
    "stratum": _("Stratum"),
    "out_periods": _("Periods behind out-migration"),
    "net_periods": _("Periods behind net migration"),
    "growth_z": _("Standard score of growth"),
    "register_z_shift": _("Shift of that score in the register"),
    "raw": _("Raw rate"),
    "rate": _("Estimated rate"),
    "census": _("Census"),
    "method": _("Method"),
    "base_year": _("Base year"),
    "horizon": _("Years ahead"),
    "measure": _("Measure"),
    "size": _("Size class"),
    "regions": _("Regions", context="how many"),
    "mean": _("Mean error (%)"),
    "median": _("Median error (%)"),
    "p90": _("90th percentile (%)"),
    "bias": _("Bias (%)"),
}

# The titles of what happens in a period, where the years of a step are known.
FLOWS = {
    1: {
        "births": _("Births in one year"),
        "deaths": _("Deaths in one year"),
        "net_migration": _("Net migration in one year"),
    },
    5: {
        "births": _("Births in five years"),
        "deaths": _("Deaths in five years"),
        "net_migration": _("Net migration in five years"),
    },
}

_ENDINGS: dict[str, Callable[[Message], Message]] = {
    "gap": lambda title: _("{title} against the baseline", title),
    "gap_pct": lambda title: _("{title} against the baseline (%)", title),
    "lower": lambda title: _("{title}, lower bound", title),
    "upper": lambda title: _("{title}, upper bound", title),
}
FIELDS |= {
    f"{name}_{ending}": _ENDINGS[ending](FIELDS[name])
    for names, endings in (
        (("population", *_ECONOMY), ("gap", "gap_pct")),
        (("age_0_14", "age_15_64", "age_65_plus", "age_75_plus", "age_6_11"), ("lower", "upper")),
    )
    for name in names
    for ending in endings
}
SHARED_BY = {
    "area": _("by area"),
    "mesh": _("by the mesh population"),
    "weights": _("by the population raster"),
    "table": _("by the table's shares"),
}
# What a column's values are called.
VALUES = {
    "sex": {"male": _("Male"), "female": _("Female")},
    "group": {"japanese": _("Japanese residents"), "foreign": _("Foreign residents")},
    "scenario": {"baseline": _("Baseline"), "with_housing": _("With new housing")},
    "shared_by": SHARED_BY,
    "figure": FIELDS,
    "item": {
        "medical": _("Medical need (JMAP)"),
        "care": _("Care need (JMAP)"),
        "households": _("Households", context="an item of demand"),
    },
}
MONTHS = (
    _("January"),
    _("February"),
    _("March"),
    _("April"),
    _("May"),
    _("June"),
    _("July"),
    _("August"),
    _("September"),
    _("October"),
    _("November"),
    _("December"),
)


def age_label(first: int, last: int | None) -> Message:
    if last is None:
        return _("{age}+", first)
    if last == first:
        return _("{age}", first, context="an age")
    return _("{first}–{last}", first, last, context="ages")


def day_label(day: str) -> Message:
    """``04-01`` as people say it."""
    return _("{day} {month}", int(day[3:]), MONTHS[int(day[:2]) - 1], context="a date")


def group_label(name: str) -> Words:
    return VALUES["group"].get(name, name)


def scenario_label(name: str) -> Words:
    return VALUES["scenario"].get(name, name)


def dated(title: Words, year: object) -> Message:
    return _("{title}, {year}", title, year)


def heading(field: str, step: int = 0) -> Words:
    """A field's title, or its own name if it has none. ``step`` is its result's, if known."""
    if field in FLOWS.get(step, {}):
        return FLOWS[step][field]
    if below := re.fullmatch(r"below_([0-9]+)", field):
        return _("Probability of having fallen below {people:,}", int(below[1]))
    if alone := re.fullmatch(r"year_([0-9]{4})", field):
        return _("{year}", alone[1], context="a year")
    if with_year := re.fullmatch(r"(.+)_([0-9]{4})", field):
        return dated(heading(with_year[1], step), with_year[2])
    if field in FIELDS:
        return FIELDS[field]
    stem, __, group = field.partition("_of_")
    if group and stem in FIELDS:
        return _("{title} ({group})", FIELDS[stem], group_label(group))
    if field in VALUES["item"]:
        return VALUES["item"][field]
    if field.endswith("_index"):
        return _("{title}, index (base year = 100)", heading(field.removesuffix("_index")))
    if ages := re.fullmatch(r"age_([0-9]+)(?:_([0-9]+|plus))?", field):
        last = None if ages[2] == "plus" else int(ages[2] or ages[1])
        return _("Aged {ages}", age_label(int(ages[1]), last))
    return field
