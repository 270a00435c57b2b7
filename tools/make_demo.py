"""Invent the demo prefecture: its towns' shapes, a bridge, a ridge, five censuses and a mesh.

    python tools/make_demo.py

Nothing here comes from a real place. It is drawn in the open Pacific, with codes that no
prefecture has. People age by the model life table and move by simple schedules, with chance.
"""

import gzip

import numpy as np
import pandas as pd
import shapely
from demo_files import FOLDER, write_layer

import geoproj
from geoproj.core.arrays import Column, Floats
from geoproj.core.population import SEXES, cohorts
from geoproj.demography.life_table import survival_ratios
from geoproj.japan.mesh import Cells
from geoproj.japan.model_life_table import ModelLifeTable
from geoproj.render.themes import result_styles

YEARS = (2000, 2005, 2010, 2015, 2020)
CAPITAL, SECOND_CITY = np.array([-8.0, -15.0]), np.array([31.0, 10.0])  # km
ISLANDS = ((-27, -36, 4.5), (20, -35, 3.5), (-56, -24, 2.6), (46, -25, 2.2))
MAINLAND_TOWNS = 44
# Five-year net migration by starting age, 0-4 to 85+, for the three kinds of place.
CITY = [-1, 0, 7, 16, 3, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1]
SUBURB = [12, 4, 0, -3, 8, 17, 13, 6, 1, 1, 0, 1, 1, 1, 1, 1, 2, 2]
VILLAGE = [-1, -3, -22, -40, 6, -6, -5, -3, -1, 0, 1, 2, 2, 0, -1, -3, -4, -5]
# Relative cohort sizes in 1980, with the post-war boom at 30-34 and its children at 5-9.
SHAPE_1980 = [72, 86, 77, 70, 66, 76, 92, 79, 71, 69, 62, 48, 38, 34, 26, 17, 9, 4, 1]


def wavy(points: Floats) -> Floats:
    """Bend straight borders. Equal points stay equal, so neighbours still meet."""
    x, y = points.T
    east = 0.9 * np.sin(y / 2.3 + x / 7) + 0.3 * np.sin(y / 0.9 + 1)
    north = 0.9 * np.sin(x / 2.6 - y / 6) + 0.3 * np.sin(x / 0.8)
    return np.column_stack([x + east, y + north])


def draw_towns(random: np.random.Generator) -> tuple[Column, Floats]:
    angle = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    radius = 1 + 0.12 * np.sin(3 * angle + 1) + 0.07 * np.sin(5 * angle) + 0.04 * np.sin(9 * angle)
    land = shapely.Polygon(
        np.column_stack([48 * np.cos(angle), 27 * np.sin(angle)]) * radius[:, None]
    )
    seats = [CAPITAL, SECOND_CITY]
    while len(seats) < MAINLAND_TOWNS:
        seat = random.uniform([-55, -32], [55, 32])
        room = 5.5 + 0.07 * np.linalg.norm(seat - CAPITAL)
        apart = np.linalg.norm(seats - seat, axis=1).min() > room
        if apart and land.buffer(-1.5).contains(shapely.Point(seat)):
            seats.append(seat)
    cells = shapely.voronoi_polygons(shapely.multipoints(seats), extend_to=land, ordered=True)
    towns = [*shapely.intersection(shapely.get_parts(cells), land)]
    for x, y, size in ISLANDS:
        towns.append(shapely.Point(x, y).buffer(size, quad_segs=4))
        seats.append(np.array([x, y]))
    shapes = shapely.transform(shapely.segmentize(np.array(towns), 0.9), wavy)
    degrees = shapely.transform(shapes, lambda km: (km / [95, 111] + [136.0, 31.0]).round(4))
    return degrees, np.array(seats)


def live(random: np.random.Generator, seats: Floats) -> tuple[Floats, list[str]]:
    """Censuses (year, town, sex, age) and each town's kind, run in from 1980."""
    near = np.maximum(
        np.exp(-((np.linalg.norm(seats - CAPITAL, axis=1) / 19) ** 2)),
        0.6 * np.exp(-((np.linalg.norm(seats - SECOND_CITY, axis=1) / 13) ** 2)),
    )
    near[MAINLAND_TOWNS:] = 0
    size = (5_500 + 26_000 * near) * random.lognormal(0, 0.5, len(seats))
    size[:2], size[MAINLAND_TOWNS:] = (330_000, 120_000), (9_000, 3_800, 1_500, 700)
    moves = (near[:, None] * SUBURB + (1 - near[:, None]) * VILLAGE) / 100
    moves[0], moves[1] = np.array(CITY) / 100, (np.array(CITY) + moves[1] * 100) / 200
    pull = random.normal(0, 0.012, (len(seats), 1, 1)) * (size < 100_000)[:, None, None]
    fertility = (1.12 - 0.1 * near) * random.lognormal(0, 0.05, len(seats))
    fertility[0] = 0.96

    model = ModelLifeTable(YEARS[-1], 5)
    shape = np.array([SHAPE_1980, SHAPE_1980]) * np.linspace([1.05, 1], [0.85, 1.25], 19).T
    counts = random.poisson(size[:, None, None] * shape / shape.sum())
    censuses = []
    for year, child_ratio in zip(
        range(1980, 2020, 5), (24, 21, 19.5, 20, 20, 19.5, 19, 18), strict=True
    ):
        lived = model.person_years([year + 2.5], model.life_expectancy([year]))[0, 0]
        rates = moves[:, None] + pull + random.normal(0, 0.006, (len(seats), 1, 1))
        if year == 2015:  # a housing estate opens in one village: a one-off for the outlier test
            rates[size[:MAINLAND_TOWNS].argmin(), :, [0, 1, 5, 6, 7]] += 0.7
        start = cohorts(counts)
        stay = random.binomial(start, 0.85 * survival_ratios(lived, 19))
        arrive = random.poisson(start * np.maximum(0.15 * survival_ratios(lived, 19) + rates, 0))
        leave = random.binomial(stay, np.clip(-rates - 0.15, 0, 1))
        aged = stay + arrive - leave
        born = aged[:, 1, 2:9].sum(axis=1) * fertility * child_ratio / 100
        counts = np.dstack([random.poisson(born[:, None] * [0.513, 0.487]), aged])
        censuses.append(counts)
    kinds = [
        "City" if s > 50_000 else "Town" if s > 8_000 else "Village" for s in counts.sum((1, 2))
    ]
    kinds[MAINLAND_TOWNS:] = ["Island"] * len(ISLANDS)
    return np.array(censuses[-len(YEARS) :]), kinds


def settle(
    random: np.random.Generator, shapes: Column, seats: Floats, counts: Floats
) -> pd.DataFrame:
    """The last census on the 1 km mesh: people live near their town's seat, the old less so."""
    cells = Cells.around(shapes, 1)
    centres = shapely.centroid(cells.boxes)
    kilometres = (shapely.get_coordinates(centres) - [136.0, 31.0]) * [95, 111]
    groups = np.add.reduceat(counts, [0, 3, 13, 15], axis=-1)
    people = np.zeros((len(cells), *groups.shape[1:]), dtype=int)
    for town, shape in enumerate(shapes):
        own = np.flatnonzero(shapely.contains(shape, centres))
        far = np.linalg.norm(kilometres[own] - seats[town], axis=1)
        luck = random.gamma(0.6, size=len(own)) * (random.random(len(own)) < np.exp(-far / 7)) + (
            far < 1
        )
        for sex, group in np.ndindex(groups.shape[1:]):
            weights = luck * np.exp(-far / (1.6 + 0.2 * group))
            people[own, sex, group] = random.multinomial(
                groups[town, sex, group], weights / weights.sum()
            )
    table = pd.DataFrame({"mesh": cells.codes, "year": YEARS[-1], "population": people.sum((1, 2))})
    for sex, (young, working, older, oldest) in zip(SEXES, people.transpose(1, 2, 0), strict=True):
        table[sex] = young + working + older + oldest
        ages = {"0_14": young, "15_64": working, "65_plus": older + oldest, "75_plus": oldest}
        table = table.assign(**{f"{sex}_{name}": values for name, values in ages.items()})
    return table[table.population > 0].assign(note="synthetic")


def main() -> None:
    random = np.random.default_rng(2003)
    shapes, seats = draw_towns(random)
    counts, kinds = live(random, seats)
    codes = [str(99201 + n) for n in range(len(seats))]
    heads = ("Asa", "Hoshi", "Kaze", "Kiri", "Kumo", "Nagi", "Sora", "Tsuki")
    stems = [
        head + tail for tail in ("hama", "mori", "no", "sato", "tani", "ura") for head in heads
    ]
    names = [f"{stem} {kind} (synthetic)" for stem, kind in zip(stems, kinds, strict=True)]

    hidden = random.binomial(counts, 0.002 * np.arange(1, 6)[:, None, None, None])
    cells = np.concatenate([counts - hidden, hidden.sum(axis=-1, keepdims=True)], axis=-1)
    labels = [codes, YEARS, SEXES, [*range(0, 95, 5), -1]]
    table = pd.MultiIndex.from_product(labels, names=["code", "year", "sex", "age"]).to_frame(False)
    table.insert(1, "name", table.code.map(dict(zip(codes, names, strict=True))))
    text = table.assign(population=cells.swapaxes(0, 1).ravel()).to_csv(
        index=False, lineterminator="\n"
    )
    (FOLDER / "synthetic_population.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))

    fields = ({"code": code, "name": name} for code, name in zip(codes, names, strict=True))
    write_layer("synthetic_boundaries", zip(fields, shapes, strict=True))

    mainland = shapes[:MAINLAND_TOWNS]
    shore = shapely.distance(mainland, shapes[MAINLAND_TOWNS]).argmin()
    peak = seats[:MAINLAND_TOWNS, 1].argmax()
    beyond = next(
        n for n in np.flatnonzero(shapely.intersects(mainland, shapes[peak])) if n != peak
    )
    (FOLDER / "synthetic_links.csv").write_text(
        "code,neighbour,action,why\n"
        f"{codes[MAINLAND_TOWNS]},{codes[shore]},add,a synthetic bridge\n"
        f"{codes[peak]},{codes[beyond]},remove,a synthetic ridge with no road\n"
    )
    cells = settle(random, shapes, seats, counts[-1]).to_csv(index=False, lineterminator="\n")
    (FOLDER / "synthetic_mesh.csv.gz").write_bytes(gzip.compress(cells.encode(), mtime=0))

    # The API's examples start from this. It is left as it is once written, in its day's format.
    if not (target := FOLDER / "synthetic_result.gpkg").exists():
        result = geoproj.project(
            FOLDER / "synthetic_population.csv.gz",
            boundaries=FOLDER / "synthetic_boundaries.geojson",
        )
        tables = {k: v for k, v in result.tables.items() if k not in ("migration", "pool")}
        geoproj.Result(tables, result.provenance, styles=result_styles).save(target)


if __name__ == "__main__":
    main()
