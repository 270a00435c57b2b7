"""The definition of ``vision``."""

from typing import Any, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, TextInputs, field
from geoproj.operations.shared.deliverable_options import (
    DeliverableOptions,
    against_field,
    result_field,
    title_field,
)
from geoproj.operations.shared.projection_options import housing_field, scenario_field, year_field


def _breaks_field(title: Message, default: str) -> Any:
    return field(
        "text",
        title,
        _("Where classes 2 to 5 of this measure start, in per cent."),
        default=default,
        advanced=True,
    )


class VisionParameters(DeliverableOptions, TextInputs):
    result: Data = result_field(
        _("A result without a scenario, as a GeoPackage; or with {--rates}, the base population."),
    )
    select: Codes = field(
        "codes",
        _("Town"),
        _(
            "The town's code or name, or several for their sum. Not needed if the result is of one "
            "town, or of its districts."
        ),
        default=None,
    )
    scenario: Data | None = scenario_field(
        _("The town's own scenarios, as YAML or in the workbook's sheet for them. Each is a run."),
    )
    housing: Data | None = housing_field()
    census: tuple[Data, ...] | None = field(
        "table",
        _("Past censuses"),
        _("For the analysis of the past: censuses by sex and age, in one file or several."),
        default=None,
        many=True,
    )
    moves: tuple[Data, ...] | None = field(
        "table",
        _("Births, deaths and moves by year"),
        _(
            "For the analysis of the past: the resident register's tables, or your own with year, "
            "births, deaths, in_total, out_total."
        ),
        default=None,
        many=True,
    )
    until: int = year_field(
        _("Last year"),
        _("The last year. Beyond the baseline's, its last rates are held."),
        default=2070,
    )
    year: int | None = year_field(
        _("Year of the influence measures"),
        _("The year of the influence measures and pyramids. By default 30 years after the base."),
    )
    tfr: str = field(
        "text",
        _("Fertility of the simulations"),
        _("The total fertility rate by year in simulations 1 and 2, such as 2030:1.8,2040:2.07."),
        default="2030:2.1",
    )
    from_year: int | None = year_field(
        _("First year of any change"),
        _("The simulations, and scenarios that name none, are as pattern 1 before this year."),
    )
    against: Data | None = against_field()
    title: str | None = title_field()
    rates: Data | None = field(
        "table",
        _("Published rates"),
        _("Start from given rates, such as IPSS's: code, year, sex, age, survival, net_migration."),
        default=None,
    )
    cwr: Data | None = field(
        "table",
        _("Published child-woman ratios"),
        _("With {--rates}: code, year, cwr, sex_ratio."),
        default=None,
    )
    women: str | None = field(
        "text",
        _("Ages of the women"),
        _("With {--cwr}: the ages of its women. By default its column women, else 20-44."),
        default=None,
        advanced=True,
    )
    natural_breaks: str = _breaks_field(_("Classes of natural change"), "100,105,110,115")
    social_breaks: str = _breaks_field(_("Classes of social change"), "100,110,120,130")
    slight_fall: float = field(
        "number",
        _("Slight fall of the old"),
        _("Stage 2 of decline ends where those aged 65+ have fallen by this many per cent."),
        default=10.0,
        minimum=0,
        maximum=100,
        advanced=True,
    )
    mergers: Data | None = field(
        "table",
        _("Changes of codes", context="of a vision"),
        _("If {--census} or {--moves} has former towns' codes: date, code, into."),
        default=None,
        advanced=True,
    )

    @model_validator(mode="after")
    def _rates_come_in_pairs(self) -> Self:
        if self.rates is None:
            self.refuse_changed(("cwr", "women"), _("without {--rates}"))
        elif self.cwr is None:
            raise InputError(option("cwr"), _("it is required with {--rates}"), _("Give it too"))
        return self

    @model_validator(mode="after")
    def _mergers_need_a_past(self) -> Self:
        if not (self.census or self.moves):
            self.refuse_changed(("mergers",), _("without {--census} or {--moves}"))
        return self


OPERATION = Operation(
    id="vision",
    title=_("Write a town's population vision"),
    description=_(
        "Writes one town's past, its standard runs and its own, the influence of natural and "
        "social change, age tables, assumptions and charts. Results are not official."
    ),
    parameters=VisionParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            _("Population vision"),
            _("The workbook, or each run's indicators by year as CSV."),
            (".xlsx", ".csv"),
        ),
    ),
    example={"result": "demo_result", "select": "99203", "scenario": "demo_scenarios"},
    function="geoproj.operations.vision.run:run",
)
