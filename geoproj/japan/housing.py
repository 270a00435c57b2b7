"""Who lives in new housing of each kind.

``tools/fit_housing.py`` fits the ages and births of the first three on Yokohama's estates. The
others' ages, and all persons a dwelling, are assumed.
"""

import numpy as np

from geoproj.core.package_data import shipped_rows
from geoproj.core.population import FEMALE, MALE, SEXES
from geoproj.demography.dwellings import Kind
from geoproj.demography.life_table import LAST_AGE
from geoproj.i18n import Message, _


def _fitted(column: str, title: Message, persons: float) -> Kind:
    shares = np.zeros((len(SEXES), LAST_AGE + 1))
    for row in shipped_rows("geoproj.japan", "parameters/housing_residents.csv"):
        shares[SEXES.index(row["sex"]), int(row["age"])] = float(row[column])
    [births] = shipped_rows("geoproj.japan", "parameters/housing_births.csv")
    extra, lasting = float(births["extra"]), float(births["lasting"])
    return Kind(title, persons, shares / shares.sum(), extra=extra, lasting=lasting)


def _assumed(title: Message, persons: float, ages: range, women: float) -> Kind:
    shares = np.zeros((len(SEXES), LAST_AGE + 1))
    shares[MALE, ages], shares[FEMALE, ages] = 1 - women, women
    return Kind(title, persons, shares / shares.sum(), renewed=True)


DEFAULT_KIND = "flats"
KINDS = {
    "flats": _fitted("flats", _("flats"), 2.5),
    "houses": _fitted("houses", _("family houses"), 3.2),
    "central": _fitted("central", _("flats in a city centre"), 2.0),
    "single": _assumed(_("rooms for single people"), 1.0, range(20, 35), 0.5),
    "elderly": _assumed(_("housing for the elderly"), 1.1, range(75, 95), 0.7),
}
# The chance that a project at each stage is built, as the City of Zurich discounts them.
STAGES = {"planned": 0.65, "applied": 0.8, "approved": 0.9, "started": 1.0}
