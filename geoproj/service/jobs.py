"""What a front end does with jobs: submit, await and collect them."""

import logging
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from geoproj.core.errors import InputError, listed, quoted
from geoproj.i18n import _
from geoproj.operations.operation import Operation
from geoproj.service import media, problems, replies
from geoproj.service.links import Links
from geoproj.service.orders import Desk, take_order
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings
from geoproj.service.store import Job, Store
from geoproj.service.supervisor import Supervisor

_LOG = logging.getLogger(__name__)


def by_preference(accept: Iterable[tuple[str, float]]) -> list[str]:
    """The values of a parsed Accept or Accept-Language header, best first."""
    ranked = sorted(accept, key=lambda entry: -entry[1])
    return [media.essence(kind) for kind, quality in ranked if quality]


def prefers_async(prefer: str) -> bool:
    """Whether a Prefer header (RFC 7240) has ``respond-async`` among its preferences."""
    names = (item.partition(";")[0].strip().lower() for item in prefer.split(","))
    return "respond-async" in names


class Jobs:
    """A store, and the supervisor that runs its queue."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = Store(settings.output_dir)
        self._supervisor = Supervisor(self.store, settings)
        self.stopping = self._supervisor.stopping

    def stop(self) -> None:
        self._supervisor.stop()

    def submit(
        self, operation: Operation, request: Any, links: Links, accepted: Collection[str] = ()
    ) -> Job:
        """Queue an execute request. When this returns, the job will outlast a crash."""
        desk, job_id, job = Desk(self.settings, links, self.result_file), None, None
        try:
            job_id = self.store.new_id()
            order = take_order(operation, request, desk, self.store.inputs(job_id), accepted)
            job = self.store.add(job_id, order, self.settings.queue)
        except InputError as error:
            raise Problem.of(error) from None
        except problems.DISK_ERRORS as error:
            _LOG.error("Storing a job failed: %s", error)
            raise problems.no_room() from None
        finally:
            if job_id and not job:
                self.store.remove_files(job_id)
        return job

    def dismiss(self, job_id: str) -> Job:
        try:
            return self.store.dismiss(job_id)
        except problems.DISK_ERRORS:
            raise problems.no_room() from None

    def awaited(self, job_id: str) -> Job:
        """Wait until the job has ended, and return it."""
        while (job := self.store.job(job_id)).finished is None:
            if self.stopping.is_set():
                detail = _(
                    "The server is stopping. The job {job_id} will run when it is back.", job_id
                )
                raise Problem(503, detail)
            self.store.await_change()
        return job

    def successful(self, job_id: str) -> Job:
        if (job := self.store.job(job_id)).status != "successful":
            raise replies.failure(job)
        return job

    def result_file(self, job_id: str, name: str | None) -> Path:
        """A successful job's output: the named one, else ``result`` or its only one."""
        outputs = self.successful(job_id).order.outputs
        name = name or (next(iter(outputs)) if len(outputs) == 1 else "result")
        if name not in outputs:
            detail = _(
                "The job {job_id} has no output {name}. It has {outputs}.",
                job_id,
                quoted(name),
                listed(outputs),
            )
            raise Problem(404, detail)
        return self.store.results(job_id) / outputs[name].file
