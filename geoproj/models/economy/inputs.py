"""The model's inputs. People are in 47 age classes: 0 to 34, 35-39 to 85-89, and 90+."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.core.regions import Regions

FIVE_YEARS = 5  # the model's period, and the width of its older classes
SINGLE_AGES, OPEN_AGE = 35, 90
AGES = np.array([*range(SINGLE_AGES), *range(SINGLE_AGES, OPEN_AGE + 1, FIVE_YEARS)])
END_AGES = AGES[FIVE_YEARS:]  # of the cohorts, at a period's end
# The ages at a period's end whose migration follows the economy, and the names of their constants.
GROUPS = {"migration_18_23": (18, 23), "migration_24_27": (24, 27), "migration_28_34": (28, 34)}
IN_GROUP = np.array([np.isin(END_AGES, range(a, b + 1)) for a, b in GROUPS.values()], dtype=float)
CONSTANTS = (*GROUPS, "tfp_fixed_effect")


def starting(people: Floats) -> Floats:
    """(..., class) -> (..., cohort): those who form each class from age 5 up, five years later."""
    firsts = [*range(SINGLE_AGES - FIVE_YEARS + 1), *range(SINGLE_AGES, len(AGES) - 1)]
    return np.add.reduceat(people, firsts, axis=-1)


def five_year_groups(people: Floats) -> Floats:
    """Sum the age classes into five-year groups (equation 13)."""
    return np.add.reduceat(people, np.flatnonzero(AGES % FIVE_YEARS == 0), axis=-1)


class Coefficients(NamedTuple):
    """The paper's estimates, named for their equation and their variable."""

    m18_output: float = 0.161
    m18_land_price: float = -0.044
    m18_entry_rate: float = 0.079
    m18_job_openings: float = 0.050
    m24_output: float = 0.173
    m24_land_price: float = -0.035
    m24_earlier_m18: float = -0.711
    m24_job_openings: float = 0.115
    m28_output: float = 0.077
    m28_cwr: float = 0.641
    m28_job_openings: float = 0.067
    tfp_density: float = 0.166
    tfp_accessibility: float = 0.088
    tfp_constant: float = 0.022


@dataclass(frozen=True, eq=False)
class Givens:
    """The exogenous variables: each (region) unless said, or with a leading year.

    Rates and flows are those of the five years up to the year.
    """

    cwr: Floats
    sex_ratio: Floats
    land_price: Floats
    job_openings_ratio: Floats
    entry_rate: Floats
    habitable_area: Floats
    labour_share: Floats
    hours: Floats
    utilisation: Floats
    unemployment: Floats
    depreciation: Floats
    investment_ratio: Floats
    tfp_effect: Floats
    participation: Floats  # (region, sex, five-year group)
    travel: Floats  # (region, destination), in minutes
    survival: Floats  # (region, sex, cohort)
    net_rates: Floats  # (region, sex, cohort); at ages 18-34, what is added to their group's rate
    international: Floats  # (sex, cohort)

    def at(self, index: int) -> "Givens":
        return replace(self, **{f.name: getattr(self, f.name)[index] for f in fields(self)})


@dataclass(frozen=True, eq=False)
class State:
    """The endogenous variables of one year: each (region) unless said."""

    people: Floats  # (region, sex, class)
    workers: Floats
    gdp: Floats
    capital: Floats
    group_rates: Floats  # (group, region)
    domestic: Floats | None = None  # (region, sex, cohort): net migrants
    international: Floats | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """``givens`` are by year, from the base. ``constants`` is (constant, region)."""

    regions: Regions
    years: tuple[int, ...]
    base: State
    givens: Givens
    commuting: Floats  # (sex, home, workplace): shares
    coefficients: Coefficients
    constants: Floats
