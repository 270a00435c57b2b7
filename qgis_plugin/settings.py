"""Which engine to use. The environment wins over QGIS's settings."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from . import local, token_store
from .language import _
from .local import LocalEngine
from .remote import ServerEngine
from .work import Failure


def own_folder() -> Path:
    """In the profile, but outside the plugin, which an upgrade replaces."""
    return Path(QgsApplication.qgisSettingsDirPath(), "geoproj").absolute()


def overriding_variable() -> str | None:
    return next((name for name in ("GEOPROJ_URL", "GEOPROJ_PYTHON") if os.environ.get(name)), None)


@dataclass(frozen=True)
class Choice:
    """A ``token`` of None stands for the saved one, which is read only when a server needs it."""

    use_server: bool = False
    python: str = ""
    url: str = ""
    token: str | None = None

    @classmethod
    def stored(cls) -> Choice:
        settings = QgsSettings()
        return cls(
            settings.value("geoproj/use_server", False, type=bool),
            settings.value("geoproj/python", "", type=str),
            settings.value("geoproj/url", "", type=str),
        )

    @classmethod
    def current(cls) -> Choice:
        stored, variable = cls.stored(), overriding_variable()
        if variable == "GEOPROJ_URL":  # the stored token is another server's
            return cls(True, url=os.environ[variable], token=os.environ.get("GEOPROJ_TOKEN", ""))
        return cls(python=os.environ[variable]) if variable else stored

    def store(self) -> None:
        if self.token is not None:
            token_store.write(self.token)
        settings = QgsSettings()
        for key in ("use_server", "python", "url"):
            settings.setValue(f"geoproj/{key}", getattr(self, key))
        settings.sync()

    def engine(self) -> LocalEngine | ServerEngine:
        if not self.use_server:
            if not self.python:
                raise local.missing()
            return LocalEngine(self.python)
        if not self.url.lower().startswith(("http://", "https://")):
            raise Failure(
                _(
                    "The server's address must start with http:// or https://. Correct it in the "
                    "settings."
                )
            )
        return ServerEngine(self.url, token_store.read() if self.token is None else self.token)
