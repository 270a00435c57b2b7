"""The definition of ``report``."""

from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data
from geoproj.operations.shared.deliverable_options import (
    Handover,
    against_field,
    regions_field,
    result_field,
    title_field,
)
from geoproj.operations.shared.projection_options import Codes


class ReportParameters(Handover):
    result: tuple[Data, ...] = result_field(
        "Results to show side by side, as GeoPackages. The first gives the regions and the map.",
        "並べて表示する推計結果（GeoPackage）。地域と地図は最初の結果のものを使います。",
        many=True,
    )
    against: Data | None = against_field()
    select: Codes = regions_field()
    title: str | None = title_field()


OPERATION = Operation(
    id="report",
    title=Text("Write an interactive report", "操作できるレポートを作成する"),
    description=Text(
        "Writes one HTML file that works offline: a map by year and indicator, each town's "
        "charts, scenarios side by side, and a table. Results are not official.",
        "オフラインで動く1つの HTML に、年・指標別の地図、地域ごとのグラフ、シナリオの比較、"
        "一覧表をまとめます。結果は公式の推計ではありません。",
    ),
    parameters=ReportParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            Text("Report", "レポート"),
            Text("The page, for any current browser.", "ブラウザで開くページ。"),
            (".html",),
        ),
    ),
    example={"result": "demo_result"},
    function="geoproj.operations.report.run:run",
)
