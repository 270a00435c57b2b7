"""The workbench in the browser, served by an engine that lives as long as QGIS."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from qgis.PyQt.QtCore import QObject, QUrl
from qgis.PyQt.QtGui import QDesktopServices

from .dialogs import complain
from .fetch_algorithm import japan_folder
from .language import _
from .link import Link
from .manifest import MANIFEST
from .settings import own_folder


class Workbench(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._link: Link | None = None
        self._files: list[Path] = []
        self._page, self._names = "", list[str]()
        self._wanted: tuple[Path | None, dict[str, str]] = (None, {})

    def open(self, result: Path | None, place: str | None = None, scenario: Any = None) -> None:
        """A file that it does not offer yet starts it again, with the earlier ones too."""
        state = {"place": place} if place else {}
        if scenario:
            state["scenarios"] = json.dumps([scenario], ensure_ascii=False)
        self._wanted = result, state
        japan = japan_folder()
        fetched = (japan / MANIFEST["japan_files"]["japan_boundaries"]).is_file()
        new = [path for path in (result, fetched and japan) if path and path not in self._files]
        if new or not self._link:
            self._start([path for path in self._files if path.exists()] + new)
        elif self._page:
            self._show()

    def stop(self) -> None:
        if self._link:
            self._link.stop()
        self._link, self._page = None, ""

    def _start(self, files: list[Path]) -> None:
        self.stop()
        request = {"files": list(map(str, files)), "home": str(own_folder() / "workbench")}
        self._link, self._files = Link({"operation": "workbench", **request}), files
        self._link.reported.connect(self._hear)
        self._link.failed.connect(self._fail)
        self._link.start()
        self._iface.messageBar().pushInfo(
            "geoproj", _("The workbench is opening in your browser. It works while QGIS is open.")
        )

    def _hear(self, report: dict[str, Any]) -> None:
        if self.sender() is self._link and "page" in report:
            self._page, self._names = report["page"], report["names"]
            self._show()
        elif "error" in report:
            self._fail(report["error"])

    def _fail(self, text: str) -> None:
        if self._link and self.sender() is self._link:
            self.stop()
            complain(text)

    def _show(self) -> None:
        (result, state), address = self._wanted, self._page
        if result:
            name = self._names[self._files.index(result)]
            address += "#" + urlencode({"view": "explore", "result": name, **state})
        if not QDesktopServices.openUrl(QUrl.fromEncoded(address.encode())):
            complain(_("No browser could be opened. Open this address in one: {address}", address))
