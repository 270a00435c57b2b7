"""``geoproj:layout``: a projection's map as a PDF or PNG."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeedback,
    QgsLayoutExporter,
    QgsPrintLayout,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from . import guesses, layout, parameters
from .language import pick, say
from .manifest import ICON, MANIFEST
from .result_file import ResultFile
from .sources import file_of, plain
from .work import Cancelled, Failure, Watcher, drafts_of

_Number = QgsProcessingParameterNumber


class LayoutAlgorithm(QgsProcessingAlgorithm):
    """It needs no engine."""

    def createInstance(self) -> LayoutAlgorithm:
        return LayoutAlgorithm()

    def name(self) -> str:
        return "layout"

    def displayName(self) -> str:
        return say("Export a map as PDF or PNG", "地図を PDF・PNG に出力する")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def flags(self) -> Any:
        """Layouts belong to the window's thread, which answers between pages."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def shortHelpString(self) -> str:
        lead = say(
            "Draws a projection on A4, with a title, legend, scale and source credit.",
            "推計結果を、タイトル・凡例・縮尺・出典付きの A4 の地図にします。",
        )
        return "\n".join(
            [
                lead,
                *(f"<b>{p.description()}</b><br>{p.help()}" for p in self.parameterDefinitions()),
            ]
        )

    def initAlgorithm(self, config: Any = None) -> None:
        def add(parameter: Any, english: str, japanese: str) -> Any:
            parameter.setHelp(say(english, japanese))
            self.addParameter(parameter)
            return parameter

        result = QgsProcessingParameterVectorLayer(
            "RESULT", say("Projection", "推計結果"), [QgsProcessing.SourceType.TypeVectorPolygon]
        )
        if layer := guesses.projection_showing():
            result.setGuiDefaultValueOverride(layer.id())
        add(
            result,
            "Any map layer of a result, or its GeoPackage.",
            "推計結果のいずれかの地図レイヤ、またはその GeoPackage。",
        )
        titles = [pick(theme["title"]) for theme in MANIFEST["themes"]]
        add(
            QgsProcessingParameterEnum("THEME", say("Map", "地図の種類"), titles, defaultValue=0),
            "What to show.",
            "色分けする指標。",
        )
        add(
            _Number("YEAR", say("Year", "年"), optional=True, minValue=1800, maxValue=2300),
            "By default the last.",
            "省略時は最終年。",
        )
        add(
            QgsProcessingParameterBoolean(
                "EVERY_YEAR", say("One page a year", "年ごとに1ページ作る"), False
            ),
            "A PDF gets a page for each year; PNG files get the year after their name.",
            "PDF は年ごとのページに、PNG は名前の末尾に年を付けたファイルになります。",
        )
        add(
            QgsProcessingParameterString("TITLE", say("Title", "タイトル"), optional=True),
            "By default the map's name. The year is added.",
            "省略時は地図の種類。年は自動で付きます。",
        )
        add(
            QgsProcessingParameterString(
                "CREDIT", say("Source of the data", "データの出典"), optional=True
            ),
            "The credit that your census and boundaries ask for. By default their file names.",
            "人口と境界データの出典（例: 総務省統計局「国勢調査」）。省略時は入力のファイル名。",
        )
        add(
            parameters.flagged(
                QgsProcessingParameterExtent("EXTENT", say("Extent", "範囲"), optional=True)
            ),
            "By default all regions.",
            "省略時は全地域。",
        )
        add(
            parameters.flagged(
                _Number(
                    "DPI",
                    say("Resolution (dpi)", "解像度（dpi）"),
                    defaultValue=200,
                    minValue=50,
                    maxValue=1200,
                )
            ),
            "Of a PNG.",
            "PNG の解像度。",
        )
        add(
            QgsProcessingParameterFileDestination(
                "OUTPUT", say("Map file", "出力ファイル"), "PDF (*.pdf);;PNG (*.png)"
            ),
            "The extension picks the format.",
            "拡張子で形式が決まります。",
        )

        if layer:
            fields = [theme["field"] for theme in MANIFEST["themes"]]
            shown = fields.index(layer.customProperty(guesses.THEME))
            self.parameterDefinition("THEME").setGuiDefaultValueOverride(shown)

    def processAlgorithm(
        self, given: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        target = Path(self.parameterAsFileOutput(given, "OUTPUT", context)).absolute()
        project = QgsProject()
        try:
            if target.suffix.lower() not in (".pdf", ".png"):
                raise parameters.not_allowed("OUTPUT", target.name, ".pdf / .png")
            sheet = self._sheet(given, context)
            pages = layout.build(project, sheet)
            targets = [target]
            if target.suffix.lower() == ".png" and len(sheet.years) > 1:
                targets = [
                    target.with_name(f"{target.stem}_{year}{target.suffix}") for year in sheet.years
                ]
            with drafts_of(targets) as drafts:
                _export(
                    pages,
                    list(drafts.values()),
                    self.parameterAsInt(given, "DPI", context),
                    feedback,
                )
        except (Cancelled, Failure) as failure:
            raise QgsProcessingException(str(failure)) from None
        finally:
            pages = None  # before its project
            project.clear()
        return {"OUTPUT": str(targets[-1])}

    def _sheet(self, given: dict[str, Any], context: QgsProcessingContext) -> layout.Sheet:
        layer = self.parameterAsVectorLayer(given, "RESULT", context)
        if layer is None:
            raise parameters.not_allowed("RESULT", plain(given.get("RESULT"), context))
        result = ResultFile(file_of(layer) or Path(layer.name()))
        if not result.is_projection:
            raise result.foreign()
        if not result.themes():
            raise Failure(
                say(
                    f"{result.path.name} has no shapes. Project again with boundaries.",
                    f"{result.path.name} には図形がありません。"
                    "境界を指定して推計し直してください。",
                )
            )
        theme = MANIFEST["themes"][self.parameterAsEnum(given, "THEME", context)]
        if theme not in result.themes():
            offered = " / ".join(pick(each["title"]) for each in result.themes())
            raise parameters.not_allowed(result.path.name, pick(theme["title"]), offered)
        year = parameters.literal(
            {"name": "year", "kind": "integer"}, None, given.get("YEAR"), context
        )
        every = parameters.literal(
            {"name": "every_year", "kind": "boolean"}, None, given.get("EVERY_YEAR"), context
        )
        if not theme["yearly"] and (every or year is not None):
            raise Failure(
                say(
                    "A map of migration has no years. Leave them out.",
                    "純移動率の地図には年を指定できません。",
                )
            )
        if every and year is not None:
            raise Failure(
                say(
                    "Give a year or one page a year, not both.",
                    "「年」と「年ごとに1ページ作る」はどちらか一方にしてください。",
                )
            )
        if year is not None and year not in result.years:
            raise parameters.not_allowed(
                say("Year", "年"), year, " / ".join(map(str, result.years))
            )
        # There is no change to show in the base year.
        years = result.years[bool(theme["base"]) :] if every else [year or result.years[-1]]
        extent = None
        if plain(given.get("EXTENT"), context) is not None:
            extent = self.parameterAsExtent(
                given, "EXTENT", context, QgsVectorLayer(result.uri("regions")).crs()
            )
        files = ", ".join(
            sorted(
                {
                    (each["file"] or name).partition(".")[0]
                    for name, each in result.about["inputs"].items()
                }
            )
        )
        data = self.parameterAsString(given, "CREDIT", context) or files
        credit = say(f"Source: {data}", f"出典: {data}") + "\n" + result.caption
        return layout.Sheet(
            result,
            theme,
            years,
            self.parameterAsString(given, "TITLE", context),
            credit,
            extent,
            layer if layer.customProperty(guesses.RESULT) == "regions" else None,
        )


def _export(
    pages: QgsPrintLayout, files: list[Path], dpi: int, feedback: QgsProcessingFeedback
) -> None:
    atlas, watcher = pages.atlas(), Watcher(feedback.isCanceled)
    success = QgsLayoutExporter.ExportResult.Success
    if files[0].suffix.lower() == ".pdf":

        def between_pages(percent: float) -> None:
            feedback.setProgress(percent)
            if watcher.must_stop():
                steps.cancel()

        steps, options = QgsFeedback(), QgsLayoutExporter.PdfExportSettings()
        steps.progressChanged.connect(between_pages)
        written = QgsLayoutExporter.exportToPdf(atlas, str(files[0]), options, steps)[0] == success
    else:
        options, written = QgsLayoutExporter.ImageExportSettings(), atlas.beginRender()
        options.dpi = dpi
        for number, file in enumerate(files):
            watcher.check()
            feedback.setProgress(100 * number / len(files))
            atlas.seekTo(number)
            written &= QgsLayoutExporter(pages).exportToImage(str(file), options) == success
        atlas.endRender()
    watcher.check()
    if not written:
        raise Failure(
            say(
                f"{files[0].name} could not be drawn. Check the disk, or lower the resolution.",
                f"{files[0].name} を作成できませんでした。"
                "ディスクの空きを確認するか、解像度を下げてください。",
            )
        )
