"""Two inputs whose codes differ, and the likely reasons."""

from collections.abc import Collection

from geoproj.core.arrays import Labels
from geoproj.core.errors import InputError, counted, in_turn, listed
from geoproj.core.regions import Regions
from geoproj.i18n import Message, Words, _
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN

CODES_DIFFER = _("the codes differ: {sides}", "").id  # the QGIS plugin knows this error by it
FOR_ZONES = _(
    "If the shapes are zones of your own, project the table's regions first, and sum the result "
    "with {@zones}."
)


def require_same_codes(
    ours: Regions, our_name: Words, theirs: Labels, their_name: Words, *, shapes: bool = False
) -> None:
    """Regions are never joined silently: refuse codes that are on one side only.

    If ``theirs`` are ``shapes`` and none is a region, they may be zones.
    """
    sides = [
        _(
            "{count} only in {name} ({codes})",
            counted(len(only), "code"),
            name,
            listed(sorted(only)),
        )
        for name, only in (
            (our_name, set(ours.codes) - set(theirs)),
            (their_name, set(theirs) - set(ours.codes)),
        )
        if only
    ]
    if sides:
        strays, shared = set(ours.codes) ^ set(theirs), set(ours.codes) & set(theirs)
        causes = likely_causes(strays, shared, ours.profile == JAPAN)
        cause = _("the codes differ: {sides}", in_turn(sides))
        fix = _("Give both the same regions, spelt alike. {causes}", causes)
        if shapes and not shared:
            fix = _("{first} {second}", FOR_ZONES, fix)
        raise InputError(_("{first} and {second}", our_name, their_name), cause, fix)


def likely_causes(strays: Collection[str], shared: Collection[str], japanese: bool) -> Message:
    """Why codes are on one side only, and what to do."""
    numbers = sum(code.isdecimal() for code in strays)
    if not shared and 0 < numbers < len(strays):
        return _(
            "One seems to have names and the other codes: add a column code to the table, or give "
            "{--code-field} the boundaries' field of names"
        )
    causes: dict[Message, list[str]] = {}
    prefectures = {code[:2] for code in shared}
    cities = (
        {jis_codes.city_of(code) for code in strays if not jis_codes.has_wards(code)}
        if japanese
        else set()
    )
    for code in sorted(strays):
        if (
            japanese
            and jis_codes.city_of(code) in cities - {None}
            and jis_codes.city_of(code) in strays
        ):
            cause = _("wards against their city ({@convert --level} sums or keeps them)")
        elif japanese and (code.endswith("000") or code == jis_codes.TOKYO_WARD_AREA):
            cause = _("totals ({@convert} removes them)")
        elif japanese and shared and code[:2] not in prefectures:
            cause = _("a prefecture that one side lacks ({@convert --select} keeps others)")
        elif not shared:
            cause = _("shapes of something else, or the wrong {--code-field}")
        else:
            cause = _("mergers or new codes between their dates ({--mergers} recasts them)")
        causes.setdefault(cause, []).append(code)
    each = (_("for {codes}, {cause}", listed(codes, 3), cause) for cause, codes in causes.items())
    return _("Likely causes: {causes}", in_turn(each))
