"""Tables in values that JSON can hold.

A table is `{"columns": [{"name", "type", "values"}], "wkb": [hex or None]}`. A network is a table
with a `crs`, and with `ids`, which come back as `source_row`, `wanted_row` and `interferer_row`.
"""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core import names
from georain.core.errors import InputError
from georain.core.verdicts import FAILING, Verdict
from georain.inputs.location.coordinates import parse_crs
from georain.inputs.register import Register, read_register
from georain.io.layer import Layer, Source
from georain.io.styles.layers import styles_for
from georain.options import Options
from georain.studies.network.study import NetworkStudy, rows_by_layer
from georain.studies.plugin_networks import without_outsiders

Plain = dict[str, Any]

_TYPES = {"boolean": pa.bool_(), "integer": pa.int64(), "number": pa.float64(), "text": pa.string()}


def source_of(network: Mapping[str, Any]) -> Source:
    columns = network["columns"]
    table = pa.table(
        [pa.array(column["values"], _TYPES[column["type"]]) for column in columns],
        names=[column["name"] for column in columns],
    )
    wkb = pa.array([bytes.fromhex(text) if text else None for text in network["wkb"]], pa.binary())
    layer = Layer(table, wkb, parse_crs(network["crs"]) if network["crs"] else None)
    return Source(layer, np.array(network["ids"], dtype=np.int64))


def register_of(source: Source, options: Options, folder: Path | None = None) -> Register:
    register = read_register(without_outsiders(source), options, folder=folder)
    if names.STATIONS in rows_by_layer(register):
        raise InputError("A live network holds only links. For Earth stations, use georain run.")
    return register


def plain_table(layer: Layer) -> Plain:
    shapes = [] if layer.wkb is None else layer.wkb.to_pylist()
    return {"columns": plain_columns(layer.table), "wkb": [s and s.hex() for s in shapes]}


def plain_columns(table: pa.Table) -> list[Plain]:
    return [
        {"name": field.name, "type": _type_name(field.type), "values": column.to_pylist()}
        for field, column in zip(table.schema, table.columns, strict=True)
    ]


def counts(study: NetworkStudy) -> dict[str, int]:
    links = study.links
    assert links is not None
    verdicts = Counter[str](links.columns.get("verdict", [Verdict.UNKNOWN] * len(links)))
    return {
        "meeting": verdicts[Verdict.MEETS] + verdicts[Verdict.DOUBTFUL],
        "failing": sum(verdicts[name] for name in FAILING),
        "unjudged": verdicts[Verdict.UNKNOWN],
        "rejected": len(study.register) - len(links),
    }


@lru_cache(maxsize=16)
def line_styles(name: str, columns: tuple[str, ...]) -> dict[str, str]:
    return styles_for(name, columns, "LINESTRING")


def _type_name(kind: pa.DataType) -> str:
    if pa.types.is_boolean(kind):
        return "boolean"
    if pa.types.is_integer(kind):
        return "integer"
    return "number" if pa.types.is_floating(kind) else "text"
