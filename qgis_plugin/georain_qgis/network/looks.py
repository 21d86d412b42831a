"""The forms and the symbols of a network's own layers."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .. import catalogue
from . import schema

_CHANNEL = """concat(round("frequency_ghz", 6), ' GHz ', "polarization")"""
# A wedge is 9 mm long on the screen. The layer is in degrees, and one is about 111 km.
_WEDGE = """with_variable('r', @map_scale * 0.009 / 111000,
with_variable('w', if("azimuth_deg" IS NULL, 360, coalesce("sector_width_deg", 360)),
make_polygon(make_line(array_cat(if(@w < 360, array($geometry), array()),
array_foreach(generate_series(0, ceil(@w / 15)), with_variable('a',
radians(coalesce("azimuth_deg", 0) + @w * (@element / ceil(@w / 15) - 0.5)),
make_point($x + @r * sin(@a) / cos(radians($y)), $y + @r * cos(@a)))))))))"""


def configure_masts(layer: QgsVectorLayer) -> None:
    _set_form(layer, schema.MAST_COLUMNS, {})
    layer.setDisplayExpression('"mast_id"')
    look = {"name": "triangle", "size": "4", "color": "#08306b", "outline_color": "white"}
    symbol = QgsMarkerSymbol.createSimple({**look, "outline_width": "0.4"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.dist = "mast_id", 3
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def configure_sectors(layer: QgsVectorLayer) -> None:
    _set_form(layer, schema.SECTOR_COLUMNS, schema.SECTOR_DEFAULTS, read_only=["mast_id"])
    layer.setDisplayExpression('"hub_id"')
    layer.setLabelsEnabled(False)
    layer.setRenderer(QgsCategorizedSymbolRenderer(_CHANNEL, []))


def configure_links(layer: QgsVectorLayer) -> None:
    # There are no defaults, so that a pasted link never gets a value that nobody gave.
    derived = (schema.OWN, schema.OUTSIDE, "sector_azimuth_deg", "sector_width_deg")
    _set_form(layer, schema.LINK_COLUMNS, {}, read_only=derived)
    hidden, table = ("hub_id", *schema.PASTED_MARGINS), layer.attributeTableConfig()
    for name in hidden:
        layer.setEditorWidgetSetup(layer.fields().indexOf(name), QgsEditorWidgetSetup("Hidden", {}))
    columns = table.columns()
    for column in columns:
        column.hidden |= column.name in hidden
    table.setColumns(columns)
    layer.setAttributeTableConfig(table)
    layer.setDisplayExpression('"link_id"')
    # The results are drawn over this line, so it is visible only until they arrive.
    look = {"line_color": "#777777", "line_width": "0.2", "line_style": "dash"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(look)))


def colour_sectors(layer: QgsVectorLayer, channels: Collection[tuple[Any, Any]]) -> None:
    """A colour for each frequency, hatched if it is horizontal. A user's own style is kept."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer):
        return
    labels = {
        f"{'' if ghz is None else f'{round(ghz, 6):.12g}'} GHz {polarization or ''}": (ghz or 0)
        for ghz, polarization in channels
    }
    shown = {category.value() for category in renderer.categories()}
    if renderer.classAttribute() != _CHANNEL or shown == labels.keys():
        return
    frequencies, colours = sorted(set(labels.values())), catalogue.CHANNEL_COLOURS
    categories = [
        QgsRendererCategory(
            label,
            _wedge(colours[frequencies.index(labels[label]) % len(colours)], label.endswith("H")),
            label,
        )
        for label in sorted(labels, key=lambda label: (labels[label], label))
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(_CHANNEL, categories))
    layer.triggerRepaint()


def _wedge(colour: str, is_hatched: bool) -> QgsMarkerSymbol:
    look = {"style": "b_diagonal" if is_hatched else "solid", "outline_color": "0,0,0,0"}
    fill = QgsFillSymbol.createSimple({**look, "color": "0,0,0,0"})
    # The legend would draw the wedge as a large square. It has no fields, so it gets no colour,
    # and shows only the dot, which the mast hides on the map.
    rgb, of = ",".join(map(str, QColor(colour).getRgb()[:3])), QgsSymbolLayer.Property
    for key, alpha in (
        (of.PropertyFillColor, 255 if is_hatched else 140),
        (of.PropertyStrokeColor, 255),
    ):
        on_the_map = QgsProperty.fromExpression(f"if(hub_id IS NULL, NULL, '{rgb},{alpha}')")
        fill.symbolLayer(0).setDataDefinedProperty(key, on_the_map)
    wedge = QgsGeometryGeneratorSymbolLayer.create({"SymbolType": "Fill"})
    wedge.setGeometryExpression(_WEDGE)
    wedge.setSubSymbol(fill)
    shape = {"name": "diamond" if is_hatched else "circle", "size": "2.6", "outline_style": "no"}
    symbol = QgsMarkerSymbol.createSimple({**shape, "color": colour})
    symbol.insertSymbolLayer(0, wedge)
    return symbol


def _set_form(
    layer: QgsVectorLayer,
    columns: tuple[schema.Column, ...],
    defaults: dict[str, Any],
    read_only: Collection[str] = (),
) -> None:
    form = layer.editFormConfig()
    for index in layer.primaryKeyAttributes():
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Hidden", {}))
    for column in columns:
        name, index = column.name, layer.fields().indexOf(column.name)
        layer.setFieldAlias(index, column.label)
        default = QgsExpression.quotedValue(defaults[name]) if name in defaults else ""
        layer.setDefaultValueDefinition(index, QgsDefaultValue(default))
        form.setReadOnly(index, name in read_only)
        if name == "polarization":
            choices = {"map": [{word: code} for word, code in schema.POLARIZATIONS.items()]}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", choices))
        elif name in catalogue.QUANTITIES:
            # Use a constraint. A spin box would round the value and then save the rounded value.
            bounds = catalogue.QUANTITIES[name]
            rule = f"{name} IS NULL OR ({name} >= {bounds['low']} AND {name} <= {bounds['high']})"
            layer.setConstraintExpression(
                index, rule, "From {low} to {high} {unit}".format(**bounds)
            )
    layer.setEditFormConfig(form)
