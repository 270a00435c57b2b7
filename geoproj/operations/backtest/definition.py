"""The definition of ``backtest``."""

from typing import Annotated

from pydantic import Field

from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, Separated, field
from geoproj.operations.shared.projection_options import (
    METHOD_HELP,
    Codes,
    MethodName,
    ProjectionInputs,
    year_field,
)


class BacktestParameters(ProjectionInputs):
    method: Annotated[tuple[MethodName, ...], Separated, Field(min_length=1)] = field(
        "choices",
        Text("Method", "推計手法"),
        "The methods to score, separated by commas. " + METHOD_HELP.en,
        "評価する手法（複数可）。" + METHOD_HELP.ja,
    )
    base_year: int = year_field(
        Text("Base year", "基準年"),
        "The census to start from. No method sees anything later.",
        "基準年。これより後のデータは推計に使いません。",
        default=...,
    )
    until: int | None = year_field(
        Text("Last year", "最終年"),
        "The last census to score. By default the latest.",
        "評価する最終年。省略時は最新の国勢調査。",
    )
    against: Data | None = field(
        "table",
        Text("Published projection to compare", "比較する公表推計"),
        "A published projection to score alongside: tidy, or code, year, population.",
        "比較する公表推計: 男女・年齢別の表、または code, year, population。",
        default=None,
    )
    select: Codes = field(
        "codes",
        Text("Regions to score", "評価する地域"),
        "Codes or prefixes (34) to score, separated by commas. All regions are still computed.",
        "評価する地域コードまたはその先頭部分（例: 34）。カンマ区切り。計算は全地域で行います。",
        default=None,
    )
    register_until: int | None = year_field(
        Text("Last year of the register", "住民基本台帳の最終年"),
        "The register's last year that methods may see. By default the base year.",
        "推計に使ってよい住民基本台帳の最終年。省略時は基準年。",
        advanced=True,
    )

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.method))


OPERATION = Operation(
    id="backtest",
    title=Text("Score methods against later censuses", "過去の基準年から推計して精度を評価する"),
    description=Text(
        "Projects from a past census and measures the error against later ones, by horizon, "
        "size and age.",
        "過去の国勢調査を基準に推計し、その後の実績との誤差を期間・人口規模・年齢別に求めます。",
    ),
    parameters=BacktestParameters,
    arguments=("population",),
    outputs=(
        Output(
            "result",
            Text("Errors", "推計誤差"),
            Text(
                "The scores as CSV, each region's errors as GeoJSON, or both as a GeoPackage.",
                "誤差の集計表（CSV）、地域別の誤差（GeoJSON）、またはその両方（GeoPackage）。",
            ),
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
