"""The results and tables that are kept in memory, so that a drag reads no file."""

import threading
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from geoproj.core import journal
from geoproj.core.errors import quoted
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.service.jobs import Jobs
from geoproj.service.problems import Problem

_MOST_KEPT = 6  # all Japan's result takes about 50 MB
Content = TypeVar("Content")


class Shelf:
    """A file is known by a name: that of a data set, or the id of the job that wrote it."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self._slot: Callable[..., list[Any]] = lru_cache(_MOST_KEPT)(lambda *key: [])
        self._reading = threading.Lock()

    def has_dataset(self, name: str) -> bool:
        dataset = self.jobs.settings.all_datasets.get(name)
        return dataset is not None and dataset.path.is_file()

    def path(self, name: str) -> Path:
        if name in self.jobs.settings.all_datasets:
            path = self.jobs.settings.all_datasets[name].path
        else:
            path = self.jobs.result_file(name, None)
        if not path.is_file():
            raise Problem(410, _("The file of {name} is no longer there.", quoted(name)))
        return path

    def read(self, name: str, reader: Callable[[Source], Content]) -> Content:
        """What the ``reader`` makes of a file. One file is read at a time, and each only once."""
        path = self.path(name)
        if not (slot := self._slot(reader, path, path.stat().st_mtime_ns)):
            with self._reading, journal.silenced():
                if not slot:
                    slot.append(reader(Source(path.name, path=path)))
        return slot[0]
