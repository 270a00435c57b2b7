"""Two inputs whose codes differ, and the likely reasons."""

from collections.abc import Collection

from geoproj.core.arrays import Labels
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.regions import Regions
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN

CODES_DIFFER = "the codes differ"  # the QGIS plugin knows this error by its words


def require_same_codes(ours: Regions, our_name: str, theirs: Labels, their_name: str) -> None:
    """Regions are never joined silently: refuse codes that are on one side only."""
    sides = [
        f"{counted(len(only), 'code')} only in {name} ({listed(sorted(only))})"
        for name, only in (
            (our_name, set(ours.codes) - set(theirs)),
            (their_name, set(theirs) - set(ours.codes)),
        )
        if only
    ]
    if sides:
        raise InputError(
            f"{our_name} and {their_name}",
            f"{CODES_DIFFER}: " + "; ".join(sides),
            "Give both the same regions, spelt alike. "
            + likely_causes(
                set(ours.codes) ^ set(theirs), set(ours.codes) & set(theirs), ours.profile == JAPAN
            ),
        )


def likely_causes(strays: Collection[str], shared: Collection[str], japanese: bool) -> str:
    """Why codes are on one side only, and what to do."""
    causes: dict[str, list[str]] = {}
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
            cause = "wards against their city (geoproj convert --level sums or keeps them)"
        elif japanese and (code.endswith("000") or code == jis_codes.TOKYO_WARD_AREA):
            cause = "totals (geoproj convert removes them)"
        elif japanese and shared and code[:2] not in prefectures:
            cause = "a prefecture that one side lacks (geoproj convert --select keeps others)"
        else:
            cause = "mergers or new codes between their dates (--mergers recasts them)"
        causes.setdefault(cause, []).append(code)
    return "Likely causes: " + "; ".join(
        f"for {listed(codes, 3)}, {cause}" for cause, codes in causes.items()
    )
