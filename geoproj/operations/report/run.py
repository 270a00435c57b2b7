"""Gather results into one HTML page that works offline."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, Floats, Ints, ratio
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import SEXES, cohorts
from geoproj.core.regions import Regions
from geoproj.core.selection import selected
from geoproj.core.source import shown_name
from geoproj.demography.migration import net_migrants
from geoproj.formats.files import format_of
from geoproj.i18n import Doubt, _
from geoproj.i18n.messages import LANGUAGES, Language, option, worded
from geoproj.i18n.titles import INDICATORS, VALUES, day_label, group_label
from geoproj.models.scenarios.settings import BASELINE
from geoproj.operations.operation import Outcome
from geoproj.operations.report.definition import OPERATION, ReportParameters
from geoproj.operations.shared.deliverables import (
    caption_for,
    deliverable_outcome,
    published_totals,
)
from geoproj.render.map_layout import lay_out
from geoproj.render.report import Bands, Report, Run, in_fives, write_report
from geoproj.results.doubts import doubts_of
from geoproj.results.frames import by_year
from geoproj.results.result import RATE_LAYERS, notes_of
from geoproj.results.stored import Stored, open_result

_LAYERS = ("components", "scenarios", "scenario_population", "area_intervals", "groups")
_OF_THE_FIRST = ("links", "history", "vital", *RATE_LAYERS)
_MOST_RESULTS, _LARGE = 12, 15e6


def run(parameters: ReportParameters) -> Outcome:
    p = parameters
    if not 0 < len(p.result) <= _MOST_RESULTS:
        cause = _("a report takes 1 to {most_results}", _MOST_RESULTS)
        raise InputError(option("result"), cause, _("Give as many"))
    results = [
        open_result(source, _LAYERS + (() if number else _OF_THE_FIRST))
        for number, source in enumerate(p.result)
    ]
    first = results[0].only(selected(results[0].regions, p.select))
    results = [first, *(_shared(other, first) for other in results[1:])]
    regions, years = first.regions, sorted({year for each in results for year in each.years})
    caption = caption_for(p, regions, [each.about for each in results])

    journal.progress(0.5, _("Gathering the figures"))
    labelled = list(zip(_labels(results, p), results, strict=True))
    runs = [
        run for label, stored in labelled for run in _runs(stored, label, regions, caption.language)
    ]
    report = Report(
        regions,
        lay_out(first.boundaries) if first.boundaries else None,
        _links(first),
        years,
        runs,
        published_totals(p.against, regions, years) if p.against else None,
        _past(first),
        _net_rates(first),
        first.cube("vital", "tfr", year=first.years[:-1], code=regions.codes),
        p.title,
        caption,
        notes_of(first.about, caption.language, routine=True),
        _doubts(labelled),
    )
    totals = {
        run.name: by_year(regions.codes[run.places], np.array(run.years), {}, run.values)
        for run in runs
    }
    table = pd.concat(totals, names=["run"]).reset_index(0).reset_index(drop=True)

    def write(path: Path) -> None:
        format_of(path, OPERATION.outputs[0].formats)
        write_report(report, path)
        if (size := path.stat().st_size) > _LARGE:
            journal.note(
                "The report has {size:.0f} MB. Fewer results or {--select} make it smaller.",
                size / 1000000.0,
            )

    return deliverable_outcome(p, {"summary": table}, caption, write)


def _shared(other: Stored, first: Stored) -> Stored:
    shared = first.regions.places(other.regions.codes) >= 0
    if not shared.any():
        cause = _("it has no region of {name}", first.name)
        raise InputError(other.name, cause, _("Give results of the same regions"))
    step = first.about["step"]
    if other.about["step"] == step and (other.years[0] - first.years[0]) % step:
        cause = _("its years fall between those of {name}", first.name)
        raise InputError(other.name, cause, _("Give results whose base years differ by fives"))
    if absent := sorted(set(first.regions.codes) - set(other.regions.codes)):
        journal.note(
            "{name} lacks {regions} ({absent}).",
            other.name,
            counted(len(absent), "region"),
            listed(absent, 4),
        )
    return other.only(shared)


def _labels(results: Sequence[Stored], p: ReportParameters) -> list[str]:
    """The simplest distinct labels for the results: none, methods, file names, or numbers."""
    methods = [each.about["method"] for each in results]
    files = [shown_name(s.path.stem) if s.path else "" for s in p.result]
    numbered = [f"{method} ({n})" for n, method in enumerate(methods, start=1)]
    uploaded = all(name.startswith("result_") for name in files)
    options = [[""] * len(results), methods, *[files] * (all(files) and not uploaded), numbered]
    return next(labels for labels in options if len(set(labels)) == len(labels))


def _doubts(labelled: Sequence[tuple[str, Stored]]) -> list[tuple[Doubt, list[str]]]:
    """Each warning, with the labels of the results that have it, unless all do."""
    having: dict[Doubt, list[str]] = {}
    for label, stored in labelled:
        for doubt in doubts_of(stored.about, stored.regions.codes):
            having.setdefault(doubt, []).append(label)
    return [(doubt, own if len(own) < len(labelled) else []) for doubt, own in having.items()]


def _runs(stored: Stored, label: str, regions: Regions, language: Language) -> Iterator[Run]:
    """A result's own run, then the others of its scenario file."""
    codes, years, width = stored.regions.codes, stored.years, stored.about["age_width"]
    names = [name for name in INDICATORS if name in stored.tables["summary"]]
    values = {name: stored.by_year(name) for name in names}
    for name in ("births", "deaths"):
        periods = stored.cube("components", name, start_year=years[:-1], code=codes)
        values[name] = np.insert(periods.astype(float), 0, np.nan, axis=0)
    settings = {each["name"]: each["settings"] for each in stored.about.get("scenarios", [])}
    day = worded(day_label(stored.about["date"]), language) if stored.about.get("date") else None

    def run(scenario: str, values: dict[str, Column], counts: Floats) -> Run:
        name = worded(VALUES["scenario"].get(scenario, scenario), language)
        name = " · ".join(
            filter(None, [label, name if "scenario" in stored.about or not label else ""])
        )
        said = [pair[LANGUAGES.index(language)] for pair in settings.get(scenario, [])]
        return Run(name, said, years, regions.places(codes), values, counts, width, day)

    own = stored.about.get("scenario", BASELINE)
    main = run(own, values, stored.population.counts)
    yield replace(main, bands=_bands(stored), groups=_groups(stored, language))
    table = stored.tables.get("scenarios", pd.DataFrame(columns=["scenario", "code"]))
    named = np.isin(codes, table.code.unique().tolist())
    for scenario in (name for name in table.scenario.unique() if name != own):
        axes = {"scenario": [scenario], "year": years, "code": codes[named]}
        changed = {name: each.copy() for name, each in values.items()}
        for name, each in changed.items():
            each[:, named] = stored.cube("scenarios", name, **axes)[0]
        counts = stored.population.counts.copy()
        counts[:, named] = stored.counts("scenario_population", codes[named], scenario=[scenario])[
            0
        ]
        yield run(scenario, changed, counts)


def _groups(stored: Stored, language: Language) -> dict[str, Floats]:
    """Each group's people (year, region) by its title, the largest first."""
    if "groups" not in stored.tables:
        return {}
    names = stored.tables["groups"].group.unique().tolist()
    axes = {"group": names, "year": stored.years, "code": stored.regions.codes}
    people = stored.cube("groups", "population", **axes).astype(float)
    by_size = np.argsort(-people[:, 0].sum(axis=1), kind="stable")
    return {worded(group_label(names[n]), language): people[n] for n in by_size}


def _bands(stored: Stored) -> Bands | None:
    """The result's intervals. The regions' sum has bounds only if it is one of the stored areas."""
    if "intervals" not in stored.about:
        return None
    names = [
        name
        for name in stored.tables["summary"]
        if name.endswith(("lower", "upper")) or name.startswith("below_")
    ]
    whole = stored.interval_of_the_whole()
    return Bands(stored.about["intervals"]["level"], {n: stored.by_year(n) for n in names}, whole)


def _links(stored: Stored) -> Ints:
    """(link, 2): the links between the regions that are shown."""
    links = stored.tables.get("links", pd.DataFrame(columns=["code", "neighbour"]))
    ends = np.array(
        [stored.regions.places(links[end].to_numpy()) for end in ("code", "neighbour")]
    ).T
    return ends[(ends >= 0).all(axis=1)]


def _past(stored: Stored) -> dict[int, Floats]:
    years = stored.about["censuses"][:-1]
    if not years or "history" not in stored.tables:
        return {}
    totals = stored.cube("history", "population", year=years, code=stored.regions.codes)
    return dict(zip(years, totals, strict=True))


def _net_rates(stored: Stored) -> Floats:
    """(period, region, five-year cohort): net migration rates of both sexes together.

    A district's single ages are too few for a rate each, so they are pooled.
    """
    people = cohorts(stored.population.counts[:-1])
    if stored.population.yearly:
        moved = net_migrants(stored.population.counts, stored.projection().survival)
        return ratio(in_fives(moved.sum(axis=-2)), in_fives(people.sum(axis=-2)))
    axes = {"year": stored.years[:-1], "code": stored.regions.codes, "sex": SEXES}
    rates = stored.cube("rates", "net_migration", **axes, age=stored.population.ages[:-1])
    return ratio((rates * people).sum(axis=-2), people.sum(axis=-2))
