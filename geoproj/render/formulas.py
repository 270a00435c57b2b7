"""Spreadsheet formulas that know their own value, so a workbook is right before it recalculates.

Arithmetic on :class:`Formula` builds both at once: ``(a + 1) * b`` has the text ``(A1+1)*B1`` and
that number. The functions are named as Excel's, and all are in Excel 2007.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

_SIGNS: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    "=": (0, operator.eq),
    "<": (0, operator.lt),
    "<=": (0, operator.le),
    ">": (0, operator.gt),
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, lambda top, bottom: top / bottom if bottom else math.nan),
}
_TIGHTEST = 3


@dataclass(frozen=True)
class Formula:
    """``text`` has no leading ``=``. The ``value`` of an empty cell is None, and of a range a list.

    ``binding`` is the precedence of its outermost operator.
    """

    text: str
    value: Any
    binding: int = _TIGHTEST

    def __add__(self, other: "Term") -> "Formula":
        return _joined(self, "+", other)

    def __radd__(self, other: float) -> "Formula":
        return _joined(other, "+", self)

    def __sub__(self, other: "Term") -> "Formula":
        return _joined(self, "-", other)

    def __rsub__(self, other: float) -> "Formula":
        return _joined(other, "-", self)

    def __mul__(self, other: "Term") -> "Formula":
        return _joined(self, "*", other)

    def __rmul__(self, other: float) -> "Formula":
        return _joined(other, "*", self)

    def __truediv__(self, other: "Term") -> "Formula":
        return _joined(self, "/", other)

    def __lt__(self, other: "Term") -> "Formula":
        return _joined(self, "<", other)

    def __le__(self, other: "Term") -> "Formula":
        return _joined(self, "<=", other)

    def __gt__(self, other: "Term") -> "Formula":
        return _joined(self, ">", other)

    def equals(self, other: "Term") -> "Formula":
        return _joined(self, "=", other)


Term: TypeAlias = Formula | float | str


def _formula(term: Term) -> Formula:
    if isinstance(term, Formula):
        return term
    if isinstance(term, str):
        return Formula('"' + term.replace('"', '""') + '"', term)
    return Formula(f"{term:.15g}", term)


def _joined(left: Term, sign: str, right: Term) -> Formula:
    first, second, (binding, work) = _formula(left), _formula(right), _SIGNS[sign]
    before = f"({first.text})" if first.binding < binding else first.text
    after = f"({second.text})" if second.binding <= binding else second.text
    # Text has no value in arithmetic, and is only met in the branch of an IF that is not taken.
    values = (math.nan if isinstance(v, str) else v or 0 for v in (first.value, second.value))
    return Formula(before + sign + after, work(*values), binding)


def _numbers(*values: Any) -> list[float]:
    """Those among cells and ranges, whose text and empty cells Excel's functions pass over."""
    cells = (cell for value in values for cell in (value if isinstance(value, list) else [value]))
    return [cell for cell in cells if isinstance(cell, int | float)]


def _call(name: str, work: Callable[..., Any], *terms: Term) -> Formula:
    given = list(map(_formula, terms))
    text = f"{name}({','.join(each.text for each in given)})"
    return Formula(text, work(*(each.value for each in given)))


def cell_range(cells: Sequence[Formula]) -> Formula:
    """The range from the first of these adjoining cells to the last."""
    last = cells[-1].text.rpartition("!")[2]
    return Formula(f"{cells[0].text}:{last}", [cell.value for cell in cells])


def IF(condition: Formula, then: Term, otherwise: Term) -> Formula:
    return _call("IF", lambda met, one, other: one if met else other, condition, then, otherwise)


def AND(*conditions: Formula) -> Formula:
    return _call("AND", lambda *met: all(met), *conditions)


def OR(*conditions: Formula) -> Formula:
    return _call("OR", lambda *met: any(met), *conditions)


def MAX(*terms: Term) -> Formula:
    return _call("MAX", lambda *values: max(v for v in values if v is not None), *terms)


def MIN(*terms: Term) -> Formula:
    return _call("MIN", lambda *values: min(v for v in values if v is not None), *terms)


def INT(term: Term) -> Formula:
    return _call("INT", math.floor, term)


def ROUND(term: Term, digits: int) -> Formula:
    def away_from_zero(value: float, places: int) -> float:
        return math.copysign((abs(value) * 10**places + 0.5) // 1, value) / 10**places

    return _call("ROUND", away_from_zero, term, digits)


def ROUNDUP(term: Term) -> Formula:
    """Of a number that is not negative, to a whole one."""
    return _call("ROUNDUP", lambda value, __: -(-value // 1), term, 0)


def SUM(*ranges: Formula) -> Formula:
    return _call("SUM", lambda *values: sum(_numbers(*values)), *ranges)


def COUNT(*ranges: Formula) -> Formula:
    return _call("COUNT", lambda *values: len(_numbers(*values)), *ranges)


def COUNTA(cells: Formula) -> Formula:
    return _call("COUNTA", lambda values: sum(value is not None for value in values), cells)


def SUMPRODUCT(one: Formula, other: Formula) -> Formula:
    def work(first: list[Any], second: list[Any]) -> float:
        pairs = (_numbers(*pair) for pair in zip(first, second, strict=True))
        return sum(math.prod(pair) for pair in pairs if len(pair) == 2)

    return _call("SUMPRODUCT", work, one, other)


def sum_beside(typed: Formula, cells: Formula) -> Formula:
    """The sum of the ``cells`` whose places in the range ``typed`` hold a number of 0 or more."""

    def work(tested: list[Any], __: str, values: list[float]) -> float:
        return sum(value for own, value in zip(tested, values, strict=True) if _numbers(own))

    return _call("SUMIF", work, typed, ">=0", cells)


def count_negative(cells: Formula) -> Formula:
    return _call("COUNTIF", lambda values, __: sum(v < 0 for v in _numbers(values)), cells, "<0")


def MATCH(value: Formula, cells: Formula) -> Formula:
    """The place, from 1, of exactly that ``value``."""
    return _call("MATCH", lambda wanted, values, __: values.index(wanted) + 1, value, cells, 0)


def INDEX(cells: Formula, place: Formula) -> Formula:
    """The cell at a ``place``, from 1, of one row or column."""
    return _call("INDEX", lambda values, number: values[number - 1], cells, place)


def ISNUMBER(cell: Formula) -> Formula:
    return _call("ISNUMBER", lambda value: isinstance(value, int | float), cell)


def ISTEXT(cell: Formula) -> Formula:
    return _call("ISTEXT", lambda value: isinstance(value, str), cell)


def NA() -> Formula:
    return Formula("NA()", "#N/A")


def NOT(condition: Formula) -> Formula:
    return _call("NOT", operator.not_, condition)


def LEN(text: Formula) -> Formula:
    return _call("LEN", len, text)
