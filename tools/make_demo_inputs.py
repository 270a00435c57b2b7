"""Invent the demo towns' register, moves and economy, from their censuses.

    python tools/make_demo_inputs.py

Nothing here comes from a real place. The economy's workbook is also the template.
"""

import numpy as np
import pandas as pd
from demo_files import FOLDER

from geoproj.core.population import SEXES, Population, aged
from geoproj.core.source import Source
from geoproj.demography.splitting import every_year, grouped, single_ages
from geoproj.formats.csv import write_csv
from geoproj.formats.excel import write_workbook
from geoproj.formats.long_table import long_frame
from geoproj.inputs.boundaries import read_boundaries
from geoproj.inputs.economy.sheets import FORMAT_VERSION, SHEETS
from geoproj.inputs.population import read_population
from geoproj.spatial.boundaries import Boundaries

# Yearly moves per 1,000, at ages 0-4 to 90+.
SCHEDULE = np.array([60, 30, 18, 55, 150, 125, 80, 50, 32, 25, 22, 20, 16, 12, 10, 10, 14, 18, 18])
ABOUT = {
    "version": str(FORMAT_VERSION),
    "SYNTHETIC": "These regions and figures do not exist. Replace them with your own.",
    "population": "Required: two or three censuses, to 90+. Ages under 35 may be single.",
    "economy": "Required: the base year, and if you can five years before. Later years are plans.",
    "other sheets": "Optional. An empty one is replaced by a rule, which the result lists.",
    "year and age": "Of rates and flows: at the END of the five years.",
    "manual": "docs/methods/economy.md describes every column.",
}


def tidy(
    history: Population, years: np.ndarray, counts: np.ndarray, **more: np.ndarray
) -> pd.DataFrame:
    axes = {
        "year": years,
        "code": history.regions.codes,
        "sex": np.array(SEXES),
        "age": history.ages,
    }
    table = long_frame(
        axes | more, {"movers" if more else "population": counts.round().astype(int)}
    )
    table.insert(
        2,
        "name",
        table.code.map(dict(zip(history.regions.codes, history.regions.names, strict=True))),
    )
    return table


def economy(random: np.random.Generator, history: Population, towns: Boundaries) -> pd.DataFrame:
    size = history.totals[-1] / history.totals[-1].max()
    luck, rows = random.lognormal(0, 0.08, len(size)), []
    for at in (-2, -1):
        people = history.counts[at].sum(axis=1)
        workers = 0.78 * aged(people, 5, 15, 64) + 0.2 * aged(people, 5, 65)
        columns = {
            "gdp": (workers * 9 * size**0.06 * luck * 1.04**at).round(),
            "workers": workers.round(),
            "habitable_area": (40 * towns.areas()).round(),
            "land_price": (90_000 * size**0.45 * luck).round(-2),
            "job_openings_ratio": (1.3 * size**0.08 * luck).round(2),
            "entrants": (0.3 * aged(people, 5, 15, 19) * (size > 0.3)).round(),
        }
        rows.append(
            pd.DataFrame({"code": history.regions.codes, "year": history.years[at]} | columns)
        )
    return pd.concat(rows)


def main() -> None:
    random = np.random.default_rng(2020)
    history = read_population(Source.of(FOLDER / "synthetic_population.csv.gz", ""), None, None)
    towns = read_boundaries(Source.of(FOLDER / "synthetic_boundaries.geojson", ""), None)
    register, years = (
        grouped(every_year(single_ages(history.counts[-2:], 5), 5), 5)[-4:],
        np.arange(2017, 2021),
    )
    write_csv(tidy(history, years, register), FOLDER / "synthetic_register.csv.gz")
    pull = (history.totals[-1] / 20_000)[:, None, None, None] ** np.array([0.1, -0.05])
    rates = SCHEDULE[:, None] / 1000 * pull * random.gamma(25, 1 / 25, (*register.shape[1:], 2))
    movers = random.poisson(register[:-1, ..., None] * rates)
    moves = tidy(history, years[:-1], movers, direction=np.array(["in", "out"]))
    write_csv(moves, FOLDER / "synthetic_movers.csv.gz")

    sheets = {
        name: pd.DataFrame(columns=[*needed, *more]) for name, (needed, more) in SHEETS.items()
    }
    sheets["about"] = pd.DataFrame(ABOUT.items(), columns=["key", "value"])
    sheets["population"] = tidy(history, np.array(history.years[-2:]), history.counts[-2:])
    sheets["economy"] = economy(random, history, towns).reindex(
        columns=sheets["economy"].columns[:-1]
    )
    write_workbook(FOLDER / "synthetic_economy.xlsx", sheets)


if __name__ == "__main__":
    main()
