"""The report's own lists, for rerunning its 2015 base. They rest on data up to 2017."""

from geoproj.core.package_data import shipped_rows

_PACKAGE = "geoproj.models.methods.ipss2018"
BASE_YEAR = 2015
DISASTER_PREFECTURES = ("03000", "04000")  # Iwate and Miyagi, in 2011


def classes() -> dict[str, str]:
    """Each code's class in the report's appendix. Class S means that :func:`overrides` sets it."""
    return {row["code"]: row["class"] for row in shipped_rows(_PACKAGE, "published_classes.csv")}


def overrides() -> list[dict[str, str]]:
    """Table 5, as the rows of an overrides file."""
    return shipped_rows(_PACKAGE, "published_overrides.csv")


def cwr_exceptions() -> dict[str, list[int]]:
    """Table 8's child-woman exceptions, with the censuses to use where footnote 25 names them."""
    rows = shipped_rows(_PACKAGE, "published_cwr_exceptions.csv")
    return {row["code"]: [int(year) for year in row["censuses"].split()] for row in rows}
