"""``convert`` beside pandas, and how it grows with size: ``python benchmarks/reading.py``."""

import tempfile
from pathlib import Path

from japan import DATA
from speed import paired, process

AREAS = (2, 2_000, 8_000)  # the first gives the cost of starting
LABELS = [(sex, f"{age}歳" + "以上" * (age == 100)) for sex in "男女" for age in range(101)]


def write_synthetic(path: Path, areas: int, *, long: bool) -> None:
    with path.open("w", encoding="cp932") as file:
        heads = ["性別", "年齢", "人口"] if long else map("".join, LABELS)
        print("地域コード", "年", *heads, sep=",", file=file)
        for area in range(areas):
            counts = [(area * area + 7) * (place + 3) % 99991 for place in range(len(LABELS))]
            rows = [(*label, n) for label, n in zip(LABELS, counts, strict=True)]
            for row in rows if long else [counts]:
                print(f"z{area}", "令和2年", *row, sep=",", file=file)


def growth(*, long: bool) -> None:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for areas in AREAS:
            write_synthetic(path := Path(folder, "synthetic.csv"), areas, long=long)
            command = ("-m", "geoproj", "convert", path, "-q", "-o", "tidy.csv")
            runs.append(min(tuple(process(*command)) for _ in range(3)))
    seconds, memory = (
        (large - none) / (small - none) for none, small, large in zip(*runs, strict=True)
    )
    print(
        f"{'Long' if long else 'Wide'}, {AREAS[2] * len(LABELS):,} counts: {runs[2][0]:.1f} s and "
        f"{runs[2][1]:.0f} MB; {seconds:.1f} and {memory:.1f} times a quarter of them (linear: 4)"
    )


def beside_pandas() -> None:
    towns = DATA / "yokohama" / "towns_2006_2021.csv.gz"
    ours, theirs = paired(
        ("-m", "geoproj", "convert", towns, "--ages", "given", "-q", "-o", "tidy.csv"),
        ("-c", f"import pandas; pandas.read_csv({str(towns)!r}).to_csv('tidy.csv', index=False)"),
        times=5,
    )
    print(
        "Yokohama's towns: {:.1f} s and {:.0f} MB; ".format(*ours)
        + "{:.2f} and {:.2f} times pandas".format(*ours / theirs)
    )


if __name__ == "__main__":
    beside_pandas()
    growth(long=True)
    growth(long=False)
