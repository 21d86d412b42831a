"""Draw layers in QGIS, with the styles stored with them, as a map and its legend.

Run it with the Python that QGIS uses. The first layer is on top, and the last gives the extent:

    python3 render_result.py OUT.png FILE.gpkg:LAYER[:STYLE] ... FILE.tif
"""

import os
import sys

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtXml import QDomDocument

PAGE_MM = (270, 150)
MAP_MM = 190


def load(wanted):
    path, name, style = [*wanted.split(":"), "", ""][:3]
    if not name:
        return core.QgsRasterLayer(path, path)
    layer = core.QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
    if style:
        own, ids, names, *_ = layer.listStylesInDatabase()
        document = QDomDocument()
        document.setContent(layer.getStyleFromDatabase(ids[names[:own].index(style)])[0])
        layer.importNamedStyle(document)
    return layer


def draw(project, layers, target):
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(*PAGE_MM))
    view = core.QgsLayoutItemMap(layout)
    view.attemptSetSceneRect(QRectF(0, 0, MAP_MM, PAGE_MM[1]))
    view.setCrs(crs := core.QgsCoordinateReferenceSystem("EPSG:31983"))
    view.setLayers(layers)
    extent = core.QgsCoordinateTransform(layers[-1].crs(), crs, project).transformBoundingBox(
        layers[-1].extent()
    )
    view.zoomToExtent(extent.buffered(extent.width() / 14))
    layout.addLayoutItem(view)

    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    legend.setSymbolHeight(3)
    for part in (core.QgsLegendStyle.Subgroup, core.QgsLegendStyle.SymbolLabel):
        weight = QFont.Bold if part == core.QgsLegendStyle.Subgroup else QFont.Normal
        legend.setStyleFont(part, QFont("DejaVu Sans", 10, weight))
    legend.attemptMove(core.QgsLayoutPoint(MAP_MM + 1, 4))
    layout.addLayoutItem(legend)

    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.setStyle("Line Ticks Up")
    bar.applyDefaultSize(core.QgsUnitTypes.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    bar.attemptMove(core.QgsLayoutPoint(MAP_MM, PAGE_MM[1] - 16))
    layout.addLayoutItem(bar)

    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 120
    core.QgsLayoutExporter(layout).exportToImage(target, settings)


def main(target, *wanted):
    application = core.QgsApplication([], False)
    application.initQgis()
    project, layers = core.QgsProject.instance(), list(map(load, wanted))
    project.addMapLayers(layers)
    draw(project, layers, target)
    project.clear()


if __name__ == "__main__":
    main(*sys.argv[1:])
