"""A report's figures as JSON. Classes and shares are worked out before anything is rounded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, ratio
from geoproj.i18n.messages import Language, worded
from geoproj.i18n.titles import INDICATORS, heading
from geoproj.japan import sustainability
from geoproj.render import web
from geoproj.render.palettes import NO_VALUE_COLOUR, Palette
from geoproj.render.report.contents import Report, Run, in_fives
from geoproj.render.themes import palette_for
from geoproj.results.doubts import by_region

_FLOWS = ("births", "deaths", "natural_change", "social_change")
_OTHER_DIGITS = {"births": 0, "deaths": 0, "net_migration_pct": 1, "tfr": 2}
_MOST_SINGLE_AGES = 6_000_000  # cells of a run's pyramids, which take under a byte each
_FEW = 50  # people of one sex and age, under which a yearly pyramid needs tenths


def packed(report: Report) -> dict[str, Any]:
    with journal.once():
        runs = list(map(_light_enough, report.runs))
    language, regions = report.caption.language, report.regions
    palettes = _palettes(runs, len(regions))
    digits = {name: INDICATORS[name].digits for name in palettes} | _OTHER_DIGITS
    if any(run.step == 1 for run in runs):  # a district may have two or three births a year
        digits |= dict.fromkeys(_FLOWS, 1)
    published = report.published
    return {
        "codes": regions.codes.tolist(),
        "names": regions.names.tolist(),
        "prefectures": web.prefectures_of(regions),
        "sums": [
            {"key": own.key, "name": worded(own.name, language), "members": own.members.tolist()}
            for own in report.sums
        ],
        "opensOn": report.opens_on,
        "links": report.links.tolist(),
        "years": report.years,
        "digits": digits,
        "indicators": {
            name: {
                "title": worded(heading(name), language),
                "colours": palette.colours,
                "labels": palette.labels(language),
                "names": palette.names,
            }
            for name, palette in palettes.items()
        },
        "sustainability": sustainability.CLASSES.tolist(),
        "runs": [_run(run, runs[0], palettes, digits, language) for run in runs],
        "published": published and _rounded(published.totals.T),
        "gaps": {
            place: {"text": worded(text, language), "instead": instead}
            for place, (text, instead) in (published.gaps if published else {}).items()
        },
        "past": {int(year): _rounded(totals) for year, totals in report.past.items()},
        "map": report.layout and web.map_geometry(report.layout, language),
        "noValueColour": NO_VALUE_COLOUR,
        "caption": report.caption.lines,
        "warnings": [
            {
                "text": worded(doubt, language),
                "runs": names,
                "regions": list(by_region([doubt], language)) if doubt.regions else [],
            }
            for doubt, names in report.doubts
        ],
    }


def _palettes(runs: Sequence[Run], regions: int) -> dict[str, Palette]:
    """Each indicator's classes, from the regions of the first run that has it."""
    palettes = {}
    for name in INDICATORS:
        if run := next((run for run in runs if name in run.values), None):
            values = run.values[name][:, run.places < regions]
            palettes[name] = palette_for(name, values, run.years)
    return palettes


def _run(
    run: Run,
    first: Run,
    palettes: Mapping[str, Palette],
    digits: Mapping[str, int],
    language: Language,
) -> dict[str, Any]:
    """A run by place and then year, without the places whose counts equal the first run's."""
    own = np.ones(len(run.places), dtype=bool)
    shaped_alike = run.years == first.years and run.counts.shape[-1] == first.counts.shape[-1]
    if run is not first and shaped_alike and not (run.bands or run.groups):
        own = (run.counts != first.counts[:, run.places]).any(axis=(0, 2, 3))
    numbers = {
        name: (palettes[name].numbers(each) if name in palettes else each)[:, own].T
        for name, each in run.values.items()
    }
    return {
        "name": run.name,
        "method": worded(run.method, language),
        "settings": run.settings,
        "years": run.years,
        "step": run.step,
        "day": run.day and worded(run.day, language),
        "derived": run.derived,
        "changed": None if run.changed is None else run.changed.tolist(),
        "ageWidth": run.age_width,
        "own": run.places[own].tolist(),
        "alike": run.places[~own].tolist(),
        "values": {name: _rounded(each, digits[name]) for name, each in numbers.items()},
        "classes": {
            name: np.digitize(each, palettes[name].breaks).tolist()
            for name, each in numbers.items()
            if name in palettes
        },
        "people": [_pyramid(run.counts[:, at], run.step) for at in np.flatnonzero(own)],
        "netRates": _rounded(run.net_rates[:, own].swapaxes(0, 1), 3),
        "groups": [
            {
                "title": title,
                "people": _rounded(each.T),
                "shares": _rounded(ratio(each.T, numbers["population"]), 3),
            }
            for title, each in run.groups.items()
        ],
        "level": run.level,
        "bands": {  # chances are in per cent
            name: _rounded(each.T, 2 * name.startswith("below")) for name, each in run.bands.items()
        },
    }


def _rounded(values: Floats, digits: int = 0) -> list[Any]:
    """Values x 10**digits as nested lists of integers, with None for missing ones."""
    scaled = np.asarray(values, dtype=float) * 10**digits
    whole = np.rint(np.nan_to_num(scaled)).astype(np.int64).astype(object)
    whole[np.isnan(scaled)] = None
    return whole.tolist()


def _light_enough(run: Run) -> Run:
    """The run, with its ages in groups if single ones would make the page too heavy."""
    if run.age_width > 1 or run.counts.size <= _MOST_SINGLE_AGES:
        return run
    journal.note(
        "The pyramids have five-year groups, to keep the page small. With fewer regions "
        "({--select}) they have single ages."
    )
    return replace(run, counts=in_fives(run.counts), age_width=5)


def _pyramid(counts: Floats, step: int) -> list[Any]:
    """(year, sex, age) as ``[scale, numbers]``, where people are numbers over the scale.

    A number is the change from the same people a step earlier and an age younger. In a yearly run
    that is mostly near 0, which compresses well.
    """
    scale = 10 if step == 1 and np.median(counts[0]) < _FEW else 1
    numbers = np.rint(counts * scale).astype(np.int64)
    numbers[1:, :, 1:] = numbers[1:, :, 1:] - numbers[:-1, :, :-1]
    return [scale, numbers.tolist()]
