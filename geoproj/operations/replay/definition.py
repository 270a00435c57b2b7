"""The definition of ``replay``."""

from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.geography_options import Geography
from geoproj.operations.shared.projection_options import (
    RESULT,
    SUMMARY,
    TIDY,
    Codes,
    ResultOptions,
    select_field,
    year_field,
)


class ReplayParameters(ResultOptions, Geography):
    base: Data = field(
        "table",
        Text("Base population", "基準人口"),
        "The population to start from: code, year, sex, age, population.",
        "基準人口: code, year, sex, age, population。",
        columns=TIDY,
    )
    rates: Data = field(
        "table",
        Text("Rates", "率の表"),
        "code, year, sex, age, survival, net_migration; year and age are at the period's start.",
        "生残率と純移動率: code, year, sex, age, survival, net_migration（年と年齢は期首）。",
        columns=("code", "year", "sex", "age", "survival", "net_migration"),
    )
    cwr: Data = field(
        "table",
        Text("Child-woman and sex ratios", "子ども女性比と性比"),
        "code, year, cwr, sex_ratio (boys per 100 girls); year is the period's end.",
        "子ども女性比と0～4歳性比: code, year, cwr, sex_ratio（年は期末）。",
        columns=("code", "year", "cwr", "sex_ratio"),
    )
    women: str | None = field(
        "text",
        Text("Ages of the women", "女性の年齢範囲"),
        "The ages of the women behind cwr. By default the table's column women, else 20-44.",
        "子ども女性比の分母となる女性の年齢。省略時は表の women 列、なければ 20-44。",
        default=None,
    )
    until: int | None = year_field(
        Text("Last year", "最終年"),
        "The last projected year. By default the rates' last; beyond it they are held.",
        "推計の最終年。省略時は率の最終年。それ以降は最終期間の率を固定します。",
    )
    base_year: int | None = year_field(
        Text("Base year", "基準年"),
        "The year to start from. By default the rates' first.",
        "基準年。省略時は率の最初の年。",
        advanced=True,
    )
    select: Codes = select_field()


def _cohorts(columns: str, values: str, oldest: int) -> str:
    """The example's table: one synthetic town, with the same values at every age."""
    rows = (
        f"A,2020,{sex},{age},{values}\n"
        for sex in ("male", "female")
        for age in range(0, oldest + 1, 5)
    )
    return f"code,year,sex,age,{columns}\n{''.join(rows)}"


OPERATION = Operation(
    id="replay",
    title=Text("Project with given rates", "仮定値をそのまま使って推計する"),
    description=Text(
        "Runs survival, net migration, child-woman and sex ratios as they are, with no "
        "correction: those that IPSS publishes, or those of a result.",
        "社人研の公表仮定値や推計結果の率（生残率、純移動率、子ども女性比、性比）を、"
        "補正せずにそのまま適用します。",
    ),
    parameters=ReplayParameters,
    arguments=("base",),
    outputs=(RESULT, SUMMARY),
    example={
        "base": _cohorts("population", "100", 50),
        "rates": _cohorts("survival,net_migration", "0.9,-0.02", 45),
        "cwr": "code,year,cwr,sex_ratio\nA,2025,0.25,105\n",
        "until": 2030,
    },
    function="geoproj.operations.replay.run:run",
    divisible=True,
)
