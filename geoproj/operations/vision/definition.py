"""The definition of ``vision``."""

from typing import Any, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.deliverable_options import (
    Handover,
    against_field,
    result_field,
    title_field,
)
from geoproj.operations.shared.projection_options import Codes, scenario_field, year_field


def _breaks_field(title: Text, default: str) -> Any:
    return field(
        "text",
        title,
        "Where classes 2 to 5 of this measure start, in per cent.",
        "影響度 2～5 の下限（%）。",
        default=default,
        advanced=True,
    )


class VisionParameters(Handover):
    result: Data = result_field(
        "A result without a scenario, as a GeoPackage; or with --rates, the base population.",
        "シナリオなしの推計結果（GeoPackage）。--rates を指定する場合は基準人口の表。",
    )
    select: Codes = field(
        "codes",
        Text("Town", "対象の市区町村"),
        "The town's code or name. Not needed if there is only one.",
        "対象の市区町村のコードまたは名前。地域が1つだけなら不要です。",
        default=None,
    )
    scenario: Data | None = scenario_field(
        "A YAML file of the town's own scenarios, each of which becomes a run.",
        "独自推計のシナリオ（YAML）。シナリオごとに1つの推計になります。",
    )
    until: int = year_field(
        Text("Last year", "最終年"),
        "The last year. Beyond the baseline's, its last rates are held.",
        "推計の最終年。基準ケースの最終年より後は、最終期間の仮定値を固定します。",
        default=2070,
    )
    year: int | None = year_field(
        Text("Year of the influence measures", "影響度を求める年"),
        "The year of the influence measures and pyramids. By default 30 years after the base.",
        "影響度と人口ピラミッドの年。省略時は基準年の30年後。",
    )
    tfr: str = field(
        "text",
        Text("Fertility of the simulations", "シミュレーションの合計特殊出生率"),
        "The total fertility rate by year in simulations 1 and 2, such as 2030:1.8,2040:2.07.",
        "シミュレーション1・2の合計特殊出生率（例: 2030:1.8,2040:2.07）。",
        default="2030:2.1",
    )
    against: Data | None = against_field()
    title: str | None = title_field()
    rates: Data | None = field(
        "table",
        Text("Published rates", "公表されている生残率と純移動率"),
        "Start from given rates, such as IPSS's: code, year, sex, age, survival, net_migration.",
        "社人研などの仮定値から始める場合の表: code, year, sex, age, survival, net_migration。",
        default=None,
    )
    cwr: Data | None = field(
        "table",
        Text("Published child-woman ratios", "公表されている子ども女性比"),
        "With --rates: code, year, cwr, sex_ratio.",
        "--rates と併せて指定します: code, year, cwr, sex_ratio。",
        default=None,
    )
    women: str | None = field(
        "text",
        Text("Ages of the women", "女性の年齢範囲"),
        "With --cwr: the ages of its women. By default its column women, else 20-44.",
        "--cwr の分母となる女性の年齢。省略時は表の women 列、なければ 20-44。",
        default=None,
        advanced=True,
    )
    natural_breaks: str = _breaks_field(
        Text("Classes of natural change", "自然増減の影響度の区分"), "100,105,110,115"
    )
    social_breaks: str = _breaks_field(
        Text("Classes of social change", "社会増減の影響度の区分"), "100,110,120,130"
    )

    @model_validator(mode="after")
    def _rates_come_in_pairs(self) -> Self:
        if self.rates is None:
            self.refuse_changed(("cwr", "women"), "without --rates")
        elif self.cwr is None:
            raise InputError("--cwr", "it is required with --rates", "Give it too")
        return self


OPERATION = Operation(
    id="vision",
    title=Text("Write a town's population vision", "人口ビジョンを作成する"),
    description=Text(
        "Writes one town's standard runs and its own, the influence of natural and social "
        "change, age tables, assumptions and charts. Results are not official.",
        "1つの市区町村について、パターン1、シミュレーション1・2、独自推計、自然増減・社会増減の"
        "影響度、年齢別人口、仮定値、グラフをまとめます。結果は公式の推計ではありません。",
    ),
    parameters=VisionParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            Text("Population vision", "人口ビジョン"),
            Text(
                "The workbook, or each run's indicators by year as CSV.",
                "Excel ブック、または推計ごと・年ごとの指標（CSV）。",
            ),
            (".xlsx", ".csv"),
        ),
    ),
    example={"result": "demo_result", "select": "99203", "scenario": "demo_scenarios"},
    function="geoproj.operations.vision.run:run",
)
