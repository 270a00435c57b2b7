"""Japan's total fertility rate per child-woman ratio, for projections of a part of it.

    python tools/fit_fertility.py NATIONAL_FOLDER

The folder holds ``census_national_1965_2015.csv`` and ``ipss2023_national.csv`` (year, sex, age,
population), by single age.
"""

import sys
from pathlib import Path

import pandas as pd

from geoproj.core.population import SEXES
from geoproj.japan.tfr_conversion import NATIONAL_WOMEN, own_tfr_per_cwr

TARGET = Path(__file__).parents[1] / "geoproj/japan/parameters/national_fertility.csv"


def main(folder: Path) -> None:
    names = ("census_national_1965_2015.csv", "ipss2023_national.csv")
    table = pd.concat(pd.read_csv(folder / name) for name in names)
    table = table[(table.year >= 2015) & (table.year % 5 == 0) & (table.age < 100)]
    grouped = table.groupby(["year", "sex", table.age // 5]).population.sum().unstack()
    years = sorted(set(table.year))
    counts = grouped.loc[(years, list(SEXES)), :].to_numpy().reshape(len(years), len(SEXES), -1)
    factors = {f"women_{a}_{b}": own_tfr_per_cwr(counts, (a, b), 5) for a, b in NATIONAL_WOMEN}
    pd.DataFrame({"year": years, **factors}).round(4).to_csv(TARGET, index=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
