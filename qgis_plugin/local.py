"""The engine as a Python interpreter on this computer."""

from __future__ import annotations

import json
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

from .child import Child
from .language import say
from .manifest import VERSION, is_recent
from .work import Failure, Job, Refusal, Watcher

_CHOOSE = (
    "Open Plugins, geoproj, Settings, and press Install engine.",
    "「プラグイン」→「geoproj」→「設定」で「エンジンをインストール」を押してください。",
)


class LocalEngine:
    def __init__(self, python: str) -> None:
        self.python = python

    def version(self, watcher: Watcher) -> str:
        """The engine's version, if it will do."""
        with closing(self._reports(None, watcher)) as reports:
            return next(reports)["version"]

    def run(self, job: Job, watcher: Watcher) -> None:
        request = {
            "operation": job.operation,
            "values": job.values,
            "data": {
                key: {"path": str(path), "name": name} for key, (path, name) in job.data.items()
            },
            "outputs": {name: str(path) for name, path in job.outputs.items()},
        }
        with closing(self._reports(request, watcher)) as reports:
            for report in reports:
                if "note" in report:
                    watcher.note(report["note"])
                elif "progress" in report:
                    watcher.progress(report["progress"], report["stage"])
                elif "error" in report:
                    raise Refusal(report["error"])
                elif "done" in report:
                    return

    def _reports(self, request: Any, watcher: Watcher) -> Generator[dict[str, Any], None, None]:
        """The bridge's reports, the first of which is its version. It fails if they run out."""
        greeted = False
        try:
            child = Child([self.python, "-I", "-X", "utf8", "-m", "geoproj.qgis.bridge"])
        except OSError as error:
            raise Failure(
                say(
                    f"The engine {self.python} cannot be started ({error.strerror}). {_CHOOSE[0]}",
                    f"エンジン {self.python} を起動できません（{error.strerror}）。{_CHOOSE[1]}",
                )
            ) from None
        with child:
            for report in _decoded(child.lines(watcher)):
                if not greeted:
                    greeted = True
                    self._require_recent(str(report.get("version")))
                    if request:
                        child.send(json.dumps(request))
                yield report
        if greeted:
            lead = say(
                "The engine stopped unexpectedly. Please report this:",
                "エンジンが途中で停止しました。次の内容を添えて報告してください。",
            )
        else:
            lead = say(
                f"{self.python} is not a Python with geoproj. {_CHOOSE[0]}",
                f"{self.python} は geoproj の入った Python ではありません。{_CHOOSE[1]}",
            )
        raise Failure(f"{lead}\n{child.errors}".strip())

    @staticmethod
    def _require_recent(version: str) -> None:
        if not is_recent(version):
            raise Failure(
                say(
                    f"The engine is version {version}, and this plugin needs {VERSION}. "
                    f"{_CHOOSE[0]}",
                    f"エンジンのバージョンは {version} ですが、{VERSION} 以降が必要です。"
                    f"{_CHOOSE[1]}",
                )
            )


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
        say(
            f"geoproj has no engine yet. {_CHOOSE[0]} Or set GEOPROJ_PYTHON or GEOPROJ_URL.",
            f"計算エンジンがまだありません。{_CHOOSE[1]}",
        )
    )
