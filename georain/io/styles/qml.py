"""QGIS style files, built as XML so that special characters in names are always escaped."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from uuid import NAMESPACE_OID, uuid5
from xml.etree.ElementTree import Element, SubElement, tostring


class Symbol(NamedTuple):
    """A line, a marker or a fill, sized in millimetres."""

    kind: str
    colour: str
    size_mm: float = 0.0
    shape: str = "circle"
    opacity: float = 1.0
    offset_mm: float = 0.0
    #: Higher levels are drawn over lower ones, across all features.
    level: int = 0
    #: An expression for the line to draw, instead of the feature's geometry.
    geometry: str = ""
    is_dashed: bool = False


def graduated(column: str, classes: Sequence[tuple[float, float, str, Symbol]]) -> Element:
    """Classes of one column, each with its low and high bound, its label and its symbol."""
    renderer = _renderer("graduatedSymbol", [symbol for *_, symbol in classes])
    renderer.attrib |= {"attr": column, "graduatedMethod": "GraduatedColor"}
    ranges = SubElement(renderer, "ranges")
    for index, (low, high, label, _) in enumerate(classes):
        bounds = {"lower": str(low), "upper": str(high)}
        SubElement(ranges, "range", bounds, label=label, symbol=str(index), render="true")
    return renderer


def rule_based(rules: Sequence[tuple[str, str, Symbol]]) -> Element:
    """Rules, each with its filter, its label and its symbol. Every rule that fits is drawn."""
    renderer = _renderer("RuleRenderer", [symbol for *_, symbol in rules])
    root = SubElement(renderer, "rules", key=_key("root"))
    for index, (condition, label, _) in enumerate(rules):
        SubElement(root, "rule", key=_key(label), filter=condition, label=label, symbol=str(index))
    return renderer


def single(symbol: Symbol) -> Element:
    return _renderer("singleSymbol", [symbol])


def document(renderer: Element | None, aliases: Mapping[str, str], map_tip: str = "") -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Fields|MapTips")
    if renderer is not None:
        root.append(renderer)
    listing = SubElement(root, "aliases")
    for index, (column, alias) in enumerate(aliases.items()):
        SubElement(listing, "alias", field=column, name=alias, index=str(index))
    SubElement(root, "mapTip", enabled="1").text = map_tip
    return tostring(root, encoding="unicode")


def raster_document(
    band: int, stops: Iterable[tuple[float, str, str]], *, classes: bool = False
) -> str:
    """A colour ramp over one band, from stops of a value, a label and a colour.

    With `classes`, each colour holds up to its value, and the map below shows through.
    """
    stops = list(stops)
    root = Element("qgis", version="3.22.0", styleCategories="AllStyleCategories")
    span = {"classificationMin": str(stops[0][0]), "classificationMax": str(stops[-1][0])}
    renderer = SubElement(
        SubElement(root, "pipe"),
        "rasterrenderer",
        span,
        type="singlebandpseudocolor",
        band=str(band),
        opacity="0.6" if classes else "1",
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        colorRampType="DISCRETE" if classes else "INTERPOLATED",
        minimumValue=str(stops[0][0]),
        maximumValue=str(stops[-1][0]),
    )
    for value, label, colour in stops:
        SubElement(shader, "item", value=str(value), label=label, color=colour, alpha="255")
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")
    return tostring(root, encoding="unicode")


def is_raster_document(path: Path, colours: Sequence[str]) -> bool:
    """Whether `raster_document` gives exactly this file, from its own stops and these colours."""
    try:
        with path.open(encoding="utf-8") as file:
            text = file.read(1 << 16)
        (band,) = re.findall(r' band="(\d+)"', text)
        items = re.findall(r'<item value="([^"]*)" label="([^"]*)"', text)
        stops = [(float(v), label, c) for (v, label), c in zip(items, colours, strict=True)]
    except (OSError, ValueError):
        return False
    return text == raster_document(int(band), stops)


def _key(label: str) -> str:
    return f"{{{uuid5(NAMESPACE_OID, label)}}}"


def _renderer(kind: str, symbols: Sequence[Symbol]) -> Element:
    renderer = Element("renderer-v2", type=kind, symbollevels="1")
    listing = SubElement(renderer, "symbols")
    for index, symbol in enumerate(symbols):
        _add_symbol(listing, str(index), symbol)
    return renderer


def _add_symbol(parent: Element, name: str, symbol: Symbol) -> None:
    element = SubElement(parent, "symbol", name=name, type=symbol.kind, alpha=str(symbol.opacity))
    kind, properties = _properties(symbol)
    layer = SubElement(element, "layer", {"class": kind, "pass": str(symbol.level)}, enabled="1")
    options = SubElement(layer, "Option", type="Map")
    for key, value in properties.items():
        SubElement(options, "Option", name=key, value=str(value), type="QString")
    if symbol.geometry:
        _add_symbol(layer, f"@{name}@0", symbol._replace(geometry=""))


def _properties(symbol: Symbol) -> tuple[str, dict[str, object]]:
    if symbol.geometry:
        return "GeometryGenerator", {"SymbolType": "Line", "geometryModifier": symbol.geometry}
    colour = ",".join(map(str, bytes.fromhex(symbol.colour[1:] + "ff")))
    if symbol.kind == "line":
        line = {"line_color": colour, "line_width": symbol.size_mm, "offset": symbol.offset_mm}
        if symbol.is_dashed:
            line["line_style"] = "dash"
        return "SimpleLine", {**line, "capstyle": "round", "joinstyle": "round"}
    if symbol.kind == "fill":
        return "SimpleFill", {"color": colour, "outline_color": colour, "outline_width": 0.4}
    edge = {"outline_color": "255,255,255,255", "outline_width": 0.4}
    return "SimpleMarker", {"name": symbol.shape, "color": colour, "size": symbol.size_mm, **edge}
