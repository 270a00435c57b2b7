"""Write the synthetic town's school zones, station and bus stops, and housing projects."""

import geopandas as gpd
import shapely
from demo_files import FOLDER, write_layer

SCHOOLS = {
    "北小学校区": (135.985, 30.957),
    "中央小学校区": (136.008, 30.932),
    "南小学校区": (135.985, 30.908),
}
STOPS = {  # with the metres from which people walk to each
    "凪浜駅": (135.999, 30.941, 800),
    "本町バス停": (135.994, 30.932, 300),
    "学園前バス停": (135.982, 30.919, 300),
    "若葉台バス停": (136.002, 30.906, 300),
}
HOUSING = """名称,経度,緯度,入居年,入居完了年,戸数,種類,確度,域内転居率
駅前再開発 (synthetic),136.003,30.946,2028,,180,集合住宅,着工,30%
若葉台第2期 (synthetic),136.003,30.903,2029,2032,120,戸建,80%,40%
町営住宅の用途廃止 (synthetic),135.970,30.940,2030,,-40,集合住宅,,100%
"""


def main() -> None:
    town = gpd.read_file(FOLDER / "synthetic_town_districts.geojson").union_all()
    nearest = shapely.voronoi_polygons(
        shapely.multipoints(list(SCHOOLS.values())), extend_to=town, ordered=True
    )
    zones = shapely.intersection(shapely.get_parts(nearest), town, grid_size=1e-5)
    write_layer(
        "synthetic_town_school_zones",
        [({"zone": f"{n} (synthetic)"}, z) for n, z in zip(SCHOOLS, zones, strict=True)],
    )
    write_layer(
        "synthetic_town_stops",
        [
            ({"name": f"{name} (synthetic)", "within": metres}, shapely.Point(x, y))
            for name, (x, y, metres) in STOPS.items()
        ],
    )
    (FOLDER / "synthetic_town_housing.csv").write_text(HOUSING, "utf-8-sig")


if __name__ == "__main__":
    main()
