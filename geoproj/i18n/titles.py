"""What a result's maps, layers and fields are called, in English and Japanese."""

import re
from typing import NamedTuple

from geoproj.i18n.text import Language, Text


class Indicator(NamedTuple):
    """A column of the summary, and the decimals with which it is shown."""

    title: Text
    digits: int = 0


def _count(en: str, ja: str) -> Indicator:
    return Indicator(Text(en, ja))


def _share(en: str, ja: str) -> Indicator:
    return Indicator(Text(f"{en} (%)", f"{ja}（%）"), 1)


INDICATORS = {
    "population": _count("Population", "総人口"),
    "change_pct": _share("Population change", "人口増減率"),
    "population_index": Indicator(
        Text("Population index (base year = 100)", "総人口の指数（基準年=100）"), 1
    ),
    "age_0_14": _count("Aged 0–14", "0～14歳人口"),
    "age_15_64": _count("Aged 15–64", "15～64歳人口"),
    "age_65_plus": _count("Aged 65+", "65歳以上人口"),
    "age_75_plus": _count("Aged 75+", "75歳以上人口"),
    "age_85_plus": _count("Aged 85+", "85歳以上人口"),
    "age_0_14_pct": _share("Aged 0–14", "0～14歳の割合"),
    "age_15_64_pct": _share("Aged 15–64", "15～64歳の割合"),
    "age_65_plus_pct": _share("Aged 65+", "高齢化率"),
    "age_75_plus_pct": _share("Aged 75+", "75歳以上の割合"),
    "age_85_plus_pct": _share("Aged 85+", "85歳以上の割合"),
    "young_dependency": Indicator(Text("Aged 0–14 per 100 aged 15–64", "年少人口指数"), 1),
    "old_dependency": Indicator(Text("Aged 65+ per 100 aged 15–64", "老年人口指数"), 1),
    "dependency": Indicator(Text("Dependants per 100 aged 15–64", "従属人口指数"), 1),
    "median_age": Indicator(Text("Median age", "中位年齢"), 1),
    "women_20_39": _count("Women aged 20–39", "20～39歳女性人口"),
    "women_20_39_change_pct": _share("Change in women aged 20–39", "20～39歳女性の増減率"),
    "age_6_11": _count("Aged 6–11 (primary school)", "6～11歳人口（小学校）"),
    "age_12_14": _count("Aged 12–14 (junior high)", "12～14歳人口（中学校）"),
    "natural_change": _count("Natural change", "自然増減"),
    "social_change": _count("Social change", "社会増減"),
    "sustainability": Indicator(Text("Sustainability class", "持続可能性の分類"), 0),
}

METHOD_TITLES = {
    "ccr": Text("constant cohort-change ratios", "コーホート変化率法"),
    "closed": Text("cohort components without migration", "封鎖人口のコーホート要因法"),
    "ipss2003": Text(
        "cohort components, with rates smoothed over neighbours as in IPSS (2003)",
        "社人研（2003）の方法に基づき率を平滑化したコーホート要因法",
    ),
    "ipss2018": Text(
        "the migrant pool model, after IPSS (2018)", "社人研（2018）の方法に基づくプールモデル"
    ),
    "ipss2023": Text(
        "the migrant pool model, after IPSS (2023)", "社人研（2023）の方法に基づくプールモデル"
    ),
    "ensemble": Text(
        "cohort ratios learnt from past censuses, with the pool model",
        "過去の実績から学習したコーホート変化率とプールモデルの組み合わせ",
    ),
    "ssp": Text(
        "a Japan SSP pathway, after Gomi et al. (2020)", "五味ほか（2020）の方法に基づく日本版 SSP"
    ),
    "replay": Text("cohort components with given rates", "所与の仮定値によるコーホート要因法"),
}

LAYERS = {
    "regions": Text("Regions", "地域"),
    "links": Text("Links between neighbours", "隣接関係"),
    "summary": Text("Indicators by year", "年別の指標"),
    "population": Text("Population by sex and age", "男女・年齢別人口"),
    "components": Text("Components of change", "人口増減の要因"),
    "rates": Text("Rates", "率の表"),
    "history": Text("Earlier censuses", "過去の人口"),
    "scenarios": Text("Scenarios side by side", "シナリオの比較"),
    "area_intervals": Text("Intervals of sums of regions", "圏域の予測区間"),
    "summary_yearly": Text("Indicators for every year", "各年の指標"),
    "population_detail": Text("Population in detail", "各年・各歳の人口"),
    "demand": Text("Demand", "需要の推計"),
    "checks": Text("Checks", "検証結果"),
    "assumptions": Text("Assumed inputs", "仮定した入力"),
    "convergence": Text("Convergence", "収束の状況"),
    "links_used": Text("Travel and commuting", "所要時間と通勤"),
    "participation": Text("Participation", "労働参加率"),
    "cells": Text("Mesh cells", "メッシュ"),
    "table": Text("Table", "表"),
    "errors": Text("Errors", "地域別の誤差"),
    "scores": Text("Scores", "誤差の集計"),
}

_ECONOMY = {
    "workers": Text("Workers, by place of work", "就業者数（従業地）"),
    "gdp": Text("Output", "県内総生産"),
    "gdp_per_worker": Text("Output per worker", "就業者1人あたり総生産"),
    "accessibility": Text("Accessibility", "アクセシビリティ"),
}

# A field that ends in a year takes the title of what comes before it.
FIELDS = {
    "code": Text("Code", "地域コード"),
    "name": Text("Name", "地域名"),
    "parent": Text("Parent", "上位地域"),
    "neighbour": Text("Neighbour", "隣接地域"),
    "year": Text("Year", "年"),
    "sex": Text("Sex", "性別"),
    "age": Text("Age", "年齢"),
    **{name: indicator.title for name, indicator in INDICATORS.items()},
    "closed_women_change_pct": Text(
        "Change in women aged 20–39 over 30 years, closed (%)",
        "封鎖人口の20～39歳女性の30年間の増減率（%）",
    ),
    "scenario": Text("Scenario", "シナリオ"),
    "item": Text("Item", "項目"),
    "demand": Text("Demand", "需要量"),
    "index": Text("Index (base year = 100)", "指数（基準年=100）"),
    "mesh": Text("Mesh code", "メッシュコード"),
    "male": Text("Men", "男"),
    "female": Text("Women", "女"),
    "start_year": Text("Start year", "期首の年"),
    "end_year": Text("End year", "期末の年"),
    "start_population": Text("Population at the start", "期首人口"),
    "end_population": Text("Population at the end", "期末人口"),
    "births": Text("Births in five years", "5年間の出生数"),
    "deaths": Text("Deaths in five years", "5年間の死亡数"),
    "net_migration": Text("Net migration in five years", "5年間の純移動"),
    "survival": Text("Survival ratio", "生残率"),
    "assumed_net_migration": Text("Net migration before control", "補正前の純移動率"),
    "neighbours": Text("Neighbours", "隣接地域の数"),
    "centre": Text("Regional centre", "地域中心都市"),
    "designated": Text("Designated city", "政令指定都市"),
    "migration_raw_pct": Text("Net migration, raw (%)", "純移動率・実績（%）"),
    "migration_smoothed_pct": Text("Net migration, smoothed (%)", "純移動率・平滑化後（%）"),
    "migration_initial_pct": Text("Net migration, assumed (%)", "純移動率・仮定値（%）"),
    "cwr_differential_raw": Text("Child-woman differential, raw", "子ども女性比の較差・実績"),
    "cwr_differential_initial": Text(
        "Child-woman differential, initial", "子ども女性比の較差・初期値"
    ),
    "cwr_differential_smoothed": Text(
        "Child-woman differential, smoothed", "子ども女性比の較差・平滑化後"
    ),
    "cwr_exception": Text("Child-woman exception", "子ども女性比の例外"),
    "class": Text("Migration class", "人口移動の類型"),
    "ssp_class": Text("SSP class", "SSP の地域区分"),
    **{
        f"{way}{ages}{raw}_pct": Text(
            f"{way.title()}-migration{who.en}{how.en} (% a year)", f"{ja}{who.ja}{how.ja}（年率%）"
        )
        for way, ja in (("in", "転入率"), ("out", "転出率"))
        for ages, who in (("", Text("", "")), ("_20_39", Text(" at 20–39", "・20～39歳")))
        for raw, how in (("", Text("", "")), ("_raw", Text(", raw", "・実績")))
    },
    **_ECONOMY,
    **{
        f"{name}_gap{ending}": Text(
            f"{en} against the baseline{unit.en}", f"{ja}の基準ケースとの差{unit.ja}"
        )
        for name, (en, ja) in {"population": INDICATORS["population"].title, **_ECONOMY}.items()
        for ending, unit in (("", Text("", "")), ("_pct", Text(" (%)", "（%）")))
    },
    "gdp_change_pct": Text("Change in output (%)", "県内総生産の増減率（%）"),
    "capital": Text("Capital stock", "資本ストック"),
    "density": Text("Density on habitable land", "可住地人口密度"),
    "international": Text("International migration in five years", "5年間の国際純移動"),
    "direction": Text("Direction", "転入・転出"),
    "lower": Text("Lower bound", "区間の下限"),
    "upper": Text("Upper bound", "区間の上限"),
    **{
        f"{name}_{side}": Text(f"{title.en}, {side} bound", f"{title.ja}の{ja}")
        for name in ("age_0_14", "age_15_64", "age_65_plus", "age_75_plus")
        for title in [INDICATORS[name].title]
        for side, ja in (("lower", "下限"), ("upper", "上限"))
    },
    "area": Text("Area", "圏域"),
    "movers": Text("Movers", "移動者数"),
    "person_years": Text("Person-years", "生存延べ人年"),
    "prior_mean": Text("Mean of the prior", "事前分布の平均"),
    "stratum": Text("Stratum", "人口規模の階層"),
    "out_periods": Text("Periods behind out-migration", "転出率の算出期間"),
    "net_periods": Text("Periods behind net migration", "純移動の算出期間"),
    "growth_z": Text("Standard score of growth", "人口増減率の標準得点"),
    "register_z_shift": Text(
        "Shift of that score in the register", "住民基本台帳による標準得点の変化"
    ),
    "raw": Text("Raw rate", "元の率"),
    "rate": Text("Estimated rate", "推定した率"),
    "census": Text("Census", "国勢調査人口"),
    "method": Text("Method", "推計手法"),
    "base_year": Text("Base year", "基準年"),
    "horizon": Text("Years ahead", "推計期間（年）"),
    "measure": Text("Measure", "誤差の種類"),
    "size": Text("Size class", "人口規模"),
    "regions": Text("Regions", "地域数"),
    "mean": Text("Mean error (%)", "平均絶対誤差（%）"),
    "median": Text("Median error (%)", "絶対誤差の中央値（%）"),
    "p90": Text("90th percentile (%)", "絶対誤差の90%点（%）"),
    "bias": Text("Bias (%)", "偏り（%）"),
}

BELOW = Text("Probability of having fallen below {}", "{}人を下回る確率")

# What a column's values are called.
VALUES = {
    "sex": {"male": Text("Male", "男"), "female": Text("Female", "女")},
    "scenario": {"baseline": Text("Baseline", "基準ケース")},
    "item": {
        "medical": Text("Medical need (JMAP)", "医療需要（JMAP）"),
        "care": Text("Care need (JMAP)", "介護需要（JMAP）"),
    },
}


def age_label(first: int, last: int | None, language: Language) -> str:
    if last is None:
        return Text(f"{first}+", f"{first}歳以上").of(language)
    if last == first:
        return Text(f"{first}", f"{first}歳").of(language)
    return Text(f"{first}–{last}", f"{first}～{last}歳").of(language)


def heading(field: str, language: Language) -> str:
    """A field's title, or its own name if it has none."""
    if below := re.fullmatch(r"below_([0-9]+)", field):
        return BELOW.of(language).format(f"{int(below[1]):,}")
    if dated := re.fullmatch(r"(.+)_([0-9]{4})", field):
        title = heading(dated[1], language)
        return Text(f"{title}, {dated[2]}", f"{title} {dated[2]}年").of(language)
    if field in FIELDS:
        return FIELDS[field].of(language)
    if ages := re.fullmatch(r"age_([0-9]+)(?:_([0-9]+|plus))?", field):
        last = None if ages[2] == "plus" else int(ages[2] or ages[1])
        return Text("Aged ", "").of(language) + age_label(int(ages[1]), last, language)
    return field
