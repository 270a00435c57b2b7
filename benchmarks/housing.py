"""The figures of docs/guide/housing.md: ``python benchmarks/housing.py``.

Each estate that began to fill in 2012-16 is projected from the year before, given only how many
people came in each of its steps. The fit saw nothing after 2011, and none of these towns' steps.
"""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd
from estates import LAST_FITTED_YEAR, steps_in
from registers import YOKOHAMA

from geoproj.japan.housing import KINDS
from geoproj.models.scenarios.housing import housed
from geoproj.models.scenarios.settings import Project, Residents, Scenario

YEARS_LATER, FLATS = 5, KINDS["flats"]
BANDS = {"6-11": slice(6, 12), "0-5": slice(0, 6), "All ages": slice(None)}


def outcomes() -> pd.DataFrame:
    """By estate and way of projecting it: the people of each band five years after it opened."""
    counted, rows = YOKOHAMA.counted, {}
    steps = list(steps_in(counted))
    opened = {step.region: step.year for step in reversed(steps)}
    for first in range(LAST_FITTED_YEAR + 1, counted.years[-1] - YEARS_LATER + 1):
        baseline = YOKOHAMA.prepared(first - 1, YEARS_LATER + 1).project("annual", 0.5)
        for town in (town for town, year in opened.items() if year == first):
            code, base = counted.regions.codes[town], baseline.population.counts[0, town]
            fitted = [
                Project(code, code, range(s.year, s.year + 1), s.people.sum(), FLATS, persons=1)
                for s in steps
                if s.region == town
            ]
            ages = [Residents(n, range(a, a + 1), (s,)) for (s, a), n in np.ndenumerate(base)]
            ways = {
                "No housing": [],
                "The town's own ages": [replace(p, residents=tuple(ages)) for p in fitted],
                "The fitted ages": fitted,
            }
            people = {"Counted": YOKOHAMA.in_year(first + YEARS_LATER)[town]}
            for way, projects in ways.items():
                scenario = Scenario(way, way, housing=tuple(projects))
                people[way] = housed(scenario, baseline, None).population.counts[-1, town]
            for way, own in people.items():
                rows[way, code] = {band: own[:, at].sum() for band, at in BANDS.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["way", "code"]).sort_index()


def scores(people: pd.DataFrame) -> pd.DataFrame:
    """Per cent of the counted people: summed absolute errors, and the bias."""
    counted = people.loc["Counted"]
    missed = people.drop("Counted").sub(counted, level="code")
    both = {"error": missed.abs(), "bias": missed}
    return pd.concat(
        {k: 100 * v.groupby("way").sum() / counted.sum() for k, v in both.items()}, axis=1
    )


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    found = outcomes()
    missed = found["6-11"].unstack("way").sub(found.loc["Counted", "6-11"], axis=0).abs()
    nearer = missed["The fitted ages"] < missed["The town's own ages"]
    print(
        f"{scores(found).round(1)}\nAges 6-11 are nearer in {nearer.sum()} of {len(nearer)} towns"
    )
