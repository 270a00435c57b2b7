"""The definition of ``plan``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, TextInputs, field
from geoproj.operations.shared.deliverable_options import (
    DeliverableOptions,
    result_field,
    title_field,
)
from geoproj.operations.shared.projection_options import year_field


class PlanParameters(DeliverableOptions, TextInputs):
    result: Data = result_field(
        _("A result of {@project} or {@zones}, as a GeoPackage. Its regions are the plan's zones.")
    )
    kind: Literal["children", "schools", "care"] = field(
        "choice",
        _("Kind of plan"),
        _(
            "children: day care, kindergarten and clubs. schools: pupils and classes. care: the "
            "insured and the certified of long-term care."
        ),
    )
    counts: Data | None = field(
        "table",
        _("Last year's counts"),
        _(
            "A plan's workbook that you have filled in, or your own table of users, pupils or "
            "certified people. Without it, type them into the workbook."
        ),
        default=None,
    )
    select: Codes = field(
        "codes",
        _("Zones of the plan"),
        _("Codes, prefixes (34) or names, separated by commas. By default all."),
        default=None,
    )
    by_zone: bool = field(
        "boolean",
        _("Tables for each zone"),
        _("Give each region its own tables. Otherwise the plan has only their sum."),
        default=True,
    )
    from_year: int | None = year_field(
        _("First year of the plan"),
        _("By default the year after the base year; for care, that of the next plan from 2027."),
    )
    until: int | None = year_field(
        _("Last year of the plan"),
        _("By default it has five years for children, six for schools and three for care."),
    )
    school: Literal["both", "primary", "junior_high"] = field(
        "choice",
        _("Schools to show"),
        _("both: grades 1-9. primary: grades 1-6. junior_high: grades 7-9."),
        default="both",
    )
    title: str | None = title_field()
    counts_year: int | None = year_field(
        _("Year of the counts"),
        _("The year of {--counts}. By default the latest that it states, or else the base year."),
        advanced=True,
    )
    scenario_name: str | None = field(
        "text",
        _("Scenario of the plan"),
        _("One of the result's scenarios, or baseline. By default the result's own."),
        default=None,
        advanced=True,
    )
    date: str | None = field(
        "text",
        _("Day of the result's figures"),
        _("The day on which the population was counted, such as 04-01, if the result lacks it."),
        default=None,
        advanced=True,
    )

    @model_validator(mode="after")
    def _only_schools_have_stages(self) -> Self:
        if self.kind != "schools":
            self.refuse_changed(("school",), _("unless {--kind} is schools"))
        return self


OPERATION = Operation(
    id="plan",
    title=_("Write the tables of a statutory plan"),
    description=_(
        "Writes the workbook of a children's, school or long-term care plan: people, need and "
        "shortfall for each zone and the whole, with live formulas. Results are not official."
    ),
    parameters=PlanParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Tables of the plan"),
            _("The workbook, or the need by zone and year as CSV."),
            (".xlsx", ".csv"),
        ),
    ),
    example={"result": "demo_result", "kind": "care", "select": "99203"},
    function="geoproj.operations.plan.run:run",
)
