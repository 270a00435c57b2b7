"""Executing processes: outputs in every form, and the same numbers as the command line."""

import base64
import email
import io
import json

import geopandas as gpd
import pandas as pd
import pytest
import yaml
from owslib.ogcapi.processes import Processes

import geoproj
from geoproj.operations.registry import OPERATIONS
from geoproj.service.orders import offered
from tests.servers import ASYNC, CSV, DEMO, GEOJSON, GEOPACKAGE, as_type

pytestmark = pytest.mark.slow


def test_owslib_lists_describes_and_runs_as_the_command_line_does(
    server, cli, demo_inputs, tmp_path
):
    client = Processes(server.url)
    assert [process["id"] for process in client.processes()] == list(OPERATIONS)
    population, boundaries = demo_inputs["population"], demo_inputs["boundaries"]
    shapes = json.loads(boundaries.read_text("utf-8"))
    rates = "code,rate\n" + "".join(
        f"{f['properties']['code']},{n % 7}\n" for n, f in enumerate(shapes["features"])
    )
    (tmp_path / "rates.csv").write_text(rates)
    census = {"value": population.read_text("utf-8"), "mediaType": CSV}
    for process, inputs, words in [
        ("graph", {"contiguity": "rook"}, [boundaries, "--contiguity", "rook"]),
        (
            "smooth",
            {"rates": {"value": rates, "mediaType": CSV}},
            ["rates.csv", "--boundaries", boundaries],
        ),
        (
            "project",
            {"population": census, "method": "ipss2003", "until": 2040},
            [population, "--boundaries", boundaries, "--method", "ipss2003", "--until", 2040],
        ),
    ]:
        assert set(client.process(process)["inputs"]) == {
            s.name for s in OPERATIONS[process].inputs
        }
        inputs["boundaries"] = {"value": shapes, "mediaType": GEOJSON}
        table = client.execute(process, inputs, as_type(CSV))["result"]["value"]
        assert table == cli(process, *words).stdout
        cli(process, *words, "-o", "layer.geojson")
        layer = client.execute(process, inputs)["result"]["value"]
        own = json.loads((tmp_path / "layer.geojson").read_text("utf-8"))
        assert layer == own | {"description": layer["description"]}  # which names the files


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_example_runs_in_every_format(server, name):
    example = server.get(f"/processes/{name}").json()["example"]
    for output in OPERATIONS[name].outputs:
        for kind in offered(output):
            if kind in (CSV, GEOPACKAGE) or {"boundaries", "result"} & set(example["inputs"]):
                reply = server.execute(
                    name, **example, outputs={output.name: as_type(kind)["result"]}
                )
                assert reply.status_code == 200, reply.text
                assert reply.headers["Content-Type"].startswith(kind)
    if name not in ("vision", "plan", "report"):
        assert {GEOJSON, CSV, GEOPACKAGE} <= set(offered(OPERATIONS[name].outputs[0]))


def test_deliverables_start_from_earlier_jobs_and_take_scenarios_and_rasters(
    server, projected, refusal
):
    result = {"result": {"href": f"/jobs/{projected}/results/result"}}
    page = server.execute("report", {"result": [result["result"], "demo_result"]})
    assert page.headers["Content-Disposition"].startswith("attachment")
    assert server.execute("map", result | {"dpi": 50}).content.startswith(b"\x89PNG")
    scenario = {"version": 1, "name": "x", "migration": {"add": {"age": 60, "per_year": 2}}}
    tables = {
        server.execute(
            "vision", result | {"select": 99203, "scenario": form}, outputs=as_type(CSV)
        ).text
        for form in (scenario, {"value": yaml.safe_dump(scenario), "mediaType": "application/yaml"})
    }
    runs = pd.read_csv(io.StringIO(tables.pop())).query("year == 2025").population.tolist()
    assert (tables, runs[3] - runs[0]) == (set(), pytest.approx(10))
    raster = server.execute("grid", result | {"mesh": "demo_mesh"}).content
    for content, status in ((raster, 200), (b"<VRTDataset/>" * 30, 400)):
        weights = {"value": base64.b64encode(content).decode(), "encoding": "base64"}
        reply = server.execute("grid", result | {"weights": weights})
        assert reply.status_code == status
    assert "Send one of image/tiff" in refusal(reply, 400)


def test_descriptions_have_bounds_defaults_and_japanese(server):
    inputs = server.get("/processes/project").json()["inputs"]
    assert inputs["until"]["schema"] == {"type": "integer", "minimum": 1800, "maximum": 2300}
    assert inputs["paths"]["schema"]["default"] == 500
    assert [name for name, about in inputs.items() if about["minOccurs"]] == ["population"]
    assert {"none", "towns", "demo_population"} <= set(
        inputs["control"]["schema"]["anyOf"][-1]["enum"]
    )
    for options in ({"params": {"lang": "ja"}}, {"headers": {"Accept-Language": "ja-JP,en;q=0.5"}}):
        assert (
            server.get("/processes/project", **options).json()["inputs"]["until"]["title"]
            == "最終年"
        )


def test_the_geopackage_is_the_librarys_result(server, projected, demo_inputs, tmp_path):
    (tmp_path / "r.gpkg").write_bytes(server.get(f"/jobs/{projected}/results").content)
    served, own = geoproj.read_result(tmp_path / "r.gpkg"), geoproj.project(**demo_inputs)
    assert list(served.tables) == list(own.tables)
    pd.testing.assert_frame_equal(served.population, own.population, check_dtype=False)
    assert str(server.folder) not in json.dumps(served.provenance)


def test_a_document_holds_each_output_by_value_or_by_reference(server):
    outputs = as_type(GEOPACKAGE) | {"summary": {}, "cwr": {"transmissionMode": "reference"}}
    job = server.run("project", DEMO, outputs=outputs, response="document")
    document = server.get(f"/jobs/{job}/results").json()
    files = {name: server.get(f"/jobs/{job}/results/{name}") for name in outputs}
    assert list(document) == ["result", "summary", "cwr"]
    assert base64.b64decode(document["result"]["value"]) == files["result"].content
    assert document["summary"] == {"mediaType": CSV, "value": files["summary"].text}
    assert document["cwr"] == {"href": files["cwr"].url, "type": CSV}
    assert files["cwr"].text.startswith("code,year,cwr")


def test_raw_references_are_link_headers_and_several_values_are_multipart(server):
    reply = server.execute("project", DEMO, outputs=as_type(CSV, transmissionMode="reference"))
    assert reply.status_code == 204
    table = server.get(reply.links["enclosure"]["url"]).content
    assert server.get(reply.links["monitor"]["url"]).json()["status"] == "successful"

    outputs = as_type(CSV) | {"summary": {"transmissionMode": "reference"}}
    reply = server.execute("project", DEMO, outputs=outputs)
    head = f"Content-Type: {reply.headers['Content-Type']}\r\n\r\n".encode()
    result, summary = email.message_from_bytes(head + reply.content).get_payload()
    assert (result["Content-ID"], result.get_payload(decode=True)) == ("<result>", table)
    assert "change_pct" in server.get(summary["Content-Location"]).text


def test_the_default_format_follows_the_boundaries_and_the_accept_header(server):
    def kind(inputs, accept="*/*"):
        return server.execute("project", inputs, {"Accept": accept}).headers["Content-Type"]

    assert kind(DEMO) == kind(DEMO, "application/json") == kind(DEMO, "text/html") == GEOJSON
    assert kind(DEMO, f"{GEOJSON};q=0.2, {GEOPACKAGE}") == GEOPACKAGE
    assert kind({"population": "demo_population"}) == "text/csv; charset=utf-8"


@pytest.mark.parametrize(
    "prefer", ["respond-async", "respond-async, wait=10", "wait=1,RESPOND-ASYNC"]
)
def test_respond_async_gives_a_status_and_where_to_watch_it(server, prefer):
    reply = server.execute("graph", {"boundaries": "towns"}, {"Prefer": prefer})
    assert (reply.status_code, reply.headers["Preference-Applied"]) == (201, "respond-async")
    assert reply.headers["Location"] == f"{server.url}/jobs/{reply.json()['jobID']}"
    info = server.reaches(reply.json()["jobID"], "successful")
    assert info["progress"] == 100
    assert info["created"] <= info["started"] <= info["finished"]
    assert "48 regions" in info["notes"][0]


def test_missing_numbers_are_null_and_users_text_is_unchanged(server, demo_inputs):
    towns = gpd.read_file(demo_inputs["boundaries"]).head(1).assign(name='<a href="x">&町')
    inputs = {"rates": "code,rate\n99201,\n", "boundaries": towns.to_geo_dict()}
    job = server.run("smooth", inputs, response="document")
    expected = {"code": "99201", "name": '<a href="x">&町', "raw": None, "rate": None}
    for path, part in (
        (f"/jobs/{job}/results", lambda d: d["result"]["value"]),
        (f"/collections/{job}-regions/items", dict),
    ):
        document = json.load(io.BytesIO(server.get(path).content), parse_constant=pytest.fail)
        assert expected.items() <= part(document)["features"][0]["properties"].items()


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"inputs": {}}, "`population`: it is required"),
        ({"inputs": []}, "inputs: it is not a JSON object"),
        ({"input": DEMO}, "Use inputs"),
        ({"inputs": DEMO | {"untill": 2050}}, "Use until"),
        ({"inputs": DEMO | {"until": "2050"}}, "`until`: '2050' is of the wrong type"),
        ({"inputs": DEMO | {"until": 2050.5}}, "`until`: '2050.5' is not allowed"),
        ({"inputs": DEMO | {"until": 9000}}, "Give at most 2300"),
        ({"inputs": DEMO | {"tolerance": True}}, "wrong type"),
        ({"inputs": DEMO | {"select": [["99"]]}}, "wrong type"),
        ({"inputs": DEMO | {"code_field": "\ud800"}}, "broken characters"),
        ({"inputs": DEMO | {"method": "magic"}}, "ipss2018, ipss2023"),
        (
            {"inputs": DEMO | {"smoothing": False}},
            "`smoothing: false`: it has no effect with `method`",
        ),
        ({"inputs": DEMO, "response": "html"}, "Use one of raw, document"),
        ({"inputs": DEMO, "outputs": {"map": {}}}, "there is no 'map'"),
        ({"inputs": DEMO, "outputs": as_type("image/png")}, GEOPACKAGE),
        ({"inputs": DEMO, "outputs": as_type(CSV, transmissionMode="post")}, "value, reference"),
        (
            {"inputs": {"population": "demo_population"}, "outputs": as_type(GEOJSON)},
            "needs shapes",
        ),
    ],
)
def test_a_bad_request_is_refused_before_it_is_queued(server, refusal, members, message):
    reply = server.request("POST", "/processes/project/execution", ASYNC, json=members)
    assert message in refusal(reply, 400)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"", "not JSON"),
        (b"[]", "not a JSON object"),
        (b"\xff{}", "not UTF-8"),
        (b'{"inputs": {"tolerance": NaN}}', "NaN is not a JSON number"),
        (b'{"inputs": {"boundaries": "towns", "tolerance": 1e999}}', "'inf' is not allowed"),
        (b'{"inputs": {"tolerance": 1, "tolerance": 2}}', "given twice"),
        pytest.param(b"[" * 200_000, "too deeply", id="deep"),
    ],
)
def test_a_bad_body_is_refused(server, refusal, body, message):
    assert message in refusal(server.request("POST", "/processes/graph/execution", data=body), 400)


def test_bad_data_fails_the_job_with_our_message(server, refusal):
    inputs = {"rates": "code,rate\nA,1\nB,x\n", "graph": "code,neighbour\nA,B\n"}
    message = refusal(server.execute("smooth", inputs), 400)
    assert message.startswith("`rates`, row 3 (code B): rate 'x' is not a number.")
    job = server.submit("smooth", inputs)
    assert server.reaches(job, "failed")["message"] == message
    assert refusal(server.get(f"/jobs/{job}/results"), 400) == message
    assert "broken.gpkg" in refusal(server.execute("graph", {"boundaries": "broken"}), 400)


def test_other_mistakes_are_problems_too(server, refusal):
    assert "graph" in refusal(server.execute("grpah", {}), 404)
    assert "/openapi" in refusal(server.get("/layers", headers={"Accept": "text/html"}), 404)
    assert "POST" in refusal(reply := server.get("/processes/graph/execution"), 405)
    assert "POST" in reply.headers["Allow"]
    refusal(server.execute("graph", {}, {"Content-Type": "text/csv"}), 415)
    refusal(server.execute("graph", {}, {"Content-Encoding": "br"}), 415)
    refusal(server.get("/jobs?stauts=failed"), 400)
    refusal(server.get("/processes?f=xml"), 400)
    refusal(server.get("/", headers={"Content-Length": "minus one"}), 400)
