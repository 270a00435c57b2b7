"""The planner's outputs, against IPSS's figures and the real mesh."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio

import geoproj
from geoproj.demography.splitting import grouped, single_ages
from tests.browser import chromium

MESH = "mesh/mesh_500m_hiroshima_2015_2020.csv.gz"


@pytest.fixture(scope="module")
def japan(census, municipalities, data):
    control = data / "national/ipss2023_national.csv"
    return geoproj.project(census, boundaries=municipalities, control=control)


def test_tottoris_pattern_1_is_the_official_projection(cli, data):
    base, rates, cwr = (
        data / f"ipss_assumptions/ipss2023_sample_{n}.csv" for n in ("base", "rates", "cwr")
    )
    cli("vision", base, "--rates", rates, "--cwr", cwr, "--select", 31201, "-o", "v.xlsx")
    rows = openpyxl.load_workbook("v.xlsx")["概要"].iter_rows(values_only=True)
    pattern = next(row[1:] for row in rows if row[0] == "パターン1")
    official = pd.read_csv(data / "ipss2023/ipss2023_totals.csv").query("code == 31201").population
    assert (len(pattern), pattern[:7]) == (11, pytest.approx(official.tolist(), abs=4))


def test_a_part_of_japan_converts_fertility_as_the_nation_does(japan, census):
    part = geoproj.project(census[census.code.str.startswith("47")])
    ours, nations = (each.tables["cwr"].tfr_per_cwr[:6].tolist() for each in (part, japan))
    assert ours == pytest.approx(nations, abs=1e-4)


def test_the_sustainability_classes_are_about_as_large_as_the_councils(japan):
    council = {
        "A": 65,
        "B①": 18,
        "B②": 7,
        "C①": 176,
        "C②": 545,
        "C③": 23,
        "D①": 121,
        "D②": 260,
        "D③": 514,
    }
    assert japan.regions.sustainability.value_counts().to_dict() == pytest.approx(
        council, rel=0.15, abs=5
    )


def test_split_ages_are_nearer_the_census_than_fifths(data):
    table = pd.read_csv(data / "national/ipss2023_national.csv").query("year == 2020")
    real = table.groupby("age").population.sum().to_numpy(dtype=float)
    errors = [
        np.abs(split[:100] - real[:100]).sum()
        for split in (single_ages(grouped(real, 5), 5), np.repeat(grouped(real, 5) / 5, 5))
    ]
    assert errors[0] < 0.7 * errors[1]


def test_hiroshimas_raster_adds_up_to_its_municipalities(japan, data, tmp_path):
    geoproj.grid(japan, mesh=data / MESH).save(tmp_path / "h.tif")
    towns = japan.regions[japan.regions.parent == "34"]
    with rasterio.open(tmp_path / "h.tif") as raster:
        sums = dict(
            zip(raster.descriptions, raster.read().sum(axis=(1, 2), dtype=float), strict=True)
        )
    for name in ("population", "age_0_14", "age_75_plus"):
        assert sums[name] == pytest.approx(towns[f"{name}_2050"].sum(), rel=1e-6)


def test_e_stats_own_file_gives_what_the_reshaped_one_does(japan, data):
    files = ("raw/tblT001100S5340.zip", "mesh_1km_tokyo_chiba_2015_2020.csv.gz")
    raw, tidy = (
        geoproj.grid(japan, mesh=data / "mesh" / f, select=12202).tables["cells"] for f in files
    )
    assert raw.mesh.tolist() == tidy.mesh.tolist()
    assert raw.age_75_plus.tolist() == pytest.approx(tidy.age_75_plus.tolist(), rel=0.02, abs=0.5)


def test_all_japans_report_is_small_and_opens(japan, data, tmp_path):
    geoproj.report(japan, against=data / "ipss2023/ipss2023_totals.csv").save(
        path := tmp_path / "j.html"
    )
    assert path.stat().st_size < 15e6
    with chromium() as opened:
        page = opened(path)
        page.fill("#search", "鳥取市")
        page.keyboard.press("Enter")
        assert (page.locator(".region").count(), "142,787" in page.inner_text("#compared")) == (
            1741,
            True,
        )
        assert page.locator("#map text").all_text_contents() == ["沖縄県", "小笠原"]
