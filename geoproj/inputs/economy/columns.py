"""The table ``economy``: each column by year and region, within its bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, filled
from geoproj.core.errors import InputError, listed
from geoproj.core.regions import Regions
from geoproj.i18n import Words, _
from geoproj.inputs.economy.sheets import Book, places, through_time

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


@dataclass(frozen=True, eq=False)
class Columns:
    """The ``book``'s, in the ``years`` from the base on."""

    book: Book
    regions: Regions
    years: Sequence[int]

    def series(self, column: str, years: Sequence[int] | None = None) -> Floats:
        """(year, region): a column of the economy table, missing before its first value."""
        table, years = self.book.tables["economy"], years or self.years
        if column not in table:
            return np.full((len(years), len(self.regions)), np.nan)
        values, (low, high) = table.numbers(column, missing=True), _BOUNDS[column]
        problem = (
            _("is not above 0")
            if high == np.inf and low
            else _("is outside {low:g} to {high:g}", low, high)
        )
        fix = _("Check it, and give any ratio as such, not in per cent")
        table.refuse((values < low) | (values > high), column, problem, fix)
        return through_time(
            table, {"code": places(table, self.regions)}, values, years, name=column
        )

    def required(self, column: str) -> Floats:
        values = self.series(column)
        if (absent := np.isnan(values[0])).any():
            cause = _(
                "{codes} have no {column} up to {year}",
                listed(self.regions.codes[absent]),
                column,
                self.years[0],
            )
            fix = _("Give it for the base year")
            raise InputError(self.book.tables["economy"].name, cause, fix)
        return values

    def base(self, column: str) -> Floats:
        return self.required(column)[0]

    def optional(self, column: str, default: Floats | float, rule: Words | None = None) -> Floats:
        values = self.series(column)
        if rule and np.isnan(values[0]).any():
            self.book.assume(column, rule)
        return filled(values, default)

    def index(self, column: str) -> Floats:
        """A column of which only changes matter. Years before its first value take that value."""
        values = self.series(column)
        first = np.take_along_axis(values, np.isnan(values).argmin(axis=0)[None], axis=0)
        return filled(values, first, 1.0)
