"""The definition of ``convert``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.geography_options import LayerOptions
from geoproj.operations.shared.projection_options import Codes, mergers_field, year_field

Level = Literal[
    "auto", "small_area", "neighbourhood", "ward", "municipality", "prefecture", "nation"
]


class ConvertParameters(LayerOptions):
    files: tuple[Data, ...] = field(
        "table",
        Text("Files", "入力ファイル"),
        "Tables of population or moves as published or typed: e-Stat's downloads, the register's "
        "workbooks, IPSS's results, or your own.",
        "人口や移動者数の表。e-Stat のダウンロード、住民基本台帳の Excel、社人研の結果表、"
        "自作の表をそのまま指定できます。",
        many=True,
    )
    year: int | None = year_field(
        Text("Year", "年"),
        "The year of a file that states none, and the only one kept of a file that has several.",
        "年の記載がないファイルの年。複数の年があるファイルでは、この年だけを残します。",
    )
    level: Level = field(
        "choice",
        Text("Level", "地域の単位"),
        "Which areas to keep. auto: the finest that count everyone once, with designated cities "
        "whole. Coarser levels are summed if the file lacks them.",
        "残す地域の単位。auto: 重複なく全体を覆う最小の単位（政令指定都市は市全体）。"
        "small_area: 丁目、neighbourhood: 大字・町、ward: 行政区、municipality: 市区町村、"
        "prefecture: 都道府県、nation: 全国。",
        default="auto",
    )
    boundaries: Data | None = field(
        "layer",
        Text("Boundaries", "境界"),
        "Polygons to match the codes with, and to recast them onto.",
        "地域コードを照合し、その区域に組み替えるためのポリゴン。",
        default=None,
    )
    mergers: Data | None = mergers_field(advanced=False)
    select: Codes = field(
        "codes",
        Text("Regions to write", "出力する地域"),
        "Codes or prefixes (27223) to keep, separated by commas.",
        "残す地域コードまたはその先頭部分（例: 27223）。カンマ区切り。",
        default=None,
    )
    ages: Literal["five", "given", "total"] = field(
        "choice",
        Text("Ages", "年齢区分"),
        "five: five-year groups by sex, as projections need. given: the file's own, however broad "
        "or fine. total: neither sex nor age.",
        "five: 推計に必要な男女・5歳階級。given: ファイルの区分のまま。total: 総数のみ。",
        default="five",
        advanced=True,
    )
    sheet: str | None = field(
        "text",
        Text("Sheet", "シート名"),
        "The one sheet to read. By default all that count people.",
        "読み込むシート。省略時は人口のあるすべてのシート。",
        default=None,
        advanced=True,
    )
    columns: Codes = field(
        "codes",
        Text("Columns by role", "列の指定"),
        "ROLE=HEADING for columns that are not recognised, with the roles code, name, year, sex, "
        "age and value.",
        "認識されない列を「役割=見出し」で指定します。役割は code, name, year, sex, age, value。",
        default=None,
        advanced=True,
    )
    where: Codes = field(
        "codes",
        Text("Rows to keep", "行の条件"),
        "HEADING=VALUE, to keep the rows of one value of another breakdown, such as a variant.",
        "「見出し=値」で、国籍や仮定など、ほかの区分の1つの値の行だけを残します。",
        default=None,
        advanced=True,
    )

    @model_validator(mode="after")
    def _no_idle_options(self) -> Self:
        if self.boundaries is None:
            self.refuse_changed(("code_field", "layer", "crs"), "without --boundaries")
        return self


OPERATION = Operation(
    id="convert",
    title=Text("Make published tables tidy", "公表された統計表を変換する"),
    description=Text(
        "Reads tables in any common layout, checks them against their own totals, and joins them "
        "into one history. It says what it understood and what it set aside.",
        "さまざまな形式の統計表を読み、表の合計と照合して、1つの時系列の表にまとめます。"
        "読み取った内容と除いた行を報告します。",
    ),
    parameters=ConvertParameters,
    arguments=("files",),
    outputs=(
        Output(
            "result",
            Text("Tidy table", "変換した表"),
            Text(
                "The tidy table as CSV, its regions' totals as GeoJSON, or both as a GeoPackage.",
                "変換した表（CSV）、地域別の総人口（GeoJSON）、またはその両方（GeoPackage）。",
            ),
            (".csv", ".csv.gz", ".gpkg", ".geojson"),
        ),
    ),
    example={"files": "demo_population", "boundaries": "demo_boundaries", "year": 2020},
    function="geoproj.operations.convert.run:run",
)
