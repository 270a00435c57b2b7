"""People on another day of the year than that on which they were counted."""

import datetime

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.core.population import Population
from geoproj.demography.splitting import by_single_age, every_year

_SAME_DAY = 3  # days apart, as 31 March and 1 April are one count


def years_between(day: str, other: str) -> float:
    """From one day of the year (``04-01``) to the ``other``, which may be earlier."""
    first, second = (datetime.date.fromisoformat(f"2001-{each}") for each in (day, other))
    days = (second - first).days
    return days / 365 if abs(days) > _SAME_DAY else 0.0


def in_every_year(past: Population | None, population: Population) -> tuple[range, Floats]:
    """Every year from the first of the ``past``, and its people (year, region, sex, single age)."""
    parts = [part for part in (past, population) if part is not None]
    singles = np.concatenate([by_single_age(part) for part in parts])
    if not population.yearly and len(singles) > 1:
        singles = every_year(singles, population.step)
    return range(parts[0].years[0], population.years[-1] + 1), singles


def shifted(people: Floats, part: float) -> Floats:
    """(year, ...) that ``part`` of a year later, or earlier if it is negative.

    Each age lies on the line between its figures in the two nearest years. At either end the line
    is extended, but not below zero.
    """
    if not part:
        return people
    change = np.diff(people, axis=0)
    padded = [change, change[-1:]] if part > 0 else [change[:1], change]
    return np.maximum(people + part * np.concatenate(padded), 0)


def cohorts_later(people: Floats, part: float) -> Floats:
    """(year, ..., age) -> (year, ..., age - 1): the same cohorts, that ``part`` of a year later.

    They keep the age that they had, as a school grade does. The last year changes as the
    one before.
    """
    change = people[1:, ..., 1:] - people[:-1, ..., :-1]
    return np.maximum(people[..., :-1] + part * np.concatenate([change, change[-1:]]), 0)
