"""A network that the QGIS plugin saved: its settings, and what it says of its links."""

import functools
import inspect
import json
import os
import sqlite3
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from georain.core.declared_options import options_of
from georain.core.errors import InputError
from georain.geometry.sites import position_key
from georain.io import wkb
from georain.io.layer import Layer, Source, to_arrow
from georain.io.parsing.numbers import floats
from georain.io.read import layer_names, read_source
from georain.options import Options

#: The latest format of a network that this release reads.
FORMAT_VERSION = 2
#: The column that marks a subscriber which no sector of its mast faces.
OUTSIDE = "outside_all"
_LINKS, _HUBS, _SETTINGS = "network_links", "network_hubs", "network_settings"
_OUTSIDE_REASON = "the subscriber is outside all the sectors of its mast"

_Result = TypeVar("_Result")


def saved_settings(study: Callable[..., _Result]) -> Callable[..., _Result]:
    """Let a public function use the settings of a network, under the keywords that it is given."""
    keywords = inspect.signature(study).parameters
    first = next(iter(keywords))

    @functools.wraps(study)
    def public(*arguments: Any, **given: Any) -> _Result:
        source = arguments[0] if arguments else given.get(first)
        sources = source if isinstance(source, list | tuple) else [source]
        paths = [Path(each) for each in sources if isinstance(each, str | os.PathLike)]
        decided = [name for name, value in given.items() if value is not None]
        stored = stored_options(paths, decided)
        if first == "hubs" and "layer" not in decided and any(map(_settings_row, paths)):
            stored["layer"] = _HUBS
        return study(*arguments, **given | {n: v for n, v in stored.items() if n in keywords})

    return public


def stored_options(paths: Sequence[Path], decided: Collection[str] = ()) -> dict[str, Any]:
    """The settings of the networks among these files, apart from the `decided` ones."""
    found = {path: _options_in(path, *row) for path in paths if (row := _settings_row(path))}
    options = {n: v for each in found.values() for n, v in each.items() if n not in decided}
    for name, value in options.items():
        for path, own in found.items():
            if len(found) > 1 and Options.of({name: own.get(name)}) != Options.of({name: value}):
                raise InputError(
                    f"The networks were saved with different settings, and {path} has its own "
                    f"{name}. Give {options_of(Options)[name].flag} to choose one for all."
                )
    return options


def _settings_row(path: Path) -> tuple[Any, Any] | None:
    """None if the file is no network. Whatever else is wrong with it is found when it is read."""
    try:
        if path.suffix.lower() != ".gpkg" or not path.is_file():
            return None
        with closing(sqlite3.connect(path)) as database:
            return database.execute(f"SELECT format_version, options FROM {_SETTINGS}").fetchone()
    except (sqlite3.Error, OSError):
        return None


def _options_in(path: Path, version: Any, text: Any) -> dict[str, Any]:
    try:
        is_later, options = version > FORMAT_VERSION, dict(json.loads(text))
    except (TypeError, ValueError):
        raise InputError(
            f"The table {_SETTINGS} of {path} is damaged. Import its links into a new network."
        ) from None
    declared = options_of(Options)
    if is_later or options.keys() - declared.keys():
        raise InputError(f"{path} was saved by a later release of georain. Update georain.")

    def placed(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(placed, value))
        is_file = isinstance(value, str) and (
            value.startswith(("./", "../")) or (path.parent / value).exists()
        )
        return os.path.normpath(path.parent / value) if is_file else value

    return {n: placed(v) if declared[n].is_path else v for n, v in options.items()}


def as_drawn(source: Source, path: Path) -> Source:
    """The links of a network, as the plugin computes them. Any other source is left as it is."""
    if source.name == _LINKS and _SETTINGS in layer_names(path):
        if _settings_row(path) is None:
            raise InputError(
                f"The settings of the network {path} cannot be read. Close it in other programs, "
                "or copy it to a folder in which you can write."
            )
        source.notes.remarks.append(
            "The settings that were saved with the network were used, apart from any that you gave."
        )
    return without_outsiders(_with_sectors_of_hubs(source, path))


def without_outsiders(source: Source) -> Source:
    """Reject the links that no sector faces. Their budgets would count a sector's full gain."""
    table = source.layer.table
    if table.column_names.count(OUTSIDE) != 1 or not pa.types.is_boolean(table[OUTSIDE].type):
        return source
    faults = np.full(len(table), "", dtype=object) if source.faults is None else source.faults
    return replace(source, faults=np.where(floats(table[OUTSIDE]) == 1, _OUTSIDE_REASON, faults))


def _with_sectors_of_hubs(source: Source, path: Path) -> Source:
    """In format 1, only the hubs hold the sectors. A link to another hub is point to point."""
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
