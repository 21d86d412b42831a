"""Tables in XLSX workbooks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from georain.core.errors import GeorainError, InputError
from georain.io.formats.header_rows import (
    HEAD_ROWS,
    find_header,
    header_names,
    to_source,
    transpose,
)
from georain.io.layer import Source

_MERGED = re.compile(r'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
# A formula that gave empty text has the type "str".
_UNCALCULATED = re.compile(
    r'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def sheet_names(path: Path) -> list[str]:
    """The sheets that hold anything."""
    with _workbook(path) as book:
        return [sheet.title for sheet in book.worksheets if any(map(any, _rows(sheet)))]


def read_sheet(path: Path, name: str) -> Source:
    with _workbook(path) as book:
        rows = list(_rows(book[name]))
        # Reading a sheet as a stream, openpyxl tells of neither merged cells nor formulas.
        with book[name]._get_source() as stream:
            markup = stream.read().decode(errors="replace")
    uncalculated = _mark_uncalculated(rows, markup)
    width = max(map(len, rows), default=0)
    head = [row + [""] * (width - len(row)) for row in rows[:HEAD_ROWS]]
    header = find_header(head)
    if header is None:
        raise InputError(
            f"The sheet {name!r} of {path} has no row that names its columns. Add one."
        )
    names, start = header_names(head, header)
    _fill_merged(rows, markup, start, width)
    source = to_source(names, transpose(rows[start:]), np.arange(start, len(rows)) + 1, name)
    if uncalculated:
        source.notes.warnings.append(
            f"Formulas with no stored value: {len(uncalculated):,}, the first in "
            f"{uncalculated[0]}. Open the workbook in a spreadsheet, and save it again."
        )
    return source


def _mark_uncalculated(rows: list[list[str]], markup: str) -> list[str]:
    """A formula that was never calculated is unreadable, not empty. Returns those cells."""
    from openpyxl.utils.cell import coordinate_to_tuple

    cells = _UNCALCULATED.findall(markup)
    for row, column in map(coordinate_to_tuple, cells):
        _put(rows[row - 1], column - 1, "#UNCALCULATED")
    return cells


def _fill_merged(rows: list[list[str]], markup: str, start: int, width: int) -> None:
    """Under the header, a merged cell's value belongs to every row and column that it covers."""
    from openpyxl.utils.cell import range_boundaries

    for left, top, right, bottom in map(range_boundaries, _MERGED.findall(markup)):
        if start < top <= len(rows) and left <= len(rows[top - 1]):
            for row, column in product(rows[top - 1 : bottom], range(left - 1, min(right, width))):
                _put(row, column, rows[top - 1][left - 1])


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    from openpyxl import load_workbook  # Slow to import, and only workbooks need it.

    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            # openpyxl warns of every feature that it would not write back.
            warnings.simplefilter("ignore", UserWarning)
            with closing(load_workbook(file, read_only=True, data_only=True)) as book:
                yield book
    except GeorainError:
        raise
    except Exception as error:  # openpyxl lets every parser's own error through.
        raise InputError(
            f"Cannot read {path} as a workbook ({error}). Save it again as XLSX, with no password."
        ) from error


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Many writers declare too small a sheet, and rows past it would be dropped.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        cells = [_shown(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _shown(cell: Any) -> str:
    """A cell as text, at full precision, and as a percentage or with zeros where it shows so."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool | str) or not isinstance(value, int | float):
        return str(value)
    pattern = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in pattern:
        return _unmistakable(round(value * 100, 12)) + "%"
    if float(value).is_integer():
        return str(int(value)).zfill(len(pattern) if re.fullmatch("0+", pattern) else 0)
    return _unmistakable(value)


def _unmistakable(value: float) -> str:
    """23.549 gains a zero, so that it cannot be taken for thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", np.format_float_positional(value, trim="-"))
