"""Whether a row describes one direction of a link or both, as far as the row itself tells."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools, Floats
from georain.core.errors import InputError
from georain.core.fields import FIELD, OTHER_DIRECTION, REVERSE_FIELDS
from georain.inputs.columns import Columns
from georain.io.parsing.numbers import clean_text, matches, present

#: Regular expressions for a cell in lower case.
YES_WORDS = r"1(\.0)?|t|true|y|yes|s|sim|si|sí|verdadeiro|verdadero"
NO_WORDS = r"0(\.0)?|f|false|n|no|nao|não|falso"
_YES, _NO = f"{YES_WORDS}|simplex|one.?way", f"{NO_WORDS}|duplex|two.?way"


def read_one_way(columns: Columns, values: Mapping[str, Floats], where: Bools) -> Floats:
    """1 where only end a transmits, 0 where both ends do, and NaN where the row does not say."""
    one_way = np.full(columns.count, np.nan)
    has_reverse_values = _has_reverse_values(values, columns.count)
    if _ends_are_named_by_role(columns):
        one_way[~has_reverse_values] = 1
    if (cells := columns.cells("one_way")) is None:
        return one_way

    text = pc.utf8_lower(clean_text(cells.cast(pa.string())))
    yes, no = (matches(text, f"^({words})$") for words in (_YES, _NO))
    columns.reject("one_way", present(text) & ~yes & ~no & where, "is neither yes nor no")
    if columns.is_result and not columns.is_decided("one_way"):
        # The earlier run also marked the rows whose reverse is listed. If it computed direction ba
        # of such a row, so does this run.
        yes &= ~(has_reverse_values & _has_reverse_results(columns))
    elif count := np.count_nonzero(yes & has_reverse_values & where):
        columns.notes.warnings.append(
            f"Rows whose values for the direction from b to a were not used: {count:,}. They are "
            'marked one_way. To use those values, give --column "one_way=".'
        )
    return np.select([yes, no], [1.0, 0.0], one_way)


def _has_reverse_values(values: Mapping[str, Floats], count: int) -> Bools:
    """The rows in which a field of direction ba is given, and is not that of direction ab."""
    found = np.zeros(count, dtype=bool)
    for field in (field for field in REVERSE_FIELDS if field in values):
        forward = values.get(FIELD[field].reverse_of, np.nan)
        found |= ~np.isnan(values[field]) & (values[field] != forward)
    return found


def _has_reverse_results(columns: Columns) -> Bools:
    names = ("margin_ba_db", "rx_level_ba_dbm", "att_ba_db_p")
    found = np.zeros(columns.count, dtype=bool)
    for header in (header for header in columns.headers if header.name.startswith(names)):
        found |= present(clean_text(columns.table.column(header.index)))
    return found


def refuse_two_directions(columns: Columns, is_station: Bools) -> None:
    """A station is computed for one direction, so its columns must not be mixed."""
    doubts = []
    for field in ("frequency_ghz", "fade_margin_db"):
        forward, reverse = (columns.candidates(f)[:1] for f in (field, OTHER_DIRECTION[field]))
        if forward and reverse and not columns.is_decided(field):
            cells = columns.table.column(reverse[0].index)
            if cells.is_valid().to_numpy(zero_copy_only=False)[is_station].any():
                # Both suggestions must be for the same direction.
                first, second = sorted([*forward, *reverse], key=lambda h: not h.has("transmit"))
                doubts.append(
                    f"{field} could be {first.name!r} or {second.name!r}. Choose one, as in "
                    f"{columns.flag(field, first)}."
                )
    if doubts:
        raise InputError(
            "\n".join(["An Earth station is computed for one direction at a time.", *doubts])
        )


def _ends_are_named_by_role(columns: Columns) -> bool:
    """Whether the ends were read from columns such as tx_lat and rx_lat."""

    def has_role(end: str, role: str) -> bool:
        fields = [f for f in (f"lat_{end}", f"site_{end}") if f in columns.notes.mapping]
        return any(header.has(role) for field in fields for header in columns.candidates(field))

    return has_role("a", "transmit") and has_role("b", "receive")
