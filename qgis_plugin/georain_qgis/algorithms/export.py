"""Write a layer, as it currently is in QGIS, to a GeoPackage for the engine to read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFieldConstraints,
    QgsFields,
    QgsProcessingFeatureSource,
)

from ..errors import Refusal
from ..layers import is_null, make_fields, new_table

TABLE = "input"
_KEY = "fid"
_REPORT_EVERY = 500
_MAX_NAME_LENGTH = 50


def file_name(layer_name: str) -> str:
    """Turn a layer's name into a file name that every file system accepts."""
    stem = re.sub(r"[^\w ()-]+", "_", layer_name)[:_MAX_NAME_LENGTH].strip()
    is_device = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE)
    return f"{stem or TABLE}{'_' * bool(is_device)}.gpkg"


def export(source: QgsProcessingFeatureSource, path: Path) -> Iterator[float]:
    """Export, yielding the fraction done. Features keep their ids, which become `source_row`."""
    fields, kept = _columns(source)
    keys = [index for index in kept if _is_key(source.fields()[index])]
    total = max(source.featureCount(), 1)
    with new_table(path, TABLE, fields, source.wkbType(), source.sourceCrs()) as writer:
        for done, feature in enumerate(_features(source, QgsFeatureRequest())):
            values = feature.attributes()
            for index in keys:
                # Until it is saved, a feature's key holds a word such as "Autogenerate".
                if isinstance(values[index], str) or is_null(values[index]):
                    values[index] = None
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes([feature.id(), *(values[index] for index in kept)])
            if not writer.addFeature(copy):
                raise Refusal(
                    f"Feature {feature.id()} of {source.sourceName()} cannot be passed to the "
                    f"engine ({writer.errorMessage()}). Correct it, and run again."
                )
            if done % _REPORT_EVERY == 0:
                yield min(done / total, 1)


def _columns(source: QgsProcessingFeatureSource) -> tuple[QgsFields, list[int]]:
    """The fields to write, with names valid in a GeoPackage, and their indexes in the source."""
    fields, kept = make_fields([(_KEY, "integer")]), []
    own = {name.casefold() for name in source.fields().names()}
    taken = {_KEY, "geom"}
    for index, field in enumerate(source.fields()):
        name = field.name()
        if name.casefold() == _KEY and _repeats_ids(source, index):
            continue
        while name.casefold() in taken or (name != field.name() and name.casefold() in own):
            name = f"input_{name}"
        taken.add(name.casefold())
        fields.append(QgsField(name, field.type(), subType=field.subType()))
        kept.append(index)
    return fields, kept


def _repeats_ids(source: QgsProcessingFeatureSource, index: int) -> bool:
    request = QgsFeatureRequest().setSubsetOfAttributes([index])
    request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    return all(f.id() < 0 or f[index] == f.id() for f in _features(source, request))


def _is_key(field: QgsField) -> bool:
    unique = field.constraints().constraints() & QgsFieldConstraints.Constraint.ConstraintUnique
    return field.isNumeric() and bool(unique)


def _features(
    source: QgsProcessingFeatureSource, request: QgsFeatureRequest
) -> Iterator[QgsFeature]:
    # An invalid geometry must reach the engine, which rejects the row and gives the reason.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return source.getFeatures(request, unchecked)
