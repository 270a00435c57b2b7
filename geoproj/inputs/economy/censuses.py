"""What the model takes from the censuses: people by age class, survival and migration."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.errors import InputError
from geoproj.core.population import SEXES, Population
from geoproj.demography.survival import Mortality
from geoproj.i18n import _
from geoproj.inputs.economy.sheets import Book, by_sex_and_age, places
from geoproj.inputs.labels import read_ages, read_places, read_sexes, read_years
from geoproj.inputs.population import population_of
from geoproj.models.economy.inputs import (
    AGES,
    END_AGES,
    FIVE_YEARS,
    IN_GROUP,
    OPEN_AGE,
    SINGLE_AGES,
    starting,
)

_OPEN_TO_THE_WORLD = END_AGES < 65


def read_censuses(book: Book, base_year: int | None) -> Population:
    history = population_of(book.tables["population"], None, base_year)
    if len(history.years) < 2 or len(history.regions) < 2 or history.open_age < OPEN_AGE:
        cause = _("the model needs two censuses, two regions, and ages up to {open_age}+", OPEN_AGE)
        raise InputError(book.tables["population"].name, cause, _("Add what is missing"))
    return history.latest(3).with_open_age(OPEN_AGE)


@dataclass(frozen=True, eq=False)
class Censuses:
    """The ``history``, with the ``book``'s own rates for the ``years`` from the base on."""

    book: Book
    history: Population
    years: Sequence[int]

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
    def people(self) -> Floats:
        """(census, region, sex, class): the censuses in the model's age classes."""
        if np.isnan(self._singles[-2:]).any():
            self.book.assume("single ages", _("five-year groups are split evenly"))
        people = self.history.counts[..., AGES // FIVE_YEARS]
        people[..., :SINGLE_AGES] *= filled(self._singles, 1 / FIVE_YEARS)
        return people

    def survival(self, ends: Sequence[int]) -> Floats:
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
        moved = self.people[1:, ..., FIVE_YEARS:] - starting(self.people[:-1]) * self.survival(
            self.history.years[1:]
        )
        later, abroad = self.people[1:, ..., FIVE_YEARS:], moved.sum(axis=1, keepdims=True)
        return moved - later * ratio(abroad, later.sum(axis=1, keepdims=True), 0.0), abroad[-1, 0]

    @cached_property
    def group_rates(self) -> Floats:
        """(period, group, region): observed net migration rates, for both sexes together."""
        moved, people = self._observed[0].sum(axis=2), starting(self.people[:-1]).sum(axis=2)
        return ratio(moved @ IN_GROUP.T, people @ IN_GROUP.T, 0.0).swapaxes(1, 2)

    def net_rates(self) -> Floats:
        rates = ratio(self._observed[0][-1], starting(self.people[-2]), 0.0)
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
        adjusted = rates - (self.group_rates[-1].T @ IN_GROUP)[:, None]
        return np.broadcast_to(adjusted, (len(self.years), *adjusted.shape[-3:]))

    def international(self) -> Floats:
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
