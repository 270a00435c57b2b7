"""The inputs of a projection, which ``project`` and ``backtest`` share."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n.text import Text
from geoproj.models.methods import METHODS, PATHWAYS
from geoproj.operations.operation import Output
from geoproj.operations.parameters import Data, Parameters, Separated, field
from geoproj.operations.shared.geography_options import Geography

MethodName = Literal["ccr", "closed", "ipss2003", "ipss2018", "ipss2023", "ensemble"]
METHOD_HELP = Text(
    "ccr: constant cohort-change ratios. closed: no migration. ipss2003: rates smoothed over "
    "neighbours. ipss2018: the migrant pool model. ipss2023: the pool model on long-run migration. "
    "ensemble: our own, learnt from the history.",
    "ccr: コーホート変化率一定。closed: 封鎖人口。ipss2003: 周辺地域で平滑化した率。"
    "ipss2018: プールモデル。ipss2023: 長期の移動傾向によるプールモデル。"
    "ensemble: 過去の実績から学習する独自の手法。",
)
Codes = Annotated[tuple[str, ...] | None, Separated]
TIDY = ("code", "year", "sex", "age", "population")
_POOL_DATA = (
    "register",
    "moves",
    "out_migration",
    "origins",
    "overrides",
    "disaster",
    "shrink_out_rates",
)


def year_field(
    title: Text, en: str, ja: str, *, default: Any = None, advanced: bool = False
) -> Any:
    return field(
        "integer", title, en, ja, default=default, minimum=1800, maximum=2300, advanced=advanced
    )


def select_field() -> Any:
    return field(
        "codes",
        Text("Regions to write", "出力する地域"),
        "Codes, prefixes (34) or names to write, separated by commas. All regions are still "
        "computed.",
        "出力する地域のコード、その先頭部分（例: 34）、または名前。カンマ区切り。"
        "計算は全地域で行います。",
        default=None,
    )


def mergers_field(*, advanced: bool) -> Any:
    return field(
        "table",
        Text("Merger history", "市町村合併の履歴"),
        "Changes of codes (date, code, into, and optionally share), to recast every year onto the "
        "boundaries' codes, or else the latest year's.",
        "コードの変更履歴（date, code, into、任意で share）。すべての年を、境界データ"
        "（なければ最新年）の区域に組み替えます。",
        default=None,
        advanced=advanced,
    )


def scenario_field(en: str, ja: str) -> Any:
    return field("document", Text("Scenario file", "シナリオファイル"), en, ja, default=None)


class ResultOptions(Parameters):
    """What ``project`` and ``replay`` do with a finished baseline."""

    scenario: Data | None = scenario_field(
        "A YAML file of changes to fertility, migration and survival, applied after control.",
        "出生・移動・生残の仮定を変える YAML ファイル。合計への補正の後に適用します。",
    )
    scenario_name: str | None = field(
        "text",
        Text("Name of the scenario", "シナリオ名"),
        "Which of the file's scenarios is the result. By default the first.",
        "結果とするシナリオの名前。省略時はファイルの最初のシナリオ。",
        default=None,
        advanced=True,
    )
    yearly: bool = field(
        "boolean",
        Text("Every year", "各年の値を出力する"),
        "Give the population and the summary for every year, by interpolation.",
        "人口と指標を、補間により各年について出力します。",
        default=False,
        advanced=True,
    )
    single_ages: bool = field(
        "boolean",
        Text("Single ages", "各歳の値を出力する"),
        "Split the population's five-year groups into single ages.",
        "5歳階級の人口を各歳に分割して出力します。",
        default=False,
        advanced=True,
    )

    @model_validator(mode="after")
    def _no_idle_name(self) -> Self:
        if self.scenario is None:
            self.refuse_changed(["scenario_name"], "without --scenario")
        return self


class ProjectionInputs(Geography):
    population: Data = field(
        "table",
        Text("Population", "人口"),
        "Censuses five years apart: code, year, sex, age, population.",
        "5年間隔の国勢調査人口: code, year, sex, age, population。",
        columns=TIDY,
    )
    control: Data | Literal["none"] | None = field(
        "table",
        Text("Control totals", "合計を一致させる人口"),
        "Totals to add up to, tidy, for the whole (00000) or each prefecture (PP000). By default "
        "projected from the censuses; none turns control off.",
        "合計を一致させる全国（00000）または都道府県（PP000）の推計人口。"
        "省略時は国勢調査人口から推計した値、none で補正なし。",
        default=None,
    )
    register_: Data | None = field(
        "table",
        Text("Resident register", "住民基本台帳人口"),
        "Pool models and ensemble: the resident register, tidy, whose years since the "
        "census adjust "
        "the first periods.",
        "プールモデル、ensemble: 住民基本台帳人口。国勢調査後の動きを最初の期間に反映します。",
        default=None,
    )
    intervals: float | None = field(
        "number",
        Text("Intervals (%)", "予測区間（%）"),
        "Also give intervals at this level, such as 80, from the method's past errors.",
        "過去の推計誤差に基づく予測区間も求めます（例: 80）。",
        default=None,
        unit="%",
        minimum=10,
        maximum=99,
    )
    paths: int = field(
        "integer",
        Text("Paths to draw", "シミュレーションの回数"),
        "How many paths the intervals rest on.",
        "予測区間の計算に使う経路の数。",
        default=500,
        minimum=50,
        maximum=20_000,
        advanced=True,
    )
    seed: int = field(
        "integer",
        Text("Seed", "乱数の種"),
        "The same seed gives the same paths.",
        "同じ値なら同じ結果になります。",
        default=0,
        minimum=0,
        maximum=2**31 - 1,
        advanced=True,
    )
    register_until: int | None = year_field(
        Text("Last year of the register", "住民基本台帳の最終年"),
        "The register's last year to use. By default its last within five years of the base.",
        "使用する住民基本台帳の最終年。省略時は基準年から5年以内の最新年。",
        advanced=True,
    )
    merge: Data | Literal["fukushima", "hamadori"] | None = field(
        "table",
        Text("Regions to merge", "一括して推計する地域"),
        "Regions to project as one: a table code, into; fukushima (07000, as IPSS 2018); or "
        "hamadori (07999, as IPSS 2023).",
        "一括して推計する地域: code, into の表、fukushima（2018年推計と同じ 07000）、"
        "または hamadori（2023年推計と同じ 07999）。",
        default=None,
        advanced=True,
    )
    mergers: Data | None = mergers_field(advanced=True)
    open_age: int | None = field(
        "integer",
        Text("Open age group", "最後の年齢階級"),
        "Start the last age group at this age. By default where the data's starts.",
        "最後の年齢階級の開始年齢。省略時は入力データと同じ。",
        default=None,
        unit="years",
        minimum=50,
        maximum=120,
        advanced=True,
    )
    survival: Data | None = field(
        "table",
        Text("Mortality", "死亡の仮定"),
        "Your mortality instead of the model life table: code, year, sex, age and one of "
        "survival, qx, mx or life_expectancy.",
        "モデル生命表の代わりに使う死亡の仮定: code, year, sex, age と、"
        "survival, qx, mx, life_expectancy のいずれか。",
        default=None,
        advanced=True,
    )
    sex_ratio: float | None = field(
        "number",
        Text("Sex ratio at ages 0-4", "0～4歳性比"),
        "The sex ratio at ages 0-4. By default the parent's, or in pool models the whole's.",
        "0～4歳性比。省略時は上位地域（プールモデルでは全体）の値。",
        default=None,
        unit="boys per 100 girls",
        minimum=50,
        maximum=200,
        advanced=True,
    )
    outliers: bool = field(
        "boolean",
        Text("Replace one-off rates", "異常値を置き換える"),
        "ipss2003: replace small regions' one-off rates by their earlier ones.",
        "ipss2003: 小規模地域の異常値を過去の値で置き換えます。",
        default=True,
        advanced=True,
    )
    smoothing: bool = field(
        "boolean",
        Text("Smooth over neighbours", "周辺地域で平滑化する"),
        "ipss2003: move rates towards the neighbours'.",
        "ipss2003: 率を周辺地域の値に近づけます。",
        default=True,
        advanced=True,
    )
    share_cap: bool = field(
        "boolean",
        Text("Cap growing shares", "シェアの拡大を抑える"),
        "ipss2003: lower in-migration where a region gains share of its parent.",
        "ipss2003: 上位地域に占めるシェアが増える地域の純移動率を抑えます。",
        default=True,
        advanced=True,
    )
    trim_cwr: bool = field(
        "boolean",
        Text("Trim child-woman differentials", "子ども女性比も最大・最小を除く"),
        "ipss2003: use the trimmed mean for child-woman differentials too (the paper does not).",
        "ipss2003: 子ども女性比の較差にも最大・最小を除く平均を使います（論文は単純平均）。",
        default=False,
        advanced=True,
    )
    moves: Data | None = field(
        "table",
        Text("Gross moves", "転入・転出数"),
        "Pool models: yearly gross moves, to scale estimated out-migration: code, year, "
        "population, in_total, out_total.",
        "プールモデル: 転出率の推定に使う年間の転入・転出数: "
        "code, year, population, in_total, out_total。",
        default=None,
        advanced=True,
    )
    out_migration: Data | None = field(
        "table",
        Text("Out-migration rates", "転出率"),
        "Pool models: the census's five-year out-migration: code, year, sex, age, rate, dated by "
        "the period's start.",
        "プールモデル: 国勢調査による5年間の転出率: code, year, sex, age, rate（年と年齢は期首）。",
        default=None,
        advanced=True,
    )
    origins: Data | None = field(
        "table",
        Text("In-migrants by origin", "転入元別の転入数"),
        "Pool models: the census's in-migrants by origin: code, origin, movers.",
        "プールモデル: 国勢調査による転入元別の転入数: code, origin, movers。",
        default=None,
        advanced=True,
    )
    overrides: Data | None = field(
        "table",
        Text("Classes set by hand", "個別に設定する類型"),
        "Pool models: classes set by hand: code, class, and optionally year, sex, age, rate "
        "(out or share), factor.",
        "プールモデル: 個別に設定する初期値の類型: code, class と、任意で year, sex, age, "
        "rate（out または share）, factor。",
        default=None,
        advanced=True,
    )
    disaster: Codes = field(
        "codes",
        Text("Disaster regions", "被災地域"),
        "ipss2018: codes or prefixes where a fall in growth is a disaster's (class B). By default "
        "Iwate and Miyagi from 2015, else none.",
        "ipss2018: 人口増減率の低下を災害によるものとみなす地域（類型B）。"
        "省略時は2015年基準の岩手県・宮城県のみ。",
        default=None,
        advanced=True,
    )
    smooth_initial: bool = field(
        "boolean",
        Text("Smooth initial rates", "初期値を平滑化する"),
        "Pool models: smooth initial migration and child-woman differentials over neighbours.",
        "プールモデル: 移動率の初期値と子ども女性比の較差を周辺地域で平滑化します。",
        default=False,
        advanced=True,
    )
    shrink_out_rates: bool = field(
        "boolean",
        Text("Shrink out-migration rates", "転出率をベイズ推定する"),
        "Pool models: shrink out-migration rates towards those of regions of like size.",
        "プールモデル: 転出率を、同じ人口規模の地域の率に近づけます（ベイズ推定）。",
        default=False,
        advanced=True,
    )
    migration: bool = field(
        "boolean",
        Text("Include migration", "人口移動を含める"),
        "Pool models: without migration, the closed population, still scaled to the control.",
        "プールモデル: 無効にすると封鎖人口になります（合計への補正は行います）。",
        default=True,
        advanced=True,
    )

    @property
    def methods(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def uses_published_lists(self) -> bool:
        return False

    @model_validator(mode="after")
    def _options_fit_methods(self) -> Self:
        own = {name for method in self.methods for name in METHODS[method].options}
        others = {name for method in METHODS.values() for name in method.options} - own
        self.refuse_changed(sorted(others), f"with --method {','.join(self.methods)}")
        if self.control not in (None, "none"):
            self.refuse_changed(["sex_ratio"], "with --control, which fixes boys and girls")
        if self.intervals is None:
            self.refuse_changed(["paths", "seed", "below"], "without --intervals")
        if set(self.methods) & set(PATHWAYS):
            self.refuse_changed(["intervals"], "with the SSPs, which are stories and not forecasts")
        if self.register_ is None:
            self.refuse_changed(["register_until"], "without --register")
        if self.out_migration is not None:
            self.refuse_changed(["moves"], "with --out-migration")
        if not self.migration:
            self.refuse_changed(_POOL_DATA, "with --no-migration")
        return self


RESULT = Output(
    "result",
    Text("Projection", "推計結果"),
    Text(
        "The whole result as a styled GeoPackage, its main tables as a workbook, the tidy "
        "population table as CSV, or its map layer in another format.",
        "結果一式（スタイル付き GeoPackage）、主な表（Excel）、人口表（CSV）、"
        "またはその他の形式の地図レイヤ。",
    ),
    EXPORTS,
)
SUMMARY = Output(
    "summary",
    Text("Summary table", "指標の表"),
    Text(
        "Also write code, year, population and the indicators.",
        "code, year, population と各指標の表も出力します。",
    ),
    (".csv", ".csv.gz"),
)
