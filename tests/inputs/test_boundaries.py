import shutil

import geopandas as gpd
import pytest
import shapely

import geoproj
from geoproj import InputError
from tests.builders import flat, layer, links, strip

ROW = strip(["a", "b", "c"])


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "fgb", "shp.zip"])
def test_any_format_gives_the_same_graph(suffix, tmp_path):
    path = tmp_path / f"境界 1.{suffix}"
    ROW.to_file(path, driver="ESRI Shapefile" if "shp" in suffix else None)
    assert links(geoproj.graph(path)) == {"ab", "bc"}


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(("encoding", "name"), [("cp932", "門真市"), ("utf-8", "門真市")])
def test_japanese_shapefiles_need_not_state_their_encoding(encoding, name, stated, tmp_path):
    strip(["a"]).assign(name=name).to_file(tmp_path / "x.shp", encoding=encoding)
    if not stated:
        (tmp_path / "x.cpg").unlink()
    result = geoproj.project(
        flat([[9]], ["a"], [2020]), boundaries=tmp_path / "x.shp", method="closed"
    )
    assert result.regions.name[0] == name


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_missing_crs_is_refused_until_stated(suffix, tmp_path):
    ROW.set_crs(None, allow_override=True).to_file(path := tmp_path / f"x.{suffix}")
    with pytest.raises(
        InputError, match=f"x.{suffix}: it has no coordinate reference system.*`crs`"
    ):
        geoproj.graph(path)
    assert links(geoproj.graph(path, crs="EPSG:6677")) == {"ab", "bc"}


def test_a_zip_may_keep_its_shapefile_in_a_folder(tmp_path):
    (tmp_path / "N03").mkdir()
    ROW.to_file(tmp_path / "N03" / "x.shp")
    assert links(geoproj.graph(shutil.make_archive(tmp_path / "z", "zip", tmp_path, "N03"))) == {
        "ab",
        "bc",
    }
    (tmp_path / "N03" / "x.dbf").unlink()
    with pytest.raises(InputError, match=r"\.dbf"):
        geoproj.graph(tmp_path / "N03" / "x.shp")


def test_the_layer_and_the_code_field_can_be_named(tmp_path):
    ROW.to_file(path := tmp_path / "x.gpkg", layer="one")
    strip(["x", "y"]).assign(Town=["p", "q"]).to_file(path, layer="two")
    with pytest.raises(InputError, match=r"2 layers.*`layer`: one, two"):
        geoproj.graph(path)
    assert links(geoproj.graph(path, layer="two")) == {"xy"}
    assert links(geoproj.graph(path, layer="two", code_field="Town")) == {"pq"}
    assert links(geoproj.graph(ROW.set_index("code"))) == {"ab", "bc"}


def test_code_style_text_keeps_codes_that_look_japanese():
    swiss = strip(["1101", "2202"])
    assert links(geoproj.graph(swiss)) == {"0110102202"}
    assert links(geoproj.graph(swiss, code_style="text")) == {"11012202"}


@pytest.mark.parametrize(
    ("boundaries", "message"),
    [
        (ROW.rename(columns={"code": "id"}), r"no field 'code' \(found id\).*`code_field`"),
        (ROW.set_crs(4326, allow_override=True), "not longitude, latitude"),
        (layer([shapely.box(0, 0, 1, 1), None]), r"code b\): code 'b' has no shape"),
        (layer([shapely.Point(0, 0)]), "point or line"),
        (layer([shapely.Polygon([(0, 0), (1, 1), (2, 2)])]), "without area"),
        (ROW[:0], "no features"),
        (ROW.drop(columns="geometry"), "no shapes"),
        (gpd.GeoDataFrame(ROW.assign(code=None)), "empty in every row"),
        ("nowhere.gpkg", "no such file"),
        (__file__, "cannot be read as a layer"),
    ],
)
def test_boundaries_that_cannot_serve_are_refused(boundaries, message):
    with pytest.raises(InputError, match=message):
        geoproj.graph(boundaries)
