"""Bring a network of format 1 to the present format. No value of a link changes."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer, QgsWkbTypes

from ..errors import Refusal
from ..layers import new_table
from . import schema
from .inheritance import Layout, unique
from .rows import LayerRows, Point, Row, geometry_of

# The first release took hubs within about a millimetre to be on one mast.
_DECIMALS = 8


def migrate(path: Path, sectors: QgsVectorLayer, links: QgsVectorLayer) -> Path:
    """Returns the copy of the original. If it is interrupted, it can be run again."""
    if sectors.isEditable() or links.isEditable():
        raise Refusal(
            f"{path.name} is from an earlier release. Stop editing it, and open it again."
        )
    original = _copy(path)
    filters = [layer.subsetString() for layer in (sectors, links)]
    for layer, columns in ((sectors, schema.SECTOR_COLUMNS), (links, schema.LINK_COLUMNS)):
        layer.setSubsetString("")
        missing = [f for f in schema.fields_of(columns) if layer.fields().lookupField(f.name()) < 0]
        _require(path, not missing or layer.dataProvider().addAttributes(missing))
        layer.updateFields()
    hubs, lines = _read(sectors), _read(links)
    masts = _masts(hubs)

    names: dict[int, str] = {}
    for each, hub in hubs.items():
        names[each] = unique(hub.values["hub_id"], "Sector", names.values())
    new_hubs = {
        each: {**hub.values, "hub_id": names[each], "mast_id": _mast_at(masts, hub.ends[:1])}
        for each, hub in hubs.items()
    }
    layout = Layout(masts.values(), [Row("", (), values) for values in new_hubs.values()])
    # An unreleased form of format 1 had the sectors in the links already.
    knows_sectors = any(line.values["sector_id"] is not None for line in lines.values())
    new_lines = {}
    for each, line in lines.items():
        values, (start, end) = (
            dict(line.values),
            (_mast_at(masts, line.ends[i : i + 1]) for i in (0, 1)),
        )
        named = [new_hubs[i] for i, hub in hubs.items() if hub.values["hub_id"] == values["hub_id"]]
        sector = min(named, key=lambda hub: hub["mast_id"] != start, default=None)
        if (values["sector_id"] is None) if knows_sectors else (end is not None):
            values |= {"name_a": start, "name_b": end}
        elif sector is not None:
            values |= {"name_a": sector["mast_id"], "sector_id": sector["hub_id"]}
        else:
            values |= {"name_a": start, "sector_id": values["hub_id"]}
        new_lines[each] = layout.resolved(values, layout.differences(values))

    fields = schema.fields_of(schema.MAST_COLUMNS)
    with new_table(path, schema.MASTS, fields, QgsWkbTypes.Type.Point, sectors.crs()) as writer:
        for mast in masts.values():
            feature = QgsFeature(fields)
            feature.setGeometry(geometry_of(mast.ends[:1]))
            feature.setAttributes([mast.values[name] for name in fields.names()])
            _require(path, writer.addFeature(feature))
    for layer, old, new, subset in zip(
        (sectors, links), (hubs, lines), (new_hubs, new_lines), filters
    ):
        index = layer.fields().indexOf
        changes = {
            each: {index(n): v for n, v in values.items() if v != old[each].values[n]}
            for each, values in new.items()
        }
        _require(path, layer.dataProvider().changeAttributeValues(changes))
        layer.setSubsetString(subset)
    return original


def _copy(path: Path) -> Path:
    names = (f"{path.stem}_format_1{f'_{n}' * (n > 1)}.gpkg" for n in count(1))
    copy = next(each for each in map(path.with_name, names) if not each.exists())
    try:
        # A plain copy would lack what is still in the journal.
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    except sqlite3.Error:
        _require(path, False)
    return copy


def _require(path: Path, succeeded: bool) -> None:
    if not succeeded:
        raise Refusal(
            f"{path} is from an earlier release, and cannot be brought up to date. Copy it to a "
            "folder in which you can write, and open the copy."
        )


def _read(layer: QgsVectorLayer) -> dict[int, Row]:
    rows = LayerRows(layer)
    found = dict(sorted(rows.all().items()))
    rows.close()
    return found


def _key(point: Point) -> Point:
    return round(point[0], _DECIMALS), round(point[1], _DECIMALS)


def _mast_at(masts: dict[Point, Row], ends: tuple[Point, ...]) -> Any:
    mast = masts.get(_key(ends[0])) if ends else None
    return mast and mast.values["mast_id"]


def _masts(hubs: dict[int, Row]) -> dict[Point, Row]:
    """A mast has the words with which the names of all its sectors start."""
    places: dict[Point, list[Row]] = {}
    for hub in hubs.values():
        if hub.ends:
            places.setdefault(_key(hub.ends[0]), []).append(hub)
    masts: dict[Point, Row] = {}
    for place, sectors in places.items():
        words = [str(hub.values["hub_id"] or "").split() for hub in sectors]
        shared = takewhile(lambda at_place: len(set(at_place)) == 1, zip(*words))
        name = " ".join([at_place[0] for at_place in shared] or words[0])
        heights_m = [hub.values["height_a_m"] for hub in sectors]
        values = {
            "mast_id": unique(name, "Mast", [mast.values["mast_id"] for mast in masts.values()]),
            "height_m": max((each for each in heights_m if each is not None), default=None),
        }
        masts[place] = Row("", sectors[0].ends, values)
    return masts
