"""What an operator sets: the ``server.manager`` section of a pygeoapi configuration."""

import os
import re
from collections.abc import Mapping
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, InstanceOf, ValidationError, field_validator

from geoproj.core.errors import InputError, nearest, quoted
from geoproj.core.source import user_path
from geoproj.core.validation import refusal
from geoproj.i18n import Message, Words, _
from geoproj.operations.parameters import DATA_KINDS
from geoproj.operations.registry import OPERATIONS

MANAGER = "geoproj.processes.Manager"
_HOST = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9_.-]+)(:[0-9]{1,5})?")
_DEMO = {
    "demo_population": ("synthetic_population.csv.gz", _("five censuses of 48 towns")),
    "demo_boundaries": ("synthetic_boundaries.geojson", _("their boundaries")),
    "demo_links": ("synthetic_links.csv", _("a bridge to add and a ridge to remove")),
    "demo_scenarios": ("synthetic_scenarios.yaml", _("two scenarios for one town")),
    "demo_mesh": ("synthetic_mesh.csv.gz", _("the towns' people on the 1 km mesh")),
    "demo_register": ("synthetic_register.csv.gz", _("their register of 2017-2020")),
    "demo_movers": ("synthetic_movers.csv.gz", _("their movers of 2017-2019")),
    "demo_economy": ("synthetic_economy.xlsx", _("their inputs for the economy model")),
    "demo_result": ("synthetic_result.gpkg", _("the towns projected to 2050")),
    "demo_town_register": (
        "synthetic_town_register.xlsx",
        _("one town's register of 2019-2026, by district, nationality and single age"),
    ),
    "demo_town_districts": ("synthetic_town_districts.geojson", _("that town's districts")),
    "demo_town_housing": ("synthetic_town_housing.csv", _("three housing projects there")),
    "demo_town_school_zones": ("synthetic_town_school_zones.geojson", _("its school zones")),
    "demo_town_stops": ("synthetic_town_stops.geojson", _("its station and bus stops")),
}


class Dataset(BaseModel):
    """An operator's file that requests may use by name. An ``optional`` one may come later."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    path: Path
    description: str | InstanceOf[Message] = ""
    optional: bool = False


class Settings(BaseModel):
    """The server's settings. docs/reference/server.md describes each."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    connection: Literal["sqlite"] = "sqlite"
    output_dir: Path = Path("geoproj-jobs")
    workers: int = Field(default=2, ge=1, le=64)
    queue: int = Field(default=32, ge=1)
    time_limit_seconds: float = Field(default=900, gt=0)
    keep_hours: float = Field(default=168, gt=0)
    max_body_mb: float = Field(default=128, gt=0)
    max_memory_mb: int = Field(default=8000, ge=500)
    max_regions: int = Field(default=10_000, ge=1)
    max_years: int = Field(default=150, ge=5)
    allowed_hosts: tuple[str, ...] = ()
    datasets: dict[str, Dataset] = {}

    @field_validator("allowed_hosts")
    @classmethod
    def _hosts(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        for host in hosts:
            if not _HOST.fullmatch(host.lower()):
                cause = _("{value} is not allowed", quoted(host))
                raise InputError("", cause, _("Write it as host or host:port, with no scheme or *"))
        return tuple(host.lower() for host in hosts)

    @field_validator("datasets", mode="before")
    @classmethod
    def _bare_paths(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {k: {"path": v} if isinstance(v, str) else v for k, v in given.items()}

    @property
    def max_bytes(self) -> int:
        return int(self.max_body_mb * 1e6)

    @cached_property
    def all_datasets(self) -> dict[str, Dataset]:
        """The data sets that requests may name: the operator's, then the demo's."""
        folder = files("geoproj.boundaries")
        return self.datasets | {
            name: Dataset(
                path=Path(str(folder / file)), description=_("Synthetic demo: {about}", about)
            )
            for name, (file, about) in _DEMO.items()
        }


def read_settings(section: Mapping[str, Any], config: Path | None) -> Settings:
    """Checked settings. Relative paths start at the ``config`` file's folder."""
    where = _("{config}, server.manager", config or _("The configuration"))
    own = {k: v for k, v in section.items() if k not in ("name", "processes") and v is not None}
    try:
        settings = Settings.model_validate(own)
    except ValidationError as error:
        raise _explained(where, error.errors()[0]) from None
    start = config.absolute().parent if config else Path.cwd()
    datasets = {
        name: dataset.model_copy(update={"path": start / user_path(dataset.path)})
        for name, dataset in settings.datasets.items()
    }
    for name, dataset in datasets.items():
        _check_dataset(_("{section}.{key}", where, f"datasets.{name}"), name, dataset)
    folder = start / user_path(settings.output_dir)
    return settings.model_copy(update={"datasets": datasets, "output_dir": folder})


def _check_dataset(where: Words, name: str, dataset: Dataset) -> None:
    inputs = [spec for operation in OPERATIONS.values() for spec in operation.inputs]
    words = {word for spec in inputs if spec.kind in DATA_KINDS for word in spec.choices}
    if name in words or name in _DEMO:
        raise InputError(where, _("this name has a meaning already"), _("Choose another"))
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]{0,63}", name, re.ASCII):
        raise InputError(
            where,
            _("this cannot be a name"),
            _("Use up to 64 letters, digits, _, - and ., and start with a letter or digit"),
        )
    if dataset.optional:
        return
    if (path := dataset.path).suffix.lower() == ".shp":
        cause = _("a data set is one file")
        raise InputError(where, cause, _("Zip the shapefile's parts together"))
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # noqa: PTH113 (never raises)
        raise InputError(where, _("there is no readable file {path}", path), _("Correct the path"))


def _explained(where: Words, problem: Any) -> InputError:
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        known = (Settings if len(problem["loc"]) == 1 else Dataset).model_fields
        cause = _("there is no setting {key}", quoted(key))
        return InputError(where, cause, nearest(problem["loc"][-1], known))
    return refusal(_("{section}.{key}", where, key), problem)
