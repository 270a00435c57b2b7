"""The scenarios of ``project``, ``replay`` and ``vision``."""

from geoproj.core.population import FEMALE, MALE
from geoproj.core.source import Source
from geoproj.inputs.scenario_files import Entry, Value, read_entries
from geoproj.models.scenarios.scenario import Addition, Scenario

TFR_RANGE = (0, 10)
_PARTS = {
    "fertility": ("tfr", "tfr_per_cwr"),
    "migration": ("scale", "zero_by", "add"),
    "survival": ("life_expectancy_shift",),
}


def read_scenarios(source: Source) -> list[Scenario]:
    return list(map(_scenario, read_entries(source, _PARTS)))


def _scenario(entry: Entry) -> Scenario:
    given = entry.given
    if "tfr_per_cwr" in given and "tfr" not in given:
        raise given["tfr_per_cwr"].error("tfr_per_cwr has no effect without tfr", "Add tfr")
    return Scenario(
        entry.name,
        entry.where,
        entry.regions,
        tfr=entry.schedule("tfr", *TFR_RANGE),
        tfr_per_cwr=entry.schedule("tfr_per_cwr", 1, 20),
        scale=entry.schedule("scale", 0, 5),
        zero_by=given["zero_by"].year() if "zero_by" in given else None,
        additions=tuple(map(_addition, entry.items("add"))),
        life_expectancy_shift=entry.schedule("life_expectancy_shift", -15, 15),
    )


def _addition(item: Value) -> Addition:
    keys = ("per_year", "age", "sex", "from", "until")
    given = item.having(keys, 2, "{sex: female, age: 30, per_year: 10}")
    start = given["from"].year() if "from" in given else 0
    end = given["until"].year() if "until" in given else 9998
    if end < start:
        raise given["until"].error(f"until is {end}, before from", "Give the later year as until")
    return Addition(
        given["per_year"].number(-1_000_000, 1_000_000),
        given["age"].ages(),
        given["sex"].sexes() if "sex" in given else (MALE, FEMALE),
        range(start, end + 1),
    )
