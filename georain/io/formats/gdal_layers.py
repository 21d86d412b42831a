"""Layers in the formats that GDAL reads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError, GeometryError
from pyproj import CRS

from georain.core.errors import InputError
from georain.io import wkb
from georain.io.formats.encoding import note_guess
from georain.io.formats.gdal_paths import ALIAS_STEM, gdal_path
from georain.io.layer import Layer, Source

# Arrow cannot yet select rows from a column of a view type.
_PLAIN_TYPES = ((pa.string_view(), pa.string()), (pa.binary_view(), pa.binary()))
_KEPT_METADATA = (b"GDAL:OGR:type", b"GDAL:OGR:alternative_name")


@dataclass(frozen=True)
class Dataset:
    """A local file or folder, or a member of a zip archive."""

    path: Path
    member: str = ""

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    def own_name(self, layer: str) -> str:
        """GDAL names some layers after their file, which it may know only by an alias."""
        return layer.replace(ALIAS_STEM, self.path.stem)


def layer_types(dataset: Dataset) -> dict[str, str | None]:
    """Each layer's geometry type as GDAL names it, or None for a plain table."""
    with _reading(dataset) as address:
        if not address.lower().endswith(".gpkg"):
            return dict(pyogrio.list_layers(address).tolist())
        # pyogrio cannot list a file in which any layer is of mixed 3D geometry.
        query = (
            "SELECT table_name, geometry_type_name FROM gpkg_contents "
            "LEFT JOIN gpkg_geometry_columns USING (table_name) "
            "WHERE data_type IN ('features', 'attributes', 'aspatial')"
        )
        listing = pyogrio.read_arrow(address, sql=query)[1]
        return dict(zip(*listing.to_pydict().values(), strict=True))


def field_names(dataset: Dataset, layer: str) -> list[str]:
    with _reading(dataset) as address:
        return list(pyogrio.read_info(address, layer=layer)["fields"])


def read_layer(dataset: Dataset, layer: str, encoding: str | None = None) -> Source:
    with _reading(dataset) as address:
        options = {"encoding": encoding} if encoding and address.lower().endswith(".shp") else {}
        meta, table = _read_arrow(address, layer, **options)
        try:
            table.validate(full=True)
        except pa.ArrowInvalid as error:
            if options or not address.lower().endswith(".shp"):
                raise InputError(
                    f"The text in {dataset} is not in the encoding that it declares. "
                    "Open it in QGIS, and export it as a GeoPackage."
                ) from error
            return note_guess(read_layer(dataset, layer, "cp1252"), "cp1252")

        geometry = None
        if meta["geometry_type"] is not None:
            geometry = table.column(table.num_columns - 1).combine_chunks()
            geometry = getattr(geometry, "storage", geometry)
            table = table.remove_column(table.num_columns - 1)
            if any(code % 1000 > 7 or code >= 2000 for code in wkb.type_codes(geometry)):
                # GDAL's row-by-row reader converts curves to lines and drops M values.
                geometry = pa.array(pyogrio.raw.read(address, layer=layer, columns=[])[2])

    feature_id, key = table.column(0).to_numpy(), meta["fid_column"]
    # A key that the user named, such as link_id, is kept as a column.
    if key.lower() in ("", "fid", "ogc_fid", "objectid") or table.column_names.count(key) > 1:
        table = table.remove_column(0)
    found = Layer(drop_constraints(table), geometry, stated_crs(meta["crs"]))
    return Source(found, feature_id, dataset.own_name(layer))


def _read_arrow(address: str, layer: str, **options: str) -> tuple[dict[str, Any], pa.Table]:
    read = partial(pyogrio.read_arrow, layer=layer, return_fids=True, datetime_as_string=True)
    try:
        return read(address, **options)
    except GeometryError:
        # pyogrio rejects mixed 3D geometry, but reads it if the type is declared as unknown.
        return read(
            f"<OGRVRTDataSource><OGRVRTLayer name={quoteattr(layer)}>"
            f"<SrcDataSource>{escape(address)}</SrcDataSource>"
            "<GeometryType>wkbUnknown</GeometryType></OGRVRTLayer></OGRVRTDataSource>".encode()
        )


@contextmanager
def _reading(dataset: Dataset) -> Iterator[str]:
    """Yield the address at which GDAL finds the dataset, and explain GDAL's errors."""
    address = str(dataset.path)
    try:
        with warnings.catch_warnings(record=True) as caught, gdal_path(dataset.path) as address:
            warnings.simplefilter("always")
            # Only on Windows can the address hold a brace, which GDAL would try to match.
            archive = address if {*"{}"} & {*address} else f"{{{address}}}"
            yield f"/vsizip/{archive}/{dataset.member}" if dataset.member else address
    except (DataSourceError, DataLayerError, OSError, UnicodeError, pa.ArrowException) as error:
        message = " ".join([str(error), *(str(warning.message) for warning in caught)])
        if "database is locked" in message:
            raise InputError(
                f"{dataset} is locked by another program. Save or discard the edits there, and "
                "run again."
            ) from error
        cause = str(error).split(";")[0].rstrip(".").replace(address, str(dataset.path))
        raise InputError(
            f"Cannot read {dataset}: {cause}. Check that the file is complete and opens in QGIS."
        ) from error


def stated_crs(definition: Any) -> CRS | None:
    if not definition:
        return None
    crs = CRS.from_user_input(definition)
    return None if crs.is_engineering else crs


def drop_constraints(table: pa.Table) -> pa.Table:
    """Remove the input file's column constraints and defaults, which do not apply to a result."""
    fields = [
        pa.field(
            field.name,
            next((plain for view, plain in _PLAIN_TYPES if field.type == view), field.type),
            metadata={k: v for k, v in (field.metadata or {}).items() if k in _KEPT_METADATA},
        )
        for field in table.schema
    ]
    return pa.table(table.columns, schema=pa.schema(fields))
