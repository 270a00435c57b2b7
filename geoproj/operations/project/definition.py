"""The definition of ``project``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.i18n import _
from geoproj.models.methods import ALL_PATHWAYS
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, Numbers, field
from geoproj.operations.shared.projection_options import (
    METHOD_HELP,
    RESULT,
    SUMMARY,
    MethodName,
    NewerMethod,
    ProjectionInputs,
    ResultOptions,
    YearlyMethod,
    select_field,
    year_field,
)

Pathway = Literal["ssp1", "ssp2", "ssp3", "ssp4", "ssp5", "ssp"]


class ProjectParameters(ResultOptions, ProjectionInputs):
    method: MethodName | Pathway | YearlyMethod | NewerMethod = field(
        "choice",
        _("Method"),
        _(
            "{methods} ssp1 to ssp5: the Japan SSP pathways. ssp: all their eight forms. "
            "If none is given, a table of consecutive years gets annual.",
            METHOD_HELP,
        ),
        default="ipss2023",
    )
    base_year: int | None = year_field(
        _("Base year"),
        _(
            "The census to start from; later ones are ignored. By default the latest, or the "
            "baseline's first."
        ),
    )
    until: int | None = year_field(
        _("Last year"),
        _(
            "The last projected year. By default 30 years after the base year; for the yearly "
            "methods 15, and for the SSPs 2100."
        ),
    )
    select: Codes = select_field()
    below: Numbers | None = field(
        "text",
        _("Populations to fall below"),
        _(
            "With {--intervals}: also the probability of having fallen below these, such as "
            "5000,10000."
        ),
        default=None,
        advanced=True,
    )
    published: bool = field(
        "boolean",
        _("Use IPSS's published classes"),
        _(
            "ipss2018 from 2015: take the classes and exceptions that IPSS published, not the "
            "rules'."
        ),
        default=False,
        advanced=True,
    )
    baseline: Data | None = field(
        "table",
        _("Baseline of the SSPs"),
        _(
            "SSP: a published projection, tidy, whose implied rates are used. By default our "
            "ipss2018."
        ),
        default=None,
        advanced=True,
    )
    areas: Data | None = field(
        "table",
        _("Facts for the SSP classes"),
        _("SSP: code, and any of area_km2, did_population and metro; or each region's class."),
        default=None,
        advanced=True,
    )
    fixed_migration: bool = field(
        "boolean",
        _("Keep SSP2's migration"),
        _("ssp1, ssp4 and ssp5: keep SSP2's migration."),
        default=False,
        advanced=True,
    )

    @model_validator(mode="after")
    def _all_pathways_are_the_scenarios(self) -> Self:
        if self.method == ALL_PATHWAYS:
            self.refuse_changed(
                ("scenario", "housing", "yearly", "single_ages"), _("with {--method} ssp")
            )
        return self

    @property
    def methods(self) -> tuple[str, ...]:
        return (self.method,)

    @property
    def uses_published_lists(self) -> bool:
        return self.published


RATES = Output(
    "rates",
    _("Realised rates"),
    _(
        "Also write the realised survival and net migration for replay; a workbook has the base "
        "population and the child-woman ratios too."
    ),
    (".csv", ".csv.gz", ".xlsx"),
)
CWR = Output(
    "cwr",
    _("Realised child-woman ratios"),
    _("Also write the realised child-woman and sex ratios for replay."),
    (".csv", ".csv.gz"),
)

OPERATION = Operation(
    id="project",
    title=_("Project the population of regions"),
    description=_(
        "Projects every region by sex and age: from censuses in five-year steps, or from a "
        "register for every year and single age. Results are not official."
    ),
    parameters=ProjectParameters,
    arguments=("population", "more_files"),
    outputs=(RESULT, SUMMARY, RATES, CWR),
    example={"population": "demo_population", "boundaries": "demo_boundaries", "until": 2050},
    function="geoproj.operations.project.run:run",
    divisible=True,
)
