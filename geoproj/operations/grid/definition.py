"""The definition of ``grid``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.formats.suffixes import EXPORTS, RASTERS
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, Numbers, TextInputs, field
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
    years: Numbers | None = field(
        "text",
        _("Several years"),
        _("Instead of {--year}: years such as 2030,2040, a range such as 2030-2040, or all."),
        default=None,
    )
    method: Literal["apportion", "project"] = field(
        "choice",
        _("Method for the cells"),
        _(
            "apportion: all of a region's cells change alike. project: each changes by its own "
            "ages, size and neighbours, and the region keeps its total."
        ),
        default="apportion",
    )
    select: Codes = regions_field()

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.years is not None:
            self.refuse_changed(["year"], _("with {--years}"))
        if self.method == "project" and not self.weighted:
            cause = _("project needs to know where people live now")
            raise InputError(option("method"), cause, _("Give {--mesh} or {--weights}"))
        return self


OPERATION = Operation(
    id="grid",
    title=_("Spread a result over the mesh"),
    description=_(
        "Puts each region's people on JIS mesh cells of 1 km to 100 m: by the cells' present "
        "population, by area, or projecting each cell. Results are not official."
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
