"""Sums over zones, on three districts that are squares of one kilometre in a row."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geoproj
from geoproj import InputError
from geoproj.japan.mesh import Cells
from geoproj.operations import demo
from tests.builders import array, noisy, register, strip

CODES = list("abc")
TOWN = register(CODES, range(2019, 2026))


def drawn(crs=6677, **zones):
    return gpd.GeoDataFrame({"zone": list(zones)}, geometry=list(zones.values()), crs=6677).to_crs(
        crs
    )


def band(west, east, south=0, north=1000):
    return shapely.box(west, south, east, north)


HALVES = drawn(p=band(0, 1250), q=band(1250, 3000))
SHARES = np.array([[1, 0.25, 0], [0, 0.75, 1]])


@pytest.fixture(scope="module")
def town():
    scenario = {"version": 2, "name": "more", "regions": "b", "fertility": {"tfr": 4}}
    return geoproj.project(
        TOWN, boundaries=strip(CODES), scenario=scenario, intervals=80, until=2035
    )


def shared(table, shares=SHARES, column="population"):
    return pytest.approx(np.tensordot(shares, array(table, column), 1), rel=1e-4, abs=1e-3)


def test_every_table_of_the_result_is_shared_by_area(town):
    zoned = geoproj.zones(town, zones=HALVES.to_crs(4326))
    for name in ("population", "history", "history_population"):
        assert array(zoned.tables[name]) == shared(town.tables[name])
    for column in ("births", "deaths", "net_migration"):
        own, theirs = (
            r.tables["components"].rename(columns={"start_year": "year"}) for r in (zoned, town)
        )
        assert array(own, column) == shared(theirs, column=column)
    baseline = array(zoned.tables["scenario_population"].query("scenario == 'baseline'"))
    assert baseline == shared(geoproj.project(TOWN, boundaries=strip(CODES), until=2035).population)


def test_the_csv_has_area_density_and_share_and_agrees_with_the_result(town, cli):
    town.save("town.gpkg")
    HALVES.to_file("zones.shp")
    said = cli("zones", "town.gpkg", "--zones", "zones.shp", "-o", "z.csv").output
    table, whole = pd.read_csv("z.csv"), array(town.summary).sum(axis=0)
    assert "shared by area" in said
    assert list(table)[:4] == ["zone", "year", "population", "age_0_14"]
    assert table.area_ha.unique() == pytest.approx([125, 175], rel=1e-3)
    assert table.density.tolist() == pytest.approx(table.population / table.area_ha)
    assert table.share_pct.tolist() == pytest.approx(100 * table.population / np.tile(whole, 2))
    summary = geoproj.zones(town, zones=HALVES).summary
    for column in ("population", "age_6_11", "age_75_plus", "density"):
        assert table[column].tolist() == pytest.approx(summary[column].tolist())


@pytest.mark.parametrize(("seam", "edge"), [(0, 0), (8, 15), (-3, -500)])
def test_zones_that_cover_everything_lose_nobody_even_if_their_lines_stray(town, seam, edge):
    zones = drawn(p=band(edge, 1250, edge), q=band(1250 + seam, 3000 - edge, edge), crs=4326)
    zoned = geoproj.zones(town, zones=zones)
    assert array(zoned.population).sum(axis=0) == pytest.approx(
        array(town.population).sum(axis=0), rel=1e-9
    )
    assert zoned.provenance["zones"]["covered"] == pytest.approx(1)
    assert not zoned.provenance["zones"]["overlap"]


def test_overlapping_buffers_count_people_once_in_a_zone_and_warn_between_zones(town):
    stops = drawn(p=shapely.Point(400, 500), q=shapely.Point(600, 500)).to_crs(4326)
    lens = 2 * 200**2 * np.arccos(0.5) - 100 * np.sqrt(4 * 200**2 - 200**2)
    circle, people = np.pi * 200**2, array(town.summary)[0] / 1e6
    each, one = (geoproj.zones(town, zones=stops, within=200, as_one=o) for o in (False, True))
    assert array(each.summary)[0] == pytest.approx(circle * people, rel=2e-3)
    assert array(one.summary)[0] == pytest.approx((2 * circle - lens) * people, rel=2e-3)
    assert each.tables["coverage"].inside.tolist() == pytest.approx(array(one.summary)[0])
    assert (len(each.warnings()) - len(town.warnings()), one.warnings()) == (1, town.warnings())


def test_lines_and_tables_of_coordinates_take_a_distance_of_their_own(town):
    road = drawn(p=shapely.LineString([(-500, 500), (3500, 500)]))
    assert geoproj.zones(town, zones=road, within=100).regions.area_ha[0] == pytest.approx(
        60, rel=1e-3
    )
    points = drawn(p=shapely.Point(500, 500), q=shapely.Point(1500, 500), crs=4326).geometry
    table = pd.DataFrame(
        {"駅名": ["p", "q"], "経度": points.x, "緯度": points.y, "半径": ["300m", ""]}
    )
    areas = geoproj.zones(town, zones=table, within=100).regions.area_ha
    assert areas.tolist() == pytest.approx([9 * np.pi, np.pi], rel=1e-3)


def test_a_table_gives_the_shares_and_needs_no_shapes(tmp_path):
    text = "校区対応表\n地区;小学校区;割合\na;p;\nb;p;25%\n\nb;q;0.75\nc;q;1\n"
    (path := tmp_path / "t.csv").write_bytes(text.encode("cp932"))
    both = pd.concat([TOWN.assign(group="japanese"), TOWN.assign(group="foreign")])
    zoned = geoproj.zones(plain := geoproj.project(both), zones=path)
    assert array(zoned.population) == shared(plain.population)
    assert array(zoned.tables["groups"].query("group == 'foreign'")) == shared(
        plain.summary, SHARES / 2
    )
    assert zoned.tables["zones"].density.isna().all()


def test_select_sets_the_whole_and_a_field_the_zones(town):
    zones = HALVES.assign(kind="both")
    table = geoproj.zones(town, zones=zones, select="a,b", zone_field="kind").tables["zones"]
    assert table.population.tolist() == pytest.approx(array(town.summary)[:2].sum(axis=0))
    assert (set(table.zone), table.share_pct.tolist()) == ({"both"}, pytest.approx([100] * 11))


def test_a_mesh_shares_a_region_as_its_people_of_each_age_live():
    west, east = Cells.of(np.array(["53394500", "53394501"], dtype=object)).boxes
    shape = gpd.GeoDataFrame({"code": ["a"]}, geometry=[west | east], crs=6668)
    result = geoproj.project(noisy(["a"], [2015, 2020]), method="ccr", boundaries=shape)
    people = array(result.population)[0]
    young, rest = people[0, :, :3].sum(axis=-1), people[0, :, 3:]
    groups = {
        "0_14": young,
        "15_64": rest[:, :10].sum(axis=-1),
        "65_plus": rest[:, 10:].sum(axis=-1),
        "75_plus": rest[:, 12:].sum(axis=-1),
    }
    cells = pd.DataFrame({"mesh": ["53394500", "53394501"]})
    for name, counts in groups.items():
        share = np.array([0.9, 0.1] if name == "0_14" else [0.3, 0.7])
        cells[f"male_{name}"], cells[f"female_{name}"] = np.outer(counts, share)
    cells["population"] = cells.filter(regex="14|64|65").sum(axis=1)
    zone = gpd.GeoDataFrame({"zone": ["west"]}, geometry=[west], crs=6668)
    zoned = geoproj.zones(result, zones=zone, mesh=cells)
    assert array(zoned.population)[0] == pytest.approx(
        people * np.where(np.arange(19) < 3, 0.9, 0.3), rel=0.02
    )
    assert set(zoned.tables["zones"].shared_by) == {"mesh"}


def test_an_estate_is_counted_in_the_zone_where_it_stands():
    site = drawn(x=shapely.Point(1100, 500)).assign(year=2027, dwellings=100)
    housed, plain = (
        geoproj.project(TOWN, boundaries=strip(CODES), housing=h) for h in (site, None)
    )
    zoned = geoproj.zones(housed, zones=HALVES)
    added = array(zoned.summary) - array(geoproj.zones(plain, zones=HALVES).summary)
    assert added[:, 2] == pytest.approx([250, 0], abs=1e-6)
    assert zoned.tables["zones"].population.tolist() == pytest.approx(zoned.summary.population)
    assert not zoned.tables["coverage"].outside.round(6).any()


def test_intervals_are_a_regions_own_and_the_wholes_own_and_near_the_paths_between():
    codes = list("abcdefgh")
    people, halves = register(codes, range(2017, 2026)), ["p"] * 4 + ["q"] * 4
    result = geoproj.project(people, intervals=80, until=2030)

    def width(table):
        return (table.upper - table.lower).to_numpy().reshape(-1, 6)[:, -1]

    def widths(zones):
        return width(
            geoproj.zones(result, zones=pd.DataFrame({"code": codes, "zone": zones})).summary
        )

    assert widths(codes) == pytest.approx(width(result.summary))
    assert widths("all") == pytest.approx(width(result.tables["area_intervals"]), rel=0.01)
    paths = geoproj.project(people, intervals=80, until=2030, select=codes[:4]).tables[
        "area_intervals"
    ]
    assert widths(halves)[0] == pytest.approx(width(paths.query("area == 'selected'"))[0], rel=0.2)


@pytest.mark.parametrize("kind", ["yearly", "five-year"])
def test_the_geopackage_is_a_result_that_the_other_jobs_take(cli, demo_folder, kind):
    source = demo_folder / (demo.TOWN_RESULT if kind == "yearly" else demo.RESULT)
    cli(
        "zones",
        source,
        "--zones",
        demo_folder / "synthetic_town_school_zones.geojson",
        "-o",
        "z.gpkg",
    )
    cli("plan", "z.gpkg", "--kind", "care", "-o", "care.xlsx")
    cli("report", "z.gpkg", "-o", "z.html")
    cli("demand", "z.gpkg", "-o", "need.csv")
    drawn = geoproj.map("z.gpkg", indicator="density", lang="ja")
    assert "面積比で按分" in drawn.description
    assert drawn.tables["summary"].density.between(0.5, 5).all()
    assert pd.read_csv("need.csv").code.nunique() == 3


def test_a_regions_warning_goes_to_the_zones_that_hold_it(mistyped):
    table = pd.DataFrame({"code": ["99201", "99210"], "zone": ["doubtful", "sound"]})
    zoned = geoproj.zones(geoproj.project(**mistyped), zones=table)
    warned = zoned.regions.set_index("code").warning
    assert "99201" in warned["doubtful"]
    assert pd.isna(warned["sound"])


@pytest.mark.parametrize(
    ("zones", "options", "cause"),
    [
        (drawn(p=shapely.Point(500, 500)), {}, "a point or a line.*`within`"),
        (drawn(p=band(9000, 9900)), {}, "no zone has any part"),
        (drawn(p=band(0, 900), q=None), {}, "it has no shape"),
        (HALVES.set_crs(None, allow_override=True), {}, "no coordinate reference system"),
        (HALVES.rename(columns={"zone": "A27_004"}), {}, "A27_004.*`zone_field`"),
        (HALVES, {"zone_field": "school"}, "no field 'school'"),
        (
            pd.DataFrame({"code": ["a", "a"], "zone": ["p", "q"]}),
            {},
            "several zones, and has no share",
        ),
        (
            pd.DataFrame({"code": ["a", "a"], "zone": "p", "share": 0.5}),
            {},
            "has that region already",
        ),
        (pd.DataFrame({"code": ["a"], "zone": "p", "share": 60}), {}, "not a share from 0 to 1"),
        (pd.DataFrame({"code": ["x"], "zone": "p"}), {}, "row 0.*no region has"),
        (pd.DataFrame({"code": ["a"], "zone": "p"}), {"within": 5}, "`within`: it has no effect"),
    ],
)
def test_zones_that_cannot_be_meant_are_refused(town, zones, options, cause):
    with pytest.raises(InputError, match=cause):
        geoproj.zones(town, zones=zones, **options)


@pytest.mark.parametrize("field", ["zone", "code"])
def test_zones_given_as_boundaries_are_pointed_here(field):
    with pytest.raises(InputError, match="zones of your own") as refusal:
        geoproj.project(TOWN, boundaries=HALVES.rename(columns={"zone": field}))
    assert "merger" not in str(refusal.value)


def test_a_grid_has_an_estate_in_its_own_cell(demo_folder):
    given = {"boundaries": demo_folder / demo.TOWN_DISTRICTS, "until": 2028}
    site = pd.DataFrame([{"lon": 136.003, "lat": 30.946, "year": 2028, "dwellings": 100}])
    results = (
        geoproj.project(demo_folder / demo.TOWN_REGISTER, **given, housing=h) for h in (site, None)
    )
    housed, plain = (geoproj.grid(each, size="100m").tables["cells"] for each in results)
    [cell] = housed[(added := housed.population - plain.population).abs() > 1e-3].geometry
    assert (cell.intersects(shapely.Point(136.003, 30.946)), added.sum()) == (
        True,
        pytest.approx(250),
    )


def test_merged_labels_total_rows_and_short_shares_in_a_sheet(town, tmp_path):
    rows = {"学区": ["p", "", "q", "合計"], "地区": ["a", "b", "c", ""], "割合": [1, 0.6, 1, ""]}
    pd.DataFrame(rows).to_excel(tmp_path / "t.xlsx", index=False)
    zoned = geoproj.zones(town, zones=tmp_path / "t.xlsx", lang="en")
    assert array(zoned.population) == shared(town.population, np.array([[1, 0.6, 0], [0, 0, 1]]))
    assert any("b (60%)" in text for text in zoned.warnings())
    zoned.save(tmp_path / "z.xlsx")
    first = pd.read_excel(tmp_path / "z.xlsx", engine="openpyxl")
    assert list(first) == ["Zone", "Item", "2025", "2030", "2035"]
    assert first.iloc[0, 2:].tolist() == pytest.approx(array(zoned.summary)[0, ::5])


def test_the_caption_gives_the_distances_that_were_used(town):
    stops = drawn(p=shapely.Point(500, 500), q=shapely.Point(2500, 500)).assign(within=[300, None])
    assert "300, 400 m" in geoproj.map(geoproj.zones(town, zones=stops, within=400)).description
