"""One run of an operation: from a dialog's values to its output files."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext

from . import guesses
from .drafts import drafts_of, is_being_edited
from .language import _, quoted_title
from .link import local_python
from .local import LocalEngine
from .manifest import DATA_KINDS, MANIFEST
from .parameters import Spec, literal, name_of, preset_of
from .remote import ServerEngine
from .settings import Choice
from .sources import Source, file_of, plain
from .work import Failure, Job, Refusal, Watcher, same_file


def engine_for(operation: Spec) -> LocalEngine | ServerEngine:
    return LocalEngine(local_python()) if operation.get("local") else Choice.current().engine()


class Invocation:
    """Made in the thread that owns the layers, and then run in any."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        operation: Spec,
        given: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._operation, self._engine = operation, engine_for(operation)
        self._values: dict[str, Any] = {}
        self._sources: dict[str, Source] = {}
        for spec in operation["inputs"]:
            value = given.get(name_of(spec))
            if plain(value, context) is None and spec.get("sent_default"):
                value = spec["default"]
            if spec["kind"] in DATA_KINDS:
                self._take_data(spec, value, plain(given.get(preset_of(spec)), context), context)
            elif (
                value := literal(spec, algorithm.parameterDefinition(name_of(spec)), value, context)
            ) is not None:
                self._values[spec["name"]] = value
        shown = self._sources.get("result") or self._sources.get("result_1")
        if shown and shown.filtered_codes is not None:  # the file has the hidden regions too
            self._values.setdefault("select", shown.filtered_codes)
        self.targets: dict[str, Path] = {}
        for spec in operation["outputs"]:
            if spec["name"] == "result" or plain(given.get(name_of(spec)), context) is not None:
                chosen = {name_of(spec): given.get(name_of(spec)) or "TEMPORARY_OUTPUT"}
                path = algorithm.parameterAsFileOutput(chosen, name_of(spec), context)
                self._take_target(spec, Path(path).absolute(), context)

    def _take_data(
        self, spec: Spec, value: Any, preset: Any, context: QgsProcessingContext
    ) -> None:
        name, given = spec["name"], plain(value, context)
        if preset is not None and given is not None:
            raise Failure(
                _("{option} has both a table and a preset. Clear one of them.", quoted_title(spec))
            )
        if preset is not None or (isinstance(given, str) and given in spec["choices"]):
            self._values[name] = preset or given
        elif given is not None and spec["many"]:
            for number, item in enumerate(given if isinstance(given, list) else [given], start=1):
                source = Source(spec, item, context)
                # QGIS makes a layer of each sheet, and each stands for the whole workbook.
                taken = [other.path for other in self._sources.values() if other.path]
                if not (name == "more_files" and source.path in taken):
                    self._sources[f"{name}_{number}"] = source
        elif given is not None:
            self._sources[name] = Source(spec, value, context)

    def _take_target(self, spec: Spec, path: Path, context: QgsProcessingContext) -> None:
        if not path.name.lower().endswith(tuple(spec["formats"])):
            raise Failure(
                _(
                    "{name} does not end in a format of {option}. Use one of {formats}.",
                    path.name,
                    quoted_title(spec),
                    spec["formats"],
                )
            )
        layers = context.project().mapLayers().values() if context.project() else ()
        taken = [
            *map(file_of, layers),
            *(s.origin for s in self._sources.values()),
            *self.targets.values(),
        ]
        if any(other and same_file(path, other) for other in taken) or is_being_edited(path):
            raise Failure(
                _(
                    "{path} is in use as a layer, an input or another output. Choose another name, "
                    "or first remove its layers from the project.",
                    path,
                )
            )
        self.targets[spec["name"]] = path

    def run(self, watcher: Watcher) -> None:
        boundaries = self._sources.get("boundaries")
        if boundaries and boundaries.fields:
            self._guess_code_field(boundaries, watcher)
            if boundaries.has_selection:
                self._select(boundaries, watcher)
        with (
            tempfile.TemporaryDirectory(prefix="geoproj-") as scratch,
            drafts_of(self.targets.values()) as drafts,
        ):
            watcher.progress(0, _("Preparing the inputs"))
            data = {
                name: (source.file(Path(scratch, name), watcher), source.name)
                for name, source in self._sources.items()
            }
            outputs = {name: drafts[target] for name, target in self.targets.items()}
            job = Job(self._operation["id"], self._values, data, outputs)
            try:
                self._engine.run(job, watcher)
            except Refusal as refusal:
                if not (boundaries and refusal.cause == MANIFEST["codes_differ"]):
                    raise
                try:
                    self._engine.run(
                        self._other_reading(
                            job, boundaries, refusal, Path(scratch, "other"), watcher
                        ),
                        watcher,
                    )
                except Refusal as second:
                    raise (refusal if second.cause == refusal.cause else second) from None
            watcher.check()

    def _other_reading(
        self, job: Job, boundaries: Source, refusal: Refusal, folder: Path, watcher: Watcher
    ) -> Job:
        """The table decides what a filter or a selection means, and only the engine reads it."""
        if boundaries.unfiltered:  # it may have the hidden regions, and the filter then selects
            if "select" not in self._values:
                self._select(boundaries, watcher)
            shapes = boundaries.unfiltered.file(folder, watcher)
        elif boundaries.has_selection:  # it may have only the selected ones
            watcher.note(_("Trying again with only the selected regions."))
            shapes = boundaries.file(folder, watcher, only_chosen=True)
        else:
            raise refusal
        return replace(job, data={**job.data, "boundaries": (shapes, boundaries.name)})

    def _guess_code_field(self, boundaries: Source, watcher: Watcher) -> None:
        field = guesses.code_field(boundaries.fields)
        if (
            field
            and "code_field" not in self._values
            and guesses.key(field) not in MANIFEST["code_fields"]
        ):
            self._values["code_field"] = field
            watcher.note(
                _(
                    "{name}: the field {field} is taken for the region codes.",
                    boundaries.name,
                    field,
                )
            )

    def _select(self, boundaries: Source, watcher: Watcher) -> None:
        if "select" in self._values:
            raise Failure(
                _("Both {--select} and a selection of {--boundaries} are given. Use one of them.")
            )
        wanted = guesses.key(
            self._values.get("code_field") or guesses.code_field(boundaries.fields) or ""
        )
        field = next((name for name in boundaries.fields if guesses.key(name) == wanted), None)
        if field is None:
            return  # the engine will ask for it
        if not (codes := boundaries.chosen_codes(field)):
            raise Failure(
                _(
                    "No region of {name} is selected. Select some, or use the whole layer.",
                    boundaries.name,
                )
            )
        self._values["select"] = codes
        watcher.note(
            _("All regions are computed, and only the {count:,} chosen are written.", len(codes))
        )
