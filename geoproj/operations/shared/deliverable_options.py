"""Parameters that the planner's outputs share."""

from typing import Any, Literal

from geoproj.i18n import Message, _
from geoproj.operations.parameters import Parameters, field


def result_field(description: Message | None = None, *, many: bool = False) -> Any:
    usual = _("A result of {@project} or {@replay}, as a GeoPackage.")
    return field("result", _("Projection"), description or usual, many=many)


def title_field() -> Any:
    return field(
        "text",
        _("Title"),
        _("The title. By default it is made from the contents."),
        default=None,
    )


def against_field() -> Any:
    return field(
        "table",
        _("Published projection"),
        _("A published projection, such as IPSS's, to show beside ours: code, year, population."),
        default=None,
    )


def regions_field() -> Any:
    return field(
        "codes",
        _("Regions to show"),
        _("Codes, prefixes (34) or names, separated by commas. By default all."),
        default=None,
    )


class DeliverableOptions(Parameters):
    lang: Literal["en", "ja"] | None = field(
        "choice",
        _("Language"),
        _("English or Japanese. By default Japanese if the regions' names or codes are."),
        default=None,
    )
    credit: str | None = field(
        "text",
        _("Source of the data"),
        _(
            "The credit that your data asks for. By default that of fetched data, or the files' "
            "names."
        ),
        default=None,
    )
