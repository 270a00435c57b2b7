"""Work in the background, and the bar and the log that show it."""

from __future__ import annotations

import time
from typing import Callable

from qgis.core import QgsTask
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QPlainTextEdit, QProgressBar

from .work import Cancelled, Failure, Watcher


class Task(QgsTask):
    """Afterwards it has a ``value`` or a ``problem``, or neither if it was stopped."""

    noted = pyqtSignal(str)
    advanced = pyqtSignal(float, str)

    def __init__(
        self, title: str, work: Callable[[Watcher], str], done: Callable[[Task], None]
    ) -> None:
        super().__init__(title)
        self._work, self._done = work, done
        self.value = self.problem = ""

    def run(self) -> bool:
        try:
            self.value = self._work(Watcher(self.isCanceled, self.noted.emit, self._advance))
        except Cancelled:
            pass
        except (Failure, OSError) as error:
            self.problem = str(error)
        return True  # whoever started it shows the outcome

    def _advance(self, fraction: float, stage: str) -> None:
        self.setProgress(100 * fraction)
        self.advanced.emit(float(fraction), stage)

    def finished(self, result: bool) -> None:
        self._done(self)


class Bar(QProgressBar):
    """The share done and the time taken, which moves even while the share does not."""

    def __init__(self) -> None:
        super().__init__()
        self._started, self._clock = time.monotonic(), QTimer(self)
        self._clock.timeout.connect(self._show_time)

    def restart(self) -> None:
        self.setRange(0, 0)
        self._started = time.monotonic()
        self._clock.start(1000)
        self._show_time()

    def advance(self, fraction: float) -> None:
        self.setRange(0, 100)
        self.setValue(round(100 * fraction))

    def stop(self) -> None:
        self._clock.stop()

    def _show_time(self) -> None:
        minutes, seconds = divmod(round(time.monotonic() - self._started), 60)
        self.setFormat(f"%p%  ({minutes}:{seconds:02})")


class Log(QPlainTextEdit):
    """Keeps its last line in view, unless the reader has scrolled up."""

    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self._following, bar = True, self.verticalScrollBar()
        bar.actionTriggered.connect(self._note_scrolling)
        bar.rangeChanged.connect(self._follow)

    def _note_scrolling(self) -> None:
        bar = self.verticalScrollBar()
        self._following = bar.sliderPosition() >= bar.maximum()

    def _follow(self) -> None:
        if self._following:
            self.verticalScrollBar().setValue(self.verticalScrollBar().maximum())

    def clear(self) -> None:
        super().clear()
        self._following = True
