"""The definition of ``zones``."""

from typing import Self

from pydantic import model_validator

from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, TextInputs, field
from geoproj.operations.shared.deliverable_options import result_field
from geoproj.operations.shared.weight_options import WeightOptions


class _Zones(TextInputs):
    result: Data = result_field()
    zones: Data = field(
        "features",
        _("Zones"),
        _(
            "Polygons, such as school zones; points or lines, with {--within}; or a table of code, "
            "zone and optionally share."
        ),
    )
    within: float | None = field(
        "number",
        _("Distance round each"),
        _("Metres round each point, line or polygon. A field within gives a feature its own."),
        default=None,
        unit="m",
        minimum=0,
        maximum=50_000,
    )
    zone_field: str | None = field(
        "field",
        _("Field that names the zone"),
        _("Features with the same value form one zone. By default zone, code or name."),
        default=None,
    )
    as_one: bool = field(
        "boolean",
        _("Make them all one zone"),
        _("Take all the features as one zone, in which everyone counts once."),
        default=False,
    )
    select: Codes = field(
        "codes",
        _("The whole"),
        _("The regions whose people are summed, and of which shares are given. By default all."),
        default=None,
    )


class ZonesParameters(WeightOptions, _Zones):
    @model_validator(mode="after")
    def _no_idle_options(self) -> Self:
        if self.as_one:
            self.refuse_changed(["zone_field"], _("with {--as-one}"))
        if self.weights is None:
            self.refuse_changed(["size"], _("without {--weights}"))
        return self


OPERATION = Operation(
    id="zones",
    title=_("Sum a projection over zones"),
    description=_(
        "Gives the people, area and density of school zones, plan areas or the walk round "
        "stations, in every year. Results are not official."
    ),
    parameters=ZonesParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Projection by zone"),
            _(
                "As a GeoPackage, a result whose regions are the zones. As CSV: zone, year, "
                "population, age groups, area_ha, density and share_pct."
            ),
            EXPORTS,
        ),
    ),
    example={"result": "demo_result", "zones": "code,zone\n99201,west\n99202,west\n99203,east\n"},
    function="geoproj.operations.zones.run:run",
)
