"""The loop and the results know no period or age width of their own: here both are one year."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.core.population import Population
from geoproj.core.regions import Regions
from geoproj.demography.survival import Mortality
from geoproj.japan.profile import TEXT_CODES
from geoproj.models import replay
from geoproj.models.engine import Setting, Workings, run
from geoproj.models.methods.ccr import Ccr
from geoproj.operations.project.definition import OPERATION
from geoproj.operations.shared.geography import Located
from geoproj.operations.shared.projection_outcome import outcome
from geoproj.operations.shared.provenance import provenance
from geoproj.operations.shared.scenario_runs import Plan
from geoproj.spatial.neighbours import Neighbours

AGES, YEARS = 101, 3
REGIONS = Regions(np.array(["a", "b"], dtype=object), TEXT_CODES)
BASE = Population((2020,), REGIONS, np.full((1, 2, 2, AGES), 100.0), step=1, age_width=1)


def by_cohort(value):
    return np.full((YEARS, 2, 2, AGES - 1), value)


# 90% survive, 10% leave, and 25 ages of women have 0.04 children each.
RATES = replay.GivenRates(
    by_cohort(0.9),
    by_cohort(-0.1),
    by_cohort(0.0),
    np.full((YEARS, 2), 0.04),
    np.full((YEARS, 2), 100.0),
    (20, 44),
)
FIRST_YEAR = [25 * 80 * 0.04 / 2, *[80] * 99, 160]


def test_a_yearly_step_by_hand():
    people = replay.project(BASE, RATES).population
    assert people.years == (2020, 2021, 2022, 2023)
    assert people.counts[1, 0, 0] == pytest.approx(FIRST_YEAR)
    assert people.counts[2, 0, 0, :3] == pytest.approx([32, 32, 64])


def test_a_period_must_be_as_long_as_an_age_group_is_wide():
    with pytest.raises(ValueError, match="one age group"):
        replay.project(replace(BASE, step=5), RATES)


def test_births_follow_the_constrained_women_and_constraints_run_in_order():
    class Doubling:
        def after_migration(self, states, older):
            return 2 * older

        def after_births(self, states, end):
            end[..., 0] *= 2

    class OneMore:
        def after_migration(self, states, older):
            return older

        def after_births(self, states, end):
            end[..., 0] += 1

    assumed = replace(replay.assumptions_of(RATES, 1), constraints=[Doubling(), OneMore()])
    first = run(BASE, assumed, Workings()).population.counts[1, 0, 0]
    assert first[:2] == pytest.approx([40 * 2 * 2 + 1, 160])


def test_a_method_and_the_default_mortality_take_the_populations_step():
    history = replace(BASE, years=(2019, 2020), counts=BASE.counts.repeat(2, axis=0))
    mortality = Mortality(BASE.life_tables, AGES)
    projection = Ccr().project(Setting(history, 5, mortality, Neighbours.from_pairs(2)))
    assert projection.population.counts == pytest.approx(np.full((6, 2, 2, AGES), 100))
    five = TEXT_CODES.life_tables(2020, 5).survival([2020], 21)[0, 0, 0, 14]  # men of 70-74
    assert projection.survival[range(5), 0, 0, range(72, 77)].prod() == pytest.approx(five, 0.003)


def test_a_yearly_result_is_stored_and_serves_the_later_jobs(tmp_path):
    projection = replay.project(BASE, RATES)
    options = OPERATION.validate_local({"population": {"unused": 0}})
    about = provenance("Yearly", "replay", options, projection.population, [])
    located = Located(REGIONS, Neighbours.from_pairs(2), None)
    both = np.ones(2, dtype=bool)
    made = outcome({"baseline": projection}, Plan({}), BASE, both, located, about, options)
    made.value().save(path := tmp_path / "yearly.gpkg")

    stored = geoproj.read_result(path)
    assert (stored.provenance["step"], stored.provenance["age_width"]) == (1, 1)
    row = stored.summary.set_index(["code", "year"]).loc["a", 2021]
    assert (row.age_0_14, row.age_6_11, row.women_20_39) == pytest.approx((2320, 960, 1600))
    assert stored.summary.median_age[0] == pytest.approx(50.5)
    # Each of the women has 0.04 children a year, throughout the ages of childbearing.
    assert stored.tables["vital"].tfr[0] == pytest.approx(25 * 0.04 * 1.034)

    added = {"version": 1, "migration": {"add": {"age": 60, "per_year": 10}}}
    totals = geoproj.WhatIf(path).totals(added)
    assert totals.loc["a", 2021] == pytest.approx(2 * sum(FIRST_YEAR) + 10)
    pupils = geoproj.demand(path, rates=pd.DataFrame({"age": ["6-11"], "rate": [1]}))
    assert pupils.tables["demand"].demand[1] == pytest.approx(960)
