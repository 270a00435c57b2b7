"""Parameters that every job with boundaries or a graph shares."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.i18n import _
from geoproj.operations.parameters import Data, TextInputs, field


class LayerOptions(TextInputs):
    """How to read boundaries and codes. Each subclass declares its own field ``boundaries``."""

    code_field: str | None = field(
        "field",
        _("Field of region codes"),
        _("The boundaries' field of region codes. By default code, N03_007 or KEY_CODE."),
        default=None,
        advanced=True,
    )
    layer: str | None = field(
        "text",
        _("Layer of the boundaries"),
        _("The boundaries' layer, if the file has several."),
        default=None,
        advanced=True,
    )
    crs: str | None = field(
        "crs",
        _("CRS of the boundaries"),
        _("The boundaries' CRS, such as EPSG:6668, if the file has none or a wrong one."),
        default=None,
        advanced=True,
    )
    code_style: Literal["auto", "text"] = field(
        "choice",
        _("Kind of codes"),
        _("auto: codes that all look Japanese are read as such. text: codes are only labels."),
        default="auto",
        advanced=True,
    )

    @model_validator(mode="after")
    def _no_idle_layer_options(self) -> Self:
        if self.by_name()["boundaries"] is None:
            self.refuse_changed(("code_field", "layer", "crs"), _("without {--boundaries}"))
        return self


class BoundaryOptions(LayerOptions):
    """How to turn boundaries into a graph."""

    contiguity: Literal["queen", "rook"] = field(
        "choice",
        _("Contiguity"),
        _("queen: neighbours share at least a point. rook: they share a stretch of border."),
        default="queen",
        advanced=True,
    )
    tolerance: float = field(
        "number",
        _("Tolerance"),
        _("Shapes this close count as touching, to bridge slivers."),
        default=0.0,
        unit="m",
        minimum=0,
        maximum=100_000,
        advanced=True,
    )
    links: Data | None = field(
        "table",
        _("Links to add or remove"),
        _("Links to change, such as bridges and ridges: code, neighbour, action (add or remove)."),
        default=None,
        advanced=True,
    )


class Geography(BoundaryOptions):
    """Optional boundaries, or a ready graph."""

    boundaries: Data | None = field(
        "layer",
        _("Boundaries"),
        _("The regions' polygons, which give the neighbours and the map."),
        default=None,
    )
    graph: Data | None = field(
        "table",
        _("Adjacency graph"),
        _("Ready adjacency (code, neighbour; or GAL), used instead of the boundaries' own."),
        default=None,
        advanced=True,
    )

    @model_validator(mode="after")
    def _no_idle_options(self) -> Self:
        if self.boundaries is None or self.graph is not None:
            self.refuse_changed(
                ("contiguity", "tolerance"), _("unless {--boundaries} gives the graph")
            )
        return self
