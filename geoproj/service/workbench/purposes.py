"""What can be made of each kind of data, by purpose: each is a process with its inputs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core.errors import InputError
from geoproj.core.source import Source
from geoproj.formats.geopackage import read_geopackage
from geoproj.i18n import Message, _
from geoproj.inputs.yearly import are_yearly
from geoproj.japan.jis_codes import standard_codes
from geoproj.models.methods.ensemble import Ensemble
from geoproj.service.workbench.shelf import Shelf
from geoproj.service.workbench.views import as_list

# The data sets that make "Japan", each with its file among those of ``geoproj fetch japan``.
JAPAN_FILES = {
    "japan_census": "census_2025.csv.gz",
    "japan_census_2020": "census.csv.gz",
    "japan_boundaries": "boundaries.gpkg",
    "japan_register": "register_2026.csv.gz",
    "japan_ipss": "ipss2023.csv.gz",
    "japan_ipss_totals": "ipss2023_totals.csv",
    "japan_ipss_national": "ipss2023_national.csv",
}
UNTIL, LEVEL = 2070, 80
_CARE_UNTIL, _LOCATION_YEARS = 2050, 20  # how far those plans look
_DEMO_TOWNS_BASE = 2026
_FEWEST_FOR_INTERVALS, _MOST_LISTED = 10, 300  # regions
_WORDS = {
    "official": (
        _("The official figure"),
        _("IPSS's projection of 2023, to the person. It is pattern 1 of a population vision."),
    ),
    "rebased": (
        _("The official assumptions, from the latest census"),
        _("IPSS's rates, run again from the census of 2025. The figures are not IPSS's."),
    ),
    "best": (
        _("Our best estimate"),
        _("It learns from past censuses, and shows the likely range if there are enough of them."),
    ),
    "ipss": (
        _("By the official method"),
        _("The method that IPSS describes, run on this data. The figures are not IPSS's."),
    ),
    "yearly": (
        _("Yearly, by district"),
        _("Every year and single age for 15 years. For plans for children, schools and care."),
    ),
    "yearly_long": (
        _("Yearly, by district, for the long term"),
        _("The same, to 2050 or for 20 years. For the care plan's outlook and the location plan."),
    ),
    "customary": (
        _("Yearly, by the customary ratios"),
        _("The cohort-change ratios of recent years, held constant, as many earlier plans did."),
    ),
    "fifths": (
        _("Every fifth year, for a population vision"),
        _("The whole town to about 2070, from the counts that are five years apart."),
    ),
    "given": (
        _("This projection as it is"),
        _("The table has future years, so it is taken as a projection to try scenarios on."),
    ),
}
_NEEDS_REGISTER = _("It needs your town's resident register, by single age, for several years.")


@dataclass(frozen=True)
class Purpose:
    """One that this data cannot serve has a ``refusal``, which says what it needs."""

    id: str
    inputs: dict[str, Any] = field(default_factory=dict)
    process: str = "project"
    refusal: Message | None = None

    def document(self) -> dict[str, Any]:
        title, about = _WORDS[self.id]
        return vars(self) | {"title": title, "about": about}


@dataclass(frozen=True)
class Data:
    """``censuses`` names the file of past censuses, and ``table`` is what a user's files hold."""

    purposes: list[Purpose]
    censuses: str | None = None
    table: dict[str, Any] | None = None


def data_called(name: str, shelf: Shelf) -> Data:
    """``japan``, ``demo``, ``demo_town``, or the id of the job that converted a user's files."""
    if name == "japan":
        return Data(japans_purposes(shelf.has_dataset), japans_census(shelf.has_dataset))
    if name == "demo":
        given = {"population": "demo_population", "boundaries": "demo_boundaries"}
        return Data(_of_censuses(given | {"until": UNTIL}, intervals=True), "demo_population")
    if name == "demo_town":
        given = {"population": "demo_town_register", "boundaries": "demo_town_districts"}
        return Data(_of_register(given, _DEMO_TOWNS_BASE, intervals=True))
    return _own(name, *shelf.read(name, _converted))


def japans_census(has: Callable[[str], bool]) -> str | None:
    """The latest of Japan's tables of censuses that is there, if its boundaries are too."""
    there = filter(has, ("japan_census", "japan_census_2020"))
    return next(there, None) if has("japan_boundaries") else None


def japans_purposes(has: Callable[[str], bool]) -> list[Purpose]:
    """``has`` says whether one of the ``JAPAN_FILES`` is there."""
    lacking = _("It needs a file of the public data that has not been fetched.")
    census = japans_census(has)
    whole: dict[str, Any] = {"boundaries": "japan_boundaries", "until": UNTIL}
    best = whole | {"population": census, "method": "ensemble", "intervals": LEVEL}
    if has("japan_ipss_national"):
        best |= {"control": "japan_ipss_national", "rebase_control": census == "japan_census"}
    if has("japan_register") and census == "japan_census":
        best["register"] = "japan_register"
    official = whole | {"base": "japan_ipss"}
    published = census is not None and has("japan_ipss")
    rebased = published and census == "japan_census"
    return [
        Purpose("official", official, "replay", None if published else lacking),
        Purpose("best", best, refusal=None if census else lacking),
        Purpose("rebased", official | {"rebase": census}, "replay", None if rebased else lacking),
        Purpose("yearly", refusal=_NEEDS_REGISTER),
    ]


def _of_censuses(given: dict[str, Any], *, intervals: bool) -> list[Purpose]:
    return [
        Purpose("best", given | {"method": "ensemble"} | _intervals(intervals)),
        Purpose("ipss", given | {"method": "ipss2023"}),
        Purpose("yearly", refusal=_NEEDS_REGISTER),
    ]


def _of_register(given: dict[str, Any], base_year: int, *, intervals: bool) -> list[Purpose]:
    annual = given | {"method": "annual"} | _intervals(intervals)
    return [
        Purpose("yearly", annual),
        Purpose("yearly_long", annual | {"until": max(_CARE_UNTIL, base_year + _LOCATION_YEARS)}),
        Purpose("customary", given | {"method": "annual_ccr"}),
    ]


def _intervals(wanted: bool) -> dict[str, int]:
    return {"intervals": LEVEL} if wanted else {}


def _converted(source: Source) -> tuple[pd.DataFrame, list[int], bool]:
    """People by (code, name, parent) and year, their ages, and whether there are shapes."""
    assert source.path is not None
    layers = (
        read_geopackage(source.path, ("population", "regions")) if source.suffix == ".gpkg" else {}
    )
    if not {"code", "year", "age", "population"} <= set(table := layers.get("population", ())):
        cause = _("they hold no people by year, sex and age")
        raise InputError(_("The files"), cause, _("Choose the census's or the register's table"))
    table = pd.DataFrame(table)
    totals = table.groupby(["code", "year"]).population.sum().unstack()
    latest = table.sort_values("year").groupby("code").last()
    labels = latest.reindex(columns=["name", "parent"]).fillna("")
    totals = totals.set_index([labels["name"], labels["parent"]], append=True)
    return totals, sorted(table.age[table.age >= 0].unique().tolist()), "regions" in layers


def _own(job: str, totals: pd.DataFrame, ages: list[int], mapped: bool) -> Data:
    years, file = totals.columns.tolist(), {"href": f"/jobs/{job}/results/result"}
    shapes = {"boundaries": file | {"filename": str(_("Your boundaries"))}} if mapped else {}
    file["filename"] = str(_("Your tables"))  # as the result credits them
    table = {
        "years": years,
        "count": len(totals),
        "ages": ages,
        "mapped": mapped,
        "total": as_list(totals.sum()),
        "regions": totals.index[:_MOST_LISTED].tolist(),
        "people": as_list(totals[:_MOST_LISTED]),
    }
    given = {"population": file, **shapes}
    far = {"until": max(UNTIL - (UNTIL - years[-1]) % 5, years[-1] + 5)}
    if len(years) < 2:
        needs = _("It needs the counts of at least two years. Add the files of earlier years.")
        return Data([Purpose("best", refusal=needs), Purpose("yearly", refusal=needs)], None, table)
    if years[-1] > date.today().year + 1:
        return Data([Purpose("given", {"base": file, **shapes}, "replay")], None, table)
    if not are_yearly(np.array(years)):
        enough = len(years) > Ensemble.censuses_as_itself and len(totals) >= _FEWEST_FOR_INTERVALS
        return Data(_of_censuses(given | far, intervals=bool(enough)), job, table)
    fifths = Purpose("fifths", given | far | {"method": "ccr"} | _as_one_town(totals))
    if years[-1] - 5 not in years:
        fifths = Purpose("fifths", refusal=_("It needs the count of {year} too.", years[-1] - 5))
    return Data([*_of_register(given, years[-1], intervals=len(years) > 2), fifths], None, table)


def _as_one_town(totals: pd.DataFrame) -> dict[str, Any]:
    """The input that merges a town's districts. Municipalities stay as they are."""
    codes, names, parents = map(list, zip(*totals.index, strict=True))
    if len(codes) == 1 or len(set(parents)) > 1 or all(standard_codes(codes)):
        return {}
    town = str(_("The whole town"))
    if any("(synthetic)" in name for name in names):
        town += " (synthetic)"
    rows = [{"code": code, "into": town} for code in codes]
    return {"merge": {"value": rows, "mediaType": "application/json"}}
