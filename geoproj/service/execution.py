"""Carrying out one order: its inputs to its output files."""

import logging
import math
import os
from pathlib import Path

import pyogrio
import pyproj

from geoproj.core import journal, limits
from geoproj.core.errors import InputError, quoted
from geoproj.core.source import Source
from geoproj.formats.geopackage import layer_names, write_geopackage
from geoproj.formats.plain_paths import gdal_input
from geoproj.i18n import Words, _
from geoproj.i18n.messages import mapped, option
from geoproj.operations.operation import Operation, Outcome
from geoproj.service import problems, remote, uploads
from geoproj.service.orders import Order
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings
from geoproj.service.store import Layer

_LOG = logging.getLogger(__name__)


def carry_out(order: Order, settings: Settings, inputs: Path, results: Path) -> list[Layer]:
    """Write the order's outputs into ``results``, and describe its layers. Raises only Problem."""
    operation = problems.operation_called(order.process)
    try:
        sources = _sources(operation, order, settings, inputs)
        with limits.limited_to(limits.Limits(settings.max_regions, settings.max_years)):
            parameters = operation.validate(order.values | sources)
            parameters.check_outputs(order.outputs)
            outcome = operation.run(parameters)
        return _write(order, outcome, results)
    except InputError as error:
        problem = Problem.of(error)
        raise Problem(
            problem.status, for_client(problem.detail, settings, inputs, results)
        ) from None
    except Problem:
        raise
    except MemoryError:
        detail = _(
            "The job needs more memory than this server's {megabytes:,} MB. Ask for fewer regions "
            "or years.",
            settings.max_memory_mb,
        )
        raise Problem(413, detail) from None
    except Exception:
        _LOG.exception("A job of %s failed", order.process)
        raise problems.internal() from None


def for_client(message: Words, settings: Settings, *folders: Path) -> Words:
    """The message with the server's folders removed, since libraries' errors may quote paths."""
    known = {*folders, *(dataset.path.parent for dataset in settings.all_datasets.values())}
    spellings = {form for each in known if each.name for form in (str(each), each.as_posix())}

    def hidden(words: Words) -> Words:
        if isinstance(words, str):
            for folder in sorted(spellings, key=len, reverse=True):
                words = words.replace(folder + os.sep, "").replace(folder + "/", "")
        return problems.encodable(words)

    return mapped(message, hidden)


def _sources(
    operation: Operation, order: Order, settings: Settings, inputs: Path
) -> dict[str, Source]:
    allowance = uploads.Allowance(settings.max_bytes, order.upload_bytes)
    sources = {}
    for name, data in order.data.items():
        where: Words = option(name)
        if data.href is not None:
            journal.progress(0.0, _("Fetching {where}", where))
            content = remote.fetch(where, data.href, settings.allowed_hosts, allowance)
            spec = operation.input_of(name)
            assert spec is not None
            try:
                path = uploads.save(inputs / name, spec.kind, content, data.media_type, allowance)
            except OSError:
                raise problems.no_room() from None
        elif data.file is not None:
            path = inputs / data.file
            where = where if data.file.startswith(f"{name}.") else data.file  # its own name
        elif data.dataset in settings.all_datasets:
            path = settings.all_datasets[data.dataset].path
        else:
            cause = _(
                "the data set {dataset} is not in the workers' configuration", quoted(data.dataset)
            )
            raise InputError(where, cause, _("Choose another"))
        sources[name] = Source(where, path=path)
    return sources


def _write(order: Order, outcome: Outcome, results: Path) -> list[Layer]:
    try:
        for number, (name, wanted) in enumerate(order.outputs.items()):
            journal.progress(
                0.75 + 0.2 * number / len(order.outputs), _("Writing {name}", option(name))
            )
            outcome.writers[name](results / wanted.file)
        if not (package := results / "result.gpkg").exists():
            package = results / "layers.gpkg"
            if not (layers := outcome.layers()):
                return []
            write_geopackage(package, layers, outcome.description)
    except OSError as error:
        if results.is_dir():  # or else the job has been dismissed
            _LOG.error("Writing a result failed: %s", error)
        raise problems.no_room() from None
    with gdal_input(package) as plain:
        return [_layer(plain, name, outcome.description) for name in layer_names(plain)]


def _layer(package: Path, name: str, description: str) -> Layer:
    info, bbox = pyogrio.read_info(package, layer=name), None
    if info["crs"] and info["total_bounds"]:
        try:
            to_degrees = pyproj.Transformer.from_crs(info["crs"], 4326, always_xy=True)
            bbox = to_degrees.transform_bounds(*info["total_bounds"])
        except pyproj.exceptions.ProjError:
            journal.note(
                "The collection {name} has no shapes: its CRS is not tied to the earth.", name
            )
    finite = bbox is not None and all(map(math.isfinite, bbox))
    return Layer(
        name=name, file=package.name, description=description, bbox=bbox if finite else None
    )
