"""The label columns that tables share: code, year, sex and age."""

import re

import numpy as np

from geoproj.core import journal, limits
from geoproj.core.arrays import Column, Ints, Labels
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.population import FEMALE, MALE, SEXES
from geoproj.core.profile import Profile
from geoproj.core.regions import Grouping, Regions
from geoproj.demography.life_table import LAST_AGE
from geoproj.formats.table import Table
from geoproj.i18n import Words, _
from geoproj.i18n.text import normal
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN, LOCAL_CODES, TEXT_CODES

UNKNOWN_AGE = -1
CENSUS_STEP = CENSUS_AGE_WIDTH = 5  # years between censuses, and in an age group
SEX_WORDS = dict.fromkeys(("male", "m", "men", "男", "男性"), MALE) | dict.fromkeys(
    ("female", "f", "women", "女", "女性"), FEMALE
)
FLAGS = dict.fromkeys(("1", "true", "yes"), True) | dict.fromkeys(("0", "false", "no", ""), False)


# One dimension of a table: its labels, and each row's index among them.
Axis = Grouping


def read_years(table: Table) -> Ints:
    return table.integers("year", 1800, 2300, _("Write the Western year, such as 2020"))


def note_undated(table: Table) -> None:
    journal.note(
        "{name} has no years, so it cannot be cut at the base year: beware hindsight.", table.name
    )


def read_sexes(table: Table) -> Axis:
    fix = _("Write male or female, and remove rows for both sexes together")
    index = table.parsed("sex", SEX_WORDS.get, _("is not male or female"), fix)
    return Axis(np.array(SEXES, dtype=object), index.astype(np.int16))


def read_ages(table: Table, lowest: int = UNKNOWN_AGE) -> Ints:
    fix = _("Write the group's lower bound (0, 5, 10, ...; -1 for age unknown), and remove totals")
    return table.integers("age", lowest, LAST_AGE, fix)


def stated_profile(code_style: str) -> Profile | None:
    """The profile that ``code_style`` asks for; None to detect it from the first input's codes."""
    return None if code_style == "auto" else TEXT_CODES


def read_codes(table: Table, profile: Profile | None, column: str = "code") -> tuple[Axis, Profile]:
    """A column of codes, and their profile.

    Japanese codes get their standard spelling; others stay as written. Without a ``profile``,
    they are Japanese if all of them are. A job decides that once, on its first input.
    """
    texts, index = table.distinct(column)
    limits.check_regions(table.name, len(texts))
    empty = np.array([not text for text in texts], dtype=bool)
    table.refuse(empty[index], column, "", _("Give every row a code, and remove notes and totals"))
    standard = jis_codes.standard_codes(texts) if profile in (None, JAPAN) else []
    if profile is None:
        profile = JAPAN if all(standard) else LOCAL_CODES
        foreign = [text for text, code in zip(texts, standard, strict=True) if code is None]
        if 0 < len(foreign) < len(texts) / 2:
            if len(foreign) <= len(texts) / 10 or not any(map(jis_codes.digits_of, foreign)):
                problem = _("is not a Japanese code, as the others are")
                fix = _("Correct or remove the row, or give {--code-style} text")
                table.refuse(
                    np.array([code is None for code in standard])[index], column, problem, fix
                )
            journal.note(
                "{name}: codes are taken as plain text, without prefectures or designated cities, "
                "because these are not Japanese codes: {foreign}.",
                table.name,
                listed(map(quoted, foreign)),
            )
    if profile == JAPAN:
        respelt = [(text, code) for text, code in zip(texts, standard, strict=True) if code != text]
        if example := next((pair for pair in respelt if pair[1]), None):
            journal.note(
                "{name}: codes such as {example} are read as {other_example}.",
                table.name,
                example[0],
                example[1],
            )
        texts = [code or text for text, code in zip(texts, standard, strict=True)]
    distinct = Axis.of(np.array(texts, dtype=object))
    return Axis(distinct.labels, distinct.index.astype(np.int32)[index]), profile


def read_codes_among(table: Table, regions: Regions, column: str = "code") -> Axis:
    """A later input's codes. One that only respells a region's (``１２``, ``12.0``) becomes it."""
    codes, __ = read_codes(table, regions.profile, column)
    known = {*regions.codes, *regions.merged}
    if known.issuperset(codes.labels):
        return codes

    def plain(code: str) -> str:
        return jis_codes.digits_of(code) or normal(code)

    alike: dict[str, str | None] = {}  # None where two regions differ by spelling alone
    for code in known:
        form = plain(code)
        alike[form] = None if form in alike else code
    respelt = Axis.of(np.array([alike.get(plain(c)) or c for c in codes.labels], dtype=object))
    return Axis(respelt.labels, respelt.index[codes.index])


def read_regions(
    table: Table, profile: Profile | None, column: str = "code"
) -> tuple[Regions, Ints]:
    """The table's regions with the attributes that it gives them, and each row's region."""
    codes, profile = read_codes(table, profile, column)
    attributes = {}
    if "name" in table:
        names = _one_name_each(table, codes)
        attributes["name"] = np.where(names == "", codes.labels, names)
    if "parent" in table:
        parents = table.texts("parent")
        fix = _("Give every row a parent, or remove the column")
        table.refuse(parents == "", "parent", "", fix)
        attributes["parent"] = _one_value_each(table, "parent", parents, codes)
    if "includes" in table:
        attributes["includes"] = _one_value_each(table, "includes", table.texts("includes"), codes)
    if "designated" in table:
        flags = table.parsed("designated", FLAGS.get, _("is not true or false"), _("Write 1 or 0"))
        attributes["designated"] = _one_value_each(table, "designated", flags, codes)
    texts, index = table.distinct(column)
    places = np.empty(len(texts), dtype=np.intp)
    places[index] = codes.index
    spelt = zip(texts, codes.labels[places], strict=True)
    spellings = {text: code for text, code in spelt if text != code}
    return Regions(codes.labels, profile, attributes, spellings=spellings), codes.index


def _one_name_each(table: Table, codes: Axis) -> Labels:
    """Each code's name in the latest year that gives one, since towns are renamed."""
    texts, index = table.distinct("name")
    names = Axis.of(np.array(["", *texts], dtype=object))
    rank = names.index[1:][index]
    if "year" in table:
        years, year_index = table.distinct("year")
        later = Axis.of(np.array(years, dtype=object)).index[year_index]
        rank = rank + later * len(names.labels) * (rank > 0)
    best = np.zeros(len(codes.labels), dtype=np.intp)
    np.maximum.at(best, codes.index, rank)
    return names.labels[best % len(names.labels)]


def _one_value_each(table: Table, column: str, values: Column, codes: Axis) -> Column:
    first = values[np.unique(codes.index, return_index=True)[1]]
    fix = _("Give each code one {column} in all its rows", column)
    table.refuse(values != first[codes.index], column, _("differs from this code's first row"), fix)
    return first


def read_places(table: Table, regions: Regions, regions_name: Words, column: str = "code") -> Ints:
    """Each row's place among ``regions``, which must have every code."""
    codes = read_codes_among(table, regions, column)
    unknown = ~np.isin(codes.labels.astype(str), regions.codes.astype(str))
    if unknown.any():
        raise table.error(
            int(unknown[codes.index].argmax()),
            _("{regions_name} does not have {labels}", regions_name, listed(codes.labels[unknown])),
            _("Correct those codes, or remove their rows"),
        )
    return regions.places(codes.labels)[codes.index]


def womens_ages(text: str, where: Words, width: int) -> tuple[int, int]:
    """The first and last age of the women in a child-woman ratio, in groups of that ``width``."""
    match = re.fullmatch(r"([0-9]{2}) ?[-~〜–−] ?([0-9]{2})歳?", normal(text))
    first, last = map(int, match.groups()) if match else (0, 0)
    if first % width or (last + 1) % width or not 10 <= first < last < 60:
        cause = _("{text} is not a range of whole age groups of women", quoted(text))
        raise InputError(where, cause, _("Write it as 20-44 or 15-49"))
    return first, last


def are_single(ages: Ints) -> bool:
    """Whether most rows' ``ages`` start no five-year group. One mistyped age does not decide it."""
    return bool((ages % CENSUS_AGE_WIDTH != 0).mean() > 0.5)
