"""The definition of ``demand``."""

from typing import Literal

from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n.text import Text
from geoproj.operations.operation import Operation, Output
from geoproj.operations.parameters import Data, field
from geoproj.operations.shared.deliverable_options import Handover, regions_field, result_field
from geoproj.operations.shared.projection_options import Codes


class DemandParameters(Handover):
    result: Data = result_field()
    rates: Data | Literal["jmap"] | None = field(
        "table",
        Text("Rates per person", "1人あたりの率"),
        "age, rate, and optionally item, sex, code and year. By default jmap: the Japan Medical "
        "Association's weights for medical and care need.",
        "age, rate と、任意で item, sex, code, year。"
        "省略時は jmap（日本医師会の医療・介護需要の係数）。",
        default=None,
    )
    select: Codes = regions_field()


OPERATION = Operation(
    id="demand",
    title=Text("Turn population into demand", "世帯数や医療・介護などの需要を推計する"),
    description=Text(
        "Multiplies a result by rates for households, care, pupils or anything else, and gives "
        "each as an index too. Results are not official.",
        "推計人口に世帯主率、要介護認定率、在学率などを掛けて、需要量とその指数を求めます。"
        "結果は公式の推計ではありません。",
    ),
    parameters=DemandParameters,
    arguments=("result",),
    outputs=(
        Output(
            "result",
            Text("Demand", "需要の推計"),
            Text(
                "code, name, item, year, demand and index, as a table or a map layer.",
                "code, name, item, year, demand, index の表、または地図レイヤ。",
            ),
            EXPORTS,
        ),
    ),
    example={"result": "demo_result", "rates": "item,age,rate\npupils,6-11,0.98\n"},
    function="geoproj.operations.demand.run:run",
)
