"""Turn a grid of cells into a table: find the header below any title, and drop empty parts."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from statistics import median_high

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Ints
from georain.io.layer import Layer, Source
from georain.io.parsing.headers import is_fragment, is_known
from georain.io.parsing.numbers import clean_text, present

Row = Sequence[str]

#: The header must be within this number of rows from the top.
HEAD_ROWS = 200
# A cell that starts like a number or like WKT, or holds two decimal numbers.
_DATA_CELL = re.compile(
    r"^\s*([-+−]?[.,]?\d|(?i:(multi)?(point|linestring))\s*[zZ]?\s*\()|\d\.\d.*\d\.\d"
)
_UNIT_CELL = re.compile(
    r"\s*(\w?[(\[].*[)\]]|(?i:[gmk]?hz|db[miw]?|k?m|deg|mm/hr?|percent|pct)|[%°-]|)\s*"
)
_RULE_CELL = re.compile(r"\s*[-=_]*\s*")


def find_header(rows: Sequence[Row]) -> int | None:
    """The index of the text row whose width best matches the data below it."""
    is_data = [any(map(_DATA_CELL.search, row)) for row in rows]
    header = _widest_text_row(rows, is_data)
    if header is None or (any(is_data[:header]) and not any(is_data[header:])):
        # A header such as 256QAM looks like data, so look for known words above numbers instead.
        for index, (row, below) in enumerate(pairwise(rows)):
            if _names_numbers(row, below):
                is_wide_enough = _filled_count(row) >= min(0.6 * _filled_count(below), 3)
                return index if is_wide_enough else header
    return header


def header_names(rows: Sequence[Row], header: int) -> tuple[list[str], int]:
    """The column names, with any groups above and units below, and the first row of data."""
    names = [" ".join(cell.split()).lstrip("#").strip() for cell in rows[header]]
    above = rows[header - 1] if header else []
    has_gaps = not all(names) or len(set(names)) < len(names)
    if has_gaps and _filled_count(above) > 1 and not any(map(_DATA_CELL.search, above)):
        names = _join_header_rows(above, names, keep_upper=False)
    start = header + 1
    while start < len(rows) and (
        _is_units_or_rule(rows[start]) or _continues_header(rows[start : start + 2])
    ):
        lower = ["" if _RULE_CELL.fullmatch(cell) else cell for cell in rows[start]]
        names = _join_header_rows(names, lower, keep_upper=True)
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


def _is_units_or_rule(row: Row) -> bool:
    """A row of units, of dashes or of nothing."""
    return all(map(_UNIT_CELL.fullmatch, row)) or all(map(_RULE_CELL.fullmatch, row))


def _widest_text_row(rows: Sequence[Row], is_data: Sequence[bool]) -> int | None:
    filled = list(map(_filled_count, rows))
    data_widths = [count for count, data in zip(filled, is_data, strict=True) if data]
    min_filled = 0.6 * median_high(data_widths or [max(filled, default=0)])
    width = median_high([len(row) for row, data in zip(rows, is_data, strict=True) if data] or [0])

    candidates: list[int] = []
    for index, row in enumerate(rows):
        if is_data[index] and filled[index] >= min_filled and candidates:
            break
        if is_data[index] or _is_units_or_rule(row):
            continue
        # The upper of two header rows is mostly merged cells.
        lower = filled[index + 1] if _continues_header(rows[index + 1 : index + 3]) else 0
        is_full = filled[index] >= max(min_filled, 1)
        is_full_with_next = filled[index] > 1 and filled[index] + lower >= min_filled
        if is_full or is_full_with_next:
            candidates.append(index)
    fitting = [index for index in candidates if len(rows[index]) == width]
    return max(fitting or candidates, key=lambda index: filled[index], default=None)


def _join_header_rows(upper: Row, lower: Row, *, keep_upper: bool) -> list[str]:
    """Join two header rows. A merged cell such as "Site A" applies to all columns below it.

    >>> upper, lower = ["Link", "Site A", "", "Site B", ""], ["", "X", "Y", "X", "Y"]
    >>> _join_header_rows(upper, lower, keep_upper=True)
    ['Link', 'Site A X', 'Site A Y', 'Site B X', 'Site B Y']
    """
    names, group = [], ""
    lower = [" ".join(cell.split()) for cell in lower]
    for own, name in zip_longest(map(str.strip, upper), lower, fillvalue=""):
        group = own or (group if name else "")
        needs_group = not name or lower.count(name) > 1 or is_fragment(name)
        if needs_group:
            prefix = group
        elif keep_upper:
            prefix = own
        else:
            prefix = ""
        names.append(f"{prefix} {name}".strip())
    return names


def _names_numbers(row: Row, data: Row, share: float = 0) -> bool:
    """Whether more than `share` of the cells of `row` that are above numbers are header words."""
    over = [cell for cell, below in zip(row, data, strict=False) if _DATA_CELL.search(below)]
    cells = clean_text(pa.array(over, pa.string())).drop_null().to_pylist()
    return sum(map(is_known, cells)) > share * len(cells)


def _continues_header(rows: Sequence[Row]) -> bool:
    """Whether the first of two rows is the header's last line, and the second is data."""
    if len(rows) < 2 or _filled_count(rows[0]) < 2 or any(map(_DATA_CELL.search, rows[0])):
        return False
    return _names_numbers(rows[0], rows[1], 0.5)


def _filled_count(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)
