"""Which engine to use. The environment wins over QGIS's settings."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from . import local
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
    use_server: bool = False
    python: str = ""
    url: str = ""
    token: str = ""

    @classmethod
    def stored(cls) -> Choice:
        defaults, settings = vars(cls()), QgsSettings()
        return cls(
            **{k: settings.value(f"geoproj/{k}", v, type=type(v)) for k, v in defaults.items()}
        )

    @classmethod
    def current(cls) -> Choice:
        stored, variable = cls.stored(), overriding_variable()
        if variable == "GEOPROJ_URL":  # the stored token is another server's
            return cls(True, url=os.environ[variable], token=os.environ.get("GEOPROJ_TOKEN", ""))
        return cls(python=os.environ[variable]) if variable else stored

    def store(self) -> None:
        settings = QgsSettings()
        for key, value in vars(self).items():
            settings.setValue(f"geoproj/{key}", value)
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
        return ServerEngine(self.url, self.token)
