"""Jobs on disk: one SQLite database, and a folder for each job's files.

A job's row is written after its inputs, and says ``successful`` only after its results are in
place, so a crash at any moment leaves nothing half done that a reader could see. Every change of
status names the status that it expects, so several processes may share a store.

A job's files go before its failure is recorded, so that there is room for that on a full disk.
"""

import json
import os
import re
import secrets
import shutil
import sqlite3
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Json

from geoproj.core.errors import InputError, quoted, reason
from geoproj.i18n import Words, _
from geoproj.i18n.messages import to_json
from geoproj.service import problems
from geoproj.service.database import Database
from geoproj.service.orders import Order
from geoproj.service.problems import Problem

Status = Literal["accepted", "running", "successful", "failed", "dismissed"]
MOST_ATTEMPTS = 3
_ID = re.compile(r"[0-9a-f]{20}")
_STRAY_AFTER = 3600  # seconds for which a folder with no row may be a request still being read


class Layer(BaseModel):
    """A layer of a GeoPackage among a job's results. A table has no ``bbox`` (in degrees)."""

    name: str
    file: str
    description: str
    bbox: tuple[float, float, float, float] | None


class Report(BaseModel):
    """How a job ended. ``failure`` is the HTTP status of the problem in the job's message."""

    notes: list[Any] = []
    layers: list[Layer] = []
    failure: int | None = None


class Job(BaseModel):
    """Times are seconds since 1970. The ``message`` and the notes are as ``to_json`` gives them."""

    number: int
    id: str
    status: Status
    progress: int
    message: Json[Any]
    created: float
    started: float | None
    finished: float | None
    updated: float
    attempts: int
    order: Json[Order]
    report: Json[Report]


def make_durable(folder: Path) -> None:
    """Flush a folder's files to the disk, and where the platform allows, its list of them."""
    for path in [*folder.iterdir(), *[folder, folder.parent] * (os.name == "posix")]:
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = Database(folder, self._remove_all_drafts)
        except (OSError, sqlite3.Error) as error:
            cause = _("it cannot hold the job store ({value})", reason(error))
            fix = _("Choose a writable folder with --store")
            raise InputError(str(folder), cause, fix) from None

    def _remove_all_drafts(self) -> None:
        for draft in self.folder.glob("*/draft-*"):  # none can be finished on a full disk
            if _ID.fullmatch(draft.parent.name):
                shutil.rmtree(draft, ignore_errors=True)

    def close(self) -> None:
        self._database.close()

    def _jobs(self, clause: str, *values: Any) -> list[Job]:
        rows = self._database.rows(f"SELECT * FROM jobs WHERE {clause}", *values)
        return [Job(**row) for row in rows]

    def _count(self, clause: str, *values: Any) -> int:
        return self._database.rows(f"SELECT count(*) FROM jobs WHERE {clause}", *values)[0][0]

    def _update(
        self, job_id: str, expected: Collection[Status], message: Words, **changes: Any
    ) -> bool:
        changes |= {"updated": time.time(), "message": _stored(message)}
        settings = ", ".join(f"{column} = ?" for column in changes)
        statement = f"UPDATE jobs SET {settings} WHERE id = ? AND status IN ({_marks(expected)})"
        return self._database.change(statement, *changes.values(), job_id, *expected) == 1

    def await_change(self) -> None:
        """Wait until this process changes a job, or 0.1 s, in case another process has."""
        with self._database.changed:
            self._database.changed.wait(0.1)

    def inputs(self, job_id: str) -> Path:
        return self.folder / job_id / "inputs"

    def results(self, job_id: str) -> Path:
        return self.folder / job_id / "results"

    def remove_files(self, job_id: str) -> None:
        shutil.rmtree(self.folder / job_id, ignore_errors=True)

    def new_id(self) -> str:
        """An id that cannot be guessed, with an empty folder for the job's inputs."""
        self.inputs(job_id := secrets.token_hex(10)).mkdir(parents=True)
        return job_id

    def require_room(self, queue: int) -> None:
        if self._count("status = 'accepted'") >= queue:
            raise problems.busy()

    def add(self, job_id: str, order: Order, queue: int) -> Job:
        self._database.reserve_room()
        make_durable(self.inputs(job_id))
        waiting = _stored(_("Waiting for a worker"))
        with self._database.transaction() as database:
            self.require_room(queue)
            database.execute(
                'INSERT INTO jobs (id, process, status, created, updated, message, "order") '
                "VALUES (?, ?, 'accepted', ?, ?, ?, ?)",
                (job_id, order.process, now := time.time(), now, waiting, order.model_dump_json()),
            )
            return self.job(job_id)

    def job(self, job_id: str) -> Job:
        if not (_ID.fullmatch(job_id) and (found := self._jobs("id = ?", job_id))):
            detail = _("There is no job {job_id}. It may have expired.", quoted(job_id))
            raise Problem(404, detail, problems.NO_SUCH_JOB)
        return found[0]

    def is_running(self, job_id: str) -> bool:
        return bool(self._count("id = ? AND status = 'running'", job_id))

    def search(
        self,
        limit: int,
        *,
        offset: int = 0,
        before: int | None = None,
        statuses: Collection[str] = (),
        processes: Collection[str] = (),
        created: tuple[float | None, float | None] = (None, None),
        duration: tuple[float | None, float | None] = (None, None),
    ) -> tuple[list[Job], int]:
        """A page of the matching jobs, newest first and numbered ``before``, and their count."""
        clauses: list[str] = ["1"]
        values: list[Any] = []
        for column, words in (("status", statuses), ("process", processes)):
            if words:
                clauses.append(f"{column} IN ({_marks(words)})")
                values += words
        lasted = f"coalesce(finished, {time.time()}) - started"
        for measure, bounds in (("round(created, 3)", created), (lasted, duration)):
            for sign, bound in zip((">=", "<="), bounds, strict=True):
                if bound is not None:
                    clauses.append(f"{measure} {sign} ?")
                    values.append(bound)
        matching = " AND ".join(clauses)
        page = self._jobs(
            f"{matching} AND number < ? ORDER BY number DESC LIMIT ? OFFSET ?",
            *values,
            before or 2**62,
            limit,
            min(offset, 2**62),
        )
        return page, self._count(matching, *values)

    def claim(self) -> Job | None:
        """Mark the job that has waited longest as running, and return it; None if none waits."""
        with self._database.changed:
            for job in self._jobs("status = 'accepted' ORDER BY number LIMIT 1"):
                changes = {
                    "status": "running",
                    "started": time.time(),
                    "attempts": job.attempts + 1,
                }
                if self._update(job.id, ["accepted"], _("Starting"), **changes):
                    return self.job(job.id)
        return None

    def report_progress(self, job_id: str, progress: int, message: Words) -> None:
        with suppress(sqlite3.OperationalError):  # another job may fill the disk for a moment
            self._update(job_id, ["running"], progress=progress, message=message)

    def _remove_drafts(self, job_id: str) -> None:
        """Remove what a running job has written. An ended job's results stay."""
        if self.is_running(job_id):
            for stale in [*(self.folder / job_id).glob("draft-*"), self.results(job_id)]:
                shutil.rmtree(stale, ignore_errors=True)

    def new_draft(self, job_id: str) -> Path:
        """A fresh folder for one attempt's results, whose name no stale worker knows."""
        self._remove_drafts(job_id)
        (draft := self.folder / job_id / f"draft-{secrets.token_hex(4)}").mkdir()
        return draft

    def succeed(self, job: Job, draft: Path, report: Report) -> None:
        make_durable(draft.rename(self.results(job.id)))
        if self._end(job, "successful", report, message=_("Done"), progress=100):
            shutil.rmtree(self.inputs(job.id), ignore_errors=True)
        else:
            self.remove_files(job.id)

    def fail(self, job: Job, problem: Problem, notes: Collection[Any] = ()) -> None:
        self._remove_drafts(job.id)
        report = Report(notes=list(notes), failure=problem.status)
        if (
            self._end(job, "failed", report, message=problem.detail)
            or self.job(job.id).status == "dismissed"
        ):
            self.remove_files(job.id)

    def _end(self, job: Job, status: Status, report: Report, **changes: Any) -> bool:
        changes |= {"status": status, "finished": time.time(), "report": report.model_dump_json()}
        return self._update(job.id, ["running"], callback_due=bool(job.order.subscriber), **changes)

    def put_back(self, job: Job, *, blameless: bool = False) -> None:
        """Queue an interrupted job again, unless it may be what keeps causing the crash."""
        if job.attempts >= MOST_ATTEMPTS and not blameless:
            detail = _(
                "The job was cut short {attempts} times, as the server or its worker stopped. "
                "Submit it again; if it fails alone, it may need too much memory.",
                job.attempts,
            )
            self.fail(job, Problem(500, detail))
        else:
            self._remove_drafts(job.id)
            message = _("Interrupted, and waiting to run again")
            changes: dict[str, Any] = {
                "attempts": job.attempts - blameless,
                "progress": 0,
                "started": None,
            }
            self._update(job.id, ["running"], status="accepted", message=message, **changes)

    def recover(self) -> None:
        """Queue again the jobs that a dead supervisor left marked as running."""
        for job in self._jobs("status = 'running'"):
            self.put_back(job)

    def dismiss(self, job_id: str) -> Job:
        with self._database.changed:
            ended = self.job(job_id).finished or time.time()
            changes: dict[str, Any] = {
                "finished": ended,
                "report": "{}",
                "callback_due": 0,
                "message": _("Dismissed"),
            }
            others: list[Status] = ["accepted", "running", "successful", "failed"]
            try:
                self._update(job_id, others, status="dismissed", **changes)
            except sqlite3.OperationalError:  # even the spare room is taken
                self.remove_files(job_id)
                self._update(job_id, others, status="dismissed", **changes)
            job = self.job(job_id)
        self.remove_files(job_id)
        return job

    def callbacks_due(self) -> list[Job]:
        return self._jobs("callback_due ORDER BY number LIMIT 100")

    def called_back(self, job_id: str) -> None:
        self._database.change("UPDATE jobs SET callback_due = 0 WHERE id = ?", job_id)

    def expire(self, seconds: float) -> None:
        """Forget the jobs that ended over ``seconds`` ago, and remove files that no job needs."""
        oldest = time.time() - seconds
        expired = self._database.rows("SELECT id FROM jobs WHERE finished < ?", oldest)
        for (job_id,) in expired:
            self.remove_files(job_id)
        if expired:
            self._database.change("DELETE FROM jobs WHERE finished < ?", oldest)
        folders = [path for path in self.folder.iterdir() if _ID.fullmatch(path.name)]
        statuses = dict(map(tuple, self._database.rows("SELECT id, status FROM jobs")))
        for folder in folders:
            if folder.name in statuses:
                needless = statuses[folder.name] in ("failed", "dismissed")
            else:
                needless = folder.exists() and time.time() - folder.stat().st_mtime > _STRAY_AFTER
            if needless:
                self.remove_files(folder.name)


def _stored(message: Words) -> str:
    return json.dumps(to_json(message))


def _marks(values: Collection[Any]) -> str:
    return ", ".join("?" * len(values))
