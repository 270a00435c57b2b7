"""The ensemble on a part of Japan agrees with the ensemble on all of it."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

import geoproj

ROOT = Path(__file__).parents[2]
# Fukushima had evacuations and Kumamoto a flood. Nagano has many villages, and Tottori 19 towns.
PREFECTURES = ("07", "20", "31", "43")


@pytest.fixture(scope="module")
def together(census):
    summary = geoproj.project(census, method="ensemble", until=2100).summary
    return summary.pivot(index="code", columns="year", values="population")


@pytest.mark.parametrize(("code_style", "within"), [("auto", 0.2), ("text", 0.4)])
def test_a_prefecture_alone_ends_near_all_japan(benchmark, census, together, code_style, within):
    measure = benchmark("prefectures_alone")
    part = census[census.code.str.startswith(PREFECTURES)]
    alone = measure["each_alone"](part, code_style=code_style)
    ratios = measure["against_all_japan"](alone, together)
    assert {"07461", "07541", "43513"} <= set(ratios.index)  # 西郷村, 広野町, 球磨村
    assert (ratios - 1).abs().max() < within


def test_so_does_fukushima_with_the_register_intervals_and_a_scenario(data, census, together):
    register = pd.read_csv(data / "register/register_municipal_2010_2021.csv.gz", dtype=str)
    summary = geoproj.project(
        census[census.code.str.startswith("07")],
        method="ensemble",
        register=register[register.code.str.startswith("07")],
        intervals=80,
        scenario={"version": 1, "fertility": {"tfr": 1.5}},
    ).summary
    nishigo = summary.set_index(["code", "year"]).loc["07461", 2050]
    assert nishigo.population == pytest.approx(together.loc["07461", 2050], rel=0.2)
    assert nishigo.population / 2 < nishigo.lower < nishigo.upper < nishigo.population * 2


def test_shrinking_villages_do_not_grow_again_by_2100(benchmark, together):
    again = benchmark("prefectures_alone")["turned_round"](together)
    assert len(again) <= 3
    assert (again[2100] < 1.1 * again.min(axis=1)).all()


@pytest.mark.parametrize("last_census", [2005, 2020])
def test_the_shipped_fit_is_what_the_censuses_up_to_its_year_give(
    data, census, tmp_path, last_census
):
    (tmp_path / "geo").symlink_to(data / "geo")
    (tmp_path / "population").mkdir()
    known = census[census.year <= last_census]
    known.to_csv(tmp_path / "population/census_municipal_1980_2020.csv.gz", index=False)
    runpy.run_path(ROOT / "tools/fit_ensemble.py")["main"](tmp_path, tmp_path)
    for name in ("ensemble_patterns.csv", "ensemble_slopes.csv"):
        shipped = pd.read_csv(ROOT / "geoproj/japan/parameters" / name)
        shipped = shipped[shipped.year <= last_census]
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), shipped, atol=2e-4)
