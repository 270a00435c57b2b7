"""One operation for the QGIS plugin, which starts ``python -m geoproj.qgis.bridge``.

It first reports its ``version``. It then reads one line of JSON: the ``operation``, its ``values``,
its ``data`` as a ``path`` and a ``name`` for each input, a path for each of its ``outputs``, and
the ``language``. It reports ``progress`` with a ``stage``, each ``note`` and whether it is a
``warning``, and last ``done``, or an ``error`` with the id of its ``cause``. Plugins of earlier
releases speak this too, so it may gain members but not lose them.
"""

import sqlite3
from contextlib import closing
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


def _run(request: dict[str, Any], parent: Parent) -> None:
    operation = OPERATIONS[request["operation"]]
    listener = journal.Listener(
        note=lambda message: parent.send(note=str(message), warning=isinstance(message, Doubt)),
        progress=lambda fraction, stage: parent.send(progress=fraction, stage=str(stage)),
    )
    data = {key: Source(of["name"], path=Path(of["path"])) for key, of in request["data"].items()}
    try:
        with journal.listening(listener):
            outcome = operation.run(operation.validate(request["values"] | data))
            for name, path in request["outputs"].items():
                journal.progress(0.75, _("Writing {name}", option(name)))
                try:
                    outcome.writers[name](Path(path))
                except OSError as error:
                    cause = _("it cannot be written ({reason})", reason(error))
                    fix = _("Check that the disk has room")
                    raise InputError(option(name), cause, fix) from None
                if "language" not in request and operation.id in ("project", "replay"):
                    _label_as_format_1(Path(path))
    except InputError as error:
        parent.send(error=str(error), cause=error.parts[1].id)
    except MemoryError:
        parent.send(
            error=str(_("This computer's memory is too small for the job. Project fewer years."))
        )
    else:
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
