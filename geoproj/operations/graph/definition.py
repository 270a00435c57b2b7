"""The definition of ``graph``."""

from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.geography_options import BoundaryOptions
from geoproj.operations.shared.projection_options import Codes


class GraphParameters(BoundaryOptions):
    boundaries: Data = field(
        "layer",
        Text("Boundaries", "境界"),
        "The regions' polygons, in any format and CRS; a code may have many rows.",
        "地域のポリゴン。形式と座標参照系は任意で、1つのコードに複数の行があっても構いません。",
    )
    select: Codes = field(
        "codes",
        Text("Regions to write", "出力する地域"),
        "Codes or prefixes (34), separated by commas: only the links that touch them are kept.",
        "地域コードまたはその先頭部分（例: 34）。カンマ区切り。"
        "これらの地域の隣接関係だけを出力します。",
        default=None,
    )


OPERATION = Operation(
    id="graph",
    title=Text("Find which regions are neighbours", "隣接関係を求める"),
    description=Text(
        "Builds the adjacency graph of boundaries, and reports its islands and components.",
        "境界データから隣接グラフを作り、孤立地域と連結成分を報告します。",
    ),
    parameters=GraphParameters,
    arguments=("boundaries",),
    outputs=(
        Output(
            "result",
            Text("Adjacency graph", "隣接グラフ"),
            Text(
                "The graph: code, neighbour in both directions, a GAL file or a line layer.",
                "隣接グラフ: 双方向の code, neighbour、GAL ファイル、またはラインレイヤ。",
            ),
            (".csv", ".csv.gz", ".gal", ".gpkg", ".geojson"),
        ),
    ),
    example={"boundaries": "demo_boundaries", "links": "demo_links"},
    function="geoproj.operations.graph.run:run",
)
