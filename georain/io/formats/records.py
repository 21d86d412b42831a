"""A table from records that need not have the same keys, as in JSON and KML."""

import json
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from georain.core.limits import check_width


def columns_of(records: Sequence[Mapping[Any, Any]], path: Path) -> dict[Any, pa.Array]:
    """A column for each key. Lists, and values of mixed types, become text."""
    keys = dict.fromkeys(chain.from_iterable(records))
    check_width(len(keys), path)
    return {key: _column([record.get(key) for record in records]) for key in keys}


def _column(values: list[Any]) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {bool} or (kinds and kinds <= {int, float}):
        try:
            return pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            pass  # A whole number is too long for the column's type, so it is kept as text.
    texts = [
        value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for value in values
    ]
    return pa.array(texts, pa.string())
