"""A result as arrays again, for the commands that start from one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Floats
from geoproj.core.errors import InputError
from geoproj.core.population import SEXES, Population
from geoproj.core.regions import Grouping, Regions
from geoproj.core.source import Source
from geoproj.formats.long_table import Rows
from geoproj.formats.table import read_table
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import option
from geoproj.inputs.given_rates import CWR_COLUMNS, RATE_COLUMNS, given_rates
from geoproj.inputs.labels import womens_ages
from geoproj.japan.profile import PROFILES
from geoproj.models import replay
from geoproj.models.engine import Projection
from geoproj.models.replay import GivenRates
from geoproj.results.result import Result, read_result_file, require_layers
from geoproj.results.tables import rates_table
from geoproj.results.yearly_tables import SURVIVAL_SCHEDULE
from geoproj.spatial.boundaries import Boundaries


class AreaIntervals(NamedTuple):
    """The ``people`` (area, year) of some sums of regions, and their bounds and chances."""

    people: Floats
    columns: Mapping[str, Column]

    def of(self, totals: Floats) -> dict[str, Column]:
        """The columns (year) of the sum that has these ``totals``; none if it is no such area."""
        found = np.flatnonzero(np.isclose(self.people, totals, rtol=1e-9, atol=1e-4).all(axis=1))
        return {name: values[found[0]] for name, values in self.columns.items() if len(found)}


@dataclass(frozen=True, eq=False)
class Stored:
    """A result's tables, read as arrays. Rows may be in any order, but none may be missing."""

    name: Words
    tables: Mapping[str, pd.DataFrame]
    about: Mapping[str, Any]

    def edited(self, layer: str) -> InputError:
        cause = _("its layer {layer} has lost or changed rows or fields", layer)
        fix = _("Run the projection again, with {--select} to cut it")
        return InputError(self.name, cause, fix)

    @cached_property
    def _layer(self) -> pd.DataFrame:
        layer = self.tables["regions"]
        whole = {"code", "name", "parent"} <= set(layer) and len(layer)
        if not (whole and layer.code.is_unique and layer.code.notna().all()):
            raise self.edited("regions")
        return layer.iloc[np.argsort(layer.code.to_numpy(dtype=object))]

    @cached_property
    def regions(self) -> Regions:
        layer = self._layer
        labels = {key: layer[key].fillna(layer.code).to_numpy(object) for key in ("name", "parent")}
        return Regions(layer.code.to_numpy(object), PROFILES[self.about["profile"]], labels)

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(range(self.about["base_year"], self.about["until"] + 1, self.about["step"]))

    def year_index(self, year: int | None) -> int:
        """The index of ``year`` among the result's years; by default that of the last."""
        if year is not None and year not in self.years:
            fix = _("Give one of {years}", tuple(map(str, self.years)))
            raise InputError(option("year"), _("{name} has no year {year}", self.name, year), fix)
        return self.years.index(year or self.years[-1])

    @cached_property
    def boundaries(self) -> Boundaries | None:
        layer = self._layer
        if not isinstance(layer, gpd.GeoDataFrame):
            return None
        if layer.geometry.isna().any() or layer.is_empty.any() or layer.crs is None:
            raise self.edited("regions")
        return Boundaries(self.regions, np.array(layer.geometry.array), layer.crs)

    def shapes(self, purpose: Message) -> Boundaries:
        if self.boundaries is None:
            cause = _("it has no shapes, and {purpose} needs them", purpose)
            raise InputError(self.name, cause, _("Run the projection again with {--boundaries}"))
        return self.boundaries

    def cube(self, layer: str, column: str, **axes: Any) -> Column:
        """A layer's column as an array over ``axes``. Each cell must have exactly one row."""
        try:
            table = self.tables[layer]
            places = [pd.Index(labels).get_indexer(table[key]) for key, labels in axes.items()]
            rows = np.min(places, axis=0) >= 0
            shape = [len(labels) for labels in axes.values()]
            keys = np.ravel_multi_index([place[rows] for place in places], shape)
            values = table[column].to_numpy()[rows]
        except KeyError:
            raise self.edited(layer) from None
        if (np.bincount(keys, minlength=np.prod(shape)) != 1).any():
            raise self.edited(layer)
        return values[np.argsort(keys)].reshape(shape)

    def by_year(self, column: str) -> Column:
        """(year, region): a column of the summary."""
        return self.cube("summary", column, year=self.years, code=self.regions.codes)

    def counts(
        self, layer: str, codes: Column, years: Sequence[int] = (), **first: Sequence[Any]
    ) -> Floats:
        """A layer's people as (*first, year, region, sex, age), by default in its own years."""
        ages = range(0, self.about["open_age"] + 1, self.about["age_width"])
        axes = {"year": years or self.years, "code": codes, "sex": SEXES, "age": ages}
        counts = self.cube(layer, "population", **first, **axes).astype(float)
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise self.edited(layer)
        return counts

    @cached_property
    def population(self) -> Population:
        counts, about = self.counts("population", self.regions.codes), self.about
        singles = {}
        if "base_ages" in self.tables:
            axes = {"code": self.regions.codes, "sex": SEXES, "age": range(about["open_age"])}
            singles[self.years[0]] = self.cube("base_ages", "population", **axes).astype(float)
        step, width, day = about["step"], about["age_width"], about.get("date")
        return Population(self.years, self.regions, counts, step, width, singles, date=day)

    @cached_property
    def past(self) -> Population | None:
        """The latest counts before the base year, if ``history_population`` is there and opened."""
        layer = self.tables.get("history_population")
        if layer is None:
            return None
        if "year" not in layer or layer.empty:
            raise self.edited("history_population")
        years = tuple(range(layer.year.min(), self.years[0], self.about["step"]))
        counts = self.counts("history_population", self.regions.codes, years)
        return replace(self.population, years=years, counts=counts, singles={})

    @cached_property
    def in_scenarios(self) -> Flags:
        """The regions that the scenarios' layers have. The others are the same in all of them."""
        layer = self.tables.get("scenarios", self.tables.get("scenario_population"))
        return pd.Index(self.regions.codes).isin([] if layer is None else layer.code)

    def under(self, scenario: str) -> Population:
        """The people of all the regions under one of the scenarios."""
        counts, codes, own = self.population.counts.copy(), self.regions.codes, self.in_scenarios
        [counts[:, own]] = self.counts("scenario_population", codes[own], scenario=[scenario])
        return replace(self.population, counts=counts)

    @cached_property
    def area_intervals(self) -> AreaIntervals:
        if (layer := self.tables.get("area_intervals")) is None:
            return AreaIntervals(np.empty((0, len(self.years))), {})
        read = partial(self.cube, "area_intervals", area=layer.area.unique(), year=self.years)
        names = layer.columns.difference(["area", "year", "population"], sort=False)
        return AreaIntervals(read("population"), {name: read(name) for name in names})

    def projection(self) -> Projection:
        """The result as a run again, for scenarios. It needs the ``RATE_LAYERS``."""
        people = self.population
        if not people.yearly:
            return replay.project(people.up_to(self.years[0]), self.rates())
        if SURVIVAL_SCHEDULE not in self._layer:
            raise self.edited("regions")
        schedules = Grouping.of(self._layer[SURVIVAL_SCHEDULE].to_numpy())
        axes = {"schedule": schedules.labels, "sex": SEXES, "age": people.ages[:-1]}
        survival = self.cube("survival", "survival", year=self.years[:-1], **axes)
        cwr, sex_ratio, women, conversion = (
            self.cube("cwr", column, year=self.years[1:], code=self.regions.codes)
            for column in ("cwr", "sex_ratio", "women", "tfr_per_cwr")
        )
        survival, ages = schedules.spread(survival), womens_ages(women[0, 0], self.name, 1)
        no_moves = np.broadcast_to(0.0, survival.shape)
        return Projection(people, survival, ages, no_moves, cwr, sex_ratio, conversion=conversion)

    def rates_table(self) -> Rows:
        """The layer ``rates``, which a yearly result does not store, worked out again."""
        return rates_table(self.projection(), np.ones(len(self.regions), dtype=bool))

    def rates(self) -> GivenRates:
        if self.about["step"] == 1:
            return replay.realised(self.projection())
        if absent := {"rates", "cwr"} - self.tables.keys():
            raise self.edited(min(absent))
        rates, cwr = (
            read_table(
                Source(_("{name} (layer {layer})", self.name, name), value=self.tables[name]),
                columns,
            )
            for name, columns in (("rates", RATE_COLUMNS), ("cwr", CWR_COLUMNS))
        )
        base = self.population.up_to(self.years[0])
        return given_rates(rates, cwr, base, self.name, len(self.years) - 1, None)

    def only(self, wanted: Flags) -> "Stored":
        if wanted.all():
            return self
        codes = self.regions.codes[wanted]
        tables = {
            name: table[table.code.isin(codes)] if "code" in table else table
            for name, table in self.tables.items()
        }
        return replace(self, tables=tables)


def open_result(source: Source, layers: Collection[str] = (), *, people: bool = True) -> Stored:
    """The regions and summary of a Result or its file, its ``people``, and any of ``layers``."""
    layers = ("regions", "summary", *layers, *(("population", "base_ages") if people else ()))
    if source.path is not None:
        journal.progress(0.0, _("Reading {name}", source.name))
        tables, about = read_result_file(source, layers)
    elif isinstance(result := source.value, Result):
        tables = {name: result.tables[name] for name in layers if name in result.tables}
        about = dict(result.provenance)
    else:
        cause = _("a {name} is not a result", type(result).__name__)
        raise InputError(source.name, cause, _("Give what geoproj.project returns, or its .gpkg"))
    require_layers(source.name, about, layers)
    return Stored(source.name, tables, about)
