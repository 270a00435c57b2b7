"""Invent one demo town's districts and its resident register, as the town itself would keep it.

    python tools/make_demo_town.py

Nothing here comes from a real place. The districts are cut from a town of the demo prefecture.
Their people are born, move and die one year at a time, by chance, from long before the first count.
"""

import datetime
import json
from typing import NamedTuple

import numpy as np
import shapely
from demo_files import FOLDER, write_layer
from xlsxwriter import Workbook

from geoproj.core.arrays import Column, Floats, Ints
from geoproj.core.population import FEMALE, cohorts
from geoproj.formats.excel import new_workbook
from geoproj.japan.model_life_table import ModelLifeTable

TOWN_CODE, TOWN_NAME = "99206", "凪浜町"  # Nagihama Town in synthetic_boundaries.geojson
RUN_IN_FROM, YEARS = 1990, range(2019, 2027)
NATIONALITIES = ("日本人", "外国人")
JAPANESE, FOREIGN = 0, 1
AGES = np.arange(101)
KILOMETRES_PER_DEGREE = np.array([95, 111])
# The total fertility rate falls as Japan's has, from a little above it.
FERTILITY = {1990: 1.7, 2005: 1.45, 2015: 1.6, 2019: 1.55, 2026: 1.1}
# The people who move into the new estate, in the year up to each count.
ESTATE_ARRIVALS = {2022: 260, 2023: 340, 2024: 90}
STUDENTS_A_YEAR, CARE_HOME_BEDS = 110, 210


class District(NamedTuple):
    """``turnover`` scales the usual rates of leaving; ``pull`` is arrivals over usual leavers."""

    name: str
    people_in_1990: int
    turnover: float
    pull: float
    foreign_arrivals: float  # a year, in 2026


# From the town's centre outwards.
DISTRICTS = (
    District("本町", 3700, 1.0, 1.0, 12),
    District("駅前", 2700, 1.4, 1.15, 22),
    District("学園町", 1300, 1.1, 1.0, 8),
    District("栄町", 2300, 1.0, 1.0, 6),
    District("緑ヶ丘", 1900, 0.8, 0.85, 2),
    District("若葉台", 450, 0.8, 1.0, 1),
    District("長寿の里", 0, 0.0, 0.0, 0),
    District("東原", 1400, 1.0, 0.9, 40),
    District("川端", 1300, 0.8, 0.9, 3),
    District("新田", 1000, 0.7, 0.8, 4),
    District("大沢", 900, 0.8, 0.5, 1),
    District("奥山", 640, 0.9, 0.12, 0),
)
CAMPUS, ESTATE, CARE_HOME = 2, 5, 6
CODES = [str(101 + n) for n in range(len(DISTRICTS))]
NAMES = [f"{district.name} (synthetic)" for district in DISTRICTS]


def around(age: float, spread: float) -> Floats:
    """Shares by age that add up to 1, in a bell round ``age``."""
    bell = np.exp(-0.5 * ((AGES - age) / spread) ** 2)
    return bell / bell.sum()


# By the age reached in the year: the share who leave, and the ages of those who arrive.
LEAVING = 0.006 + 0.22 * around(0, 5) + 0.3 * around(20, 2) + 1.7 * around(27, 6)
ARRIVING = 0.12 * around(0, 6) + 0.65 * around(29, 6) + 0.23 * around(50, 17)
WORKERS = 0.04 * around(0, 6) + 0.76 * around(24, 3) + 0.2 * around(35, 8)
FAMILIES = 0.33 * around(2, 4) + 0.6 * around(35, 5) + 0.07 * around(60, 10)
MOTHERS = around(31, 5) * (AGES >= 15) * (AGES < 50)


def draw_districts(random: np.random.Generator) -> Column:
    """The town cut into districts with winding borders: small at its centre, larger outside."""
    towns = json.loads((FOLDER / "synthetic_boundaries.geojson").read_text("utf-8"))["features"]
    [outline] = [town["geometry"] for town in towns if town["properties"]["code"] == TOWN_CODE]
    town = shapely.geometry.shape(outline)
    centre = shapely.get_coordinates(town.centroid)
    land = shapely.transform(town, lambda degrees: (degrees - centre) * KILOMETRES_PER_DEGREE)
    reach = np.sqrt(land.area / np.pi)
    seats = [np.zeros(2)]
    while len(seats) < len(DISTRICTS):
        distance, angle = reach * (0.25 + 0.055 * len(seats)), random.uniform(0, 2 * np.pi)
        seat = distance * np.array([np.cos(angle), np.sin(angle)])
        apart = np.linalg.norm(seats - seat, axis=1).min() > 0.6 * distance
        if apart and land.contains(shapely.Point(seat)):
            seats.append(seat)

    def winding(points: Floats) -> Floats:
        x, y = points.T
        east = 0.16 * np.sin(y / 0.45 + x) + 0.05 * np.sin(y / 0.14)
        north = 0.16 * np.sin(x / 0.5 - y) + 0.05 * np.sin(x / 0.16)
        return np.column_stack([x + east, y + north])

    borders = shapely.voronoi_polygons(
        shapely.multipoints(seats), extend_to=land.buffer(2), only_edges=True
    )
    borders = shapely.transform(shapely.segmentize(borders, 0.15), winding)
    lines = shapely.transform(
        np.array([borders, land.boundary]), lambda km: km / KILOMETRES_PER_DEGREE + centre
    )
    pieces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=1e-5)]))
    pieces = pieces[shapely.contains(town, shapely.point_on_surface(pieces))]
    middles = (shapely.get_coordinates(shapely.centroid(pieces)) - centre) * KILOMETRES_PER_DEGREE
    nearest = np.linalg.norm(middles[:, None] - seats, axis=-1).argmin(axis=1)
    shapes = np.array([shapely.union_all(pieces[nearest == n]) for n in range(len(seats))])
    return shapely.transform(shapes, lambda degrees: degrees.round(5))


def mortality(year: int) -> Floats:
    """(sex, age reached): the share who die in the year up to a count."""
    survival = ModelLifeTable(YEARS[-1], 1).survival([year - 1], len(AGES))[0, 0]
    return np.column_stack([[0.002, 0.002], 1 - survival])


def expected_arrivals(year: int, first: Floats) -> Floats:
    """(nationality, district, sex, age), for a town that began with ``first`` Japanese people."""
    usual_leavers = (first * LEAVING).sum(axis=(1, 2)) * 0.987 ** (year - RUN_IN_FROM)
    japanese = usual_leavers * [district.turnover * district.pull for district in DISTRICTS]
    foreign = np.array([district.foreign_arrivals for district in DISTRICTS])
    borders_closed = 0.3 if year in (2021, 2022) else 1.0
    foreign = foreign * 0.94 ** (YEARS[-1] - year) * borders_closed
    people = np.array([np.outer(japanese, ARRIVING), np.outer(foreign, WORKERS)])
    people[JAPANESE, ESTATE] += ESTATE_ARRIVALS.get(year, 0) * FAMILIES
    people[JAPANESE, CAMPUS, 18:20] += STUDENTS_A_YEAR * np.array([0.75, 0.25])
    return people[:, :, None] * np.array([0.5, 0.5])[:, None]


def live(random: np.random.Generator) -> Ints:
    """The counts (year, nationality, district, sex, age)."""
    # In 1990 the post-war boom is about 41, and its children about 17.
    ages = np.interp(AGES, [0, 10, 55, 70, 85, 100], [0.75, 1, 1, 0.6, 0.15, 0])
    ages = (ages + 4 * around(41, 2.5) + 3 * around(17, 3)) * np.linspace(
        [1.05, 1], [0.6, 1.4], 101
    ).T
    first = np.multiply.outer(
        [district.people_in_1990 for district in DISTRICTS], ages / ages.sum()
    )
    people = random.poisson([first, 0 * first])

    leaving = np.zeros(people.shape)
    leaving[JAPANESE] = np.outer([district.turnover for district in DISTRICTS], LEAVING)[:, None]
    leaving[JAPANESE, CAMPUS, :, 19:24] = [0.03, 0.03, 0.03, 0.65, 0.5]  # they leave on graduating
    leaving[FOREIGN] = 0.1 + LEAVING
    fertility = np.ones(people.shape[:2])[..., None] * MOTHERS
    fertility[FOREIGN] *= 0.5
    fertility[:, CAMPUS, :24] *= 0.1
    frailty = np.where(np.arange(len(DISTRICTS)) == CARE_HOME, 2.0, 1.0)[:, None, None]
    admitted = np.outer([0.25, 0.75], around(86, 6))

    counts = []
    for year in range(RUN_IN_FROM + 1, YEARS[-1] + 1):
        tfr = np.interp(year, list(FERTILITY), list(FERTILITY.values()))
        births = (people[:, :, FEMALE] * fertility * tfr).sum(axis=-1)
        babies = random.poisson(births[..., None] * [0.513, 0.487])
        people = np.concatenate([babies[..., None], cohorts(people.astype(float))], axis=-1).astype(
            int
        )
        people -= random.binomial(people, np.minimum(mortality(year) * frailty, 1))
        people -= random.binomial(people, leaving)
        people += random.poisson(expected_arrivals(year, first))
        empty_beds = max(CARE_HOME_BEDS - people[:, CARE_HOME].sum() - random.poisson(3), 0)
        newcomers = random.multinomial(empty_beds, admitted.ravel())
        people[JAPANESE, CARE_HOME] += newcomers.reshape(admitted.shape)
        counts.append(people)
    return np.array(counts[-len(YEARS) :])


def write_year(workbook: Workbook, year: int, people: Ints) -> None:
    """A sheet of ``people`` (nationality, district, sex, age), with the town's total on top."""
    era_year = "平成31年" if year == 2019 else f"令和{year - 2018}年"  # Reiwa began on 1 May 2019
    sheet = workbook.add_worksheet(era_year)
    title = f"{TOWN_NAME}（架空） 地区別・年齢別人口（住民基本台帳）"
    sheet.write(0, 0, title, workbook.add_format({"bold": True, "font_size": 14}))
    sheet.write(1, 0, f"{era_year}4月1日現在")
    sheet.write(1, 4, "（単位：人）")
    headings = ["地区コード", "地区名", "国籍", "性別", "総数"]
    headings += [*(f"{age}歳" for age in AGES[:-1]), f"{AGES[-1]}歳以上"]
    look = {"bold": True, "align": "center", "bg_color": "#ddebf7", "border": 1}
    sheet.write_row(3, 0, headings, workbook.add_format(look))
    sheet.set_column(0, 0, 11)
    sheet.set_column(1, 1, 22)
    sheet.freeze_panes(4, 4)

    row = 4
    areas = [
        ("", "合計", people.sum(axis=1)),
        *zip(CODES, NAMES, people.swapaxes(0, 1), strict=True),
    ]
    for code, name, residents in areas:
        for nationality, (men, women) in zip(NATIONALITIES, residents, strict=True):
            for sex, by_age in (("男", men), ("女", women), ("計", men + women)):
                sheet.write_row(row, 0, [code, name, nationality, sex, by_age.sum(), *by_age])
                row += 1


def main() -> None:
    shapes = draw_districts(np.random.default_rng(2026))
    fields = ({"code": code, "name": name} for code, name in zip(CODES, NAMES, strict=True))
    write_layer("synthetic_town_districts", zip(fields, shapes, strict=True))

    with new_workbook(FOLDER / "synthetic_town_register.xlsx") as workbook:
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"created": datetime.datetime(YEARS[-1], 4, 1)})
        for year, people in zip(YEARS, live(np.random.default_rng(401)), strict=True):
            write_year(workbook, year, people)


if __name__ == "__main__":
    main()
