"""Tables in text files: CSV, TSV, or space-separated columns."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from georain.core.arrays import Ints
from georain.core.errors import InputError
from georain.core.limits import check_width, limit
from georain.io.formats.encoding import decode, marked_encoding, note_guess
from georain.io.formats.header_rows import (
    HEAD_ROWS,
    Row,
    find_header,
    first_data_row,
    header_names,
    to_source,
    transpose,
)
from georain.io.layer import Source
from georain.io.parsing.formula_text import restore_formulas

# Two spaces are tried before one, so that a name may contain a space.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_ROWS_AT_ONCE = 50_000
_SAMPLE_CHARACTERS = 1_000_000
_MAX_EXTRA_CELLS = 20
_CHARACTERS_AT_ONCE = 4_000_000


def read_text(content: bytes, path: Path, encoding: str | None) -> Source:
    text, guessed = decode(content, path, encoding)
    text = text.rstrip("\x1a\0")
    if text.startswith("```"):
        # The table was copied from a web page, with the marks around a block of code.
        text = text.rstrip().removesuffix("```")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path} is not a text file: line {line} has a NUL byte. Save it again as CSV or XLSX."
        )
    with _any_cell_length():
        separator, names, start = _detect_layout(text, path)
        check_width(sum(map(bool, names)) or len(names), path)
        try:
            columns, lines, cell_count = _read_plain(text, separator, start) or _read_body(
                text, separator, start, len(names)
            )
        except csv.Error as error:
            raise InputError(f"{path}, {error}. Close the quote that opens there.") from error
    _check_cell_lengths(columns, lines, path)

    if "'" in text:
        names = restore_formulas(pa.array(names, pa.string())).to_pylist()
        columns = list(map(restore_formulas, columns))
    if any(names) and not names[-1]:
        # The header ends with a separator. Rows need not have that last, empty cell.
        cell_count = np.where(cell_count > 0, cell_count + 1, 0)
    has_cells = cell_count > 0
    is_short = has_cells & (cell_count < len(names))
    if separator.strip(" ") and is_short.sum() > has_cells.sum() / 2:
        # Some programs leave out the empty cells at the end of every row.
        cell_count = np.maximum(cell_count, len(names))
    return note_guess(to_source(names, columns, lines, path.stem, cell_count=cell_count), guessed)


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


@contextmanager
def _any_cell_length() -> Iterator[None]:
    """Lift the csv module's own limit on a cell, which is too low for a long line in WKT."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _check_cell_lengths(columns: list[pa.Array], lines: Ints, path: Path) -> None:
    most = limit("GEORAIN_MAX_CELL_CHARACTERS")
    for column in (column for column in columns if column.nbytes > most):
        lengths = pc.utf8_length(column).fill_null(0).to_numpy()
        if lengths.max() > most:
            raise InputError(
                f"{path}, line {lines[lengths.argmax()]}: a cell has {lengths.max():,} characters, "
                f"over the limit of {most:,}. Shorten it, or raise GEORAIN_MAX_CELL_CHARACTERS."
            )


class _Layout(NamedTuple):
    separator: str
    head: list[Row]
    #: The index of the header, or of the first row of data where there is no header.
    top: int
    #: The share of the rows that are about as wide as that row.
    share: float


def _detect_layout(text: str, path: Path) -> tuple[str, list[str], int]:
    """Return the separator, the column names, and the index of the first row of data.

    With no header, every name is empty.
    """
    sample = text[:_SAMPLE_CHARACTERS]
    heads: dict[str, list[Row]] = {}
    for separator in _SEPARATORS:
        with suppress(csv.Error):
            rows = islice(_rows(sample, separator, strict=False), HEAD_ROWS)
            heads[separator] = [row for _, row in rows]
    if _lists_site_pairs(lines := sample.splitlines()[:HEAD_ROWS]):
        return ",", [lines[0].strip(' "')], 1
    headers = {separator: find_header(head) for separator, head in heads.items()}
    named = _best_layout(heads, headers)
    starts = {s: first_data_row(head) for s, head in heads.items() if headers[s] is None}
    bare = _best_layout(heads, starts)
    # With a wrong separator, a title above the data may pass for a header.
    if bare and (named is None or (named.share <= 0.5 and bare.share > named.share + 0.25)):
        widths = [len(row) for row in bare.head[bare.top :] if any(row)]
        return bare.separator, [""] * median_high(widths), bare.top
    if named is None:
        raise InputError(
            f"{path} has no header row. Above the data, add a row that names two or more columns, "
            "such as lat_a, frequency_ghz or time."
        )
    return named.separator, *header_names(named.head, named.top)


def _lists_site_pairs(lines: list[str]) -> bool:
    """Whether the file is one column of cells such as "Mill -> Ridge", not a table with spaces."""
    if len(lines) < 2 or not lines[0].strip() or re.search(r"[\t;|,]|\d\.\d", "\n".join(lines)):
        return False
    is_pair = [
        bool(re.search(r"\S ?[-–—<>/←-⇿➔-➿]+ ?\S| (to|a|para) ", line))
        for line in lines
        if line.strip()
    ]
    return (
        len(lines[0].split()) <= 3
        and sum(is_pair[1:]) > len(is_pair[1:]) / 2
        and "  " not in lines[0]
    )


def _best_layout(heads: dict[str, list[Row]], tops: dict[str, int | None]) -> _Layout | None:
    """The best separator is the one that makes most rows as wide as the top row."""
    best = None
    for separator, top in tops.items():
        head = heads[separator]
        if top is None or len(head[top]) < 2:
            continue
        widths = [len(row) for row in head[top:] if any(row)]
        share = sum(abs(w - len(head[top])) <= 1 and w > 1 for w in widths) / len(widths)
        # A later separator replaces an earlier one only if it is clearly better.
        if best is None or share > best.share + 0.25:
            best = _Layout(separator, head, top, share)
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
    if len(names) > limit("GEORAIN_MAX_COLUMNS"):
        return None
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


def _read_body(
    text: str, separator: str, start: int, width: int
) -> tuple[list[pa.Array], Ints, Ints]:
    """The columns, each row's line number and each row's number of cells."""
    rows = islice(_rows(text, separator, strict=True), start, None)
    tables = []
    lines: list[int] = []
    counts: list[int] = []
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        block_lines, cells = zip(*block, strict=True)
        columns = transpose([_fold_tail(row, width + _MAX_EXTRA_CELLS) for row in cells]) or [
            pa.nulls(len(cells), pa.string())
        ]
        tables.append(pa.table(columns, names=[str(index) for index in range(len(columns))]))
        lines += block_lines
        counts += map(len, cells)
    whole = pa.concat_tables(tables, promote_options="default").columns if tables else []
    return (
        [c.combine_chunks() for c in whole],
        np.array(lines, np.int64),
        np.array(counts, np.int64),
    )


def _fold_tail(row: Row, width: int) -> Row:
    """Join the cells past `width`, so that one very long row does not widen the whole table."""
    return row if len(row) <= width else [*row[:width], " ".join(filter(None, row[width:]))]
