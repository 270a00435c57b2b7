import io

import pandas as pd
import pytest

from tests.servers import CSV, GEOPACKAGE, as_type

pytestmark = pytest.mark.slow


def test_the_demo_town_is_projected_by_the_names_of_its_data_sets(server):
    inputs = {"population": "demo_town_register", "boundaries": "demo_town_districts"}
    reply = server.execute("project", inputs | {"until": 2028}, outputs=as_type(CSV))
    table = pd.read_csv(io.StringIO(reply.text))
    assert (table.code.nunique(), set(table.year)) == (12, {2026, 2027, 2028})


def test_housing_and_zones_are_data_sets_or_uploads(server):
    inputs = {"population": "demo_town_register", "boundaries": "demo_town_districts"}
    by_link = {"result": {"format": {"mediaType": GEOPACKAGE}, "transmissionMode": "reference"}}
    inputs |= {"until": 2028, "housing": "demo_town_housing"}
    result = server.execute("project", inputs, outputs=by_link, response="document").json()[
        "result"
    ]
    site = {"type": "Point", "coordinates": [136.003, 30.946]}
    stop = {"type": "Feature", "properties": {"zone": "estate"}, "geometry": site}
    inputs = {"result": result, "zones": {"type": "FeatureCollection", "features": [stop]}}
    reply = server.execute("zones", inputs | {"within": 10}, outputs=as_type(CSV))
    assert pd.read_csv(io.StringIO(reply.text)).population.round().tolist() == [0, 0, 450]


def test_an_uploads_credit_reaches_the_result(server, demo_inputs):
    census = {"value": demo_inputs["population"].read_text("utf-8"), "credit": "架空県\n国勢調査"}
    job = server.run("project", {"population": census}, outputs=as_type(GEOPACKAGE))
    stored = server.get(f"/collections/{job}-provenance/items?key=captions").json()["features"]
    assert "出典: 架空県 国勢調査" in stored[0]["properties"]["value"]
