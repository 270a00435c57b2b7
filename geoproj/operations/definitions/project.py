"""The definition of ``project``."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from geoproj.models import METHODS
from geoproj.operations.definitions.geography import Geography
from geoproj.operations.operation import Data, Operation, Output, Separated, Text, field


class ProjectParameters(Geography):
    population: Data = field(
        "table",
        "Censuses five years apart: code, year, sex, age, population.",
        "5年間隔の国勢調査人口: code, year, sex, age, population。",
    )
    method: Literal["ccr", "closed", "ipss2003"] = field(
        "choice",
        "ccr: constant cohort-change ratios. closed: no migration. "
        "ipss2003: migration and fertility smoothed over neighbours.",
        "ccr: コーホート変化率一定。closed: 封鎖人口。"
        "ipss2003: 移動率と出生の格差を周辺地域で平滑化。",
        default="ipss2003",
    )
    base_year: int | None = field(
        "integer",
        "The census to start from; later ones are ignored. By default the latest.",
        "基準年。これより後の人口は使いません。省略時は最新年。",
        default=None,
        minimum=1800,
        maximum=2300,
    )
    until: int | None = field(
        "integer",
        "The last projected year. By default 30 years after the base year.",
        "推計の最終年。省略時は基準年の30年後。",
        default=None,
        minimum=1805,
        maximum=2300,
    )
    control: Data | Literal["none"] | None = field(
        "table",
        "Totals to add up to, tidy, for the whole (00000) or each prefecture (PP000). By default "
        "the parents' own projection; none turns control off.",
        "合計を一致させる全国（00000）または都道府県（PP000）の推計人口。"
        "省略時は上位地域の推計値、none で補正なし。",
        default=None,
    )
    select: Annotated[tuple[str, ...] | None, Separated] = field(
        "codes",
        "Codes or prefixes (34) to write, separated by commas. All regions are still computed.",
        "出力する地域コードまたはその先頭部分（例: 34）。カンマ区切り。計算は全地域で行います。",
        default=None,
    )
    survival: Data | None = field(
        "table",
        "Your mortality instead of the model life table: code, year, sex, age and one of "
        "survival, qx, mx or life_expectancy.",
        "モデル生命表の代わりに使う死亡の仮定: code, year, sex, age と、"
        "survival, qx, mx, life_expectancy のいずれか。",
        default=None,
        advanced=True,
    )
    sex_ratio: float | None = field(
        "number",
        "The sex ratio at ages 0-4. By default the parent's.",
        "0～4歳性比。省略時は上位地域の値。",
        default=None,
        unit="boys per 100 girls",
        minimum=50,
        maximum=200,
        advanced=True,
    )
    outliers: bool = field(
        "boolean",
        "ipss2003: replace small regions' one-off rates by their earlier ones.",
        "ipss2003: 小規模地域の異常値を過去の値で置き換えます。",
        default=True,
        advanced=True,
    )
    smoothing: bool = field(
        "boolean",
        "ipss2003: move rates towards the neighbours'.",
        "ipss2003: 率を周辺地域の値に近づけます。",
        default=True,
        advanced=True,
    )
    share_cap: bool = field(
        "boolean",
        "ipss2003: lower in-migration where a region gains share of its parent.",
        "ipss2003: 上位地域に占めるシェアが増える地域の純移動率を抑えます。",
        default=True,
        advanced=True,
    )
    trim_cwr: bool = field(
        "boolean",
        "ipss2003: use the trimmed mean for child-woman differentials too (the paper does not).",
        "ipss2003: 子ども女性比の格差にも最大・最小を除く平均を使います（論文は単純平均）。",
        default=False,
        advanced=True,
    )

    @model_validator(mode="after")
    def _options_fit_method(self) -> Self:
        own = METHODS[self.method].options
        others = tuple(name for m in METHODS.values() for name in m.options if name not in own)
        self.refuse_changed(others, f"with --method {self.method}")
        if self.control not in (None, "none"):
            self.refuse_changed(("sex_ratio",), "with --control, which fixes boys and girls")
        return self


OPERATION = Operation(
    id="project",
    title=Text("Project the population of regions", "地域別将来人口を推計する"),
    description=Text(
        "Projects every region by sex and five-year age group. Results are not official.",
        "全地域の将来人口を男女・5歳階級別に推計します。結果は公式の推計ではありません。",
    ),
    parameters=ProjectParameters,
    arguments=("population",),
    outputs=(
        Output(
            "result",
            Text(
                "The whole result as a styled GeoPackage, its map layer as GeoJSON, or the tidy "
                "population table as CSV.",
                "結果一式（スタイル付き GeoPackage）、地図レイヤ（GeoJSON）、または人口表（CSV）。",
            ),
            (".gpkg", ".geojson", ".csv", ".csv.gz"),
        ),
        Output(
            "summary",
            Text(
                "Also write code, year, population and the indicators.",
                "code, year, population と各指標の表も出力します。",
            ),
            (".csv", ".csv.gz"),
        ),
    ),
    function="geoproj.operations.project:run",
)
