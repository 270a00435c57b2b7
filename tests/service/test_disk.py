"""A store whose disk fills, or whose path looks like syntax."""

import sqlite3
from contextlib import suppress

import pytest

from geoproj.service import problems
from geoproj.service.links import Links
from geoproj.service.orders import Desk, take_order
from geoproj.service.settings import Settings
from geoproj.service.store import Report, Store
from tests.disks import small_disk
from tests.servers import DEMO, GEOPACKAGE, Server, as_type

SMALL = {"boundaries": "demo_boundaries"}


@pytest.mark.slow
def test_a_job_that_fills_the_disk_fails_and_the_server_goes_on(tmp_path):
    with small_disk(tmp_path / "disk", 1_200_000) as disk:
        server = Server(tmp_path, "--store", str(tmp_path / "disk" / "jobs"))
        server.command[:0] = disk.prefix
        with server:
            large = DEMO | {"until": 2100}
            job = server.submit("project", large, outputs=as_type(GEOPACKAGE))
            server.reaches(job, "failed")
            assert server.get(f"/jobs/{job}/results").status_code == 507
            assert not list(disk.seen.glob("jobs/*/draft-*"))
            assert server.request("DELETE", f"/jobs/{job}").json()["status"] == "dismissed"
            kept, dropped = (server.run("graph", SMALL) for _ in range(2))
            if disk.mounted:  # something else takes all that is left
                with suppress(OSError):
                    (disk.seen / "other").write_bytes(bytes(2_000_000))
                assert server.execute("project", large).status_code == 507
            assert server.request("DELETE", f"/jobs/{dropped}").status_code == 200
        if disk.mounted:  # as a crash leaves it, with no spare room
            (disk.seen / "jobs/jobs.spare").unlink(missing_ok=True)
            (draft := disk.seen / "jobs" / job / "draft-0").mkdir(parents=True)
            with suppress(OSError):
                (draft / "large").write_bytes(bytes(2_000_000))
        with server:
            assert server.get(f"/jobs/{kept}/results").status_code == 200
            (disk.seen / "other").unlink(missing_ok=True)
            server.run("graph", SMALL)


@pytest.fixture
def store(tmp_path):
    """A store whose database takes no change while its other files pass ``store.room`` bytes."""
    store = Store(tmp_path)
    transaction, store.room = store._database.transaction, 10**9

    def on_a_small_disk():
        files = (p for p in tmp_path.rglob("*") if p.is_file() and "sqlite" not in p.name)
        if sum(path.stat().st_size for path in files) > store.room:
            raise sqlite3.OperationalError("database or disk is full")
        return transaction()

    store._database.transaction = on_a_small_disk
    desk, job_id = Desk(Settings(), Links(""), None), store.new_id()
    order = take_order(problems.operation_called("graph"), {"inputs": SMALL}, desk, tmp_path)
    store.add(job_id, order, 1)
    yield store
    store.close()


@pytest.mark.parametrize(
    ("action", "status"),
    [
        (lambda store, job: store.fail(job, problems.no_room()), "failed"),
        (lambda store, job: store.dismiss(job.id), "dismissed"),
        (lambda store, job: store.recover(), "accepted"),
    ],
)
def test_a_jobs_draft_makes_room_for_its_status(store, action, status):
    job = store.claim()
    (draft := store.new_draft(job.id)).joinpath("large").write_bytes(bytes(1000))
    store.room = 0
    store.report_progress(job.id, 50, "Writing")
    action(store, job)
    assert store.job(job.id).status == status
    assert not draft.exists()


def test_a_job_that_just_fits_succeeds_in_the_spare_room(store):
    job = store.claim()
    (draft := store.new_draft(job.id)).joinpath("result").write_bytes(bytes(1000))
    store.room = 1000
    store.succeed(job, draft, Report())
    assert store.job(job.id).status == "successful"


@pytest.mark.slow
def test_no_character_of_the_stores_path_is_syntax(tmp_path):
    with Server(tmp_path, "--store", "file:a!b;c?d#e%20f") as server:
        job = server.run("project", DEMO, outputs=as_type(GEOPACKAGE))
        features = server.get(f"/collections/{job}-regions/items").json()["features"]
        assert len(features) == 48
        assert features[0]["geometry"]["type"] == "MultiPolygon"
        server.run("demand", {"result": {"href": f"{server.url}/jobs/{job}/results/result"}})
