"""What a planner does in the desktop: menus, dialogs and file names."""

import fcntl
import os
import socket
import struct
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import qgis.utils
from qgis.PyQt.QtCore import QCoreApplication, QTimer
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QTextEdit

from tools import eventually


def choose(text):
    next(a for a in qgis.utils.plugins["geoproj"].menu.actions() if a.text() == text).trigger()


def shot(name, widget):
    """A picture in the folder SHOTS, if that is set, for a person to look at."""
    if folder := os.environ.get("SHOTS"):
        QCoreApplication.processEvents()
        eventually(lambda: not qgis.utils.iface.mapCanvas().isDrawing())
        widget.grab().save(f"{folder}/{name}.png")


def loopback_on():
    """The tests' desktop has a network of its own, in which even 127.0.0.1 starts switched off."""
    get_flags, set_flags, form = 0x8913, 0x8914, "16sH22x"
    with socket.socket() as any_socket:
        asked = fcntl.ioctl(any_socket, get_flags, struct.pack(form, b"lo", 0))
        if not (flags := struct.unpack(form, asked)[1]) & 1:
            fcntl.ioctl(any_socket, set_flags, struct.pack(form, b"lo", flags | 1))


def texts_of(menu):
    return [menu.itemText(n) for n in range(menu.count())]


@contextmanager
def saving_as(name):
    path = Path(name).absolute()
    with patch.object(QFileDialog, "getSaveFileName", lambda *__: (str(path), "")):
        yield path


def in_dialog(click, algorithm, output, **typed):
    """Run the dialog that ``click`` opens, changing only the output and what is ``typed``."""
    path, logs, timer = Path(output).absolute(), [], QTimer()

    def run():
        shown = (w for w in QApplication.allWidgets() if hasattr(w, "runButton") and w.isVisible())
        if dialog := next(shown, None):
            timer.stop()
            try:
                assert dialog.algorithm().name() == algorithm
                shot(algorithm, dialog)
                dialog.setParameters({**typed, "OUTPUT": str(path)})
                given = dialog.createProcessingParameters()
                assert all(given[name] == value for name, value in typed.items()), given
                dialog.runButton().click()
                eventually(dialog.runButton().isEnabled, 800)
            finally:
                logs.append(dialog.findChild(QTextEdit, "txtLog").toPlainText())
                dialog.close()

    timer.timeout.connect(run)
    timer.start(200)
    click()
    eventually(lambda: logs)
    assert path.exists(), logs[0]
    return path
