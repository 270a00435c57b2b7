"""What every table of people needs: its base year, its counts, and unknown ages spread."""

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints, filled, ratio
from geoproj.core.errors import InputError, listed
from geoproj.core.regions import Grouping
from geoproj.formats.table import Table
from geoproj.i18n import _
from geoproj.inputs.labels import UNKNOWN_AGE, read_ages, read_years
from geoproj.japan.unknown_ages import any_imputed

_MOST_PEOPLE = 1e11


def chosen_year(table: Table, years: Ints, wanted: int | None) -> int:
    if wanted is not None and wanted not in years:
        fix = _("Give {--base-year} one of {years}", listed(np.unique(years), 20))
        raise InputError(table.name, _("it has no rows for the base year {wanted}", wanted), fix)
    return wanted or int(years.max())


def read_people(table: Table) -> Floats:
    people = table.counts("population", dash_is_zero=True)
    table.refuse(people > _MOST_PEOPLE, "population", _("is too large"), _("Give it in persons"))
    return people


def has_imputed_census(table: Table) -> bool:
    years = read_years(table)
    with_unknown = years[(read_ages(table) == UNKNOWN_AGE) & (read_people(table) > 0)]
    return any_imputed(censuses := np.unique(years), np.isin(censuses, with_unknown))


def note_unknown(known: Floats, unknown: Floats, year: int) -> None:
    if people := unknown.sum():
        journal.note(
            "{people:,.0f} people of unknown age in {labels} ({other_people:.1%}) are spread in "
            "proportion, by region and sex.",
            people,
            year,
            people / (people + known.sum()),
        )


def spread_unknown(
    table: Table, known: Floats, unknown: Floats, parents: Grouping, weights: Floats | None = None
) -> Floats:
    """Share out unknown ages as the region's known ones are, else the parent's, else everyone's.

    With ``weights`` (sex, age), each age takes that much more or less than its proportion.
    """
    if not unknown.any():
        return known

    def structure(counts: Floats) -> Floats:
        counts = counts if weights is None else counts * weights
        return ratio(counts, counts.sum(axis=-1, keepdims=True))

    shares = structure(known)
    if np.isnan(shares[unknown > 0]).any():
        whole = known.sum(axis=(1, 2), keepdims=True)
        shares = filled(shares, structure(parents.total(known)), structure(whole))
    if np.isnan(shares[unknown > 0]).any():
        raise InputError(table.name, _("in one year nobody has a known age"), _("Remove that year"))
    return known + filled(shares, 0.0) * unknown[..., None]
