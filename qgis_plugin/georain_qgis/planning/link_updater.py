"""Update the links when their hub is moved, raised, turned or renamed. The user saves the edits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..layers import is_null
from . import schema
from .network import Network
from .sectors import HUB_FIELDS, sector_of

# About a millimetre, in degrees.
_TOLERANCE_DEG = 1e-8
_RADIO_FIELDS = {column.name for column in schema.RADIO_COLUMNS}
_HEIGHT_FIELDS = tuple(column.name for column in schema.HEIGHT_COLUMNS)
_HEIGHT_NOT_COPIED = "Links that have a height of their own keep it: {}."
_RADIO_NOT_COPIED = (
    "A hub's radio parameters apply only to new links. Existing links keep their own values and "
    "results. To change them, edit the Links layer."
)


class _Hub(NamedTuple):
    name: Any
    point: QgsPointXY
    #: By the name of each field of heights that the layer has.
    heights_m: dict[str, Any]


class LinkUpdater(QObject):
    warned = pyqtSignal(str)

    def __init__(self, network: Network) -> None:
        super().__init__()
        self._hubs, self._links = network.hubs, network.links
        #: Each hub as it was before the current edit. QGIS does not report the old values.
        self._before: dict[int, _Hub] = {}
        self._connections = (
            (self._hubs.geometryChanged, self._moved),
            (self._hubs.attributeValueChanged, self._edited),
            (self._hubs.featureAdded, self._remember),
            (self._hubs.featureDeleted, self._remember),
            (self._hubs.afterCommitChanges, self._remember),
            (self._hubs.afterRollBack, self._remember),
        )
        for signal, slot in self._connections:
            signal.connect(slot)
        self._remember()

    def close(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)

    def _remember(self, *_: Any) -> None:
        fields = [name for name in _HEIGHT_FIELDS if name in self._hubs.fields().names()]
        self._before = {
            hub.id(): _Hub(
                hub["hub_id"],
                QgsPointXY(hub.geometry().vertexAt(0)),
                {name: hub[name] for name in fields},
            )
            for hub in self._hubs.getFeatures()
            if hub.hasGeometry()
        }

    def _moved(self, hub_id: int, _: QgsGeometry) -> None:
        old = self._before.get(hub_id)
        self._remember()
        new = self._before.get(hub_id)
        if old is None or new is None or _coincide(old.point, new.point):
            return
        # If another sector stays on the mast, move only the links of this sector.
        shared = any(_coincide(hub.point, old.point) for hub in self._before.values())
        ends = [
            (link, vertex)
            for link in self._links.getFeatures()
            for vertex in _ends_at(link, old.point)
            if not shared or link["hub_id"] == old.name
        ]
        if ends:
            with self._command("Follow the hub"):
                for link, vertex in ends:
                    self._links.moveVertex(new.point.x(), new.point.y(), link.id(), vertex)

    def _edited(self, hub_id: int, index: int, value: Any) -> None:
        old, field = self._before.get(hub_id), self._hubs.fields()[index].name()
        self._remember()
        own = [
            link
            for link in self._links.getFeatures()
            if old is not None and link["hub_id"] == old.name and _ends_at(link, old.point)
        ]
        if own and field in HUB_FIELDS:
            hub = self._hubs.getFeature(hub_id)
            sector = sector_of(*(hub[name] for name in HUB_FIELDS))
            changes = [
                (link.id(), self._links.fields().indexOf(name), new)
                for link in own
                for name, new in {
                    "hub_id": hub["hub_id"],
                    **(sector if _in_sector(link) else {}),
                }.items()
                if name in link.fields().names() and link[name] != new
            ]
            if changes:
                with self._command("Rename the hub" if field == "hub_id" else "Turn the sector"):
                    for change in changes:
                        self._links.changeAttributeValue(*change)
        elif old is not None and field in _HEIGHT_FIELDS:
            self._follow_height(old, field, value, own)
        elif field in _RADIO_FIELDS and any(_differs(link, field, value) for link in own):
            # Copying the value would overwrite values that the user set on individual links.
            self.warned.emit(_RADIO_NOT_COPIED)

    def _follow_height(self, old: _Hub, field: str, height_m: Any, own: list[QgsFeature]) -> None:
        """Give the new height to each end that had the old one, or none."""
        if field == "height_a_m":
            arriving = (link for link in self._links.getFeatures() if _arrives(link, old.point))
            ends = [(link, field) for link in own] + [(link, "height_b_m") for link in arriving]
        else:
            masts = [hub.point for hub in self._before.values()]
            ends = [(link, field) for link in own if not any(_arrives(link, at) for at in masts)]
        changes, kept = [], []
        for link, name in ends:
            index = link.fields().indexOf(name)
            if index < 0 or link[name] == height_m:
                continue
            if is_null(link[name]) or link[name] == old.heights_m.get(field):
                changes.append((link.id(), index, height_m))
            else:
                kept.append(str(link["link_id"]))
        if changes:
            with self._command("Follow the hub's height"):
                for change in changes:
                    self._links.changeAttributeValue(*change)
        if kept:
            self.warned.emit(_HEIGHT_NOT_COPIED.format(", ".join(kept)))

    @contextmanager
    def _command(self, title: str) -> Iterator[None]:
        self._links.startEditing()
        self._links.beginEditCommand(title)
        yield
        self._links.endEditCommand()
        self._links.triggerRepaint()


def _ends_at(link: QgsFeature, point: QgsPointXY) -> list[int]:
    if not link.hasGeometry():
        return []
    line = link.geometry()
    ends = (0, line.constGet().nCoordinates() - 1)
    return [end for end in ends if _coincide(QgsPointXY(line.vertexAt(end)), point)]


def _arrives(link: QgsFeature, point: QgsPointXY) -> bool:
    """Whether its end B is at that point."""
    return any(vertex > 0 for vertex in _ends_at(link, point))


def _in_sector(link: QgsFeature) -> bool:
    return "sector_id" in link.fields().names() and not is_null(link["sector_id"])


def _coincide(a: QgsPointXY, b: QgsPointXY) -> bool:
    return a.compare(b, _TOLERANCE_DEG)


def _differs(link: QgsFeature, field: str, value: Any) -> bool:
    return field not in link.fields().names() or link[field] != value
