"""Write all that the QGIS plugin knows of the engine.

python tools/write_manifest.py
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoproj._version import __version__
from geoproj.i18n import titles
from geoproj.i18n.messages import to_json
from geoproj.inputs import boundaries, code_mismatch
from geoproj.japan.housing import KINDS
from geoproj.models.scenarios.settings import HOUSEHOLDS
from geoproj.operations.operation import Input, Operation
from geoproj.operations.registry import OPERATIONS
from geoproj.qgis import choices
from geoproj.render import palettes
from geoproj.render.themes import THEMES, Theme
from geoproj.results import result
from geoproj.service import media
from geoproj.service.descriptions import form_inputs, is_chosen_by_table
from geoproj.service.workbench.purposes import JAPAN_FILES, japans_purposes


def manifest() -> str:
    """JSON, in which a message is an object, for the plugin to put into words."""
    document = {
        "version": __version__,
        "operations": list(map(_operation, OPERATIONS.values())),
        "media_types": media.BY_SUFFIX,
        "code_fields": boundaries.CODE_FIELDS,
        "codes_differ": code_mismatch.CODES_DIFFER,
        "result_format": [result.FORMAT, result.FORMAT_VERSION],
        "themes": list(map(_theme, THEMES)),
        "finer_years": palettes.FINER_YEARS,
        "no_value_colour": palettes.NO_VALUE_COLOUR,
        "people_palette": _palette(palettes.PEOPLE),
        "fine_people_palette": _palette(palettes.PEOPLE_IN_100M),
        "layers": titles.LAYERS,
        "fields": titles.FIELDS,
        "flows": {str(step): own for step, own in titles.FLOWS.items()},
        "groups": titles.VALUES["group"],
        "households": {name: kind.title for name, kind in HOUSEHOLDS.items()},
        "housing_kinds": {name: kind.title for name, kind in KINDS.items()},
        "japan_files": JAPAN_FILES,
        "japan_purposes": [
            {key: purpose.document()[key] for key in ("id", "title", "about")}
            for purpose in japans_purposes(lambda name: True)
            if not purpose.refusal
        ],
        "months": {f"{n:02}": month for n, month in enumerate(titles.MONTHS, start=1)},
    }
    return _lines(document) + "\n"


def _theme(theme: Theme) -> dict[str, Any]:
    return theme._asdict() | {
        "palette": _palette(theme.palette),
        "finer_palette": _palette(palettes.finer(theme.palette)),
    }


def _palette(palette: palettes.Palette) -> dict[str, Any]:
    return vars(palette) | {"labels": palette.class_names()}


def _titles(spec: Input) -> dict[str, Any]:
    """What a menu shows for its choices, if they have names."""
    known = choices.TITLES.get(spec.name, {})
    if not known.keys() & set(spec.choices):
        return {}
    return {"titles": {choice: known.get(choice, choice) for choice in spec.choices}}


def _operation(operation: Operation) -> dict[str, Any]:
    return {
        "id": operation.id,
        "title": operation.title,
        "description": operation.description,
        "inputs": [
            vars(spec)
            | _titles(spec)
            | ({"by_table": True} if is_chosen_by_table(operation, spec) else {})
            for spec in form_inputs(operation)
        ],
        "outputs": [
            vars(replace(o, formats=tuple(f for f in o.formats if f in media.BY_SUFFIX)))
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
    return json.dumps(value, ensure_ascii=False, default=to_json)


if __name__ == "__main__":
    target = Path(__file__).parents[1] / "qgis_plugin" / "manifest.json"
    target.write_text(manifest(), "utf-8", newline="\n")
