"""Match the rows of a network with those that it had before an edit."""

from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools, Ints
from georain.io.layer import Layer

_numbers = count(1)


class Keyed(NamedTuple):
    """A layer of results. A row keeps its key for as long as it stays on the map."""

    layer: Layer
    key: Ints

    @classmethod
    def of(cls, parts: list[Layer]) -> "Keyed":
        """New rows, with keys that no other row has had."""
        layer = _joined(parts)
        return cls(layer, (next(_numbers) << 32) + np.arange(len(layer)))

    def take(self, rows: Ints) -> "Keyed":
        return Keyed(self.layer.take(rows), self.key[rows])

    def followed_by(self, other: "Keyed") -> "Keyed":
        return Keyed(_joined([self.layer, other.layer]), np.concatenate([self.key, other.key]))


def index_in(ids: Ints, earlier: Ints) -> Ints:
    """The place of each id among the earlier ones, or -1."""
    return pc.index_in(ids, pa.array(earlier)).fill_null(-1).to_numpy().astype(np.int64)


def differs(new: Any, old: Any, before: Ints) -> Bools:
    """For each row of a column, whether it is new or has another value. NaN equals NaN.

    >>> differs(np.array([np.nan, 2, 3]), np.array([1, np.nan]), np.array([1, 0, -1]))
    array([False,  True,  True])
    """
    if not len(old) or isinstance(new, np.ndarray) != isinstance(old, np.ndarray):
        return np.ones(len(before), dtype=bool)
    rows = np.maximum(before, 0)
    if isinstance(new, np.ndarray):
        old = old[rows]
        unequal = (new != old) & ((new == new) | (old == old))
        return unequal.any(axis=tuple(range(1, unequal.ndim))) | (before < 0)
    if new.type != old.type:
        return np.ones(len(before), dtype=bool)
    if new.null_count == len(new) and old.null_count == len(old):
        return before < 0
    old = old.take(rows)
    unequal = pc.coalesce(pc.not_equal(new, old), pc.xor(new.is_null(), old.is_null()))
    return unequal.to_numpy(zero_copy_only=False) | (before < 0)


def any_differs(pairs: Iterable[tuple[Any, Any]], before: Ints) -> Bools:
    found = before < 0
    for new, old in pairs:
        found |= differs(new, old, before)
    return found


def _joined(parts: list[Layer]) -> Layer:
    table = pa.concat_tables(part.table for part in parts).combine_chunks()
    return Layer(table, pa.concat_arrays([part.wkb for part in parts]), parts[0].crs)
