"""The definition of ``map``."""

from typing import Annotated, Literal

from geoproj.formats.suffixes import EXPORTS, PICTURES
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, Numbers, Separated, field
from geoproj.operations.shared.deliverable_options import (
    Handover,
    regions_field,
    result_field,
    title_field,
)
from geoproj.operations.shared.projection_options import Codes, year_field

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
]


class MapParameters(Handover):
    result: Data = result_field()
    indicator: Annotated[tuple[Indicator, ...] | None, Separated] = field(
        "choices",
        Text("Indicators", "指標"),
        "What to show; several are drawn side by side. By default change_pct, or in a layer all.",
        "表示する指標。複数指定すると並べて描きます。省略時は人口増減率（レイヤではすべて）。",
        default=None,
    )
    year: int | None = year_field(
        Text("Year", "年"),
        "The year to show. By default the last, or in a layer all.",
        "表示する年。省略時は最終年（レイヤではすべての年）。",
    )
    select: Codes = regions_field()
    highlight: Codes = field(
        "codes",
        Text("Regions to outline", "強調する地域"),
        "Codes or names of regions to outline and name, such as your own town.",
        "太線で囲み、名前を表示する地域のコードまたは名前。",
        default=None,
    )
    title: str | None = title_field()
    labels: bool = field(
        "boolean",
        Text("Name the regions", "地域名を表示する"),
        "Name the regions where there is room, on a map of at most 200.",
        "200 地域以下の地図で、余白のある地域に名前を表示します。",
        default=True,
        advanced=True,
    )
    breaks: Numbers | None = field(
        "text",
        Text("Class breaks", "階級の区切り"),
        "Your own classes for one indicator, such as -40,-20,0.",
        "指標が1つの場合の階級の区切り（例: -40,-20,0）。",
        default=None,
        advanced=True,
    )
    dpi: int = field(
        "integer",
        Text("Resolution", "解像度"),
        "Dots per inch of a PNG.",
        "PNG の解像度（dpi）。",
        default=200,
        minimum=50,
        maximum=600,
        advanced=True,
    )


OPERATION = Operation(
    id="map",
    title=Text("Draw a map, or export its layer", "地図を描く、またはレイヤを書き出す"),
    description=Text(
        "Draws a result for print, with a legend, scale and credit, or exports its layer in "
        "another format. Results are not official.",
        "推計結果を凡例・縮尺・出典付きの地図にします。レイヤを別の形式で書き出すこともできます。"
        "結果は公式の推計ではありません。",
    ),
    parameters=MapParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            Text("Map", "地図"),
            Text(
                "A picture, or the layer. A .zip holds a shapefile.",
                "画像、またはレイヤ。.zip はシェープファイルです。",
            ),
            PICTURES + EXPORTS,
        ),
    ),
    example={"result": "demo_result", "year": 2040},
    function="geoproj.operations.map.run:run",
)
