"""The standard Processing dialog, with the columns that the engine recognises preselected."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from processing.tools.dataobjects import createContext
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingParameters,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QWidget

from .. import catalogue
from ..engine.client import Engine, Question
from ..layers import is_null
from .options import FieldPicker

_SAMPLE_ROWS = 100


def prefilled_dialog(
    algorithm: QgsProcessingAlgorithm, pickers: Sequence[FieldPicker], parent: QWidget | None
) -> QWidget | None:
    """The panel is not a stable API. With the plain dialog, the run recognises the columns."""
    dialog_class = _dialog_class()
    if dialog_class is None:
        return None
    dialog = dialog_class(algorithm.create(), parent=parent)
    panel = dialog.mainWidget()
    if not isinstance(getattr(panel, "wrappers", None), dict):
        return dialog
    for source in {picker.parent for picker in pickers}:
        own = [picker for picker in pickers if picker.parent == source]
        _Guesser(panel, own, algorithm.provider().engine)
    return dialog


def _dialog_class() -> Any:
    """QGIS 4.2 gave it a new name."""
    for module, name in (("AlgorithmDialog",) * 2, ("algorithm_widget", "AlgorithmWidget")):
        with suppress(ImportError, AttributeError):
            return getattr(import_module(f"processing.gui.{module}"), name)
    return None


class _Guesser(QObject):
    """Fills in the empty field pickers, and clears its guesses when the layer changes."""

    def __init__(self, panel: QWidget, pickers: Sequence[FieldPicker], engine: Engine) -> None:
        super().__init__(panel)
        self._engine, self._context = engine, createContext()
        self._parent = pickers[0].parent
        self._source = panel.wrappers[pickers[0].parent]
        self._pickers = {picker.field: panel.wrappers[picker.name] for picker in pickers}
        self._guesses: dict[str, str] = {}
        self._source.widgetValueHasChanged.connect(self._ask)
        self._ask()

    def _ask(self, *_: Any) -> None:
        self._engine.forget(id(self))
        for field, column in self._guesses.items():
            if self._pickers[field].parameterValue() == column:
                self._pickers[field].setParameterValue("", self._context)
        self._guesses = {}

        layer = QgsProcessingParameters.parameterAsVectorLayer(
            self._source.parameterDefinition(), self._source.parameterValue(), self._context
        )
        if layer is not None:
            arguments = {"columns": layer.fields().names()}
            fill = partial(
                self._fill, _filled_columns(layer), _fields_not_read(layer, self._parent)
            )
            # A missing engine is reported by the run.
            self._engine.ask(
                id(self), Question("recognise", lambda: arguments, fill, lambda _: None)
            )

    def _fill(self, filled: set[str], not_read: set[str], mapping: dict[str, str]) -> None:
        if sip.isdeleted(self):
            return
        for field, picker in self._pickers.items():
            # Do not choose an empty column. The run may find a better one.
            if (
                mapping.get(field) in filled
                and field not in not_read
                and not picker.parameterValue()
            ):
                picker.setParameterValue(mapping[field], self._context)
                self._guesses[field] = mapping[field]


def _fields_not_read(layer: QgsVectorLayer, parent: str) -> set[str]:
    """The engine refuses a column for a field that the rows do not use."""
    is_line = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    kind = parent.lower() if parent != "INPUT" else "links" if is_line else "stations"
    not_read = {name for name, kinds in catalogue.READ_FOR.items() if kind not in kinds}
    # Another column may override these in every row.
    return not_read | set(catalogue.OVERRIDDEN_FIELDS)


def _filled_columns(layer: QgsVectorLayer) -> set[str]:
    names = layer.fields().names()
    return {
        name
        for feature in layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE_ROWS))
        for name, value in zip(names, feature.attributes())
        if not is_null(value)
    }
