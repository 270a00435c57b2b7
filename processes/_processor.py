"""An operation as a pygeoapi processor."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pygeoapi.process.base import BaseProcessor, ProcessorExecuteError

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.i18n import _
from geoproj.operations.operation import Operation
from geoproj.service import media
from geoproj.service.descriptions import process_description
from geoproj.service.links import Links
from geoproj.service.orders import Desk, take_order
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings
from geoproj.service.web.exchange import in_the_clients_words

# pygeoapi tries every key of a schema as a language, and would log hundreds of lines a request.
logging.getLogger("pygeoapi.l10n").addFilter(lambda log: "unknown locale" not in log.getMessage())


@contextmanager
def as_pygeoapi_errors() -> Iterator[None]:
    """Our problems, in the client's words, as the one exception that pygeoapi passes on."""
    try:
        yield
    except (Problem, InputError) as error:
        problem = error if isinstance(error, Problem) else Problem.of(error)
        passed = ProcessorExecuteError(user_msg=str(problem.detail))
        passed.http_status_code = problem.status
        if problem.status == 400:
            passed.ogc_exception_code = "InvalidParameterValue"
        raise passed from None


def _no_jobs(job_id: str, name: str | None) -> Path:
    raise Problem(400, _("An earlier job's result is at hand only under geoproj's own manager."))


class Processor(BaseProcessor):  # type: ignore[misc]
    def __init__(
        self, operation: Operation, definition: Mapping[str, Any], settings: Settings | None = None
    ) -> None:
        self.operation, self._settings = operation, settings or Settings()
        super().__init__(definition, process_description(operation, self._settings.all_datasets))
        self.supports_outputs = True

    def execute(self, data: Any, outputs: Any = None) -> tuple[str, Any]:
        """For a manager other than ours: one output by value, computed in the caller's thread."""
        from geoproj.service.execution import carry_out

        with TemporaryDirectory() as scratch, in_the_clients_words(), as_pygeoapi_errors():
            inputs, results = Path(scratch, "inputs"), Path(scratch, "results")
            inputs.mkdir()
            results.mkdir()
            request = {"inputs": data, "outputs": outputs}
            order = take_order(
                self.operation, request, Desk(self._settings, Links(""), _no_jobs), inputs
            )
            wanted, *others = order.outputs.values()
            if others or wanted.by_reference:
                raise Problem(400, _("Under this server's manager, ask for one output, by value."))
            with journal.listening(journal.Listener()):
                carry_out(order, self._settings, inputs, results)
            kind, content = (
                media.type_of(results / wanted.file),
                (results / wanted.file).read_bytes(),
            )
        return (media.JSON, json.loads(content)) if media.is_json(kind) else (kind, content)
