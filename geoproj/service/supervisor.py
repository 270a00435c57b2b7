"""Running a store's queue: its workers, recovery, callbacks and expiry.

Of the processes that share a store, the one that holds its lock does this. The system frees the
lock when that process dies, and the next holder takes up its jobs.
"""

import json
import logging
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from filelock import FileLock, Timeout

from geoproj.i18n import _
from geoproj.i18n.messages import from_json, speaking
from geoproj.operations.naming import as_api_input
from geoproj.service import problems, remote, replies, strict_json
from geoproj.service.orders import CALLBACKS
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings
from geoproj.service.store import Job, Report, Store

_LOG = logging.getLogger(__name__)
_TICK = 0.1  # seconds
_ENDED = {"ended": True}


class _Worker:
    """The supervisor's end of a worker process."""

    def __init__(self, settings: Settings) -> None:
        environment = {k: v for k, v in os.environ.items() if k != "GEOPROJ_TOKEN"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "geoproj.service.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Workers are the parallelism; idle BLAS threads would only spin and reserve memory.
            env={"OPENBLAS_NUM_THREADS": "1"} | environment | {"PROJ_NETWORK": "OFF"},
            start_new_session=True,  # Ctrl-C is the server's to handle
        )
        self._reports: queue.Queue[dict[str, Any]] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()
        self.send(settings.model_dump(mode="json"))

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as lines, suppress(ValueError):
            for line in lines:
                if "log" in (report := json.loads(line)):
                    _LOG.log(report["level"], "%s", report["log"])
                else:
                    self._reports.put(report)
        self._reports.put(_ENDED)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Any) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # _listen reports a dead worker
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def report(self) -> dict[str, Any]:
        """Its next report, or an empty one after a moment."""
        try:
            return self._reports.get(timeout=_TICK)
        except queue.Empty:
            return {}

    def kill(self) -> None:
        assert self._process.stdin is not None
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()


class Supervisor:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self.stopping = threading.Event()
        self._callers = ThreadPoolExecutor(4)
        self._calling: set[str] = set()
        self._thread = threading.Thread(target=self._lead, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """End the workers, and leave their jobs in the queue."""
        self.stopping.set()
        self._thread.join()

    def _lead(self) -> None:
        lock = FileLock(self._store.folder / "supervisor.lock")
        while not lock.is_locked:
            with suppress(Timeout):
                lock.acquire(timeout=_TICK)
            if self.stopping.is_set():
                lock.release()
                return
        try:
            self._insist(self._store.recover)
            duties = [(self._work, 1.0)] * self._settings.workers + [(self._call_back, _TICK)]
            keep = self._settings.keep_hours * 3600
            duties.append((lambda: self._store.expire(keep), min(keep / 4, 60)))
            threads = [threading.Thread(target=self._repeat, args=d, daemon=True) for d in duties]
            for thread in threads:
                thread.start()
            for thread in threads:
                thread.join()
            self._callers.shutdown(wait=False, cancel_futures=True)
        finally:
            lock.release()

    def _insist(self, action: Callable[[], object]) -> None:
        """Retry ``action`` until it works (say, a full disk is cleared) or the server stops."""
        while True:
            try:
                action()
                return
            except Exception:
                _LOG.exception("The job store failed; trying again")
                if self.stopping.wait(5):
                    return

    def _repeat(self, duty: Callable[[], object], pause: float) -> None:
        self._insist(duty)
        while not self.stopping.wait(pause):
            self._insist(duty)

    def _work(self) -> None:
        """Keep a worker busy, and replace it whenever it is lost."""
        while not self.stopping.is_set():
            worker = _Worker(self._settings)
            try:
                while not (first := worker.report()) and not self.stopping.is_set():
                    pass
                if first is _ENDED:
                    return self._cannot_start()
                while worker.alive and not self.stopping.is_set():
                    if job := self._store.claim():
                        self._see_through(job, worker)
                    else:
                        self._store.await_change()
            finally:
                worker.kill()
        return None

    def _cannot_start(self) -> None:
        """Count a worker's failed start as an attempt at the next job, so none waits for ever."""
        _LOG.error("A worker ended before it was ready")
        if job := self._store.claim():
            self._insist(lambda: self._store.put_back(job))

    def _see_through(self, job: Job, worker: _Worker) -> None:
        """Run a job, and mark it as failed if running it raises an error."""
        try:
            self._run(job, worker)
        except Exception as error:
            worker.kill()
            full = isinstance(error, problems.DISK_ERRORS)
            problem = problems.no_room() if full else problems.internal()
            if self._store.is_running(job.id):
                _LOG.exception("The job %s could not be run", job.id)
            self._insist(lambda: self._store.fail(job, problem))

    def _run(self, job: Job, worker: _Worker) -> None:
        store, limit = self._store, self._settings.time_limit_seconds
        draft, deadline = store.new_draft(job.id), time.monotonic() + limit
        folders = {"inputs": str(store.inputs(job.id)), "results": str(draft)}
        worker.send({"order": job.order.model_dump(), **folders})
        if CALLBACKS["running"] in job.order.subscriber:
            self._calling.add(job.id)  # so that its end is not announced first
            self._callers.submit(self._post, job).add_done_callback(
                lambda _: self._calling.discard(job.id)
            )
        notes: list[Any] = []
        progress = 0
        while True:
            report = worker.report()
            if "note" in report:
                notes.append(report["note"])
            elif "progress" in report:
                progress = max(progress, min(round(100 * report["progress"]), 99))
                store.report_progress(job.id, progress, from_json(report["stage"]))
            elif "layers" in report:
                return store.succeed(job, draft, Report(notes=notes, layers=report["layers"]))
            elif "detail" in report:
                return store.fail(
                    job, Problem(report["status"], from_json(report["detail"])), notes
                )
            late = time.monotonic() > deadline
            if report is _ENDED or late or self.stopping.is_set() or not store.is_running(job.id):
                break
        worker.kill()
        if not store.is_running(job.id):
            return store.remove_files(job.id)
        if late:
            detail = _(
                "The job was stopped at this server's time limit of {seconds:g} seconds. Ask for "
                "less at once.",
                limit,
            )
            return store.fail(job, Problem(422, detail), notes)
        # A service manager signals the server and its workers at once, in no set order.
        return store.put_back(job, blameless=self.stopping.wait(0.3))

    def _call_back(self) -> None:
        """Post ended jobs' callbacks. Each stays due until tried, so a crash cannot lose it."""

        def post(job: Job) -> None:
            try:
                self._post(job)
            finally:
                self._store.called_back(job.id)
                self._calling.discard(job.id)

        calling = set(self._calling)  # before the query, or a call that ends now would be repeated
        for job in self._store.callbacks_due():
            if job.id not in calling:
                self._calling.add(job.id)
                self._callers.submit(post, job)

    def _post(self, job: Job) -> None:
        if url := job.order.subscriber.get(CALLBACKS[job.status]):
            with speaking(job.order.language, as_api_input):
                body = self._callback_body(job)
            remote.call_back(url, self._settings.allowed_hosts, body)

    def _callback_body(self, job: Job) -> Iterable[bytes]:
        links = job.order.links
        if job.status == "successful":
            return replies.results_document(job, self._store.results(job.id), links)
        if job.status == "failed":
            about = {"instance": links.job(job.id)}
            return [strict_json.dumps(replies.failure(job).document() | about)]
        return [strict_json.dumps(replies.status_info(job, links))]
