"""Parameters that the planner's outputs share."""

from typing import Any, Literal

from geoproj.i18n.text import Text
from geoproj.operations.parameters import Parameters, field


def result_field(en: str = "", ja: str = "", *, many: bool = False) -> Any:
    return field(
        "result",
        Text("Projection", "推計結果"),
        en or "A result of project or replay, as a GeoPackage.",
        ja or "project または replay の推計結果（GeoPackage）。",
        many=many,
    )


def title_field() -> Any:
    return field(
        "text",
        Text("Title", "表題"),
        "The title. By default it is made from the contents.",
        "表題。省略時は内容から作成します。",
        default=None,
    )


def against_field() -> Any:
    return field(
        "table",
        Text("Published projection", "公表されている推計"),
        "A published projection, such as IPSS's, to show beside ours: code, year, population.",
        "並べて表示する公表値（社人研の推計など）: code, year, population。",
        default=None,
    )


def regions_field() -> Any:
    return field(
        "codes",
        Text("Regions to show", "対象の地域"),
        "Codes, prefixes (34) or names, separated by commas. By default all.",
        "対象の地域のコード、その先頭部分（例: 34）、または名前。カンマ区切り。省略時はすべて。",
        default=None,
    )


class Handover(Parameters):
    lang: Literal["en", "ja"] | None = field(
        "choice",
        Text("Language", "言語"),
        "English or Japanese. By default Japanese if the regions' names or codes are.",
        "en: 英語、ja: 日本語。省略時は、地域名や地域コードが日本のものなら日本語。",
        default=None,
    )
    credit: str | None = field(
        "text",
        Text("Source of the data", "データの出典"),
        "The credit that your data asks for. By default that of fetched data, or the files' names.",
        "データの出典の表記。省略時は fetch で取得したデータの出典、またはファイル名。",
        default=None,
    )
