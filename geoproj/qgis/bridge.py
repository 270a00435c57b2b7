"""One operation for the QGIS plugin, which starts ``python -m geoproj.qgis.bridge``.

It first reports its ``version``. It then reads one line of JSON: the ``operation``, its ``values``,
its ``data`` as a ``path`` and a ``name`` for each input, and a path for each of its ``outputs``.
It reports ``progress`` with a ``stage``, each ``note``, and last ``done`` or an ``error``.

Plugins of earlier releases speak this too, so it may gain members but not lose them.
"""

from pathlib import Path
from typing import Any

from geoproj._version import __version__
from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.parent_process import Parent
from geoproj.core.source import Source
from geoproj.operations.registry import OPERATIONS


def _run(request: dict[str, Any], parent: Parent) -> None:
    operation = OPERATIONS[request["operation"]]
    listener = journal.Listener(
        note=lambda text: parent.send(note=operation.without_flags(text)),
        progress=lambda fraction, stage: parent.send(progress=fraction, stage=stage),
    )
    data = {key: Source(of["name"], path=Path(of["path"])) for key, of in request["data"].items()}
    try:
        with journal.listening(listener):
            outcome = operation.run(operation.validate(request["values"] | data))
            for name, path in request["outputs"].items():
                journal.progress(0.75, f"Writing `{name}`")
                try:
                    outcome.writers[name](Path(path))
                except OSError as error:
                    cause = f"it cannot be written ({error.strerror or error})"
                    raise InputError(f"`{name}`", cause, "Check that the disk has room") from None
    except InputError as error:
        parent.send(error=operation.without_flags(str(error)))
    except MemoryError:
        parent.send(error="This computer's memory is too small for the job. Project fewer years.")
    else:
        parent.send(done=True)


if __name__ == "__main__":
    plugin = Parent()
    plugin.send(version=__version__)
    _run(plugin.receive(), plugin)
    plugin.leave()
