"""Tables in plain JSON: lists of records, and networks of nodes and links."""

import json
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from georain.core.errors import InputError
from georain.io.formats.encoding import decode, note_guess
from georain.io.formats.json.node_links import LINK_WORDS, NODE_WORDS, Keys, join_nodes
from georain.io.formats.records import columns_of
from georain.io.layer import Contents, Layer, Source
from georain.io.parsing.list_cells import collapse_lists
from georain.io.parsing.nesting import check_json_nesting

_LINE_SUFFIXES = (".jsonl", ".ndjson")
SUFFIXES = (".json", ".geojson", *_LINE_SUFFIXES)
# These keys only wrap a record's own values, so they are no part of a column's name.
_WRAPPERS = ("properties", "attributes", "fields")

Records = list[dict[str, Any]]


def tables(content: bytes, path: Path, encoding: str | None) -> Contents:
    """Each list of records in the file. GeoJSON has none here, since it is for GDAL to read."""
    text, guessed = decode(content, path, encoding)
    document = _parse(text, path)
    if isinstance(document, dict) and ("features" in document or "geometry" in document):
        return {}
    found = dict(_record_lists(document, ()))
    if not found:
        raise InputError(
            f"{path} holds no list of records. Give GeoJSON, a list with an object for each row, "
            'or an object with "nodes" and "links".'
        )

    def read(place: Keys, name: str) -> Source:
        columns = _columns(found[place], path)
        source = Source(Layer(_table(columns)), np.arange(len(found[place])) + 1, name)
        if place in nodes_of and found[place]:
            source = join_nodes(source, _columns(found[nodes_of[place]], path))
        return note_guess(collapse_lists(source), guessed)

    node_lists = {place[:-1]: place for place in found if place and place[-1].lower() in NODE_WORDS}
    nodes_of = {
        place: node_lists[place[:-1]]
        for place in found
        if place and place[-1].lower() in LINK_WORDS and place[:-1] in node_lists
    }
    kinds = dict.fromkeys(nodes_of, "links") | dict.fromkeys(nodes_of.values(), "points")
    contents: Contents = {}
    for place, records in found.items():
        name = ".".join(place) or path.stem
        kind = kinds.get(place, "table" if records else "notes")
        contents[name] = (kind, partial(read, place, name))
    return contents


def _parse(text: str, path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            for key, value in pairs:
                if record[key] != value:
                    raise ValueError(f"an object has two values for {key!r}")
        return record

    check_json_nesting(text, path)
    decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
    if path.suffix.lower() in _LINE_SUFFIXES:
        # The line breaks stay, so that an error names the right line.
        lines = (f"{line}," if line.strip() else "" for line in text.split("\n"))
        text = "[" + "\n".join(lines).rstrip().removesuffix(",") + "]"
    try:
        document = decoder.decode(text)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            # Half of a surrogate pair is not text, and only encoding it shows that.
            json.dumps(document, ensure_ascii=False).encode()
        return document
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}. Correct it there.") from error


def _record_lists(value: Any, place: Keys) -> Iterator[tuple[Keys, Records]]:
    """Yield each list of records, with the keys that lead to it."""
    if isinstance(value, list):
        if value and all(map(_is_network, value)):
            for number, network in enumerate(value, 1):
                yield from _record_lists(network, (*place, str(number)))
        elif not value or any(isinstance(item, dict) for item in value):
            # An item that is not a record becomes an empty row, which is then rejected.
            yield place, [item if isinstance(item, dict) else {} for item in value]
    elif isinstance(value, dict):
        is_table = bool(place) and place[-1].lower() in (*NODE_WORDS, *LINK_WORDS)
        if is_table and value and all(isinstance(item, dict) for item in value.values()):
            yield place, [{"key" if "id" in v else "id": key, **v} for key, v in value.items()]
        else:
            for key, item in value.items():
                yield from _record_lists(item, (*place, key))


def _is_network(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    keys = {key.lower() for key, item in value.items() if isinstance(item, list | dict)}
    return not keys.isdisjoint(NODE_WORDS) and not keys.isdisjoint(LINK_WORDS)


def _columns(records: Records, path: Path) -> dict[Keys, pa.Array]:
    return columns_of([dict(_flatten(record, ())) for record in records], path)


def _flatten(record: dict[str, Any], place: Keys) -> Iterator[tuple[Keys, Any]]:
    """Yield each value of a record and of the objects in it, with the keys that lead to it."""
    if "coordinates" in record and isinstance(record.get("type"), str):
        shape = shapely.from_geojson(json.dumps(record), on_invalid="ignore")
        if isinstance(shape, shapely.Point) and not shape.is_empty:
            yield from (((*place, "lon"), shape.x), ((*place, "lat"), shape.y))
            return
        if shape is not None and place:
            yield place, shape.wkt
            return
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flatten(value, (*place, key))
        elif value is not None:
            yield (*place, key), value


def _table(columns: dict[Keys, pa.Array]) -> pa.Table:
    names = [
        "_".join([*(k for k in keys[:-1] if k not in _WRAPPERS), keys[-1]]) for keys in columns
    ]
    return pa.table(list(columns.values()), names=names)
