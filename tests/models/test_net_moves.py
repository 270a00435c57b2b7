"""A path of net migration, as additions."""

from dataclasses import replace

import numpy as np
import pytest

from geoproj.core.source import Source
from geoproj.models.scenarios.net_moves import additions_for
from geoproj.models.scenarios.scenario import apply
from geoproj.models.scenarios.settings import Scenario
from geoproj.results.result import RATE_LAYERS
from geoproj.results.stored import open_result


@pytest.fixture(scope="module")
def towns(by_hand):
    """Each loses 10% of its 3,800 people in the first period: 76 a year."""
    return open_result(Source.of(by_hand(until=2040), "result"), RATE_LAYERS).projection()


def followed(towns, path, named=(True, False), **settings):
    scenario, named = Scenario("own", "", version=2, **settings), np.array(named)
    additions = additions_for(path, scenario, towns, named)
    run = apply(replace(scenario, additions=additions), towns, named)
    return additions, run.components["net_migration"] / 5


def test_the_first_period_takes_just_the_gap(towns):
    additions, moves = followed(towns, {2025: 0})
    assert (additions[0].per_year, additions[0].years) == (pytest.approx(76), range(2021, 2026))
    assert moves[:, 0] == pytest.approx([0] * 4, abs=0.02)
    assert moves[:, 1] == pytest.approx(towns.components["net_migration"][:, 1] / 5)


def test_it_leaves_the_baseline_in_a_straight_line_whatever_else_changes(towns):
    moves = followed(towns, {2035: 14}, tfr=3.0, scale=0.5)[1]
    assert moves[:, 0] == pytest.approx([-46, -16, 14, 14], abs=0.02)


@pytest.mark.parametrize("year", [2025, 2030, 2035, 2040])
@pytest.mark.parametrize("change", [-1, 1])
def test_moving_one_point_moves_no_period_the_other_way(towns, year, change):
    usual = towns.components["net_migration"][:, 0] / 5
    moves = followed(towns, {year: usual[(year - 2025) // 5] + change})[1][:, 0]
    assert (change * (moves - usual)).min() > -0.02
    assert moves[(year - 2025) // 5] == pytest.approx(usual[(year - 2025) // 5] + change, abs=0.02)


def test_several_regions_share_it_and_a_late_start_makes_up_for_its_period(towns):
    additions, moves = followed(towns, {2025: -52, 2040: -52}, named=(True, True), first_year=2024)
    assert additions[0].per_year == pytest.approx(100 * 5 / 2 / 2)  # in two years and two towns
    assert moves.sum(axis=1) == pytest.approx([-52] * 4, abs=0.02)
