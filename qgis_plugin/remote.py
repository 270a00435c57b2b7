"""The engine as a geoproj server, reached with QGIS's own proxy and certificate settings."""

from __future__ import annotations

import base64
import gzip
import io
import json
import re
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsBlockingNetworkRequest
from qgis.PyQt.QtCore import QByteArray, QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from .credits import credit_beside
from .language import _, language
from .manifest import MANIFEST, VERSION, is_recent
from .work import Failure, Job, Refusal, Watcher

_PATIENCE = 60  # seconds for which a server with our job may be away, as in a restart
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


class _Busy(Failure):
    pass


class _Away(Failure):
    pass


class ServerEngine:
    def __init__(self, url: str, token: str) -> None:
        self.url, self._token = url.rstrip("/"), token
        self._operation = "project"  # by whose dialog the server names options

    def version(self, watcher: Watcher) -> str:
        """The engine's version, if it will do."""
        try:
            version = str(self._json("GET", "/processes/project?f=json")["version"])
        except (Refusal, KeyError, TypeError):
            raise self._foreign() from None
        if not is_recent(version):
            raise Failure(
                _(
                    "The server has geoproj {version}, and this plugin needs {needed}. Ask "
                    "its operator to upgrade it.",
                    version,
                    VERSION,
                )
            )
        return version

    def run(self, job: Job, watcher: Watcher) -> None:
        self._operation = job.operation
        self.version(watcher)
        watcher.progress(0, _("Sending the data"))
        address = "/jobs/" + self._submit(job, watcher)
        try:
            status = self._await(address, watcher)
            for note in status.get("notes", ()):
                tell = watcher.warn if note in status.get("warnings", ()) else watcher.note
                tell(note)
            if status["status"] != "successful":
                raise Refusal(status["message"], status.get("cause", ""))
            results = self._json("GET", f"{address}/results")
            for name, path in job.outputs.items():
                watcher.check()
                # Only the route: the host in the link may be one that the token is not for.
                path.write_bytes(
                    self._send("GET", address + results[name]["href"].rpartition(address)[2])
                )
        finally:
            with suppress(Failure, Refusal):
                self._send("DELETE", address)

    def _submit(self, job: Job, watcher: Watcher) -> str:
        inputs = dict(job.values)
        for key, (path, __) in job.data.items():
            if several := re.fullmatch(r"(.+)_[0-9]+", key):
                inputs.setdefault(several[1], []).append(_inline(path))
            else:
                inputs[key] = _inline(path)
        request = {
            "inputs": inputs,
            "outputs": {
                name: {"format": {"mediaType": _media_type(path)}, "transmissionMode": "reference"}
                for name, path in job.outputs.items()
            },
            "response": "document",
        }
        while True:
            watcher.check()
            try:
                route = f"/processes/{job.operation}/execution"
                return str(self._json("POST", route, json.dumps(request).encode())["jobID"])
            except _Busy:
                watcher.progress(0, _("The server is busy: waiting"))
                watcher.sleep(5)

    def _await(self, address: str, watcher: Watcher) -> dict[str, Any]:
        heard, stage = time.monotonic(), None
        while True:
            watcher.sleep(0.2)
            try:
                status = self._json("GET", f"{address}?f=json")
            except (_Away, _Busy):
                if time.monotonic() - heard > _PATIENCE:
                    raise
                continue
            if status["status"] not in ("accepted", "running"):
                return status
            if stage != status["message"]:
                watcher.progress(status["progress"] / 100, status["message"])
            heard, stage = time.monotonic(), status["message"]

    def _json(self, method: str, route: str, body: bytes = b"") -> Any:
        try:
            return json.loads(self._send(method, route, body))
        except ValueError:
            raise self._foreign() from None

    def _foreign(self) -> Failure:
        return Failure(
            _(
                "{url} does not answer as a geoproj server. Check the address in the settings.",
                self.url,
            )
        )

    def _send(self, method: str, route: str, body: bytes = b"") -> bytes:
        request, call = QNetworkRequest(QUrl(self.url + route)), QgsBlockingNetworkRequest()
        headers = {"Content-Type": "application/json", "Prefer": "respond-async"} if body else {}
        headers["Accept-Language"] = language()
        headers["Geoproj-Naming"] = f"titles; {self._operation}"
        if self._token:
            headers["Authorization"] = f"Bearer {self._token}"
        for name, value in headers.items():
            request.setRawHeader(name.encode(), value.encode())
        if method == "POST":
            call.post(request, QByteArray(body), True)
        elif method == "DELETE":
            call.deleteResource(request)
        else:
            call.get(request, True)
        status = call.reply().attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        content = bytes(call.reply().content())
        if status in (200, 201) and not call.errorMessage():
            return content
        if status == 401:
            raise Failure(
                _("{url} refuses the token. Enter the right one in the settings.", self.url)
            )
        if status == 407:
            raise Failure(
                _(
                    "The proxy refused the login. Enter the user and password in QGIS's Options, "
                    "Network, or list {url} there as needing no proxy.",
                    self.url,
                )
            )
        if status == 503:
            raise _Busy(_("{url} is unavailable.", self.url))
        with suppress(ValueError, KeyError, TypeError):
            problem = json.loads(content)
            raise Refusal(problem["detail" if "detail" in problem else "description"])
        raise _Away(
            _(
                "{url} gives no answer ({reason}). Check that it is running, and the address "
                "in the settings.",
                self.url,
                call.errorMessage(),
            )
        )


def _media_type(path: Path) -> str | None:
    types = MANIFEST["media_types"]
    return next((types[suffix] for suffix in types if path.name.lower().endswith(suffix)), None)


def _inline(path: Path) -> dict[str, str]:
    if path.suffix.lower() == ".shp":
        with zipfile.ZipFile(archive := io.BytesIO(), "w") as parts:
            for part in path.parent.iterdir():
                if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS:
                    parts.write(part, "layer" + part.suffix.lower())
        content = archive.getvalue()
    else:
        content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        content = gzip.compress(content, 1)
    kind = _media_type(path)
    value = {"value": base64.b64encode(content).decode(), "encoding": "base64"}
    value["filename"] = path.name
    if credit := credit_beside(path):
        value["credit"] = credit
    return {**value, "mediaType": kind} if kind and kind.startswith("text/") else value
