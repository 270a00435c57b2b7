"""The definition of ``grid``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.formats.suffixes import EXPORTS, RASTERS
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.deliverable_options import Handover, regions_field, result_field
from geoproj.operations.shared.projection_options import Codes, year_field


class GridParameters(Handover):
    result: Data = result_field()
    mesh: tuple[Data, ...] | None = field(
        "table",
        Text("Mesh population", "メッシュ人口"),
        "Population by mesh code, as e-Stat publishes it or as mesh, population. It may be "
        "several files.",
        "メッシュ別の人口。e-Stat の地域メッシュ統計、または mesh, population の表。"
        "複数指定できます。",
        default=None,
        many=True,
    )
    weights: Data | None = field(
        "raster",
        Text("Population raster", "人口ラスタ"),
        "Instead of --mesh: a GeoTIFF of people per pixel, in any CRS.",
        "--mesh の代わりに使う、画素ごとの人口の GeoTIFF（座標参照系は任意）。",
        default=None,
    )
    year: int | None = year_field(
        Text("Year", "年"),
        "The result's year to spread. By default its last.",
        "配分する推計結果の年。省略時は最終年。",
    )
    size: Literal["1km", "500m", "250m"] | None = field(
        "choice",
        Text("Size of the cells", "メッシュの大きさ"),
        "By default that of --mesh, which can only be made coarser; for a raster, 1km.",
        "省略時は --mesh と同じ（それより細かくはできません）。ラスタの場合は 1km。",
        default=None,
    )
    select: Codes = regions_field()
    mesh_year: int | None = year_field(
        Text("Year of the mesh", "メッシュ人口の年"),
        "Which year of --mesh gives the weights. By default its latest up to the base year.",
        "重みに使う --mesh の年。省略時は基準年以前の最新年。",
        advanced=True,
    )

    @model_validator(mode="after")
    def _one_kind_of_weights(self) -> Self:
        if bool(self.mesh) == (self.weights is not None):
            cause = "the cells' population must come from it or from --weights, and not both"
            raise InputError("--mesh", cause, "Give a table of mesh population, or else a raster")
        if not self.mesh:
            self.refuse_changed(["mesh_year"], "without --mesh")
        return self


OPERATION = Operation(
    id="grid",
    title=Text("Spread a result over the mesh", "推計人口をメッシュに配分する"),
    description=Text(
        "Apportions each region's people to JIS mesh cells by the cells' present population. It "
        "does not project cells. Results are not official.",
        "各地域の推計人口を、現在のメッシュ人口に応じて地域メッシュに配分します。"
        "メッシュ単位の推計ではなく、結果は公式の推計でもありません。",
    ),
    parameters=GridParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            Text("Population by cell", "メッシュ別人口"),
            Text(
                "A cloud-optimised GeoTIFF with named bands, or the cells as polygons or a table.",
                "バンド名付きの Cloud Optimized GeoTIFF、またはメッシュのポリゴンや表。",
            ),
            RASTERS + EXPORTS,
        ),
    ),
    example={"result": "demo_result", "mesh": "demo_mesh"},
    function="geoproj.operations.grid.run:run",
)
