"""The settings: find, test or install an engine, without ever blocking the window."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.gui import QgsFileWidget, QgsPasswordLineEdit
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from . import installer
from .language import _
from .manifest import VERSION
from .settings import Choice, overriding_variable, own_folder
from .work import Cancelled, Failure, Watcher


class _Task(QgsTask):
    noted = pyqtSignal(str)
    staged = pyqtSignal(str)

    def __init__(
        self, title: str, work: Callable[[Watcher], str], done: Callable[[_Task], None]
    ) -> None:
        super().__init__(title)
        self._work, self._done = work, done
        self.value = self.problem = ""

    def run(self) -> bool:
        try:
            self.value = self._work(
                Watcher(self.isCanceled, self.noted.emit, lambda _, stage: self.staged.emit(stage))
            )
        except Cancelled:
            pass
        except (Failure, OSError) as error:
            self.problem = str(error)
        return True  # the page shows the outcome

    def finished(self, result: bool) -> None:
        self._done(self)


def _label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class SettingsPage(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.task: _Task | None = None
        self.setWindowTitle(_("geoproj settings"))
        self.local = QRadioButton(_("Compute on this computer"))
        self.server = QRadioButton(_("Compute on a geoproj server"))
        self.python, self.url, self.token = QgsFileWidget(), QLineEdit(), QgsPasswordLineEdit()
        self.python.lineEdit().setPlaceholderText(_("Filled in by Install engine"))
        self.url.setPlaceholderText("http://127.0.0.1:5000")
        self.install_button = self._button(_("Install engine"), self._install)
        self.find_button = self._button(_("Find an installed one"), self._find)
        self.test_button = self._button(_("Test"), self._test)
        self.stop_button = self._button(_("Stop"), self.stop)
        self.status, self.bar, self.log = _label(), QProgressBar(), QPlainTextEdit()
        self.bar.setRange(0, 0)
        self.log.setReadOnly(True)
        self._arrange()
        self.local.toggled.connect(self._enable)
        self.resize(640, self.heightForWidth(640) + 2 * self.fontMetrics().height())

    def _button(self, text: str, action: Callable[[], None]) -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: action())
        return button

    def _arrange(self) -> None:
        def row(*widgets: QWidget) -> QHBoxLayout:
            line = QHBoxLayout()
            for widget in widgets:
                line.addWidget(widget)
            line.addStretch()
            return line

        def section(*rows: tuple[Any, ...]) -> QWidget:
            form = QFormLayout(box := QWidget())
            form.setContentsMargins(24, 0, 0, 6)
            for parts in rows:
                form.addRow(*parts)
            return box

        about = _(
            "The engine is installed once, apart from QGIS. It needs the internet and about 1 GB "
            "of disk."
        )
        self._local_box = section(
            (_label(about),), (row(self.install_button, self.find_button),), ("Python", self.python)
        )
        self._server_box = section(("URL", self.url), (_("Token"), self.token))
        self._buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        page = QVBoxLayout(self)
        if variable := overriding_variable():
            warning = _(
                "The environment variable {variable} is set, and is used instead of these "
                "settings.",
                variable,
            )
            page.addWidget(_label(warning))
        for widget in (self.local, self._local_box, self.server, self._server_box):
            page.addWidget(widget)
        page.addLayout(row(self.test_button, self.stop_button, self.bar))
        page.addWidget(self.status)
        page.addWidget(self.log, 1)
        page.addStretch()
        page.addWidget(self._buttons)
        self.log.hide()

    def present(self) -> None:
        if self.task is None and not self.isVisible():
            choice = Choice.stored()
            (self.server if choice.use_server else self.local).setChecked(True)
            self.python.setFilePath(choice.python)
            self.url.setText(choice.url)
            self.token.setText(choice.token)
            self.status.setText(_("This plugin is version {version}.", VERSION))
        self._enable()
        self.show()
        self.raise_()

    def _choice(self) -> Choice:
        python = self.python.filePath().strip().strip('"')  # Windows copies paths with quotes
        return Choice(
            self.server.isChecked(), python, self.url.text().strip(), self.token.text().strip()
        )

    def accept(self) -> None:
        self._choice().store()
        super().accept()

    def reject(self) -> None:
        self.stop()
        super().reject()

    def stop(self) -> None:
        if self.task:
            self.task.cancel()

    def _enable(self) -> None:
        idle = self.task is None
        self._local_box.setEnabled(idle and self.local.isChecked())
        self._server_box.setEnabled(idle and self.server.isChecked())
        for widget in (
            self.local,
            self.server,
            self.test_button,
            self._buttons.button(QDialogButtonBox.StandardButton.Ok),
        ):
            widget.setEnabled(idle)
        self.stop_button.setVisible(not idle)
        self.bar.setVisible(not idle)

    def _start(
        self, title: str, work: Callable[[Watcher], str], then: Callable[[str], None]
    ) -> None:
        def done(task: _Task) -> None:
            self.task = None
            self._enable()
            summary, __, details = task.problem.partition("\n")
            self.status.setText(summary or _("Stopped."))
            if details:
                self._note(details)
            if task.value:
                then(task.value)

        self.task = _Task(f"geoproj: {title}", work, done)
        self.task.noted.connect(self._note)
        self.task.staged.connect(self.status.setText)
        self.status.setText(title + "…")
        self._enable()
        QgsApplication.taskManager().addTask(self.task)

    def _note(self, text: str) -> None:
        self.log.appendPlainText(text)
        if self.log.isHidden():
            self.log.show()
            self.resize(self.width(), self.height() + 180)

    def _install(self) -> None:
        folder, variables = own_folder(), installer.proxy_variables()

        def adopt(python: str) -> None:
            # Stored at once, since the engine that the settings named may have been replaced.
            replace(Choice.stored(), use_server=False, python=python).store()
            self._found(python)

        self._start(
            self.install_button.text(),
            lambda watcher: installer.install(folder, variables, watcher),
            adopt,
        )

    def _find(self) -> None:
        folder = own_folder()
        self._start(
            self.find_button.text(),
            lambda watcher: installer.find_engine(folder, watcher),
            self._found,
        )

    def _found(self, python: str) -> None:
        self.python.setFilePath(python)
        self._test()

    def _test(self) -> None:
        choice = self._choice()

        def ready(version: str) -> None:
            self.status.setText(
                _("✓ Ready: engine {version}, plugin {other_version}.", version, VERSION)
            )

        self._start(
            self.test_button.text(), lambda watcher: choice.engine().version(watcher), ready
        )
