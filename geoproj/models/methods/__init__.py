"""Projection methods, and the list of them. Importing this package loads nothing heavy."""

from typing import NamedTuple


class MethodEntry(NamedTuple):
    """What can be checked before any data is read: a method's own ``options``, and its needs.

    ``smoothed_by`` names the option that makes it need neighbours.
    """

    fewest_censuses: int = 2
    options: tuple[str, ...] = ()
    smoothed_by: str | None = None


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
        options=(*_POOL, "disaster", "published"), smoothed_by="smooth_initial"
    ),
    "ipss2023": MethodEntry(options=_POOL, smoothed_by="smooth_initial"),
    "ensemble": MethodEntry(options=("register", "register_until", "exact_control")),
}
ALL_PATHWAYS = "ssp"
# These run through ``geoproj.models.methods.ssp``. Their default baseline takes ipss2018's options.
PATHWAYS = (*(f"ssp{number}" for number in range(1, 6)), ALL_PATHWAYS)
METHODS |= {
    name: MethodEntry(
        options=(
            *(option for option in METHODS["ipss2018"].options if option != "migration"),
            *("baseline", "areas"),
            *(["fixed_migration"] if name in ("ssp1", "ssp4", "ssp5") else []),
        ),
        smoothed_by="smooth_initial",
    )
    for name in PATHWAYS
}
YEARLY = ("annual", "annual_ccr")  # the first is the default for counts of consecutive years
METHODS |= {
    "annual": MethodEntry(options=("fixed", "date")),
    "annual_ccr": MethodEntry(options=("ratio_years", "average", "skip_years", "women", "date")),
    "parent_rates": MethodEntry(fewest_censuses=1),
}
