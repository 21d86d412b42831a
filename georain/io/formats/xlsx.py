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
    """The names of the sheets that are not empty."""
    with _workbook_reader(path) as reader:
        return [sheet.title for sheet in reader.wb.worksheets if any(map(any, _rows(sheet)))]


def read_sheet(path: Path, name: str) -> Source:
    with _workbook_reader(path) as reader:
        rows = list(_rows(reader.wb[name]))
        # In read-only mode openpyxl reports neither merged cells nor formulas, so read the XML.
        members = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        markup = reader.archive.read(members[name]).decode(errors="replace")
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
    """Mark formulas with no stored value as unreadable, not empty, and return their addresses."""
    from openpyxl.utils.cell import coordinate_to_tuple

    cells = _UNCALCULATED.findall(markup)
    for row, column in map(coordinate_to_tuple, cells):
        _put(rows[row - 1], column - 1, "#UNCALCULATED")
    return cells


def _fill_merged(rows: list[list[str]], markup: str, start: int, width: int) -> None:
    """Below the header, copy the value of a merged cell to every cell that it covers."""
    from openpyxl.utils.cell import range_boundaries

    for left, top, right, bottom in map(range_boundaries, _MERGED.findall(markup)):
        if start < top <= len(rows) and left <= len(rows[top - 1]):
            for row, column in product(rows[top - 1 : bottom], range(left - 1, min(right, width))):
                _put(row, column, rows[top - 1][left - 1])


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


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Many writers declare too small a sheet, and rows past it would be dropped.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        cells = [_cell_text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _cell_text(cell: Any) -> str:
    """A cell as text at full precision, keeping a percent format or leading zeros."""
    value = cell.value
    if value is None:
        return ""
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
