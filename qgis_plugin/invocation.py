"""One run of an operation: from a dialog's values to its output files."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext

from . import guesses
from .language import say
from .manifest import DATA_KINDS, MANIFEST
from .parameters import Spec, literal, name_of, preset_of
from .settings import Choice
from .sources import Source, file_of, plain
from .work import Failure, Job, Refusal, Watcher, drafts_of, same_file


class Invocation:
    """Made in the thread that owns the layers, and then run in any."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        operation: Spec,
        given: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._operation, self._engine = operation, Choice.current().engine()
        self._values: dict[str, Any] = {}
        self._sources: dict[str, Source] = {}
        for spec in operation["inputs"]:
            value = given.get(name_of(spec))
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
                say(
                    f"`{name}` has both a table and a preset. Clear one of them.",
                    f"`{name}`に表と選択肢の両方が指定されています。どちらかを空にしてください。",
                )
            )
        if preset is not None or (isinstance(given, str) and given in spec["choices"]):
            self._values[name] = preset or given
        elif given is not None and spec["many"]:
            for number, item in enumerate(given if isinstance(given, list) else [given], start=1):
                self._sources[f"{name}_{number}"] = Source(spec, item, context)
        elif given is not None:
            self._sources[name] = Source(spec, value, context)

    def _take_target(self, spec: Spec, path: Path, context: QgsProcessingContext) -> None:
        if not path.name.lower().endswith(tuple(spec["formats"])):
            formats = ", ".join(spec["formats"])
            raise Failure(
                say(
                    f"{path.name} does not end in a format of `{spec['name']}`. "
                    f"Use one of {formats}.",
                    f"{path.name}: `{spec['name']}`の拡張子は {formats} のいずれかにしてください。",
                )
            )
        layers = context.project().mapLayers().values() if context.project() else ()
        taken = [
            *map(file_of, layers),
            *(s.origin for s in self._sources.values()),
            *self.targets.values(),
        ]
        pending = path.with_name(path.name + "-wal")  # SQLite would replay it onto the new file
        if any(other and same_file(path, other) for other in taken) or (
            pending.is_file() and pending.stat().st_size
        ):
            raise Failure(
                say(
                    f"{path} is in use as a layer, an input or another output. "
                    "Choose another name, or first remove its layers from the project.",
                    f"{path} は、レイヤ、入力、または別の出力として使用中です。"
                    "別の名前にするか、先にそのレイヤをプロジェクトから削除してください。",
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
            watcher.progress(0, say("Preparing the inputs", "入力データを準備しています"))
            data = {
                name: (source.file(Path(scratch, name), watcher), source.name)
                for name, source in self._sources.items()
            }
            outputs = {name: drafts[target] for name, target in self.targets.items()}
            job = Job(self._operation["id"], self._values, data, outputs)
            try:
                self._engine.run(job, watcher)
            except Refusal as refusal:
                if not (boundaries and MANIFEST["codes_differ"] in str(refusal)):
                    raise
                try:
                    self._engine.run(
                        self._other_reading(
                            job, boundaries, refusal, Path(scratch, "other"), watcher
                        ),
                        watcher,
                    )
                except Refusal as second:
                    raise (refusal if MANIFEST["codes_differ"] in str(second) else second) from None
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
            watcher.note(
                say(
                    "Trying again with only the selected regions.",
                    "選択した地域だけでやり直します。",
                )
            )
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
                say(
                    f"{boundaries.name}: the field {field} is taken for the region codes.",
                    f"{boundaries.name}: フィールド {field} を地域コードとして使います。",
                )
            )

    def _select(self, boundaries: Source, watcher: Watcher) -> None:
        if "select" in self._values:
            raise Failure(
                say(
                    "Both `select` and a selection of `boundaries` are given. Use one of them.",
                    "`select`と`boundaries`の選択の両方が指定されています。どちらか一方にしてください。",
                )
            )
        wanted = guesses.key(
            self._values.get("code_field") or guesses.code_field(boundaries.fields) or ""
        )
        field = next((name for name in boundaries.fields if guesses.key(name) == wanted), None)
        if field is None:
            return  # the engine will ask for it
        if not (codes := boundaries.chosen_codes(field)):
            raise Failure(
                say(
                    f"No region of {boundaries.name} is selected. "
                    "Select some, or use the whole layer.",
                    f"{boundaries.name} の地域が選択されていません。"
                    "地物を選択するか、レイヤ全体を使ってください。",
                )
            )
        self._values["select"] = codes
        watcher.note(
            say(
                f"All regions are computed, and only the {len(codes):,} chosen are written.",
                f"計算は全地域で行い、選ばれた {len(codes):,} 地域だけを出力します。",
            )
        )
