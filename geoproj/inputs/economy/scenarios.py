"""Scenario files of the population-economy model."""

from geoproj.core.population import FEMALE, MALE
from geoproj.core.regions import Regions
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.inputs.scenario_files import Entry, Value, read_entries
from geoproj.inputs.scenarios import TFR_RANGE
from geoproj.models.economy.policies import Link, Participation, Policy

_PARTS = {
    "fertility": ("tfr",),
    "participation": (),
    "travel": (),
    "university_places": (),
    "land_price": (),
    "international": ("per_year",),
}


def read_policies(source: Source, regions: Regions) -> list[Policy]:
    return [_policy(entry, regions) for entry in read_entries(source, _PARTS)]


def _policy(entry: Entry, regions: Regions) -> Policy:
    return Policy(
        entry.name,
        selected(regions, entry.regions, f"{entry.where}, regions"),
        tfr=entry.schedule("tfr", *TFR_RANGE),
        participation=list(map(_participation, entry.items("participation"))),
        links=[_link(item, regions, entry.where) for item in entry.items("travel")],
        university_places=entry.schedule("university_places", 0, 10),
        land_price=entry.schedule("land_price", 0.1, 10),
        international=entry.schedule("per_year", -5_000_000, 5_000_000),
    )


def _participation(item: Value) -> Participation:
    given = item.having(("change", "age", "sex"), 2, "{sex: female, age: 25-59, change: 0.05}")
    sexes = given["sex"].sexes() if "sex" in given else (MALE, FEMALE)
    return Participation(given["change"].schedule(-1, 1), given["age"].ages(open_ended=True), sexes)


def _link(item: Value, regions: Regions, where: str) -> Link:
    example = "{between: [13000, 23000], factor: 0.5, from: 2035}, or with minutes for factor"
    given = item.having(("between", "minutes", "factor", "from"), 1, example)
    ends = [selected(regions, end.codes(), f"{where}, between") for end in given["between"].items()]
    if (
        len(ends) != 2
        or (ends[0] | ends[1]).sum() < 2
        or ("minutes" in given) == ("factor" in given)
    ):
        raise item.error("a link needs two ends, and minutes or a factor", f"Write it as {example}")
    return Link(
        (ends[0], ends[1]),
        given["minutes"].number(1, 10_000) if "minutes" in given else None,
        given["factor"].number(0.01, 100) if "factor" in given else 1.0,
        given["from"].year() if "from" in given else 0,
    )
