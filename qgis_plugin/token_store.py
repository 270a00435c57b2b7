"""The server's token, encrypted in QGIS's authentication store.

The store opens with the master password. The desktop asks for that once a session, unless the
system's wallet has it. ``qgis_process`` cannot ask, and reads QGIS_AUTH_PASSWORD_FILE.
"""

from __future__ import annotations

import functools
from contextlib import suppress

from qgis.core import QgsApplication, QgsAuthMethodConfig, QgsSettings

from .language import _
from .work import Failure

_ENTRY = "geoproj/authcfg"  # the setting with the id of the store's entry
_PLAIN = "geoproj/token"  # where earlier plugins kept the token itself


def _entry() -> str:
    """Empty also if the user has removed the entry in QGIS's options."""
    entry = QgsSettings().value(_ENTRY, "", type=str)
    return entry if entry and entry in QgsApplication.authManager().configIds() else ""


def _plain() -> str:
    return QgsSettings().value(_PLAIN, "", type=str)


def is_saved() -> bool:
    return bool(_plain() or _entry())


def is_unencrypted() -> bool:
    return bool(_plain())


def _has_window() -> bool:
    return bool(QgsApplication.platform() == "desktop")


def _unlock() -> None:
    manager = QgsApplication.authManager()
    if manager.isDisabled():
        raise Failure(
            _(
                "QGIS's authentication store is not available, so it cannot hold the token. Set "
                "GEOPROJ_URL and GEOPROJ_TOKEN instead."
            )
        )
    if manager.masterPasswordIsSet() or (_has_window() and manager.setMasterPassword(True)):
        return
    if _has_window():
        raise Failure(
            _(
                "The token is kept in QGIS's authentication store, which needs its master "
                "password. Try again, and enter it."
            )
        )
    raise Failure(
        _(
            "The token is kept in QGIS's authentication store, whose master password cannot be "
            "asked for here. Set QGIS_AUTH_PASSWORD_FILE, or GEOPROJ_URL and GEOPROJ_TOKEN."
        )
    )


def read() -> str:
    if token := _plain():
        _migrate_once()
        return token
    if not (entry := _entry()):
        return ""
    _unlock()
    config = QgsAuthMethodConfig()
    QgsApplication.authManager().loadAuthenticationConfig(entry, config, True)
    return str(config.config("password"))


def write(token: str) -> None:
    """Keep ``token``, or forget it if it is empty. If this fails, nothing has changed."""
    manager, settings, earlier = QgsApplication.authManager(), QgsSettings(), _entry()
    if token:
        _unlock()
        config = QgsAuthMethodConfig("Basic")
        config.setName("geoproj")
        config.setConfigMap({"username": "geoproj", "password": token})
        config.setId(manager.uniqueConfigId())
        manager.storeAuthenticationConfig(config)
        if config.id() not in manager.configIds():
            raise Failure(_("QGIS's authentication store could not be written."))
        settings.setValue(_ENTRY, config.id())
    else:
        settings.remove(_ENTRY)
    if earlier:
        manager.removeAuthenticationConfig(earlier)
    settings.remove(_PLAIN)
    settings.sync()


def migrate() -> None:
    """Move an earlier plugin's token into the store. While that stays shut, it works as before."""
    if token := _plain():
        with suppress(Failure):
            write(token)


@functools.cache
def _migrate_once() -> None:
    """A user who declines to give the master password is not asked again at each run."""
    migrate()
