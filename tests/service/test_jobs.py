"""The queue under load, limits and crashes."""

import io
import random
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pandas as pd
import pytest
import requests

import geoproj
from geoproj.core.errors import InputError
from geoproj.service.database import DATABASE, VERSION
from geoproj.service.store import MOST_ATTEMPTS, Store
from tests.servers import ASYNC, CSV, DEMO, GEOPACKAGE, Server, as_type, ended, eventually

pytestmark = pytest.mark.slow

GRAPH = "code,neighbour\na,b\n"
RATES = b"code,rate\na,1\nb,3\n" + b"\n" * 200
SMOOTHED = "code,rate\na,2.0\nb,2.0\n"


def held_job(server, host, **members):
    """A job that is running, and the event that lets it finish."""
    rates, gate = host.hold(RATES)
    job = server.submit("smooth", {"rates": rates, "graph": GRAPH}, **members)
    eventually(lambda: server.get(f"/jobs/{job}").json()["message"] == "Fetching `rates`")
    return job, gate


def folders(server):
    return {path.name for path in (server.folder / "geoproj-jobs").iterdir() if path.is_dir()}


def test_a_full_queue_refuses_and_dismissal_stops_the_work(tmp_path, allowed, refusal):
    quick = {"rates": RATES.decode(), "graph": GRAPH}
    with Server(tmp_path, workers=1, queue=2, allowed_hosts=[allowed.host]) as server:
        running, _ = held_job(server, allowed)
        [worker] = server.process.children()
        waiting = [server.submit("smooth", quick) for _ in range(2)]
        assert [job["status"] for job in server.get("/jobs").json()["jobs"]] == [
            "accepted",
            "accepted",
            "running",
        ]
        assert "not finished" in refusal(server.get(f"/jobs/{running}/results"), 404)
        for headers in (ASYNC, {}):
            refusal(full := server.execute("smooth", quick, headers), 503)
            assert int(full.headers["Retry-After"]) > 0

        for job in (waiting[0], running):
            assert server.request("DELETE", f"/jobs/{job}").json()["status"] == "dismissed"
        eventually(lambda: ended(worker))
        server.reaches(waiting[1], "successful")
        assert "started" not in server.reaches(waiting[0], "dismissed")
        assert folders(server) == {waiting[1]}
        workers = server.process.children()
    assert all(map(ended, workers))
    assert "Traceback" not in server.log.read_text()


def test_jobs_time_out_and_expire(tmp_path, allowed, refusal):
    limits = {"time_limit_seconds": 2, "keep_hours": 3 / 3600}
    with Server(tmp_path, workers=1, allowed_hosts=[allowed.host], **limits) as server:
        slow, _ = held_job(server, allowed)
        [worker] = server.process.children()
        assert "time limit of 2 seconds" in server.reaches(slow, "failed")["message"]
        refusal(server.get(f"/jobs/{slow}/results"), 422)
        assert ended(worker)
        job = server.run("smooth", {"rates": RATES.decode(), "graph": GRAPH})
        assert folders(server) == {job}
        eventually(lambda: not folders(server))
        assert "expired" in refusal(server.get(f"/jobs/{job}"), 404)


def test_progress_is_the_stage_that_is_running(server):
    seen = []
    job = server.submit(
        "backtest",
        DEMO | {"method": ["ccr", "ipss2003", "ipss2018", "ipss2023"], "base_year": 2015},
    )
    for _ in range(5000):
        info = server.get(f"/jobs/{job}").json()
        seen.append((info["progress"], info["status"]))
        if "finished" in info:
            break
    assert seen == sorted(seen)
    assert seen[-1] == (100, "successful")
    assert any(0 < progress < 100 and status == "running" for progress, status in seen)


def test_a_job_outlives_its_worker_unless_it_keeps_dying(tmp_path, allowed, refusal):
    with Server(tmp_path, workers=1, allowed_hosts=[allowed.host]) as server:
        for deaths in (1, MOST_ATTEMPTS):
            before = len(allowed.asked)
            job, gate = held_job(server, allowed)
            for attempt in range(deaths):
                eventually(lambda asked=before + attempt: len(allowed.asked) > asked)
                server.process.children()[0].kill()
            gate.set()
            server.reaches(job, "successful" if deaths == 1 else "failed")
        assert f"cut short {MOST_ATTEMPTS} times" in refusal(
            server.get(f"/jobs/{job}/results"), 500
        )


def test_stopping_the_server_and_its_workers_together_is_not_held_against_a_job(tmp_path, allowed):
    with Server(tmp_path, workers=1, allowed_hosts=[allowed.host]) as server:
        job, _ = held_job(server, allowed)
        for process in (*server.process.children(), server.process):
            process.terminate()
        assert server.process.wait(30) == 0
    with closing(Store(tmp_path / "geoproj-jobs")) as store:
        assert (store.job(job).status, store.job(job).attempts) == ("accepted", 0)


def test_a_second_server_shares_the_store_and_takes_over(tmp_path, allowed):
    (other := tmp_path / "other").mkdir()
    settings = {"workers": 1, "allowed_hosts": [allowed.host]}
    callback = {"successUri": f"http://{allowed.host}/taken-over"}
    with Server(tmp_path, **settings) as first:
        job, gate = held_job(first, allowed, subscriber=callback)
        with Server(other, "--store", tmp_path / "geoproj-jobs", **settings) as second:
            assert second.get(f"/jobs/{job}").json()["status"] == "running"
            assert second.process.children() == []
            first.process.terminate()
            first.process.wait(30)
            gate.set()
            second.reaches(job, "successful")
            assert allowed.posts.get(timeout=60) == (
                "/taken-over",
                {"result": {"mediaType": CSV, "value": SMOOTHED}},
            )


def test_200_mixed_requests_from_16_clients_get_their_own_answers(tmp_path, demo_inputs):
    census = geoproj.project(**demo_inputs, method="ccr").population

    def ask(number):
        code = str(99201 + number % 48)
        process, inputs = [
            ("smooth", {"rates": f"code,rate\na,{number}\nb,{number + 2}\n", "graph": GRAPH}),
            ("project", DEMO | {"method": "ccr", "select": [code]}),
            (
                "graph",
                {
                    "boundaries": "demo_boundaries",
                    "links": f"code,neighbour\n{code},{99201 + (number + 24) % 48}\n",
                },
            ),
            ("smooth", {"rates": f"code,rate\na,bad{number}\n", "graph": "code,neighbour\n"}),
        ][number % 4]
        reply = server.execute(
            process, inputs, ASYNC if number % 3 == 0 else {}, outputs=as_type(CSV)
        )
        if reply.status_code == 503:
            assert reply.json()["status"] == 503
            assert "Retry-After" in reply.headers
            time.sleep(0.3)
            return "busy"
        if reply.status_code == 201:
            server.reaches(reply.json()["jobID"], "successful", "failed")
            reply = server.get(reply.headers["Location"] + "/results")
        assert reply.status_code == (400 if number % 4 == 3 else 200)
        if number % 4 == 0:
            assert reply.text == f"code,rate\na,{number + 1}.0\nb,{number + 1}.0\n"
        elif number % 4 == 1:
            table = pd.read_csv(io.StringIO(reply.text), dtype={"code": str})
            assert set(table.code) == {code}
            assert table.population.tolist() == pytest.approx(
                census.population[census.code == code].tolist()
            )
        elif number % 4 == 2:
            assert inputs["links"].split("\n")[1] in reply.text.split("\n")
        else:
            assert f"'bad{number}'" in reply.json()["detail"]
        return "answered"

    with Server(tmp_path, queue=12) as server, ThreadPoolExecutor(16) as clients:
        server.run("graph", {"boundaries": "demo_boundaries"})
        answers = list(clients.map(ask, range(200)))
        assert server.get("/jobs").json()["numberMatched"] == 1 + answers.count("answered")
    print(f"{answers.count('answered')} answered, {answers.count('busy')} refused")
    assert answers.count("answered") >= 16
    assert "Traceback" not in server.log.read_text()


def test_20_kills_lose_no_job_and_leave_no_part_of_a_result(tmp_path, demo_inputs):
    chance, server, accepted = random.Random(0), Server(tmp_path, queue=4), {}
    expected = geoproj.project(**demo_inputs, until=2060)
    outputs = as_type(GEOPACKAGE) | {"summary": {}}

    def submit_until_killed():
        for _ in range(100):
            try:
                code = str(99201 + len(accepted) % 48)
                reply = server.execute(
                    "project",
                    DEMO | {"until": 2060, "select": ["9921", code]},
                    ASYNC,
                    outputs=outputs,
                )
            except requests.RequestException:
                return
            if reply.status_code == 201:
                accepted[reply.json()["jobID"]] = code
            time.sleep(0.1)

    with ThreadPoolExecutor(1) as client:
        for kill in range(20):
            try:
                server.start()
                submitting = client.submit(submit_until_killed)
                if kill % 4:  # mostly amid the work, and sometimes while starting
                    eventually(lambda: server.get("/jobs?status=running").json()["jobs"])
                time.sleep(chance.uniform(0, 1.2))
                workers = server.process.children()
            finally:
                server.kill()
            submitting.result()
            eventually(lambda workers=workers: all(map(ended, workers)))

    statuses = []
    with server:
        for job, code in accepted.items():
            statuses.append((info := server.reaches(job, "successful", "failed"))["status"])
            if info["status"] == "failed":
                assert "cut short" in info["message"]
                continue
            (tmp_path / "r.gpkg").write_bytes(server.get(f"/jobs/{job}/results/result").content)
            result = geoproj.read_result(tmp_path / "r.gpkg")
            assert list(result.tables) == list(expected.tables)
            own = expected.summary[expected.summary.code.str.startswith(("9921", code))]
            exported = pd.read_csv(io.StringIO(server.get(f"/jobs/{job}/results/summary").text))
            for summary in (result.summary, exported):
                assert summary.population.tolist() == pytest.approx(own.population.tolist())
        eventually(lambda: not server.get("/jobs?status=accepted,running").json()["jobs"])
    with closing(sqlite3.connect(tmp_path / "geoproj-jobs" / DATABASE)) as database:
        [(again,)] = database.execute("SELECT count(*) FROM jobs WHERE attempts > 1")
    print(f"{len(statuses)} accepted, {again} run again, {statuses.count('failed')} failed")
    assert again > 0
    assert statuses.count("successful") > 0
    assert not list(tmp_path.glob("geoproj-jobs/*/draft-*"))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (f"PRAGMA user_version = {VERSION + 1}", "Upgrade geoproj"),
        ("PRAGMA application_id = 0", "not a geoproj job store"),
    ],
)
def test_a_store_that_is_not_ours_to_read_is_left_alone(tmp_path, statement, message):
    Store(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / DATABASE)) as database:
        database.execute(statement)
    before = (tmp_path / DATABASE).read_bytes()
    with pytest.raises(InputError, match=message):
        Store(tmp_path)
    assert (tmp_path / DATABASE).read_bytes() == before
