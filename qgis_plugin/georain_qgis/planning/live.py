"""Keep a network's results up to date as its links are edited."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.client import Engine, Question
from ..errors import Refusal
from .figures import Figures
from .link_updater import LinkUpdater
from .network import Network
from .reading import LayerReader
from .sectors import with_sectors

Snapshot = dict[str, Any]

_FILTERED = "The links are filtered. Hidden links are not counted as interferers."


class State(Enum):
    COMPUTING = auto()
    CURRENT = auto()
    FAILED = auto()


class LiveNetwork(QObject):
    """Every edit sends the whole network, so the results never depend on the order of edits."""

    #: The state has changed.
    changed = pyqtSignal()
    options_changed = pyqtSignal()
    #: A warning that the user must see, even if the panel is closed.
    warned = pyqtSignal(str)

    def __init__(self, network: Network, engine: Engine) -> None:
        super().__init__()
        self.network, self.figures, self._engine = network, Figures(network), engine
        self.state = State.COMPUTING
        #: The error message, or the engine's warnings.
        self.notes: list[str] = []
        #: How many links are `meeting` their target, `failing`, `unjudged` and `rejected`.
        self.counts: dict[str, int] = {}
        #: How many links have each of the `verdicts`, and each name in `not_checked`; and how many
        #: of those that fail are `limited_by` each cause.
        self.summary: dict[str, dict[str, int]] = {}
        self._reader = LayerReader(network.links)
        #: Links of an earlier release have no sector fields, so those are read from the hubs.
        self._hub_reader = None
        if "sector_id" not in network.links.fields().names():
            self._hub_reader = LayerReader(network.hubs)
            self._hub_reader.changed.connect(self.recompute)
        #: The network that the results on the map were computed from. Saved results are assumed to
        #: be up to date until the first answer arrives.
        self._shown: Snapshot | None = self._snapshot()
        self._asked = self._shown
        self._link_updater = LinkUpdater(network)
        self._link_updater.warned.connect(self.warned)
        self._reader.changed.connect(self.recompute)
        self.recompute()

    def recompute(self) -> None:
        self._engine.forget((self, "inspect"))
        self._engine.ask(
            (self, "analyse"), Question("analyse", self._arguments, self._show, self._fail)
        )
        if self.state is not State.COMPUTING:
            self._set_state(State.COMPUTING, [])

    def set_options(self, options: dict[str, Any]) -> None:
        self.network.save_options(options)
        self.recompute()
        self.options_changed.emit()

    def inspect(
        self, feature_id: int, on_answer: Callable[[Any], None], on_failure: Callable[[str], None]
    ) -> None:
        """Ask for one link's details. An edit, or a later call, cancels the question."""
        arguments = {**self._asked, "row": feature_id}
        question = Question("inspect", lambda: arguments, on_answer, on_failure)
        self._engine.ask((self, "inspect"), question)

    def close(self) -> None:
        """Stop updating. Remove the results unless they match the saved network."""
        for topic in ("analyse", "inspect"):
            self._engine.forget((self, topic))
        self._reader.close()
        if self._hub_reader is not None:
            self._hub_reader.close()
        self._link_updater.close()
        self.network.close()
        if self.network.links.isModified() or self._is_outdated():
            self._withdraw_figures()

    def _snapshot(self) -> Snapshot:
        links = self._reader.read()
        if self._hub_reader is not None:
            links = with_sectors(links, self._hub_reader.read())
        return {"network": links, "options": self.network.options}

    def _arguments(self) -> dict[str, Any]:
        self._asked = self._snapshot()
        return {**self._asked, "held": self.figures.held(), "with_interference": True}

    def _show(self, answer: dict[str, Any]) -> None:
        if not self.figures.can_show(answer["layers"]):
            self.recompute()
            return
        try:
            self.figures.show(answer["layers"])
        except Refusal as refusal:
            self._withdraw_figures()
            self._set_state(State.FAILED, [str(refusal)])
            return
        self._shown = self._asked
        self.counts, self.summary = answer["counts"], answer["summary"]
        filtered = [_FILTERED] if self.network.links.subsetString() else []
        self._set_state(State.CURRENT, [*answer["warnings"], *filtered])

    def _fail(self, message: str) -> None:
        notes = [message]
        if self._is_outdated():
            self._withdraw_figures()
        elif self.figures.links.layer() is not None:
            notes.append("The map shows the results that were last computed.")
        self._set_state(State.FAILED, notes)

    def _is_outdated(self) -> bool:
        return self._shown is None or _content(self._shown) != _content(self._snapshot())

    def _withdraw_figures(self) -> None:
        self._shown = None
        self.figures.withdraw()

    def _set_state(self, state: State, notes: list[str]) -> None:
        self.state, self.notes = state, notes
        self.changed.emit()
        if state is State.FAILED:
            self.warned.emit(f"{self.network.name}: {' '.join(notes)}")


def _content(snapshot: Snapshot) -> tuple[Any, ...]:
    """Everything that the results depend on. Feature ids are left out: saving changes them."""
    network = snapshot["network"]
    rows = Counter(zip(network["wkb"], *(column["values"] for column in network["columns"])))
    return snapshot["options"], network["crs"], [c["name"] for c in network["columns"]], rows
