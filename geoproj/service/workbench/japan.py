"""Fetching Japan's public data from the page. Only ``geoproj workbench`` has these routes."""

import logging
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flask import Flask
from pydantic import BaseModel

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.i18n import Doubt, Message, Words, _
from geoproj.inputs.fetching.japan import fetch_japan
from geoproj.service import problems
from geoproj.service.workbench.routes import FETCH, body_as, json_route

_LOG = logging.getLogger(__name__)


class _CancelledError(Exception):
    pass


class _Nothing(BaseModel):
    """An empty JSON object, which no other site's page can send."""


@dataclass
class _Fetch:
    """One attempt, with a status like a job's. A later one takes up the downloads that it got."""

    status: str = "none"
    progress: int = 0
    message: Words = ""
    warnings: list[Message] = field(default_factory=list)
    cancelled: bool = False

    def run(self, folder: Path, cache: Path | None, mirror: str | None) -> None:
        try:
            with journal.listening(journal.Listener(self._note, self._advance)):
                fetch_japan(folder, cache, mirror)
        except _CancelledError:
            self.status = "dismissed"
        except InputError as error:
            self.status, self.message = "failed", error.message
        except Exception:
            _LOG.exception("Fetching Japan failed")
            self.status, self.message = "failed", problems.internal().detail
        else:
            self.status, self.message, self.progress = "successful", _("Done"), 100

    def _note(self, text: Message) -> None:
        if isinstance(text, Doubt):
            self.warnings.append(text)

    def _advance(self, fraction: float, stage: Message) -> None:
        if self.cancelled:
            raise _CancelledError
        self.progress, self.message = round(100 * fraction), stage


class Fetcher:
    """Fetches into ``folder``, one attempt at a time."""

    def __init__(self, folder: Path, cache: Path | None, mirror: str | None) -> None:
        self.latest, self._places, self._starting = (
            _Fetch(),
            (folder, cache, mirror),
            threading.Lock(),
        )

    def offer_in(self, app: Flask) -> None:
        """``GET`` gives the status, ``POST`` starts an attempt, and ``DELETE`` ends it."""
        app.extensions[FETCH] = self
        for method, view in (
            ("GET", self._status),
            ("POST", self._start),
            ("DELETE", self._cancel),
        ):
            app.add_url_rule(
                "/workbench/japan", f"japan_{method}", json_route(view), methods=[method]
            )

    def _status(self) -> dict[str, Any]:
        return vars(self.latest)

    def _start(self) -> dict[str, Any]:
        body_as(_Nothing)
        with self._starting:
            if self.latest.status != "running":
                self.latest = _Fetch("running", message=_("Starting"))
                threading.Thread(target=self.latest.run, args=self._places, daemon=True).start()
        return self._status()

    def _cancel(self) -> dict[str, Any]:
        self.latest.cancelled = True
        return self._status()
