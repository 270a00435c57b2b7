"""The scenarios of ``project``, ``replay`` and ``vision``, as a typed model.

It gives their parser, and their schema (``ScenarioSettings.model_json_schema()``).
"""

from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from geoproj.core.errors import InputError, quoted
from geoproj.core.population import FEMALE, MALE
from geoproj.core.source import Source
from geoproj.formats import excel
from geoproj.i18n import _
from geoproj.i18n.text import normal
from geoproj.inputs.housing import HousingProject
from geoproj.inputs.scenario_files import (
    Ages,
    Part,
    Settings,
    Several,
    Sexes,
    Year,
    number,
    read_settings,
    refused,
    schedule,
    setting,
)
from geoproj.inputs.scenario_sheet import read_scenario_sheet
from geoproj.models.scenarios.settings import HOUSEHOLDS, Addition, Scenario, Settlers, Target
from geoproj.models.scenarios.targets import MOST_A_YEAR, MOST_TFR

_HOUSEHOLD_WORDS = dict(
    zip(("単身", "若い夫婦", "子育て世帯", "定年後の夫婦"), HOUSEHOLDS, strict=True)
)
Tfr: Any = schedule(0, MOST_TFR)
Conversion: Any = schedule(1, 20)
Factor: Any = schedule(0, 5, _("Give a number from 0 to 5 to multiply by: 0.5 for 50%"))
YearsOfLife: Any = schedule(-15, 15)
Persons: Any = number(-MOST_A_YEAR, MOST_A_YEAR)
People: Any = number(1, 1e10)


class Fertility(Part):
    tfr: Tfr | None = setting(_("Total fertility rate"))
    tfr_per_cwr: Conversion | None = setting(_("TFR per child-woman ratio"))

    @model_validator(mode="after")
    def _conversion_needs_a_rate(self) -> Self:
        if self.tfr is None and self.tfr_per_cwr is not None:
            raise refused(_("tfr_per_cwr has no effect without tfr"), _("Add tfr"))
        return self


def _household(value: Any) -> str:
    if (kind := _HOUSEHOLD_WORDS.get(text := normal(str(value)), text.lower())) not in HOUSEHOLDS:
        cause = _("{value} is not a kind of household", quoted(value))
        raise refused(cause, _("Use any of {names}", tuple(HOUSEHOLDS)))
    return kind


HouseholdKind = Annotated[
    str, PlainValidator(_household, json_schema_input_type=Literal[*HOUSEHOLDS])
]


class AddedPeople(Part):
    per_year: Persons = setting(_("People or households a year"), ...)
    age: Ages | None = setting(_("Age"))
    sex: Sexes | None = setting(_("Sex"))
    household: HouseholdKind | None = setting(_("Kind of household"))
    first: Year | None = setting(_("First year"), alias="from")
    until: Year | None = setting(_("Last year"))

    @model_validator(mode="after")
    def _says_who_and_when(self) -> Self:
        if self.first and self.until and self.until < self.first:
            raise refused(_("until is before from"), _("Give the later year as until"))
        if self.household and (self.age or self.sex):
            raise refused(_("a household has its own ages and sexes"), _("Leave out age and sex"))
        if not (self.household or self.age):
            raise refused(_("age is missing"), _("Give an age, or a kind of household"))
        return self

    @property
    def years(self) -> range:
        return range(self.first or 0, (self.until or 9998) + 1)


class Migration(Part):
    scale: Factor | None = setting(_("Factor on net migration rates"))
    zero_by: Year | None = setting(_("Year by which net migration is zero"))
    add: Several[AddedPeople] = setting(_("Added people"), ())


class Survival(Part):
    life_expectancy_shift: YearsOfLife | None = setting(_("Years of life expectancy"))


class Goal(Part):
    year: Year = setting(_("Year"), ...)
    population: People = setting(_("Population", context="everyone"), ...)
    vary: Literal["migration.add", "fertility.tfr"] = setting(_("What to vary"), "migration.add")


class ScenarioSettings(Settings):
    first: Year | None = setting(_("First year of any change"), alias="from")
    fertility: Fertility = setting(_("Fertility"), Fertility())
    migration: Migration = setting(_("Migration"), Migration())
    survival: Survival = setting(_("Mortality"), Survival())
    housing: Several[HousingProject] = setting(_("Housing"), ())
    target: Goal | None = setting(_("Target"))

    @model_validator(mode="after")
    def _fits_its_version(self) -> Self:
        households = any(added.household for added in self.migration.add)
        newer = {
            "from": self.first,
            "target": self.target,
            "household": households,
            "housing": self.housing,
        }
        if self.version == 1 and (used := [key for key in newer if newer[key]]):
            cause = _("{key} is not in format version 1", used[0])
            raise InputError(used[0], cause, _("Start it with version: 2"))
        return self


def read_scenarios(source: Source) -> list[Scenario]:
    """The scenarios of a YAML file, a dict, or a workbook that has the sheet for them."""
    typed = read_scenario_sheet(source) if source.suffix in excel.FORMATS else None
    return [
        Scenario(
            own.name,
            where,
            own.regions,
            tfr=own.fertility.tfr,
            tfr_per_cwr=own.fertility.tfr_per_cwr,
            scale=own.migration.scale,
            zero_by=own.migration.zero_by,
            additions=tuple(
                Addition(added.per_year, added.age, added.sex or (MALE, FEMALE), added.years)
                for added in own.migration.add
                if added.age
            ),
            life_expectancy_shift=own.survival.life_expectancy_shift,
            version=own.version,
            first_year=own.first,
            settlers=tuple(
                Settlers(added.per_year, added.household, added.years)
                for added in own.migration.add
                if added.household
            ),
            target=Target(**own.target.model_dump()) if own.target else None,
            housing=tuple(
                each.as_project(_("{name}, housing {number}", where, each.name or number))
                for number, each in enumerate(own.housing, start=1)
            ),
        )
        for own, where in read_settings(source, ScenarioSettings, typed)
    ]
