"""A text file that holds nothing but the time of each tip."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa

from georain.io.formats.encoding import decode
from georain.io.layer import Layer, Source
from georain.io.read import TEXT_SUFFIXES

_ONLY_A_TIME = re.compile(
    rb'(?i)"?(\d+[-/.]\w+[-/.]\d+[ T]\d+:[\d:.]+ ?([a-z]{0,4}|[+-]\d\d:?\d\d)|\d{10}[\d.]*)"?\s*'
)


def read_tip_times(path: Path, encoding: str | None) -> Source | None:
    """Read such a file, or return None for any other. Tables in text need two columns or more."""
    if path.suffix.lower() not in TEXT_SUFFIXES:
        return None
    try:
        with path.open("rb") as file:
            rows = [row for row in file.readlines(1000)[1:] if row.strip()]
    except OSError:
        return None  # The reader of tables explains the error.
    if not rows or not all(map(_ONLY_A_TIME.fullmatch, rows)):
        return None
    text, _ = decode(path.read_bytes(), path, encoding)
    cells = [line.strip('" \t') for line in text.splitlines() if line.strip()]
    has_header = not _ONLY_A_TIME.fullmatch(cells[0].encode())
    table = pa.table({"time": cells[has_header:]})
    return Source(Layer(table), np.arange(len(table)) + 1 + has_header, path.stem, untyped=True)
