"""For docs/methods/warnings.md: faults found in spoilt censuses, and warnings on true ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from japan import CENSUS, DATA

from geoproj.core import journal
from geoproj.core.arrays import Floats, Labels
from geoproj.core.population import Population, fold_ages
from geoproj.core.source import Source
from geoproj.i18n import Doubt, worded
from geoproj.inputs.plausibility import check_censuses
from geoproj.inputs.population import read_population
from geoproj.japan.profile import TEXT_CODES


def spoilt(counts: Floats, year: int) -> Iterator[tuple[str, str, Floats]]:
    """Each fault in that year, a phrase of the warning that names it, and the counts with it."""

    def with_(place: tuple[int | slice, ...], values: Floats | float) -> Floats:
        changed = counts.copy()
        changed[year][place] = values
        return changed

    own, every = counts[year], slice(None)
    region = int(own.sum(axis=(1, 2)).argmax())
    cell = (region, 0, int(own[region, 0, :-1].argmax()))
    shares = 100 * own / own.sum(axis=(1, 2), keepdims=True).clip(1)
    yield "Sexes swapped", "swapped", with_((), own[:, ::-1])
    yield "Both sexes as men", "as one sex", with_((every, 0), own.sum(axis=1))
    yield "Men copied over women", "same count", with_((every, 1), own[:, 0])
    yield "A cell times ten", "digit too many", with_(cell, 10 * own[cell])
    yield "A copy", "a copy", with_((), counts[year - 1])
    yield "Nobody aged 20-24", "has nobody", with_((region, every, 4), 0)
    younger = with_((every, every, slice(17, None)), 0)
    yield "85 and over dropped", "85 and over seem", fold_ages(younger, 17)
    yield "Per cent", "shares", with_((), shares.round(1))


def warnings_of(history: Population) -> list[str]:
    notes: list[Doubt] = []
    with journal.listening(journal.Listener(notes.append)):  # type: ignore[arg-type]
        check_censuses(history)
    return [worded(note, "en") for note in notes]


def rates(parts: list[Population]) -> pd.Series:
    """Per cent of the ``parts`` in which each fault is named, in the base year / the one before."""
    found = pd.DataFrame(
        (fault, year, any(phrase in text for text in warnings_of(replace(part, counts=counts))))
        for part in parts
        for year in (-1, -2)
        for fault, phrase, counts in spoilt(part.counts, year)
    )
    shares = found.groupby([0, 1], sort=False)[2].mean().map("{:.0%}".format)
    return shares.groupby(level=0, sort=False).agg(" / ".join)


def each(history: Population, keys: Labels) -> list[Population]:
    return [history.only(keys == key) for key in np.unique(keys)]


def fifth_years(name: str) -> Population:
    table = pd.read_csv(DATA / name, dtype={"code": str, "parent": str})
    return read_population(Source.of(table[table.year % 5 == 1], name), TEXT_CODES, None)


if __name__ == "__main__":
    with journal.listening(journal.Listener()):
        japan = read_population(Source.of(CENSUS, "census"), None, None)
        yokohama = fifth_years("yokohama/towns_2006_2021.csv.gz")
        norway = fifth_years("norway/municipalities_2006_2026.csv.gz")
    towns = each(japan, japan.regions.codes)
    samples = {
        "Prefectures": each(japan, japan.regions.parents.values),
        "Towns of 5,000 or more": [town for town in towns if town.totals[-1, 0] >= 5000][::15],
        "Smaller towns": [town for town in towns if town.totals[-1, 0] < 5000][::3],
        "Yokohama's wards": each(yokohama, yokohama.regions.parents.values),
    }
    print(pd.DataFrame({f"{k} ({len(v)})": rates(v) for k, v in samples.items()}).to_string())
    for name, history in {"Japan": japan, "Yokohama": yokohama, "Norway": norway}.items():
        print(name, *warnings_of(history), sep="\n  ")
    for top in (90, 85, 80):
        alone = [(town, warnings_of(town.with_open_age(top))) for town in towns]
        print(
            f"Each town alone, to {top}+: {sum(bool(texts) for __, texts in alone)} are warned of"
        )
        for town, texts in alone:
            for text in texts:
                print(" ", town.regions.names[0], text[:100])
