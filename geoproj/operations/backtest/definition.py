"""The definition of ``backtest``."""

from typing import Annotated

from pydantic import Field

from geoproj.i18n import _
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Codes, Data, Separated, field
from geoproj.operations.shared.projection_options import (
    METHOD_HELP,
    MethodName,
    NewerMethod,
    ProjectionInputs,
    YearlyMethod,
    year_field,
)


class BacktestParameters(ProjectionInputs):
    method: Annotated[
        tuple[MethodName | YearlyMethod | NewerMethod, ...], Separated, Field(min_length=1)
    ] = field(
        "choices",
        _("Method"),
        _("The methods to score, separated by commas. {methods}", METHOD_HELP),
        default=("ipss2023",),
    )
    base_year: int = year_field(
        _("Base year"),
        _("The census to start from. No method sees anything later."),
        default=...,
    )
    until: int | None = year_field(
        _("Last year"),
        _("The last census to score. By default the latest."),
    )
    against: Data | None = field(
        "table",
        _("Published projection to compare"),
        _("A published projection to score alongside: tidy, or code, year, population."),
        default=None,
    )
    select: Codes = field(
        "codes",
        _("Regions to score"),
        _("Codes or prefixes (34) to score, separated by commas. All regions are still computed."),
        default=None,
    )
    register_until: int | None = year_field(
        _("Last year of the register"),
        _("The register's last year that methods may see. By default the base year."),
        advanced=True,
    )

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.method))


OPERATION = Operation(
    id="backtest",
    title=_("Score methods against later censuses"),
    description=_(
        "Projects from a past census and measures the error against later ones, by horizon, size "
        "and age."
    ),
    parameters=BacktestParameters,
    arguments=("population", "more_files"),
    outputs=(
        Output(
            "result",
            _("Errors"),
            _("The scores as CSV, each region's errors as GeoJSON, or both as a GeoPackage."),
            (".gpkg", ".geojson", ".csv", ".csv.gz"),
        ),
    ),
    example={
        "population": "demo_population",
        "boundaries": "demo_boundaries",
        "method": "ipss2018",
        "base_year": 2010,
    },
    function="geoproj.operations.backtest.run:run",
    divisible=True,
)
