"""The tables of a network's GeoPackage, and their forms. Saved files depend on these names."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFields,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from .. import catalogue
from ..layers import make_fields

HUBS = "network_hubs"
LINKS = "network_links"
SETTINGS = "network_settings"
#: Increase this whenever an older plugin would misread a network.
FORMAT_VERSION = 1

POLARIZATIONS = {"Vertical": "V", "Horizontal": "H", "Circular": "C"}


class Column(NamedTuple):
    name: str
    kind: str = "number"
    default: float | str | None = None
    #: Text that is added after the label in the form.
    note: str = ""
    #: Whether it can be added, empty, to a network of an earlier release.
    is_later: bool = False


#: The fields that a new link copies from its hub. The defaults describe a 26 GHz sector.
RADIO_COLUMNS = (
    Column("frequency_ghz", default=26),
    Column("polarization", "text", "V"),
    Column("tx_power_dbm", default=17),
    Column("gain_a_dbi", default=19),
    Column("gain_b_dbi", default=36),
    Column("threshold_dbm", default=-79),
    Column("losses_db", default=1),
    Column("target_percent", default=catalogue.DEFAULT_TARGET_PERCENT),
    Column("tx_power_b_dbm", note=", if different", is_later=True),
    Column("threshold_a_dbm", note=", if different", is_later=True),
    Column("channel_width_mhz", note=", optional", is_later=True),
)
#: A link copies these too. They have no defaults, so that the engine knows when it assumes one.
HEIGHT_COLUMNS = (
    Column("height_a_m", note=", above the ground", is_later=True),
    Column("height_b_m", note=", above the ground", is_later=True),
)
HUB_COLUMNS = (
    Column("hub_id", "text"),
    HEIGHT_COLUMNS[0],
    HEIGHT_COLUMNS[1]._replace(note=", for subscribers"),
    *RADIO_COLUMNS,
    Column("azimuth_deg", note=", for a sector"),
    Column("sector_width_deg", note=", for a sector"),
)
LINK_COLUMNS = (
    Column("link_id", "text"),
    Column("hub_id", "text"),
    *HEIGHT_COLUMNS,
    *RADIO_COLUMNS,
    Column("frequency_b_ghz", note=", if different", is_later=True),
    Column("fade_margin_db", note=", overrides the link budget"),
    Column("required_si_db", note=", optional"),
    Column("sector_id", "text", note=", unless point to point"),
    Column("sector_azimuth_deg"),
    Column("sector_width_deg"),
)


def fields_of(columns: tuple[Column, ...]) -> QgsFields:
    return make_fields((column.name, column.kind) for column in columns)


def configure_hubs_layer(layer: QgsVectorLayer) -> None:
    _set_form(layer, HUB_COLUMNS)
    name = layer.fields().indexOf("hub_id")
    layer.setDefaultValueDefinition(
        name, QgsDefaultValue("'Hub ' || (coalesce(count($id), 0) + 1)")
    )
    layer.setConstraintExpression(name, "coalesce(trim(hub_id), '') <> ''", "A hub needs a name")
    layer.setDisplayExpression('"hub_id"')

    look = {"name": "triangle", "size": "5", "color": "#08306b", "outline_color": "white"}
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple({**look, "outline_width": "0.5"}))
    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.dist = "hub_id", 3
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def configure_links_layer(layer: QgsVectorLayer) -> None:
    _set_form(layer, LINK_COLUMNS)
    form = layer.editFormConfig()
    # Typing another name would not move the link to that hub.
    form.setReadOnly(layer.fields().indexOf("hub_id"))
    layer.setEditFormConfig(form)
    layer.setDisplayExpression('"link_id"')
    # The results are drawn over this line, so it is visible only until they arrive.
    look = {"line_color": "#777777", "line_width": "0.2", "line_style": "dash"}
    layer.renderer().setSymbol(QgsLineSymbol.createSimple(look))


def _set_form(layer: QgsVectorLayer, columns: tuple[Column, ...]) -> None:
    for index in layer.primaryKeyAttributes():
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Hidden", {}))
    describe_fields(layer, columns)
    choices = {"map": [{word: code} for word, code in POLARIZATIONS.items()]}
    polarization = layer.fields().indexOf("polarization")
    layer.setEditorWidgetSetup(polarization, QgsEditorWidgetSetup("ValueMap", choices))


def describe_fields(layer: QgsVectorLayer, columns: tuple[Column, ...]) -> None:
    """Give each of these fields its label, its default and its bounds."""
    for name, _, default, note, _ in columns:
        index = layer.fields().indexOf(name)
        if index < 0:  # A network from an earlier release lacks the newer optional fields.
            continue
        layer.setFieldAlias(index, catalogue.label(name) + note)
        if default is not None:
            layer.setDefaultValueDefinition(
                index, QgsDefaultValue(QgsExpression.quotedValue(default))
            )
        if name in catalogue.QUANTITIES:
            # Use a constraint. A spin box would round the value and then save the rounded value.
            bounds = catalogue.QUANTITIES[name]
            rule = f"{name} IS NULL OR ({name} >= {bounds['low']} AND {name} <= {bounds['high']})"
            layer.setConstraintExpression(
                index, rule, "From {low} to {high} {unit}".format(**bounds)
            )
