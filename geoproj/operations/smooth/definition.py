"""The definition of ``smooth``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.geography_options import Geography
from geoproj.operations.shared.projection_options import Codes, select_field


class SmoothParameters(Geography):
    rates: Data = field(
        "table",
        Text("Rates", "率の表"),
        "Rates: code, rate, and any other columns, whose values make groups smoothed apart.",
        "率の表: code, rate。その他の列はグループとなり、グループごとに平滑化します。",
        columns=("code", "rate"),
    )
    mean: Literal["trimmed", "plain"] = field(
        "choice",
        Text("Mean", "平均の方法"),
        "trimmed: without the two extreme neighbours, as for migration. "
        "plain: of all neighbours in the same parent, as for child-woman differentials.",
        "trimmed: 最大と最小の隣接地域を除く平均（純移動率向け）。"
        "plain: 同じ上位地域内の隣接地域の単純平均（子ども女性比の較差向け）。",
        default="trimmed",
    )
    population: Data | None = field(
        "table",
        Text("Population", "人口"),
        "Population by code. With it, regional centres keep their rates, and under the trimmed "
        "mean designated cities do too.",
        "地域別人口。指定すると地域中心都市（trimmed では政令指定都市も）の率は変更しません。",
        default=None,
    )
    base_year: int | None = field(
        "integer",
        Text("Base year", "基準年"),
        "The year of the population that decides the centres. By default the latest.",
        "地域中心都市を判定する人口の年。省略時は最新年。",
        default=None,
        minimum=1800,
        maximum=2300,
        advanced=True,
    )
    select: Codes = select_field()

    @model_validator(mode="after")
    def _one_graph(self) -> Self:
        if (self.boundaries is None) == (self.graph is None):
            cause = "it takes its neighbours from exactly one input"
            raise InputError("smooth", cause, "Give either --boundaries or --graph")
        if self.population is None:
            self.refuse_changed(("base_year",), "without --population")
        return self


OPERATION = Operation(
    id="smooth",
    title=Text("Smooth rates over neighbours", "率を周辺地域で平滑化する"),
    description=Text(
        "Replaces each region's rate by a mean with its neighbours' (IPSS 2003).",
        "各地域の率を、隣接地域の率との平均に置き換えます（社人研 2003年推計の方法）。",
    ),
    parameters=SmoothParameters,
    arguments=("rates",),
    outputs=(
        Output(
            "result",
            Text("Smoothed rates", "平滑化した率"),
            Text(
                "The same table with smoothed rates as CSV, a map of raw and smoothed rates as "
                "GeoJSON, or both as a GeoPackage.",
                "率を平滑化した同じ形式の表（CSV）、平滑化前後の率の地図（GeoJSON）、"
                "またはその両方（GeoPackage）。",
            ),
            (".csv", ".csv.gz", ".gpkg", ".geojson"),
        ),
    ),
    example={
        "rates": "code,rate\nA,0.1\nB,-0.2\nC,0.4\nD,0\n",
        "graph": "code,neighbour\nA,B\nA,C\nA,D\nB,C\n",
    },
    function="geoproj.operations.smooth.run:run",
)
