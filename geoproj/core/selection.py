"""Which regions to write."""

from collections.abc import Sequence

import numpy as np

from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.regions import Regions
from geoproj.i18n.text import normal


def selected(regions: Regions, words: Sequence[str] | None, option: str = "--select") -> Flags:
    """The regions that ``words`` name, each a code, a parent, a name or the start of codes.

    A code may be spelt as an input spells it, and a part of a merged region names that region.
    """
    if words is None:
        return np.ones(len(regions), dtype=bool)
    if not words:
        raise InputError(option, "it names no region", "Give codes, or leave it out")
    whole = regions.places(np.array([regions.spellings.get(w, w) for w in words], dtype=object))
    chosen = np.isin(np.arange(len(regions)), whole)
    for word, place in zip(words, whole, strict=True):
        if place < 0:
            chosen |= _named(regions, word, option)
    return chosen


def _named(regions: Regions, word: str, option: str) -> Flags:
    codes = regions.codes.astype(str)
    if (children := regions.parents.values == word).any():
        return children
    if (called := regions.names == word).sum() > 1:
        cause = f"{listed(codes[called])} are all called {quoted(word)}"
        raise InputError(option, cause, "Give the code of the one that you mean")
    if called.any():
        return called
    found = [reading for reading in regions.profile.readings(word, regions) if reading.any()]
    if not found:
        fix = f"Give codes, or their first characters, of these regions: {listed(codes, 4)}"
        raise InputError(option, f"no code is or starts with {quoted(word)}", fix)
    if (found[0] != found[-1]).any():
        cause = f"{quoted(word)} may be the start of codes, or have lost a leading zero"
        raise InputError(option, cause, f"Write 0{normal(word)}, or more digits")
    return found[0]
