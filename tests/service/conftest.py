import pytest
import yaml
from jsonschema import Draft4Validator, FormatChecker
from referencing import Registry
from referencing.jsonschema import DRAFT4

from tests.servers import DEMO, GEOPACKAGE, OtherHost, Server, as_type


@pytest.fixture(scope="package")
def allowed():
    with OtherHost() as host:
        yield host


@pytest.fixture(scope="package")
def forbidden():
    with OtherHost() as host:
        yield host
    assert host.asked == []


@pytest.fixture(scope="package")
def server(tmp_path_factory, allowed, demo_folder):
    folder = tmp_path_factory.mktemp("server")
    (folder / "secret.csv").write_text("code,rate\nSECRET,1\n")
    (folder / "broken.gpkg").write_text("not one")
    datasets = {
        "towns": {"path": str(demo_folder / "synthetic_boundaries.geojson"), "description": "<b>"},
        "broken": "broken.gpkg",
    }
    limits = {"max_body_mb": 4, "max_regions": 60, "max_years": 50}
    with Server(folder, allowed_hosts=[allowed.host], datasets=datasets, **limits) as running:
        yield running
    assert "Traceback" not in running.log.read_text()
    assert "unknown locale" not in running.log.read_text()


@pytest.fixture(scope="package")
def projected(server):
    """A job whose result is the demo's GeoPackage."""
    return server.run("project", DEMO, outputs=as_type(GEOPACKAGE))


@pytest.fixture(scope="package")
def refusal(server):
    """The detail of a reply that must be a problem, with no trace of the server's insides."""

    def detail(reply, status):
        assert (reply.status_code, reply.json()["status"]) == (status, status), reply.text
        assert reply.headers["Content-Type"] == "application/problem+json"
        assert "Traceback" not in reply.text
        assert server.folder.name not in reply.text
        return reply.json()["detail"]

    return detail


@pytest.fixture(scope="package")
def conforms(data):
    """Check a document against one of OGC's schemas."""
    schemas = {
        path.name: yaml.safe_load(path.read_text("utf-8"))
        for path in (data / "ogcapi_processes_schemas").glob("*.yaml")
    }
    # As published, any string or integer matches two branches and so fails.
    schemas["inputValueNoObject.yaml"] = {"anyOf": schemas["inputValueNoObject.yaml"]["oneOf"]}
    registry = Registry().with_resources((n, DRAFT4.create_resource(s)) for n, s in schemas.items())

    def check(document, name):
        schema = schemas[f"{name}.yaml"]
        Draft4Validator(schema, registry=registry, format_checker=FormatChecker()).validate(
            document
        )

    return check
