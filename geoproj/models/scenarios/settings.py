"""What a scenario can say. :mod:`geoproj.models.scenarios.scenario` runs it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from geoproj.core.population import FEMALE, MALE
from geoproj.demography.dwellings import Kind
from geoproj.i18n import Message, Words, _
from geoproj.models.scenarios.schedule import Schedule

BASELINE = "baseline"  # the name of the run without a scenario
HOUSING = "with_housing"  # and of the one that has only a file of housing projects
EVERY_YEAR = range(9999)
_EITHER = (MALE, FEMALE)


class Household(NamedTuple):
    """A kind of settlers: each member's ages, and sexes (shared equally)."""

    title: Message
    members: tuple[tuple[range, tuple[int, ...]], ...]


def _couple(first_age: int) -> tuple[tuple[range, tuple[int, ...]], ...]:
    return tuple((range(first_age, first_age + 5), (sex,)) for sex in _EITHER)


# The kinds that villages' plans count in. They are customary, and have no official standing.
HOUSEHOLDS = {
    "single": Household(_("single people aged 20–29"), ((range(20, 30), _EITHER),)),
    "young_couple": Household(_("couples aged 25–29"), _couple(25)),
    "couple_with_child": Household(
        _("couples aged 30–34 with a child under 5"), (*_couple(30), (range(5), _EITHER))
    ),
    "retired_couple": Household(_("couples aged 60–64"), _couple(60)),
}


@dataclass(frozen=True)
class Addition:
    """Persons a year, shared equally among ``sexes`` and ``ages``, in the ``years`` named."""

    per_year: float
    ages: range
    sexes: tuple[int, ...]
    years: range = EVERY_YEAR


@dataclass(frozen=True)
class Settlers:
    """Households of one ``kind`` a year, in the ``years`` named."""

    per_year: float
    kind: str
    years: range = EVERY_YEAR


class Residents(NamedTuple):
    """People ``per_dwelling``, shared equally among ``ages`` and ``sexes``."""

    per_dwelling: float
    ages: range
    sexes: tuple[int, ...]


@dataclass(frozen=True)
class Project:
    """Housing that fills evenly over its ``years``. Negative ``dwellings`` are pulled down.

    ``region`` is as the user wrote it, or None for the scenario's one region. ``from_within`` is
    the share of its people that comes from the parent's other regions. ``residents`` replace the
    ages of its ``kind``, and ``persons`` a dwelling its size. ``where`` names it in messages.
    """

    where: Words
    region: str | None
    years: range
    dwellings: float
    kind: Kind
    likelihood: float = 1.0
    from_within: float = 0.0
    persons: float | None = None
    residents: tuple[Residents, ...] = ()
    name: str = ""
    place: str = ""  # its region's name
    point: tuple[float, float] | None = None  # if it was drawn, in the CRS of the regions' shapes

    @property
    def is_fitted(self) -> bool:
        """Whether its residents' ages are the fitted ones, and not assumed or given."""
        return not (self.residents or self.kind.renewed)

    @property
    def people(self) -> float:
        """How many are expected to move in, in all its years."""
        own = sum(each.per_dwelling for each in self.residents)
        return self.dwellings * self.likelihood * (self.persons or own or self.kind.persons)


@dataclass(frozen=True)
class Target:
    """The ``population`` to have in a ``year``. Once it is solved, ``reached`` is what it gets."""

    year: int
    population: float
    vary: Literal["migration.add", "fertility.tfr"]
    reached: float | None = None

    @property
    def is_met(self) -> bool:
        return self.reached is not None and abs(self.reached - self.population) < 0.5


@dataclass(frozen=True)
class Scenario:
    """Changes to a baseline, with None for no change. ``where`` names it in messages.

    Nothing differs before its ``first_year``. In ``version`` 1, added people have the region's net
    migration rates, gains included, and a path of fertility starts from the base year's own.
    """

    name: str
    where: Words
    regions: tuple[str, ...] | None = None
    tfr: Schedule | None = None
    tfr_per_cwr: Schedule | None = None
    scale: Schedule | None = None
    zero_by: int | None = None
    additions: tuple[Addition, ...] = ()
    life_expectancy_shift: Schedule | None = None
    version: int = 1
    first_year: int | None = None
    settlers: tuple[Settlers, ...] = ()
    target: Target | None = None
    housing: tuple[Project, ...] = ()

    @property
    def is_empty(self) -> bool:
        plain = Scenario(self.name, self.where, self.regions, version=self.version)
        return replace(self, first_year=None) == plain

    def added_people(self) -> Iterator[Addition]:
        """The additions, and each member of the settlers' households as one."""
        yield from self.additions
        for own in self.settlers:
            for ages, sexes in HOUSEHOLDS[own.kind].members:
                yield Addition(own.per_year, ages, sexes, own.years)
