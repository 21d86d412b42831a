"""A network that the first release of the plugin saved. Only its hubs hold their sectors."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from georain.geometry.sites import position_key
from georain.io import wkb
from georain.io.layer import Layer, Source, to_arrow
from georain.io.parsing.numbers import floats
from georain.io.read import layer_names, read_source

_LINKS, _HUBS = "network_links", "network_hubs"


def with_sectors_of_hubs(source: Source, path: Path) -> Source:
    """Add the sector fields that later releases write. A link to another hub is point to point."""
    table = source.layer.table
    columns = {*table.column_names}
    if source.name != _LINKS or "hub_id" not in columns or any("sector" in c for c in columns):
        return source
    if _HUBS not in layer_names(path):
        return source
    hubs = read_source(path, _HUBS).layer
    if not len(hubs) or not {"hub_id", "azimuth_deg", "sector_width_deg"} <= {
        *hubs.table.schema.names
    }:
        return source

    is_backhaul = np.isin(_last_positions(source.layer), _last_positions(hubs))
    name = pc.if_else(is_backhaul, None, table["hub_id"].cast(pa.string()))
    hub = pc.index_in(
        name, hubs.table["hub_id"].cast(pa.string()).combine_chunks(), skip_nulls=True
    )
    azimuth_deg, width_deg = (floats(hubs.table[n]) for n in ("azimuth_deg", "sector_width_deg"))
    is_sector = ~np.isnan(azimuth_deg + width_deg)
    table = table.append_column("sector_id", name)
    for field, values in (
        ("sector_azimuth_deg", np.where(is_sector, azimuth_deg, np.nan)),
        ("sector_width_deg", np.where(is_sector, width_deg, 360)),
    ):
        table = table.append_column(field, to_arrow(values).take(hub))
    source.notes.remarks.append(f"The sectors of the links were read from the layer {_HUBS}.")
    return replace(source, layer=replace(source.layer, table=table))


def _last_positions(layer: Layer) -> np.ndarray:
    """A key for the last vertex of each shape. The plugin's networks are in degrees."""
    shapes = wkb.to_shapely(layer.wkb)
    count = shapely.get_num_coordinates(shapes)
    xy = np.vstack([shapely.get_coordinates(shapes), [0, 0]])
    return position_key(xy[np.where(count > 0, np.cumsum(count) - 1, -1)])
