"""The scenarios of ``project``, ``replay`` and ``vision``, as a typed model.

It gives their parser, and their schema (``ScenarioSettings.model_json_schema()``).
"""

from typing import Any, Self

from pydantic import model_validator

from geoproj.core.population import FEMALE, MALE
from geoproj.core.source import Source
from geoproj.i18n import _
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
from geoproj.models.scenarios.scenario import Addition, Scenario

MOST_TFR = 10
Tfr: Any = schedule(0, MOST_TFR)
Conversion: Any = schedule(1, 20)
Factor: Any = schedule(0, 5, _("Give a number from 0 to 5 to multiply by: 0.5 for 50%"))
YearsOfLife: Any = schedule(-15, 15)
Persons: Any = number(-1_000_000, 1_000_000)


class Fertility(Part):
    tfr: Tfr | None = setting(_("Total fertility rate"))
    tfr_per_cwr: Conversion | None = setting(_("TFR per child-woman ratio"))

    @model_validator(mode="after")
    def _conversion_needs_a_rate(self) -> Self:
        if self.tfr is None and self.tfr_per_cwr is not None:
            raise refused(_("tfr_per_cwr has no effect without tfr"), _("Add tfr"))
        return self


class AddedPeople(Part):
    per_year: Persons = setting(_("People a year"), ...)
    age: Ages = setting(_("Age"), ...)
    sex: Sexes | None = setting(_("Sex"))
    first: Year | None = setting(_("First year"), alias="from")
    until: Year | None = setting(_("Last year"))

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.first and self.until and self.until < self.first:
            raise refused(_("until is before from"), _("Give the later year as until"))
        return self

    def addition(self) -> Addition:
        years = range(self.first or 0, (self.until or 9998) + 1)
        return Addition(self.per_year, self.age, self.sex or (MALE, FEMALE), years)


class Migration(Part):
    scale: Factor | None = setting(_("Factor on net migration rates"))
    zero_by: Year | None = setting(_("Year by which net migration is zero"))
    add: Several[AddedPeople] = setting(_("Added people"), ())


class Survival(Part):
    life_expectancy_shift: YearsOfLife | None = setting(_("Years of life expectancy"))


class ScenarioSettings(Settings):
    fertility: Fertility = setting(_("Fertility"), Fertility())
    migration: Migration = setting(_("Migration"), Migration())
    survival: Survival = setting(_("Mortality"), Survival())


def read_scenarios(source: Source) -> list[Scenario]:
    return [
        Scenario(
            own.name,
            where,
            own.regions,
            tfr=own.fertility.tfr,
            tfr_per_cwr=own.fertility.tfr_per_cwr,
            scale=own.migration.scale,
            zero_by=own.migration.zero_by,
            additions=tuple(added.addition() for added in own.migration.add),
            life_expectancy_shift=own.survival.life_expectancy_shift,
        )
        for own, where in read_settings(source, ScenarioSettings)
    ]
