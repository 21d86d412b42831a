"""Set up and capture the guide's pictures. `screenshots` runs this inside QGIS."""

import math
import os
import random
from pathlib import Path
from typing import Any

import numpy as np
from qgis import processing
from qgis.core import QgsProject, QgsRasterLayer, QgsSingleBandGrayRenderer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDockWidget, QToolBar, QWidget
from qgis.utils import iface

from qgis_plugin import driver
from qgis_plugin.desktop import ROOT
from qgis_plugin.driver import LonLat

# An invented network in São Paulo: each hub's place, channel in GHz and number of subscribers.
HUBS = {"Paulista": ((-46.650, -23.556), 25.6, 13), "Berrini": ((-46.690, -23.610), 25.8, 10)}
CENTRE = (-46.670, -23.583)
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mDigitizeToolBar", "mPluginToolBar")


def main(images: str, scratch: str) -> None:
    window, dock = iface.mainWindow(), driver.plugin().dock

    def shoot(name: str, widget: QWidget = window, height: int = -1) -> None:
        iface.messageBar().clearWidgets()
        driver.settle_coverage()
        driver.pause(0.7)
        driver.wait_until(lambda: not iface.mapCanvas().isDrawing())
        area = widget.rect()
        area.setHeight(area.height() if height < 0 else height)
        widget.grab(area).save(str(Path(images) / f"plugin-{name}.png"))

    _tidy(window)
    python = os.environ.pop("GEORAIN_PYTHON")
    dock.setUserVisible(True)
    window.resizeDocks([dock], [430], Qt.Orientation.Horizontal)
    shoot("setup", dock, 225)
    dock.engine_panel.use_python(python)

    live = driver.new_network(Path(scratch) / "São Paulo.gpkg")
    driver.look_at(CENTRE, 13_400)
    for name, (place, frequency_ghz, _) in HUBS.items():
        hub = driver.add_feature(
            live.network.hubs,
            place,
            hub_id=name,
            frequency_ghz=frequency_ghz,
            height_a_m=45,
            height_b_m=12,
        )
    form = iface.getFeatureForm(live.network.hubs, hub)
    form.resize(780, 570)
    form.show()
    shoot("hub-form", form)
    form.reject()

    dock.tools.draw.trigger()
    generator = random.Random(7)
    subscribers = []
    for place, _, count in HUBS.values():
        driver.click(place)
        for turn in range(count):
            bearing = 2 * math.pi * (turn + generator.uniform(0.1, 0.9)) / count
            subscribers.append(_away(place, generator.uniform(1.0, 3.3), bearing))
            driver.click(subscribers[-1])
    driver.wait_until(lambda: dock.inspector.shown is not None)
    driver.hover(_away(HUBS["Berrini"][0], 4, 1.75))
    shoot("drawing")

    dock.tools.select.trigger()
    worst = max(live.figures.links.layer().getFeatures(), key=lambda f: f["total_outage_percent"])
    live.network.links.selectByIds([worst["source_row"]])
    driver.wait_until(lambda: dock.inspector.shown == worst["source_row"])
    shoot("link")

    hill = QgsProject.instance().addMapLayer(_hill(Path(scratch) / "Invented hill.tif"), False)
    QgsProject.instance().layerTreeRoot().addLayer(hill).setExpanded(False)
    driver.choose(dock.settings.rasters["dem"], hill.name())
    dock.coverage_panel.shown.setChecked(False)
    driver.settle(live)
    blocked = next(f for f in live.figures.links.layer().getFeatures() if f["verdict"] == "blocked")
    live.network.links.selectByIds([blocked["source_row"]])
    driver.wait_until(lambda: dock.inspector.shown == blocked["source_row"])
    shoot("terrain")

    live.network.links.removeSelection()
    QgsProject.instance().layerTreeRoot().findLayer(hill).setItemVisibilityChecked(False)
    driver.choose(dock.styles, "Differential at 0.01 %")
    dock.tabs.setCurrentIndex(1)
    shoot("styles")

    example = QgsVectorLayer(str(ROOT / "examples" / "sao_paulo.gpkg"), "sao_paulo")
    QgsProject.instance().addMapLayer(example)
    iface.setActiveLayer(example)
    dialog = processing.createAlgorithmDialog("georain:attenuation")
    dialog.resize(900, 900)
    dialog.show()
    driver.wait_until(dialog.mainWidget().wrappers["FREQUENCY_GHZ_FIELD"].parameterValue)
    shoot("toolbox", dialog)
    dialog.close()

    _plan(dock, Path(scratch))
    shoot("planning")


def _plan(dock: Any, scratch: Path) -> None:
    """Run the planning algorithms on the example's sectors and prospective subscribers."""
    project = QgsProject.instance()
    dock.setUserVisible(False)
    project.clear()
    layers = {}
    for name, title in (("HUBS", "hubs"), ("SUBSCRIBERS", "prospects")):
        uri = (ROOT / "examples" / f"{title}.csv").as_uri()
        layers[name] = QgsVectorLayer(
            f"{uri}?xField=lon&yField=lat&crs=EPSG:4326", title, "delimitedtext"
        )
    for name, own in (("coverage", {"TARGET": "99.99"}), ("connect", {})):
        output = str(scratch / f"{name}.gpkg")
        processing.runAndLoadResults(f"georain:{name}", {**layers, **own, "OUTPUT": output})
    driver.look_at((-46.636, -23.573), 21_000)
    toolbox = iface.mainWindow().findChild(QDockWidget, "ProcessingToolbox")
    toolbox.show()
    toolbox.searchBox.setText("georain")


def _hill(path: Path) -> QgsRasterLayer:
    """An elevation model: a plain, with a hill to the south-west of the first hub."""
    lon, lat = np.meshgrid(np.linspace(-46.78, -46.56, 441), np.linspace(-23.48, -23.68, 401))
    heights_m = 760 + 70 * np.exp(-((lon + 46.659) ** 2 + (lat + 23.563) ** 2) / 0.005**2)
    layer = driver.raster(path, heights_m, west=-46.78, north=-23.48)
    layer.renderer().setGradient(QgsSingleBandGrayRenderer.Gradient.WhiteToBlack)
    layer.renderer().setOpacity(0.5)
    return layer


def _tidy(window: Any) -> None:
    for dialog in QApplication.topLevelWidgets():
        if isinstance(dialog, QDialog):
            dialog.hide()
    for toolbar in window.findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        toolbar.setVisible(toolbar.objectName() in TOOLBARS)
        window.removeToolBarBreak(toolbar)
    for panel in window.findChildren(QDockWidget):
        panel.setVisible(panel.objectName() == "Layers")
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [320], Qt.Orientation.Horizontal)


def _away(place: LonLat, distance_km: float, bearing: float) -> LonLat:
    east_km, north_km = distance_km * math.sin(bearing), distance_km * math.cos(bearing)
    return place[0] + east_km / 102, place[1] + north_km / 111
