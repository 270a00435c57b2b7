"""Bounds on a job's size, which a front end that serves other people sets. By default none."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from geoproj.core.errors import InputError
from geoproj.i18n import Words, _
from geoproj.i18n.messages import option


class TooLargeError(InputError):
    """Input that is sound, but more than this server takes."""


class Limits(NamedTuple):
    regions: int
    years: int


_limits: ContextVar[Limits | None] = ContextVar("limits", default=None)


@contextmanager
def limited_to(limits: Limits) -> Iterator[None]:
    token = _limits.set(limits)
    try:
        yield
    finally:
        _limits.reset(token)


def check_regions(name: Words, count: int) -> None:
    if (limits := _limits.get()) and count > limits.regions:
        cause = _(
            "it has {count:,} region codes, and this server takes {regions:,}",
            count,
            limits.regions,
        )
        raise TooLargeError(name, cause, _("Send fewer, or ask the operator to raise max_regions"))


def check_years(base_year: int, until: int) -> None:
    if (limits := _limits.get()) and until - base_year > limits.years:
        cause = _(
            "{until} is over {years} years after {base_year}, this server's limit",
            until,
            limits.years,
            base_year,
        )
        raise InputError(option("until"), cause, _("Give an earlier year"))
