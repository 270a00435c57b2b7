"""The report's figures in docs/reference/speed.md, and the classes' counts in results.md.

python benchmarks/planning.py
"""

import logging
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from japan import BOUNDARIES, CENSUS, DATA

import geoproj


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from tests.browser import chromium

    logging.disable(logging.WARNING)
    result = geoproj.project(
        CENSUS, boundaries=BOUNDARIES, control=DATA / "national/ipss2023_national.csv"
    )
    print("Classes:", result.regions.sustainability.value_counts().sort_index().to_dict())
    with TemporaryDirectory() as folder, chromium() as opened:
        for name, regions in (("warm-up", "31201"), ("One town", "31201"), ("All Japan", None)):
            geoproj.report(result, select=regions).save(path := Path(folder, "report.html"))
            start = time.perf_counter()
            opened(path).screenshot()
            seconds = time.perf_counter() - start
            print(f"{name}: {path.stat().st_size / 1e6:.1f} MB, drawn in {seconds:.1f} s")


if __name__ == "__main__":
    main()
