"""Files as their publishers give them, against the figures read from each."""

import geopandas as gpd
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from geoproj.core.source import Source
from geoproj.inputs.boundaries import read_boundaries
from tests.test_docs import blocks

CENSUS_2020 = "upstream/census_2020/data/csv_pop/original/population_census_2020.csv"
OSAKA = "as_published/small_area/tblT001082C27.csv"
KADOMA = "as_published/small_area/門真市.shp"
MERGERS = "as_published/codes/municipal_changes.json"
MEN, WOMEN = "sex == 'male'", "sex == 'female'"

# A file, its options, the number of regions, and sums of the rows that meet each condition.
FIGURES = [
    (CENSUS_2020, {}, 1741, {"year == 2020": 126_146_099, "age < 0": 2_931_838}),
    (CENSUS_2020, {"level": "ward"}, 1896, {"year == 2020": 126_146_099}),
    (CENSUS_2020, {"level": "prefecture"}, 47, {"code == '30000'": 922_584}),
    (
        "as_published/estat_db/census2020_wakayama_3ages.csv",
        {"ages": "given"},
        30,
        {
            "year == 2020": 922_584,
            "code == '30201'": 356_729,
            f"code == '30201' & {MEN} & age == 0": 21_601,
            f"code == '30428' & {WOMEN} & age == 65": 3_977,
        },
    ),
    (
        "as_published/estat_db/census2015_table00100.csv",
        {"ages": "total"},
        1741,
        {"year == 2015": 127_094_745, "code == '01202'": 265_979, "code == '07543'": 0},
    ),
    (
        "as_published/estat_db/census2015_table00100.csv",
        {"ages": "total", "columns": "value=組替人口（平成22年）【人】"},
        1741,
        {"code == '07543' & year == 2010": 16_001},
    ),
    (
        "as_published/estat_db/moves2024_wakayama_in.csv",
        {},
        30,
        {
            "direction == 'in'": 19_532,
            "code == '30201'": 6_877,
            f"code == '30201' & {MEN} & age == 20": 730,
        },
    ),
    (
        "as_published/estat_db/moves2024_wakayama_out.csv",
        {},
        30,
        {"direction == 'out'": 22_569, "code == '30201'": 7_534},
    ),
    (
        "as_published/estat_api/statsData_0003433219.json",
        {"ages": "given"},
        1741,
        {"year == 2020": 126_226_568, f"code == '01100' & {WOMEN}": 1_056_327},
    ),
    (
        "as_published/census_excel/major_results_2020.xlsx",
        {"ages": "given"},
        1741,
        {
            "year == 2020": 126_146_099,
            "age == 65": 36_026_632,
            "code == '01100'": 1_973_395,
            f"code == '01100' & {MEN} & age == 0": 110_206,
        },
    ),
    (
        OSAKA,
        {},
        None,
        {
            "year == 2020": 8_837_685,
            "parent == '27223'": 119_764,
            "code == '272230010'": 1_208,
            "parent == '27223' & code.str.len() == 9": 97_848,
            "parent == '27223' & code.str.len() == 11": 21_916,
        },
    ),
    (OSAKA, {"level": "neighbourhood"}, None, {"year == 2020": 8_837_685}),
    (OSAKA, {"level": "ward"}, 72, {"year == 2020": 8_837_685}),
    (OSAKA, {"level": "municipality"}, 43, {"year == 2020": 8_837_685}),
    (
        "as_published/open_data/131105_population_20170401.csv",
        {},
        88,
        {
            "year == 2017": 275_278,
            MEN: 130_110,
            f"{MEN} & age == 0": 5_800,
            "name == '駒場一丁目'": 3_995,
        },
    ),
    ("register/raw/1804ssnen.xls", {}, 1741, {"year == 2018": 127_707_259}),
    ("register/raw/1803ssjin.xls", {}, 1741, {"year == 2018": 127_707_259}),
    (
        "upstream/register_ages/2104ssnen.xlsx",
        {},
        1741,
        {"year == 2021": 126_654_244, "age < 0": 9_219},
    ),
    ("mesh/raw/tblT001100S5340.zip", {"ages": "total"}, 3623, {"year == 2020": 4_106_264}),
    ("mesh/raw/tblT001100S5340.zip", {"ages": "given"}, None, {"year == 2020": 4_106_264}),
    (
        "upstream/ipss2018_with_wards/public/assets/modified_suikei_kekka.csv",
        {"year": 2045},
        1682,
        {"year == 2045": 105_106_282},
    ),
    ("ipss2023/raw/kekkahyo1.xlsx", {"ages": "total"}, 1729, {"year == 2020": 126_146_099}),
    ("national/raw/ipss_single_year.csv", {"year": 2070}, 1, {"year == 2070": 86_996_013}),
]


@pytest.mark.parametrize(
    ("file", "options", "regions", "sums"), FIGURES, ids=[f[0].rpartition("/")[2] for f in FIGURES]
)
def test_check_figures(data, file, options, regions, sums):
    table = geoproj.convert(data / file, **options)
    counts = "movers" if "movers" in table else "population"
    assert {rows: table.query(rows)[counts].sum() for rows in sums} == sums
    assert regions in (None, table.code.nunique())


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (
            "as_published/estat_db/census2020_wakayama_3ages.csv",
            r"30 areas and 922,584 .* only the age groups 0-14, 15-64, 65\+.*2-7-1",
        ),
        ("as_published/estat_db/census2015_table00100.csv", "127,094,745 .* no ages.*2-7-1"),
        ("as_published/estat_api/statsData_0003433219.json", "no ages.*2-7-1"),
        (
            "as_published/estat_db/FEH_00200523_220412151029.csv",
            "cut off: it starts amid 47215.*5,054 rows and 36 areas",
        ),
        ("as_published/estat_db/moves2024_wakayama_in.csv", "a table of moves"),
        ("as_published/codes/000730858.xlsx", "a list of codes"),
        ("mesh/raw/tblT001100S5340.zip", "4,106,264 .* only the age groups"),
        ("ipss2023/raw/kekkahyo3_3.xlsx", "no column is known to count people.*割合"),
    ],
)
def test_a_file_that_cannot_serve_says_why(data, file, message):
    with pytest.raises(InputError, match=message):
        geoproj.project(data / file, method="closed")


def test_lists_of_codes(data):
    for file in ("000730858.xlsx", "FEA_hyoujun-20220225015648.csv"):
        names = geoproj.convert(data / "as_published" / "codes" / file).set_index("code").name
        assert (len(names), *names[["01100", "09411", "40231"]]) == (
            1747,
            "札幌市",
            "那珂川町",
            "那珂川市",
        )


def test_the_registers_moves_are_those_of_its_tidy_table(data):
    ours = (
        geoproj.convert(data / "register" / "raw" / "1803ssjin.xls")
        .set_index("code")
        .drop(columns="name")
    )
    theirs = pd.read_csv(data / "register" / "register_moves_1995_2021.csv.gz", dtype={"code": str})
    theirs = theirs.query("year == 2018 & level == 'municipality'").set_index("code")
    pd.testing.assert_frame_equal(
        ours, theirs.loc[ours.index, ours.columns], check_dtype=False, check_index_type=False
    )


def test_n03_as_published(data, tmp_path):
    import zipfile

    with zipfile.ZipFile(archive := tmp_path / "N03.zip", "w") as file:
        for part in (data / "as_published" / "n03").iterdir():
            file.write(part, part.name)
            file.write(part, f"{part.stem}_prefecture{part.suffix}")
    towns = read_boundaries(Source.of(archive, "n03"), None)
    areas = gpd.GeoSeries(towns.shapes, towns.regions.codes, towns.crs).to_crs(6675).area / 1e6
    assert (len(areas), round(areas.sum(), 1), round(areas["17201"], 1)) == (19, 4185.5, 468.7)
    assert towns.regions.names[0] == "金沢市"


def test_a_download_projects_on_n03_with_its_wards_and_northern_villages(data):
    [wards] = (data / "upstream" / "boundaries_2021").rglob("N03-21_210101.json")
    regions = geoproj.project(
        data / CENSUS_2020, boundaries=wards, method="closed", until=2025
    ).regions
    assert (len(regions), round(regions.population_2020.sum())) == (1741, 126_146_099)


def test_kadomas_small_areas_join_their_shapes_and_follow_their_citys_control(data, cli):
    files = {"census.csv.gz": "population/census_municipal_1980_2020.csv.gz", "areas.csv": OSAKA}
    files |= {"towns.gpkg": "geo/municipalities.gpkg", "areas.shp": KADOMA}
    for command in blocks("docs/guide/small-areas.md", "console")[0].splitlines():
        cli(*(data / files[word] if word in files else word for word in command.split()[1:]))
    city, regions = geoproj.read_result("city.gpkg"), geoproj.read_result("areas.gpkg").regions
    assert (len(regions), round(regions.population_2020.sum())) == (84, 119_764)
    assert regions.population_2030.sum() == pytest.approx(city.regions.population_2030[0])
    assert regions.name[0] == "朝日町"


def test_the_register_of_1995_is_recast_through_the_great_mergers(data, caplog):
    table = geoproj.convert(
        data / "register" / "register_municipal_1995_2000_2005.csv.gz",
        year=1995,
        ages="total",
        mergers=data / MERGERS,
        boundaries=data / "geo" / "municipalities.gpkg",
    )
    assert (table.code.nunique(), round(table.population.sum())) == (
        1741,
        pytest.approx(124_655_498, abs=60),
    )
    assert "for want of a share: 19341" in caplog.text
