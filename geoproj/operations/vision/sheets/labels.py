"""The names that a vision's sheets share, in the workbook's language."""

from functools import reduce
from itertools import pairwise

from geoproj.i18n import Message, Words, _
from geoproj.i18n.titles import VALUES, age_label, scenario_label
from geoproj.operations.vision.simulations import Vision
from geoproj.results.captions import Caption


class Labels:
    def __init__(self, vision: Vision, caption: Caption) -> None:
        self.caption, self.say = caption, caption.say
        say, population = caption.say, vision.baseline.population
        self._width = population.age_width
        standard = [_("Pattern 1"), *(_("Simulation {number}", n) for n in (1, 2))]
        own = [
            f"{say(_('Own'))}: {say(scenario_label(run.scenario.name))}" for run in vision.runs[3:]
        ]
        self.runs = [*map(say, standard), *own]
        self.periods = [self.period(*pair) for pair in pairwise(vision.years)]
        self.sexes = list(map(say, VALUES["sex"].values()))
        self.ages = self.age_groups(len(population.ages))
        self.cohorts = self.cohorts_of(len(population.ages))

    def period(self, first: int, last: int) -> str:
        return f"{first}→{last % 100:02}"

    def age_groups(self, groups: int) -> list[str]:
        firsts = [self._width * group for group in range(groups)]
        lasts = [*(first - 1 for first in firsts[1:]), None]
        return [self.say(age_label(*ends)) for ends in zip(firsts, lasts, strict=True)]

    def cohorts_of(self, groups: int) -> list[str]:
        """Each cohort's ages at a period's start and end. The top two groups form one."""
        pairs = zip(self.age_groups(groups - 1), self.age_groups(groups)[1:], strict=True)
        return [f"{start} → {end}" for start, end in pairs]

    def paragraph(self, *sentences: Message) -> str:
        words: Words = reduce(lambda first, second: _("{first} {second}", first, second), sentences)
        return self.say(words)
