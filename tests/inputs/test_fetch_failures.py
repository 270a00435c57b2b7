"""What ``fetch`` says when it cannot, against a loopback server."""

import json
import logging
import socket

import pytest

from geoproj.inputs.fetching.downloads import address, registry
from tests.servers import OtherHost


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    monkeypatch.setenv("ESTAT_APP_ID", "SECRET")


@pytest.fixture
def offline():
    """The address of a port of ours on which nothing listens."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{closed.getsockname()[1]}"


def test_offline_it_says_where_the_cache_goes(cli, offline, tmp_path):
    said = cli("fetch", "japan", "--cache", "kept", "--mirror", offline, status=2).stderr
    assert "no connection" in said
    assert "copy its cache to kept" in said
    assert not list((tmp_path / "japan").iterdir())


def test_a_changed_file_is_tried_again_and_then_refused(cli, tmp_path):
    with OtherHost() as host:
        host.files[address(registry()[0], "")] = b"a proxy's login page"
        said = cli("fetch", "japan", "--cache", "kept", "--mirror", f"http://{host.host}", status=2)
    assert ("SHA-256" in said.stderr, len(host.asked)) == (True, 3)
    assert not list((tmp_path / "kept").iterdir())


def reply(status, message="", **data):
    return json.dumps(
        {
            "GET_STATS_DATA": {
                "RESULT": {"STATUS": status, "ERROR_MSG": message},
                "STATISTICAL_DATA": data,
            }
        }
    ).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (reply(100, "SECRET は認証できません"), "Check ESTAT_APP_ID"),
        (reply(1), "answers 1"),
        (reply(0, RESULT_INF={"TOTAL_NUMBER": 5}, DATA_INF={"VALUE": [{}]}), "do not follow"),
        (
            reply(0, RESULT_INF={"TOTAL_NUMBER": 5, "NEXT_KEY": 1}, DATA_INF={"VALUE": [{}]}),
            "do not follow",
        ),
        (reply(0, RESULT_INF={"TOTAL_NUMBER": 10**8}, DATA_INF={"VALUE": [{}]}), "--filter"),
        (b"<html>", "not a reply"),
        (None, "no connection"),
    ],
)
def test_estat_failures_never_show_the_id(cli, offline, caplog, tmp_path, content, message):
    class Always(dict):
        def get(self, path):
            assert "cdTime=2020000000" in path
            return content

    caplog.set_level(logging.DEBUG)
    with OtherHost() as host:
        host.files = Always()
        mirror = f"http://{host.host}" if content else offline
        said = cli(
            "fetch",
            "estat",
            "0003433219",
            "--filter",
            "cdTime=2020000000",
            "--mirror",
            mirror,
            status=2,
        ).stderr
    assert message in said
    assert "SECRET" not in said + caplog.text
    assert not list(tmp_path.iterdir())


def test_estat_needs_an_id(cli, offline, monkeypatch):
    monkeypatch.delenv("ESTAT_APP_ID")
    assert (
        "ESTAT_APP_ID" in cli("fetch", "estat", "0003433219", "--mirror", offline, status=2).stderr
    )
