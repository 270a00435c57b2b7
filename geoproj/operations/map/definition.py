"""The definition of ``map``."""

from typing import Annotated, Literal

from geoproj.formats.suffixes import EXPORTS, PICTURES
from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, Numbers, Separated, field
from geoproj.operations.shared.deliverable_options import (
    DeliverableOptions,
    regions_field,
    result_field,
    title_field,
)
from geoproj.operations.shared.projection_options import year_field

Indicator = Literal[
    "population",
    "change_pct",
    "population_index",
    "age_0_14",
    "age_15_64",
    "age_65_plus",
    "age_75_plus",
    "age_85_plus",
    "age_0_14_pct",
    "age_15_64_pct",
    "age_65_plus_pct",
    "age_75_plus_pct",
    "age_85_plus_pct",
    "young_dependency",
    "old_dependency",
    "dependency",
    "median_age",
    "women_20_39",
    "women_20_39_change_pct",
    "age_6_11",
    "age_12_14",
    "natural_change",
    "social_change",
    "sustainability",
    "age_0_5",  # new ones come last, since QGIS takes these by number
    "density",
]


class MapParameters(DeliverableOptions):
    result: Data = result_field()
    indicator: Annotated[tuple[Indicator, ...] | None, Separated] = field(
        "choices",
        _("Indicators"),
        _(
            "What to show; several are drawn side by side. By default change_pct, or in a layer "
            "all."
        ),
        default=None,
    )
    year: int | None = year_field(
        _("Year"),
        _("The year to show. By default the last, or in a layer all."),
    )
    select: Codes = regions_field()
    highlight: Codes = field(
        "codes",
        _("Regions to outline"),
        _("Codes or names of regions to outline and name, such as your own town."),
        default=None,
    )
    title: str | None = title_field()
    labels: bool = field(
        "boolean",
        _("Name the regions"),
        _("Name the regions where there is room, on a map of at most 200."),
        default=True,
        advanced=True,
    )
    breaks: Numbers | None = field(
        "text",
        _("Class breaks"),
        _("Your own classes for one indicator, such as -40,-20,0."),
        default=None,
        advanced=True,
    )
    dpi: int = field(
        "integer",
        _("Resolution"),
        _("Dots per inch of a PNG."),
        default=200,
        minimum=50,
        maximum=600,
        advanced=True,
    )


OPERATION = Operation(
    id="map",
    title=_("Draw a map, or export its layer"),
    description=_(
        "Draws a result for print, with a legend, scale and credit, or exports its layer in "
        "another format. Results are not official."
    ),
    parameters=MapParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Map"),
            _("A picture, or the layer. A .zip holds a shapefile."),
            PICTURES + EXPORTS,
        ),
    ),
    example={"result": "demo_result", "year": 2040},
    function="geoproj.operations.map.run:run",
)
