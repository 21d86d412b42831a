"""Draw a result GeoPackage in QGIS, with the styles stored in it, as a map and its legend.

Run it with the Python that QGIS uses:

    python3 docs/images/render_result.py RESULT.gpkg OUT.png LAYER[:STYLE] [LAYER[:STYLE] ...]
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


def load(path, wanted):
    name, _, style = wanted.partition(":")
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
    view.setCrs(layers[-1].crs())
    view.setLayers(layers)
    view.zoomToExtent(layers[-1].extent().buffered(layers[-1].extent().width() / 25))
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
    bar.attemptMove(core.QgsLayoutPoint(MAP_MM - 55, PAGE_MM[1] - 16))
    layout.addLayoutItem(bar)

    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 120
    core.QgsLayoutExporter(layout).exportToImage(target, settings)


def main(path, target, *wanted):
    application = core.QgsApplication([], False)
    application.initQgis()
    project, layers = core.QgsProject.instance(), [load(path, name) for name in wanted]
    project.addMapLayers(layers)
    draw(project, layers, target)
    project.clear()


if __name__ == "__main__":
    main(*sys.argv[1:])
