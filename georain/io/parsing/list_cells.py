"""Cells that hold a list of numbers, as a register has for a link with several channels."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools
from georain.io.layer import Source, is_text
from georain.io.parsing.numbers import floats, matches

_NUMBER = r"""['"]?-?\d+(\.\d+)?['"]?"""
_LIST = rf"^\s*[\[{{]\s*{_NUMBER}((\s*[,;|]\s*|\s+){_NUMBER})*\s*[\]}}]\s*$"


def collapse_lists(source: Source) -> Source:
    """Replace each list of equal numbers by that number.

    A list of different numbers stays, and rejects its row only if a field is read from it.
    """
    table = source.layer.table
    for index, column in enumerate(table.columns):
        if not is_text(column) or not matches(column, r"^\s*[\[{]").any():
            continue
        text = column.combine_chunks()
        rows, first, equal = _lists(text)
        if equal.any():
            changed = np.isin(np.arange(len(text)), rows[equal])
            text = pc.replace_with_mask(text, changed, first.filter(equal))
            table = table.set_column(index, table.field(index), text)
            source.notes.remarks.append(
                f"Lists of equal numbers in {table.field(index).name!r} were read as that number: "
                f"{equal.sum():,}."
            )
    return replace(source, layer=replace(source.layer, table=table))


def lists_different_numbers(column: pa.ChunkedArray) -> Bools:
    found = np.zeros(len(column), dtype=bool)
    if is_text(column):
        rows, _, equal = _lists(column.combine_chunks())
        found[rows[~equal]] = True
    return found


def _lists(text: pa.Array) -> tuple[np.ndarray, pa.Array, Bools]:
    """The rows that hold lists, the first number of each, and whether the others equal it."""
    rows = np.flatnonzero(matches(text, _LIST))
    bare = pc.replace_substring_regex(text.take(rows), r"[^\d.-]+", " ")
    items = pc.split_pattern(pc.utf8_trim_whitespace(bare), " ")
    first, owner = pc.list_element(items, 0), pc.list_parent_indices(items).to_numpy()
    differs = floats(items.flatten()) != floats(first)[owner]
    return rows, first, np.bincount(owner[differs], minlength=len(rows)) == 0
