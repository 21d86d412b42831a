"""A layer with its unsaved edits, in the plain values that the engine takes."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsField, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QVariant, pyqtSignal

from ..layers import is_null

_INTEGERS = (QVariant.Int, QVariant.UInt, QVariant.LongLong)


class LayerReader(QObject):
    """Reading is slow, so after an edit only the feature that it touched is read again."""

    changed = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer) -> None:
        super().__init__()
        self._layer = layer
        #: By feature id: the geometry as hexadecimal WKB, then the attributes.
        self._rows: dict[int, list[Any]] = {}
        #: The ids to read again, or None for all.
        self._touched: set[int] | None = None
        self._slots = (
            (layer.featureAdded, self._touch),
            (layer.featureDeleted, self._touch),
            (layer.geometryChanged, self._touch),
            (layer.attributeValueChanged, self._touch),
            (layer.updatedFields, self._touch_all),
            (layer.afterCommitChanges, self._touch_all),
            (layer.afterRollBack, self._touch_all),
            (layer.dataChanged, self._touch_all),
            (layer.dataSourceChanged, self._touch_all),
            (layer.subsetStringChanged, self._touch_all),
            (layer.crsChanged, self._touch_all),
        )
        for signal, slot in self._slots:
            signal.connect(slot)

    def close(self) -> None:
        for signal, slot in self._slots:
            signal.disconnect(slot)

    def read(self) -> dict[str, Any]:
        self._catch_up()
        layer, ids = self._layer, sorted(self._rows, key=_age)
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

    def _touch(self, feature_id: int, *_: Any) -> None:
        if self._touched is not None:
            self._touched.add(feature_id)
        self.changed.emit()

    def _touch_all(self, *_: Any) -> None:
        self._touched = None
        self.changed.emit()

    def _catch_up(self) -> None:
        request, fields = QgsFeatureRequest(), self._layer.fields()
        # A virtual field may depend on any other feature.
        if self._touched is None or any(map(self._layer.expressionField, range(fields.count()))):
            self._rows.clear()
        else:
            request.setFilterFids(list(self._touched))
            for feature_id in self._touched:
                self._rows.pop(feature_id, None)
        self._touched = set()
        for feature in self._layer.getFeatures(request):
            values = (None if is_null(value) else value for value in feature.attributes())
            self._rows[feature.id()] = [bytes(feature.geometry().asWkb()).hex(), *values]


def _age(feature_id: int) -> tuple[bool, int]:
    """The order of the file once it is saved: unsaved features count down from -1."""
    return feature_id < 0, abs(feature_id)


def _column(field: QgsField, values: list[Any]) -> dict[str, Any]:
    """A column goes as text unless every value has the field's type: the engine then judges it."""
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
