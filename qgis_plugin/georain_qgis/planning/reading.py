"""Read a layer, including its unsaved edits, as the plain values that the engine accepts."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsField, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QVariant, pyqtSignal

from ..layers import is_null

_INTEGERS = (QVariant.Int, QVariant.UInt, QVariant.LongLong)


class LayerReader(QObject):
    """Reading is slow, so after an edit only the edited feature is read again."""

    changed = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer) -> None:
        super().__init__()
        self._layer = layer
        #: By feature id: the geometry as hexadecimal WKB, then the attributes.
        self._rows: dict[int, list[Any]] = {}
        #: The ids to read again, or None for all.
        self._edited_ids: set[int] | None = None
        self._connections = (
            (layer.featureAdded, self._mark_edited),
            (layer.featureDeleted, self._mark_edited),
            (layer.geometryChanged, self._mark_edited),
            (layer.attributeValueChanged, self._mark_edited),
            (layer.updatedFields, self._mark_all_edited),
            (layer.afterCommitChanges, self._mark_all_edited),
            (layer.afterRollBack, self._mark_all_edited),
            (layer.dataChanged, self._mark_all_edited),
            (layer.dataSourceChanged, self._mark_all_edited),
            (layer.subsetStringChanged, self._mark_all_edited),
            (layer.crsChanged, self._mark_all_edited),
        )
        for signal, slot in self._connections:
            signal.connect(slot)

    def close(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)

    def read(self) -> dict[str, Any]:
        self._read_edited()
        layer, ids = self._layer, sorted(self._rows, key=_file_order)
        rows, keys = [self._rows[feature_id] for feature_id in ids], layer.primaryKeyAttributes()
        return {
            "crs": layer.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED),
            "ids": ids,
            "wkb": [row[0] for row in rows],
            "columns": [
                _column(field, [row[index + 1] for row in rows])
                for index, field in enumerate(layer.fields())
                if index not in keys
            ],
        }

    def _mark_edited(self, feature_id: int, *_: Any) -> None:
        if self._edited_ids is not None:
            self._edited_ids.add(feature_id)
        self.changed.emit()

    def _mark_all_edited(self, *_: Any) -> None:
        self._edited_ids = None
        self.changed.emit()

    def _read_edited(self) -> None:
        request, fields = QgsFeatureRequest(), self._layer.fields()
        # A virtual field may depend on any other feature.
        if self._edited_ids is None or any(map(self._layer.expressionField, range(fields.count()))):
            self._rows.clear()
        else:
            request.setFilterFids(list(self._edited_ids))
            for feature_id in self._edited_ids:
                self._rows.pop(feature_id, None)
        self._edited_ids = set()
        for feature in self._layer.getFeatures(request):
            values = (None if is_null(value) else value for value in feature.attributes())
            self._rows[feature.id()] = [bytes(feature.geometry().asWkb()).hex(), *values]


def _file_order(feature_id: int) -> tuple[bool, int]:
    """Sort features in the order that they have once saved. Unsaved ids count down from -1."""
    return feature_id < 0, abs(feature_id)


def _column(field: QgsField, values: list[Any]) -> dict[str, Any]:
    """Describe a column for the engine.

    If any value does not have the field's type, the column is sent as text and the engine checks
    it.
    """
    given = [value for value in values if value is not None]
    types = set(map(type, given))
    if field.type() == QVariant.Bool and types <= {bool}:
        kind = "boolean"
    elif field.type() in _INTEGERS and types <= {int}:
        kind = "integer"
    elif field.isNumeric() and types <= {int, float} and all(map(math.isfinite, given)):
        kind = "number"
    else:
        kind = "text"
        values = [None if value is None else _text(field, value) for value in values]
    return {"name": field.name(), "type": kind, "values": values}


def _text(field: QgsField, value: Any) -> str:
    # QGIS would show a number in the user's locale, with its thousands grouped.
    return str(value) if isinstance(value, (str, int, float)) else field.displayString(value)
