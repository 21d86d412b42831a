"""Keep the link card and the outlines on the map up to date with the selection."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...errors import Refusal
from ...network import actions
from ...planning.live import LiveNetwork, State
from .card import LinkCard
from .highlight import Highlight

_PROMPT = "Select one link to see its verdict, its remedies and its interferers."


class Inspector(QObject):
    warned = pyqtSignal(str)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self.card, self.highlight = LinkCard(), Highlight(canvas)
        #: The feature id of the link on the card, while the card is up to date.
        self.shown: int | None = None
        self._canvas = canvas
        self._live: LiveNetwork | None = None
        self._highlighting = True
        self.card.picked.connect(self._update_highlight)
        self.card.remedy_chosen.connect(self._apply)
        canvas.selectionChanged.connect(self._selected_on)
        canvas.extentsChanged.connect(self._update_highlight)

    def follow(self, live: LiveNetwork | None) -> None:
        if self._live is not None:
            self._live.changed.disconnect(self._refresh)
            self._live.network.links.selectionChanged.disconnect(self._refresh)
        self._live = live
        if live is not None:
            live.changed.connect(self._refresh)
            live.network.links.selectionChanged.connect(self._refresh)
        self._refresh()

    def set_highlighting(self, highlighting: bool) -> None:
        self._highlighting = highlighting
        self._update_highlight()

    def close(self) -> None:
        self.follow(None)
        self._canvas.selectionChanged.disconnect(self._selected_on)
        self._canvas.extentsChanged.disconnect(self._update_highlight)
        self.highlight.close()

    def _selected_id(self) -> int | None:
        ids = [] if self._live is None else self._live.network.links.selectedFeatureIds()
        return ids[0] if len(ids) == 1 else None

    def _selected_on(self, layer: QgsVectorLayer) -> None:
        """When a result feature is selected, select its link instead, which the user can edit."""
        if self._live is None:
            return
        figures = self._live.figures
        if (
            layer in (figures.links.layer(), figures.rejected.layer())
            and layer.selectedFeatureIds()
        ):
            self._live.network.links.selectByIds(
                [f["source_row"] for f in layer.selectedFeatures()]
            )
            layer.removeSelection()

    def _refresh(self, *_: Any) -> None:
        live, feature_id = self._live, self._selected_id()
        self.shown = None
        self._update_highlight()
        if live is None or feature_id is None or live.state is State.FAILED:
            self.card.show_message(_PROMPT)
            return
        # Disable the card instead of emptying it, so that it does not flicker at each edit.
        self.card.setEnabled(False)
        if live.state is State.CURRENT:
            live.inspect(feature_id, partial(self._show, live, feature_id), self.card.show_message)

    def _show(self, live: LiveNetwork, feature_id: int, details: dict[str, Any]) -> None:
        if live is self._live and feature_id == self._selected_id():
            for remedy in details.get("remedies", ()):
                edits = {edit["row"]: edit["values"] for edit in remedy["edits"]}
                remedy["note"] = "Undo takes it back."
                if actions.changes_its_sector(live.network, feature_id, edits.get(feature_id, {})):
                    remedy["title"] += " (sector)"
                    remedy["note"] = "This changes the sector, and so its other links too."
            self.card.show_link(details)
            self.shown = feature_id
            self._update_highlight()

    def _update_highlight(self) -> None:
        if self._live is None or self.shown is None or not self._highlighting:
            self.highlight.clear()
        else:
            interferers = self.card.interferer_ids(), self.card.interfering_paths()
            self.highlight.show(self._live.network.links, self.shown, *interferers)

    def _apply(self, remedy: dict[str, Any]) -> None:
        if self._live is not None and self.shown is not None:
            edits = {edit["row"]: edit["values"] for edit in remedy["edits"]}
            try:
                actions.change_links(self._live.network, remedy["title"], edits)
            except Refusal as refusal:
                self.warned.emit(str(refusal))
