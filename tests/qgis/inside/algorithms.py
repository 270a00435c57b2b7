"""The algorithms on layers, selections and models, and with either engine."""

import json
import os
import re
import urllib.request
import zipfile
from pathlib import Path

import processing
from geoproj.drafts import drafts_of
from geoproj.manifest import MANIFEST
from geoproj.result_file import ResultFile
from geoproj.settings import Choice
from geoproj.work import Failure
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsField,
    QgsFillSymbol,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemScaleBar,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.core import QgsProcessingModelChildParameterSource as Wire
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtGui import QImage

from geoproj import layout, loading
from tools import (
    BOUNDARIES,
    DEMO,
    ENGINE,
    POPULATION,
    added,
    children,
    equal,
    fails_with,
    leftovers,
    rows,
)

LOCAL, SERVER = Choice(python=ENGINE), Choice(True, url=os.environ["SERVER"], token="sesame")
TOTALS = "SELECT code, population_2050 FROM regions"
# The zip's demo was projected by the library, with ipss2003 and these links.
EXPECTED = rows(DEMO / "synthetic_projection.gpkg", TOTALS)
Path("links.csv").write_bytes(
    Path(os.environ["CHECKS"]).parents[3].joinpath("boundaries", "synthetic_links.csv").read_bytes()
)


def project(choice=LOCAL, feedback=None, **given):
    choice.store()
    usual = {
        "POPULATION": POPULATION,
        "BOUNDARIES": BOUNDARIES,
        "METHOD": "ipss2003",
        "LINKS": "links.csv",
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    return processing.run("geoproj:project", usual | given, feedback=feedback)["OUTPUT"]


def selection(layer, expression):
    layer.selectByExpression(expression)
    return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)


def in_memory(source):
    return QgsProject.instance().addMapLayer(added(source).materialize(QgsFeatureRequest()))


def check_every_input_is_a_parameter_with_help():
    flags = QgsProcessingParameterDefinition
    for operation in MANIFEST["operations"]:
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(
            f"geoproj:{operation['id']}"
        )
        for spec in operation["inputs"]:
            parameter = algorithm.parameterDefinition(spec["name"].upper())
            assert parameter.help() and "`" not in parameter.help(), parameter.help()
            equal(bool(parameter.flags() & flags.FlagAdvanced), spec["advanced"])
    LOCAL.store()
    equal(
        len(
            rows(
                processing.run(
                    "geoproj:project", {"POPULATION": POPULATION, "BOUNDARIES": BOUNDARIES}
                )["OUTPUT"],
                TOTALS,
            )
        ),
        48,
    )


def check_layers_give_the_numbers_that_their_files_do():
    text = added(Path(POPULATION).as_uri() + "?type=csv&geomType=none", provider="delimitedtext")
    towns = in_memory(BOUNDARIES)
    towns.dataProvider().renameAttributes({towns.fields().indexOf("code"): "団体コード"})
    towns.dataProvider().addAttributes(
        [QgsField("geom", QVariant.Date), QgsField("fid", QVariant.String)]
    )
    towns.updateFields()
    equal(rows(project(POPULATION=text, BOUNDARIES=added(BOUNDARIES).id()), TOTALS), EXPECTED)
    for choice in (LOCAL, SERVER):
        equal(
            rows(project(choice, POPULATION=in_memory(POPULATION), BOUNDARIES=towns), TOTALS),
            EXPECTED,
        )


def check_a_tables_filter_and_unsaved_edits_count():
    census = added(POPULATION)
    census.setSubsetString("year <> '2020'")
    about = ResultFile(Path(project(POPULATION=census))).about
    equal(about["base_year"], 2015)
    census = in_memory(POPULATION)
    census.startEditing()
    census.changeAttributeValue(2, census.fields().indexOf("population"), "many")
    with fails_with("row 3", "'many' is not a number"):
        project(POPULATION=census)
    census.rollBack()


def check_a_selection_of_boundaries_cuts_only_the_output():
    towns = added(BOUNDARIES)
    chosen = selection(towns, "code IN ('99203', '99230')")
    for choice in (LOCAL, SERVER):
        equal(rows(project(choice, BOUNDARIES=chosen), TOTALS), [EXPECTED[2], EXPECTED[29]])
    equal(rows(project(BOUNDARIES=towns), TOTALS), EXPECTED)
    links = rows(
        processing.run("geoproj:graph", {"BOUNDARIES": chosen})["OUTPUT"],
        "SELECT code, neighbour FROM links",
    )
    assert len(links) > 4 and all({"99203", "99230"} & set(pair) for pair in links), links
    with fails_with("Use one of them"):
        project(BOUNDARIES=chosen, SELECT="99201")
    with fails_with("No region"):
        project(BOUNDARIES=selection(towns, "false"))


def check_a_filter_on_boundaries_selects_unless_the_table_is_filtered_too():
    for towns in (added(BOUNDARIES), in_memory(BOUNDARIES)):
        towns.setSubsetString("code < '99211'")
        equal(rows(project(BOUNDARIES=towns), TOTALS), EXPECTED[:10])
        equal(towns.featureCount(), 10)
    census = added(POPULATION)
    census.setSubsetString("code < '99211'")
    alone = rows(project(POPULATION=census, BOUNDARIES=towns, LINKS=None), TOTALS)
    assert len(alone) == 10 and alone != EXPECTED[:10]
    chosen = selection(added(BOUNDARIES), "code < '99211'")
    equal(rows(project(POPULATION=census, BOUNDARIES=chosen, LINKS=None), TOTALS), alone)


def check_a_path_means_the_open_layer_and_garbled_text_is_named():
    added(BOUNDARIES).setCrs(QgsCoordinateReferenceSystem("EPSG:6668"))
    equal(rows(project(), "SELECT DISTINCT srs_id FROM gpkg_geometry_columns"), [(6668,)])
    Path("sjis.csv").write_text("code,year,sex,age,population\nA,2020,男,0,1\n", "cp932")
    (census := added("sjis.csv")).setSubsetString("year = '2020'")
    with fails_with("garbled", "Shift_JIS"):
        project(POPULATION=census)


def check_several_files_and_layers_are_one_input():
    Path("2025.csv").write_text("code,year,population\n99201,2025,5\n")
    for choice in (LOCAL, SERVER):
        choice.store()
        given = {"FILES": [in_memory(POPULATION), "2025.csv"], "AGES": "total"}
        table = processing.run("geoproj:convert", given)["OUTPUT"]
        equal(
            rows(table, "SELECT min(year), max(year), count(*) FROM population"),
            [(2000, 2025, 241)],
        )


def check_a_layout_keeps_a_layers_filter_and_colours():
    group = loading.load(DEMO / "synthetic_projection.gpkg", QgsProject.instance())
    layer, pictures = group.findLayers()[1].layer(), []
    green = QgsFillSymbol.createSimple({"color": "green"})
    for edit in (
        lambda: None,
        lambda: layer.renderer().updateRangeSymbol(4, green),
        lambda: layer.setSubsetString("code < '99211'"),
    ):
        edit()
        picture = QImage(
            processing.run("geoproj:layout", {"RESULT": layer, "DPI": 50, "OUTPUT": "e.png"})[
                "OUTPUT"
            ]
        )
        assert picture not in pictures
        pictures.append(picture)


def check_presets_and_several_methods():
    controlled = rows(project(), TOTALS)
    assert (
        rows(project(CONTROL_PRESET="none"), TOTALS)
        == rows(project(CONTROL="none"), TOTALS)
        != controlled
    )
    for methods in (["ccr", "closed"], "ccr,closed", [0, 1]):
        given = {"POPULATION": POPULATION, "METHOD": methods, "BASE_YEAR": 2015}
        scores = processing.run("geoproj:backtest", given)["OUTPUT"]
        equal(rows(scores, "SELECT DISTINCT method FROM scores"), [("ccr",), ("closed",)])


def check_mistakes_are_explained():
    towns, busy = added(BOUNDARIES), project(OUTPUT="busy.gpkg")
    added(busy)
    for given, parts in [
        ({"POPULATION": None}, ["“Population” (POPULATION) is required"]),
        ({"POPULATION": "absent.csv"}, ["“Population”", "absent.csv"]),
        ({"UNTILL": 2040}, ["UNTILL", "UNTIL"]),
        ({"UNTIL": 2040.5}, ["“Last year”", "2040.5"]),
        ({"METHOD": "magic"}, ["ipss2018 / ipss2023"]),
        ({"SHARE_CAP": "maybe"}, ["“Cap growing shares”", "maybe"]),
        ({"METHOD": "ccr", "SMOOTHING": False}, ["“Smooth over neighbours” unticked", "no effect"]),
        ({"CONTROL": POPULATION, "CONTROL_PRESET": "none"}, ["Clear one"]),
        ({"OUTPUT": "a.shp"}, [".gpkg, .geojson"]),
        ({"OUTPUT": "no folder/a.gpkg"}, ["cannot be written"]),
        ({"OUTPUT": busy}, ["in use"]),
        ({"OUTPUT": towns.source()}, ["in use"]),
    ]:
        with fails_with(*parts):
            project(**given)
    equal(leftovers(), [])


def check_a_wrong_engine_is_explained():
    Path("old").write_text("#!/bin/sh\necho 'a greeting'\necho '{\"version\": \"0.0.9\"}'\n")
    Path("old").chmod(0o755)
    for choice, part in [
        (Choice(python="absent"), "cannot be started"),
        (Choice(python="/bin/true"), "is not a Python with geoproj"),
        (Choice(python="./old"), "is version 0.0.9"),
        (Choice(True, url="localhost"), "must start with http"),
        (Choice(True, url=SERVER.url, token="wrong"), "refuses the token"),
        (
            Choice(True, url=SERVER.url + "/jobs", token="sesame"),
            "does not answer as a geoproj server",
        ),
    ]:
        with fails_with(part):
            project(choice)


def check_the_engine_is_kept_from_qgiss_libraries():
    poison = dict.fromkeys(
        ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), "/absent"
    )
    Path("spy").write_text(f'#!/bin/sh\nenv > seen\nexec "{ENGINE}" "$@"\n')
    Path("spy").chmod(0o755)
    before = dict(os.environ)
    os.environ.update(poison)
    try:
        equal(rows(project(Choice(python="./spy")), TOTALS), EXPECTED)
    finally:
        for name in poison:
            os.environ.pop(name)
        os.environ.update(before)
    assert "/absent" not in Path("seen").read_text()


def check_progress_rises_and_cancelling_leaves_nothing():
    steps, feedback = [], QgsProcessingFeedback()
    feedback.progressChanged.connect(steps.append)
    project(feedback=feedback)
    assert steps == sorted(steps) and len(set(steps)) >= 4, steps

    class Impatient(QgsProcessingFeedback):
        def setProgressText(self, text):
            # A server's stages are only sampled, so any of them will do.
            if text.startswith("Writing") or (
                choice is SERVER and not text.startswith(("Prep", "Send"))
            ):
                self.cancel()

    Path("kept.gpkg").write_text("before")
    for choice in (LOCAL, SERVER):
        with fails_with("Cancelled"):
            project(choice, Impatient(), OUTPUT="kept.gpkg", UNTIL=2150, SUMMARY="never.csv")
        equal((Path("kept.gpkg").read_text(), Path("never.csv").exists()), ("before", False))
        equal((leftovers(), [c for c in children() if "bridge" in c]), ([], []))
    request = urllib.request.Request(
        f"{SERVER.url}/jobs", headers={"Authorization": "Bearer sesame"}
    )
    with urllib.request.urlopen(request) as reply:
        equal({job["status"] for job in json.load(reply)["jobs"]}, {"dismissed"})


def check_a_saved_model_chains_operations():
    LOCAL.store()
    model = QgsProcessingModelAlgorithm("model")

    def step(name, algorithm, **sources):
        child = QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(name)
        for key, value in sources.items():
            child.addParameterSources(
                key, [value if isinstance(value, Wire) else Wire.fromStaticValue(value)]
            )
        if name != "graph":
            output = QgsProcessingModelOutput(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({name: output})
        model.addChildAlgorithm(child)

    step("graph", "geoproj:graph", BOUNDARIES=BOUNDARIES, LINKS="links.csv", LOAD=False)
    graph = Wire.fromChildOutput("graph", "OUTPUT")
    step(
        "run",
        "geoproj:project",
        POPULATION=POPULATION,
        BOUNDARIES=BOUNDARIES,
        METHOD=2,
        GRAPH=graph,
    )
    step("points", "native:centroids", INPUT=Wire.fromChildOutput("run", "OUTPUT_LAYER"))
    step("map", "geoproj:layout", RESULT=Wire.fromChildOutput("run", "OUTPUT"), DPI=50)
    model.updateDestinationParameters()
    assert model.toFile("m.model3")
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile("m.model3")
    files = {"run": "model.gpkg", "points": "points.gpkg", "map": "model.png"}
    processing.run(
        model,
        {
            p.name(): files[p.name().rpartition(":")[2]]
            for p in model.destinationParameterDefinitions()
        },
    )
    equal(rows("model.gpkg", TOTALS), EXPECTED)
    equal(rows("points.gpkg", "SELECT code, population_2050 FROM points"), EXPECTED)
    assert Path("model.png").exists()


def check_a_layout_has_its_parts_and_keeps_text_as_text():
    result, own = ResultFile(DEMO / "synthetic_projection.gpkg"), QgsProject()
    pages = layout.build(
        own, layout.Sheet(result, result.themes()[0], [2030], "[% 1 + 1 %] <b>", "Source: a", None)
    )
    pages.atlas().beginRender()
    pages.atlas().first()
    parts = list(pages.items())
    labels = {part.currentText() for part in parts if isinstance(part, QgsLayoutItemLabel)}
    equal(labels, {"[% 1 + 1 %] <b>, 2020–2030", "Source: a"})
    assert {QgsLayoutItemLegend, QgsLayoutItemScaleBar} <= set(map(type, parts))
    pages.atlas().endRender()


def check_each_option_of_a_layout_changes_it():
    usual = {"RESULT": str(DEMO / "synthetic_projection.gpkg"), "DPI": 60, "OUTPUT": "page.png"}

    def picture(**given):
        return QImage(processing.run("geoproj:layout", usual | given)["OUTPUT"])

    plain = picture()
    assert picture(YEAR=2050) == plain
    extent = "135.8,136.1,30.8,31.0 [EPSG:4326]"
    for key, value in {
        "YEAR": 2030,
        "THEME": 1,
        "TITLE": "a",
        "CREDIT": "a",
        "NAMES": False,
        "DPI": 70,
        "EXTENT": extent,
    }.items():
        assert picture(**{key: value}) != plain, key
    above_legend = (0, 0, 400, 400)  # which has the classes of all the years
    assert picture(EVERY_YEAR=True).copy(*above_legend) == plain.copy(*above_legend)
    equal(
        sorted(path.name for path in Path().glob("page_*")),
        [f"page_{y}.png" for y in range(2025, 2055, 5)],
    )
    below_title = (0, 80, 1000, 1000)
    assert QImage("page_2025.png").copy(*below_title) != plain.copy(*below_title)
    for given, part in [
        ({"YEAR": 2031}, "2030 / 2035"),
        ({"THEME": 5}, "smoothed"),
        ({"RESULT": BOUNDARIES}, "not a geoproj result"),
        ({"OUTPUT": "a.jpg"}, ".png"),
    ]:
        with fails_with(part):
            picture(**given)


def check_a_results_layer_stands_for_its_file_and_a_filter_selects():
    LOCAL.store()
    layer = added(f"{DEMO / 'synthetic_projection.gpkg'}|layername=regions")
    layer.setSubsetString("code = '99203'")
    given = {"RESULT": layer, "SCENARIO": str(DEMO / "synthetic_scenarios.yaml")}
    book = processing.run("geoproj:vision", given | {"OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    equal(Path(book).suffix, ".xlsx")
    with zipfile.ZipFile(book) as archive:
        assert b"Own: Young families" in archive.read("xl/sharedStrings.xml")
    with fails_with("no layer or readable file"):
        processing.run("geoproj:map", {"RESULT": in_memory(BOUNDARIES), "OUTPUT": "never.png"})


def check_a_grid_loads_as_one_band_and_serves_as_weights():
    LOCAL.store()
    given = {"RESULT": str(DEMO / "synthetic_projection.gpkg"), "OUTPUT": "TEMPORARY_OUTPUT"}
    mesh = {"MESH": [str(DEMO / "synthetic_mesh.csv")]}
    path = processing.runAndLoadResults("geoproj:grid", given | mesh)["OUTPUT"]
    [raster] = [
        each for each in QgsProject.instance().mapLayers().values() if each.source() == path
    ]
    equal((raster.renderer().type(), raster.renderer().band()), ("singlebandpseudocolor", 1))
    cells = processing.run("geoproj:grid", given | {"WEIGHTS": raster, "OUTPUT": "cells.gpkg"})
    [(total,)] = rows(cells["OUTPUT"], "SELECT sum(population) FROM cells")
    equal(round(total), round(sum(people for _, people in EXPECTED)))


def check_a_warning_is_one_in_the_log_and_marks_its_town_on_the_map():
    class Log(QgsProcessingFeedback):
        def pushWarning(self, text):
            warnings.append(text)

    census = Path(POPULATION).read_text("utf-8-sig")
    Path("mistyped.csv").write_text(
        re.sub(r"(?m)^(99201,.*,2020,male,60,[0-9]+)", r"\g<1>0", census), "utf-8"
    )
    for choice in (LOCAL, SERVER):
        warnings = []
        path = Path(project(choice, Log(), POPULATION="mistyped.csv"))
        assert warnings[0].startswith("Warning: In the population of 99201"), warnings
    group = loading.load(path, QgsProject.instance())
    [marks] = [node.layer() for node in group.findLayers() if node.layer().subsetString()]
    equal([town["code"] for town in marks.getFeatures()], ["99201"])
    equal(marks.renderer().symbol().symbolLayer(0).properties()["style"], "b_diagonal")
    assert "digit too many" in ResultFile(path).warnings("99201")[0]
    assert "99201" not in str(ResultFile(path).warnings("99202"))
    QgsProject.instance().clear()


def check_outputs_replace_files_wholly_or_not_at_all():
    (folder := Path("replacing").absolute()).mkdir()
    first, second = folder / "a.gpkg", folder / "b.csv"

    def attempt(*written):
        try:
            with drafts_of([first, second]) as drafts:
                assert drafts[first].parent.stat().st_mode == folder.stat().st_mode
                for target in written:
                    drafts[target].write_text("new")
        except Failure as failure:
            return str(failure)
        return ""

    def contents():
        return {path.name: path.read_text() for path in folder.iterdir()}

    before = dict.fromkeys(["a.gpkg", "a.gpkg-journal", "b.csv"], "old")
    for name in before:
        (folder / name).write_text("old")
    assert "b.csv cannot be written" in attempt(first)
    second.chmod(0o444)
    assert "read-only" in attempt(first, second)
    assert contents() == before
    second.chmod(0o644)
    assert attempt(first, second) == ""
    assert contents() == {"a.gpkg": "new", "b.csv": "new"}


def check_a_crashs_draft_is_cleared_and_a_running_jobs_is_not():
    (folder := Path("crashing").absolute()).mkdir()
    with drafts_of([folder / "a.csv"]) as running:
        if not (child := os.fork()):
            with drafts_of([folder / "b.csv"]):
                os._exit(0)
        os.waitpid(child, 0)
        assert len(list(folder.iterdir())) == 2
        with drafts_of([folder / "c.csv"]) as later:
            later[folder / "c.csv"].touch()
        running[folder / "a.csv"].touch()
    assert sorted(path.name for path in folder.iterdir()) == ["a.csv", "c.csv"]
