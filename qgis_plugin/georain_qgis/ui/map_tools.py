"""The map tools: place a mast, draw links, and move things."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, TypeVar

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent
from qgis.PyQt.QtWidgets import QLabel

from ..errors import Refusal
from ..network import actions
from ..network.inheritance import distance_m
from ..network.rows import Point, Row
from ..network.store import Network
from ..planning.live import LiveNetwork
from . import verdicts

_Thing = TypeVar("_Thing")
_TOLERANCE_PX = 12
_DRAG_PX = 4


class Tool(QgsMapTool):
    """A right click or Esc lets go of what the tool holds."""

    #: A hint that tells the user what to do next.
    hint_changed = pyqtSignal(str)
    warned = pyqtSignal(str)
    #: The name of the mast that the user now works on.
    mast_chosen = pyqtSignal(str)
    first_hint = ""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.live: LiveNetwork | None = None
        self._band = QgsRubberBand(canvas)
        self._band.setColor(QColor("#808080"))
        self._band.setLineStyle(Qt.PenStyle.DashLine)
        self._band.setWidth(2)

    @property
    def network(self) -> Network:
        assert self.live is not None
        return self.live.network

    def clicked(self, event: QgsMapMouseEvent) -> None:
        raise NotImplementedError

    def let_go(self) -> None:
        self._band.reset()
        self.hint_changed.emit(self.first_hint)

    def close(self) -> None:
        self.canvas().unsetMapTool(self)
        self.canvas().scene().removeItem(self._band)

    def activate(self) -> None:
        super().activate()
        self.let_go()

    def deactivate(self) -> None:
        self.let_go()
        super().deactivate()
        self.hint_changed.emit("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.let_go()

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        try:
            self.clicked(event) if event.button() == Qt.MouseButton.LeftButton else self.let_go()
        except Refusal as refusal:
            self.let_go()
            self.warned.emit(str(refusal))

    def place_of(self, event: QgsMapMouseEvent) -> Point:
        point = self.toLayerCoordinates(self.network.links, event.snapPoint())
        return point.x(), point.y()

    def mast_at(self, event: QgsMapMouseEvent) -> int | None:
        masts = self.network.mast_rows.all().items()
        return self.nearest(event, ((each, row.ends[0]) for each, row in masts if row.ends))

    def spot_at(self, event: QgsMapMouseEvent) -> tuple[Point, str | None]:
        """The place under the cursor, and the name of the mast if one is there."""
        if (mast_id := self.mast_at(event)) is None:
            return self.place_of(event), None
        mast = self.network.mast_rows.all()[mast_id]
        return mast.ends[0], mast.values["mast_id"]

    def nearest(
        self, event: QgsMapMouseEvent, things: Iterable[tuple[_Thing, Point]]
    ) -> _Thing | None:
        pixel = event.originalPixelPoint()
        at = self.toLayerCoordinates(self.network.links, pixel)
        lon, lat, narrowing = at.x(), at.y(), math.cos(math.radians(at.y()))
        found = min(
            things,
            key=lambda each: math.hypot((each[1][0] - lon) * narrowing, each[1][1] - lat),
            default=None,
        )
        if found is None:
            return None
        apart = self.toCanvasCoordinates(self._on_map(found[1])) - pixel
        return found[0] if math.hypot(apart.x(), apart.y()) <= _TOLERANCE_PX else None

    def stretch(self, starts: Iterable[Point], end: Point) -> None:
        lines = [[self._on_map(start), self._on_map(end)] for start in starts]
        self._band.setToGeometry(QgsGeometry.fromMultiPolylineXY(lines), None)

    def _on_map(self, place: Point) -> QgsPointXY:
        return self.toMapCoordinates(self.network.links, QgsPointXY(*place))


class MastTool(Tool):
    #: The feature id of the mast or None, and its place.
    picked = pyqtSignal(object, object)
    first_hint = "Click the map to add a mast. Click a mast to change it or its sectors."

    def clicked(self, event: QgsMapMouseEvent) -> None:
        self.picked.emit(self.mast_at(event), self.spot_at(event)[0])


class DrawingTool(Tool):
    """The length and the verdict of the link follow the cursor."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.label = QLabel(canvas.viewport())
        self.label.setTextFormat(Qt.TextFormat.PlainText)
        self.label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.label.hide()
        self._start: tuple[Point, str | None] | None = None
        self._draft: Row | None = None
        self._asked: Row | None = None
        self._answer: dict[str, Any] = {}
        self._cursor = QPoint()

    def draft(self, place: Point, mast: str | None) -> Row | None:
        """The link that a click would add."""
        raise NotImplementedError

    def let_go(self) -> None:
        self._start = self._asked = None
        self._hide_draft()
        super().let_go()

    def close(self) -> None:
        super().close()
        self.label.deleteLater()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        try:
            draft = None if self._start is None else self.draft(*self.spot_at(event))
        except Refusal:
            draft = None
        if draft is None:
            self._hide_draft()
            return
        self._draft, self._cursor = draft, event.originalPixelPoint()
        self.stretch(draft.ends[:1], draft.ends[1])
        self._ask()
        self._show_draft()

    def add(self, draft: Row) -> None:
        self._hide_draft()
        self.network.links.selectByIds([actions.add_link(self.network, draft)])

    def _ask(self) -> None:
        """One question at a time, so that answers also arrive while the cursor moves."""
        if self._asked is None and self._draft is not None and self.live is not None:
            self._asked = self._draft
            self.live.preview(self._draft, self._answered)

    def _answered(self, answer: dict[str, Any]) -> None:
        asked, self._asked = self._asked, None
        if asked is not None and self._draft is not None:
            self._answer = answer
            if asked != self._draft:
                self._ask()
            self._show_draft()

    def _show_draft(self) -> None:
        assert self._draft is not None
        text = f"{distance_m(*self._draft.ends) / 1000:.2f} km"
        if brief := verdicts.brief(self._answer):
            text += f": {brief}"
        # Dots mark a verdict that is still that of a moment ago.
        self.label.setText(text + " …" * (self._asked is not None))
        self.label.setStyleSheet(verdicts.banner(self._answer, padding_px=3))
        self.label.adjustSize()
        room = self.canvas().viewport().rect()
        self.label.move(
            max(min(self._cursor.x() + 16, room.right() - self.label.width()), 0),
            min(self._cursor.y() + 16, room.bottom() - self.label.height()),
        )
        self.label.show()

    def _hide_draft(self) -> None:
        self._draft, self._answer = None, {}
        self._band.reset()
        self.label.hide()


class SubscriberTool(DrawingTool):
    first_hint = "Click a mast."

    def draft(self, place: Point, mast: str | None) -> Row | None:
        own = self._start and self._start[1]
        if mast is not None or own is None or not self.network.mast_rows.where(mast_id=own):
            return None
        return actions.draft_subscriber(self.network, own, place)

    def clicked(self, event: QgsMapMouseEvent) -> None:
        place, mast = self.spot_at(event)
        if mast is not None:
            actions.draft_subscriber(self.network, mast, place)  # It refuses a bare mast.
            self._start = place, mast
            self.mast_chosen.emit(mast)
            self.hint_changed.emit(f"Click each subscriber of {mast}. Right-click to finish.")
        elif (draft := self.draft(place, mast)) is not None:
            self.add(draft)
        else:
            raise Refusal("Click a mast first. To place one, press “Mast”.")


class HopTool(DrawingTool):
    first_hint = "Click end A of a point-to-point link. A new place gets a mast."

    def draft(self, place: Point, mast: str | None) -> Row | None:
        if self._start is None or self._start[0] == place:
            return None
        return actions.draft_hop(self.network, (self._start[0], place), (self._start[1], mast))

    def clicked(self, event: QgsMapMouseEvent) -> None:
        if self._start is None:
            self._start = self.spot_at(event)
            self.hint_changed.emit("Click end B. Right-click to cancel.")
        elif (draft := self.draft(*self.spot_at(event))) is not None:
            self.add(draft)
            self.let_go()


class MoveTool(Tool):
    """Drag a thing, or click it and then click its new place."""

    first_hint = "Drag a mast or a subscriber."

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        #: A mast's feature id, or that of a link with one of its ends.
        self._held: int | tuple[int, int] | None = None
        self._anchors: list[Point] = []
        self._taken_at = QPoint()

    def let_go(self) -> None:
        self._held = None
        super().let_go()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if self._held is not None or event.button() != Qt.MouseButton.LeftButton:
            return
        links, self._taken_at = self.network.link_rows.all(), event.originalPixelPoint()
        ends = [((i, end), place) for i, row in links.items() for end, place in enumerate(row.ends)]
        if (mast_id := self.mast_at(event)) is not None:
            here = self.network.mast_rows.all()[mast_id].ends[0]
            self._held = mast_id
            self._anchors = [here, *(links[i].ends[1 - end] for (i, end), at in ends if at == here)]
        elif (found := self.nearest(event, ends)) is not None:
            self._held, self._anchors = found, [links[found[0]].ends[1 - found[1]]]

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._held is not None:
            self.stretch(self._anchors, self.place_of(event))

    def clicked(self, event: QgsMapMouseEvent) -> None:
        held, network = self._held, self.network
        if (
            held is None
            or (event.originalPixelPoint() - self._taken_at).manhattanLength() < _DRAG_PX
        ):
            return
        self.let_go()
        if isinstance(held, int):
            if held in network.mast_rows.all():
                actions.move_mast(network, held, self.place_of(event))
        elif held[0] in network.link_rows.all():
            actions.move_end(network, *held, self.spot_at(event)[0])
            network.links.selectByIds([held[0]])
