"""Every way to give data, and what a request must never reach."""

import base64
import gzip
import http.client
import io
import json
import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pytest

from geoproj.core.errors import InputError
from geoproj.service.remote import check_allowed
from tests.builders import strip
from tests.servers import ASYNC, CSV, DEMO, GEOJSON, GEOPACKAGE, as_type

pytestmark = pytest.mark.slow

RATES = "code,rate\na,1\nb,2\nc,6\n"
GRAPH = "code,neighbour\na,b\nb,a\nb,c\nc,b\n"
# The mean with the only or the closer neighbour: (1+2)/2, (2+1)/2 and (6+2)/2.
SMOOTHED = "code,rate\na,1.5\nb,1.5\nc,4.0\n"


def encoded(content, media_type=None):
    value = {"value": base64.b64encode(content).decode(), "encoding": "base64"}
    return value | ({"mediaType": media_type} if media_type else {})


def zipped(members):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


@pytest.fixture(scope="module")
def shapes(tmp_path_factory):
    """Three squares in a row, as the bytes of each file."""
    folder = tmp_path_factory.mktemp("shapes")
    for suffix in ("geojson", "gpkg", "shp"):
        strip(["a", "b", "c"]).to_file(folder / f"s.{suffix}")
    return {path.suffix[1:]: path.read_bytes() for path in folder.iterdir()}


def shapefile(shapes, **changed):
    parts = {part: shapes[part] for part in ("shp", "shx", "dbf", "prj")} | changed
    return zipped({f"町/s.{part}": content for part, content in parts.items()})


def test_every_form_of_a_table_is_read_alike(server, allowed, tmp_path):
    from geoproj.formats.excel import write_workbook

    rows = pd.read_csv(io.StringIO(RATES))
    write_workbook(tmp_path / "r.xlsx", {"rates": rows})
    for rates in [
        RATES,
        {"value": RATES},
        [{"value": RATES, "mediaType": "text/csv; charset=utf-8"}],
        rows.to_dict("records"),
        {"value": rows.to_dict("records"), "mediaType": "application/json"},
        encoded(RATES.encode("utf-16"), CSV),
        encoded(gzip.compress(RATES.encode()), "application/gzip"),
        encoded((tmp_path / "r.xlsx").read_bytes()),
        strip(["a", "b", "c"]).assign(rate=[1, 2, 6]).to_geo_dict(drop_id=True),
        allowed.offer(RATES.encode()),
        allowed.offer(allowed.offer(gzip.compress(RATES.encode()))["href"]),
    ]:
        assert server.execute("smooth", {"rates": rates, "graph": GRAPH}).text == SMOOTHED, rates
    gal = {"value": "3\na 1\nb\nb 2\na c\nc 1\nb\n", "mediaType": "text/x-gal"}
    assert (
        server.execute("smooth", {"rates": RATES, "graph": gal, "mean": {"value": "trimmed"}}).text
        == SMOOTHED
    )


def test_every_form_of_a_layer_is_read_alike(server, allowed, shapes):
    for boundaries in [
        json.loads(shapes["geojson"]),
        {"value": shapes["geojson"].decode(), "mediaType": GEOJSON},
        encoded(gzip.compress(shapes["geojson"])),
        encoded(shapes["gpkg"], GEOPACKAGE),
        {"value": encoded(shapes["gpkg"])["value"], "mediaType": GEOPACKAGE},
        encoded(shapes["gpkg"])["value"],
        encoded(shapefile(shapes), "application/zip"),
        allowed.offer(shapes["gpkg"]),
    ]:
        assert (
            server.execute("graph", {"boundaries": boundaries}, outputs=as_type(CSV)).text == GRAPH
        )


def test_a_gzipped_request_is_read(server):
    body = gzip.compress(json.dumps({"inputs": {"rates": RATES, "graph": GRAPH}}).encode())
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/json"}
    assert (
        server.request("POST", "/processes/smooth/execution", headers, data=body).text == SMOOTHED
    )


def test_data_sets_are_listed_and_used_by_name_or_address(server, demo_inputs):
    listed = {entry["name"]: entry for entry in server.get("/datasets").json()["datasets"]}
    assert server.get(listed["towns"]["href"]).content == demo_inputs["boundaries"].read_bytes()
    assert "Synthetic" in listed["demo_population"]["description"]
    forms = [
        "towns",
        "demo_boundaries",
        {"href": listed["towns"]["href"]},
        {"href": "/datasets/towns"},
    ]
    replies = [server.execute("graph", {"boundaries": form}) for form in forms]
    assert len({reply.text for reply in replies}) == 1
    assert replies[0].json()["features"]


@pytest.mark.parametrize("kind", [CSV, GEOJSON, GEOPACKAGE, "text/x-gal", "application/gzip"])
def test_an_earlier_result_is_an_input_even_if_its_job_then_goes(server, allowed, shapes, kind):
    first = server.run("graph", {"boundaries": encoded(shapes["gpkg"])}, outputs=as_type(kind))
    rates, gate = allowed.hold(RATES.encode())
    graph = {"href": f"{server.url}/jobs/{first}/results/result"}
    second = server.submit("smooth", {"rates": rates, "graph": graph})
    server.request("DELETE", f"/jobs/{first}")
    gate.set()
    server.reaches(second, "successful")
    assert server.get(f"/jobs/{second}/results").text == SMOOTHED


def test_a_result_replays_to_itself(server, projected, refusal):
    result = {"href": f"/jobs/{projected}/results"}
    again = server.execute("replay", dict.fromkeys(("base", "rates", "cwr"), result))
    first = server.execute("project", DEMO, outputs=as_type(CSV))
    pd.testing.assert_frame_equal(*(pd.read_csv(io.StringIO(r.text)) for r in (again, first)))
    table = {"href": first.links["monitor"]["url"] + "/results"}
    assert "no shapes" in refusal(server.execute("graph", {"boundaries": table}), 400)
    assert "no job" in refusal(
        server.execute("graph", {"boundaries": {"href": "/jobs/0/results"}}), 400
    )


def test_a_request_cannot_name_a_file(server):
    secret = server.folder / "secret.csv"
    for name in (
        "secret.csv",
        str(secret),
        secret.as_uri(),
        "../secret.csv",
        "/datasets/../secret.csv",
    ):
        for rates in (
            name,
            {"value": name},
            {"value": name, "mediaType": CSV},
            {"href": name},
            {"path": name},
        ):
            reply = server.execute("smooth", {"rates": rates, "graph": "code,neighbour\n"})
            assert (reply.status_code, "SECRET" in reply.text) == (400, False)
    assert server.get("/datasets/..%2Fsecret.csv").status_code == 404


def test_content_cannot_make_gdal_read_elsewhere(server, forbidden, shapes, refusal, tmp_path):
    private = server.folder / "private.gpkg"
    private.write_bytes(shapes["gpkg"])
    vrt = (
        f"<OGRVRTDataSource><OGRVRTLayer name='s'><SrcDataSource>{private}</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>\n"
    )
    collection = json.loads(shapes["geojson"])
    linked = {"type": "link", "properties": forbidden.offer(b"")}
    own_crs = [f | {"geometry": f["geometry"] | {"crs": linked}} for f in collection["features"]]

    def changed(statement):
        (path := tmp_path / "changed.gpkg").write_bytes(shapes["gpkg"])
        with closing(sqlite3.connect(path)) as database:
            database.executescript(statement)
        return encoded(path.read_bytes())

    virtual = f"CREATE VIRTUAL TABLE v USING VirtualOGR(''{private}'')"
    for boundaries, message in [
        ({"value": vrt, "mediaType": GEOJSON}, "not a layer"),
        (encoded(gzip.compress(vrt.encode()), GEOPACKAGE), "not a layer"),
        (encoded(zipped({"s.vrt": vrt})), "no shapefile"),
        (encoded(shapefile(shapes, shp=vrt)), "not a shapefile"),
        (encoded(shapefile(shapes, prj="+proj=longlat +nadgrids=/a.gsb")), "refers to a file"),
        (collection | {"crs": linked}, "crs member"),
        (collection | {"features": own_crs}, "crs of its own"),
        (changed("CREATE VIEW v AS SELECT 1"), "is a view"),
        (
            changed(
                "PRAGMA writable_schema = 1; "
                f"INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, '{virtual}')"
            ),
            "virtual table",
        ),
    ]:
        assert message in refusal(server.execute("graph", {"boundaries": boundaries}), 400)
    assert "not a code" in refusal(
        server.execute("graph", {"boundaries": "towns", "crs": "+init=x:1"}), 400
    )

    collection["features"][0]["properties"]["note"] = vrt
    assert server.execute("graph", {"boundaries": collection}, outputs=as_type(CSV)).text == GRAPH
    assert forbidden.asked == []


def test_only_allowed_hosts_are_asked_even_through_redirects(server, allowed, forbidden, refusal):
    elsewhere = forbidden.offer(RATES.encode())
    loop = allowed.offer(f"/{len(allowed.files)}")
    for rates, message in [
        (elsewhere, "may not contact"),
        (allowed.offer(elsewhere["href"]), "after a redirect: this server may not contact"),
        (loop, "redirects more than"),
        ({"href": f"http://{allowed.host}/absent"}, "answers 404"),
    ]:
        assert message in refusal(server.execute("smooth", {"rates": rates, "graph": GRAPH}), 400)
    reply = server.execute(
        "graph", {"boundaries": "towns"}, subscriber={"successUri": elsewhere["href"]}
    )
    assert "allowed_hosts" in refusal(reply, 400)
    assert forbidden.asked == []


@pytest.mark.parametrize(
    ("url", "passes"),
    [
        ("https://data.example/a?b=c@d", True),
        ("HTTP://DATA.example:80", True),
        ("http://other.example:8080/", True),
        ("http://other.example/", False),
        ("http://data.example:8080/", False),
        ("http://data.example.evil.example/", False),
        ("http://data.example@evil.example/", False),
        ("http://data.example\\@evil.example/", False),
        ("http://data.example:80@evil.example/", False),
        ("http://data.example/\r\nHost: x", False),
        ("ftp://data.example/", False),
        ("//data.example/", False),
    ],
)
def test_the_allow_list_reads_addresses_strictly(url, passes):
    try:
        check_allowed("x", url, ["data.example", "other.example:8080"])
    except InputError:
        assert not passes
    else:
        assert passes


def test_limits_hold_after_decompression(server, allowed, shapes, refusal):
    big, half = b"0" * 5_000_000, encoded(gzip.compress(b"0" * 2_500_000))
    for inputs in [
        {"rates": encoded(gzip.compress(big)), "graph": GRAPH},
        {"rates": encoded(zipped({"xl/workbook.xml": big})), "graph": GRAPH},
        {"rates": RATES, "boundaries": encoded(shapefile(shapes, dbf=big))},
        {"rates": half, "graph": half},
        {"rates": [{str(n): 1} for n in range(3000)], "graph": GRAPH},
    ]:
        assert "4 MB" in refusal(server.execute("smooth", inputs, ASYNC), 413)
    twice = encoded(gzip.compress(gzip.compress(big)))
    assert "twice" in refusal(server.execute("smooth", {"rates": twice, "graph": GRAPH}), 400)
    assert "4 MB" in refusal(
        server.execute("smooth", {"rates": allowed.offer(big), "graph": GRAPH}), 413
    )
    reply = server.request(
        "POST", "/processes/graph/execution", {"Content-Encoding": "gzip"}, data=gzip.compress(big)
    )
    assert "4 MB" in refusal(reply, 413)


@pytest.mark.parametrize("headers", [{}, {"Expect": "100-continue"}])
def test_too_long_a_body_is_refused_before_it_is_sent(server, headers):
    with closing(
        http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=30)
    ) as link:
        link.request(
            "POST", "/processes/graph/execution", headers=headers | {"Content-Length": 10**10}
        )
        reply = link.getresponse()
        assert (reply.status, json.load(reply)["status"]) == (413, 413)


def test_regions_and_years_are_limited(server, refusal):
    def smooth(regions):
        rates = [{"code": f"r{n}", "rate": 1} for n in range(regions)]
        return server.execute("smooth", {"rates": rates, "graph": "code,neighbour\n"})

    assert smooth(60).ok
    assert "61 region codes, and this server takes 60" in refusal(smooth(61), 413)
    assert server.execute("project", DEMO | {"until": 2070}).ok
    assert "over 50 years" in refusal(server.execute("project", DEMO | {"until": 2075}), 400)


def test_a_stated_charset_is_obeyed_and_gal_is_recognised(server, refusal):
    rates, graph = "code,rate\nÉvreux,1\nb,3\n", encoded("2\nÉvreux 1\nb\nb 1\nÉvreux\n".encode())
    latin = encoded(rates.encode("latin1"), "text/csv; charset=ISO-8859-1")
    for given in (latin, {"value": rates, "mediaType": latin["mediaType"]}):
        reply = server.execute("smooth", {"rates": given, "graph": graph})
        assert reply.text == "code,rate\nÉvreux,2.0\nb,2.0\n"
    wrong = latin | {"mediaType": "text/csv; charset=utf-8"}
    assert "charset" in refusal(server.execute("smooth", {"rates": wrong, "graph": graph}), 400)


def test_odd_layers_are_the_clients_error(server, shapes, refusal):
    collection = json.loads(shapes["geojson"])
    unknown = {"type": "name", "properties": {"name": "EPSG:43011"}}
    nested = [
        f | {"properties": f["properties"] | {"name": ["a", "b"]}} for f in collection["features"]
    ]
    for inputs, message in [
        ({"boundaries": collection | {"features": nested}}, "row 1: name is a list"),
        ({"boundaries": collection | {"crs": unknown}}, "not a known name"),
        ({"boundaries": collection, "crs": "EPSG:6695"}, "not a CRS for maps"),
        ({"boundaries": collection, "crs": "EPSG:4978"}, "not a CRS for maps"),
    ]:
        assert message in refusal(server.execute("graph", inputs), 400)


def test_a_result_is_found_under_any_name_of_this_server(server, projected, refusal):
    other_name = server.url.replace("127.0.0.1", "localhost")
    assert server.execute(
        "graph", {"boundaries": {"href": f"{other_name}/jobs/{projected}/results"}}
    ).ok
    reply = server.execute("graph", {"boundaries": {"href": f"{server.url}/jobs/{projected}"}})
    assert "Give /jobs/JOB/results/result" in refusal(reply, 400)
