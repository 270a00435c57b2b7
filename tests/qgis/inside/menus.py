"""The menu's way to an algorithm's dialog, in the real desktop."""

import os

import pyplugin_installer
import qgis.utils
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from tools import equal, eventually

pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
EXPORT = next(
    action
    for action in qgis.utils.plugins["geoproj"].menu.actions()
    if action.text().startswith("Export a map")
)


def dialogs():
    return [w for w in QApplication.allWidgets() if hasattr(w, "runButton") and w.isVisible()]


def what_opens():
    """The algorithms whose dialogs the menu opens, and whether each blocks the window."""
    seen, timer = [], QTimer()

    def close_them():
        for dialog in dialogs():
            seen.append((dialog.algorithm().id(), QApplication.activeModalWidget() is not None))
            dialog.close()

    timer.timeout.connect(close_them)
    timer.start(200)
    EXPORT.trigger()
    timer.stop()
    return seen


def check_the_menu_opens_a_dialog_that_leaves_the_map_usable():
    equal(what_opens() + what_opens(), [("geoproj:layout", False)] * 2)


def check_a_processing_plugin_that_is_switched_off_is_named():
    assert qgis.utils.unloadPlugin("processing")
    equal(what_opens(), [])
    (box,) = eventually(lambda: qgis.utils.iface.mainWindow().findChildren(QMessageBox))
    assert "needs QGIS's Processing plugin" in box.text()
