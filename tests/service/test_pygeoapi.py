"""The server is pygeoapi's application: its resources, CORS and pages work, behind our guard."""

import re
import socket
import sys
from pathlib import Path

import pytest
import yaml

from tests.servers import CSV, DEMO, GEOPACKAGE, Server, as_type
from tests.test_docs import blocks

pytestmark = pytest.mark.slow

BROWSER = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
ELSEWHERE = {"Origin": "https://maps.example"}


@pytest.fixture(scope="module")
def operators(tmp_path_factory, demo_inputs):
    folder = tmp_path_factory.mktemp("operator")
    provider = {"type": "feature", "name": "GeoJSON", "id_field": "code"}
    towns = {"type": "collection", "title": "Towns", "description": "", "keywords": []}
    towns |= {"extents": {"spatial": {"bbox": [130, 30, 140, 40]}}}
    towns |= {"providers": [provider | {"data": str(demo_inputs["boundaries"])}]}
    resources = {"towns": towns, "hello": {"type": "process", "processor": {"name": "HelloWorld"}}}
    config = {"server": {"cors": True, "manager": {"workers": 1}}, "resources": resources}
    (folder / "c.yml").write_text(yaml.safe_dump(config))
    with Server(folder, "--config", "c.yml", environment={"GEOPROJ_TOKEN": "sesame"}) as server:
        server.headers = {"Authorization": "Bearer sesame"}
        yield server


def test_the_operators_resources_are_served_beside_ours_and_under_the_token(operators, refusal):
    job = operators.run("graph", {"boundaries": "demo_boundaries"})
    listed = [each["id"] for each in operators.get("/collections").json()["collections"]]
    assert listed == ["towns", f"{job}-links"]
    assert operators.get("/collections/towns/items?limit=3").json()["numberReturned"] == 3
    assert operators.get("/processes").json()["processes"][-1]["id"] == "hello"
    assert "Hello <x>" in operators.execute("hello", {"name": "<x>"}).text
    assert {"/collections/towns/items", "/datasets"} <= set(
        operators.get("/openapi").json()["paths"]
    )
    assert "/collections/towns" in operators.get("/openapi?f=html").text
    refusal(operators.get("/collections/towns/items?limit=x"), 400)
    refusal(operators.get("/collections/towns/items", headers={"Authorization": ""}), 401)


def test_cors_admits_other_sites_that_have_the_token(operators, server):
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    reply = operators.request(
        "OPTIONS", "/processes/graph/execution", ELSEWHERE | asking | {"Authorization": ""}
    )
    assert (reply.status_code, reply.headers["Access-Control-Allow-Headers"]) == (
        200,
        "authorization",
    )
    for path in ("/processes", "/jobs", "/collections/towns"):
        assert operators.get(path, headers=ELSEWHERE).headers["Access-Control-Allow-Origin"]
    assert "Access-Control-Allow-Origin" not in server.get("/", headers=ELSEWHERE).headers


def test_every_page_loads_nothing_from_elsewhere_and_keeps_text_as_text(server, hostile):
    names, __, inputs = hostile
    census = {"value": inputs["population"].to_csv(index=False), "mediaType": CSV}
    job = server.run("project", DEMO | {"population": census}, outputs=as_type(GEOPACKAGE))
    layer = f"/collections/{job}-regions"
    paths = ["/", "/openapi", "/conformance", "/processes", "/processes/project", "/jobs"]
    paths += [f"/jobs/{job}", "/collections", layer, f"{layer}/queryables", f"{layer}/schema"]
    for path in (*paths, f"/collections/{job}-summary/items", f"{layer}/items", f"{layer}/items/1"):
        for page in (server.get(path, headers=BROWSER), server.get(f"{path}?f=html&lang=ja")):
            assert page.headers["Content-Type"].startswith("text/html"), (path, page.text)
            assert "/workbench" in page.text
            assert not re.search(r"<(script|link|img)[^>]*(src|href)=", page.text), path
            assert names["99201"] not in page.text
    assert "alert(1)" in page.text
    assert server.get(f"{layer}/items/1").json()["properties"]["name"] == names["99201"]


def test_a_library_that_prefers_html_still_gets_json(server):
    java = {"Accept": "text/html, image/gif, image/jpeg, */*; q=.2"}
    for path in ("/processes", "/jobs", "/collections", "/conformance"):
        assert server.get(path, headers=java).headers["Content-Type"] == "application/json"


def test_a_jobs_layer_is_only_features_to_read(server, projected, refusal):
    layer = f"/collections/{projected}-regions"
    refusal(server.request("DELETE", f"{layer}/items/1"), 405)
    refusal(server.request("POST", f"{layer}/items", json={}), 405)
    refusal(server.get(f"{layer}/tiles"), 404)
    for path in (f"{layer}/", f"{layer}/items/", f"{layer}/items/1/", "/jobs/", "/processes/"):
        assert server.get(path).ok, path
        assert server.request("HEAD", path.rstrip("/")).ok, path


def test_what_the_standard_allows_is_taken_and_a_misspelling_is_not(server, refusal):
    rates = {"value": "code,rate\nA,1\nB,3\n", "format": {"mediaType": CSV}, "id": "rates"}
    inputs = {"rates": rates, "graph": "code,neighbour\nA,B\n"}
    assert server.execute("smooth", inputs, id="smooth", mode="auto").text.startswith("code,rate")
    assert "response" in refusal(server.execute("smooth", inputs, respons="document"), 400)
    failed = server.execute("smooth", inputs | {"rates": "code,rate\nA,x\n"})
    assert failed.json()["type"] == "InvalidParameterValue"


def test_another_wsgi_server_runs_the_same_application(tmp_path, refusal):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    export, command = blocks("docs/reference/server.md", "sh")[0].splitlines()
    server = Server(tmp_path, environment=dict(word.split("=") for word in export.split()[1:]))
    program, *words = command.replace(":5000", f":{port}").split()
    server.command = [Path(sys.executable).parent / program, *words]
    (tmp_path / "config.yml").write_text("logging: {level: INFO}")
    with server:
        refusal(server.get("/jobs"), 401)
        server.headers = {"Authorization": f"Bearer {server.environment['GEOPROJ_TOKEN']}"}
        job = server.run("graph", {"boundaries": "demo_boundaries"})
        assert server.get(f"/collections/{job}-links/items").json()["numberMatched"] > 48
