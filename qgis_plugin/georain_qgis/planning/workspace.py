"""The networks in the project. Each is live, whether or not the panel is open."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..engine.client import Engine
from ..errors import Refusal
from ..layers import source_of
from . import schema
from .live import LiveNetwork, State
from .network import Network


class Workspace(QObject):
    """A network is known by the source of its links, so it is found again in a saved project."""

    #: A network has come or gone.
    changed = pyqtSignal()
    #: Something that the planner must know of a network, such as why it cannot be used.
    warned = pyqtSignal(str)

    def __init__(self, project: QgsProject, engine: Engine) -> None:
        super().__init__()
        self.networks: dict[Path, LiveNetwork] = {}
        self.project, self._engine = project, engine
        self._refused: set[Path] = set()
        self._loading = False
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._adopt)
        self._slots = (
            (engine.changed, self._resume),
            (project.layersAdded, self._look_soon),
            (project.layerLoaded, self._load_began),
            (project.readProject, self._load_ended),
            (project.cleared, self._load_ended),
            (project.layersWillBeRemoved, self._release),
        )
        for signal, slot in self._slots:
            signal.connect(slot)
        self._look_soon()

    def open(self, path: Path) -> LiveNetwork:
        if path not in self.networks:
            self.networks[path] = live = LiveNetwork(Network(self.project, path), self._engine)
            live.warned.connect(self.warned)
            self.changed.emit()
        return self.networks[path]

    def close(self) -> None:
        for signal, slot in self._slots:
            signal.disconnect(slot)
        self._release(list(self.project.mapLayers()))
        self._soon.stop()

    def _resume(self) -> None:
        """Once the engine is back, compute what failed without it."""
        for live in self.networks.values():
            if self._engine.ready and live.state is State.FAILED:
                live.recompute()

    def _look_soon(self, *_: object) -> None:
        self._soon.start()

    def _load_began(self, *_: object) -> None:
        # Half-way through a project, its other layers would be taken for missing.
        self._loading = True

    def _load_ended(self, *_: object) -> None:
        self._loading = False
        self._refused.clear()
        self._look_soon()

    def _adopt(self) -> None:
        if self._loading:
            return
        for layer in list(self.project.mapLayers().values()):
            path, table = source_of(layer) or (Path(), "")
            if table == schema.LINKS and layer.isValid() and path not in self._refused:
                try:
                    self.open(path)
                except Refusal as refusal:
                    self._refused.add(path)
                    self.warned.emit(str(refusal))

    def _release(self, layer_ids: list[str]) -> None:
        for path, live in list(self.networks.items()):
            if {live.network.links.id(), live.network.hubs.id()} & set(layer_ids):
                del self.networks[path]
                self.changed.emit()
                live.close()
                self._look_soon()
