"""The definition of ``rates``."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, Numbers, field
from geoproj.operations.shared.deliverable_options import Handover
from geoproj.operations.shared.geography_options import Geography
from geoproj.operations.shared.projection_options import TIDY, Codes, select_field, year_field


class RatesParameters(Handover, Geography):
    movers: tuple[Data, ...] = field(
        "table",
        Text("Movers", "転入者数・転出者数"),
        "Yearly movers: code, year, sex, age, direction (in or out), movers; or e-Stat's tables.",
        "年間の移動者数: code, year, sex, age, direction（in または out）, movers。"
        "e-Stat の表も使えます。",
        many=True,
    )
    population: Data = field(
        "table",
        Text("Resident register", "住民基本台帳人口"),
        "The population on 1 January of each year of moves, and of the year after.",
        "移動の各年とその翌年の1月1日現在の人口。",
        columns=TIDY,
    )
    model: Literal["gamma", "beta"] = field(
        "choice",
        Text("Model", "モデル"),
        "gamma: Poisson moves with a gamma prior. beta: binomial moves with a beta prior.",
        "gamma: ポアソン分布とガンマ事前分布。beta: 二項分布とベータ事前分布。",
        default="gamma",
    )
    prior: Literal["strata", "paper", "neighbours"] = field(
        "choice",
        Text("Prior", "事前分布"),
        "strata: from your regions of like size. paper: Japan's of 2014-16, for few towns. "
        "neighbours: the stratum's, moved towards each region's neighbours.",
        "strata: 同じ人口規模の地域から推定。paper: 論文の値（2014～16年、地域が少ない場合に）。"
        "neighbours: 規模別の事前分布を隣接地域の率に近づけます。",
        default="strata",
    )
    strata: Numbers = field(
        "text",
        Text("Strata", "人口規模の区分"),
        "The populations at which strata of size start, or none for one stratum.",
        "人口規模の階層の区切り。none で全地域を1つの階層にします。",
        default="10000,50000",
    )
    holdout: int | None = year_field(
        Text("Year to hold out", "検証に使う年"),
        "Estimate from the years before this one, and check the estimates against it.",
        "この年より前の移動から推定し、この年の率との差を検証します。",
    )
    select: Codes = select_field()
    other_strata: Numbers = field(
        "text",
        Text("Strata to compare", "比較する人口規模の区分"),
        "Other strata, for the Bayes factors.",
        "ベイズファクターで比較する別の区切り。",
        default="5000,30000",
        advanced=True,
    )
    nearest_year: bool = field(
        "boolean",
        Text("Let the nearest year stand in", "人口のない年は最も近い年で代用する"),
        "Where the register lacks a year, take its nearest.",
        "住民基本台帳人口にない年は、最も近い年の人口で代用します。",
        default=False,
        advanced=True,
    )

    @model_validator(mode="after")
    def _options_fit_the_prior(self) -> Self:
        if self.prior == "paper":
            self.refuse_changed(["strata"], "with --prior paper, which has its own")
        if self.prior == "neighbours" and not (self.boundaries or self.graph or self.links):
            raise InputError("--prior", "no neighbours are known", "Give --boundaries or --graph")
        return self


OPERATION = Operation(
    id="rates",
    title=Text("Estimate migration rates for small places", "転入率・転出率をベイズ推定する"),
    description=Text(
        "Shrinks yearly in- and out-migration rates by sex and age towards those of like regions, "
        "with intervals and checks. Results are not official.",
        "男女・年齢別の年間の転入率・転出率をベイズ推定し、区間と検証結果を求めます。"
        "結果は公式の統計ではありません。",
    ),
    parameters=RatesParameters,
    arguments=("movers",),
    outputs=(
        Output(
            "result",
            Text("Rates", "転入率・転出率"),
            Text(
                "code, sex, age, direction and rate, with the raw rate, the interval and the "
                "prior; or a map layer.",
                "code, sex, age, direction, rate と、実績の率、区間、事前分布の表。"
                "または地図レイヤ。",
            ),
            EXPORTS,
        ),
        Output(
            "checks",
            Text("Checks", "検証結果"),
            Text(
                "Also write the checks by stratum, sex and age.",
                "階層・男女・年齢別の検証結果も出力します。",
            ),
            (".csv", ".csv.gz"),
        ),
    ),
    example={
        "movers": "demo_movers",
        "population": "demo_register",
        "boundaries": "demo_boundaries",
    },
    function="geoproj.operations.rates.run:run",
)
