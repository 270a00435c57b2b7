"""The definition of ``report``."""

from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, TextInputs, field
from geoproj.operations.shared.deliverable_options import (
    DeliverableOptions,
    against_field,
    regions_field,
    result_field,
    title_field,
)


class ReportParameters(DeliverableOptions, TextInputs):
    result: tuple[Data, ...] = result_field(
        _("Results to show side by side, as GeoPackages. The first gives the regions and the map."),
        many=True,
    )
    against: Data | None = against_field()
    select: Codes = regions_field()
    title: str | None = title_field()
    highlight: str | None = field(
        "text",
        _("Region to open on"),
        _("The code or name of the region that the page shows first. By default the whole."),
        default=None,
    )


OPERATION = Operation(
    id="report",
    title=_("Write an interactive report"),
    description=_(
        "Writes one HTML file that works offline: a map by year and indicator, each town's charts, "
        "scenarios side by side, and a table. Results are not official."
    ),
    parameters=ReportParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Report"),
            _("The page, for any current browser."),
            (".html",),
        ),
    ),
    example={"result": "demo_result"},
    function="geoproj.operations.report.run:run",
)
