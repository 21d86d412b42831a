"""KML and KMZ, whose folders GDAL reads as layers without a geometry type."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa
import shapely

from georain.io import wkb
from georain.io.formats import gdal_layers
from georain.io.layer import Layer, Source, free_name
from georain.io.stacking import stack_tables

SUFFIXES = (".kml", ".kmz")
#: The name of the layer that combines all folders with lines.
ALL_FOLDERS = "all folders"

# The columns that GDAL adds to every layer.
_GDAL_COLUMNS = (
    "timestamp begin end altitudeMode tessellate extrude visibility drawOrder icon".split()
)


def folders(address: str) -> dict[str, tuple[str, Callable[[], Source]]]:
    """Each folder's kind and reader. Several folders of links are also joined into one network."""
    sources = {
        name: _clean_folder(gdal_layers.read_layer(address, name))
        for name in gdal_layers.layer_types(address)
    }
    lines = [name for name, source in sources.items() if _has_lines(source)]
    kinds = {n: "points" if n not in lines and len(s.layer) else "" for n, s in sources.items()}
    if len(lines) > 1:
        lines, parts = [free_name(ALL_FOLDERS, sources)], [sources[name] for name in lines]
        sources[lines[0]] = _join_folders(parts, lines[0])
    kinds |= dict.fromkeys(lines, "links")
    return {name: (kind, partial(sources.__getitem__, name)) for name, kind in kinds.items()}


def _clean_folder(source: Source) -> Source:
    table, geometry = source.layer.table, source.layer.wkb
    unset = [
        n for n in _GDAL_COLUMNS if table.column_names.count(n) == 1 and len(table[n].unique()) <= 1
    ]
    table = table.drop_columns(unset)
    if table.column_names[:2] == ["id", "Name"] and table["Name"].null_count < len(table):
        # The XML id of a placemark is not the name of the link.
        table = table.rename_columns(["kml_id", *table.column_names[1:]])
    if geometry is not None and any(code % 1000 == 7 for code in wkb.type_codes(geometry)):
        geometry = _drop_label_points(geometry)
    return Source(Layer(table, geometry, source.layer.crs), source.source_row, source.name)


def _drop_label_points(geometry: pa.Array) -> pa.Array:
    """Google Earth labels only points, so a link is often a line and a point together."""
    shapes = wkb.to_shapely(geometry)
    parts, owner = shapely.get_parts(shapes, return_index=True)
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    single = np.bincount(owner[is_line], minlength=len(shapes))[owner] == 1
    shapes[owner[is_line & single]] = parts[is_line & single]
    return wkb.from_shapely(shapes)


def _has_lines(source: Source) -> bool:
    geometry = source.layer.wkb
    return geometry is not None and any(code % 1000 in (2, 5) for code in wkb.type_codes(geometry))


def _join_folders(parts: list[Source], name: str) -> Source:
    counts = [len(part.layer) for part in parts]
    table = stack_tables([part.layer.with_results({}).table for part in parts], counts)
    table = table.append_column(
        free_name("folder", {column.casefold() for column in table.column_names}),
        pa.array(np.repeat([part.name for part in parts], counts), pa.string()),
    )
    geometry = pa.concat_arrays([part.layer.wkb for part in parts])
    return Source(Layer(table, geometry, parts[0].layer.crs), np.arange(1, sum(counts) + 1), name)
