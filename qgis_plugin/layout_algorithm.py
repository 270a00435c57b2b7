"""``geoproj:layout``: a projection's maps on printed pages."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import (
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

from . import guesses, layout, parameters, printing, styles
from .drafts import drafts_of
from .language import _, worded
from .manifest import ICON, MANIFEST
from .result_file import ResultFile
from .sources import file_of, plain
from .work import Cancelled, Failure, Watcher

_Number = QgsProcessingParameterNumber


class LayoutAlgorithm(QgsProcessingAlgorithm):
    """It needs no engine. The pages are drawn in a project of their own."""

    left_out: tuple[str, ...] = ("SELECTED",)
    formats: tuple[str, ...] = (".pdf", ".png")

    def createInstance(self) -> LayoutAlgorithm:
        return LayoutAlgorithm()

    def name(self) -> str:
        return "layout"

    def displayName(self) -> str:
        return _("Export a map as PDF or PNG")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def flags(self) -> Any:
        """Layouts can crash QGIS outside the window's thread, so its own exports stay there too."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def lead(self) -> str:
        return _("Draws a projection on A4, with a title, legend, scale and source credit.")

    def shortHelpString(self) -> str:
        return "\n".join(
            [
                self.lead(),
                *(f"<b>{p.description()}</b><br>{p.help()}" for p in self.parameterDefinitions()),
            ]
        )

    def initAlgorithm(self, config: Any = None) -> None:
        def add(parameter: Any, about: str) -> Any:
            parameter.setHelp(about)
            if parameter.name() not in self.left_out:
                self.addParameter(parameter)
            return parameter

        result = QgsProcessingParameterVectorLayer(
            "RESULT", _("Projection"), [QgsProcessing.SourceType.TypeVectorPolygon]
        )
        if layer := guesses.projection_showing():
            result.setGuiDefaultValueOverride(layer.id())
        add(result, _("Any map layer of a result, or its GeoPackage."))
        titles = [worded(theme["title"]) for theme in MANIFEST["themes"]]
        add(
            QgsProcessingParameterEnum(
                "THEME", _("Map", context="which kind"), titles, defaultValue=0
            ),
            _("What to show."),
        )
        add(
            _Number("YEAR", _("Year"), optional=True, minValue=1800, maxValue=2300),
            _("By default the last."),
        )
        add(
            QgsProcessingParameterBoolean("EVERY_YEAR", _("One page a year"), False),
            _("A PDF gets a page for each year; PNG files get the year after their name."),
        )
        add(
            QgsProcessingParameterBoolean("SELECTED", _("Only the selected regions"), False),
            _("Only the regions that are selected in the layer get a page."),
        )
        add(
            QgsProcessingParameterString("TITLE", _("Title"), optional=True),
            _("By default the map's name. The year is added."),
        )
        add(
            QgsProcessingParameterString("CREDIT", _("Source of the data"), optional=True),
            _(
                "The credit that your data asks for. By default that of fetched data, or the "
                "files' names."
            ),
        )
        add(
            QgsProcessingParameterBoolean("NAMES", _("Names on the map"), True),
            _("Each region that has room for it gets its name."),
        )
        add(
            QgsProcessingParameterBoolean("KEEP", _("Keep the layout in the project"), True),
            _("To edit it, choose it under Project, Layouts."),
        )
        add(
            parameters.flagged(QgsProcessingParameterExtent("EXTENT", _("Extent"), optional=True)),
            _("By default all regions."),
        )
        add(
            parameters.flagged(
                _Number(
                    "DPI",
                    _("Resolution (dpi)"),
                    defaultValue=200,
                    minValue=50,
                    maxValue=1200,
                )
            ),
            _("Of a PNG."),
        )
        add(
            QgsProcessingParameterFileDestination(
                "OUTPUT",
                _("Map file"),
                ";;".join(f"{each[1:].upper()} (*{each})" for each in self.formats),
            ),
            _("The extension picks the format."),
        )

        if layer:
            fields = [theme["field"] for theme in MANIFEST["themes"]]
            shown = fields.index(layer.customProperty(guesses.THEME))
            self.parameterDefinition("THEME").setGuiDefaultValueOverride(shown)

    def _prepare(
        self, given: dict[str, Any], context: QgsProcessingContext, watcher: Watcher
    ) -> None:
        """Settle what is drawn, and write any files that the layout shows."""
        self._drawn = self._sheet(given, context)

    def _build(self, project: QgsProject) -> QgsPrintLayout:
        return layout.build(project, self._drawn)

    def processAlgorithm(
        self, given: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        target = Path(self.parameterAsFileOutput(given, "OUTPUT", context)).absolute()
        self._keep = bool(qgis.utils.iface) and self.parameterAsBoolean(given, "KEEP", context)
        targets, project = [target], QgsProject()
        try:
            if target.suffix.lower() not in self.formats:
                raise parameters.not_allowed("OUTPUT", target.name, " / ".join(self.formats))
            self._prepare(given, context, Watcher(feedback.isCanceled))
            if target.suffix.lower() == ".png" and len(years := self._drawn.years) > 1:
                targets = [target.with_name(f"{target.stem}_{y}{target.suffix}") for y in years]
            pages, dpi = self._build(project), self.parameterAsInt(given, "DPI", context)
            with drafts_of(targets) as drafts:
                printing.export(pages, list(drafts.values()), dpi, feedback)
        except (Cancelled, Failure) as failure:
            raise QgsProcessingException(str(failure)) from None
        finally:
            pages = None  # before its project
            project.clear()
        self._output = targets[-1]
        return {"OUTPUT": str(self._output)}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._keep and (project := context.project()):
            name = printing.keep(project, self._build)
            feedback.pushInfo(_("To edit it, open Project, Layouts, {name}.", name))
        return {"OUTPUT": str(self._output)}

    def _sheet(self, given: dict[str, Any], context: QgsProcessingContext) -> layout.Sheet:
        layer = self.parameterAsVectorLayer(given, "RESULT", context)
        if layer is None:
            raise parameters.not_allowed("RESULT", plain(given.get("RESULT"), context))
        result = ResultFile(file_of(layer) or Path(layer.name()))
        if not result.is_projection:
            raise result.foreign()
        if not result.themes():
            raise Failure(
                _("{name} has no shapes. Project again with boundaries.", result.path.name)
            )
        asked = MANIFEST["themes"][self.parameterAsEnum(given, "THEME", context)]
        theme = next((each for each in result.themes() if each["field"] == asked["field"]), None)
        if theme is None:
            offered = " / ".join(worded(each["title"]) for each in result.themes())
            raise parameters.not_allowed(result.path.name, worded(asked["title"]), offered)
        year = parameters.literal(
            {"name": "year", "kind": "integer"}, None, given.get("YEAR"), context
        )
        every = parameters.literal(
            {"name": "every_year", "kind": "boolean"}, None, given.get("EVERY_YEAR"), context
        )
        if not theme["yearly"] and (every or year is not None):
            raise Failure(_("A map of migration has no years. Leave them out."))
        if every and year is not None:
            raise Failure(_("Give a year or one page a year, not both."))
        mapped = result.mapped_years
        if year is not None and year not in mapped:
            raise parameters.not_allowed(_("Year"), year, " / ".join(map(str, mapped)))
        # There is no change to show in the base year.
        years = mapped[bool(theme["base"]) :] if every else [year or mapped[-1]]
        extent = None
        if plain(given.get("EXTENT"), context) is not None:
            extent = self.parameterAsExtent(
                given, "EXTENT", context, QgsVectorLayer(result.uri("regions")).crs()
            )
        return layout.Sheet(
            result,
            theme,
            years,
            self.parameterAsString(given, "TITLE", context),
            result.credit(self.parameterAsString(given, "CREDIT", context)),
            extent,
            styles.Edits.of(layer) if layer.customProperty(guesses.RESULT) == "regions" else None,
            self.parameterAsBoolean(given, "NAMES", context),
        )
