"""One operation for the QGIS plugin, which starts ``python -m geoproj.qgis.bridge``.

It first reports its ``version``. It then reads one line of JSON: the ``operation``, its ``values``,
its ``data`` as a ``path`` and a ``name`` for each input, a path for each of its ``outputs``, and
the ``language``. It reports ``progress`` with a ``stage``, each ``note`` and whether it is a
``warning``, and last ``done``, or an ``error`` with the id of its ``cause``. Plugins of earlier
releases speak this too, so it may gain members but not lose them.

Beside the registry's operations there are four for the plugin alone: ``fetch`` and ``japan``, and
two that last until the plugin ends them. ``session`` reports a ``reply`` or an ``error`` to each
further line, and ``workbench`` reports its ``page`` and its ``names`` for the files.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from geoproj._version import __version__
from geoproj.core import journal
from geoproj.core.errors import InputError, reason
from geoproj.core.parent_process import Parent
from geoproj.core.source import Source
from geoproj.i18n import Doubt, _
from geoproj.i18n.messages import option, speaking
from geoproj.operations.naming import as_api_input, as_title
from geoproj.operations.registry import OPERATIONS


@contextmanager
def _reporting_errors(parent: Parent) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        parent.send(error=str(error), cause=error.parts[1].id)
    except MemoryError:
        text = _("This computer's memory is too small for the job. Project fewer years.")
        parent.send(error=str(text), cause=text.id)


def _operation(request: dict[str, Any], parent: Parent) -> None:
    operation = OPERATIONS[request["operation"]]
    data = {key: Source(of["name"], path=Path(of["path"])) for key, of in request["data"].items()}
    parameters = operation.validate(request["values"] | data)
    parameters.check_outputs(request["outputs"])
    outcome = operation.run(parameters)
    for name, path in request["outputs"].items():
        journal.progress(0.75, _("Writing {name}", option(name)))
        try:
            outcome.writers[name](Path(path))
        except OSError as error:
            cause = _("it cannot be written ({reason})", reason(error))
            raise InputError(option(name), cause, _("Check that the disk has room")) from None
        if "language" not in request and operation.id in ("project", "replay"):
            _label_as_format_1(Path(path))


def _fetch(request: dict[str, Any], parent: Parent) -> None:
    from geoproj.qgis import japan

    japan.fetch(**request["values"])


def _japan(request: dict[str, Any], parent: Parent) -> None:
    from geoproj.qgis import japan

    _operation(request | japan.as_request(**request["values"]), parent)


def _session(request: dict[str, Any], parent: Parent) -> None:
    from geoproj.qgis.session import ANSWERS

    while question := parent.receive():
        with _reporting_errors(parent):
            parent.send(reply=ANSWERS[question["ask"]](question))


def _workbench(request: dict[str, Any], parent: Parent) -> None:
    from geoproj.service.workbench.desktop import dataset_name, run_on_desktop

    files = list(map(Path, request["files"]))

    def opened(page: str) -> None:
        parent.send(page=page, names=list(map(dataset_name, files)))

    home = Path(request["home"])
    run_on_desktop(files, home, None, browser=False, say=lambda text: None, opened=opened)


_OWN: dict[str, Callable[[dict[str, Any], Parent], None]] = {
    "fetch": _fetch,
    "japan": _japan,
    "session": _session,
    "workbench": _workbench,
}


def _run(request: dict[str, Any], parent: Parent) -> None:
    listener = journal.Listener(
        note=lambda message: parent.send(note=str(message), warning=isinstance(message, Doubt)),
        progress=lambda fraction, stage: parent.send(progress=fraction, stage=str(stage)),
    )
    with _reporting_errors(parent), journal.listening(listener):
        _OWN.get(request["operation"], _operation)(request, parent)
        parent.send(done=True)


def _label_as_format_1(path: Path) -> None:
    """Mark a result as format 1 for plugin 0.1, which opens no other. It has all of that format."""
    if path.suffix.lower() == ".gpkg":
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE provenance SET value = '1' WHERE key = 'format_version'")


if __name__ == "__main__":
    plugin = Parent()
    plugin.send(version=__version__)
    job = plugin.receive()
    # The plugin of 0.1 states no language, and finds the API's names in the text.
    naming = partial(as_title, job["operation"]) if "language" in job else as_api_input
    with speaking(job.get("language", "en"), naming):
        _run(job, plugin)
    plugin.leave()
