"""A job's layers as OGC API - Features collections."""

import json
import os
import subprocess

import geopandas as gpd
import pytest
import shapely
from owslib.ogcapi.features import Features

import geoproj
from tests.builders import strip
from tests.servers import CSV, DEMO, GEOJSON, as_type

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def result(demo_inputs):
    return geoproj.project(**demo_inputs)


def test_features_core(server, projected, result, refusal):
    client, name = Features(server.url), f"{projected}-regions"
    listed, page = [], "/collections"
    while page:
        document = server.get(page).json()
        listed += [entry for entry in document["collections"] if entry["id"].startswith(projected)]
        page = next((link["href"] for link in document["links"] if link["rel"] == "next"), None)
    assert {entry["id"].partition("-")[2] for entry in listed} == {*result.tables, "provenance"}
    about = client.collection(name)
    assert about in listed
    assert "synthetic" in about["title"]
    assert about["extent"]["spatial"]["bbox"][0] == pytest.approx(result.regions.total_bounds)

    def codes(**query):
        found, reply = [], server.get(f"/collections/{name}/items", params=query)
        while True:
            page = reply.json()
            found += [feature["properties"]["code"] for feature in page["features"]]
            if not (more := [link for link in page["links"] if link["rel"] == "next"]):
                assert page["numberMatched"] == len(found)
                return found
            assert page["numberReturned"] == query["limit"]
            reply = server.get(more[0]["href"])

    everyone = result.regions.code.tolist()
    assert (
        codes()
        == codes(limit=7)
        == codes(limit=10**9)
        == codes(datetime="2030-01-01T00:00:00Z")
        == everyone
    )
    inside = result.regions.code[
        result.regions.intersects(shapely.box(135.8, 30.8, 136, 31))
    ].tolist()
    assert 3 < len(inside) < 48
    assert codes(bbox="135.8,30.8,136,31", limit=3) == codes(bbox="135.8,30.8,0,136,31,9") == inside
    point = result.regions.geometry[5].representative_point()
    assert codes(bbox=f"{point.x},{point.y},{point.x},{point.y}") == [everyone[5]]
    assert (codes(bbox="100,0,-170,50"), codes(bbox="170,0,100,50")) == (everyone, [])
    assert client.collection_item(name, "2")["properties"]["code"] == everyone[1]
    for query in (
        "limit=0",
        "bbox=1,2,3",
        "bbox=0,9,1,1",
        "bbox=nan,0,1,1",
        "datetime=x",
        "colour=red",
    ):
        refusal(server.get(f"/collections/{name}/items?{query}"), 400)
    for path in (f"{name}/items/49", f"{name}/items/x", f"{projected}-layer_styles", "x/items"):
        refusal(server.get(f"/collections/{path}"), 404)


def test_features_geojson(server):
    squares = strip(["a", "b"])
    boundaries = json.loads(squares.to_json())  # in metres
    job = server.run("smooth", {"rates": "code,rate\na,1\nb,3\n", "boundaries": boundaries})
    reply = server.get(f"/collections/{job}-regions/items")
    assert reply.headers["Content-Type"] == GEOJSON
    layer = gpd.GeoDataFrame.from_features(reply.json())
    assert (layer.raw.tolist(), layer.rate.tolist()) == ([1, 3], [2, 2])
    assert layer.total_bounds == pytest.approx(squares.to_crs(4326).total_bounds, abs=1e-7)
    assert all(part.exterior.is_ccw for shape in layer.geometry for part in shape.geoms)


def test_tables_are_filtered_by_their_fields(server, projected, result):
    def rows(**query):
        page = server.get(f"/collections/{projected}-population/items", params=query).json()
        return [feature["properties"] for feature in page["features"]]

    own = result.population.query("code == '99203' and year == 2040")
    assert rows(code="99203", year=2040) == own.to_dict("records")
    assert rows(code="' OR ''='") == []


def test_a_job_that_gave_csv_has_its_map_layers_too(server):
    job = server.run("project", DEMO | {"method": "ipss2003"}, outputs=as_type(CSV))
    links = server.get(f"/jobs/{job}").json()["links"]
    layers = {link["title"]: link["href"] for link in links if link["rel"] == "collection"}
    assert list(layers) == ["regions", "links", "summary"]
    centres = server.get(layers["regions"] + "/items?centre=true").json()["features"]
    assert {feature["properties"]["centre"] is True for feature in centres} == {True}


IN_QGIS = """
import json, os, sys
from qgis.core import *
app = QgsApplication([], False)
app.initQgis()
layer = QgsVectorLayer("url='%s' typename='%s'" % tuple(sys.argv[1:]), "layer", "OAPIF")
found = {f["code"]: f["population_2050"] for f in layer.getFeatures() if f.geometry().area() > 0}
print(json.dumps(found), flush=True)
os._exit(0)
"""


def test_qgis_adds_a_collection_by_url(server, projected, result, qgis_python, tmp_path):
    done = subprocess.run(
        [qgis_python, "-c", IN_QGIS, server.url, f"{projected}-regions"],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)},
        capture_output=True,
        check=True,
    )
    own = result.regions.set_index("code").population_2050.to_dict()
    assert json.loads(done.stdout) == pytest.approx(own)
