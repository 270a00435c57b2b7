"""Build the model from the input tables, filling in what they lack by stated rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.errors import InputError, listed, nearest
from geoproj.core.package_data import shipped_rows
from geoproj.core.population import FEMALE, MALE, SEXES, Population
from geoproj.demography import fertility
from geoproj.demography.survival import Mortality
from geoproj.i18n import Words, _
from geoproj.i18n.messages import option
from geoproj.inputs.economy.sheets import Book, by_sex_and_age, places, through_time
from geoproj.inputs.labels import Axis, read_ages, read_places, read_sexes, read_years
from geoproj.inputs.population import population_of
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.models.economy import population, production, stand_ins
from geoproj.models.economy.inputs import (
    AGES,
    CONSTANTS,
    END_AGES,
    FIVE_YEARS,
    IN_GROUP,
    OPEN_AGE,
    SINGLE_AGES,
    Coefficients,
    Givens,
    Model,
    State,
    five_year_groups,
    starting,
)
from geoproj.spatial.boundaries import Boundaries, on_the_earth

# The least and the most that each column of the economy may be.
_BOUNDS = {
    **dict.fromkeys(("gdp", "workers", "habitable_area", "land_price", "capital"), (1e-9, np.inf)),
    **dict.fromkeys(
        ("hours", "utilisation", "labour_force_male", "labour_force_female"), (1e-9, np.inf)
    ),
    **dict.fromkeys(("entrants", "commuters_out", "commuters_in"), (0, np.inf)),
    **dict.fromkeys(
        ("labour_share", "investment_ratio", "depreciation", "unemployment"), (0, 0.99)
    ),
    **{"job_openings_ratio": (0, 20), "entry_rate": (0, 20), "cwr": (0, 3), "sex_ratio": (50, 200)},
    **{"tfp_effect": (-1, 1), "longitude": (-180, 360), "latitude": (-90, 90)},
}
_OPEN_TO_THE_WORLD = END_AGES < 65


def read_censuses(book: Book, base_year: int | None) -> Population:
    history = population_of(book.tables["population"], None, base_year)
    if len(history.years) < 2 or len(history.regions) < 2 or history.open_age < OPEN_AGE:
        cause = _("the model needs two censuses, two regions, and ages up to {open_age}+", OPEN_AGE)
        raise InputError(book.tables["population"].name, cause, _("Add what is missing"))
    return history.latest(3).with_open_age(OPEN_AGE)


@dataclass(frozen=True, eq=False)
class Assembly:
    """Builds a Model for ``years`` from the base on. ``constants`` is auto, paper or observed."""

    book: Book
    history: Population
    years: Sequence[int]
    boundaries: Boundaries | None
    constants: str

    def model(self) -> Model:
        first, gdp = self._givens.at(0), self._base("gdp")
        capital = self._series("capital")[0]
        if np.isnan(capital).any():
            self.book.assume("capital", _("what the investment ratio sustains at 1% growth a year"))
            capital = filled(
                capital, stand_ins.capital(gdp, first.investment_ratio, first.depreciation)
            )
        base = State(self._people[-1], self._base("workers"), gdp, capital, self._group_rates[-1])
        coefficients, own = self._coefficients()
        constants = filled(own, self._constants(base, coefficients))
        return Model(
            self.history.regions,
            tuple(self.years),
            base,
            self._givens,
            self._commuting(first),
            coefficients,
            constants,
        )

    def _series(self, column: str, years: Sequence[int] | None = None) -> Floats:
        """(year, region): a column of the economy table, missing before its first value."""
        table, years = self.book.tables["economy"], years or self.years
        if column not in table:
            return np.full((len(years), len(self.history.regions)), np.nan)
        values, (low, high) = table.numbers(column, missing=True), _BOUNDS[column]
        problem = (
            _("is not above 0")
            if high == np.inf and low
            else _("is outside {low:g} to {high:g}", low, high)
        )
        fix = _("Check it, and give any ratio as such, not in per cent")
        table.refuse((values < low) | (values > high), column, problem, fix)
        return through_time(
            table, {"code": places(table, self.history.regions)}, values, years, name=column
        )

    def _required(self, column: str) -> Floats:
        values = self._series(column)
        if (absent := np.isnan(values[0])).any():
            cause = _(
                "{codes} have no {column} up to {year}",
                listed(self.history.regions.codes[absent]),
                column,
                self.years[0],
            )
            fix = _("Give it for the base year")
            raise InputError(self.book.tables["economy"].name, cause, fix)
        return values

    def _base(self, column: str) -> Floats:
        return self._required(column)[0]

    def _optional(self, column: str, default: Floats | float, rule: Words | None = None) -> Floats:
        values = self._series(column)
        if rule and np.isnan(values[0]).any():
            self.book.assume(column, rule)
        return filled(values, default)

    def _index(self, column: str) -> Floats:
        """A column of which only changes matter. Years before its first value take that value."""
        values = self._series(column)
        first = np.take_along_axis(values, np.isnan(values).argmin(axis=0)[None], axis=0)
        return filled(values, first, 1.0)

    @cached_property
    def _singles(self) -> Floats:
        """(census, region, sex, age): a single age's share of its group; missing if not given."""
        table, history = self.book.tables["population"], self.history
        years, ages = read_years(table), read_ages(table)
        rows = np.isin(years, history.years) & (ages >= 0) & (ages < SINGLE_AGES)
        counts = np.full((*history.counts.shape[:-1], SINGLE_AGES), np.nan)
        own = table.rows(rows)
        at = (
            np.searchsorted(history.years, years[rows]),
            read_places(own, history.regions, table.name),
            read_sexes(own).index,
            ages[rows],
        )
        counts[at] = own.counts("population", dash_is_zero=True)
        groups = counts.reshape(*counts.shape[:-1], -1, FIVE_YEARS)
        return ratio(groups, groups.sum(axis=-1, keepdims=True)).reshape(counts.shape)

    @cached_property
    def _people(self) -> Floats:
        """(census, region, sex, class): the censuses in the model's age classes."""
        if np.isnan(self._singles[-2:]).any():
            self.book.assume("single ages", _("five-year groups are split evenly"))
        people = self.history.counts[..., AGES // FIVE_YEARS]
        people[..., :SINGLE_AGES] *= filled(self._singles, 1 / FIVE_YEARS)
        return people

    def _survival(self, ends: Sequence[int]) -> Floats:
        """(period, region, sex, cohort): the user's survival ratios, or else the default ones."""
        regions = self.history.regions
        mortality = Mortality(self.history.latest(1).life_tables, len(self.history.ages))
        modelled = mortality.of_parents(regions, np.array(ends) - FIVE_YEARS)[
            ..., END_AGES // FIVE_YEARS - 1
        ]
        if (table := self.book.tables.get("survival")) is None:
            if "survival" not in self.book.assumed:
                self.book.assume("survival", mortality.model.describe())
            return modelled
        ratios = table.counts("survival")
        table.refuse(ratios > 1, "survival", _("is above 1"), _("Give a ratio"))
        given = by_sex_and_age(
            table, "survival", ratios, END_AGES, ends, code=places(table, regions)
        )
        return filled(given, modelled)

    @cached_property
    def _observed(self) -> tuple[Floats, Floats]:
        """Past net migrants: domestic (period, region, sex, cohort), and the last international."""
        moved = self._people[1:, ..., FIVE_YEARS:] - starting(self._people[:-1]) * self._survival(
            self.history.years[1:]
        )
        later, abroad = self._people[1:, ..., FIVE_YEARS:], moved.sum(axis=1, keepdims=True)
        return moved - later * ratio(abroad, later.sum(axis=1, keepdims=True), 0.0), abroad[-1, 0]

    @cached_property
    def _group_rates(self) -> Floats:
        """(period, group, region): observed net migration rates, for both sexes together."""
        moved, people = self._observed[0].sum(axis=2), starting(self._people[:-1]).sum(axis=2)
        return ratio(moved @ IN_GROUP.T, people @ IN_GROUP.T, 0.0).swapaxes(1, 2)

    def _net_rates(self) -> Floats:
        rates = ratio(self._observed[0][-1], starting(self._people[-2]), 0.0)
        if (table := self.book.tables.get("migration")) is not None:
            given = table.numbers("rate")
            problem = _("is outside -1 to 5")
            table.refuse((given < -1) | (given > 5), "rate", problem, _("Give it per person"))
            code = places(table, self.history.regions)
            rates = filled(
                by_sex_and_age(table, "rate", given, END_AGES, self.years, code=code), rates
            )
        else:
            self.book.assume("migration", _("outside ages 18-34, the last period's rates stay"))
        adjusted = rates - (self._group_rates[-1].T @ IN_GROUP)[:, None]
        return np.broadcast_to(adjusted, (len(self.years), *adjusted.shape[-3:]))

    def _international(self) -> Floats:
        shape = (len(self.years), len(SEXES), len(END_AGES))
        if (table := self.book.tables.get("international")) is not None:
            return filled(
                by_sex_and_age(table, "migrants", table.numbers("migrants"), END_AGES, self.years),
                0.0,
            )
        held = self._observed[1] * _OPEN_TO_THE_WORLD
        self.book.assume(
            "international",
            _(
                "the last period's net total under 65 stays ({total:,.0f} in five years)",
                held.sum(),
            ),
        )
        return np.broadcast_to(held, shape)

    def _entry_rates(self, years: Sequence[int], earlier: Floats) -> Floats:
        """University entry rates as given, or else entrants over the ``earlier`` people aged 13."""
        entering = ratio(self._series("entrants", years), earlier[..., 13].sum(axis=-1))
        return filled(self._series("entry_rate", years), entering)

    def _participation(self) -> Floats:
        groups = self.history.counts[-1]
        force = np.stack([self._series(f"labour_force_{sex}")[0] for sex in SEXES], axis=-1)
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

    def _kilometres(self, wanted: str) -> Floats:
        lon, lat = (np.radians(self._series(name)[0]) for name in ("longitude", "latitude"))
        if not np.isnan(lon + lat).any():
            points = on_the_earth(lon, lat)
        elif self.boundaries is not None:
            points = self.boundaries.positions()
        else:
            fix = _("Fill it in, or give {--boundaries}, or longitude and latitude in economy")
            cause = _("{wanted} is not complete, and no distances are known", wanted)
            raise InputError(self.book.name, cause, fix)
        return np.linalg.norm(points[:, None] - points, axis=-1)

    def _travel(self) -> Floats:
        regions = self.history.regions
        minutes = np.full((len(self.years), len(regions), len(regions)), np.nan)
        if (table := self.book.tables.get("travel")) is not None:
            times = table.numbers("minutes")
            table.refuse(times <= 0, "minutes", _("is not above 0"), _("Correct it"))
            shares = table.counts("share") if "share" in table else np.ones(len(table))
            axes = {
                "code": places(table, regions),
                "destination": places(table, regions, "destination"),
            }
            axes["mode"] = Axis.of(table.texts("mode") if "mode" in table else np.zeros(len(table)))
            time, share = (
                through_time(table, axes, v, self.years, name="minutes") for v in (times, shares)
            )
            minutes = ratio(np.nansum(time * share, axis=-1), np.nansum(share, axis=-1))
            minutes = filled(minutes, minutes.swapaxes(1, 2))
        minutes[:, np.eye(len(regions), dtype=bool)] = 0
        if np.isnan(minutes).any():
            self.book.assume(
                "travel",
                _("the quickest of road, rail and air at standard speeds, as the crow flies"),
            )
            minutes = filled(minutes, stand_ins.travel(self._kilometres("travel")))
        return minutes

    def _commuting(self, first: Givens) -> Floats:
        regions, shape = self.history.regions, (len(SEXES), *[len(self.history.regions)] * 2)
        if (table := self.book.tables.get("commuting")) is not None:
            axes = {"sex": read_sexes(table)} if "sex" in table else {}
            axes |= {
                "code": places(table, regions),
                "workplace": places(table, regions, "workplace"),
            }
            flows = np.zeros(shape[-len(axes) :])
            flows.flat[cell_keys(table, axes, "workers")] = table.counts(
                "workers", dash_is_zero=True
            )
            if (
                absent := (np.diagonal(np.broadcast_to(flows, shape), axis1=1, axis2=2) == 0).any(
                    axis=0
                )
            ).any():
                cause = _(
                    "nobody works in their own region in {codes}", listed(regions.codes[absent])
                )
                fix = _("Add the rows whose workplace is their own code")
                raise InputError(table.name, cause, fix)
            return np.broadcast_to(flows / flows.sum(axis=-1, keepdims=True), shape)
        leaving, entering = (self._series(f"commuters_{way}")[0] for way in ("out", "in"))
        if np.isnan(leaving + entering).any():
            self.book.assume("commuting", _("everyone works in their own region"))
            return np.broadcast_to(np.eye(len(regions)), shape)
        residents = production.resident_workers(
            self._people[-1], first.participation, first.unemployment
        ).sum(axis=1)
        if (many := leaving >= residents).any():
            cause = _(
                "commuters_out is not below the resident workers of {codes}",
                listed(regions.codes[many]),
            )
            raise InputError(self.book.tables["economy"].name, cause, _("Give both in persons"))
        self.book.assume(
            "commuting", _("flows fall with distance, and add up to the commuters out and in")
        )
        return np.broadcast_to(
            stand_ins.commuting(leaving, entering, residents, self._kilometres("commuting")), shape
        )

    @cached_property
    def _givens(self) -> Givens:
        base, rules = self.history.counts[-1], stand_ins
        entry_rates = self._entry_rates(self.years, self._people[-2])
        if np.isnan(entry_rates[0]).any():
            self._required("entrants")
        children = base[..., 0]
        return Givens(
            cwr=self._optional(
                "cwr",
                filled(fertility.child_woman_ratio(base, fertility.WOMEN_15_49, FIVE_YEARS), 0.0),
            ),
            sex_ratio=self._optional(
                "sex_ratio", 100 * ratio(children[:, MALE], children[:, FEMALE], 1.05)
            ),
            land_price=self._required("land_price"),
            job_openings_ratio=self._required("job_openings_ratio"),
            entry_rate=filled(entry_rates, 0.0),
            habitable_area=self._required("habitable_area"),
            labour_share=self._optional(
                "labour_share", rules.LABOUR_SHARE, f"{rules.LABOUR_SHARE}"
            ),
            hours=self._index("hours"),
            utilisation=self._index("utilisation"),
            unemployment=self._optional("unemployment", 0.0),
            depreciation=self._optional(
                "depreciation", rules.DEPRECIATION, _("{rate} a year", rules.DEPRECIATION)
            ),
            investment_ratio=self._optional(
                "investment_ratio", rules.INVESTMENT_RATIO, f"{rules.INVESTMENT_RATIO}"
            ),
            tfp_effect=self._optional("tfp_effect", 0.0),
            participation=self._participation(),
            travel=self._travel(),
            survival=self._survival(self.years),
            net_rates=self._net_rates(),
            international=self._international(),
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
            return filled(self._series(column, year)[0], otherwise)

        before = replace(
            base,
            people=self._people[-2],
            gdp=earlier("gdp", base.gdp),
            workers=earlier("workers", base.workers),
        )
        if np.isnan(self._series("gdp", year) + self._series("workers", year)).any():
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
            entry_rate=filled(self._entry_rates(year, self._people[0])[0], now.entry_rate),
        )
        fitted = population.group_rates(
            coefficients,
            population.attractions(before, then, self._people[0]),
            population.attractions(base, now, before.people),
            self._group_rates[0, 0],
        )
        return np.concatenate([base.group_rates - fitted, constants[-1:]])
