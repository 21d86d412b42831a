"""Keep a network's figures true to its links."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.client import Engine, Question
from ..errors import Refusal
from .figures import Figures
from .network import Network
from .reading import LayerReader
from .tether import Tether

Snapshot = dict[str, Any]

_FILTERED = "The links are filtered, so those that are hidden do not count as interferers."


class State(Enum):
    COMPUTING = auto()
    CURRENT = auto()
    FAILED = auto()


class LiveNetwork(QObject):
    """Every edit sends the whole network, so the figures never depend on the order of the edits."""

    #: The state has changed.
    changed = pyqtSignal()
    options_changed = pyqtSignal()
    #: Something that the planner must know, even with the panel closed.
    warned = pyqtSignal(str)

    def __init__(self, network: Network, engine: Engine) -> None:
        super().__init__()
        self.network, self.figures, self._engine = network, Figures(network), engine
        self.state = State.COMPUTING
        #: Why it failed, or what the engine warns of.
        self.notes: list[str] = []
        #: How many links are `meeting` their target, `failing`, `unjudged` and `rejected`.
        self.counts: dict[str, int] = {}
        self._reader = LayerReader(network.links)
        #: What the figures on the map are of. Saved ones are taken on trust until the first answer.
        self._shown: Snapshot | None = self._snapshot()
        self._asked = self._shown
        self._tether = Tether(network)
        self._tether.warned.connect(self.warned)
        self._reader.changed.connect(self.recompute)
        self.recompute()

    def recompute(self) -> None:
        self._engine.forget((self, "inspect"))
        self._engine.ask(
            (self, "analyse"), Question("analyse", self._arguments, self._show, self._fail)
        )
        if self.state is not State.COMPUTING:
            self._become(State.COMPUTING, [])

    def set_options(self, options: dict[str, Any]) -> None:
        self.network.save_options(options)
        self.recompute()
        self.options_changed.emit()

    def inspect(
        self, feature_id: int, on_answer: Callable[[Any], None], on_failure: Callable[[str], None]
    ) -> None:
        """Ask for one link's details. An edit, or another such question, withdraws it."""
        arguments = {**self._asked, "row": feature_id}
        question = Question("inspect", lambda: arguments, on_answer, on_failure)
        self._engine.ask((self, "inspect"), question)

    def close(self) -> None:
        """Stop following. Figures of anything but the saved network are not left behind."""
        for topic in ("analyse", "inspect"):
            self._engine.forget((self, topic))
        self._reader.close()
        self._tether.close()
        self.network.close()
        if self.network.links.isModified() or self._is_outdated():
            self._withdraw_figures()

    def _snapshot(self) -> Snapshot:
        return {"network": self._reader.read(), "options": self.network.options}

    def _arguments(self) -> dict[str, Any]:
        self._asked = self._snapshot()
        return {**self._asked, "held": self.figures.held()}

    def _show(self, answer: dict[str, Any]) -> None:
        if not self.figures.can_show(answer["layers"]):
            self.recompute()
            return
        try:
            self.figures.show(answer["layers"])
        except Refusal as refusal:
            self._withdraw_figures()
            self._become(State.FAILED, [str(refusal)])
            return
        self._shown = self._asked
        self.counts = answer["counts"]
        filtered = [_FILTERED] if self.network.links.subsetString() else []
        self._become(State.CURRENT, [*answer["warnings"], *filtered])

    def _fail(self, message: str) -> None:
        notes = [message]
        if self._is_outdated():
            self._withdraw_figures()
        elif self.figures.links.layer() is not None:
            notes.append("The map shows the figures that were last computed.")
        self._become(State.FAILED, notes)

    def _is_outdated(self) -> bool:
        return self._shown is None or _content(self._shown) != _content(self._snapshot())

    def _withdraw_figures(self) -> None:
        self._shown = None
        self.figures.withdraw()

    def _become(self, state: State, notes: list[str]) -> None:
        self.state, self.notes = state, notes
        self.changed.emit()
        if state is State.FAILED:
            self.warned.emit(f"{self.network.name}: {' '.join(notes)}")


def _content(snapshot: Snapshot) -> tuple[Any, ...]:
    """All that the figures depend on. Feature ids are left out, since saving changes them."""
    network = snapshot["network"]
    rows = Counter(zip(network["wkb"], *(column["values"] for column in network["columns"])))
    return snapshot["options"], network["crs"], [c["name"] for c in network["columns"]], rows
