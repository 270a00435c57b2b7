"""The scenarios of the population-economy model, as a typed model."""

from typing import Any

from geoproj.core.errors import InputError
from geoproj.core.population import FEMALE, MALE
from geoproj.core.regions import Regions
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.i18n import Message, _
from geoproj.inputs.scenario_files import (
    Codes,
    OpenAges,
    Part,
    Settings,
    Several,
    Sexes,
    Year,
    number,
    read_settings,
    schedule,
    setting,
)
from geoproj.inputs.scenarios import Tfr
from geoproj.models.economy.policies import Link, Participation, Policy

Change: Any = schedule(-1, 1)
Places: Any = schedule(0, 10)
Price: Any = schedule(0.1, 10)
Persons: Any = schedule(-5_000_000, 5_000_000)
Minutes: Any = number(1, 10_000)
Factor: Any = number(0.01, 100)


class Fertility(Part):
    tfr: Tfr | None = setting(_("Total fertility rate"))


class ParticipationChange(Part):
    change: Change = setting(_("Change in participation"), ...)
    age: OpenAges = setting(_("Age"), ...)
    sex: Sexes | None = setting(_("Sex"))


class Travel(Part):
    between: Several[Codes] = setting(_("The two ends"), ...)
    minutes: Minutes | None = setting(_("Travel time in minutes"))
    factor: Factor | None = setting(_("Factor on travel time"))
    first: Year | None = setting(_("First year"), alias="from")

    def link(self, regions: Regions, where: Message) -> Link:
        ends = [selected(regions, end, _("{name}, between", where)) for end in self.between]
        two = len(ends) == 2 and (ends[0] | ends[1]).sum() > 1
        if not two or (self.minutes is None) == (self.factor is None):
            fix = _("Write it as {example}", "{between: [13000, 23000], factor: 0.5, from: 2035}")
            raise InputError(where, _("a link needs two ends, and minutes or a factor"), fix)
        return Link((ends[0], ends[1]), self.minutes, self.factor or 1.0, self.first or 0)


class International(Part):
    per_year: Persons | None = setting(_("People a year"))


class PolicySettings(Settings):
    fertility: Fertility = setting(_("Fertility"), Fertility())
    participation: Several[ParticipationChange] = setting(_("Participation"), ())
    travel: Several[Travel] = setting(_("Changes to travel"), ())
    university_places: Places | None = setting(_("Factor on university places"))
    land_price: Price | None = setting(_("Factor on land prices"))
    international: International = setting(_("International migration"), International())


def read_policies(source: Source, regions: Regions) -> list[Policy]:
    return [
        Policy(
            own.name,
            selected(regions, own.regions, _("{name}, regions", where)),
            tfr=own.fertility.tfr,
            participation=[
                Participation(p.change, p.age, p.sex or (MALE, FEMALE)) for p in own.participation
            ],
            links=[item.link(regions, where) for item in own.travel],
            university_places=own.university_places,
            land_price=own.land_price,
            international=own.international.per_year,
        )
        for own, where in read_settings(source, PolicySettings)
    ]
