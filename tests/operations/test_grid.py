import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geoproj
from geoproj.japan.mesh import Cells
from tests.builders import flat, layer

WIDTH, HEIGHT = 1 / 80, 1 / 120
ROW = [f"5339000{n}" for n in range(5)]  # eastwards from 35°20'N, 139°E


@pytest.fixture(scope="module")
def towns():
    """Town a has 3,800 people on the first cell and a half, and b 7,600 on the next."""
    south = 53 / 1.5
    shapes = [
        shapely.box(139 + a * WIDTH, south, 139 + b * WIDTH, south + HEIGHT)
        for a, b in ((0, 1.5), (1.5, 3))
    ]
    census = flat([[100, 200]], ["a", "b"], [2020])
    return geoproj.project(census, boundaries=layer(shapes, crs=6668), method="closed", until=2025)


def cells(result, people, codes=ROW, **options):
    mesh = pd.DataFrame({"mesh": codes[: len(people)], "population": people})
    return (
        geoproj.grid(result, mesh=mesh, **{"year": 2020} | options)
        .tables["cells"]
        .set_index("mesh")
    )


def test_tokyo_station_is_in_its_published_cells():
    for code in ("53394611", "533946113", "5339461132"):
        assert Cells.of(np.array([code])).boxes[0].contains(shapely.Point(139.7671, 35.6812))


@given(st.from_regex(r"[0-6][0-9][0-7][0-9][0-7]{2}[0-9]{2}[1-4]{0,2}", fullmatch=True))
def test_codes_come_back_and_lie_in_their_prefix(code):
    cell = Cells.of(np.array([code]))
    assert (cell.codes[0], cell.coarser(1).codes[0]) == (code, code[:8])


def test_a_border_cell_is_shared_as_the_towns_totals_tell(towns):
    # a lacks 800 of its people, so it has 800 of the border cell's 2,400, not half.
    assert cells(towns, [3000, 2400, 6000], select="a").population.tolist() == pytest.approx(
        [3000, 800], rel=1e-4
    )
    later = cells(towns, [3000, 2400, 6000], year=2025)
    a, b = towns.regions.population_2025 / [3800, 7600]
    assert later.population.tolist() == pytest.approx(
        [3000 * a, 800 * a + 1600 * b, 6000 * b], rel=1e-4
    )
    assert later.age_75_plus.sum() == pytest.approx(towns.regions.age_75_plus_2025.sum())


def test_weights_that_are_not_people_share_a_border_cell_by_area(towns):
    assert cells(towns, [1, 2, 3]).population.tolist() == pytest.approx([1900, 1900 + 1900, 5700])


def test_a_cell_just_off_the_coast_counts_and_a_town_without_cells_loses_nobody(towns, caplog):
    offshore = cells(towns, [3800, 0, 6600, 1000, 5000])
    assert offshore.population.to_dict() == pytest.approx(
        {ROW[0]: 3800, ROW[2]: 6600, ROW[3]: 1000}, rel=0.02
    )
    assert cells(towns, [3800]).population.tolist() == pytest.approx([3800, 7600 / 3, 7600 * 2 / 3])
    assert "people of b: they are spread by area" in caplog.text


ESTAT = """\
KEY_CODE,HTKSYORI,HTKSAKI,GASSAN,T001101001,T001101004,T001101010,T001101019,T001101022,T001101031
,,,,　人口（総数）,　０～１４歳人口　総数,　１５～６４歳人口　総数,\
　６５歳以上人口　総数,　７５歳以上人口　総数,　外国人人口　総数
533900001,1,,533900002,1000,0,900,1000,700,900
533900002,2,533900001,,900,*,*,*,*,*
533900003,0,,,1900,600,1100,200,100,0
"""


def test_a_withheld_cell_keeps_its_total_and_takes_its_hosts_ages(towns, tmp_path):
    (tmp_path / "tbl.txt").write_text(ESTAT, "cp932")
    made = geoproj.grid(towns, mesh=tmp_path, year=2020, select="a")
    table = made.tables["cells"]
    assert table.population.tolist() == pytest.approx([1000, 900, 1900])
    assert table.age_65_plus.tolist() == pytest.approx([1e4 / 19, 9e3 / 19, 200], abs=1)
    assert "cells' population of 2020" in made.description
    coarse = geoproj.grid(towns, mesh=tmp_path, year=2020, select="a", size="1km").tables["cells"]
    assert (coarse.mesh.tolist(), coarse.population.tolist()) == ([ROW[0]], [pytest.approx(3800)])


def test_a_tidy_table_and_several_files_serve_too(towns):
    rows = pd.MultiIndex.from_product([ROW[::2][:2], ["male", "female"], [0, 15, 65, 75]])
    people = [300, 1000, 200, 400] * 2 + [600, 2000, 400, 800] * 2
    table = rows.to_frame(False, ["code", "sex", "age"]).assign(population=people)
    found = geoproj.grid(towns, mesh=[table[:8], table[8:]], year=2020).tables["cells"]
    assert found.age_0_14.tolist() == pytest.approx([600, 1200])


def test_the_latest_year_up_to_the_base_gives_the_weights(towns):
    mesh = pd.DataFrame(
        {"mesh": ROW[:3], "2015年": [1, 0, 1], "2020年": [1, 2, 3], "2025年": [0, 1, 0]}
    )
    found = [
        geoproj.grid(towns, mesh=mesh, mesh_year=y).tables["cells"] for y in (None, 2015, 2025)
    ]
    assert list(map(len, found)) == [3, 2, 1]


def test_the_raster_is_a_cog_on_the_mesh_and_serves_as_weights(cli, demo_folder):
    result = demo_folder / "synthetic_projection.gpkg"
    for name in ("g.tif", "g.csv"):
        cli("grid", result, "--mesh", demo_folder / "synthetic_mesh.csv", "-o", name)
    table, regions = pd.read_csv("g.csv", dtype={"mesh": str}), geoproj.read_result(result).regions
    with rasterio.open("g.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (raster.crs.to_epsg(), raster.res) == (6668, pytest.approx((WIDTH, HEIGHT)))
        assert raster.descriptions == tuple(table.columns[2:])
        assert "not projected" in raster.tags()["TIFFTAG_IMAGEDESCRIPTION"]
        assert raster.read(1).sum(dtype=float) == pytest.approx(
            regions.population_2050.sum(), rel=1e-6
        )
        centres = shapely.get_coordinates(shapely.centroid(Cells.of(table.mesh.to_numpy()).boxes))
        assert np.array(list(raster.sample(centres))) == pytest.approx(
            table.iloc[:, 2:].to_numpy(), rel=1e-5, abs=1e-6
        )
    again = geoproj.grid(result, weights="g.tif").tables["cells"].set_index("mesh").population
    assert (
        again.sub(table.set_index("mesh").population, fill_value=0).abs().sum() < 0.05 * again.sum()
    )


def test_a_raster_in_another_crs_is_summed_into_cells(towns, tmp_path):
    west, south, _, north = towns.regions.to_crs(3857).total_bounds
    values = np.full((1, 30, 90), -9.0, dtype="float32")
    values[0, :, :30], values[0, :, 60:75] = 3800 / 900, 7600 / 450
    transform = rasterio.Affine(WIDTH * 111_319.49 / 30, 0, west, 0, (south - north) / 30, north)
    profile = {
        "width": 90,
        "height": 30,
        "count": 1,
        "dtype": "float32",
        "crs": 3857,
        "transform": transform,
    }
    for name, nodata in (("w.tif", -9), ("undeclared.tif", None)):
        with rasterio.open(tmp_path / name, "w", **profile, nodata=nodata) as raster:
            raster.write(values)
    found = geoproj.grid(towns, weights=tmp_path / "w.tif", year=2020, size="500m").tables["cells"]
    expected = {ROW[0] + n: 950 for n in "1234"} | {ROW[2] + n: 3800 for n in "13"}
    assert found[found.population > 5].set_index("mesh").population.to_dict() == pytest.approx(
        expected, rel=0.01
    )
    with pytest.raises(geoproj.InputError, match="negative"):
        geoproj.grid(towns, weights=tmp_path / "undeclared.tif")
    (tmp_path / "v.tif").write_text("<VRTDataset rasterXSize='1' rasterYSize='1'/>")
    with pytest.raises(geoproj.InputError, match="cannot be read as a GeoTIFF"):
        geoproj.grid(towns, weights=tmp_path / "v.tif")


@pytest.mark.parametrize(
    ("codes", "options", "message"),
    [
        (["51358300"], {}, "row 2: mesh '51358300' is not a mesh code"),
        (["533900005"], {}, "not a mesh code"),
        ([ROW[0], ROW[1] + "1"], {}, "of another size"),
        ([ROW[0], ROW[0]], {}, "is repeated"),
        (["51350000"], {}, "cover none of a, b"),
        (ROW, {"size": "250m"}, "larger than 250m"),
        (ROW, {"weights": "w.tif"}, "not both"),
    ],
)
def test_faults_are_named(towns, codes, options, message):
    with pytest.raises(geoproj.InputError, match=message):
        cells(towns, [5] * len(codes), codes, **options)


def test_headings_with_spaces_are_read_and_a_first_row_without_a_code_is_refused(
    baseline, demo_folder, tmp_path
):
    header, rows = (path := demo_folder / "synthetic_mesh.csv").read_text().split("\n", 1)
    (typed := tmp_path / "m.csv").write_text(f"{header.replace('_', ' ').title()}\n{rows}")
    found, wanted = (geoproj.grid(baseline, mesh=each).tables["cells"] for each in (typed, path))
    pd.testing.assert_frame_equal(found, wanted)
    typed.write_text(f"{header}\n{rows[8:]}")
    with pytest.raises(geoproj.InputError, match="row 2: mesh"):
        geoproj.grid(baseline, mesh=typed)


def coastal_town(people):
    """A town on nearly all of the first cell, whose coast just touches the second."""
    shape = shapely.box(139 + WIDTH / 1000, 53 / 1.5, 139 + 1.002 * WIDTH, 53 / 1.5 + HEIGHT)
    census = flat([[people / 38]], ["a"], [2020])
    return geoproj.project(census, boundaries=layer([shape], crs=6668), method="closed", until=2025)


@pytest.mark.parametrize("scale", [1, 1.005, 0.8, 1.2, 100])  # people, of any year, or weights
def test_a_cell_that_the_coast_barely_touches_keeps_its_people(scale):
    found = cells(coastal_town(3636), [3600 * scale, 36 * scale])
    assert found.population.tolist() == pytest.approx([3600, 36], rel=1e-3)


@pytest.mark.parametrize("own", [36, 400])
def test_a_cell_shared_with_an_absent_neighbour_gives_what_the_town_lacks(own):
    found = cells(coastal_town(3600 + own), [3600, 500, 500, 500])
    assert found.population.tolist() == pytest.approx([3600, own], abs=0.5)


def test_mesh_codes_formatted_as_numbers_are_read(towns):
    found = cells(towns, [3000, 2400, 6000], ["53,390,000", "53\u00a0390\u00a0001", ROW[2]])
    assert found.index.tolist() == ROW[:3]
