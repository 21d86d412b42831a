import os
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    NULL,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.utils import iface

from qgis_plugin import driver
from qgis_plugin.desktop import ROOT

EXAMPLE = ROOT / "examples" / "sao_paulo.gpkg"
DATA = ROOT / "tests" / "data"
PYTHON = os.environ["GEORAIN_PYTHON"]
_ENVIRONMENT = dict(os.environ)

HUB = (-46.63, -23.55)
SUBSCRIBERS = {"far": (-46.595, -23.55), "middle": (-46.63, -23.532), "near": (-46.641, -23.556)}
RADIO = {"frequency_ghz": 26, "polarization": "V", "tx_power_dbm": 17, "threshold_dbm": -79}
RADIO |= {"gain_a_dbi": 19, "gain_b_dbi": 36, "losses_db": 1, "target_percent": 99.99}
#: The north-west corner of the rasters.
CORNER = (-46.7, -23.5)


def command_line(*arguments):
    command = [PYTHON, "-m", "georain", *map(str, arguments)]
    done = subprocess.run(command, env=_ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(path, name):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f"SELECT * FROM {name}")]


def stored(path):
    with closing(sqlite3.connect(path)) as database:
        return list(database.iterdump())


def memory(definition, *features):
    layer = QgsVectorLayer(definition, "scratch", "memory")
    for wkt, *values in features:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        assert layer.dataProvider().addFeature(feature)
    return layer


def ridge(path, ground_m=750):
    """Level ground around the hub, with a ridge 100 m high across the link “near”."""
    heights_m = np.full((200, 300), ground_m)
    heights_m[:, 127:131] += 100
    return driver.raster(path, heights_m, *CORNER)


def rows(layer, key="link_id"):
    names = layer.fields().names()
    return {
        feature[key]: {
            n: None if v == NULL else v for n, v in zip(names, feature.attributes(), strict=True)
        }
        for feature in layer.getFeatures()
    }


def figures(live):
    return rows(live.figures.links.layer())


def link_id(live, name):
    return next(f.id() for f in live.network.links.getFeatures() if f["link_id"] == name)


def add_link(live, *points, **values):
    """A point-to-point link with the radio of a sector."""
    return driver.add_feature(live.network.links, *points, **RADIO | values)


def set_sector(live, name, **values):
    sectors = live.network.sectors
    sectors.startEditing()
    (sector,) = (each for each in sectors.getFeatures() if each["hub_id"] == name)
    sectors.beginEditCommand("Edit")
    for field, value in values.items():
        assert sectors.changeAttributeValue(sector.id(), sectors.fields().indexOf(field), value)
    sectors.endEditCommand()


def set_value(live, name, field, value):
    links = live.network.links
    links.startEditing()
    links.beginEditCommand("Edit")
    links.changeAttributeValue(link_id(live, name), links.fields().indexOf(field), value)
    links.endEditCommand()


def assert_same_as_command_line(live, tmp_path):
    """Every column of the live links and pairs, against `georain run` on the saved network."""
    output = tmp_path / "direct.gpkg"
    command_line("run", live.network.path, "-o", output, "--overwrite", "--worst=1")
    for layer, name, key in (
        (live.figures.links.layer(), "link_attenuation", "source_row"),
        (live.figures.pairs.layer(), "pair_attenuation", "wanted_row"),
    ):
        ours, direct = (
            {(row[key], row.get("hub_id")): row for row in each}
            for each in (rows(layer, "fid").values(), table(output, name))
        )
        assert ours.keys() == direct.keys()
        for name, row in direct.items():
            del row["geom"], row["fid"], ours[name]["fid"]
            row.pop("remedy", None)  # Only the card of a link has it.
            assert ours[name] == {
                column: pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
                for column, value in row.items()
            }


def colours(layer, name):
    """What the layer's renderer would draw a link with."""
    feature = next(f for f in layer.getFeatures() if f["link_id"] == name)
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    context.expressionContext().setFeature(feature)
    renderer.startRender(context, layer.fields())
    found = [symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)]
    renderer.stopRender(context)
    return found


def pixel(place):
    canvas = iface.mapCanvas()
    driver.pause(0.1)
    driver.wait_until(lambda: not canvas.isDrawing())
    return canvas.grab().toImage().pixelColor(driver.pixel_of(place)).name()


def messages():
    return " ".join(item.text() for item in iface.messageBar().items())


def script(path, body):
    """A program that stands in for a Python."""
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def processes_with(text):
    """The ids of the processes whose command line holds `text`."""
    found = []
    for command in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if os.fsencode(text) in command.read_bytes():
                found.append(int(command.parent.name))
    return found


def is_running(process_id):
    return Path(f"/proc/{process_id}").exists()
