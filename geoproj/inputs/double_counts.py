"""Rows that are totals of other rows, and would count people twice."""

from collections.abc import Mapping

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, listed
from geoproj.core.regions import Regions
from geoproj.i18n import Words, _
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN

_TOTAL_WORDS = ("total", "all", "sum", "合計", "総数", "総計", "計")
_MOST_IN_DISTRICT = 60


def refuse_nested_codes(name: Words, regions: Regions) -> None:
    """Refuse Japanese codes that list the nation, a prefecture or a city beside its own parts."""
    if regions.profile == JAPAN and (nested := jis_codes.nested_codes(regions.codes)):
        raise _double_count(name, nested)


def refuse_sums(name: Words, regions: Regions, counts: Floats) -> None:
    """Refuse districts, parents and totals whose ``counts`` (region, sex, age) sum other rows."""
    codes, parents = regions.codes, regions.parents

    def is_sum(at: int, total: Floats) -> bool:
        return bool(counts[at].any()) and np.allclose(counts[at], total, rtol=1e-9, atol=0)

    nested: dict[str, Words] = {}
    for at in np.flatnonzero(np.isin(codes.astype(str), parents.labels.astype(str))).tolist():
        parts = (parents.values == codes[at]) & (codes != codes[at])
        if parts.sum() > 1 and is_sum(at, counts[parts].sum(axis=0)):
            nested[codes[at]] = codes[parts][0]
    # A district's code ends in 0 and comes just before its towns', but so do some towns' own.
    for at, code in enumerate(codes if regions.profile == JAPAN else ()):
        if code.endswith("0") and code[2] >= "2":
            running = np.cumsum(counts[at + 1 : at + _MOST_IN_DISTRICT], axis=0)
            near = np.isclose(running.sum(axis=(1, 2)), counts[at].sum())
            if np.ptp(counts[at]) and any(is_sum(at, total) for total in running[near]):
                nested[code] = codes[at + 1]
    largest = int(counts.sum(axis=(1, 2)).argmax())
    if len(codes) > 2 and is_sum(largest, counts.sum(axis=0) - counts[largest]):
        if codes[largest].lower() in _TOTAL_WORDS:
            nested[codes[largest]] = _("all the others")
        elif not nested:
            journal.note(
                "{name}: {codes} has as many people of every age as all the others together. If it "
                "is their total, remove it.",
                name,
                codes[largest],
            )
    if nested:
        raise _double_count(name, nested)


def _double_count(name: Words, nested: Mapping[str, Words]) -> InputError:
    pairs = listed((_("{total} holds {part}", total, part) for total, part in nested.items()), 4)
    cause = _("it mixes totals with their parts, which counts people twice ({pairs})", pairs)
    fix = _("Keep one level, as {@convert} does: municipalities, with designated cities whole")
    return InputError(name, cause, fix)
