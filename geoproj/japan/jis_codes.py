"""Japan's local government codes (JIS X 0402): their spellings and what they tell."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

from geoproj.core.package_data import shipped_rows
from geoproj.core.profile import NATION

TOKYO_WARD_AREA = "13100"
# A prefecture 01-47, then 000 for itself or 100-799 for a ward, city, town or village.
# IPSS (2023) projects 13 coastal municipalities of Fukushima together, as 07999.
_CODE = re.compile(r"00000|07999|(0[1-9]|[1-3][0-9]|4[0-7])(000|[1-7][0-9]{2})")
_PREFECTURES = """
北海道 青森県 岩手県 宮城県 秋田県 山形県 福島県 茨城県 栃木県 群馬県 埼玉県 千葉県
東京都 神奈川県 新潟県 富山県 石川県 福井県 山梨県 長野県 岐阜県 静岡県 愛知県 三重県
滋賀県 京都府 大阪府 兵庫県 奈良県 和歌山県 鳥取県 島根県 岡山県 広島県 山口県 徳島県
香川県 愛媛県 高知県 福岡県 佐賀県 長崎県 熊本県 大分県 宮崎県 鹿児島県 沖縄県
"""
PREFECTURES = {f"{number:02}": name for number, name in enumerate(_PREFECTURES.split(), start=1)}

# They have codes and shapes, but no census.
NORTHERN_VILLAGES = tuple(f"0{code}" for code in range(1695, 1701))
_HAMADORI = re.compile(r"07(204|209|212|54[1-8]|561|564)")
MERGERS = {
    "fukushima": (re.compile(r"07..."), "07000", "福島県"),
    "hamadori": (_HAMADORI, "07999", "浜通り地域"),
}
"""The regions that IPSS projects as one, in 2018 and in 2023: which codes, into what."""


def digits_of(text: str) -> str | None:
    """The digits of a number as spreadsheets spell it (``１１０１``, ``1101.0``, ``13,101``)."""
    if text.isascii() and text.isdecimal():  # as nearly all are
        return text
    text = re.sub(r"^([0-9]{1,3})[, ]([0-9]{3})$", r"\1\2", unicodedata.normalize("NFKC", text))
    match = re.fullmatch(r"([0-9]+)(\.0+)?", text)
    return match[1] if match else None


def _plain(digits: str) -> str | None:
    code = digits.zfill(5)
    return code if len(digits) in (4, 5) and _CODE.fullmatch(code) else None


def _checked(digits: str) -> str | None:
    """The code in front of a correct check digit."""
    if len(digits) not in (5, 6):
        return None
    code, check = digits.zfill(6)[:5], int(digits[-1])
    weighted = sum(int(digit) * (6 - place) for place, digit in enumerate(code))
    return code if (11 - weighted % 11) % 10 == check and _CODE.fullmatch(code) else None


def standard_codes(texts: Sequence[str]) -> list[str | None]:
    """The five-digit code that each text of one column spells, or None where it spells none.

    Five digits may be a plain code, or a code with a check digit that lost its leading zero.
    The column decides: one plain code in ten passes the check by chance, so they are read as
    checked only if all pass and there is further evidence.
    """
    numbers = [digits_of(text) or "" for text in texts]
    fives = {number for number in numbers if len(number) == 5}
    lost_zero = all(_checked(number) for number in fives) and (
        len(fives) >= 5
        or any(len(number) == 6 and number[0] != "0" for number in numbers)
        or not all(_plain(number) for number in fives)
    )
    return [_checked(n) if lost_zero and len(n) == 5 else _plain(n) or _six(n) for n in numbers]


def _six(digits: str) -> str | None:
    return _checked(digits) if len(digits) == 6 else None


def prefecture_code(text: str) -> str | None:
    """``PP000`` for a prefecture's number (``1``, ``34``), ``00000`` for zero."""
    digits = digits_of(text)
    return _plain(digits.zfill(2) + "000") if digits and len(digits) <= 2 else None


@cache
def _designation_years() -> dict[str, int]:
    rows = shipped_rows("geoproj.boundaries", "designated_cities.csv")
    return {row["code"]: int(row["year"]) for row in rows}


def city_of(code: str) -> str | None:
    """The designated city that a code is, or is a ward of."""
    if code[2:3] != "1":
        return None
    cities = (city for city in _designation_years() if city[:2] == code[:2] and city <= code)
    return max(cities, default=None)


def has_wards(code: str) -> bool:
    """Whether a code is a whole designated city."""
    return code in _designation_years()


def is_designated(code: str, year: int) -> bool:
    """Whether a code is a city designated by ``year``, or one of its wards."""
    city = city_of(code)
    return city is not None and _designation_years()[city] <= year


def nested_codes(codes: Iterable[str]) -> dict[str, str]:
    """Each code that is a total of other given codes, with one of its parts."""
    given = set(codes)
    totals: dict[str, str] = {}
    for code in sorted(given):
        city = TOKYO_WARD_AREA if code.startswith("131") else city_of(code)
        for total in (NATION, code[:2] + "000", city):
            if total is not None and total != code and total in given:
                totals.setdefault(total, code)
    return totals
