"""How the figures were made, and from whose data."""

from collections.abc import Iterator, Mapping

from geoproj.core.errors import listed
from geoproj.i18n import Message, _
from geoproj.operations.vision.baseline_words import baseline_of
from geoproj.operations.vision.sheets.labels import Labels
from geoproj.operations.vision.simulations import Vision
from geoproj.render.worksheets import Page
from geoproj.results.captions import pathway_details

_STEP = _(
    "Five years on, a cohort is its size × (survival ratio + net migration rate). Ages 0–4 are the "
    "women at the period's end × the child-woman ratio. Figures are not rounded, so those shown "
    "may not add up."
)
_SUSTAINABILITY = _(
    "By the rule of the Population Strategy Council (2024), applied to each run: the fall in women "
    "aged 20–39 over 30 years, with and without migration. A: under 20% in both. B: under 50% with "
    "migration, and 50% or more without. C: 50% or more with migration (消滅可能性自治体). "
    "D: the rest. "
    "For C, ① to ③ rise with the fall without migration."
)
# By the format of the scenario.
_FERTILITY = {
    1: _(
        "It moves linearly from the town's in the base year to each year given, and then stays. "
        "The child-woman ratio is that rate over the conversion factor."
    ),
    2: _(
        "It moves linearly from pattern 1's, as of the year before the change, to each year given, "
        "and then stays. A period in which the change starts gets its share of it."
    ),
}
_ADDED = {
    1: _(
        "Five years' people join their age group at the period's end. From then on they have "
        "children, move and die as the others do."
    ),
    2: _(
        "Five years' people join their age group at the period's end. From then on they have "
        "children, die and leave as the others do, but draw no others after them."
    ),
}


def write_method(page: Page, vision: Vision, labels: Labels) -> None:
    say = labels.say
    page.heading(say(_("Method and sources")), size=14)
    baseline = labels.paragraph(*baseline_of(vision.about), *_details(vision))
    page.text(baseline, say(_("The baseline")))
    page.text(say(_STEP), say(_("Each step")))
    scenarios = dict(zip(labels.runs, (run.scenario for run in vision.runs), strict=True))
    paths = {name: own.version for name, own in scenarios.items() if isinstance(own.tfr, Mapping)}
    added = {name: own.version for name, own in scenarios.items() if any(own.added_people())}
    for label, texts, versions in (
        (_("Fertility", context="a note"), _FERTILITY, paths),
        (_("Added people"), _ADDED, added),
    ):
        for version in sorted(set(versions.values())):
            runs = listed((name for name, own in versions.items() if own == version), 100)
            page.text(say(_("{label}: {values}", runs, texts[version])), say(label))
    if steady := [name for name, own in scenarios.items() if isinstance(own.tfr, float)]:
        at_once = _("A rate with no year holds from the first year of the change.")
        page.text(
            say(_("{label}: {values}", listed(steady, 100), at_once)),
            say(_("Fertility", context="a note")),
        )
    if len(vision.parts) > 1:
        summed = _(
            "Pattern 1 is the sum of the regions. The other runs treat that sum as one region, so "
            "added people and targets are for the whole."
        )
        page.text(say(summed), say(_("Sum of regions")))
    counted = _(
        "People of unknown age are spread over the ages, so age groups may differ from the "
        "published tables."
    )
    page.text(say(counted), say(_("Counted")))
    school = _(
        "Ages 6–11 and 12–14 are read off a curve through the five-year groups, so a change in "
        "births moves them slightly before those children reach that age."
    )
    page.text(say(school), say(_("School ages")))
    page.text(say(_SUSTAINABILITY), say(_("Sustainability class")))
    page.gap()
    if labels.caption.synthetic:
        page.text(labels.caption.synthetic_mark)
    for line in labels.caption.lines[1:]:
        page.text(line)


def _details(vision: Vision) -> Iterator[Message]:
    """What else went into the baseline, as its provenance records."""
    about = vision.about
    if about.get("published_from"):
        yield _("Its split into deaths and moves, and so its rates, are estimated here.")
    if "control" in about["inputs"]:
        yield _("It is adjusted to meet given control totals.")
    if "register" in about["inputs"]:
        yield _("It follows the resident register's latest changes.")
    yield from pathway_details(about)
