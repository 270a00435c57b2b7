"""What a result's maps, layers and fields are called, in English and Japanese."""

from typing import NamedTuple

from geoproj.io import palettes
from geoproj.text import Text


class Theme(NamedTuple):
    """A map of ``regions``: of ``field``, or if ``yearly`` of ``field_YEAR``.

    A yearly theme with a ``base`` has no field for the base year, where it is 0 wherever the
    field ``base_YEAR`` is not.
    """

    field: str
    title: Text
    palette: palettes.Palette
    yearly: bool = False
    base: str | None = None


THEMES = (
    Theme(
        "change_pct", Text("Population change", "人口増減率"), palettes.CHANGE, True, "population"
    ),
    Theme("age_65_plus_pct", Text("Aged 65 and over", "高齢化率"), palettes.AGEING, True),
    Theme(
        "women_20_39_change_pct",
        Text("Change in women aged 20–39", "20～39歳女性人口の増減率"),
        palettes.CHANGE,
        True,
        "women_20_39",
    ),
    Theme(
        "migration_raw_pct",
        Text("Five-year net migration, raw", "5年間の純移動率（実績）"),
        palettes.MIGRATION,
    ),
    Theme(
        "migration_smoothed_pct",
        Text("Five-year net migration, smoothed", "5年間の純移動率（平滑化後）"),
        palettes.MIGRATION,
    ),
    Theme(
        "migration_initial_pct",
        Text("Five-year net migration, assumed", "5年間の純移動率（仮定値）"),
        palettes.MIGRATION,
    ),
)

LAYERS = {
    "regions": Text("Regions", "地域"),
    "links": Text("Links between neighbours", "隣接関係"),
    "summary": Text("Indicators by year", "年別の指標"),
    "population": Text("Population by sex and age", "男女・年齢別人口"),
    "components": Text("Components of change", "人口増減の要因"),
    "rates": Text("Rates", "率の表"),
    "table": Text("Table", "表"),
    "errors": Text("Errors", "地域別の誤差"),
    "scores": Text("Scores", "誤差の集計"),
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
    "population": Text("Population", "総人口"),
    "change_pct": Text("Change (%)", "人口増減率（%）"),
    "age_0_14": Text("Aged 0–14", "0～14歳人口"),
    "age_15_64": Text("Aged 15–64", "15～64歳人口"),
    "age_65_plus": Text("Aged 65+", "65歳以上人口"),
    "age_75_plus": Text("Aged 75+", "75歳以上人口"),
    "age_65_plus_pct": Text("Aged 65+ (%)", "高齢化率（%）"),
    "women_20_39": Text("Women aged 20–39", "20～39歳女性人口"),
    "women_20_39_change_pct": Text("Change in women aged 20–39 (%)", "20～39歳女性の増減率（%）"),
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
    "out_periods": Text("Periods behind out-migration", "転出率の算出期間"),
    "net_periods": Text("Periods behind net migration", "純移動の算出期間"),
    "growth_z": Text("Standard score of growth", "人口増減率の標準得点"),
    "register_z_shift": Text(
        "Shift of that score in the register", "住民基本台帳による標準得点の変化"
    ),
    "raw": Text("Raw rate", "平滑化前の率"),
    "rate": Text("Smoothed rate", "平滑化後の率"),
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
