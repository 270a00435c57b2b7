"""A cell as text, as the name of a column, or as a number."""

import math
import re
import unicodedata

import numpy as np
import pandas as pd

POINT, COMMA = "en", "de"  # locales with each decimal mark, and the other mark for thousands
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")


def column_key(name: object) -> str:
    """A column's name without the case, width and spaces that people vary."""
    return re.sub(r"\s+", "_", unicodedata.normalize("NFKC", str(name)).strip().lower())


def text_of(value: object) -> str:
    """A cell as trimmed text: empty if it is missing, and ``12`` for the number 12.0."""
    if isinstance(value, str):
        value = unicodedata.normalize("NFC", value)  # macOS writes ガ as カ and a mark
        # An apostrophe marks a formula or a code as text in a spreadsheet.
        return re.sub(r"^'(?=[=+\-@0-9])", "", value.strip()) if "'" in value else value.strip()
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def number_in(text: str, locale: str = POINT) -> float | None:
    """A finite number, with its thousands in groups of three if they are marked at all."""
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    try:
        if locale == POINT and "," not in text:
            number = float(text)
        else:
            from babel.numbers import parse_decimal

            number = float(parse_decimal(text, locale, strict=True))
    except (ValueError, ArithmeticError):
        return None
    return number if math.isfinite(number) and "_" not in text else None


def reads_either_way(text: str) -> bool:
    """Whether its mark may be for decimals or for thousands, as in ``1,234`` and ``1.234``."""
    return (
        len(text) > 4 and text[-4] in ",." and None not in (number_in(text), number_in(text, COMMA))
    )


def share_in(text: str) -> float | None:
    """A share from 0 to 1, written as 0.8 or as 80%."""
    number = number_in(text.removesuffix("%").strip())
    share = number and number / (100 if "%" in text else 1)
    return share if share is not None and 0 <= share <= 1 else None
