"""The names of a link's two sites in one cell, as in "Mill --> Ridge"."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools
from georain.core.errors import InputError
from georain.inputs.columns import Columns
from georain.io.layer import is_text
from georain.io.parsing.keys import as_keys
from georain.io.parsing.numbers import as_text, matches, present

_BACK = r"<[-=–—~]*|[←⇐⟵⬅«]"
_SYMBOLS = r"[\x{2190}-\x{21ff}\x{2794}-\x{27ff}\x{2b00}-\x{2b0d}\x{2b95}»▶►]"
_ARROW = rf"(?:<?[-=–—~]*>+|{_BACK}|{_SYMBOLS})"
# A site's own name may hold one of these, so the table of sites decides where a cell divides.
_SEPARATOR = r"(?:\s*[-–—=/|_;,:~]+\s*|\s+(?:to|a|para|hacia|x|and|e|y|&)\s+)"
_MOST_SEPARATORS = 8


class _Split(NamedTuple):
    a: pa.Array
    b: pa.Array
    #: Where both halves are names of sites, and where that is so in more than one way.
    known: Bools
    ambiguous: Bools


def has_arrows(columns: Columns) -> bool:
    """Whether a column seems to name two sites in each cell."""
    first_cells = (
        as_text(column.slice(0, 50)) for column in filter(is_text, columns.table.columns)
    )
    has_arrow = (matches(cells, rf"\S\s*{_ARROW}\s*\S") for cells in first_cells)
    return columns.has("site_pair") or any(found.sum() > len(found) / 3 for found in has_arrow)


def split_site_pairs(columns: Columns, names: pa.Array) -> tuple[pa.Array, pa.Array] | None:
    """The keys of each row's two sites, from the column that best matches `names`, if any does."""
    if not columns.has("site_pair"):
        if columns.is_decided("site_pair"):
            return None
        splits = {
            header: _split(cells.slice(0, 200), names)
            for header in columns.unused()
            if is_text(cells := columns.table.column(header.index))
        }
        most = max((split.known.sum() for split in splits.values()), default=0)
        likely = [header for header, split in splits.items() if split.known.sum() > most / 2]
        if not likely:
            return None
        best, *others = sorted(likely, key=lambda header: -splits[header].known.sum())
        for other in others:
            one, two = splits[best], splits[other]
            differs = pc.or_(pc.not_equal(one.a, two.a), pc.not_equal(one.b, two.b))
            if pc.any(differs.filter(one.known & two.known)).as_py():
                raise InputError(
                    f"Both {best.name!r} and {other.name!r} name two sites. Choose one, as in "
                    f"{columns.flag('site_pair', best)}."
                )
        columns.choose("site_pair", best)
    cells = columns.cells("site_pair")
    split = _split(cells, names)
    columns.reject("site_pair", split.ambiguous, "can be divided into two sites in several ways")
    columns.reject("site_pair", ~present(split.a), "does not name two of the sites")
    return split.a, split.b


def _split(cells: pa.ChunkedArray, names: pa.Array) -> _Split:
    # Some arrows come with a mark that asks for their emoji form, which `as_keys` removes.
    text = as_keys(cells)
    left, arrow, right = pc.extract_regex(
        text, rf"^(?P<a>.+?)\s*(?P<arrow>{_ARROW})\s*(?P<b>.+)$"
    ).flatten()
    back = matches(arrow, f"^({_BACK})$")
    a, b = pc.if_else(back, right, left), pc.if_else(back, left, right)

    def are_known(one: pa.Array, other: pa.Array) -> Bools:
        return present(pc.index_in(one, names)) & present(pc.index_in(other, names))

    ways = are_known(a, b).astype(int)
    text = pc.if_else(present(arrow), None, text)
    for skipped in range(_MOST_SEPARATORS):
        form = rf"^(?P<a>(?:.+?{_SEPARATOR}){{{skipped}}}.+?){_SEPARATOR}(?P<b>.+)$"
        left, right = pc.extract_regex(text, form).flatten()
        if not present(left).any():
            break
        is_new = ~np.asarray(pc.equal(left, a).fill_null(False))
        found = are_known(left, right) & is_new
        a, b, ways = pc.if_else(found, left, a), pc.if_else(found, right, b), ways + found
    return _Split(a, b, ways > 0, ways > 1)
