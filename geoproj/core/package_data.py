"""The small tables that ship inside the package."""

import csv
from importlib.resources import files


def shipped_rows(package: str, name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in one of our packages."""
    text = files(package).joinpath(name).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))
