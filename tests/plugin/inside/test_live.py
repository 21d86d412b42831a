"""The figures follow the network."""

import os
import shutil

import pytest
import qgis.utils
from qgis.core import QgsField, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QDate, QVariant
from support import (
    EXAMPLE,
    HUB,
    SUBSCRIBERS,
    add_link,
    assert_same_as_command_line,
    colours,
    figures,
    link_id,
    messages,
    pixel,
    rows,
    set_value,
    stored,
    table,
)

from qgis_plugin import driver


def test_after_every_kind_of_edit_the_figures_are_the_command_lines(live, tmp_path):
    links = live.network.links
    for edit in (
        lambda: add_link(live, HUB, (-46.65, -23.53), link_id="new", required_si_db=9),
        lambda: links.moveVertex(-46.61, -23.57, link_id(live, "far"), 1),
        lambda: set_value(live, "near", "fade_margin_db", 12.5),
        lambda: links.deleteFeature(link_id(live, "middle")),
        lambda: links.undoStack().undo(),
        lambda: links.undoStack().redo(),
    ):
        before = figures(live)
        edit()
        driver.settle(live)
        assert figures(live) != before
    live.network.save_edits()
    driver.settle(live)
    assert_same_as_command_line(live, tmp_path)


def test_an_edit_recolours_the_map_and_discarding_it_restores_it(live):
    on_the_link = (-46.61, -23.55)
    before = pixel(on_the_link), colours(live.figures.links.layer(), "far")
    set_value(live, "far", "tx_power_dbm", 60)
    driver.settle(live)
    assert pixel(on_the_link) != before[0]
    assert colours(live.figures.links.layer(), "far") == colours(live.figures.links.layer(), "near")
    live.network.links.rollBack()
    driver.settle(live)
    assert colours(live.figures.links.layer(), "far") == before[1]


def test_computing_never_changes_the_planners_data(live):
    saved = stored(live.network.path)
    set_value(live, "far", "frequency_ghz", 18)
    edited, steps = rows(live.network.links), live.network.links.undoStack().count()
    driver.settle(live)
    assert figures(live)["far"]["frequency_ghz"] == 18
    assert (rows(live.network.links), live.network.links.undoStack().count()) == (edited, steps)
    assert stored(live.network.path) == saved


def test_a_link_that_cannot_be_computed_loses_its_figures_and_says_why(live, dock):
    set_value(live, "far", "frequency_ghz", 0.4)
    driver.settle(live)
    assert "far" not in figures(live)
    assert rows(live.figures.rejected.layer())["far"]["reason"].startswith(
        "frequency_ghz is outside"
    )
    assert dock.status.text().startswith("3 links: 2 meet their target, 1 is not computed.")
    live.network.links.undoStack().undo()
    driver.settle(live)
    assert ("far" in figures(live), rows(live.figures.rejected.layer())) == (True, {})


def test_deleting_every_link_empties_the_map(live, dock):
    live.network.links.deleteFeatures(live.network.links.allFeatureIds())
    driver.settle(live)
    assert (figures(live), live.figures.pairs.layer().featureCount()) == ({}, 0)
    assert dock.status.text().startswith("No links yet")


def test_the_planners_own_columns_count(live):
    links = live.network.links
    links.addAttribute(QgsField("local_rain_mmh_p0_01", QVariant.Double))
    links.addAttribute(QgsField("built", QVariant.Date))
    set_value(live, "far", "local_rain_mmh_p0_01", 111.0)
    set_value(live, "far", "built", QDate(2020, 2, 29))
    driver.settle(live)
    assert round(figures(live)["far"]["rain_mmh_p0_01"], 6) == 111
    assert "2020" in figures(live)["far"]["built"]


def test_settings_change_the_figures_the_columns_and_the_styles(live, dock, tmp_path):
    editors = dock.settings.editors
    driver.choose(dock.styles, "Pass or fail")
    driver.choose(editors["model"], "p530-17")
    driver.choose(editors["rain"], "zone:P")
    editors["percent"].setText("0.3, 0.003")
    editors["percent"].editingFinished.emit()
    driver.settle(live)

    assert_same_as_command_line(live, tmp_path)
    by_percent = {"Attenuation at 0.3 %", "Attenuation at 0.003 %"}
    styles = live.figures.links.layer().styleManager().styles()
    assert set(styles) == {
        "Verdict",
        "Availability",
        "Pass or fail",
        "Cause of failure",
        *by_percent,
    }
    assert dock.styles.currentText() == "Pass or fail"


def test_a_refused_setting_takes_the_figures_off_the_map(live, dock):
    percent = dock.settings.editors["percent"]
    for text, count, said in (
        ("99.99", 0, "percentage of the year"),
        ("0.01", 3, "1 misses its target"),
    ):
        percent.setText(text)
        percent.editingFinished.emit()
        driver.settle(live)
        assert len(figures(live)) == count
        assert said in dock.status.text()


def test_styles_can_be_switched_and_keep_aliases_and_tips(live, dock):
    links, pairs = live.figures.links, live.figures.pairs
    driver.choose(dock.styles, "Differential at 0.01 %")
    assert (links.is_visible(), pairs.is_visible()) == (False, True)
    assert pairs.layer().renderer().classAttribute() == "diff_db_p0_01"
    driver.choose(dock.styles, "Attenuation at 0.001 %")
    assert (links.is_visible(), pairs.is_visible()) == (True, False)
    assert links.layer().renderer().classAttribute() == "att_db_p0_001"
    assert links.layer().fields().field("length_km").alias() == "Length (km)"
    assert "att_db_p0_01" in links.layer().mapTipTemplate()


def test_figures_removed_during_a_computation_come_back_whole(live, engine):
    set_value(live, "far", "tx_power_dbm", 20)
    driver.wait_until(lambda: engine._sent)
    QgsProject.instance().removeMapLayer(live.figures.links.layer())
    driver.settle(live)
    assert figures(live).keys() == SUBSCRIBERS.keys()


def test_a_filter_on_the_links_is_pointed_out(live, dock):
    live.network.links.rollBack()
    assert live.network.links.setSubsetString("link_id <> 'near'")
    driver.settle(live)
    assert "near" not in figures(live)
    assert "filtered" in dock.network_panel.notes.text()
    assert "1 warning" in dock.status.text()


def test_a_saved_project_reopens_with_its_results_even_moved_and_without_the_plugin(live, tmp_path):
    project = QgsProject.instance()
    driver.choose(driver.plugin().dock.settings.editors["model"], "crane")
    driver.settle(live)
    driver.choose(driver.plugin().dock.styles, "Pass or fail")
    att_db = {name: link["att_db_p0_01"] for name, link in figures(live).items()}
    assert project.write(str(tmp_path / "plano.qgz"))
    project.clear()
    moved = shutil.copytree(tmp_path, tmp_path.with_name("cópia do plano"))

    qgis.utils.unloadPlugin(driver.PLUGIN)
    try:
        assert project.read(str(moved / "plano.qgz"))
        (layer,) = project.mapLayersByName("Link results")
        assert {name: link["att_db_p0_01"] for name, link in rows(layer).items()} == att_db
        project.clear()
    finally:
        qgis.utils.loadPlugin(driver.PLUGIN)
        qgis.utils.startPlugin(driver.PLUGIN)

    assert project.read(str(moved / "plano.qgz"))
    dock = driver.plugin().dock
    driver.wait_until(lambda: dock.live)
    set_value(dock.live, "near", "frequency_ghz", 28)
    driver.settle(dock.live)
    assert sum("Coverage" not in layer.name() for layer in project.mapLayers().values()) == 5
    assert figures(dock.live)["far"]["att_db_p0_01"] == att_db["far"]
    assert figures(dock.live)["near"]["att_db_p0_01"] > att_db["near"]
    assert dock.styles.currentText() == "Pass or fail"
    hubs = dock.live.network.sectors
    hubs.dataProvider().updateExtents()
    assert hubs.dataProvider().extent().center().x() == pytest.approx(HUB[0])


def test_saved_figures_stay_without_an_engine_until_the_first_edit(live, dock, engine, tmp_path):
    QgsProject.instance().write(str(tmp_path / "plano.qgz"))
    QgsProject.instance().clear()
    os.environ["GEORAIN_PYTHON"] = str(tmp_path / "gone")
    engine.restart()
    QgsProject.instance().read(str(tmp_path / "plano.qgz"))
    driver.wait_until(lambda: dock.live)
    driver.settle(dock.live)
    assert len(figures(dock.live)) == 3
    assert "last computed" in dock.status.text()

    set_value(dock.live, "far", "frequency_ghz", 38)
    driver.settle(dock.live)
    assert figures(dock.live) == {}


def test_figures_of_edits_that_were_never_saved_are_not_left_behind(live):
    set_value(live, "far", "tx_power_dbm", 45)
    driver.settle(live)
    QgsProject.instance().clear()
    assert table(live.network.path.with_name("rede d'água_live.gpkg"), "live_links") == []


def test_a_network_that_the_panel_does_not_show_is_live_too(live, dock, tmp_path):
    other = driver.new_network(tmp_path / "other.gpkg")
    set_value(live, "far", "frequency_ghz", 18)
    driver.settle(live)
    assert (dock.live, figures(live)["far"]["frequency_ghz"]) == (other, 18)
    driver.choose(dock.networks, "rede d'água")
    assert dock.live is live


def test_a_network_opens_in_another_project(live, dock):
    path = live.network.path
    QgsProject.instance().clear()
    dock.open_network(path)
    driver.settle(dock.live)
    assert figures(dock.live).keys() == SUBSCRIBERS.keys()


def test_other_files_are_refused_and_left_alone(dock, tmp_path):
    theirs = shutil.copy(EXAMPLE, tmp_path / "<b>theirs.gpkg")
    dock.new_network(theirs)
    assert "&lt;b&gt;theirs.gpkg already exists" in messages()
    dock.open_network(theirs)
    assert "is not a network" in messages()
    assert (dock.live, stored(theirs)) == (None, stored(EXAMPLE))


def test_a_network_of_a_later_plugin_is_refused(live, dock):
    path = live.network.path
    QgsProject.instance().clear()
    settings = QgsVectorLayer(f"{path}|layername=network_settings")
    assert settings.dataProvider().changeAttributeValues({1: {1: 99}})
    dock.open_network(path)
    assert "Update the plugin" in messages()
