"""Gather results into one HTML page that works offline."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import InputError, counted, listed, quoted
from geoproj.core.regions import Regions
from geoproj.core.selection import selected
from geoproj.core.source import shown_name
from geoproj.formats.files import format_of
from geoproj.i18n import Doubt, _
from geoproj.i18n.messages import option
from geoproj.operations.operation import Outcome
from geoproj.operations.report.definition import OPERATION, ReportParameters
from geoproj.operations.report.published import published_for
from geoproj.operations.report.runs import runs_of
from geoproj.operations.report.sums import followed_by_sums, usual_sums, with_sums
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.render.map_layout import lay_out
from geoproj.render.report import write_report
from geoproj.render.report.contents import Report, Sum
from geoproj.results.doubts import doubts_of
from geoproj.results.frames import by_year
from geoproj.results.result import RATE_LAYERS, notes_of
from geoproj.results.stored import Stored, open_result

_LAYERS = (
    *("components", "scenarios", "scenario_population", "area_intervals", "groups", "vital"),
    *RATE_LAYERS,
)
_OF_THE_FIRST = ("links", "history")
_ONLY_SHOWN = ("net_migration_pct", "tfr")  # on the page, and not in the table `summary`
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
        (run, stored)
        for label, stored in labelled
        for run in runs_of(stored, label, regions, caption.language)
    ]
    overlap = any(each.about.get("zones", {}).get("overlap") for each in results)
    sums = [] if overlap or len(regions) == 1 else usual_sums(regions)
    published = None
    if p.against:
        published, sums = published_for(p.against, regions, years, sums)
    report = Report(
        regions,
        sums,
        lay_out(first.boundaries) if first.boundaries else None,
        _links(first),
        years,
        [with_sums(run, stored, sums, len(regions)) for run, stored in runs],
        published,
        _past(first, sums),
        p.title,
        caption,
        notes_of(first.about, caption.language, routine=True),
        _doubts(labelled),
        _place_of(p.highlight, regions) if p.highlight else None,
    )
    totals = {
        run.name: by_year(regions.codes[run.places], np.array(run.years), {}, run.values)
        for run, __ in runs
    }
    table = pd.concat(totals, names=["run"]).reset_index(0).reset_index(drop=True)
    table = table.drop(columns=list(_ONLY_SHOWN))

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


def _place_of(wanted: str, regions: Regions) -> int:
    found = np.flatnonzero(selected(regions, [wanted], option("highlight")))
    if len(found) > 1:
        cause = _("{region} stands for {regions}", quoted(wanted), counted(len(found), "region"))
        fix = _("Give one region, such as {code}", regions.codes[found[0]])
        raise InputError(option("highlight"), cause, fix)
    return int(found[0])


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


def _links(stored: Stored) -> Ints:
    """(link, 2): the links between the regions that are shown."""
    links = stored.tables.get("links", pd.DataFrame(columns=["code", "neighbour"]))
    ends = np.array(
        [stored.regions.places(links[end].to_numpy()) for end in ("code", "neighbour")]
    ).T
    return ends[(ends >= 0).all(axis=1)]


def _past(stored: Stored, sums: Sequence[Sum]) -> dict[int, Floats]:
    years = stored.about["censuses"][:-1]
    if not years or "history" not in stored.tables:
        return {}
    totals = stored.cube("history", "population", year=years, code=stored.regions.codes)
    return dict(zip(years, followed_by_sums(totals, [own.members for own in sums]), strict=True))
