"""Tables in XLSX workbooks."""

import re
import warnings
from bisect import bisect, bisect_left
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import date, time
from itertools import islice, product
from operator import itemgetter
from pathlib import Path
from statistics import median_high
from typing import Any

import numpy as np

from georain.core.errors import GeorainError, InputError
from georain.core.limits import check_width
from georain.io.formats.header_rows import (
    HEAD_ROWS,
    find_header,
    first_data_row,
    header_names,
    holds_table,
    to_source,
    transpose,
)
from georain.io.layer import Source

_MAX_COUNTED_COLUMNS = 500
_MERGED = re.compile(r'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
# A formula that gave empty text has the type "str".
_UNCALCULATED = re.compile(
    r'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)

#: The cells that are not empty, by their row and column. Both count from 0.
Cells = dict[int, dict[int, str]]


def sheet_kinds(path: Path) -> dict[str, str]:
    """Whether each sheet that is not empty holds a "table" or "notes"."""
    with _workbook_reader(path) as reader:
        heads = {s.title: dict(islice(_rows(s), HEAD_ROWS)) for s in reader.wb.worksheets}
    return {
        name: "table" if len(heads) == 1 or holds_table(_head(_grid(cells)[0])) else "notes"
        for name, cells in heads.items()
        if cells
    }


def read_sheet(path: Path, name: str) -> Source:
    with _workbook_reader(path) as reader:
        cells = dict(_rows(reader.wb[name]))
        # In read-only mode openpyxl reports neither merged cells nor formulas, so read the XML.
        members = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        markup = reader.archive.read(members[name]).decode(errors="replace")
    uncalculated = _mark_uncalculated(cells, markup)
    check_width(len(set().union(*cells.values())), f"The sheet {name!r} of {path}")
    rows, lines, positions = _grid(cells)
    head = _head(rows)
    if (header := find_header(head)) is not None:
        names, start = header_names(head, header)
    else:
        # The user counts the columns as the sheet shows them, so the empty ones stay.
        rows, lines, positions = _grid(cells, range(min(max(positions) + 1, _MAX_COUNTED_COLUMNS)))
        if (first := first_data_row(rows[:HEAD_ROWS])) is None:
            raise InputError(
                f"The sheet {name!r} of {path} has no row that names its columns. Add one."
            )
        names, start = [""] * median_high(len(row) for row in rows[first:] if row), first
    _fill_merged(rows[start:], lines[start:], positions, markup)
    source_row = np.array(lines[start:], np.int64) + 1
    source = to_source(names, transpose(rows[start:]), source_row, name, positions=positions)
    if uncalculated:
        source.notes.warnings.append(
            f"Formulas with no stored value: {len(uncalculated):,}, the first in "
            f"{uncalculated[0]}. Open the workbook in a spreadsheet, and save it again."
        )
    return source


def _grid(
    cells: Cells, kept_columns: Iterable[int] = ()
) -> tuple[list[list[str]], list[int], list[int]]:
    """The rows, and the place in the sheet of each row and of each column.

    A run of empty rows or columns shrinks to one, so a stray cell far away costs nothing.
    """
    lines, positions = _with_gaps(cells), _with_gaps(set(kept_columns).union(*cells.values()))
    rows = []
    for line in lines:
        row = cells.get(line, {})
        rows.append([row.get(p, "") for p in positions[: bisect(positions, max(row, default=-1))]])
    return rows, lines, positions


def _with_gaps(used: Collection[int]) -> list[int]:
    return sorted({*used, *(place - 1 for place in used if place)})


def _head(rows: list[list[str]]) -> list[list[str]]:
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows[:HEAD_ROWS]]


def _mark_uncalculated(cells: Cells, markup: str) -> list[str]:
    """Mark formulas with no stored value as unreadable, not empty, and return their addresses."""
    from openpyxl.utils.cell import coordinate_to_tuple

    addresses = _UNCALCULATED.findall(markup)
    for row, column in map(coordinate_to_tuple, addresses):
        cells.setdefault(row - 1, {})[column - 1] = "#UNCALCULATED"
    return addresses


def _fill_merged(
    rows: list[list[str]], lines: list[int], positions: list[int], markup: str
) -> None:
    """Copy the value of a merged cell that starts in `rows` to every cell that it covers."""
    from openpyxl.utils.cell import range_boundaries

    for left, top, right, bottom in map(range_boundaries, _MERGED.findall(markup)):
        covered = rows[bisect_left(lines, top - 1) : bisect_left(lines, bottom)]
        columns = range(bisect_left(positions, left - 1), bisect_left(positions, right))
        if covered and top > lines[0] and columns.start < len(covered[0]):
            for row, column in product(covered, columns):
                _put(row, column, covered[0][columns.start])


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text


@contextmanager
def _workbook_reader(path: Path) -> Iterator[Any]:
    """openpyxl's reader. Unlike `load_workbook`, it also gives access to the XML of each sheet."""
    from openpyxl.reader.excel import ExcelReader  # Slow to import, and only workbooks need it.

    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            # openpyxl warns of every feature that it would not write back.
            warnings.simplefilter("ignore", UserWarning)
            reader = ExcelReader(file, read_only=True, data_only=True)
            reader.read()
            with closing(reader.wb):
                yield reader
    except GeorainError:
        raise
    except Exception as error:  # openpyxl passes on many different parser errors.
        raise InputError(
            f"Cannot read {path} as a workbook ({error}). Save it again as XLSX, with no password."
        ) from error


def _rows(sheet: Any) -> Iterator[tuple[int, dict[int, str]]]:
    """Yield the index and the cells of each row that is not empty."""
    # Many writers declare too small a sheet, and rows past it would be dropped.
    sheet.reset_dimensions()
    for index, row in filter(itemgetter(1), enumerate(sheet.iter_rows())):
        texts = ((c.column - 1, _cell_text(c)) for c in row if c.value is not None)
        if cells := {column: text for column, text in texts if text}:
            yield index, cells


def _cell_text(cell: Any) -> str:
    """A cell as text at full precision, keeping a percent format or leading zeros."""
    value = cell.value
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool | str) or not isinstance(value, int | float):
        return str(value)
    pattern = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in pattern:
        return _unambiguous_decimal(round(value * 100, 12)) + "%"
    if float(value).is_integer():
        return str(int(value)).zfill(len(pattern) if re.fullmatch("0+", pattern) else 0)
    return _unambiguous_decimal(value)


def _unambiguous_decimal(value: float) -> str:
    """Write 23.549 as 23.5490, so that the point is not read as a thousands separator."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", np.format_float_positional(value, trim="-"))
