"""Tables in XLSX workbooks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, time
from pathlib import Path
from typing import Any

import numpy as np

from georain.core.errors import GeorainError, InputError
from georain.io.grid import HEAD_ROWS, find_header, header_names, to_source, transpose
from georain.io.layer import Source


def sheet_names(path: Path) -> list[str]:
    """The sheets that hold anything."""
    with _workbook(path) as book:
        return [sheet.title for sheet in book.worksheets if any(map(any, _rows(sheet)))]


def read_sheet(path: Path, name: str) -> Source:
    with _workbook(path) as book:
        rows = list(_rows(book[name]))
    width = max(map(len, rows), default=0)
    head = [row + [""] * (width - len(row)) for row in rows[:HEAD_ROWS]]
    header = find_header(head)
    if header is None:
        raise InputError(
            f"The sheet {name!r} of {path} has no row that names its columns. Add one."
        )
    names, start = header_names(head, header)
    columns = transpose(rows[start:])
    return to_source(names, columns, np.arange(start, len(rows)) + 1, name)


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
