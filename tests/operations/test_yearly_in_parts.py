"""A large register is estimated in batches and projected in parts, which must change nothing."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.core import batches
from geoproj.models.methods.annual import Annual
from geoproj.operations.shared import preparation
from tests.builders import register, strip

CODES = [f"r{n:02}" for n in range(30)]


def districts(*, in_groups=False):
    """Thirty districts in a row, whose five parents are mixed up along it."""
    table = register(CODES, range(2015, 2021))
    if in_groups:
        table["age"] -= table.age % 5
        table = table.groupby(["code", "year", "sex", "age"], as_index=False).population.sum()
    parents = dict(zip(CODES, np.random.default_rng(0).permutation(list("ABCDE" * 6)), strict=True))
    return {"population": table.assign(parent=table.code.map(parents)), "boundaries": strip(CODES)}


@pytest.fixture
def divide(monkeypatch):
    """Calling it makes any register large. It returns the list of the runs in parts."""
    runs, in_parts = [], Annual.in_parts

    def from_now_on():
        monkeypatch.setattr(batches, "REGIONS_AT_ONCE", 4)
        monkeypatch.setattr(preparation, "MOST_COUNTS_HELD", 0)
        monkeypatch.setattr(Annual, "in_parts", lambda *given: runs.append(1) or in_parts(*given))
        return runs

    return from_now_on


def assert_same(found, expected):
    assert (list(found.tables), found.provenance) == (list(expected.tables), expected.provenance)
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(found.tables[name], table, rtol=1e-9, atol=1e-9)


def built(result):
    dict(result.tables)
    return result


@pytest.mark.parametrize(
    ("in_groups", "options"),
    [(False, {}), (True, {"control": "none"}), (False, {"select": ["r03", "r17"], "lean": True})],
)
def test_every_table_is_the_same_in_parts(in_groups, options, divide):
    given = districts(in_groups=in_groups) | options | {"until": 2026}
    whole = built(geoproj.project(**given))
    runs = divide()
    assert_same(geoproj.project(**given), whole)
    assert runs


@pytest.mark.parametrize(
    "options",
    [
        {"fixed": "r03"},
        {"intervals": 80, "paths": 50},
        {"scenario": {"version": 2, "migration": {"scale": 0.5}}},
        {"control": pd.DataFrame({"year": [2023], "population": [300_000]})},
    ],
    ids=lambda options: next(iter(options)),
)
def test_what_needs_the_whole_run_gets_it(options, divide):
    given = districts() | options | {"until": 2023}
    whole = built(geoproj.project(**given))
    runs = divide()
    assert_same(geoproj.project(**given), whole)
    assert not runs


def test_in_parts_it_takes_a_fraction_of_the_memory(divide):
    table = register([f"r{n:03}" for n in range(200)], range(2018, 2021))
    table["parent"] = table.code.str[:3]

    def peak():
        tracemalloc.start()
        geoproj.project(table, until=2050, select="r000")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    whole = peak()
    divide()
    assert peak() < whole / 2
