"""Concatenate tables that have different columns."""

from collections.abc import Sequence

import pyarrow as pa

from georain.io.parsing.numbers import as_text, is_numeric


def stack_tables(tables: Sequence[pa.Table], counts: Sequence[int] = ()) -> pa.Table:
    """Concatenate the rows. A column of mixed types becomes float if numeric, otherwise text."""
    stacked = {}
    for name in dict.fromkeys(name for table in tables for name in table.column_names):
        columns = [table[name] for table in tables if name in table.column_names]
        kind = columns[0].type
        if any(column.type != kind for column in columns):
            kind = pa.float64() if all(map(is_numeric, columns)) else pa.string()
        pieces = []
        for table, count in zip(tables, counts or [t.num_rows for t in tables], strict=True):
            column = (
                table[name].combine_chunks()
                if name in table.column_names
                else pa.nulls(count, kind)
            )
            pieces.append(as_text(column) if kind == pa.string() else column.cast(kind, safe=False))
        stacked[name] = pa.concat_arrays(pieces)
    return pa.table(stacked)
