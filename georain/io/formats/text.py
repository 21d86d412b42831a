"""Tables in text files: CSV, TSV, or space-separated columns."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from georain.core.arrays import Ints
from georain.core.errors import InputError
from georain.io.formats.encoding import decode, marked_encoding
from georain.io.formats.header_rows import (
    HEAD_ROWS,
    Row,
    find_header,
    header_names,
    to_source,
    transpose,
)
from georain.io.layer import Source

# Two spaces are tried before one, so that a name may contain a space.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_ROWS_AT_ONCE = 50_000
_CHARACTERS_AT_ONCE = 4_000_000


def read_text(content: bytes, path: Path, encoding: str | None) -> Source:
    text, guessed = decode(content, path, encoding)
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path} is not a text file: line {line} has a NUL byte. Save it again as CSV or XLSX."
        )
    separator, head, header = _detect_layout(text, path)
    names, start = header_names(head, header)
    try:
        columns, lines, cell_count = _read_plain(text, separator, start) or _read_body(
            text, separator, start
        )
    except csv.Error as error:
        raise InputError(f"{path}, {error}. Close the quote that opens there.") from error

    if re.search(r"'[-+=@]", text):
        # Remove the apostrophe that stops a spreadsheet from treating a cell as a formula.
        columns = [pc.replace_substring_regex(c, r"^'([-+=@])", r"\1") for c in columns]
    if not names[-1]:
        # The header ends with a separator. Rows need not have that last, empty cell.
        cell_count = np.where(cell_count > 0, cell_count + 1, 0)
    has_cells = cell_count > 0
    is_short = has_cells & (cell_count < len(names))
    if separator.strip(" ") and is_short.sum() > has_cells.sum() / 2:
        # Some programs leave out the empty cells at the end of every row.
        cell_count = np.maximum(cell_count, len(names))
    source = to_source(names, columns, lines, path.stem, cell_count=cell_count)
    if guessed:
        source.notes.remarks.append(
            f"The text was read as {guessed}. If names look wrong, give --encoding."
        )
    return source


def read_text_in_parts(path: Path, encoding: str | None) -> Iterator[Source]:
    """Read a long file a few megabytes at a time. Each part gets the header of the file."""
    with path.open("rb") as file:
        # Latin-1 passes any bytes through, for `read_text` to decode.
        known_encoding = marked_encoding(file.read(400)) if encoding is None else encoding
        file.seek(0)
        lines = io.TextIOWrapper(file, known_encoding or "latin-1", errors="replace")
        head, lines_before = "", 0
        while part := lines.read(_CHARACTERS_AT_ONCE) + lines.readline():
            content = (head + part).encode("utf-8" if known_encoding else "latin-1")
            source = read_text(content, path, None)
            yield replace(source, source_row=source.source_row + lines_before)
            if not head and len(source.source_row):
                *top, part = part.split("\n", source.source_row[0] - 1)
                head = "\n".join([*top, ""])
            lines_before += part.count("\n")


def _detect_layout(text: str, path: Path) -> tuple[str, list[Row], int]:
    """Return the separator, the first rows, and the index of the header among them.

    The best separator is the one that makes most rows as wide as the header.
    """
    sample, best, best_share = text[:1_000_000], None, 0.0
    for separator in _SEPARATORS:
        try:
            head = [row for _, row in islice(_rows(sample, separator, strict=False), HEAD_ROWS)]
        except csv.Error:
            continue
        header = find_header(head)
        if header is None or len(head[header]) < 2:
            continue
        widths = [len(row) for row in head[header:] if any(row)]
        share = sum(abs(w - len(head[header])) <= 1 and w > 1 for w in widths) / len(widths)
        # A later separator replaces an earlier one only if it is clearly better.
        if share > best_share + 0.25 or best is None:
            best, best_share = (separator, head, header), share
    if best is None:
        raise InputError(
            f"{path} has no header row. Above the data, add a row that names two or more columns, "
            "such as lat_a, frequency_ghz or time."
        )
    return best


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[tuple[int, Row]]:
    """Yield the line number at which each row starts, and the row's cells."""
    lines: Iterator[str] = io.StringIO(text, newline="")
    if not separator.strip(" "):
        gap = re.compile(r'("[^"]*"(?!\S))|' + (r"\s+" if separator == " " else r"\s{2,}|\t"))
        lines = (gap.sub(lambda match: match[1] or "\t", line.strip()) for line in lines)
        separator = "\t"
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    for row in reader:
        if (
            strict
            and reader.line_num > line
            and any(_contains_rows(cell, separator, row) for cell in row)
        ):
            raise csv.Error(f"line {line}: a quoted cell continues over several rows")
        yield line, row
        line = reader.line_num + 1


def _contains_rows(cell: str, separator: str, row: Row) -> bool:
    """Whether a cell's later lines look like rows, as after a quote that is never closed."""
    later = cell.splitlines()[1:]
    min_separators = max(len(row) - 1, 2)
    return any(line.count(separator) >= min_separators and re.search(r"\d", line) for line in later)


def _read_plain(text: str, separator: str, start: int) -> tuple[list[pa.Array], Ints, Ints] | None:
    """A much faster `_read_body`. Returns None unless every line is one row of the same width."""
    lines = text.split("\n", start + 1)
    if not separator.strip(" ") or '"' in text or len(lines) <= start + 1:
        return None
    names = [str(index) for index in range(lines[start].count(separator) + 1)]
    body = "\n".join(lines[start:]).encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.rstrip().count(b"\n") + 1:
        return None
    columns = [pc.utf8_ltrim(column.combine_chunks(), " ") for column in table.columns]
    return columns, np.arange(table.num_rows) + start + 1, np.full(table.num_rows, len(names))


def _read_body(text: str, separator: str, start: int) -> tuple[list[pa.Array], Ints, Ints]:
    """The columns, each row's line number and each row's number of cells."""
    rows = islice(_rows(text, separator, strict=True), start, None)
    tables = []
    lines: list[int] = []
    counts: list[int] = []
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        block_lines, cells = zip(*block, strict=True)
        columns = transpose(cells) or [pa.nulls(len(cells), pa.string())]
        tables.append(pa.table(columns, names=[str(index) for index in range(len(columns))]))
        lines += block_lines
        counts += map(len, cells)
    whole = pa.concat_tables(tables, promote_options="default").columns if tables else []
    return (
        [c.combine_chunks() for c in whole],
        np.array(lines, np.int64),
        np.array(counts, np.int64),
    )
