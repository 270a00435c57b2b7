"""The settings: find, test or install an engine, without ever blocking the window."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.gui import QgsFileWidget, QgsPasswordLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from . import installer, packages, proxy, token_store
from .language import _
from .manifest import VERSION
from .progress import Bar, Log, Task
from .settings import Choice, overriding_variable, own_folder
from .work import Failure, Watcher


def _label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class SettingsPage(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.task: Task | None = None
        self.setWindowTitle(_("geoproj settings"))
        self.local = QRadioButton(_("Compute on this computer"))
        self.server = QRadioButton(_("Compute on a geoproj server"))
        self.python, self.url, self.token = QgsFileWidget(), QLineEdit(), QgsPasswordLineEdit()
        self.python.lineEdit().setPlaceholderText(_("Filled in by Install engine"))
        self.url.setPlaceholderText("http://127.0.0.1:5000")
        self.install_button = self._button(_("Install engine"), self._install)
        self.folder_button = self._button(_("Install from a folder…"), self._install_from_folder)
        self.find_button = self._button(_("Find an installed one"), self._find)
        self.test_button = self._button(_("Test"), self._test)
        self.stop_button = self._button(_("Stop"), self.stop)
        self.status, self.bar, self.log = _label(), Bar(), Log()
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._token_edited = False
        self.token.textChanged.connect(self._note_token_edit)
        self._arrange()
        self.local.toggled.connect(self._enable)
        self.resize(640, self.heightForWidth(640) + 2 * self.fontMetrics().height())

    def _button(self, text: str, action: Callable[[], None]) -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: self._attempt(action))
        return button

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Failure as failure:
            self.status.setText(str(failure))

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
            "The engine is installed once, apart from QGIS, and takes about 1 GB of disk. Without "
            "the internet, install it from a folder prepared on a connected computer."
        )
        self._local_box = section(
            (_label(about),),
            (row(self.install_button, self.folder_button, self.find_button),),
            ("Python", self.python),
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
        page.addLayout(actions := row(self.test_button, self.stop_button))
        actions.insertWidget(2, self.bar, 1)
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
            self._show_saved_token()
            self.status.setText(_("This plugin is version {version}.", VERSION))
        self._enable()
        self.show()
        self.raise_()

    def _show_saved_token(self) -> None:
        """Only whether there is one: reading it would ask for the master password."""
        self.token.clear()
        self._token_edited = False
        if token_store.is_unencrypted():
            hint = _("Saved unencrypted. OK moves it to QGIS's authentication store")
        elif token_store.is_saved():
            hint = _("Saved in QGIS's authentication store. Type to replace it")
        else:
            hint = _("If the server asks for one")
        self.token.setPlaceholderText(hint)

    def _note_token_edit(self) -> None:
        self._token_edited = True
        self.token.setPlaceholderText("")

    def _choice(self) -> Choice:
        python = self.python.filePath().strip().strip('"')  # Windows copies paths with quotes
        token = self.token.text().strip() if self._token_edited else None
        return Choice(self.server.isChecked(), python, self.url.text().strip(), token)

    def accept(self) -> None:
        try:
            self._choice().store()
        except Failure as failure:
            self.status.setText(str(failure))
        else:
            token_store.migrate()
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
        def done(task: Task) -> None:
            self.task = None
            self.bar.stop()
            self._enable()
            summary, __, details = task.problem.partition("\n")
            self.status.setText(summary or _("Stopped."))
            if details:
                self._note(details)
            if task.value:
                then(task.value)

        self.task = Task(f"geoproj: {title}", work, done)
        self.task.noted.connect(self._note)
        self.task.advanced.connect(self._advance)
        self.status.setText(title.rstrip("…") + "…")
        self.bar.restart()
        self._enable()
        QgsApplication.taskManager().addTask(self.task)

    def _advance(self, fraction: float, stage: str) -> None:
        if self.task:
            self.bar.advance(fraction)
            self.status.setText(stage)

    def _note(self, text: str) -> None:
        self.log.appendPlainText(text)
        if self.log.isHidden():
            self.log.show()
            self.resize(self.width(), self.height() + 180)

    def _install(self) -> None:
        try:
            variables = proxy.for_pip()
        except Failure as failure:
            raise Failure(packages.with_offline_advice(str(failure))) from None
        self._install_with(variables, None)

    def _install_from_folder(self) -> None:
        title = _("Choose the folder of the engine's packages")
        if chosen := QFileDialog.getExistingDirectory(self, title):
            self._install_with({}, Path(chosen))

    def _install_with(self, variables: dict[str, str], wheels: Path | None) -> None:
        folder = own_folder()
        self.log.clear()

        def adopt(python: str) -> None:
            # Stored at once, since the engine that the settings named may have been replaced.
            replace(Choice.stored(), use_server=False, python=python).store()
            self._found(python)

        self._start(
            self.install_button.text(),
            lambda watcher: installer.install(folder, variables, watcher, wheels),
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
        engine = self._choice().engine()  # here, where the master password can be asked for

        def ready(version: str) -> None:
            self.status.setText(
                _("✓ Ready: engine {version}, plugin {other_version}.", version, VERSION)
            )

        self._start(self.test_button.text(), engine.version, ready)
