"""Words for users, in both of their languages."""

from typing import NamedTuple


class Text(NamedTuple):
    en: str
    ja: str
