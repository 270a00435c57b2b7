"""Which past periods stand for a region's migration (IPSS 2018, section 6-1).

Past periods are numbered 1 to 4, the last ending at the base year. A *basis* names the periods
behind a rate. A *class* gives the basis of the first projected period, the second, and the rest.
"""

from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Labels
from geoproj.demography.statistics import standard_scores

PERIODS = 4
SMALL = 3_000
JUMP, COHORT_JUMP = 0.7, 1.5  # in standard deviations


class Basis(NamedTuple):
    out_periods: tuple[int, ...]
    net_periods: tuple[int, ...]


BASES = {
    "0": Basis((4,), (4,)),
    "A": Basis((1, 3, 4), (1, 3, 4)),
    "B": Basis((3,), (2, 3)),
    "C": Basis((3, 4), (3, 4)),
    "D": Basis((4,), (2, 4)),
    "E": Basis((3,), (3,)),
    "L": Basis((2, 3, 4), (2, 3, 4)),  # the long run of the 2023 edition
    "R": Basis((4,), (4,)),  # with the register's cohort changes in place of the census's
}

# Table 4.
CLASSES = {"0-0": "000", "0-1": "R00", "A": "AAA", "B": "BBB", "L-0": "LLL", "L-1": "RLL"} | {
    f"{letter}-{subclass}": bases.replace("x", letter)
    for letter in "CDE"
    for subclass, bases in enumerate(("xxx", "Rxx", "0xx", "R0x"))
}


def class_label(text: str) -> str | None:
    """The class as table 4 spells it (``c`` gives ``C-0``), or None if there is no such class."""
    return next((label for label in (text.upper(), text.upper() + "-0") if label in CLASSES), None)


def scores_by_period(values: Floats, among: Flags) -> Floats:
    """(period, region, ...): standard scores (Z) across the regions, within each period."""
    return np.stack([standard_scores(*period) for period in zip(values, among, strict=True)])


def jump_letters(scores: Floats, threshold: float) -> Column:
    """(period, ...) -> (...): C, D or E where Z jumps in the last period, else 0."""
    if len(scores) < 2:
        return np.full(scores.shape[1:], "0")
    before, last = scores[-2:]
    highest, lowest = np.fmax.reduce(scores), np.fmin.reduce(scores)
    jump = (last - before >= threshold) | (last - before < -threshold)
    extreme = (before == highest) | (before == lowest)
    both = extreme & ((last == highest) | (last == lowest))
    return np.select([jump & both, jump & extreme, jump], ["C", "D", "E"], "0")


def letters(scores: Floats, base_totals: Floats, disaster: Flags) -> Column:
    """(region): the class's letter (figure 2). The first rule that matches wins."""
    fell = scores[-1] - scores[-2:][0] < -JUMP
    return np.select([base_totals < SMALL, disaster & fell], ["A", "B"], jump_letters(scores, JUMP))


def with_subclasses(letters: Column, scores: Floats, register_shift: Floats) -> Labels:
    """(region): the class, given how far the register's Z has moved since the census (6-1-3)."""
    large = (register_shift >= JUMP) | (register_shift < -JUMP)
    rose = scores[-1] > scores[-2:][0]
    onward = np.where(rose, register_shift >= 0, register_shift < 0)
    subclass = large + 2 * (onward & np.isin(letters, ["C", "D", "E"]))
    labels = np.char.add(letters, np.char.add("-", subclass.astype(str)))
    return np.where(np.isin(letters, ["A", "B"]), letters, labels).astype(object)
