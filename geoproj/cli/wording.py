"""Commands and options whose help is messages, and click's own words in the user's language."""

import gettext
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import click

from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import (
    CATALOGUES,
    DOMAIN,
    LANGUAGES,
    Language,
    as_flag,
    current_voice,
    speaking,
)
from geoproj.i18n.text import width, wrapped


class _HelpInWords:
    """Translates ``help`` when click reads it, by which time the language is known."""

    def __init__(self, *arguments: Any, help: Words | Sequence[Words] = "", **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._paragraphs = help if isinstance(help, list) else [help]

    @property
    def help(self) -> str:
        return "\n\n".join(map(str, self._paragraphs))

    @help.setter
    def help(self, docstring: object) -> None:
        """Ignore the help that click sets, which is not translated."""


class Option(_HelpInWords, click.Option):  # type: ignore[misc]
    pass


class Formatter(click.HelpFormatter):
    """Wraps by the width on the screen. click counts characters, and breaks only at spaces."""

    def write_text(self, text: str) -> None:
        super().write_text(self._wrapped(text, self.current_indent))

    def write_dl(
        self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2
    ) -> None:
        rows = list(rows)
        taken = self.current_indent + min(max(width(row[0]) for row in rows), col_max) + col_spacing
        super().write_dl(
            [(term, self._wrapped(text, taken)) for term, text in rows], col_max, col_spacing
        )

    def _wrapped(self, text: str, taken: int) -> str:
        paragraphs = (wrapped(each, self.width - taken) for each in text.split("\n\n") if each)
        return "\n\n".join("\n".join(["\b", *lines]) for lines in paragraphs)


class Context(click.Context):
    formatter_class = Formatter


class Command(_HelpInWords, click.Command):  # type: ignore[misc]
    """Every command takes ``--lang``, which :class:`Group` has acted on before any parsing."""

    context_class = Context

    def __init__(self, *arguments: Any, title: Words = "", **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._title = title or self._paragraphs[0]
        if not any(parameter.name == "lang" for parameter in self.params):
            about = _(
                "The language of messages and help. By default GEOPROJ_LANG, or the system's."
            )
            choice = click.Choice(LANGUAGES)
            self.params.append(Option(["--lang"], type=choice, expose_value=False, help=about))

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        """The help option, translated anew: click caches it in the first call's language."""
        if own := super().get_help_option(ctx):
            own.help = gettext.gettext("Show this message and exit.")
        return own

    def get_short_help_str(self, limit: int = 45) -> str:
        return str(self._title)


class Group(Command, click.Group):  # type: ignore[misc]
    def main(self, args: Sequence[str] | None = None, *others: Any, **options: Any) -> Any:
        words = " ".join(sys.argv[1:] if args is None else args).replace("--lang=", "--lang ")
        named = (language for language in LANGUAGES if f" --lang {language} " in f" {words} ")
        with speaking(next(named, None), as_flag), _click_speaking(current_voice().language):
            return super().main(args, *others, **options)


@contextmanager
def _click_speaking(language: Language) -> Iterator[None]:
    """Translate click's own messages, by setting gettext's domain and the variable LANGUAGE."""
    domain, before = gettext.textdomain(), os.environ.get("LANGUAGE", "")
    gettext.bindtextdomain(gettext.textdomain(DOMAIN), CATALOGUES)
    os.environ["LANGUAGE"] = language
    try:
        yield
    finally:
        gettext.textdomain(domain)
        os.environ["LANGUAGE"] = before


Run = TypeVar("Run", bound=Callable[..., Any])
command = partial(click.command, cls=Command)
with_option = partial(click.option, cls=Option)
quiet_option = with_option("-q", "--quiet", is_flag=True, help=_("Print only warnings and errors."))


def output_option(default: str | None, metavar: str, about: Message) -> Callable[[Run], Run]:
    """The option ``-o``, which is required if it has no ``default``."""
    given = {"default": default, "show_default": True} if default else {"required": True}
    return with_option("-o", "--output", metavar=metavar, help=about, **given)
