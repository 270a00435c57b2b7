"""One test for each conformance class that the server claims, named after it."""

import re
import subprocess
import sys

import pytest
from jsonschema import Draft4Validator

from geoproj.operations.registry import OPERATIONS
from tests.servers import ASYNC, CSV, DEMO, GEOPACKAGE, as_type

pytestmark = pytest.mark.slow

OGC = "http://www.opengis.net/def/rel/ogc/1.0/"
EXCEPTIONS = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/"
GRAPH = {"boundaries": "towns"}
BAD = {"boundaries": "towns", "code_field": "absent"}


def related(document):
    return {link["rel"]: link["href"] for link in document["links"]}


def test_only_what_is_tested_is_claimed(server):
    from tests.service import test_features

    claimed = {
        "test_{}_{}".format(*re.search(r"ogcapi-(\w+)-1/1.0/conf/(.*)", uri).groups()).replace(
            "-", "_"
        )
        for uri in server.get("/conformance").json()["conformsTo"]
    }
    names = [*globals(), *vars(test_features)]
    assert claimed == {
        name for name in names if name.startswith(("test_processes_", "test_features_"))
    }


def test_processes_core(server):
    links = related(server.get("/").json())
    assert {"service-desc", OGC + "conformance", OGC + "processes", OGC + "job-list"} <= set(links)
    assert all(server.get(href).ok for href in links.values())
    names, page = [], links[OGC + "processes"].partition("?")[0] + "?limit=2"
    while page:
        listing = server.get(page).json()
        assert len(listing["processes"]) <= 2
        names += [
            server.get(related(process)["self"]).json()["id"] for process in listing["processes"]
        ]
        page = related(listing).get("next")
    assert names == list(OPERATIONS)
    assert server.get("/processes/x").json()["type"] == EXCEPTIONS + "no-such-process"
    for path in ("/jobs/x", "/jobs/x/results"):
        assert server.get(path).json()["type"] == EXCEPTIONS + "no-such-job"
    info = server.reaches(server.submit("graph", GRAPH), "successful")
    assert server.get(related(info)[OGC + "results"]).text == server.execute("graph", GRAPH).text


@pytest.mark.parametrize("name", OPERATIONS)
def test_processes_ogc_process_description(server, name):
    process = server.get(f"/processes/{name}").json()
    assert process["jobControlOptions"] == ["sync-execute", "async-execute", "dismiss"]
    assert process["outputTransmission"] == ["value", "reference"]
    for about in [*process["inputs"].values(), *process["outputs"].values()]:
        Draft4Validator.check_schema(about["schema"])
        assert about["title"].isascii()
        assert "--" not in about["description"]
    for key, value in process["example"]["inputs"].items():
        Draft4Validator(process["inputs"][key]["schema"]).validate(value)


def test_processes_json(server, projected):
    for path in (
        "/",
        "/conformance",
        "/processes",
        "/processes/graph",
        "/jobs",
        f"/jobs/{projected}",
    ):
        assert server.get(path).headers["Content-Type"] == "application/json"
    job = server.run("graph", GRAPH, response="document")
    reply = server.get(f"/jobs/{job}/results", headers={"Accept": "text/html"})
    assert (reply.headers["Content-Type"], list(reply.json())) == ("application/json", ["result"])


def test_processes_oas30(server, projected, tmp_path):
    import schemathesis

    links = related(server.get("/").json())
    reply = server.get(links["service-desc"])
    assert reply.headers["Content-Type"] == "application/vnd.oai.openapi+json;version=3.0"
    assert set(re.findall(r'"\$ref":"(.)', reply.text)) == {"#"}
    schemathesis.openapi.from_dict(reply.json()).validate()
    page = server.get(links["service-doc"]).text
    assert all(path in page for path in reply.json()["paths"])
    assert set(re.findall(r'(?:href|src)="(http://[^/"]+|https:|//)', page)) == {server.url}
    assert "&lt;b&gt;" in page

    # Real ids, or it would see little but 404.
    ids = {
        "jobID": projected,
        "collectionId": f"{projected}-regions",
        "outputID": "result",
        "featureId": "1",
    }
    (tmp_path / "schemathesis.toml").write_text(
        "[parameters]\n" + "".join(f'"path.{name}" = "{value}"\n' for name, value in ids.items())
    )
    checks = "not_a_server_error,content_type_conformance,response_schema_conformance"
    done = subprocess.run(
        [
            *(sys.executable, "-c", "from schemathesis.cli import schemathesis as run; run()"),
            *("run", f"{server.url}/openapi", "--checks", checks, "--exclude-method", "DELETE"),
            *("--phases", "examples,fuzzing", "--max-examples", "25", "--seed", "1"),
            *("--suppress-health-check", "all", "--request-timeout", "60", "--no-color"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-6000:]


def test_processes_job_list(server):
    def found(**query):
        return [job["jobID"] for job in server.get("/jobs", params=query).json()["jobs"]]

    first = server.reaches(server.submit("graph", GRAPH), "successful")
    good, bad = first["jobID"], server.reaches(server.submit("graph", BAD), "failed")["jobID"]
    other = server.run("project", DEMO)
    since = {"datetime": first["created"] + "/.."}
    assert found(**since) == found(**since, type="process", maxDuration=900) == [other, bad, good]
    assert found(**since, processID="graph") == [bad, good]
    assert found(**since, status="failed") == [bad]
    assert found(**since, status=["failed", "running"], processID="graph,project") == [bad]
    assert found(**since, minDuration=900) == []
    assert (
        found(datetime=first["created"])
        == found(datetime="../" + first["created"], limit=1)
        == [good]
    )
    page = server.get("/jobs", params=since | {"limit": 2}).json()
    server.run("graph", GRAPH)  # a new job does not shift the next page
    last = server.get(related(page)["next"]).json()
    assert ([job["jobID"] for job in last["jobs"]], "next" in related(last)) == ([good], False)


def test_processes_callback(server, allowed, forbidden):
    names = ("successUri", "inProgressUri", "failedUri")
    subscriber = {name: f"http://{allowed.host}/{name}" for name in names}
    allowed.files["/successUri"] = forbidden.offer(b"")["href"]

    def posts(inputs, status):
        job = server.submit("graph", inputs, subscriber=subscriber, outputs=as_type(CSV))
        server.reaches(job, status)
        received = dict(allowed.posts.get(timeout=60) for _ in range(2))
        assert received.pop("/inProgressUri")["jobID"] == job
        return received, server.get(f"/jobs/{job}/results")

    received, results = posts(GRAPH, "successful")
    assert received == {"/successUri": {"result": {"mediaType": CSV, "value": results.text}}}
    received, results = posts(BAD, "failed")
    assert received["/failedUri"]["detail"] == results.json()["detail"]
    assert (allowed.posts.empty(), forbidden.asked) == (True, [])


def test_processes_dismiss(server, refusal):
    job = server.run("graph", GRAPH)
    assert server.request("DELETE", f"/jobs/{job}").json()["status"] == "dismissed"
    refusal(server.get(f"/jobs/{job}/results"), 410)
    refusal(server.get(f"/collections/{job}-links/items"), 404)
    refusal(server.request("DELETE", "/jobs/x"), 404)
    assert not (server.folder / "geoproj-jobs" / job).exists()


def test_every_kind_of_reply_follows_ogcs_schemas(server, allowed, conforms):
    for path, schema in [
        ("/", "landingPage"),
        ("/conformance", "confClasses"),
        ("/processes", "processList"),
        *((f"/processes/{name}", "process") for name in OPERATIONS),
        ("/processes/x", "exception"),
        ("/jobs/x", "exception"),
    ]:
        conforms(server.get(path).json(), schema)
    for name in OPERATIONS:
        conforms(server.get(f"/processes/{name}").json()["example"], "execute")

    boundaries, gate = allowed.hold(b"not a layer" * 20)
    held = server.execute("graph", {"boundaries": boundaries}, ASYNC).json()
    job = held["jobID"]
    statuses = [held, server.reaches(job, "running")]
    conforms(server.get(f"/jobs/{job}/results").json(), "exception")
    gate.set()
    statuses += [server.reaches(job, "failed"), server.request("DELETE", f"/jobs/{job}").json()]
    statuses.append(server.reaches(server.submit("graph", GRAPH), "successful"))
    assert len({info["status"] for info in statuses}) == 5
    for info in statuses:
        conforms(info, "statusInfo")
    conforms(server.get("/jobs?limit=100").json(), "jobList")
    for result in ({}, as_type(GEOPACKAGE)["result"]):
        outputs = {"result": result, "summary": {}, "cwr": {"transmissionMode": "reference"}}
        document = server.execute("project", DEMO, outputs=outputs, response="document").json()
        conforms(document, "results")
        assert list(document) == list(outputs)
