"""The panel's coverage follows the hub in hand."""

import os
import signal

import pytest
import qgis.utils
from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.utils import iface
from support import (
    HUB,
    PYTHON,
    SUBSCRIBERS,
    command_line,
    figures,
    is_running,
    pixel,
    ridge,
    rows,
    set_sector,
    set_value,
    stored,
)

from qgis_plugin import driver

ELSEWHERE = (-46.66, -23.57)


@pytest.fixture
def covered(live, dock):
    driver.settle_coverage()
    return live


def polygons(dock):
    driver.settle_coverage()
    layer = dock.coverage.layer.get()
    return [] if layer is None else list(layer.getFeatures())


def test_after_edits_and_settings_it_is_the_command_lines(covered, dock, tmp_path):
    network, saved = covered.network, stored(covered.network.path)
    set_sector(covered, "Sé", frequency_ghz=38)
    network.sectors.moveVertex(*ELSEWHERE, dock.coverage.hub, 0)
    edited, steps = rows(network.sectors, "hub_id"), network.sectors.undoStack().count()
    assert {polygon["frequency_ghz"] for polygon in polygons(dock)} == {38}
    assert (rows(network.sectors, "hub_id"), network.sectors.undoStack().count()) == (edited, steps)
    assert stored(network.path) == saved

    network.save_edits()
    driver.settle_coverage()
    driver.choose(dock.settings.editors["model"], "crane")
    ours, output = polygons(dock), tmp_path / "direct.gpkg"
    command_line("coverage", network.path, "-o", output)
    direct = list(QgsVectorLayer(f"{output}|layername=coverage").getFeatures())
    assert len(ours) == 3
    for polygon, expected in zip(ours, direct, strict=True):
        for column in ("hub_id", "target_percent", "range_km", "area_km2"):
            assert polygon[column] == expected[column]
        assert list(polygon.geometry().vertices()) == list(expected.geometry().vertices())

    panel = dock.coverage_panel
    said = " ".join(panel.reach.text().split())
    assert f"{int(direct[1]['range_km'] * 100) / 100:.2f} km at 99.99 %" in said
    assert panel.caveat.text() == "This ignores interference, terrain and line of sight."
    layer = dock.coverage.layer.get()
    assert "99.99 % or better" in [item.label() for item in layer.renderer().legendSymbolItems()]
    assert network.group().children()[-1].layer() is layer


def test_it_follows_the_hub_in_hand_and_shows_its_whole_mast(covered, dock):
    def shown():
        return {p["hub_id"] for p in polygons(dock)}, dock.coverage_panel.hubs.currentText()

    hubs = covered.network.sectors
    for name, azimuth_deg in (("east", 90), ("west", 270)):
        driver.add_feature(
            hubs, ELSEWHERE, hub_id=name, azimuth_deg=azimuth_deg, sector_width_deg=90
        )
    assert shown() == ({"east", "west"}, "west")
    covered.network.save_edits()
    assert shown() == ({"east", "west"}, "west")

    driver.use("Subscriber")
    driver.click(HUB)
    assert shown() == ({"Sé"}, "Sé")
    assert iface.activeLayer() is covered.network.links
    driver.choose(dock.coverage_panel.hubs, "east")
    assert shown() == ({"east", "west"}, "east")
    covered.network.links.selectByExpression("link_id = 'far'")
    assert shown() == ({"Sé"}, "Sé")
    hubs.selectByExpression("hub_id = 'west'")
    assert shown() == ({"east", "west"}, "west")
    hubs.selectByExpression("hub_id = 'Sé'")
    assert shown() == ({"Sé"}, "Sé")
    hubs.deleteFeatures(hubs.allFeatureIds())
    assert shown() == (set(), "")


def test_a_hub_with_no_usable_budget_says_why(covered, dock):
    panel = dock.coverage_panel
    set_sector(covered, "Sé", threshold_dbm=None)
    assert polygons(dock) == []
    assert panel.reach.text() == "No coverage (no usable budget: threshold_dbm is missing)."
    driver.add_feature(covered.network.sectors, HUB, hub_id="good")
    assert {polygon["hub_id"] for polygon in polygons(dock)} == {"good"}
    assert "Sé has no coverage (no usable budget" in panel.notes.text()


def test_a_slow_coverage_holds_up_no_link_and_a_stale_one_is_never_shown(covered, dock):
    coverage, process_id, seen = dock.coverage, driver.plugin().secondary_engine.process_id(), set()

    def note():
        seen.update(polygon["frequency_ghz"] for polygon in coverage.layer.get().getFeatures())

    coverage.changed.connect(note)
    os.kill(process_id, signal.SIGSTOP)
    try:
        for frequency_ghz in (11, 18, 38):
            set_sector(covered, "Sé", frequency_ghz=frequency_ghz)
            driver.pause(0.05)
        set_value(covered, "far", "frequency_ghz", 18)
        driver.settle(covered)
        assert figures(covered)["far"]["frequency_ghz"] == 18
        assert (dock.coverage_panel.reach.text(), seen) == ("Computing…", set())
    finally:
        os.kill(process_id, signal.SIGCONT)
    driver.settle_coverage()
    coverage.changed.disconnect(note)
    assert seen == {38}


def test_drawing_links_does_not_compute_it_again(covered, dock):
    before = [polygon.id() for polygon in polygons(dock)]
    driver.use("Subscriber")
    driver.click(HUB)
    driver.click(ELSEWHERE)
    driver.settle(covered)
    assert len(figures(covered)) == 4
    assert [polygon.id() for polygon in polygons(dock)] == before


def test_it_leaves_the_map_when_it_is_turned_off_or_the_panel_is_closed(covered, dock):
    inside, blank = (-46.62, -23.56), iface.mapCanvas().canvasColor().name()
    for switch in (dock.coverage_panel.shown.setChecked, dock.setUserVisible):
        driver.wait_until(lambda: pixel(inside) != blank)
        switch(False)
        try:
            driver.settle_coverage()
            assert not QgsProject.instance().mapLayersByName("Coverage without terrain")
            driver.wait_until(lambda: pixel(inside) == blank, 20)
        finally:
            switch(True)
        assert len(polygons(dock)) == 3


def test_a_saved_project_has_one_layer_of_coverage(covered, dock, tmp_path):
    project = QgsProject.instance()
    assert project.write(str(tmp_path / "plano.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "plano.qgz"))
    driver.wait_until(lambda: dock.live)
    assert len(polygons(dock)) == 3
    assert project.mapLayersByName("Coverage without terrain") == [dock.coverage.layer.get()]


def test_it_goes_with_a_bad_engine_and_returns_with_a_good_one(covered, dock, tmp_path):
    del os.environ["GEORAIN_PYTHON"]
    dock.engine_panel.use_python(str(tmp_path / "gone"))
    set_sector(covered, "Sé", frequency_ghz=38)
    assert polygons(dock) == []
    assert dock.coverage_panel.reach.text() == "The coverage cannot be computed."
    dock.engine_panel.use_python(PYTHON)
    assert {polygon["frequency_ghz"] for polygon in polygons(dock)} == {38}


def test_unloading_ends_its_engine_and_removes_its_layer(covered):
    process_id = driver.plugin().secondary_engine.process_id()
    assert qgis.utils.unloadPlugin(driver.PLUGIN)
    left = QgsProject.instance().mapLayersByName("Coverage without terrain")
    assert qgis.utils.loadPlugin(driver.PLUGIN)
    assert qgis.utils.startPlugin(driver.PLUGIN)
    assert (left, is_running(process_id)) == ([], False)


def test_it_honours_the_elevation_model(covered, dock, tmp_path):
    def covers(place):
        point = QgsGeometry.fromPointXY(QgsPointXY(*place))
        return any(polygon.geometry().contains(point) for polygon in polygons(dock))

    assert covers(SUBSCRIBERS["near"])
    QgsProject.instance().addMapLayer(ridge(tmp_path / "relevo.tif"))
    driver.choose(dock.settings.rasters["dem"], "relevo")
    assert (covers(SUBSCRIBERS["near"]), covers(SUBSCRIBERS["middle"])) == (False, True)
    assert dock.coverage.layer.get().name() == "Coverage over terrain"
    assert "Line of sight was checked every" in dock.coverage_panel.caveat.text()
