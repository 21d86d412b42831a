"""Links follow their hub when it is moved or renamed, as edits that are the planner's to save."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import schema
from .network import Network

# About a millimetre, in degrees.
_SAME_PLACE = 1e-8
_RADIO = {column.name for column in schema.RADIO}
_OWN_RADIO = (
    "A hub's radio goes to its new links. Those already drawn keep their own values, and their "
    "figures: edit them in the layer of links."
)


class _Hub(NamedTuple):
    name: Any
    point: QgsPointXY


class Tether(QObject):
    warned = pyqtSignal(str)

    def __init__(self, network: Network) -> None:
        super().__init__()
        self._hubs, self._links = network.hubs, network.links
        #: Each hub as it was before the edit at hand, which QGIS does not tell.
        self._before: dict[int, _Hub] = {}
        self._slots = (
            (self._hubs.geometryChanged, self._moved),
            (self._hubs.attributeValueChanged, self._edited),
            (self._hubs.featureAdded, self._remember),
            (self._hubs.featureDeleted, self._remember),
            (self._hubs.afterCommitChanges, self._remember),
            (self._hubs.afterRollBack, self._remember),
        )
        for signal, slot in self._slots:
            signal.connect(slot)
        self._remember()

    def close(self) -> None:
        for signal, slot in self._slots:
            signal.disconnect(slot)

    def _remember(self, *_: Any) -> None:
        self._before = {
            hub.id(): _Hub(hub["hub_id"], QgsPointXY(hub.geometry().vertexAt(0)))
            for hub in self._hubs.getFeatures()
            if hub.hasGeometry()
        }

    def _moved(self, hub_id: int, _: QgsGeometry) -> None:
        was = self._before.get(hub_id)
        self._remember()
        now = self._before.get(hub_id)
        if was is None or now is None or _coincide(was.point, now.point):
            return
        # Where another sector stays on the mast, only this one's own links go with it.
        shared = any(_coincide(hub.point, was.point) for hub in self._before.values())
        ends = [
            (link, vertex)
            for link in self._links.getFeatures()
            for vertex in _ends_at(link, was.point)
            if not shared or link["hub_id"] == was.name
        ]
        if ends:
            with self._command("Follow the hub"):
                for link, vertex in ends:
                    self._links.moveVertex(now.point.x(), now.point.y(), link.id(), vertex)

    def _edited(self, hub_id: int, index: int, value: Any) -> None:
        was, field = self._before.get(hub_id), self._hubs.fields()[index].name()
        self._remember()
        own = [
            link
            for link in self._links.getFeatures()
            if was is not None and link["hub_id"] == was.name and _ends_at(link, was.point)
        ]
        if own and field == "hub_id":
            with self._command("Rename the hub"):
                name = self._links.fields().indexOf(field)
                for link in own:
                    self._links.changeAttributeValue(link.id(), name, value)
        elif field in _RADIO and any(link[field] != value for link in own):
            # Handing it on would overwrite what the planner gave to single links.
            self.warned.emit(_OWN_RADIO)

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


def _coincide(a: QgsPointXY, b: QgsPointXY) -> bool:
    return a.compare(b, _SAME_PLACE)
