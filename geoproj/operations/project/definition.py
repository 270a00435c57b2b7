"""The definition of ``project``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.i18n.text import Text
from geoproj.models.methods import ALL_PATHWAYS
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, Numbers, field
from geoproj.operations.shared.projection_options import (
    METHOD_HELP,
    RESULT,
    SUMMARY,
    Codes,
    MethodName,
    ProjectionInputs,
    ResultOptions,
    select_field,
    year_field,
)

Pathway = Literal["ssp1", "ssp2", "ssp3", "ssp4", "ssp5", "ssp"]


class ProjectParameters(ResultOptions, ProjectionInputs):
    method: MethodName | Pathway = field(
        "choice",
        Text("Method", "推計手法"),
        METHOD_HELP.en + " ssp1 to ssp5: the Japan SSP pathways. ssp: all their eight forms.",
        METHOD_HELP.ja + "ssp1～ssp5: 日本版 SSP。ssp: その8ケースすべて。",
        default="ipss2023",
    )
    base_year: int | None = year_field(
        Text("Base year", "基準年"),
        "The census to start from; later ones are ignored. By default the latest, or the "
        "baseline's first.",
        "基準年。これより後の人口は使いません。省略時は最新年。",
    )
    until: int | None = year_field(
        Text("Last year", "最終年"),
        "The last projected year. By default 30 years after the base year; for the SSPs, 2100.",
        "推計の最終年。省略時は基準年の30年後（SSP は2100年）。",
    )
    select: Codes = select_field()
    below: Numbers | None = field(
        "text",
        Text("Populations to fall below", "下回る確率を求める人口"),
        "With --intervals: also the probability of having fallen below these, such as 5000,10000.",
        "--intervals と併せて、その年までにこの人口を下回る確率も求めます（例: 5000,10000）。",
        default=None,
        advanced=True,
    )
    published: bool = field(
        "boolean",
        Text("Use IPSS's published classes", "社人研の公表類型を使う"),
        "ipss2018 from 2015: take the classes and exceptions that IPSS published, not the rules'.",
        "ipss2018（2015年基準）: 規則による判定の代わりに、社人研が公表した類型と例外を使います。",
        default=False,
        advanced=True,
    )
    baseline: Data | None = field(
        "table",
        Text("Baseline of the SSPs", "SSP の基準となる推計"),
        "SSP: a published projection, tidy, whose implied rates are used. By default our ipss2018.",
        "SSP: 率の算出に使う公表推計（男女・年齢別）。省略時は ipss2018 による推計。",
        default=None,
        advanced=True,
    )
    areas: Data | None = field(
        "table",
        Text("Facts for the SSP classes", "SSP の地域区分に使う表"),
        "SSP: code, and any of area_km2, did_population and metro; or each region's class.",
        "SSP: code と、area_km2, did_population, metro のいずれか。または地域区分 class。",
        default=None,
        advanced=True,
    )
    fixed_migration: bool = field(
        "boolean",
        Text("Keep SSP2's migration", "移動率を SSP2 に固定する"),
        "ssp1, ssp4 and ssp5: keep SSP2's migration.",
        "ssp1, ssp4, ssp5: 移動率を SSP2 と同じにします。",
        default=False,
        advanced=True,
    )

    @model_validator(mode="after")
    def _all_pathways_are_the_scenarios(self) -> Self:
        if self.method == ALL_PATHWAYS:
            self.refuse_changed(("scenario", "yearly", "single_ages"), "with --method ssp")
        return self

    @property
    def methods(self) -> tuple[str, ...]:
        return (self.method,)

    @property
    def uses_published_lists(self) -> bool:
        return self.published


RATES = Output(
    "rates",
    Text("Realised rates", "生残率と純移動率"),
    Text(
        "Also write the realised survival and net migration for replay; a workbook has the base "
        "population and the child-woman ratios too.",
        "replay 用の生残率と純移動率も出力します。Excel には基準人口と子ども女性比も入ります。",
    ),
    (".csv", ".csv.gz", ".xlsx"),
)
CWR = Output(
    "cwr",
    Text("Realised child-woman ratios", "子ども女性比と性比"),
    Text(
        "Also write the realised child-woman and sex ratios for replay.",
        "replay 用の子ども女性比と0～4歳性比も出力します。",
    ),
    (".csv", ".csv.gz"),
)

OPERATION = Operation(
    id="project",
    title=Text("Project the population of regions", "地域別将来人口を推計する"),
    description=Text(
        "Projects every region by sex and five-year age group. Results are not official.",
        "全地域の将来人口を男女・5歳階級別に推計します。結果は公式の推計ではありません。",
    ),
    parameters=ProjectParameters,
    arguments=("population",),
    outputs=(RESULT, SUMMARY, RATES, CWR),
    example={"population": "demo_population", "boundaries": "demo_boundaries", "until": 2050},
    function="geoproj.operations.project.run:run",
    divisible=True,
)
