"""What becomes of a finished layout: files, and a place in the user's project."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsFeedback,
    QgsLayoutExporter,
    QgsPrintLayout,
    QgsProcessingFeedback,
    QgsProject,
)

from . import guesses
from .language import _
from .work import Failure, Watcher


def keep(project: QgsProject, build: Callable[[QgsProject], QgsPrintLayout]) -> str:
    """Add a layout to the user's project, with its layers in a hidden group. Returns its name."""
    before, manager = set(project.mapLayers()), project.layoutManager()
    pages = build(project)
    names = (pages.name() + (f" ({n})" if n > 1 else "") for n in count(1))
    pages.setName(name := next(each for each in names if not manager.layoutByName(each)))
    manager.addLayout(pages)
    group = project.layerTreeRoot().addGroup(_("For printing: {name}", name))
    for key, layer in project.mapLayers().items():
        if key not in before:
            layer.setReadOnly(True)
            layer.setCustomProperty(guesses.RESULT, guesses.OVERLAY)
            group.addLayer(layer)
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    return name


def export(
    pages: QgsPrintLayout, files: list[Path], dpi: int, feedback: QgsProcessingFeedback
) -> None:
    """Write one PDF, or a PNG for each page."""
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
            _("{name} could not be drawn. Check the disk, or lower the resolution.", files[0].name)
        )
