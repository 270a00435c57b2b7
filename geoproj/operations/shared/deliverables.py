"""What the planner's outputs share: their caption, their outcome, and published figures."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.formats.files import Writer
from geoproj.i18n import Message
from geoproj.inputs.published import read_published
from geoproj.japan.profile import JAPAN
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverable_options import DeliverableOptions
from geoproj.operations.shared.provenance import identities
from geoproj.results import captions
from geoproj.results.captions import Caption
from geoproj.results.doubts import doubts_of
from geoproj.results.exports import Deliverable


def caption_for(
    options: DeliverableOptions,
    regions: Regions,
    results: Sequence[Mapping[str, Any]],
    method: Iterable[Message] = (),
) -> Caption:
    """Build a caption from the ``results``' provenance, the job's inputs and its ``method``.

    The results' warnings about these ``regions`` are given again.
    """
    language = options.lang or captions.usual_language(regions.names, regions.profile == JAPAN)
    own = identities({name: s for name, s in options.sources().items() if "result" not in name})
    recorded = [*(about["inputs"] for about in results), own]
    synthetic = regions.synthetic or any(about["synthetic"] for about in results)
    credit = options.credit or captions.credits_of(recorded)
    if not (options.credit or synthetic or captions.all_credited(recorded)):
        journal.note("The data is credited by its files' names. Give its publishers as {--credit}.")
    sentences = [line for about in results for line in captions.method_of(about)] + list(method)
    doubts = tuple(dict.fromkeys(d for about in results for d in doubts_of(about, regions.codes)))
    for doubt in doubts:
        journal.note(doubt)
    return Caption(language, tuple(dict.fromkeys(sentences)), credit, synthetic, doubts)


def deliverable_outcome(
    options: DeliverableOptions,
    tables: Mapping[str, pd.DataFrame],
    caption: Caption,
    write: Writer,
    layers: Collection[str] = (),
) -> Outcome:
    """A deliverable's Outcome. ``layers`` names the ``tables`` that a server offers as features."""
    return Outcome(
        lambda: Deliverable(tables, str(caption), write, options.sources().values()),
        {"result": write},
        lambda: {name: tables[name] for name in layers},
        str(caption),
    )


def published_totals(source: Source, regions: Regions, years: Sequence[int]) -> Floats:
    """(year, region), missing where the ``source`` has no figure."""
    totals = np.full((len(years), len(regions)), np.nan)
    for year, people in read_published(source, regions, years).items():
        totals[years.index(year)] = people.sum(axis=(1, 2))
    return totals
