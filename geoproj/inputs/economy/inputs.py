"""Build the model from the input tables, filling in what they lack by stated rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.errors import InputError, nearest
from geoproj.core.package_data import shipped_rows
from geoproj.core.population import FEMALE, MALE, SEXES, Population
from geoproj.demography import fertility
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.inputs.economy import links
from geoproj.inputs.economy.censuses import Censuses
from geoproj.inputs.economy.columns import Columns
from geoproj.inputs.economy.sheets import Book, by_sex_and_age, places
from geoproj.inputs.labels import Axis
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.models.economy import population, stand_ins
from geoproj.models.economy.inputs import (
    CONSTANTS,
    FIVE_YEARS,
    Coefficients,
    Givens,
    Model,
    State,
    five_year_groups,
)
from geoproj.spatial.boundaries import Boundaries


@dataclass(frozen=True, eq=False)
class Assembly:
    """Builds a Model for ``years`` from the base on. ``constants`` is auto, paper or observed."""

    book: Book
    history: Population
    years: Sequence[int]
    boundaries: Boundaries | None
    constants: str

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self.book, self.history.regions, self.years)

    @cached_property
    def _censuses(self) -> Censuses:
        return Censuses(self.book, self.history, self.years)

    def model(self) -> Model:
        first, gdp = self._givens.at(0), self._columns.base("gdp")
        capital = self._columns.series("capital")[0]
        if np.isnan(capital).any():
            self.book.assume("capital", _("what the investment ratio sustains at 1% growth a year"))
            capital = filled(
                capital, stand_ins.capital(gdp, first.investment_ratio, first.depreciation)
            )
        base = State(
            self._censuses.people[-1],
            self._columns.base("workers"),
            gdp,
            capital,
            self._censuses.group_rates[-1],
        )
        coefficients, own = self._coefficients()
        constants = filled(own, self._constants(base, coefficients))
        return Model(
            self.history.regions,
            tuple(self.years),
            base,
            self._givens,
            links.commuting(self._columns, self.boundaries, base.people, first),
            coefficients,
            constants,
        )

    def _entry_rates(self, years: Sequence[int], earlier: Floats) -> Floats:
        """University entry rates as given, or else entrants over the ``earlier`` people aged 13."""
        entering = ratio(self._columns.series("entrants", years), earlier[..., 13].sum(axis=-1))
        return filled(self._columns.series("entry_rate", years), entering)

    def _participation(self) -> Floats:
        groups = self.history.counts[-1]
        force = np.stack([self._columns.series(f"labour_force_{sex}")[0] for sex in SEXES], axis=-1)
        rates = np.broadcast_to(
            stand_ins.participation(groups, force), (len(self.years), *groups.shape)
        )
        given = np.full(rates.shape, np.nan)
        if (table := self.book.tables.get("participation")) is not None:
            values = table.counts("rate")
            table.refuse(values > 1, "rate", _("is above 1"), _("Give it per person"))
            given = by_sex_and_age(
                table,
                "rate",
                values,
                self.history.ages,
                self.years,
                code=places(table, self.history.regions),
            )
        if np.isnan(given[0, ..., 15 // FIVE_YEARS :]).any():
            self.book.assume(
                "participation",
                _(
                    "a standard shape by age, at the level of each sex's labour force where that "
                    "is given"
                ),
            )
        return filled(given, rates)

    @cached_property
    def _givens(self) -> Givens:
        base, rules = self.history.counts[-1], stand_ins
        entry_rates = self._entry_rates(self.years, self._censuses.people[-2])
        if np.isnan(entry_rates[0]).any():
            self._columns.required("entrants")
        children = base[..., 0]
        return Givens(
            cwr=self._columns.optional(
                "cwr",
                filled(fertility.child_woman_ratio(base, fertility.WOMEN_15_49, FIVE_YEARS), 0.0),
            ),
            sex_ratio=self._columns.optional(
                "sex_ratio", 100 * ratio(children[:, MALE], children[:, FEMALE], 1.05)
            ),
            land_price=self._columns.required("land_price"),
            job_openings_ratio=self._columns.required("job_openings_ratio"),
            entry_rate=filled(entry_rates, 0.0),
            habitable_area=self._columns.required("habitable_area"),
            labour_share=self._columns.optional(
                "labour_share", rules.LABOUR_SHARE, f"{rules.LABOUR_SHARE}"
            ),
            hours=self._columns.index("hours"),
            utilisation=self._columns.index("utilisation"),
            unemployment=self._columns.optional("unemployment", 0.0),
            depreciation=self._columns.optional(
                "depreciation", rules.DEPRECIATION, _("{rate} a year", rules.DEPRECIATION)
            ),
            investment_ratio=self._columns.optional(
                "investment_ratio", rules.INVESTMENT_RATIO, f"{rules.INVESTMENT_RATIO}"
            ),
            tfp_effect=self._columns.optional("tfp_effect", 0.0),
            participation=self._participation(),
            travel=links.travel(self._columns, self.boundaries),
            survival=self._censuses.survival(self.years),
            net_rates=self._censuses.net_rates(),
            international=self._censuses.international(),
        )

    def _coefficients(self) -> tuple[Coefficients, Floats]:
        """The coefficients, and the user's constants (constant, region), missing if not given."""
        regions = self.history.regions
        constants = np.full((len(CONSTANTS), len(regions)), np.nan)
        if (table := self.book.tables.get("coefficients")) is None:
            return Coefficients(), constants
        names, values = table.texts("name"), table.numbers("value")
        known = (*Coefficients._fields, *CONSTANTS)
        unknown = ~np.isin(names, known)
        problem = _("is no coefficient")
        table.refuse(unknown, "name", problem, nearest(names[unknown.argmax()], known))
        local = np.isin(names, CONSTANTS)
        codes = table.texts("code") if "code" in table else np.full(len(table), "", dtype=object)
        problem = _("has a code if and only if it is a region's constant")
        table.refuse(local != (codes != ""), "name", problem, _("Correct the code"))
        cell_keys(table, {"name": Axis.of(names), "code": Axis.of(codes)}, "value")
        if local.any():
            at = list(map(CONSTANTS.index, names[local])), places(table.rows(local), regions).index
            constants[at] = values[local]
        return Coefficients(
            **dict(zip(names[~local], values[~local].tolist(), strict=True))
        ), constants

    def _constants(self, base: State, coefficients: Coefficients) -> Floats:
        """The regions' constants: the paper's, or fitted to the last period's migration."""
        codes = self.history.regions.codes
        rows = {row["code"]: row for row in shipped_rows("geoproj.models.economy", "constants.csv")}
        prefectures = set(codes) <= rows.keys()
        constants = np.array(
            [[float(rows[c][name]) if prefectures else 0.0 for c in codes] for name in CONSTANTS]
        )
        if self.constants == "paper" and not prefectures:
            cause = _("the paper has only Japan's prefectures' (PP000)")
            raise InputError(option("constants"), cause, _("Leave it out"))
        known_ages = "single ages" not in self.book.assumed
        if self.constants == "paper" or (self.constants == "auto" and prefectures and known_ages):
            return constants

        self.book.assume("migration constants", _("those that reproduce the last observed period"))
        year, now = [self.years[0] - FIVE_YEARS], self._givens.at(0)

        def earlier(column: str, otherwise: Floats) -> Floats:
            return filled(self._columns.series(column, year)[0], otherwise)

        before = replace(
            base,
            people=self._censuses.people[-2],
            gdp=earlier("gdp", base.gdp),
            workers=earlier("workers", base.workers),
        )
        if np.isnan([self._columns.series(name, year) for name in ("gdp", "workers")]).any():
            journal.note(
                "The economy of {year} is not complete, so the base year's stands in.", year[0]
            )
            before = replace(before, gdp=base.gdp, workers=base.workers)
        then = replace(
            now,
            cwr=filled(
                fertility.child_woman_ratio(
                    five_year_groups(before.people), fertility.WOMEN_15_49, FIVE_YEARS
                ),
                0.0,
            ),
            land_price=earlier("land_price", now.land_price),
            job_openings_ratio=earlier("job_openings_ratio", now.job_openings_ratio),
            entry_rate=filled(self._entry_rates(year, self._censuses.people[0])[0], now.entry_rate),
        )
        fitted = population.group_rates(
            coefficients,
            population.attractions(before, then, self._censuses.people[0]),
            population.attractions(base, now, before.people),
            self._censuses.group_rates[0, 0],
        )
        return np.concatenate([base.group_rates - fitted, constants[-1:]])
