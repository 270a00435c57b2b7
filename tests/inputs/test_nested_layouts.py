"""Generated registers of districts, towns and blocks: what is written adds up to the total."""

import logging
import random
import re

import numpy as np
import pytest

import geoproj
from tests.builders import flat
from tests.inputs.test_layouts import as_text

AGES = [f"{age}～{age + 4}歳" for age in range(0, 85, 5)] + ["85歳以上"]
STEMS = re.findall("..", "朝霧星見夕凪青葉若草白浜桜台松原鶴舞加計花園清水高砂宮前緑野柳瀬")


def register(seed):
    """A ward's rows, everyone in them, and how many more its printed total has."""
    chance, numbers = random.Random(seed), np.random.default_rng(seed)
    mark, coded = chance.choice(["", "# "]), chance.random() < 0.3
    subtotal = chance.choice([None, "{}地区計", "{}地区", "小計"])
    sums_first = subtotal != "小計" and chance.random() < 0.5
    stems, rows, everyone = iter(chance.sample(STEMS, len(STEMS))), [], 0

    def people(most=300):
        return numbers.integers(0, chance.choice([12, most]), (2, 18))

    for district in range(chance.randint(1, 3)):
        towns, summed = [], 0
        for _ in range(chance.randint(2, 4)):
            name, blocks = (
                next(stems) + chance.choice(["町", ""]),
                [people() for _ in range(chance.choice([0, 0, 1, 3]))],
            )
            town = sum(blocks) if blocks else people()
            if blocks and chance.random() < 0.3:  # someone outside the blocks
                town[0, 5] += 1
            hidden = chance.sample(
                range(len(blocks)), chance.choice([0, 0, len(blocks) // 2, len(blocks)])
            )
            towns.append((name, town))
            for number, block in enumerate(blocks):
                towns.append((f"{mark}{name}{number + 1}丁目", None if number in hidden else block))
            summed = summed + town
        own = [(subtotal.format("東西南"[district]), summed)] if subtotal else []
        rows += own + towns if sums_first else towns + own
        everyone = everyone + summed
    unlisted = chance.choice([0, 0, 0, 2])
    total = [(chance.choice(["合計", "総数", "霞区合計", "全市"]), everyone + unlisted)]
    if not (printed := chance.random() < 0.8):
        total = []
    rows = total + rows if chance.random() < 0.5 else rows + total
    lines = [["町コード"] * coded + ["町名", "性別", "総数", *AGES]]
    for number, (name, counts) in enumerate(rows):
        for sex, label in enumerate("男女"):
            cells = ["X"] * 19 if counts is None else [counts[sex].sum(), *counts[sex]]
            lines.append([900_100 + number] * coded + [name, label, *cells])
    return lines, everyone, 36 * unlisted * printed


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(10, 150, 10))]
)
def test_everyone_counts_once_and_a_shortfall_is_noted(first, tmp_path, caplog):
    caplog.set_level(logging.WARNING)
    for seed in range(first, first + 10):
        lines, everyone, unlisted = register(seed)
        (path := tmp_path / f"{seed}.csv").write_text(as_text(lines), "utf-8")
        caplog.clear()
        table = geoproj.convert(path, year=2020, level=["auto", "neighbourhood"][seed % 5 == 0])
        written = table.groupby(["sex", "age"]).population.sum().unstack().loc[["male", "female"]]
        assert written.to_numpy().tolist() == everyone.tolist(), seed
        assert re.findall(r" by (\d+) of ", caplog.text) == [str(unlisted)] * bool(unlisted), seed


def test_a_long_run_of_equal_areas_keeps_everyone():
    codes = [f"r{n:04}" for n in range(1200)]
    assert geoproj.convert(flat([[1] * 1200], codes, [2020])).population.sum() == 1200 * 38
