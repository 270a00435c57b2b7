"""Projection methods, and the list of them. Importing this package loads nothing heavy."""

from typing import NamedTuple


class MethodEntry(NamedTuple):
    """A method, whose function is ``project`` in the module ``geoproj.models.methods.<name>``.

    That takes the setting and then its ``options``: as keywords, or for a ``pool`` model gathered
    in one object. ``smoothed_by`` names the option that makes it need neighbours.
    """

    fewest_censuses: int = 2
    options: tuple[str, ...] = ()
    smoothed_by: str | None = None
    pool: bool = False
    learns_from: int = 0  # the censuses without which it is another method


_POOL = (
    "register",
    "register_until",
    "moves",
    "out_migration",
    "origins",
    "overrides",
    "smooth_initial",
    "shrink_out_rates",
    "migration",
)
METHODS = {
    "ccr": MethodEntry(),
    "closed": MethodEntry(fewest_censuses=1),
    "ipss2003": MethodEntry(
        options=("outliers", "smoothing", "share_cap", "trim_cwr"), smoothed_by="smoothing"
    ),
    "ipss2018": MethodEntry(
        options=(*_POOL, "disaster", "published"), smoothed_by="smooth_initial", pool=True
    ),
    "ipss2023": MethodEntry(options=_POOL, smoothed_by="smooth_initial", pool=True),
    "ensemble": MethodEntry(options=("register", "register_until"), learns_from=3),
}
ALL_PATHWAYS = "ssp"
# These run through ``geoproj.models.methods.ssp``, on a baseline that may be a pool model's.
PATHWAYS = (*(f"ssp{number}" for number in range(1, 6)), ALL_PATHWAYS)
METHODS |= {
    name: MethodEntry(
        options=(
            *(option for option in METHODS["ipss2018"].options if option != "migration"),
            *("baseline", "areas"),
            *["fixed_migration"] * (name in ("ssp1", "ssp4", "ssp5")),
        ),
        smoothed_by="smooth_initial",
        pool=True,
    )
    for name in PATHWAYS
}
