"""Opening an algorithm's dialog, and showing what goes wrong on a click."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis import processing, utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QStandardPaths, Qt
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox

from .language import _
from .work import Failure


def open_dialog(name: str, values: dict[str, Any] | None = None) -> None:
    """Returns when the dialog closes. QGIS's window goes on answering meanwhile."""
    # qgis.processing has its functions, or stand-ins for them, even with that plugin off.
    if not utils.isPluginLoaded("processing"):
        raise Failure(
            _("This needs QGIS's Processing plugin. Tick it in Plugins, Manage and Install.")
        )
    # Only this call works alike for QGIS 3's dialog and for QGIS 4's widget in a dock.
    processing.execAlgorithmDialog(f"geoproj:{name}", values or {})


def complain(text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "geoproj", text, parent=utils.iface.mainWindow())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.open()


def guarded(work: Callable[..., None]) -> Callable[..., None]:
    """A slot that takes no notice of its signal's arguments, and shows any failure."""

    def slot(*__: Any) -> None:
        try:
            work()
        except (Failure, OSError) as failure:
            complain(str(failure))

    return slot


def file_to_write(title: str, stem: str, kind: str, suffix: str) -> Path | None:
    """Asks, starting beside the project."""
    folder = QgsProject.instance().homePath() or QStandardPaths.writableLocation(
        QStandardPaths.StandardLocation.DocumentsLocation
    )
    stem = "".join(letter for letter in stem if letter not in '\\/:*?"<>|')
    name = QFileDialog.getSaveFileName(
        utils.iface.mainWindow(), title, str(Path(folder, stem + suffix)), f"{kind} (*{suffix})"
    )[0]
    if not name or name.lower().endswith(suffix):
        return Path(name) if name else None
    if (path := Path(name + suffix)).exists():  # the dialog has not asked about this name
        raise Failure(_("{path} exists already. Choose another name.", path))
    return path
