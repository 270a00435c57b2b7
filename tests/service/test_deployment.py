"""Options, configuration and access, and config.yml under pygeoapi itself."""

import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml

from geoproj.operations.registry import OPERATIONS
from geoproj.service.settings import Settings
from geoproj.service.web.config import read_config
from tests.servers import CSV, DEMO, GEOPACKAGE, Server, as_type
from tests.test_docs import blocks

pytestmark = pytest.mark.slow

CONFIG = Path(__file__).parents[2] / "config.yml"
NO_OPTIONS = dict.fromkeys(("host", "port", "store", "url"))


def test_config_yml_states_the_defaults_and_every_operation(monkeypatch):
    monkeypatch.chdir(CONFIG.parent)
    stated, defaults = read_config(CONFIG, **NO_OPTIONS), read_config(None, **NO_OPTIONS)
    assert (stated.settings, stated.host, stated.port, stated.url) == (
        defaults.settings,
        "127.0.0.1",
        5000,
        None,
    )
    assert defaults.settings.allowed_hosts == ()
    config = yaml.safe_load(CONFIG.read_text("utf-8"))
    assert set(config["server"]["manager"]) == {"name", *Settings.model_fields}
    assert list(config["resources"]) == list(OPERATIONS)


def test_options_win_and_paths_start_at_the_file(tmp_path):
    (tmp_path / "p.csv").touch()
    (path := tmp_path / "c.yml").write_text(
        "server: {bind: {port: 1, host: a}, url: 'https://a.example/api/', "
        "manager: {datasets: {p: p.csv}}}"
    )
    own = read_config(path, **NO_OPTIONS)
    assert (own.host, own.port, own.url) == ("a", 1, "https://a.example/api")
    assert own.settings.datasets["p"].path == tmp_path / "p.csv"
    assert own.settings.output_dir == tmp_path / "geoproj-jobs"
    given = read_config(path, host="b", port=0, store=str(tmp_path / "s"), url="http://localhost:9")
    assert (given.host, given.port, given.url, given.settings.output_dir) == (
        "b",
        0,
        "http://localhost:9",
        tmp_path / "s",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("server: {manager: {worker: 3}}", "Use workers"),
        ("server: {manager: {workers: 0}}", "server.manager.workers: '0' is not allowed"),
        ("server: {manager: {workers: 1, workers: 2}}", "line 1: 'workers' is given twice"),
        ("server: {manager: {allowed_hosts: a.example}}", "a list"),
        ("server: {manager: {allowed_hosts: ['https://a.example']}}", "with no scheme"),
        ("server: {manager: {datasets: {a: absent.csv}}}", "no readable file"),
        ("server: {manager: {datasets: {none: c.yml}}}", "has a meaning already"),
        ("server: {manager: {datasets: {a: a.shp}}}", "Zip"),
        ("server: {manager: {name: TinyDB}}", "geoproj.processes.Manager"),
        ("server: {manager: {output_dir: c.yml}}", "cannot hold the job store"),
        ("server: {datasets: {}}", "under server: manager:"),
        ("server: {manger: {}}", "Use manager"),
        ("server: {bind: {prot: 1}}", "Use port"),
        ("server: {manager: {datasets: {a: ~nobody-so-called/a.csv}}}", "no readable file"),
        ("logging: {logfile: a.log, rotation: daily}", "Correct logfile or rotation"),
        ("workers: 3", "under server: manager:"),
        ("server: [", "not YAML"),
        ("server:\n  url: ${NOT_SET_ANYWHERE}", "NOT_SET_ANYWHERE"),
        ("logging: {level: loud}", "WARNING"),
    ],
)
def test_a_bad_configuration_is_explained(cli, tmp_path, text, message):
    (tmp_path / "c.yml").write_text(text)
    assert message in cli("serve", "--port", 0, "--config", "c.yml", status=2).stderr


def test_serving_others_needs_a_token_or_a_flag(cli):
    for options in (["--host", "0.0.0.0"], ["--host", ""], ["--url", "https://a.example"]):
        assert "GEOPROJ_TOKEN" in cli("serve", *options, status=2).stderr
    assert "one of them" in cli("serve", "--token", "a", "--no-auth", status=2).stderr
    assert "empty" in cli("serve", "--token", "", status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in cli("serve", "--port", taken.getsockname()[1], status=2).stderr


def test_with_no_token_other_sites_are_refused(server, refusal):
    [listening] = [c for c in server.process.net_connections() if c.status == "LISTEN"]
    assert listening.laddr.ip == "127.0.0.1"
    refusal(server.get("/jobs", headers={"Host": "rebound.example"}), 403)
    refusal(server.execute("project", DEMO, {"Origin": "https://other.example"}), 403)
    refusal(server.execute("project", DEMO, {"Origin": "null"}), 403)
    assert server.get("/jobs", headers={"Host": "localhost:1", "Origin": "http://localhost:2"}).ok


def test_a_token_guards_every_route(tmp_path, refusal):
    with Server(tmp_path, environment={"GEOPROJ_TOKEN": "sesame"}) as server:
        for headers in (
            {},
            {"Authorization": "Bearer sesam"},
            {"Authorization": "Basic sesame"},
            {"Authorization": "Bearer é"},
        ):
            for reply in (
                server.get("/jobs", headers=headers),
                server.get("/x", headers=headers),
                server.execute("project", DEMO, headers),
            ):
                refusal(reply, 401)
                assert reply.headers["WWW-Authenticate"] == "Bearer"
        server.headers = {"Authorization": "Bearer sesame"}
        assert server.get("/jobs").json()["jobs"] == []
        assert server.get("/openapi").json()["security"] == [{"token": []}]
        assert server.execute("project", DEMO).ok


def test_no_auth_answers_to_any_name(tmp_path):
    with Server(tmp_path, "--no-auth") as server:
        links = server.get("/jobs", headers={"Host": "a.example"}).json()["links"]
        assert links[0]["href"] == "http://a.example/jobs"


def test_a_fault_of_ours_is_a_500_with_its_traceback_only_in_the_log(tmp_path, refusal):
    (tmp_path / "sitecustomize.py").write_text(
        "import geoproj.operations.graph.run as job\njob.run = lambda parameters: 1 / 0\n"
    )
    (tmp_path / "c.yml").write_text("logging: {logfile: own.log}\nserver: {manager: {workers: 1}}")
    with Server(tmp_path, "--config", "c.yml", environment={"PYTHONPATH": str(tmp_path)}) as server:
        reply = server.execute("graph", {"boundaries": "demo_boundaries"})
        assert "Zero" not in refusal(reply, 500)
        assert server.get(reply.links["monitor"]["url"]).json()["status"] == "failed"
    assert "ZeroDivisionError" in (tmp_path / "own.log").read_text()


def stock(folder, change=None):
    """pygeoapi's application with our configuration, started as docs/reference/server.md says."""
    config = Path(shutil.copy(CONFIG, folder))
    if change:
        config.write_text(change(config.read_text("utf-8")), "utf-8")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    export, generate, serve = blocks("docs/reference/server.md", "sh")[1].splitlines()
    names = dict(word.split("=") for word in export.split()[1:]) | {"GEOPROJ_PORT": str(port)}
    server, scripts = Server(folder, environment=names), Path(sys.executable).parent
    for program, *words in map(str.split, ("pygeoapi config validate -c config.yml", generate)):
        subprocess.run([scripts / program, *words], cwd=folder, env=server.environment, check=True)
    assert not (folder / "geoproj-jobs").exists()
    program, *words = serve.replace(":5000", f":{port}").split()
    server.command = [scripts / program, *words]
    return server


def test_config_yml_works_in_pygeoapi_itself(tmp_path, server):
    hello = "  hello: {type: process, processor: {name: HelloWorld}}\n"
    with stock(tmp_path, lambda text: text + hello) as plain:
        assert [p["id"] for p in plain.get("/processes").json()["processes"]] == [
            *OPERATIONS,
            "hello",
        ]
        assert plain.get("/processes/project?f=html").ok
        assert "Hello x" in plain.execute("hello", {"name": "x"}).text

        def same_as_served(name):
            inputs = dict(OPERATIONS[name].example)
            table = {"outputs": as_type(CSV)} if name in ("vision", "plan") else {}  # dated
            ours, theirs = (each.execute(name, inputs, **table) for each in (plain, server))
            return ours.ok and ours.content == theirs.content

        with ThreadPoolExecutor(8) as clients:
            assert all(clients.map(same_as_served, list(OPERATIONS) * 2))

        table = server.execute("project", DEMO, outputs=as_type(CSV)).text
        document = plain.execute("project", DEMO, outputs=as_type(CSV), response="document").json()
        assert document == {"result": {"mediaType": CSV, "value": table}}
        outputs = as_type(GEOPACKAGE, transmissionMode="reference")
        reply = plain.execute(
            "project", DEMO, {"Prefer": "respond-async, wait=10"}, outputs=outputs
        )
        assert reply.status_code == 201
        plain.reaches(job := reply.json()["jobID"], "successful")
        result = plain.get(f"/jobs/{job}/results").json()["result"]
        assert plain.get(result["href"]).content.startswith(b"SQLite")
        assert plain.execute("graph", {"boundaries": result}).ok
        assert plain.get("/jobs").json()["jobs"][1]["jobID"] == job
        assert plain.request("DELETE", f"/jobs/{job}-result").status_code == 404
        assert plain.request("DELETE", f"/jobs/{job}").ok
        assert plain.execute("project", DEMO, {"Accept": CSV}).text == table
        assert plain.get(f"/jobs/{job}/results").status_code == 404
        refused = plain.execute("project", DEMO | {"until": 2051})
        assert (refused.status_code, "`until`: 2051" in refused.json()["description"]) == (
            400,
            True,
        )


def test_the_processors_work_under_another_manager(server):
    from pygeoapi.plugin import load_plugin
    from pygeoapi.process.base import ProcessorExecuteError

    processor = load_plugin("process", {"name": "geoproj.processes.project"})
    assert processor.execute(DEMO) == ("application/json", server.execute("project", DEMO).json())
    assert processor.execute(DEMO, as_type(CSV))[1].startswith(b"code,year")
    with pytest.raises(ProcessorExecuteError, match="cannot name a file"):
        processor.execute({"population": "secret.csv"})
