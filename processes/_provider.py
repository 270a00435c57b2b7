"""A layer of a job's result as a pygeoapi feature provider."""

import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pygeoapi.provider.base import BaseProvider

from geoproj.core.errors import quoted
from geoproj.i18n import _
from geoproj.service.problems import Problem
from geoproj.service.web.exchange import number

if TYPE_CHECKING:
    from geoproj.service.features import Features

_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_TYPES = {"TEXT": "string", "BOOL": "boolean", "REAL": "number", "DOUB": "number"}


class Provider(BaseProvider):  # type: ignore[misc]
    """The ``table`` of the GeoPackage that is its ``data``, which never changes."""

    def __init__(self, definition: dict[str, Any]) -> None:
        super().__init__({"id_field": "fid", **definition})
        self._table = definition["table"]

    @cached_property
    def _features(self) -> "Features":
        from geoproj.service.features import Features  # the geo stack, which a list does not need

        return Features(Path(self.data), self._table, mapped=self.options["mapped"])

    @property
    def fields(self) -> dict[str, dict[str, str]]:
        kinds = self._features.fields
        return {name: {"type": _TYPES.get(kinds[name][:4], "integer")} for name in kinds}

    def get_fields(self) -> dict[str, dict[str, str]]:
        return self.fields

    def query(
        self,
        offset: int = 0,
        limit: int = 10,
        bbox: Sequence[float] = (),
        properties: Sequence[tuple[str, str]] = (),
        **unused: Any,
    ) -> dict[str, Any]:
        equal = {field: self._value(field, text) for field, text in properties}
        page, matched = self._features.page(limit, offset, equal, bbox or None)
        counts = {"numberMatched": matched, "numberReturned": len(page)}
        return {"type": "FeatureCollection", **counts, "features": page}

    def _value(self, field: str, text: str) -> Any:
        kind = self._features.fields[field]
        if kind == "BOOLEAN" and text.lower() in _FLAGS:
            return _FLAGS[text.lower()]
        return text if kind.startswith("TEXT") else number(field, text)

    def get(self, identifier: str, **unused: Any) -> dict[str, Any]:
        if re.fullmatch(r"[0-9]{1,15}", identifier):
            for feature in self._features.page(1, 0, {"fid": int(identifier)}, None)[0]:
                return feature
        detail = _(
            "The collection has no feature {feature_id}. Ids count from 1.", quoted(identifier)
        )
        raise Problem(404, detail)
