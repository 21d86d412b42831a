"""The map tools, driven by the mouse."""

import pytest
from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsAttributeDialog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialogButtonBox
from qgis.utils import iface
from support import HUB, SUBSCRIBERS, figures, link_id, messages, rows, table

from qgis_plugin import driver

BESIDE_HUB = (HUB[0] + 0.0008, HUB[1])
OTHER_HUB = (-46.67, -23.58)
# Two pixels of the map, in degrees.
CLICK = 4e-4


def ends(live, name):
    line = live.network.links.getFeature(link_id(live, name)).geometry().asPolyline()
    return [(point.x(), point.y()) for point in line]


def open_form():
    def forms():
        windows = QApplication.topLevelWidgets()
        return [w for w in windows if w.inherits("QgsAttributeDialog") and w.isVisible()]

    driver.wait_until(forms)
    return sip.cast(forms()[0], QgsAttributeDialog)


def ok_button(form):
    return form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)


def test_a_hub_is_placed_through_a_form_with_units_defaults_and_bounds(empty, dock):
    dock.tools.add_hub.trigger()
    driver.click(HUB)
    form, hubs = open_form(), empty.network.hubs
    form.attributeForm().changeAttribute("frequency_ghz", 26_000)
    assert not ok_button(form).isEnabled()
    form.attributeForm().changeAttribute("frequency_ghz", 28)
    ok_button(form).click()

    hub = rows(hubs, "hub_id")["Hub 1"]
    assert (hub["frequency_ghz"], hub["polarization"], hub["target_percent"]) == (28, "V", 99.99)
    assert hubs.fields().field("tx_power_dbm").alias() == "Transmit power (dBm)"
    assert hubs.fields().field("polarization").editorWidgetSetup().type() == "ValueMap"


def test_each_click_adds_a_link_snapped_to_the_hub_with_its_radio(empty, dock):
    driver.add_feature(empty.network.hubs, HUB, hub_id="Sé", frequency_ghz=38, polarization="H")
    dock.tools.draw.trigger()
    driver.click(BESIDE_HUB)
    assert "subscriber of Sé" in dock.hint.text()
    for place in SUBSCRIBERS.values():
        driver.click(place)
    driver.settle(empty)

    links = figures(empty)
    assert sorted(links) == ["Sé-01", "Sé-02", "Sé-03"]
    assert {(x["frequency_ghz"], x["tilt_deg"], x["hub_id"]) for x in links.values()} == {
        (38, 0, "Sé")
    }
    assert ends(empty, "Sé-02")[0] == HUB
    assert ends(empty, "Sé-02")[1] == pytest.approx(SUBSCRIBERS["middle"], abs=CLICK)

    iface.mainWindow().findChild(QAction, "mActionUndo").trigger()
    driver.settle(empty)
    assert sorted(figures(empty)) == ["Sé-01", "Sé-02"]
    dock.tools.save.trigger()
    assert len(table(empty.network.path, "network_links")) == 2


def test_without_a_hub_a_click_adds_nothing(live, dock):
    dock.tools.draw.trigger()
    driver.click(OTHER_HUB)
    assert "Click a hub first" in messages()
    driver.click(HUB)
    driver.click(OTHER_HUB, Qt.MouseButton.RightButton)
    driver.click(OTHER_HUB)
    assert live.network.links.featureCount() == 3


def test_a_click_on_another_hub_changes_hub_and_with_shift_links_to_it(live, dock):
    driver.add_feature(live.network.hubs, OTHER_HUB, hub_id="Luz")
    dock.tools.draw.trigger()
    driver.click(HUB)
    driver.click(OTHER_HUB)
    driver.click(BESIDE_HUB, modifier=Qt.KeyboardModifier.ShiftModifier)
    assert live.network.links.featureCount() == 4
    assert ends(live, "Luz-01") == [OTHER_HUB, HUB]


def test_a_link_joins_the_sector_that_faces_it(empty, dock):
    for name, azimuth_deg, frequency_ghz in (("North", 350, 25), ("East", 90, 27)):
        sector = {
            "azimuth_deg": azimuth_deg,
            "sector_width_deg": 90,
            "frequency_ghz": frequency_ghz,
        }
        driver.add_feature(empty.network.hubs, HUB, hub_id=name, **sector)
    dock.tools.draw.trigger()
    for place in (HUB, SUBSCRIBERS["far"], SUBSCRIBERS["middle"]):
        driver.click(place)
    links = rows(empty.network.links)
    assert {n: x["frequency_ghz"] for n, x in links.items()} == {"East-01": 27, "North-01": 25}
    assert not messages()
    driver.click((HUB[0], HUB[1] - 0.02))
    assert "East-02 is 45° outside the sector" in messages()


def test_a_link_has_the_sector_of_its_hub_and_turns_with_it(empty, dock):
    hubs = empty.network.hubs
    driver.add_feature(hubs, HUB, hub_id="North", azimuth_deg=0, sector_width_deg=90)
    dock.tools.draw.trigger()
    driver.click(HUB)
    driver.click(SUBSCRIBERS["far"])
    hubs.changeAttributeValue(
        next(hubs.getFeatures()).id(), hubs.fields().indexOf("azimuth_deg"), 10
    )
    (link,) = rows(empty.network.links).values()
    assert [link[f"sector_{name}"] for name in ("id", "azimuth_deg", "width_deg")] == [
        "North",
        10,
        90,
    ]


def test_a_subscriber_is_moved_with_the_mouse(live, dock):
    dock.tools.move_ends.trigger()
    driver.drag_vertex(SUBSCRIBERS["far"], (-46.62, -23.55))
    driver.settle(live)
    assert figures(live)["far"]["length_km"] == pytest.approx(1.02, abs=0.04)
    assert dock.status.text().startswith("3 links: 3 meet their target.")


def test_a_hub_moved_with_the_mouse_takes_its_links_and_undo_brings_them_back(live, dock):
    dock.tools.move_ends.trigger()
    driver.drag_vertex(HUB, OTHER_HUB)
    (hub,) = live.network.hubs.getFeatures()
    place = hub.geometry().asPoint()
    assert (place.x(), place.y()) == pytest.approx(OTHER_HUB, abs=CLICK)
    assert {ends(live, name)[0] for name in SUBSCRIBERS} == {(place.x(), place.y())}

    live.network.hubs.undoStack().undo()
    assert {ends(live, name)[0] for name in SUBSCRIBERS} == {HUB}


def test_a_sector_that_leaves_a_mast_takes_only_its_own_links(live):
    hubs = live.network.hubs
    sector = driver.add_feature(hubs, HUB, hub_id="West")
    driver.add_feature(live.network.links, HUB, (-46.66, -23.55), link_id="w", hub_id="West")
    hubs.changeAttributeValue(sector.id(), hubs.fields().indexOf("hub_id"), "Oeste")
    hubs.changeGeometry(sector.id(), QgsGeometry.fromPointXY(QgsPointXY(*OTHER_HUB)))
    assert (ends(live, "w")[0], ends(live, "far")[0]) == (OTHER_HUB, HUB)
    links = rows(live.network.links)
    assert (links["w"]["hub_id"], links["far"]["hub_id"]) == ("Oeste", "Sé")


def test_a_new_radio_on_a_hub_leaves_its_links_alone_and_says_so(live):
    hubs = live.network.hubs
    hubs.changeAttributeValue(1, hubs.fields().indexOf("tx_power_dbm"), 30)
    assert {link["tx_power_dbm"] for link in rows(live.network.links).values()} == {17}
    assert "keep their own values" in messages()


def test_a_link_is_selected_with_the_mouse_and_edited_in_its_form(live, dock):
    dock.tools.select.trigger()
    driver.click((-46.61, -23.55))
    driver.wait_until(lambda: dock.inspector.shown == link_id(live, "far"))
    dock.tools.edit.trigger()
    form = open_form()
    form.attributeForm().changeAttribute("gain_b_dbi", 48)
    ok_button(form).click()
    driver.wait_until(lambda: dock.inspector.shown is not None)
    assert "Meets its target" in dock.inspector.card.verdict.text()
