"""A coordinate that is split over columns: degrees, minutes, seconds and hemisphere."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.errors import InputError
from georain.core.fields import Rule
from georain.inputs.columns import Columns
from georain.io.parsing.angles import names_a_side
from georain.io.parsing.headers import Header
from georain.io.parsing.numbers import clean_text, parse_numbers


def find_parts(
    columns: Columns, field: str, header: Header, wanted: Iterable[str]
) -> dict[str, pa.Array]:
    """Find the other parts of a coordinate by their names, or else by their position after it."""
    found, after = {}, header.index + 1
    for part in wanted:
        name = f"{field}_{part}"
        if columns.is_open(name) and (bare := _bare_part(columns, field, header, part, after)):
            columns.choose(name, bare)
        if own := columns.find(name):
            found[part], after = clean_text(columns.table.column(own.index)), own.index + 1
    return found


def _bare_part(
    columns: Columns, field: str, header: Header, part: str, after: int
) -> Header | None:
    """Find a column such as "Min" or "N/S", whose name does not say which coordinate it is for."""

    def fits(other: Header, concept: str) -> bool:
        # Some programs add a number to a repeated name, as in "Min.1".
        other = replace(other, words=tuple(word for word in other.words if not word.isdigit()))
        return other.fit(Rule(concept, end="any")) == 0

    adjacent = [h for h in columns.headers[after : after + 1] if h.is_unnamed or fits(h, part)]
    if part != "hem":
        return next((h for h in adjacent if _is_sexagesimal(columns, h)), None)

    anywhere = [h for h in columns.headers if fits(h, "hemisphere") and h.end in ("", header.end)]
    axis_of = {
        h: [axis for axis in ("lon", "lat") if names_a_side(columns.table.column(h.index), axis)]
        for h in (*adjacent, *anywhere)
    }
    for candidates in (adjacent, anywhere):
        if len(own := [h for h in candidates if field[:3] in axis_of[h]]) == 1:
            return own[0]
    uncertain = own or [h for h in anywhere if not axis_of[h] and columns.is_filled(h)]
    if uncertain:
        raise InputError(
            f"The column {uncertain[0].name!r} may hold the hemisphere of {header.name!r}. If so, "
            f'give --column "{field}_hem=#{uncertain[0].index + 1}", with N, S, E or W in its '
            f'cells. If not, give --column "{field}_hem=".'
        )
    return None


def _is_sexagesimal(columns: Columns, header: Header) -> bool:
    value = parse_numbers(
        pc.utf8_rtrim(clean_text(columns.table.column(header.index)), "'\"")
    ).value
    return bool(np.count_nonzero((value >= 0) & (value <= 60)) > columns.count / 2)


def join_parts(degrees: pa.Array, parts: Iterable[pa.Array]) -> pa.Array:
    """Join degrees, minutes, seconds and hemisphere into one text value for each row."""
    rest = (pc.utf8_rtrim(part, "'\"") for part in parts)
    return pc.binary_join_element_wise(pc.utf8_rtrim(degrees, "°"), *rest, " ")
