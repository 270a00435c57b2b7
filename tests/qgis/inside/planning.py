"""From sites and zones that are drawn in QGIS to a plan's workbook and a mesh."""

import os
import zipfile
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayerUtils,
)
from qgis.utils import iface

from tools import ENGINE, added, equal, fails_with, rows

pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
os.environ["GEOPROJ_PYTHON"] = ENGINE
TOWN = Path(os.environ["CHECKS"]).parents[3] / "boundaries"
RESULT = str(Path("housed.gpkg").absolute())


def drawn(kind, fields, *features):
    layer = added(f"{kind}?crs=EPSG:4326&{fields}", "drawn", "memory")
    for shape, *cells in features:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes(cells)
        layer.dataProvider().addFeature(feature)
    return layer


def run(name, output, **given):
    path = str(Path(output).absolute())
    processing.runAndLoadResults(f"geoproj:{name}", {**given, "OUTPUT": path})
    return path


def shown():
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]


def check_a_drawn_site_adds_its_people_and_is_on_the_map():
    sites = drawn(
        "Point", "field=入居年:integer&field=戸数:integer", ("POINT(136.003 30.946)", 2028, 100)
    )
    town = {"POPULATION": str(TOWN / "synthetic_town_register.xlsx"), "HOUSING": sites}
    run("project", RESULT, **town, BOUNDARIES=str(TOWN / "synthetic_town_districts.geojson"))
    query = "SELECT population FROM scenarios WHERE year = 2028 AND code = '102' ORDER BY scenario"
    [(without,), (housed,)] = rows(RESULT, query)
    equal(round(housed - without), 250)
    equal([layer.featureCount() for layer in shown() if layer.name() == "New housing"], [1])


def check_the_empty_layer_of_sites_has_what_the_engine_reads_also_when_opened_again():
    from geoproj import drawing

    drawing.create("housing", path := Path("sites.gpkg").absolute(), "sites")
    with fails_with("exists already"):
        drawing.create("housing", path, "sites")
    sites, point = added(str(path)), QgsGeometry.fromWkt("POINT(136.003 30.946)")
    typed = {sites.fields().indexOf("year"): 2028, sites.fields().indexOf("dwellings"): 100}
    site = QgsVectorLayerUtils.createFeature(sites, point, typed)
    equal((site["kind"], site["likelihood"]), ("flats", "started"))
    sites.dataProvider().addFeature(site)
    town = {"POPULATION": str(TOWN / "synthetic_town_register.xlsx"), "HOUSING": sites}
    districts = str(TOWN / "synthetic_town_districts.geojson")
    query = "SELECT * FROM scenarios"
    equal(rows(run("yearly", "y.gpkg", **town, BOUNDARIES=districts), query), rows(RESULT, query))


def check_only_the_selected_stops_are_buffered_and_density_is_mapped():
    stops = drawn(
        "Point", "field=stop:string", ("POINT(136 30.94)", "a"), ("POINT(135.98 30.92)", "b")
    )
    stops.selectByExpression("stop = 'b'")
    chosen = QgsProcessingFeatureSourceDefinition(stops.id(), True)
    path = run("zones", "walk.gpkg", RESULT=RESULT, ZONES=chosen, WITHIN=500, ZONE_FIELD="stop")
    equal(rows(path, "SELECT code, round(area_ha) FROM regions"), [("b", 78)])
    assert any(layer.customProperty("geoproj/theme") == "density" for layer in shown())


def check_a_table_of_zones_leads_to_a_plan():
    Path("zones.csv").write_text("地区,区域\n101,北\n102,北\n103,南\n", "utf-8")
    path = run("zones", "areas.gpkg", RESULT=RESULT, ZONES=added(str(Path("zones.csv").absolute())))
    equal(rows(path, "SELECT code, population_2026 FROM regions"), [("北", 6750), ("南", 1961)])
    with zipfile.ZipFile(run("plan", "care.xlsx", RESULT=path, KIND="care")) as book:
        assert any("南" in book.read(name).decode(errors="ignore") for name in book.namelist())


def check_a_fine_mesh_has_its_own_classes():
    path = run("grid", "cells.tif", RESULT=RESULT, SIZE="100m", YEAR=2030)
    [layer] = [layer for layer in shown() if layer.source() == path]
    classes = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    equal(classes[0].value, 1)


def check_the_yearly_dialog_takes_no_drawn_layer_for_the_register():
    iface.setActiveLayer(drawn("Point", "field=year:integer", ("POINT(136 30.94)", 2028)))
    dialog = processing.createAlgorithmDialog("geoproj:yearly")
    given = dialog.mainWidget().createProcessingParameters()
    equal(given["POPULATION"], "(not chosen)")
    good, why = dialog.algorithm().checkParameterValues(given, QgsProcessingContext())
    assert not good and "“Resident register” (POPULATION) is required" in why, why
