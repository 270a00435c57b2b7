"""Messages in QGIS's language, from the engine's catalogue, which the plugin's archive carries."""

from __future__ import annotations

import functools
import gettext
from string import Formatter
from typing import Any

from qgis.core import QgsApplication

from .manifest import FOLDER, MANIFEST


@functools.cache
def language() -> str:
    """QGIS changes its language only on a restart. Without a desktop it loads no translation."""
    name = str(QgsApplication.instance().translation() or QgsApplication.locale())
    return "ja" if name.startswith("ja") else "en"


@functools.cache
def _catalogue() -> gettext.NullTranslations:
    return gettext.translation("geoproj", FOLDER, [language()], fallback=True)


def _(template: str, *values: object, context: str = "") -> str:
    """As the engine's: the values fill the template's fields in order."""
    fields = dict.fromkeys(part[1] for part in Formatter().parse(template))
    names = [name for name in fields if name and name[0] not in "-@"]
    return worded({"id": template, "arguments": dict(zip(names, values)), "context": context})


def worded(value: Any, job: str = "", form: str = "") -> str:
    """One of the manifest's messages, with options named as the dialog of ``job`` labels them."""
    if isinstance(value, (list, tuple)):
        return _(", ", context="in a list").join(worded(item, job) for item in value)
    if not isinstance(value, dict):
        return format(value, form)
    catalogue, context, text = _catalogue(), value.get("context"), ""
    template = (
        catalogue.pgettext(context, value["id"]) if context else catalogue.gettext(value["id"])
    )
    for literal, name, own_form, __ in Formatter().parse(template):
        text += literal
        if name and name[0] in "-@":
            other, __, flag = name.partition("--")
            text += _label(job, other.strip("@ "), flag.replace("-", "_"))
        elif name:
            text += worded(value["arguments"][name], job, own_form or "")
    return text.replace(" 「", "「").replace("」 ", "」")


def quoted_title(spec: dict[str, Any]) -> str:
    return _("“{title}”", spec["title"])


def _label(job: str, other_job: str, name: str) -> str:
    operations = sorted(MANIFEST["operations"], key=lambda each: each["id"] != (other_job or job))
    if other_job:
        tool = quoted_title(operations[0]) if operations[0]["id"] == other_job else other_job
        return _("{option} of {tool}", _label(other_job, "", name), tool) if name else tool
    for spec in (spec for each in operations for spec in each["inputs"] + each["outputs"]):
        if spec["name"] == name:
            return quoted_title(spec)
        if "no_" + spec["name"] == name:
            return _("“{title}” unticked", spec["title"])
    return name
