"""What the page shows of a result, as JSON values."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoproj.core.arrays import Flags
from geoproj.core.population import Population
from geoproj.i18n.messages import current_voice
from geoproj.i18n.titles import INDICATORS, day_label
from geoproj.inputs.wholes import COAST, COASTS_PARTS
from geoproj.models.engine import Projection
from geoproj.models.summary import Summary
from geoproj.operations.shared import outlook
from geoproj.render.palettes import NO_VALUE_COLOUR
from geoproj.render.themes import map_heading, palette_for
from geoproj.render.web import map_geometry, prefectures_of
from geoproj.results import captions
from geoproj.results.doubts import doubts_of
from geoproj.results.result import notes_of
from geoproj.service.workbench.opened import Opened


def as_list(values: ArrayLike, digits: int = 4) -> list[Any]:
    """Nested lists, with None for what is missing."""
    numbers = np.round(np.asarray(values, dtype=float), digits)
    listed = numbers.astype(object)
    listed[~np.isfinite(numbers)] = None
    return listed.tolist()


def overview(opened: Opened) -> dict[str, Any]:
    """The regions, their map, and how the result was made."""
    about, regions, language = opened.about, opened.regions, current_voice().language
    people, credit = opened.baseline.population, captions.credits_of([about["inputs"]])
    caption = captions.Caption(language, captions.method_of(about), credit, about["synthetic"])
    return {
        "codes": regions.codes.tolist(),
        "names": regions.names.tolist(),
        "prefectures": prefectures_of(regions),
        "parents": regions.parents.values.tolist(),
        "years": people.years,
        "step": people.step,
        "ageWidth": people.age_width,
        "day": day_label(about["date"]) if about.get("date") else None,
        "synthetic": about["synthetic"],
        "heldFrom": about.get("held_from"),
        "level": about.get("intervals", {}).get("level"),
        "caption": caption.lines,
        "notes": notes_of(about, language, routine=True),
        "indicators": {n: each.title for n, each in INDICATORS.items() if n in opened.indicators},
        "map": opened.layout and map_geometry(opened.layout, language),
    }


def series_of(own: outlook.Outlook, *, pyramids: bool = True) -> dict[str, Any]:
    series = {name: as_list(values) for name, values in own.series.items()}
    return {"years": own.years, **series} | ({"people": as_list(own.people, 1)} if pyramids else {})


def place_view(
    opened: Opened, place: Flags, censuses: Population | None, official: pd.DataFrame | None
) -> dict[str, Any]:
    """A region's or a sum's baseline, with its interval, past, official figure and warnings."""
    codes, bounds = opened.regions.codes[place], opened.bounds_of(place)
    baseline = outlook.projected(opened.baseline, place)
    past = _past(opened, place, censuses)
    counted = {year: totals[place].sum() for year, totals in opened.totals.items()}
    if counted:
        counted[baseline.years[0]] = baseline.series["population"][0]
    if past:
        counted |= dict(zip(past.years, past.series["population"], strict=True))
    return {
        "count": len(codes),
        "baseline": series_of(baseline),
        "bounds": None if bounds is None else as_list(bounds),
        "past": past and series_of(past, pyramids=False),
        "counted": {
            "years": sorted(counted),
            "population": as_list([counted[year] for year in sorted(counted)]),
        },
        "official": None if official is None else _published(official, set(codes)),
        "warnings": doubts_of(opened.about, codes),
    }


def _published(official: pd.DataFrame, codes: set[str]) -> dict[str, Any]:
    """The years in which it has all these regions. IPSS has Fukushima's coast only as a whole."""
    if codes >= set(COASTS_PARTS) and COAST in official.index:
        codes = codes - set(COASTS_PARTS) | {COAST}
    totals = official.reindex(sorted(codes)).sum(min_count=len(codes)).dropna()
    return {"years": totals.index.tolist(), "population": as_list(totals)}


def _past(opened: Opened, place: Flags, censuses: Population | None) -> outlook.Outlook | None:
    """From the ``censuses`` if they have these regions, else from the result's latest counts."""
    codes, women = opened.regions.codes[place], opened.baseline.women
    for past in (censuses, opened.past):
        if past is None or len(past.years) < 2:
            continue
        if (own := np.isin(past.regions.codes, codes)).sum() == len(codes):
            return outlook.counted(past, own, women, past.profile.tfr_per_cwr(past, women))
    return None


def map_view(opened: Opened, run: Projection, indicator: str, year: int) -> dict[str, Any]:
    """Each region's value in a ``run``. The classes are the baseline's, so that runs compare."""
    people, usual = opened.baseline.population, opened.indicators[indicator]
    values = np.array(usual[at := people.years.index(year)])
    if (changed := (run.population.counts != people.counts).any(axis=(0, 2, 3))).any():
        values[changed] = Summary(run.only(changed)).by_year[indicator][at]
    palette = palette_for(indicator, usual, people.years)
    return {
        "title": map_heading(indicator, people.years, year),
        "values": as_list(values, 9),
        "digits": INDICATORS[indicator].digits,
        "breaks": palette.breaks,
        "colours": palette.colours,
        "labels": palette.class_names(),
        "none": NO_VALUE_COLOUR,
    }
