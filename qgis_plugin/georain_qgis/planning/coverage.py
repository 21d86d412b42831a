"""Keep the coverage of the current mast up to date."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..engine.client import Engine, Question
from .coverage_layer import CoverageLayer
from .live import LiveNetwork, State

Row = dict[str, Any]


class LiveCoverage(QObject):
    """The coverage of the current sector, and of the others on its mast.

    The current sector is the one most recently added, edited, chosen or selected, or that of the
    selected link. The coverage is computed again when that mast, a setting or a file changes, but
    not when a link changes.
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
        #: The step between the places that were checked, or None if terrain was not considered.
        self.resolution_m: float | None = None
        self._live: LiveNetwork | None = None
        self._connections: list[tuple[Any, Any]] = []
        self._asked: Row | None = None
        # The refresh is deferred, so that several edits are read together, and so that no layer is
        # removed while QGIS is removing others.
        self._deferred = QTimer(self, singleShot=True, interval=0, timeout=self._refresh)

    @property
    def is_pending(self) -> bool:
        return self._deferred.isActive() or self.state is State.COMPUTING

    def follow(self, live: LiveNetwork | None) -> None:
        if live is self._live:
            return
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._live, self._connections, self._asked = live, [], None
        if live is not None:
            hubs = live.network.sectors
            self._connections = [
                (live.network.sector_rows.changed, self._invalidate),
                (live.options_changed, self._forget),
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

    def choose_mast(self, name: str) -> None:
        on_mast = [] if self._live is None else self._live.network.sector_rows.where(mast_id=name)
        if on_mast and self.hub not in on_mast:
            self.choose(on_mast[0])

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
            name = link["sector_id"] if link.isValid() else None
            named = [feature_id for feature_id, text in self.names.items() if text == name]
            if len(named) == 1:
                self.choose(named[0])

    def _forget(self) -> None:
        """The same question may now have another answer."""
        self._asked = None
        self._invalidate()

    def _invalidate(self) -> None:
        """Schedule a refresh. Drop any pending question, because its answer may be out of date."""
        if self.state is not State.CURRENT:
            self._engine.forget(self)
            self._asked = None
        self._deferred.start()

    def _refresh(self) -> None:
        if self._live is not None and self._live.network.sector_rows.is_reading:
            self._asked = None
            self._set_state(State.COMPUTING, [])
            return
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

    def _question(self) -> Row | None:
        """Update `names` and `hub`, and return the engine's arguments for that hub."""
        if self._live is None:
            return None
        network, name = self._live.network, self.names.get(self.hub or 0)
        sectors = network.sector_rows
        rows = sectors.all()
        self.names = {each: str(rows[each].values["hub_id"]) for each in sectors.where()}
        if self.hub not in self.names:
            # Saving changes a new hub's id, but not its name.
            same = [i for i, text in self.names.items() if text == name]
            self.hub = next(iter(same or self.names), None)
        if self.hub is None:
            return None
        on_mast = sectors.where(mast_id=rows[self.hub].values["mast_id"])
        return {
            "hubs": sectors.table({each: rows[each] for each in on_mast}),
            "options": network.options,
            "folder": str(network.path.parent),
            "with_terrain": True,
        }

    def _show(self, answer: dict[str, Any]) -> None:
        assert self._live is not None
        columns = {column["name"]: column["values"] for column in answer["coverage"]["columns"]}
        self.resolution_m = answer["resolution_m"]
        title = "Coverage over terrain" if self.resolution_m else "Coverage without terrain"
        self.layer.show(self._live.network, answer["coverage"], title)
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
