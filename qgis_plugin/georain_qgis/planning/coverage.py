"""Keep the coverage of the current hub, and of the other sectors on its mast, up to date."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..engine.client import Engine, Question
from .coverage_layer import CoverageLayer
from .live import LiveNetwork, Snapshot, State
from .reading import LayerReader

Row = dict[str, Any]


class LiveCoverage(QObject):
    """The coverage of the current hub.

    The current hub is the one most recently added, edited, chosen or selected, or the hub of the
    selected link. The coverage is computed again when that mast or the settings change, but not
    when a link changes.
    """

    #: The list of hubs, the current hub or its results have changed.
    changed = pyqtSignal()

    def __init__(self, project: QgsProject, engine: Engine) -> None:
        super().__init__()
        self.layer, self._engine = CoverageLayer(project), engine
        #: The name of each hub, by its feature id.
        self.names: dict[int, str] = {}
        #: The feature id of the current hub.
        self.hub: int | None = None
        self.state = State.CURRENT
        #: The attributes of the mast's polygons, and the hubs that have no polygon. Each row has a
        #: `source_row`.
        self.polygons: list[Row] = []
        self.rejected: list[Row] = []
        #: The error message, or the engine's warnings.
        self.notes: list[str] = []
        self._live: LiveNetwork | None = None
        self._reader: LayerReader | None = None
        self._connections: list[tuple[Any, Any]] = []
        self._asked: Snapshot | None = None
        # The refresh is deferred, so that several edits are read together, and so that no layer is
        # removed while QGIS is removing others.
        self._deferred = QTimer(self, singleShot=True, interval=0, timeout=self._refresh)

    def follow(self, live: LiveNetwork | None) -> None:
        if live is self._live:
            return
        for signal, slot in self._connections:
            signal.disconnect(slot)
        if self._reader is not None:
            self._reader.close()
        self._live, self._reader, self._connections, self._asked = live, None, [], None
        if live is not None:
            hubs = live.network.hubs
            self._reader = LayerReader(hubs)
            self._connections = [
                (self._reader.changed, self._invalidate),
                (live.options_changed, self._invalidate),
                (hubs.featureAdded, self._added),
                (hubs.geometryChanged, self.choose),
                (hubs.attributeValueChanged, self.choose),
                (hubs.selectionChanged, self._selected),
                (live.network.links.selectionChanged, self._selected_link),
            ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._invalidate()

    def choose(self, feature_id: int, *_: Any) -> None:
        if feature_id != self.hub:
            self.hub = feature_id
            self._invalidate()

    def retry(self, *_: Any) -> None:
        if self.state is State.FAILED:
            self._invalidate()

    def close(self) -> None:
        self.follow(None)
        self._deferred.stop()
        self.layer.remove()

    def _added(self, feature_id: int) -> None:
        # Saving adds each new hub again, with its permanent id. Unsaved ids are negative.
        if feature_id < 0:
            self.choose(feature_id)

    def _selected(self, selected: list[int], *_: Any) -> None:
        if len(selected) == 1:
            self.choose(selected[0])

    def _selected_link(self, selected: list[int], *_: Any) -> None:
        assert self._live is not None
        if len(selected) == 1:
            link = self._live.network.links.getFeature(selected[0])
            name = link["hub_id"] if "hub_id" in link.fields().names() else None
            named = [feature_id for feature_id, text in self.names.items() if text == name]
            if len(named) == 1:
                self.choose(named[0])

    def _invalidate(self) -> None:
        """Schedule a refresh. Drop any pending question, because its answer may be out of date."""
        if self.state is not State.CURRENT:
            self._engine.forget(self)
            self._asked = None
        self._deferred.start()

    def _refresh(self) -> None:
        question = self._question()
        if question is None:
            self.layer.remove()
            self._set_state(State.CURRENT, [])
        elif question != self._asked:
            self.layer.clear()
            self._engine.ask(self, Question("coverage", lambda: question, self._show, self._fail))
            self._set_state(State.COMPUTING, [])
        else:
            self.changed.emit()
        self._asked = question

    def _question(self) -> Snapshot | None:
        """Update `names` and `hub`, and return the engine's arguments for that hub."""
        if self._live is None or self._reader is None:
            return None
        hubs, name = self._reader.read(), self.names.get(self.hub or 0)
        given = next((c["values"] for c in hubs["columns"] if c["name"] == "hub_id"), hubs["ids"])
        self.names = {i: str(text or f"Feature {i}") for i, text in zip(hubs["ids"], given)}
        if self.hub not in self.names:
            # Saving changes a new hub's id, but not its name.
            same = [i for i, text in self.names.items() if text == name]
            self.hub = next(iter(same or self.names), None)
        if self.hub is None:
            return None
        return {"hubs": _hubs_on_mast(hubs, self.hub), "options": self._live.network.options}

    def _show(self, answer: dict[str, Any]) -> None:
        assert self._live is not None
        columns = {column["name"]: column["values"] for column in answer["coverage"]["columns"]}
        self.layer.show(self._live.network, answer["coverage"])
        self.polygons = [dict(zip(columns, row)) for row in zip(*columns.values())]
        self.rejected, self.state, self.notes = (
            answer["rejected"],
            State.CURRENT,
            answer["warnings"],
        )
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self._set_state(State.FAILED, [message])

    def _set_state(self, state: State, notes: list[str]) -> None:
        """Change to a state that has no results."""
        self.state, self.notes, self.polygons, self.rejected = state, notes, [], []
        self.changed.emit()


def _hubs_on_mast(hubs: dict[str, Any], feature_id: int) -> dict[str, Any]:
    """Keep only the hubs that are at the same point as the given hub."""
    place = hubs["wkb"][hubs["ids"].index(feature_id)]

    def on_mast(values: list[Any]) -> list[Any]:
        return [value for value, wkb in zip(values, hubs["wkb"]) if wkb == place]

    columns = [{**column, "values": on_mast(column["values"])} for column in hubs["columns"]]
    return {**hubs, "ids": on_mast(hubs["ids"]), "wkb": on_mast(hubs["wkb"]), "columns": columns}
