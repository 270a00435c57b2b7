"""The definition of ``grid``."""

from geoproj.formats.suffixes import EXPORTS, RASTERS
from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, TextInputs
from geoproj.operations.shared.deliverable_options import (
    DeliverableOptions,
    regions_field,
    result_field,
)
from geoproj.operations.shared.projection_options import year_field
from geoproj.operations.shared.weight_options import WeightOptions


class GridParameters(WeightOptions, DeliverableOptions, TextInputs):
    result: Data = result_field()
    year: int | None = year_field(
        _("Year"),
        _("The result's year to spread. By default its last."),
    )
    select: Codes = regions_field()


OPERATION = Operation(
    id="grid",
    title=_("Spread a result over the mesh"),
    description=_(
        "Apportions each region's people to JIS mesh cells by the cells' present population. It "
        "does not project cells. Results are not official."
    ),
    parameters=GridParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Population by cell"),
            _("A cloud-optimised GeoTIFF with named bands, or the cells as polygons or a table."),
            RASTERS + EXPORTS,
        ),
    ),
    example={"result": "demo_result", "mesh": "demo_mesh"},
    function="geoproj.operations.grid.run:run",
)
