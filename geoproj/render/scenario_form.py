"""The sheet in which a planner types scenarios. :mod:`geoproj.inputs.scenario_sheet` reads it."""

from pathlib import Path

import xlsxwriter

from geoproj.formats.excel import new_workbook
from geoproj.i18n import Words, _
from geoproj.i18n.messages import Language, worded
from geoproj.i18n.text import width
from geoproj.i18n.titles import VALUES
from geoproj.inputs.scenario_sheet import FIRST_COLUMN, LINES, VARIED
from geoproj.render.worksheets import FONTS, NAVY, YELLOW

_SCENARIOS = 4
_HINT_LINE = 40  # half-width letters
_CHOICES = {"vary": VARIED, "sex": VALUES["sex"]}


def add_scenario_form(book: xlsxwriter.Workbook, language: Language) -> None:
    """Add the empty sheet to a workbook, which can then be given as a scenario file."""

    def say(words: Words) -> str:
        return worded(words, language)

    def style(**more: object) -> object:
        font = FONTS[language]
        return book.add_format({"font_name": font, "font_size": 10, "valign": "vcenter", **more})

    ruled = {"border": 1, "border_color": "#bfbfbf"}
    sheet, last = book.add_worksheet(say(_("Your scenarios"))), FIRST_COLUMN + _SCENARIOS - 1
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 42)
    sheet.set_column(1, 1, 34)
    sheet.set_column(FIRST_COLUMN, last, 13)
    sheet.set_paper(9)
    sheet.set_landscape()
    sheet.set_margins(0.5, 0.5, 0.5, 0.5)
    sheet.center_horizontally()
    sheet.fit_to_pages(1, 1)
    sheet.write(0, 0, say(_("Your scenarios")), style(bold=True, font_size=14))
    advice = _(
        "Type each scenario in a yellow column, and leave empty what is to stay as in the "
        "baseline. Save this workbook under another name, and give it as the scenario file."
    )
    sheet.merge_range(1, 0, 1, last, say(advice), style(text_wrap=True))
    for row, height in enumerate((22, 30, 3)):
        sheet.set_row(row, height)
    for row, line in enumerate(LINES, start=3):
        sheet.set_row(row, 28 if line.key == "name" or width(say(line.hint)) > _HINT_LINE else 15.5)
        if not line.key:
            heading = style(bold=True, font_color="white", bg_color=NAVY)
            sheet.write_row(row, 0, [say(line.label), *[""] * last], heading)
            continue
        sheet.write(row, 0, say(line.label), style(**ruled, shrink=True))
        sheet.write(
            row,
            1,
            say(line.hint),
            style(**ruled, font_color="#595959", font_size=9, text_wrap=True),
        )
        # As text, since Excel would make 25-39 a date and drop the 0 of 01202.
        form = "@" if line.key in ("name", "regions", "age") else "General"
        blank = style(**ruled, bg_color=YELLOW, num_format=form, align="center", text_wrap=True)
        sheet.write_row(row, FIRST_COLUMN, [""] * _SCENARIOS, blank)
        if choices := _CHOICES.get(line.key):
            among = {"validate": "list", "source": list(map(say, choices.values()))}
            sheet.data_validation(row, FIRST_COLUMN, row, last, among)
    sheet.freeze_panes(4, FIRST_COLUMN)


def write_scenario_form(path: Path, language: Language) -> None:
    with new_workbook(path) as book:
        add_scenario_form(book, language)
