"""Every operation's form, from its definition, and the choices of the scenario's forms."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from geoproj.i18n import Words, _
from geoproj.i18n.messages import speaking, worded
from geoproj.i18n.titles import INDICATORS, METHOD_TITLES
from geoproj.japan.housing import KINDS
from geoproj.models.scenarios.settings import HOUSEHOLDS
from geoproj.operations.naming import as_title
from geoproj.operations.operation import Input, Operation
from geoproj.operations.parameters import DATA_KINDS
from geoproj.operations.registry import OPERATIONS
from geoproj.service import media
from geoproj.service.descriptions import form_inputs
from geoproj.service.orders import offered
from geoproj.service.workbench.words import WORDS

CHOICE_TITLES: dict[str, Mapping[str, Words]] = {
    "method": {name: _("{name}: {text}", name, title) for name, title in METHOD_TITLES.items()}
    | {
        "apportion": _("Share out each region's projection"),
        "project": _("Project each cell by itself"),
    },
    "average": {
        "pooled": _("The ratio of the years' sums"),
        "mean": _("The mean of the yearly ratios"),
    },
    "lang": {"en": "English", "ja": "日本語"},
    "kind": {kind: WORDS[f"plan{kind.title()}"] for kind in ("children", "schools", "care")},
    "school": {
        "both": _("Primary and junior high schools"),
        "primary": _("Primary schools only"),
        "junior_high": _("Junior high schools only"),
    },
    "level": {
        "auto": _("Automatic", context="level"),
        "small_area": _("Small areas", context="level"),
        "neighbourhood": _("Neighbourhoods", context="level"),
        "ward": _("Wards", context="level"),
        "municipality": _("Municipalities", context="level"),
        "prefecture": _("Prefectures", context="level"),
        "nation": _("The nation", context="level"),
    },
    "indicator": {name: each.title for name, each in INDICATORS.items()},
}


def operation_forms() -> dict[str, Any]:
    return {name: _form(operation) for name, operation in OPERATIONS.items()}


def _form(operation: Operation) -> dict[str, Any]:
    with speaking(None, partial(as_title, operation.id)):
        return {
            "title": worded(operation.title),
            "description": worded(operation.description),
            "inputs": list(map(_field, form_inputs(operation))),
            "outputs": [
                {"name": output.name, "title": worded(output.title), "formats": offered(output)}
                for output in operation.outputs
            ],
            "example": dict(operation.example),
        }


def _field(spec: Input) -> dict[str, Any]:
    titles = CHOICE_TITLES.get(spec.name, {})
    taken = media.ACCEPTED[spec.kind] if spec.kind in DATA_KINDS else ()
    return vars(spec) | {
        "description": worded(spec.description),
        "choices": {choice: titles.get(choice) for choice in spec.choices},
        "suffixes": [suffix for suffix, kind in media.BY_SUFFIX.items() if kind in taken],
    }


def scenario_choices() -> dict[str, Any]:
    return {
        "households": {name: kind.title for name, kind in HOUSEHOLDS.items()},
        "housing": {name: kind.title for name, kind in KINDS.items()},
    }
