"""A real Dask cluster on loopback: a scheduler here, and two workers that are processes."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import geoproj
from geoproj.core import batches, journal, parallel
from geoproj.operations.registry import OPERATIONS
from geoproj.operations.shared import preparation
from tests.operations.test_yearly_in_parts import districts
from tests.servers import eventually
from tests.test_docs import blocks

distributed = pytest.importorskip("distributed")
# Dask leaves sockets to the collector when a worker is killed.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings(
        "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
    ),
]


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        yield cluster


def tasks_done(cluster):
    return sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values())


def assert_same(there, here):
    assert there.provenance == here.provenance
    for name, table in here.tables.items():
        pd.testing.assert_frame_equal(there.tables[name], table, rtol=1e-5)


def test_scenarios_and_back_tests_are_the_same_there(cluster, demo_inputs, demo_folder):
    given = {**demo_inputs, "scenario": demo_folder / "synthetic_scenarios.yaml"}
    there = geoproj.project(**given, scheduler=cluster.scheduler_address)
    assert_same(there, geoproj.project(**given))
    assert (done := tasks_done(cluster)) > 1
    given = {**demo_inputs, "method": ["ccr", "ipss2018", "ensemble"], "base_year": 2015}
    there, here = (
        geoproj.backtest(**given, scheduler=s) for s in (cluster.scheduler_address, None)
    )
    pd.testing.assert_frame_equal(there.scores, here.scores)
    assert (there.provenance, tasks_done(cluster) >= done + 3) == (here.provenance, True)


def test_a_registers_batches_are_estimated_there_with_the_same_numbers(cluster, monkeypatch):
    monkeypatch.setattr(batches, "REGIONS_AT_ONCE", 4)
    monkeypatch.setattr(preparation, "MOST_COUNTS_HELD", 0)
    given, done = districts() | {"until": 2025}, tasks_done(cluster)
    there = geoproj.project(**given, scheduler=cluster.scheduler_address)
    assert tasks_done(cluster) >= done + 2 * 8  # two rounds of eight batches
    pd.testing.assert_frame_equal(
        there.population, geoproj.project(**given).population, check_exact=True
    )


def test_paths_are_the_same_though_a_worker_is_killed(cluster, demo_inputs):
    given, killed = {**demo_inputs, "intervals": 80, "paths": 12_000, "until": 2030}, []

    def kill(fraction, stage):
        if str(stage).startswith("Drew") and not killed:
            killed.append(cluster.workers[0].pid)
            os.kill(killed[0], signal.SIGKILL)

    with journal.listening(journal.Listener(progress=kill)):
        there = geoproj.project(**given, scheduler=cluster.scheduler_address)
    assert killed
    assert_same(there, geoproj.project(**given))


def test_a_parts_refusal_reaches_the_user_whole(cluster):
    def refuse(number):
        raise geoproj.InputError("a", f"part {number}", "C")

    refusal = pytest.raises(geoproj.InputError, match=r"^a: part 1\. C\.$")
    with parallel.on_cluster(cluster.scheduler_address), refusal:
        list(parallel.each(refuse, [1, 2]))


def test_ctrl_c_leaves_no_file_and_no_task(cluster, demo_inputs, tmp_path):
    words = ["project", demo_inputs["population"], "--intervals", "80", "--paths", "20000"]
    words += ["--until", "2100", "--scheduler", cluster.scheduler_address, "-o", "r.gpkg"]
    done = tasks_done(cluster)
    with subprocess.Popen(
        [sys.executable, "-m", "geoproj", *words],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as job:
        eventually(lambda: tasks_done(cluster) > done + 6)
        job.send_signal(signal.SIGINT)
        said = job.stderr.read()
    assert (job.returncode != 0, "Traceback" in said, list(tmp_path.iterdir())) == (True, False, [])
    assert eventually(lambda: not cluster.scheduler.tasks)


def test_the_manuals_cluster_starts_and_serves(demo_inputs, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    script = blocks("docs/guide/commands.md", "console")[0].replace("8786", port)
    shutil.copy(demo_inputs["population"], tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), os.pathsep)
    with subprocess.Popen(["sh", "-ec", script], cwd=tmp_path, start_new_session=True) as shell:
        try:
            assert shell.wait(200) == 0
        finally:
            os.killpg(shell.pid, signal.SIGKILL)
    summary = geoproj.read_result(tmp_path / "likely.gpkg").summary.query("year == 2050")
    assert (summary.lower < summary.upper).all()


def test_an_address_where_nothing_listens_is_a_clear_error(cli, demo_inputs, monkeypatch):
    monkeypatch.setattr(parallel, "_PATIENCE", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = cli("project", demo_inputs["population"], "--scheduler", address, status=2)
    assert "no scheduler answers" in done.stderr


def test_a_request_from_outside_cannot_name_a_cluster():
    assert not [o for o in OPERATIONS.values() if o.input_of("scheduler")]
