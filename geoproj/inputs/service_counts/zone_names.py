"""The region that a row of counts is for, by its code or name."""

import re
from collections.abc import Iterable

from geoproj.core.errors import listed, quoted
from geoproj.core.regions import WHOLE, Regions
from geoproj.i18n import _
from geoproj.i18n.text import normal
from geoproj.inputs.layout import words
from geoproj.inputs.service_counts.sheets import Figure
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN

_EVERYONE = re.compile(r"[市区町村]?全[体域]|全[市区町村]|[市区町村]?計|whole")
_ENDING = re.compile(r"\(.*\)$|(?<=.)(?:[小中](?:学校区?|校区)|小|[学校地]区|圏域|区域)$")


def _key(text: str) -> str:
    return jis_codes.digits_of(text) or normal(text).casefold().replace(" ", "").replace("ヶ", "ケ")


class ZoneNames:
    """Finds the ``regions``, and any of the larger areas whose codes are ``others``."""

    def __init__(self, regions: Regions, others: Iterable[str] = ()) -> None:
        self._regions = regions
        self._codes: dict[str, str | None] = {}
        pairs = list(zip(regions.codes, regions.names, strict=True))
        for spellings in (
            [(code, code) for code in (*regions.codes, *others)],
            [(code, f"{code} {name}") for code, name in pairs],
            pairs,
            [(code, _ENDING.sub("", _key(name))) for code, name in pairs],
            [(code, _ENDING.sub("", _ENDING.sub("", _key(name)))) for code, name in pairs],
        ):
            found: dict[str, str | None] = {}  # None for a name that two regions have
            for code, text in spellings:
                found[_key(text)] = code if found.get(_key(text), code) == code else None
            self._codes = found | self._codes

    def code_of(self, text: str) -> str | None:
        """``WHOLE`` for a total, and None for a name that is unknown or not one region's alone."""
        keys = [_key(text), _ENDING.sub("", _key(text))]
        if self._regions.profile == JAPAN and keys[0] not in self._codes:
            keys.insert(0, _key(jis_codes.standard_codes([text])[0] or text))
        if known := [key for key in keys if key in self._codes]:
            return self._codes[known[0]]
        return WHOLE if words.is_everyone(text) or _EVERYONE.fullmatch(_key(text)) else None

    def knows(self, text: str) -> bool:
        return self.code_of(text) is not None

    def of(self, figure: Figure) -> str:
        """The code of a figure's region, or ``WHOLE`` if it names none."""
        if not (text := figure.said.zone):
            return WHOLE
        if code := self.code_of(text):
            return code
        if _key(text) in self._codes:
            cause = _("several regions are called {name}", quoted(text))
            raise figure.error(cause, _("Give the code of the one that you mean"))
        cause = _("the result has no region {name}", quoted(text))
        fix = _("Give the counts by the result's regions: {names}", listed(self._regions.names))
        raise figure.error(cause, fix)
