"""e-Stat's JSON as rows: a reply of getStatsData (API version 3), or its history of codes."""

import json
from typing import Any

from geoproj.core.errors import InputError
from geoproj.i18n import Words, _


def several(member: Any) -> list[Any]:
    """The member as a list. The API gives a list of one as the item alone."""
    return member if isinstance(member, list) else [member]


def rows(name: Words, text: str) -> list[list[str]]:
    """The JSON as rows: a reply in the layout of e-Stat's downloads, or ``date, code, into``."""
    try:
        if "changes" in (document := json.loads(text)):
            changes = ([c["date"], c["old"]["code"], c["new"]["code"]] for c in document["changes"])
            return [["date", "code", "into"], *changes]
        reply = document["GET_STATS_DATA"]
        if int(reply["RESULT"]["STATUS"]) >= 100 or "DATA_INF" not in reply["STATISTICAL_DATA"]:
            cause = _("e-Stat sent no data ({reason})", reply["RESULT"]["ERROR_MSG"])
            raise InputError(name, cause, _("Request it again"))
        data = reply["STATISTICAL_DATA"]
        values, total = several(data["DATA_INF"]["VALUE"]), int(data["RESULT_INF"]["TOTAL_NUMBER"])
        if len(values) < total:
            cause = _(
                "it is cut off: one page, with {count:,} of {total:,} values", len(values), total
            )
            raise InputError(name, cause, _("Get the whole table with geoproj fetch estat"))
        classes = several(data["CLASS_INF"]["CLASS_OBJ"])
        labels = [{c["@code"]: c["@name"] for c in several(axis["CLASS"])} for axis in classes]
        title, header = data["TABLE_INF"]["TITLE"], []
        for axis in classes:
            header += [f"{axis['@name']} コード", axis["@name"]]
        table = [
            ["表題:", title["$"] if isinstance(title, dict) else title, *[""] * len(header)],
            [*header, "unit", "value"],
        ]
        for value in values:
            codes = [value["@" + axis["@id"]] for axis in classes]
            cells = [
                c for code, names in zip(codes, labels, strict=True) for c in (code, names[code])
            ]
            table.append([*cells, value.get("@unit", ""), value["$"]])
        return [list(map(str, row)) for row in table]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        cause = _("this JSON is not a whole reply of e-Stat's getStatsData, with its class names")
        fix = _("Get it with geoproj fetch estat, or give a CSV file")
        raise InputError(name, cause, fix) from None
