"""Our queue and store as a pygeoapi process manager."""

import atexit
import json
import os
import threading
from pathlib import Path
from typing import Any

import flask
from pygeoapi.config import get_config
from pygeoapi.process.base import JobNotFoundError, JobResultNotFoundError
from pygeoapi.process.manager.base import BaseManager
from pygeoapi.process.manager.dummy import DummyManager
from pygeoapi.util import JobStatus, RequestedProcessExecutionMode, get_base_url

from geoproj.operations.registry import OPERATIONS
from geoproj.service import media, replies
from geoproj.service.jobs import Jobs, by_preference, prefers_async
from geoproj.service.links import Links
from geoproj.service.orders import CALLBACKS
from geoproj.service.problems import Problem
from geoproj.service.settings import read_settings
from geoproj.service.store import Job
from geoproj.service.web import exchange
from geoproj.service.web.exchange import SERVICE, in_the_clients_words

from ._processor import Processor, as_pygeoapi_errors

_ASYNC = RequestedProcessExecutionMode.respond_async


class Manager(BaseManager):  # type: ignore[misc]
    """It keeps no state between requests but the store, so threads and processes may share it."""

    def __init__(self, definition: dict[str, Any]) -> None:
        config = os.environ.get("PYGEOAPI_CONFIG")
        self.settings = read_settings(definition, Path(config) if config else None)
        super().__init__(definition)
        self.is_async = self.supports_subscribing = True
        for name in OPERATIONS:
            self.processes.setdefault(name, {"processor": {"name": f"{__package__}.{name}"}})
        self._jobs: Jobs | None = None
        self._starting = threading.Lock()

    @property
    def jobs(self) -> Jobs:
        """Started at first use, since pygeoapi also builds managers for OpenAPI or before forks."""
        with self._starting:
            if self._jobs is None:
                self._jobs = Jobs(self.settings)
                atexit.register(self._jobs.stop)
            return self._jobs

    def get_processor(self, process_id: str) -> Any:
        definition = self.processes.get(process_id, {}).get("processor", {})
        package, _, name = definition.get("name", "").rpartition(".")
        if package == __package__ and name in OPERATIONS:
            return Processor(OPERATIONS[name], definition, self.settings)
        return super().get_processor(process_id)

    def execute_process(
        self,
        process_id: str,
        data_dict: Any,
        execution_mode: Any = None,
        requested_outputs: Any = None,
        subscriber: Any = None,
        requested_response: Any = "raw",
    ) -> tuple[str, str, Any, Any, dict[str, str] | None]:
        if not isinstance(processor := self.get_processor(process_id), Processor):
            other = DummyManager({"name": "Dummy", "processes": self.processes})
            return other.execute_process(
                process_id, data_dict, execution_mode, requested_outputs, None, requested_response
            )
        uris = subscriber and (
            subscriber.in_progress_uri,
            subscriber.success_uri,
            subscriber.failed_uri,
        )
        request = {
            "inputs": data_dict,
            "outputs": requested_outputs,
            "response": requested_response,
            "subscriber": uris and dict(zip(CALLBACKS.values(), uris, strict=True)),
        }
        # pygeoapi knows respond-async only when it is the whole header.
        prefer, accepted = "", []
        if flask.has_request_context():
            prefer = flask.request.headers.get("Prefer", "")
            accepted = by_preference(flask.request.accept_mimetypes)
        links = _links()
        with in_the_clients_words(), as_pygeoapi_errors():
            job = self.jobs.submit(processor.operation, request, links, accepted)
            if execution_mode == _ASYNC or prefers_async(prefer):
                status = replies.status_info(job, links)
                if flask.has_request_context():  # pygeoapi 0.24 passes on only its id
                    flask.g.accepted_job = job
                headers = {"Preference-Applied": _ASYNC.value}
                return job.id, media.JSON, status, JobStatus.accepted, headers
            kind, content = self._results(self.jobs.successful(self.jobs.awaited(job.id).id))
        if job.order.response == "document":
            kind, content = media.JSON, json.loads(content)  # pygeoapi 0.21 encodes it again
        return job.id, kind, content, JobStatus.successful, None

    def _results(self, job: Job) -> tuple[str, bytes]:
        folder, links = self.jobs.store.results(job.id), _links()
        wanted = list(job.order.outputs.values())
        if job.order.response == "document" or all(each.by_reference for each in wanted):
            # With a parameter, since pygeoapi turns plain application/json into HTML.
            return f"{media.JSON}; charset=utf-8", b"".join(
                replies.results_document(job, folder, links)
            )
        if len(wanted) == 1:
            return _file(folder / wanted[0].file)
        kind, pieces = replies.multipart(job, folder, links)
        return kind, b"".join(pieces)

    def get_job_result(self, job_id: str) -> tuple[str, bytes]:
        job_id, _, name = job_id.partition("-")
        try:
            if name:
                return _file(self.jobs.result_file(job_id, name))
            return self._results(self.jobs.successful(job_id))
        except (Problem, OSError):
            raise JobResultNotFoundError from None

    def get_job(self, job_id: str) -> dict[str, Any]:
        job_id, _, name = job_id.partition("-")
        try:
            job = self.jobs.store.job(job_id)
        except Problem:
            raise JobNotFoundError from None
        # pygeoapi would answer 500 for the results of either.
        if job.status == "dismissed" or (name and name not in job.order.outputs):
            raise JobNotFoundError
        return _record(job)

    def get_jobs(
        self, status: Any = None, limit: int | None = None, offset: int | None = None
    ) -> dict[str, Any]:
        statuses = [status.value] if status else ["accepted", "running", "successful", "failed"]
        found, matched = self.jobs.store.search(limit or -1, offset=offset or 0, statuses=statuses)
        return {"jobs": list(map(_record, found)), "numberMatched": matched}

    def delete_job(self, job_id: str) -> bool:
        if self.get_job(job_id)["identifier"] != job_id:  # one of its outputs
            raise JobNotFoundError
        self.jobs.store.dismiss(job_id)
        return True


def _links() -> Links:
    """Those of our application, or else of pygeoapi's alone, which has fewer routes."""
    if flask.has_request_context() and SERVICE in flask.current_app.extensions:
        return exchange.links()
    return Links(get_base_url(get_config()), stock=True)


def _file(path: Path) -> tuple[str, bytes]:
    return media.content_type(media.type_of(path)), path.read_bytes()


def _record(job: Job) -> dict[str, Any]:
    with in_the_clients_words():
        info = replies.status_info(job, job.order.links)
    return {
        "identifier": job.id,
        "process_id": job.order.process,
        "mimetype": replies.results_type(job),
        "started": info.get("started", info["created"]),  # pygeoapi sorts by it
        "finished": info.get("finished"),
        **{key: info[key] for key in ("status", "message", "progress", "created", "updated")},
    }
