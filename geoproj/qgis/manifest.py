"""All that the plugin knows of the engine. ``python -m geoproj.qgis.manifest`` rewrites it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from geoproj._version import __version__
from geoproj.i18n import titles
from geoproj.i18n.text import Text
from geoproj.inputs import boundaries, code_mismatch
from geoproj.operations.operation import Input, Operation, Output
from geoproj.operations.registry import OPERATIONS
from geoproj.render import palettes
from geoproj.render.themes import THEMES
from geoproj.results import result
from geoproj.service import media


def manifest() -> str:
    """JSON, in which a text is a pair: English, then Japanese."""
    document = {
        "version": __version__,
        "operations": list(map(_operation, OPERATIONS.values())),
        "media_types": media.BY_SUFFIX,
        "code_fields": boundaries.CODE_FIELDS,
        "codes_differ": code_mismatch.CODES_DIFFER,
        "result_format": [result.FORMAT, result.FORMAT_VERSION],
        "themes": [theme._asdict() | {"palette": asdict(theme.palette)} for theme in THEMES],
        "no_value_colour": palettes.NO_VALUE_COLOUR,
        "people_palette": asdict(people := palettes.PEOPLE)
        | {"labels": list(zip(people.labels("en"), people.labels("ja"), strict=True))},
        "layers": titles.LAYERS,
        "fields": titles.FIELDS,
        "below": titles.BELOW,
    }
    return _lines(document) + "\n"


def _operation(operation: Operation) -> dict[str, Any]:
    def described(about: Input | Output) -> dict[str, Any]:
        return asdict(
            replace(about, description=Text(*map(operation.without_flags, about.description)))
        )

    return {
        "id": operation.id,
        "title": operation.title,
        "description": operation.description,
        "inputs": list(map(described, operation.inputs)),
        "outputs": [
            described(replace(o, formats=tuple(f for f in o.formats if f in media.BY_SUFFIX)))
            | {"own_format": o.own_format}
            for o in operation.outputs
        ],
    }


def _lines(value: Any, depth: int = 0) -> str:
    """One input, theme or name a line, so that a change shows as itself."""
    indent = "\n" + " " * (depth + 1)
    if isinstance(value, Mapping) and (depth < 2 or "inputs" in value):
        members = (f"{json.dumps(key)}: {_lines(item, depth + 1)}" for key, item in value.items())
        return "{" + indent + f",{indent}".join(members) + indent[:-1] + "}"
    if isinstance(value, list) and isinstance(value[0], Mapping):
        return (
            "["
            + indent
            + f",{indent}".join(_lines(v, depth + 1) for v in value)
            + indent[:-1]
            + "]"
        )
    return json.dumps(value, ensure_ascii=False)


if __name__ == "__main__":
    target = Path(str(files("geoproj.qgis_plugin") / "manifest.json"))
    target.write_text(manifest(), "utf-8", newline="\n")
