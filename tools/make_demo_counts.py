"""Write the demo town's made-up counts of users, for ``plan`` and ``demand``.

Run it after make_demo_town.py. Each file is laid out as a town's own sheet might be.
"""

import csv
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from demo_files import FOLDER

from geoproj.core.population import Population
from geoproj.operations.registry import OPERATIONS
from geoproj.operations.shared.history import read_counts

SEXES = ("男", "女")
# Each service's ages, and the share who use it.
SERVICES = {
    "保育 0歳": (0, 0, 0.2),
    "保育 1歳": (1, 1, 0.55),
    "保育 2歳": (2, 2, 0.62),
    "保育 3～5歳": (3, 5, 0.66),
    "幼稚園 3～5歳": (3, 5, 0.3),
    "放課後児童クラブ 1～3年生": (6, 8, 0.45),
    "放課後児童クラブ 4～6年生": (9, 11, 0.14),
}
GRADES = {f"小{n}": 0.98 for n in range(1, 7)} | {f"中{n}": 0.91 for n in range(1, 4)}
CERTIFIED = {40: 0.003, 65: 0.028, 70: 0.056, 75: 0.12, 80: 0.26, 85: 0.48, 90: 0.74}
LEVELS = {
    "要支援1": 15,
    "要支援2": 14,
    "要介護1": 21,
    "要介護2": 17,
    "要介護3": 13,
    "要介護4": 12,
    "要介護5": 8,
}
HEADS = {15: (0.2, 0.14), 25: (0.55, 0.2), 35: (0.72, 0.14), 55: (0.86, 0.2), 75: (0.84, 0.33)}


def write(name: str, title: str, rows: Iterable[Sequence[object]]) -> None:
    with (FOLDER / f"synthetic_town_{name}.csv").open(
        "w", encoding="utf-8-sig", newline=""
    ) as file:
        csv.writer(file, lineterminator="\n").writerows([[f"架空の町 (SYNTHETIC) {title}"], *rows])


def bands(firsts: Iterable[int]) -> dict[str, slice]:
    starts = list(firsts)
    closed = {f"{a}～{b - 1}歳": slice(a, b) for a, b in pairwise(starts)}
    return closed | {f"{starts[-1]}歳以上": slice(starts[-1], None)}


def write_counts(register: Population, random: np.random.Generator) -> None:
    people = register.counts[-1].astype(int)
    by_age, town = people.sum(axis=1), people.sum(axis=0)
    users = [
        [*label.split(), random.binomial(by_age[:, first : last + 1].sum(), rate)]
        for label, (first, last, rate) in SERVICES.items()
    ]
    write("children", "利用児童数 令和8年4月1日現在", [["事業", "年齢", "人数"], *users])

    pupils = random.binomial(by_age[:, 6:15], list(GRADES.values()))
    rows = [
        [name, *own, own.sum()] for name, own in zip(register.regions.names, pupils, strict=True)
    ]
    whole = ["合計", *pupils.sum(axis=0), pupils.sum()]
    write("pupils", "児童生徒数 令和8年5月1日現在", [["学区", *GRADES, "計"], *rows, whole])

    shares = np.array(list(LEVELS.values())) / sum(LEVELS.values())
    rows = [
        [sex, label, *random.multinomial(random.binomial(town[at, ages].sum(), rate), shares)]
        for at, sex in enumerate(SEXES)
        for (label, ages), rate in zip(bands(CERTIFIED).items(), CERTIFIED.values(), strict=True)
    ]
    write("certified", "認定者数 令和8年9月末現在", [["性別", "年齢", *LEVELS], *rows])

    rows = [
        [label, *random.binomial(town[:, ages].sum(axis=1), rates)]
        for (label, ages), rates in zip(bands(HEADS).items(), HEADS.values(), strict=True)
    ]
    write("heads", "世帯主数 令和8年4月1日現在", [["年齢", *SEXES], *rows])


if __name__ == "__main__":
    given = {"population": FOLDER / "synthetic_town_register.xlsx"}
    counts = read_counts(OPERATIONS["project"].validate_local(given), None)
    write_counts(counts.history(), np.random.default_rng(501))
