"""Parameters that every job with boundaries or a graph shares."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.i18n.text import Text
from geoproj.operations.parameters import Data, Parameters, field


class LayerOptions(Parameters):
    """How to read boundaries and codes."""

    code_field: str | None = field(
        "field",
        Text("Field of region codes", "地域コードのフィールド"),
        "The boundaries' field of region codes. By default code, N03_007 or KEY_CODE.",
        "境界データの地域コードのフィールド。省略時は code、N03_007、KEY_CODE の順に探します。",
        default=None,
        advanced=True,
    )
    layer: str | None = field(
        "text",
        Text("Layer of the boundaries", "境界のレイヤ名"),
        "The boundaries' layer, if the file has several.",
        "境界ファイルに複数のレイヤがある場合のレイヤ名。",
        default=None,
        advanced=True,
    )
    crs: str | None = field(
        "crs",
        Text("CRS of the boundaries", "境界の座標参照系"),
        "The boundaries' CRS, such as EPSG:6668, if the file has none or a wrong one.",
        "境界ファイルの座標参照系がない、または誤っている場合に指定します（例: EPSG:6668）。",
        default=None,
        advanced=True,
    )
    code_style: Literal["auto", "text"] = field(
        "choice",
        Text("Kind of codes", "コードの種類"),
        "auto: codes that all look Japanese are read as such. text: codes are only labels.",
        "auto: すべて日本の市区町村コードに見えればそのように扱います。"
        "text: 単なる文字列として扱います。",
        default="auto",
        advanced=True,
    )


class BoundaryOptions(LayerOptions):
    """How to turn boundaries into a graph."""

    contiguity: Literal["queen", "rook"] = field(
        "choice",
        Text("Contiguity", "隣接の判定"),
        "queen: neighbours share at least a point. rook: they share a stretch of border.",
        "queen: 1点でも接すれば隣接。rook: 境界線を共有すれば隣接。",
        default="queen",
        advanced=True,
    )
    tolerance: float = field(
        "number",
        Text("Tolerance", "許容距離"),
        "Shapes this close count as touching, to bridge slivers.",
        "この距離以内の図形は接しているとみなします（すき間対策）。",
        default=0.0,
        unit="m",
        minimum=0,
        maximum=100_000,
        advanced=True,
    )
    links: Data | None = field(
        "table",
        Text("Links to add or remove", "追加・削除する隣接関係"),
        "Links to change, such as bridges and ridges: code, neighbour, action (add or remove).",
        "橋や山稜など、追加・削除する隣接関係: code, neighbour, action（add または remove）。",
        default=None,
        advanced=True,
    )


class Geography(BoundaryOptions):
    """Optional boundaries, or a ready graph."""

    boundaries: Data | None = field(
        "layer",
        Text("Boundaries", "境界"),
        "The regions' polygons, which give the neighbours and the map.",
        "地域のポリゴン。隣接関係と地図に使います。",
        default=None,
    )
    graph: Data | None = field(
        "table",
        Text("Adjacency graph", "隣接グラフ"),
        "Ready adjacency (code, neighbour; or GAL), used instead of the boundaries' own.",
        "作成済みの隣接関係（code, neighbour または GAL）。境界から求める代わりに使います。",
        default=None,
        advanced=True,
    )

    @model_validator(mode="after")
    def _no_idle_options(self) -> Self:
        if self.boundaries is None:
            self.refuse_changed(("code_field", "layer", "crs"), "without --boundaries")
        if self.boundaries is None or self.graph is not None:
            self.refuse_changed(("contiguity", "tolerance"), "unless --boundaries gives the graph")
        return self
