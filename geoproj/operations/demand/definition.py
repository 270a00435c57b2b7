"""The definition of ``demand``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, TextInputs, field
from geoproj.operations.shared.deliverable_options import (
    DeliverableOptions,
    regions_field,
    result_field,
)
from geoproj.operations.shared.projection_options import year_field


class DemandParameters(DeliverableOptions, TextInputs):
    result: Data = result_field()
    rates: Data | Literal["jmap"] | None = field(
        "table",
        _("Rates per person"),
        _(
            "age, rate, and optionally item, sex, code, year and per (100 for per cent). By "
            "default jmap: the Japan Medical Association's weights for medical and care need."
        ),
        default=None,
    )
    select: Codes = regions_field()
    counts: Data | None = field(
        "table",
        _("Last year's counts"),
        _(
            "In place of rates: users or household heads by age, and optionally item, sex, code "
            "and year. The rates are these over the people of that year."
        ),
        default=None,
    )
    counts_year: int | None = year_field(
        _("Year of the counts"),
        _("The year of {--counts}. By default the latest that it states, or else the base year."),
        advanced=True,
    )

    @model_validator(mode="after")
    def _counts_stand_for_rates(self) -> Self:
        if self.counts is None:
            self.refuse_changed(("counts_year",), _("without {--counts}"))
        else:
            self.refuse_changed(("rates",), _("with {--counts}"))
        return self


OPERATION = Operation(
    id="demand",
    title=_("Turn population into demand"),
    description=_(
        "Multiplies a result by rates for households, care, pupils or anything else, and gives "
        "each as an index too. Results are not official."
    ),
    parameters=DemandParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Demand"),
            _("code, name, item, year, demand and index, as a table or a map layer."),
            EXPORTS,
        ),
    ),
    example={"result": "demo_result", "rates": "item,age,rate\npupils,6-11,0.98\n"},
    function="geoproj.operations.demand.run:run",
)
