"""Cells that take their own course, 100 m cells, several years, and cells without weights."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geoproj
from geoproj.core.source import Source
from geoproj.japan.mesh import WEST, Cells
from geoproj.operations.shared.weight_options import WeightOptions
from geoproj.operations.shared.weighted_cells import weighted_cells
from geoproj.results.stored import open_result
from geoproj.spatial import cell_change
from tests.builders import flat, layer

WIDTH, HEIGHT, SOUTH = 1 / 80, 1 / 120, 53 / 1.5
ROW = [f"5339000{n}" for n in range(10)]  # eastwards from 35°20'N, 139°E
BANDS = ["population", "male", "female", "age_0_14", "age_15_64", "age_65_plus", "age_75_plus"]


def towns(*spans, until=2070):
    """Towns a, b, ... along ROW, each given as (first cell, end cell, people)."""
    shapes = [
        shapely.box(139 + a * WIDTH, SOUTH, 139 + b * WIDTH, SOUTH + HEIGHT) for a, b, _ in spans
    ]
    shapes = layer(shapes, crs=6668)
    census = flat([[people / 38 for *_, people in spans]], list(shapes.code), [2020])
    return geoproj.project(census, boundaries=shapes, method="closed", until=until)


def totals(people):
    return pd.DataFrame({"mesh": [ROW[n] for n in people], "population": list(people.values())})


def with_ages(cells):
    """``cells`` maps a place in ROW to its people aged 0-14, 15-64, 65-74 and 75+."""
    rows = [
        (ROW[n], sex, age, people / 2)
        for n, groups in cells.items()
        for sex in ("male", "female")
        for age, people in zip((0, 15, 65, 75), groups, strict=True)
    ]
    return pd.DataFrame(rows, columns=["mesh", "sex", "age", "population"])


def cells(result, **options):
    return geoproj.grid(result, **options).tables["cells"].set_index("mesh")


@pytest.fixture(scope="module")
def town():
    return towns((0, 10, 3800))


@pytest.fixture(scope="module")
def districts(demo_folder):
    return geoproj.read_result(demo_folder / "synthetic_town_projection.gpkg")


YOUNG_AND_OLD = with_ages({0: (500, 1300, 50, 50), 9: (100, 700, 350, 750)})


def test_an_old_cell_shrinks_faster_than_a_young_one_only_when_projected(town):
    young, old = cells(town, mesh=YOUNG_AND_OLD, year=2030).change_pct
    assert young == pytest.approx(old)
    later = cells(town, mesh=YOUNG_AND_OLD, year=2030, method="project")
    assert later.change_pct.iloc[1] + 5 < old < later.change_pct.iloc[0] - 5
    assert later.population_base.tolist() == pytest.approx([1900, 1900])


def test_a_cell_with_neighbours_outlasts_a_lone_one_of_its_size(town):
    mesh = totals({0: 100, 1: 3600, 9: 100})
    made = geoproj.grid(town, mesh=mesh, year=2030, method="project")
    near, _, lone = made.tables["cells"].population
    assert near > 1.1 * lone
    assert "by their size and neighbours" in made.description


def test_the_terms_of_two_cells_by_hand():
    people = np.array([[0, 1000, 0, 0], [0, 0, 2000, 0]], dtype=float)
    found = cell_change.terms(np.array([5, 5]), np.array([7, 8]), (1.0, 1.0), people)[0]
    around = 2000 * np.exp(-0.5)
    old = around / (around + 1000) / 2
    assert found == pytest.approx([np.log(1100), np.log(around / 2 / np.pi + 10), 0, old, 0])


def test_a_cells_children_grow_up(town):
    found = cells(town, mesh=YOUNG_AND_OLD, years="2020,2050", method="project")
    before, after = (found[f"age_0_14_{y}"] / found[f"population_{y}"] for y in (2020, 2050))
    assert before.iloc[0] / before.iloc[1] > 4.5 > 2.5 > after.iloc[0] / after.iloc[1]


def test_extreme_cells_stay_within_bounds_for_fifty_years():
    result = towns((0, 10, 38_000))
    mesh = with_ages({0: (0, 0, 37_000, 0), 5: (0, 999, 0, 0), 9: (0, 0, 0, 1)})
    plain, own = (
        geoproj.grid(result, mesh=mesh, years="all", method=method).tables["cell_years"]
        for method in ("apportion", "project")
    )
    gain = (own.population / plain.population)[own.mesh == ROW[5]].to_numpy()
    assert 1.8 < gain.max() < np.exp(0.15 / (1 - 0.8)) * 1.01
    assert (np.diff(np.log(gain), 2) < 0).all()
    assert (own[BANDS] >= 0).all(axis=None)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"size": "250m"},
        {"mesh": True, "size": "100m"},
        {"mesh": True, "method": "project"},
        {"mesh": True, "method": "project", "size": "100m"},
    ],
)
def test_a_district_keeps_its_sums_by_sex_and_age_in_every_year(districts, demo_folder, options):
    if "mesh" in options:
        options = options | {"mesh": demo_folder / "synthetic_mesh.csv"}
    rows = geoproj.grid(districts, years="all", select="106", **options).tables["cell_years"]
    people = districts.tables["population"].query("code == '106'")
    for band, rule in {
        "male": "sex == 'male'",
        "female": "sex == 'female'",
        "age_0_14": "age < 15",
        "age_15_64": "15 <= age < 65",
        "age_75_plus": "age >= 75",
    }.items():
        expected = people.query(rule).groupby("year").population.sum()
        assert rows.groupby("year")[band].sum().to_dict() == pytest.approx(expected.to_dict())


def test_a_cell_depends_neither_on_the_other_years_nor_on_the_selection(districts, demo_folder):
    options = {"mesh": demo_folder / "synthetic_mesh.csv", "method": "project"}
    whole = cells(districts, years="all", **options)
    parts = [cells(districts, year=2038, select=s, **options) for s in ("10", "11")]
    for band in ("population", "age_75_plus"):
        summed = parts[0][band].add(parts[1][band], fill_value=0)
        assert summed.to_dict() == pytest.approx(whole[f"{band}_2038"].to_dict())


def test_weights_on_another_scale_project_alike(town):
    people = {0: 100, 1: 3600, 9: 100}
    scaled = {n: count / 3800 for n, count in people.items()}
    a, b = (cells(town, mesh=totals(p), method="project").population for p in (people, scaled))
    assert a.tolist() == pytest.approx(b.tolist())


def test_change_is_since_the_base_year(town):
    found = cells(town, mesh=totals({0: 950, 1: 2850}), year=2030)
    factor = town.regions.population_2030.iloc[0] / 3800
    assert found.population_base.tolist() == pytest.approx([950, 2850])
    assert found.change.tolist() == pytest.approx([950 * (factor - 1), 2850 * (factor - 1)])
    assert found.change_pct.tolist() == pytest.approx([100 * (factor - 1)] * 2)


@pytest.mark.parametrize(
    "years",
    ["2030,2035,2040", "2040 2030 2035", "２０３０年～２０４０年", [2030, 2035, 2040], "2030-2040"],
)
def test_years_are_read_as_people_type_them(town, years):
    assert set(geoproj.grid(town, years=years).tables["cell_years"].year) == {2030, 2035, 2040}


def test_several_years_are_fields_bands_or_rows(cli, town):
    town.save("r.gpkg")
    totals({0: 950, 1: 2850}).to_csv("m.csv", index=False)
    for name in ("g.tif", "g.csv", "g.gpkg"):
        cli("grid", "r.gpkg", "--mesh", "m.csv", "--years", "2030,2050", "-o", name)
    rows, shapes = pd.read_csv("g.csv"), gpd.read_file("g.gpkg", layer="cells")
    expected = town.regions.population_2030.iloc[0] * np.array([0.25, 0.75])
    assert rows.year.tolist() == [2030, 2030, 2050, 2050]
    with rasterio.open("g.tif") as raster:
        bands = dict(zip(raster.descriptions, raster.read()[:, 0], strict=True))
        assert dict(zip(bands, raster.units, strict=True))["change_pct_2050"] == "%"
    assert list(bands) == list(shapes)[1:-1]
    for found in (rows.population[:2], shapes.population_2030, bands["population_2030"]):
        assert list(found) == pytest.approx(expected)
    assert bands["population_2020"] == pytest.approx([950, 2850])
    styles = gpd.read_file("g.gpkg", layer="layer_styles").styleQML
    for field, style in zip(("population_2050", "change_pct_2050"), styles, strict=False):
        assert field in style


def test_tokyo_station_is_in_its_100_m_cell():
    # Its 1 km cell starts at 35.675°N and 139.7625°E: 7.4 tenths up, and 3.7 across.
    cell = Cells.of(np.array(["5339461173"]), tenths=True)
    assert cell.boxes[0].contains(shapely.Point(139.7671, 35.6812))
    assert (cell.codes[0], cell.coarser(2).codes[0]) == ("5339461173", "533946113")


@given(st.integers(3000, 5000), st.integers(2000, 4000), st.sampled_from([1, 2, 4, 8]))
def test_the_overlaps_with_100_m_cells_tile_a_cell(row, column, split):
    cell = Cells.at(split, np.array([row * split + 1]), np.array([column * split + 1]))
    _, tenths, overlaps = cell.overlaps(10)
    assert shapely.area(overlaps).sum() == pytest.approx(cell.boxes[0].area, rel=1e-6)
    assert shapely.contains(shapely.buffer(tenths.boxes, 1e-9), overlaps).all()
    assert shapely.bounds(overlaps)[:, 0].min() == pytest.approx(
        WEST + cell.columns[0] / 80 / split
    )


def test_small_areas_without_weights_are_spread_evenly_on_100_m_cells(caplog):
    caplog.set_level("INFO")
    made = geoproj.grid(towns((0, 0.25, 3800), (0.25, 1, 3800), until=2025), year=2020)
    found = made.tables["cells"].set_index("mesh").population
    a, b = 3800 / 25, 3800 / 75
    assert len(found) == 100
    assert found[[f"{ROW[0]}4{n}" for n in "123"]].tolist() == pytest.approx([a, (a + b) / 2, b])
    assert "spread evenly over their area" in made.description
    assert "To put them where people live" in caplog.text


def test_large_areas_without_weights_get_1_km_cells(town):
    assert cells(town, year=2020).population.to_dict() == pytest.approx(dict.fromkeys(ROW, 380))


def test_a_larger_cell_is_cut_into_100_m_cells_within_each_district():
    result = towns((0, 0.5, 950), (0.5, 2, 2850), until=2025)
    found = cells(result, mesh=totals({0: 1900, 1: 1900}), size="100m", year=2020, select="a")
    assert found.population.tolist() == pytest.approx([19] * 50)
    assert {code[-1] for code in found.index} == set("01234")


def test_100_m_cells_stay_off_a_neighbours_land_but_reach_an_undrawn_islet():
    result = towns((0, 1, 3800), until=2025)
    inland = cells(result, mesh=totals({0: 3800, 1: 900, 3: 900}), size="100m", year=2020)
    assert inland.population.tolist() == pytest.approx([38] * 100)
    islet = cells(result, mesh=totals({0: 3700, 1: 100}), size="100m", year=2020)
    assert islet.population.tolist() == pytest.approx(([37] * 10 + [1] * 10) * 10, rel=1e-3)


def test_a_table_of_100_m_cells_gives_weights(town):
    mesh = pd.DataFrame({"mesh": [ROW[0] + n for n in ("00", "12", "99")]})
    mesh = mesh.assign(population=[800, 1000, 2000])
    assert cells(town, mesh=mesh, year=2020).population.to_dict() == pytest.approx(
        dict(mesh.values)
    )
    coarse = cells(town, mesh=mesh, year=2020, size="500m").population.to_dict()
    assert coarse == pytest.approx({ROW[0] + "1": 1800, ROW[0] + "4": 2000})
    # The third of ten columns is cut in two by the edge of a 250 m cell.
    cut = cells(town, mesh=mesh, year=2020, size="250m").population.to_dict()
    assert cut == pytest.approx({ROW[0] + "11": 1300, ROW[0] + "12": 500, ROW[0] + "44": 2000})


def test_a_dense_district_is_not_taken_for_one_whose_cells_are_missing(caplog):
    result = towns((0, 0.1, 3040), (0.1, 1, 760), until=2025)
    assert cells(result, mesh=totals({0: 3800}), year=2020).population.sum() == pytest.approx(3800)
    assert "The cells hold" not in caplog.text


def test_the_pieces_have_each_regions_people_and_shares():
    stored = open_result(Source("r", value=towns((0, 1.5, 3800), (1.5, 3, 7600))), ["history"])
    options = WeightOptions(mesh=(Source("m", value=totals({0: 3000, 1: 2400, 2: 6000})),))
    found = weighted_cells(options, stored, stored.boundaries)
    assert found.region.tolist() == [0, 0, 1, 1]
    assert found.boxes[1] == found.boxes[2]
    assert found.people.sum(axis=(1, 2)) == pytest.approx([3000, 800, 1600, 6000], rel=1e-3)
    assert found.people[:2].sum(axis=0).tolist() == [pytest.approx([300, 1000, 200, 400])] * 2
    assert found.shares[1] == pytest.approx(np.full((2, 4), 8 / 38), rel=1e-3)


TYPO = pd.DataFrame({"mesh": [ROW[0] + n for n in ("11", "12", "15")], "population": 5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "project"}, "where people live now"),
        ({"year": 2030, "years": "2040"}, "no effect with"),
        ({"years": "2030,2033"}, "has no year 2033"),
        ({"years": "R12"}, "not a year or a range"),
        ({"years": ""}, "not a year or a range"),
        ({"mesh": TYPO}, "row 4: .* not the code of a 250 m cell"),
    ],
)
def test_faults_are_named(town, options, message):
    with pytest.raises(geoproj.InputError, match=message):
        geoproj.grid(town, **options)


def test_too_many_cells_are_refused():
    shapes = layer([shapely.box(135, 34, 138, 37)], crs=6668)
    result = geoproj.project(flat([[9]], ["a"], [2020]), boundaries=shapes, method="closed")
    with pytest.raises(geoproj.InputError, match="about 8,640,000 cells"):
        geoproj.grid(result, size="100m")
