"""A result's tables laid out for a workbook."""

from collections.abc import Mapping
from itertools import pairwise

import pandas as pd

from geoproj.core.population import BROAD_AGES
from geoproj.core.regions import SELECTED, WHOLE
from geoproj.formats.excel import LongSheet
from geoproj.formats.long_table import short_frames_of, unbuilt

_OF_A_ZONE = (
    "population",
    "age_0_14",
    "age_15_64",
    "age_65_plus",
    "area_ha",
    "persons_per_hectare",
    "share_pct",
)
_YEARS_ON_A_PAGE = 8


def sheets_of(
    tables: Mapping[str, pd.DataFrame], summary: pd.DataFrame, shown: str, groups: int
) -> dict[str, pd.DataFrame | LongSheet]:
    """The main tables as people read them: with names, and with ages side by side.

    ``shown`` names the table of people by sex and age, and ``groups`` is the number of groups.
    """
    names = pd.DataFrame(tables["regions"][["code", "name"]])
    people = unbuilt(tables)[shown]
    # Scenarios come one after another, and the sheet has each region's together.
    parts = [tables[shown]] if shown == "scenario_population" else short_frames_of(people, 50)
    rows = 2 * len(summary)  # one for each sex
    unit = {"density": "persons_per_hectare"}
    sheets: dict[str, pd.DataFrame | LongSheet] = {
        **(
            {"overview": _years_across(tables["zones"].rename(columns=unit))}
            if "zones" in tables
            else {}
        ),
        **{
            name: tables[name].rename(columns=unit)
            for name in ("zones", "coverage")
            if name in tables
        },
        "summary": names.merge(summary).rename(columns=unit),
        "population": LongSheet(rows, (names.merge(_ages_across(part)) for part in parts)),
    }
    if groups:
        by_group = short_frames_of(unbuilt(tables)["group_population"], 50)
        across = (names.merge(_ages_across(part)) for part in by_group)
        sheets["group_population"] = LongSheet(rows * groups, across)
    short = [name for name in ("groups", "components", "scenarios") if name in tables]
    sheets |= {name: names.merge(tables[name]) for name in short}
    if len(names) > 1 and "zones" not in tables and "scenario" not in summary:
        sheets["whole"] = _whole(summary, tables.get("area_intervals"))
    if "ratios" in tables:
        sheets["ratios"] = names.merge(tables["ratios"])
        sheets["babies"] = pd.DataFrame(tables["regions"].filter(regex="^(code|name)$|_per_woman"))
    return sheets


def _whole(summary: pd.DataFrame, areas: pd.DataFrame | None) -> pd.DataFrame:
    """The regions' sum by year, with that sum's own interval if there is one."""
    people = summary.filter(["year", "population", *BROAD_AGES, "age_6_11", "age_12_14"])
    whole = people.groupby("year").sum()
    if areas is not None:
        own = areas[areas.area == (SELECTED if SELECTED in set(areas.area) else WHOLE)]
        whole = whole.join(own.set_index("year").drop(columns=["area", "population"]))
    return whole.reset_index()


def _years_across(zones: pd.DataFrame) -> pd.DataFrame:
    """A table to print: each zone's main figures, in as many years as fit a page."""
    years = zones.year.unique().tolist()
    if len(years) > _YEARS_ON_A_PAGE:
        years = sorted({years[0], *(year for year in years if year % 5 == 0), years[-1]})
    shown = [name for name in _OF_A_ZONE if name in zones and zones[name].notna().any()]
    table = zones[zones.year.isin(years)].set_index(["zone", "year"])[shown]
    table = pd.DataFrame(table.rename_axis(columns="figure").stack()).unstack("year", sort=False)[0]
    table = table.set_axis([f"year_{year}" for year in years], axis=1).reset_index()
    if "name" in zones:
        table["zone"] = table.zone.map(dict(zip(zones.zone, zones["name"], strict=True)))
    return table


def _ages_across(table: pd.DataFrame) -> pd.DataFrame:
    keys = [key for key in ("scenario", "code", "group", "year", "sex") if key in table]
    people = table.pivot(index=keys, columns="age", values="population")
    ages = people.columns.tolist()
    ends = ["" if b == a + 1 else f"_{b - 1}" for a, b in pairwise(ages)] + ["_plus"]
    people = people.set_axis([f"age_{a}{end}" for a, end in zip(ages, ends, strict=True)], axis=1)
    return people.sort_index(ascending=[key != "sex" for key in keys]).reset_index()
