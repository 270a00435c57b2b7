"""The sheet on which a town types a fertility rate and movers, and sees its total move."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from geoproj.core.population import BROAD_AGES
from geoproj.i18n import Message, Words, _
from geoproj.i18n.titles import INDICATORS
from geoproj.inputs.scenario_sheet import LINES
from geoproj.models.scenarios.settings import HOUSEHOLDS
from geoproj.models.scenarios.targets import MOST_A_YEAR, MOST_TFR
from geoproj.operations.vision.past import THREE_AGES
from geoproj.operations.vision.sheets.labels import Labels
from geoproj.operations.vision.sheets.trial_formulas import Calculation
from geoproj.operations.vision.simulations import Vision
from geoproj.render import excel_charts as charts
from geoproj.render.formulas import AND, IF, ISNUMBER, ISTEXT, LEN, NA, NOT, OR, ROUND, Formula
from geoproj.render.worksheets import FAULT, Block, Page, Row

_FORM = {line.key: line for line in LINES}
_OLDEST, _LAST_YEAR = 120, 2300


class _Entry(NamedTuple):
    """A yellow cell, and the numbers that it takes."""

    label: Message
    hint: Words
    least: int
    most: int
    whole: bool = False


def write_trial(
    page: Page, workings: Page, vision: Vision, labels: Labels, typed: Mapping[str, float] = {}
) -> None:
    """The cells start with the ``typed`` numbers, by their keys. ``workings`` takes the steps."""
    say = labels.say
    page.heading(say(_("Try your own assumptions")), size=14)
    advice = _(
        "Type in the yellow cells, and the table and the chart change at once. Empty cells stay as "
        "in pattern 1. To have the same run in the other sheets, copy the figures to the sheet "
        "“{sheet}”.",
        _("Your scenarios"),
    )
    page.text(say(advice))
    starting = {"first_age": 20, "last_age": 39, **typed}
    if first_year := vision.runs[1].scenario.first_year:
        starting.setdefault("from", first_year)
    entries = _entries(vision)
    cells = {
        key: page.entry(say(own.label), say(own.hint), starting.get(key), _rule(own, labels))
        for key, own in entries.items()
    }
    fault = _fault(cells, entries, labels)
    shown_fault = page.cell(page.next_row, 0, fault)
    page.text(fault, look=FAULT)
    _write_outcome(page, Calculation(workings, vision, labels, cells), shown_fault, vision, labels)


def _entries(vision: Vision) -> dict[str, _Entry]:
    """Where the sheet for scenarios has the same setting, its key and its words are used."""
    base, last = vision.years[0], vision.years[-1]

    def as_in_form(key: str, least: int, most: int, whole: bool = False) -> dict[str, _Entry]:
        return {key: _Entry(_FORM[key].label, _FORM[key].hint, least, most, whole)}

    entries = as_in_form("from", base, last, whole=True)
    for number in (1, 2):
        entries |= as_in_form(f"tfr {number}", 0, MOST_TFR)
        entries |= as_in_form(f"tfr year {number}", base, _LAST_YEAR, whole=True)
    entries |= as_in_form("zero_by", base, _LAST_YEAR, whole=True) | as_in_form("scale", 0, 5)
    for key in (*HOUSEHOLDS, "per_year"):
        entries |= as_in_form(key, -MOST_A_YEAR, MOST_A_YEAR)
    entries["first_age"] = _Entry(_("Their lowest age"), _("Half are men"), 0, _OLDEST, True)
    entries["last_age"] = _Entry(_("Their highest age"), "", 0, _OLDEST, True)
    return entries | as_in_form("until", base, _LAST_YEAR, whole=True)


def _rule(entry: _Entry, labels: Labels) -> dict[str, Any]:
    advice = _("Type a number from {least} to {most}.", entry.least, entry.most)
    return {
        "validate": "integer" if entry.whole else "decimal",
        "criteria": "between",
        "minimum": entry.least,
        "maximum": entry.most,
        "error_message": labels.say(advice),
    }


def _fault(cells: Mapping[str, Formula], entries: Mapping[str, _Entry], labels: Labels) -> Formula:
    """What is wrong with the entries, or empty text. Pasting gets past a cell's own rule."""

    def empty(key: str) -> Formula:
        return NOT(ISNUMBER(cells[key]))

    def unusable(key: str) -> Formula:
        cell, entry = cells[key], entries[key]
        return IF(ISNUMBER(cell), OR(cell < entry.least, cell > entry.most), ISTEXT(cell))

    points = [f"tfr {part}" for part in ("1", "year 1", "2", "year 2")]
    in_order = AND(*(ISNUMBER(cells[key]) for key in points), cells[points[1]] < cells[points[3]])
    second = OR(ISNUMBER(cells["tfr 2"]), ISNUMBER(cells["tfr year 2"]))
    ages = OR(empty("first_age"), empty("last_age"), cells["last_age"] < cells["first_age"])
    faults = (
        (OR(*map(unusable, cells)), _("A yellow cell holds text, or a number out of range.")),
        (
            OR(AND(second, NOT(in_order)), AND(ISNUMBER(cells["tfr year 1"]), empty("tfr 1"))),
            _("Give each fertility rate with its year, the earlier one first."),
        ),
        (AND(ISNUMBER(cells["per_year"]), ages), _("Give the movers' lowest and highest age.")),
        (
            AND(ISNUMBER(cells["until"]), cells["until"] < cells["from"]),
            _("The last year of the moves is before the first year of any change."),
        ),
    )
    said: Any = ""
    for found, text in reversed(faults):
        said = IF(found, labels.say(text), said)
    return said


def _write_outcome(
    page: Page, trial: Calculation, fault: Formula, vision: Vision, labels: Labels
) -> None:
    say, pattern, name = labels.say, labels.runs[0], labels.say(_("Trial"))

    def checked(values: list[Formula]) -> list[Formula]:
        return [IF(LEN(fault) > 0, NA(), value) for value in values]

    top = page.header(say(_("Total population", context="a table")), vision.years)
    usual = page.row(Row(pattern, vision.baseline.population.totals[:, 0]))
    own = page.row(Row(name, checked(trial.totals), bold=True))
    # Rounded, or with nothing typed the chart would magnify the float noise.
    gains = [ROUND(a - b, 2) for a, b in zip(own, usual, strict=True)]
    page.row(Row(say(_("Difference")), gains))
    page.gap()
    block = Block(page.name, top, 3, len(vision.years))
    looks = (charts.run_line(0), charts.marked_line("#d55e00", width=2.25))
    series = [charts.row_series(block, row, look) for row, look in enumerate(looks)]
    title, y = say(_("Total population (persons)")), charts.value_axis()
    totals = charts.new_chart(page, {"type": "line"}, title, series, {}, y, "bottom")
    bars = [charts.row_series(block, 2, {"fill": {"color": "#d55e00"}, "gap": 50})]
    title = say(_("{title} (persons)", _("Difference")))
    y = y | {"num_format": "General"}
    gain = charts.new_chart(page, {"type": "column"}, title, bars, {}, y, "none")
    page.figure(260, totals, gain, across=2)
    rows = [Row(pattern, [None, *vision.runs[0].tfr], 2)]
    rows.append(Row(name, [None, *checked(trial.tfr)], 2, bold=True))
    page.table(say(_("Total fertility rate")), vision.years, rows)
    rows = [
        Row(say(INDICATORS[key].title), checked(trial.aged(*BROAD_AGES[key])))
        for key in THREE_AGES
        if vision.baseline.population.open_age >= BROAD_AGES["age_65_plus"][0]
    ]
    page.table(say(_("{title} (persons)", name)), vision.years, rows)
