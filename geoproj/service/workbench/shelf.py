"""The results and tables that are kept in memory, so that a drag reads no file."""

import threading
from collections import OrderedDict
from collections.abc import Callable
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
        self._kept: OrderedDict[tuple[object, ...], Any] = OrderedDict()
        self._keeping, self._reading = threading.Lock(), threading.Lock()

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
        key = (reader, path, path.stat().st_mtime_ns)
        if (content := self._found(key)) is None:
            with self._reading, journal.silenced():
                if (content := self._found(key)) is None:
                    content = reader(Source(path.name, path=path))
                    self._keep(key, content)
        return content

    def _found(self, key: tuple[object, ...]) -> Any:
        with self._keeping:
            if key in self._kept:
                self._kept.move_to_end(key)
            return self._kept.get(key)

    def _keep(self, key: tuple[object, ...], content: object) -> None:
        with self._keeping:
            self._kept[key] = content
            while len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
