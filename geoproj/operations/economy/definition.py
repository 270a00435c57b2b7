"""The definition of ``economy``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.deliverable_options import Handover
from geoproj.operations.shared.geography_options import LayerOptions
from geoproj.operations.shared.projection_options import (
    Codes,
    scenario_field,
    select_field,
    year_field,
)


class EconomyParameters(Handover, LayerOptions):
    inputs: Data = field(
        "workbook",
        Text("Inputs", "入力データ"),
        "The template (geoproj economy-template, or the demo's synthetic_economy.xlsx) filled in, "
        "or its sheets as a folder of CSV.",
        "ひな形（geoproj economy-template、またはデモの synthetic_economy.xlsx）に入力したもの。"
        "または各シートの CSV のフォルダ。",
    )
    boundaries: Data | None = field(
        "layer",
        Text("Boundaries", "境界"),
        "The regions' polygons, or their municipalities', for the map and for distances.",
        "地域またはその市区町村のポリゴン。地図と距離に使います。",
        default=None,
    )
    scenario: Data | None = scenario_field(
        "A YAML file of changes to fertility, participation, travel, university places, land "
        "prices or international migration.",
        "出生率、労働参加率、所要時間、大学の定員、地価、国際人口移動を変える YAML ファイル。",
    )
    base_year: int | None = year_field(
        Text("Base year", "基準年"),
        "The census to start from. By default the latest.",
        "基準年。省略時は最新の国勢調査。",
    )
    until: int | None = year_field(
        Text("Last year", "最終年"),
        "The last projected year. By default 30 years after the base year.",
        "推計の最終年。省略時は基準年の30年後。",
    )
    select: Codes = select_field()
    constants: Literal["auto", "paper", "observed"] = field(
        "choice",
        Text("Constants of migration", "移動率の定数項"),
        "paper: the prefectures' published constants. observed: those that reproduce the last "
        "period. auto: the paper's if single ages are given.",
        "paper: 論文の都道府県別定数項。observed: 直近の期間の実績を再現する値。"
        "auto: 各歳の人口があれば論文の値。",
        default="auto",
        advanced=True,
    )
    max_residual: float = field(
        "number",
        Text("Largest residual", "収束判定の許容値"),
        "The largest residual at which a period counts as solved.",
        "各期の連立方程式が解けたとみなす残差の上限。",
        default=1e-9,
        minimum=1e-14,
        maximum=0.01,
        advanced=True,
    )
    max_iterations: int = field(
        "integer",
        Text("Most iterations", "反復回数の上限"),
        "The most iterations in a period.",
        "各期の反復回数の上限。",
        default=200,
        minimum=1,
        maximum=10_000,
        advanced=True,
    )

    @model_validator(mode="after")
    def _no_idle_options(self) -> Self:
        if self.boundaries is None:
            self.refuse_changed(("code_field", "layer", "crs"), "without --boundaries")
        self.refuse_changed(["code_style"], "here")
        return self


OPERATION = Operation(
    id="economy",
    title=Text("Project population and economy together", "人口と経済を同時に推計する"),
    description=Text(
        "Solves prefectures' migration and output together, and compares scenarios with the "
        "baseline. Results are not official.",
        "都道府県の人口移動と県内総生産を連立して解き、シナリオを基準ケースと比較します。"
        "結果は公式の推計ではありません。",
    ),
    parameters=EconomyParameters,
    arguments=("inputs",),
    outputs=(
        Output(
            "result",
            Text("Population and economy", "人口と経済の推計結果"),
            Text(
                "Every table as a GeoPackage or workbook, the summary as CSV, or the map layer.",
                "すべての表（GeoPackage、Excel）、主な変数の表（CSV）、または地図レイヤ。",
            ),
            EXPORTS,
        ),
    ),
    example={"inputs": "demo_economy", "boundaries": "demo_boundaries", "until": 2040},
    function="geoproj.operations.economy.run:run",
)
