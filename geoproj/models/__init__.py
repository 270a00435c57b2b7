"""Projection methods, and the list of them. Importing this package loads nothing heavy."""

from typing import NamedTuple


class MethodEntry(NamedTuple):
    """A method: the module ``geoproj.models.<name>`` has ``project(setting, **options)``."""

    fewest_censuses: int
    needs_graph: bool = False
    options: tuple[str, ...] = ()


METHODS = {
    "ccr": MethodEntry(fewest_censuses=2),
    "closed": MethodEntry(fewest_censuses=1),
    "ipss2003": MethodEntry(
        fewest_censuses=2,
        needs_graph=True,
        options=("outliers", "smoothing", "share_cap", "trim_cwr"),
    ),
}
