"""From a grid of cells to a table: find the header under any title, and drop what is empty."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_high

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Ints
from georain.io.layer import Layer, Source
from georain.io.numbers import present

Row = Sequence[str]

#: The header is looked for in this many rows.
HEAD_ROWS = 200
# A cell that starts as a number or as WKT does, or holds two decimal numbers.
_DATA_CELL = re.compile(
    r"^\s*([-+−]?[.,]?\d|(?i:(multi)?(point|linestring))\s*[zZ]?\s*\()|\d\.\d.*\d\.\d"
)
_UNIT_CELL = re.compile(
    r"\s*(\w?[(\[].*[)\]]|(?i:[gmk]?hz|db[miw]?|k?m|deg|mm/hr?|percent|pct)|[%°-]|)\s*"
)
_RULE_CELL = re.compile(r"\s*[-=_]*\s*")


def find_header(rows: Sequence[Row]) -> int | None:
    """The row of words that is most like the data under it in width."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    is_data = [any(map(_DATA_CELL.search, row)) for row in rows]
    data_widths = [count for count, data in zip(filled, is_data, strict=True) if data]
    least = 0.6 * median_high(data_widths or [max(filled, default=0)])
    width = median_high([len(row) for row, data in zip(rows, is_data, strict=True) if data] or [0])

    candidates: list[int] = []
    for index, row in enumerate(rows):
        if is_data[index] and filled[index] >= least and candidates:
            break
        if not is_data[index] and filled[index] >= max(least, 1) and not _is_trim(row):
            candidates.append(index)
    fitting = [index for index in candidates if len(rows[index]) == width]
    return max(fitting or candidates, key=lambda index: filled[index], default=None)


def header_names(rows: Sequence[Row], header: int) -> tuple[list[str], int]:
    """The columns' names, with any groups above and units below; and the first row of data."""
    names = [" ".join(cell.split()).lstrip("#").strip() for cell in rows[header]]
    doubled = {name for name in names if name and names.count(name) > 1}
    if doubled and header > 0 and sum(map(bool, rows[header - 1])) > 1:
        # "Site A" in a merged cell over "Lat" and "Lon".
        above = [cell.strip() for cell in rows[header - 1]]
        groups = [next(filter(None, above[index::-1]), "") for index in range(len(above))]
        pairs = zip_longest(groups, names, fillvalue="")
        names = [f"{g} {name}".strip() if name in doubled else name for g, name in pairs]
    start = header + 1
    while start < len(rows) and _is_trim(rows[start]):
        units = ["" if _RULE_CELL.fullmatch(cell) else cell.strip() for cell in rows[start]]
        names = [f"{n} {unit}".strip() for n, unit in zip_longest(names, units, fillvalue="")]
        start += 1
    return names, start


def to_source(
    names: Sequence[str],
    columns: Sequence[pa.Array],
    source_row: Ints,
    name: str,
    *,
    cell_count: Ints | None = None,
) -> Source:
    """A source from columns of text. `cell_count` is given where cells could have shifted."""
    columns = [pc.if_else(pc.equal(pc.utf8_trim_whitespace(c), ""), None, c) for c in columns]
    columns += [pa.nulls(len(source_row), pa.string())] * (len(names) - len(columns))
    filled = np.array([present(column) for column in columns]).reshape(len(columns), -1)
    rows = np.flatnonzero(filled.any(axis=0))

    kept = [
        (title or f"column_{index + 1}", column)
        for index, (title, column) in enumerate(zip_longest(names, columns))
        if title or filled[index].any()
    ]
    table = pa.table([column for _, column in kept], names=[title for title, _ in kept])
    faults = None
    if cell_count is not None:
        faults = np.full(len(source_row), "", dtype=object)
        faults[cell_count < len(names)] = "the row has fewer cells than the header"
        faults[filled[len(names) :].any(axis=0)] = "the row has more cells than the header"
        faults = faults[rows]
    return Source(Layer(table).take(rows), source_row[rows], name, untyped=True, faults=faults)


def transpose(rows: Sequence[Row]) -> list[pa.Array]:
    return [pa.array(column, pa.string()) for column in zip_longest(*rows)]


def _is_trim(row: Row) -> bool:
    """A row of units, of dashes or of nothing."""
    return all(map(_UNIT_CELL.fullmatch, row)) or all(map(_RULE_CELL.fullmatch, row))
