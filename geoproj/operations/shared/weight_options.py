"""The options that say where a region's people live inside it."""

from typing import Literal, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.operations.parameters import Data, Parameters, field
from geoproj.operations.shared.projection_options import year_field


class WeightOptions(Parameters):
    mesh: tuple[Data, ...] | None = field(
        "table",
        _("Mesh population"),
        _(
            "Population by mesh code, as e-Stat publishes it or as mesh, population. It may be "
            "several files."
        ),
        default=None,
        many=True,
    )
    weights: Data | None = field(
        "raster",
        _("Population raster"),
        _("Instead of {--mesh}: a GeoTIFF of people per pixel, in any CRS."),
        default=None,
    )
    size: Literal["1km", "500m", "250m", "100m"] | None = field(
        "choice",
        _("Size of the cells"),
        _(
            "By default that of {--mesh}, which can be made coarser or cut into 100m; for a "
            "raster, 1km; with neither, 100m for small areas and 1km for large ones."
        ),
        default=None,
    )
    mesh_year: int | None = year_field(
        _("Year of the mesh"),
        _("Which year of {--mesh} gives the weights. By default its latest up to the base year."),
        advanced=True,
    )

    @property
    def weighted(self) -> bool:
        return bool(self.mesh) or self.weights is not None

    @model_validator(mode="after")
    def _one_kind_of_weights(self) -> Self:
        if self.mesh and self.weights is not None:
            cause = _("the cells' population must come from it or from {--weights}, and not both")
            fix = _("Give a table of mesh population, or else a raster")
            raise InputError(option("mesh"), cause, fix)
        if not self.mesh:
            self.refuse_changed(["mesh_year"], _("without {--mesh}"))
        return self
