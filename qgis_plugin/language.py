"""English or Japanese, following QGIS's locale."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence

from qgis.core import QgsApplication

from . import japanese


@functools.cache
def is_japanese() -> bool:
    """QGIS changes its language only on a restart. Without a desktop it loads no translation."""
    return str(QgsApplication.instance().translation() or QgsApplication.locale()).startswith("ja")


def say(english: str, in_japanese: str) -> str:
    return in_japanese if is_japanese() else english


def pick(pair: Sequence[str]) -> str:
    """One of the manifest's texts."""
    return say(*pair)


def _pattern(template: str) -> str:
    return "(.*?)".join(map(re.escape, template.split("{}")))


def translated(text: str) -> str:
    """An engine's stage, note or map label; in English if it has no translation."""
    if is_japanese():
        for template, wording in japanese.LINES.items():
            if found := re.fullmatch(_pattern(template), text, re.DOTALL):
                return wording.format(*found.groups())
    return text


def explained(error: str) -> str:
    """An engine's error, whole, after a Japanese explanation where that is the language."""
    if not is_japanese():
        return error
    where, _, rest = error.partition(": ")
    for template, wording in japanese.ERRORS.items():
        if found := re.match(_pattern(template) + r"(\. | \(as in )", rest, re.DOTALL):
            place = re.sub(r", row (\d+)", r" の \1 行目", where).replace(" and ", " と ")
            return f"{place}: {wording.format(*found.groups())}\n({error})"
    return f"実行できませんでした。原因と対処方法は次のとおりです（英語）。\n{error}"
