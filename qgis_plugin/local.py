"""The engine as a Python interpreter on this computer."""

from __future__ import annotations

import json
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any

from .child import Child
from .language import _, language
from .manifest import VERSION, is_recent
from .work import Failure, Job, Refusal, Watcher


class LocalEngine:
    """``variables`` are added to its environment."""

    def __init__(self, python: str, variables: Mapping[str, str] | None = None) -> None:
        self.python, self._variables = python, variables

    def version(self, watcher: Watcher) -> str:
        """The engine's version, if it will do."""
        with closing(self.reports(None, watcher)) as reports:
            return next(reports)["version"]

    def run(self, job: Job, watcher: Watcher) -> None:
        request = {
            "operation": job.operation,
            "language": language(),
            "values": job.values,
            "data": {
                key: {"path": str(path), "name": name} for key, (path, name) in job.data.items()
            },
            "outputs": {name: str(path) for name, path in job.outputs.items()},
        }
        with closing(self.reports(request, watcher)) as reports:
            for report in reports:
                if report.get("warning"):
                    watcher.warn(report["note"])
                elif "note" in report:
                    watcher.note(report["note"])
                elif "progress" in report:
                    watcher.progress(report["progress"], report["stage"])
                elif "error" in report:
                    raise Refusal(report["error"], report["cause"])
                elif "done" in report:
                    return

    def reports(
        self, request: Any, watcher: Watcher, more: Callable[[], Iterable[Any]] = tuple
    ) -> Generator[dict[str, Any], None, None]:
        """The bridge's reports, the first of which is its version. It fails if they run out.

        ``more`` is asked many times a second for messages to send after the request.
        """
        greeted = False

        def send_more() -> None:
            for message in more() if greeted else ():
                child.send(json.dumps(message))

        try:
            command = [self.python, "-I", "-X", "utf8", "-m", "geoproj.qgis.bridge"]
            child = Child(command, self._variables)
        except OSError as error:
            raise Failure(
                _(
                    "The engine {python} cannot be started ({reason}). {fix}",
                    self.python,
                    error.strerror,
                    _install(),
                )
            ) from None
        with child:
            for report in _decoded(child.lines(watcher, send_more)):
                if not greeted:
                    greeted = True
                    self._require_recent(str(report.get("version")))
                    if request:
                        child.send(json.dumps(request))
                yield report
        if greeted:
            lead = _("The engine stopped unexpectedly. Please report this:")
        else:
            lead = _("{python} is not a Python with geoproj. {fix}", self.python, _install())
        raise Failure(f"{lead}\n{child.errors}".strip())

    @staticmethod
    def _require_recent(version: str) -> None:
        if not is_recent(version):
            raise Failure(
                _(
                    "The engine is version {version}, and this plugin needs {needed}. {fix}",
                    version,
                    VERSION,
                    _install(),
                )
            )


def _install() -> str:
    return _("Open Plugins, geoproj, Settings, and press Install engine.")


def _decoded(lines: Iterator[str]) -> Iterator[dict[str, Any]]:
    """Without whatever a wrapper script prints."""
    for line in lines:
        try:
            report = json.loads(line)
        except ValueError:
            continue
        if isinstance(report, dict):
            yield report


def missing() -> Failure:
    return Failure(
        _("geoproj has no engine yet. {fix} Or set GEOPROJ_PYTHON or GEOPROJ_URL.", _install())
    )
