"""The selected link."""

import re
from importlib import import_module

import pytest
from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.utils import iface
from support import (
    HUB,
    SUBSCRIBERS,
    add_link,
    assert_same_as_command_line,
    colours,
    command_line,
    figures,
    set_sector,
    set_value,
    table,
)

from qgis_plugin import driver


def outlined(outline):
    """The links whose far end is inside an outline."""
    to_map = iface.mapCanvas().getCoordinateTransform().toMapCoordinates
    ends = {name: QgsPointXY(to_map(driver.pixel_of(place))) for name, place in SUBSCRIBERS.items()}
    shape = outline.asGeometry()
    return {name for name, end in ends.items() if shape.contains(QgsGeometry.fromPointXY(end))}


def test_the_card_shows_the_command_lines_figures(live, select, tmp_path):
    card, direct = select("far"), tmp_path / "direct.gpkg"
    command_line("run", live.network.path, "-o", direct)
    (link,) = (row for row in table(direct, "link_attenuation") if row["link_id"] == "far")

    model, itu, margin = card.chart.series
    assert (model.label, itu.label) == ("souza2", "P.530-17")
    assert model.att_db[model.percent.index(0.01)] == pytest.approx(link["att_db_p0_01"])
    assert itu.att_db[itu.percent.index(0.01)] == pytest.approx(link["itu_att_db_p0_01"])
    assert margin.att_db == pytest.approx([link["fade_margin_db"]] * 2)
    assert card.chart.crossing[0] == pytest.approx(link["outage_percent"])
    assert card.verdict.text() == "Misses its target, limited by rain"
    available, short_db = re.fullmatch(
        r"Available (.+) %, for a target of 99.99 %. It is (.+) dB short.", card.details.text()
    ).groups()
    assert 0 <= link["total_availability_percent"] - float(available) < 1e-4
    assert 0 <= float(short_db) - link["shortfall_db"] < 0.1
    assert card.values["total"].text() == f"{link['total_outage_percent'] * 5259.6:.1f}"
    assert card.remedy.text() == f"Remedy: {link['remedy']}"

    pairs = [row for row in table(direct, "pair_attenuation") if row["wanted_id"] == "far"]
    shown = [[card.table.item(line, place).text() for place in range(3)] for line in range(2)]
    assert [[name.rstrip(" *"), *rest] for name, *rest in shown] == [
        [
            p["interferer_id"],
            f"{p['angle_deg']:.1f}",
            f"{p['diff_db_p0_01']:.1f}",
        ]
        for p in sorted(pairs, key=lambda pair: -pair["diff_db_p0_01"])
    ]


def test_interferers_are_outlined_on_the_map(live, dock, select):
    card, highlight = select("far"), dock.inspector.highlight
    assert outlined(highlight.wanted) == {"far"}
    # The three links take turns in one sector.
    assert not outlined(highlight.interferers)
    card.table.selectRow(1)
    assert outlined(highlight.interferers) == {card.table.item(1, 0).text().rstrip(" *")}
    live.network.links.removeSelection()
    assert not outlined(highlight.interferers)
    assert not card.body.isVisible()


def test_the_card_is_greyed_until_it_has_followed_an_edit(live, dock, select):
    card = select("far")
    set_value(live, "middle", "frequency_ghz", 38)
    assert not card.isEnabled()
    driver.wait_until(card.isEnabled)
    assert card.table.rowCount() == 1


def test_picking_a_links_figures_picks_the_link(live, dock):
    live.figures.links.layer().selectByIds([figures(live)["near"]["fid"]])
    driver.wait_until(lambda: dock.inspector.shown is not None)
    assert dock.inspector.card.title.text() == "near, at 26 GHz"


def test_flags_are_in_plain_words_and_names_are_plain_text(live, select):
    name = '<h1>O\'Neil & "filhos"'
    add_link(live, HUB, (-46.632, -23.552), link_id=name, polarization=None)
    card = select(name)
    assert "The path is shorter than the model's valid range." in card.flags.text()
    assert "H, the worst case, was used" in card.flags.text()
    assert card.title.text().startswith(name)
    assert card.title.textFormat() == Qt.TextFormat.PlainText


@pytest.mark.parametrize(
    ("field", "value", "said"),
    [
        ("threshold_dbm", None, "No verdict: the link has no fade margin"),
        ("fade_margin_db", 200, "Meets its target, limited by rain Available over 99.9999 %"),
        ("fade_margin_db", 0.1, "Misses its target, limited by rain Available under 9"),
        ("fade_margin_db", -30, "Misses its target, limited by the link budget Available 0 %"),
    ],
)
def test_a_figure_beyond_the_models_range_is_given_as_a_bound(live, select, field, value, said):
    set_sector(live, "Sé", **{field: value}) if value is None else set_value(
        live, "far", field, value
    )
    card = select("far")
    card.chart.grab()
    assert f"{card.verdict.text()} {card.details.text()}".startswith(said)
    assert card.chart.crossing is None


def test_a_link_that_interference_makes_miss_is_not_shown_as_fine(live, select):
    add_link(live, HUB, (HUB[0], HUB[1] + 0.01), link_id="other")
    card = select("near")
    assert card.verdict.text() == "Misses its target, limited by interference"
    assert [card.heard.item(0, place).text() for place in (0, 1)] == ["other", "B"]
    # The line runs from the mast, where the other link sends, to the subscriber.
    (line,) = driver.plugin().dock.inspector.highlight.paths.asGeometry().asGeometryCollection()[:1]
    to_pixel = iface.mapCanvas().getCoordinateTransform().transform
    for point, place in zip(line.asPolyline(), [HUB, SUBSCRIBERS["near"]], strict=True):
        at = to_pixel(point)
        assert (at.x(), at.y()) == pytest.approx(
            (driver.pixel_of(place).x(), driver.pixel_of(place).y()), abs=1
        )
    (row,) = card.interferer_ids()
    assert live.network.links.getFeature(row)["link_id"] == "other"
    assert live.counts["meeting"] == 0
    assert live.figures.interference.layer().featureCount() > 0
    assert colours(live.figures.links.layer(), "near") == ["#d55e00"]


def test_a_rejected_link_says_why(live, select):
    set_value(live, "far", "frequency_ghz", 0.4)
    assert "because frequency_ghz is outside 1 to 1000 GHz" in select("far").message.text()


def test_an_availability_is_never_rounded_up_to_its_target():
    def shown(percent, target_percent=99.99):
        link = {"total_availability_percent": percent, "total_outage_bound": ""}
        wording = import_module("georain_qgis.ui.wording")
        return wording.availability({**link, "target_percent": target_percent})

    assert [shown(percent) for percent in (99.989996, 100 - 0.01, 100)] == [
        "99.9899",
        "99.99",
        "100",
    ]
    assert shown(99.999967, 99.99995) == "99.99996"


def test_the_footnotes_of_the_table_are_just_under_it(select):
    card = select("far")
    assert "* The two links take turns" in card.footnotes.text()
    assert "take turns" not in card.flags.text()
    # Qt lays the card out in several passes.
    driver.wait_until(lambda: card.chart.geometry().bottom() < card.table_title.y(), 10)
    assert 0 < card.footnotes.y() - card.table.geometry().bottom() < 15


def test_a_weak_radio_at_the_far_end_decides(live, select, tmp_path):
    before = figures(live)["far"]
    set_value(live, "far", "tx_power_b_dbm", 7)
    live.network.save_edits()
    driver.settle(live)
    assert figures(live)["far"]["fade_margin_db"] == pytest.approx(before["fade_margin_db"] - 10)
    card = select("far")
    ab, ba = (float(cell.text()) for cell in card.directions["Fade margin (dB)"][1:])
    assert (ab, ab - ba) == (pytest.approx(before["fade_margin_db"], abs=0.05), pytest.approx(10))
    assert_same_as_command_line(live, tmp_path)
