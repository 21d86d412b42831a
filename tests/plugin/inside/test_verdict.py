"""The verdict in the panel: terrain, heights and remedies."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from qgis import processing
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from support import (
    CORNER,
    HUB,
    SUBSCRIBERS,
    assert_same_as_command_line,
    colours,
    figures,
    messages,
    ridge,
    rows,
    set_value,
    table,
)

from qgis_plugin import driver

RELEASED = Path(__file__).parents[2] / "data" / "format_1" / "network.gpkg"


def use(dock, layer, setting="dem"):
    QgsProject.instance().addMapLayer(layer)
    driver.choose(dock.settings.rasters[setting], layer.name())
    driver.settle(dock.live)


def set_hub(live, name, **values):
    hubs = live.network.hubs
    hubs.startEditing()
    (hub,) = (hub for hub in hubs.getFeatures() if hub["hub_id"] == name)
    for field, value in values.items():
        assert hubs.changeAttributeValue(hub.id(), hubs.fields().indexOf(field), value)
    driver.settle(live)


def heights(live):
    links = rows(live.network.links)
    return {name: (link["height_a_m"], link["height_b_m"]) for name, link in links.items()}


def test_without_a_model_the_panel_says_that_terrain_is_not_checked(live, dock, select):
    assert dock.styles.currentText() == "Verdict"
    assert dock.status.text().startswith(
        "3 links: 1 misses its target, 2 meet their target. Failures by cause: rain 1. "
        "Not checked: terrain (3)"
    )
    said = select("near").not_checked.text()
    assert said.startswith("Not checked: terrain. Under Settings")
    assert "--" not in said


def test_a_ridge_blocks_a_link_until_its_remedy_is_applied(live, dock, select, tmp_path):
    dem = ridge(tmp_path / "relevo.tif")
    use(dock, dem)
    assert "obstructed at the assumed antenna heights" in select("near").verdict.text()

    set_hub(live, "Sé", height_a_m=25, height_b_m=8)
    card = select("near")
    # In rain alone it meets its target, and the card must not say so.
    assert figures(live)["near"]["meets_target"]
    assert card.verdict.text() == "Blocked: the path has no line of sight"
    assert not any(text.isVisible() for text in (card.details, card.values["total"]))
    assert "terrain" not in card.not_checked.text()
    assert dock.status.text().startswith("3 links: 1 is blocked, 1 misses its target, 1 meets")
    assert colours(live.figures.links.layer(), "near") == ["#3b0f0f"]
    live.network.save_edits()
    driver.settle(live)
    assert_same_as_command_line(live, tmp_path, "--dem", dem.source())

    raise_m = float(re.search(r"end B by ([\d.]+) m", select("near").remedy.text())[1])
    set_value(live, "near", "height_b_m", 8 + raise_m)
    assert select("near").verdict.text().startswith("Meets its target")
    set_value(live, "near", "height_b_m", 8 + raise_m - 0.5)
    assert select("near").verdict.text() == "Doubtful: the path lacks its Fresnel clearance"


def test_a_long_hop_that_passes_in_rain_misses_by_multipath(live, select):
    radio = {"frequency_ghz": 6, "fade_margin_db": 20, "target_percent": 99.999}
    driver.add_feature(live.network.links, (-47, -23), (-47.58, -23), link_id="long", **radio)
    card = select("long")
    assert figures(live)["long"]["meets_target"]
    assert card.verdict.text() == "Misses its target, limited by multipath"
    total, multipath = (float(card.values[n].text().split()[-1]) for n in ("total", "multipath"))
    assert total / 2 < multipath <= total


def test_clutter_clearance_and_wet_snow_are_settings(live, dock, tmp_path):
    trees = driver.raster(tmp_path / "trees.tif", np.full((200, 300), 4), *CORNER)
    use(dock, trees, "clutter")
    assert "Give “Elevation model”" in dock.status.text()
    dem = ridge(tmp_path / "relevo.tif")
    use(dock, dem)
    dock.settings.editors["clearance"].setText("p530")
    dock.settings.editors["clearance"].editingFinished.emit()
    dock.settings.wet_snow.click()
    driver.settle(live)
    flags = "--dem", dem.source(), "--clutter", trees.source(), "--clearance=p530", "--wet-snow"
    assert_same_as_command_line(live, tmp_path, *flags)

    dock.tools.export.trigger()
    parameters = dock.tools.export_dialog.createProcessingParameters()
    dock.tools.export_dialog.close()
    exported = processing.run("georain:attenuation", parameters)["OUTPUT"]
    rows = (table(path, "link_attenuation") for path in (exported, tmp_path / "direct.gpkg"))
    for ours, direct in zip(*rows, strict=True):
        assert ours == direct


def test_the_model_moves_with_the_folder_and_needs_no_layer(live, dock, tmp_path):
    use(dock, ridge(tmp_path / "relevo.tif"))
    name = live.network.path.name
    QgsProject.instance().clear()
    moved = shutil.copytree(tmp_path, tmp_path.with_name("plano movido"))
    (tmp_path / "relevo.tif").unlink()
    dock.open_network(moved / name)
    driver.settle(dock.live)
    assert figures(dock.live)["near"]["line_of_sight"] is False
    assert dock.settings.rasters["dem"].currentText() == "relevo.tif"

    driver.choose(dock.settings.rasters["dem"], "None")
    driver.settle(dock.live)
    assert "line_of_sight" not in figures(dock.live)["near"]
    assert "dem" not in json.loads(table(moved / name, "network_settings")[0]["options"])


def test_a_layer_that_is_no_file_is_refused(live, dock, tmp_path):
    use(dock, QgsRasterLayer(f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}", "xyz", "wms"))
    assert "is not a file on this computer" in messages()
    assert dock.settings.rasters["dem"].currentText() == "None"
    assert "dem" not in live.network.options


def test_links_take_the_heights_of_their_hubs_and_follow_them(empty, dock):
    other = (-46.67, -23.58)
    driver.add_feature(empty.network.hubs, HUB, hub_id="Sé", height_a_m=40, height_b_m=6)
    driver.add_feature(empty.network.hubs, other, hub_id="Luz", height_a_m=55)
    dock.tools.draw.trigger()
    for place in (HUB, SUBSCRIBERS["far"], SUBSCRIBERS["near"]):
        driver.click(place)
    driver.click(other, modifier=Qt.KeyboardModifier.ShiftModifier)
    assert heights(empty) == {"Sé-01": (40, 6), "Sé-02": (40, 6), "Sé-03": (40, 55)}

    warnings = []
    empty.warned.connect(warnings.append)
    set_value(empty, "Sé-02", "height_b_m", 12)
    set_hub(empty, "Sé", height_a_m=45, height_b_m=7)
    set_hub(empty, "Luz", height_a_m=20)
    assert heights(empty) == {"Sé-01": (45, 7), "Sé-02": (45, 12), "Sé-03": (45, 20)}
    assert warnings == ["Links that have a height of their own keep it: Sé-02."]


def test_a_network_of_the_first_release_gets_heights_and_loses_nothing(dock, tmp_path):
    path = Path(shutil.copy(RELEASED, tmp_path))
    dock.open_network(path)
    live = dock.live
    driver.settle(live)
    before = figures(live)
    assert not dock.settings.add_fields.isHidden()

    dock.settings.add_fields.click()
    live.network.save_edits()
    driver.settle(live)
    assert dock.settings.add_fields.isHidden()
    for name in ("network_hubs", "network_links"):
        for old, new in zip(table(RELEASED, name), table(path, name), strict=True):
            assert new == {**dict.fromkeys(new), **old}
    for name, link in figures(live).items():
        assert link["total_outage_percent"] == pytest.approx(before[name]["total_outage_percent"])
    assert "Antenna height" in live.network.links.fields().field("height_a_m").alias()

    hub = table(RELEASED, "network_links")[0]["hub_id"]
    set_hub(live, hub, height_a_m=42)
    assert {x["height_a_m"] for x in figures(live).values() if x["hub_id"] == hub} == {42}
