"""Run a result again. It holds its inputs, and its computed values are never taken as given."""

from dataclasses import replace
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.columns import COLUMNS, column_label, is_path_column
from georain.core.fields import QUANTITIES
from georain.core.notes import Notes
from georain.inputs.columns import Columns, plain_name
from georain.inputs.polarization import format_polarization
from georain.io.parsing.headers import Header
from georain.io.parsing.numbers import parse_numbers


def fields_as_read(columns: Columns, values: dict[str, Floats], flags: Ints) -> dict[str, Any]:
    """The fields that were set, converted or renamed. With them a result can be run as it is."""
    read: dict[str, Any] = {f: column for f, column in values.items() if not is_path_column(f)}
    mapping = columns.notes.mapping
    if mapping.get("polarization", "polarization") != "polarization":
        read["polarization"] = format_polarization(values["tilt_deg"], flags)
    return {f: column for f, column in read.items() if plain_name(mapping.get(f, "")) != f}


def unused_input_columns(columns: Columns) -> list[Header]:
    """The unused columns that hold anything, without those that an earlier run added."""
    unused = list(filter(columns.is_filled, columns.unused()))
    if not is_result(columns):
        return unused
    return [h for h in unused if not (column_label(h.name) or h.name.startswith("input_"))]


def without_derived(columns: Columns, values: dict[str, Floats]) -> dict[str, Floats]:
    """The fields, with NaN wherever an earlier run computed the value. It is computed again."""
    if not is_result(columns):
        return values
    given = dict(values)
    for name, column in COLUMNS.items():
        if column.fills and {*column.fills} <= values.keys() and name in columns.table.column_names:
            field = column.fills[0]
            derived = parse_numbers(columns.table[name], columns.decimal).value
            given[field] = np.where(values[field] == derived, np.nan, values[field])
    _warn_of_edited_originals(columns, given)
    return given


def _warn_of_edited_originals(columns: Columns, values: dict[str, Floats]) -> None:
    own = {header.name for header in unused_input_columns(columns)}
    table = columns.table.select([i for i, n in enumerate(columns.table.column_names) if n in own])
    layer = replace(columns.source.layer, table=table)
    originals = Columns(replace(columns.source, layer=layer, notes=Notes()), {}, {})
    for field in filter(QUANTITIES.__contains__, values):
        found, used = originals.candidates(field), columns.find(field)
        if len(found) == 1 and used and used.name == field:
            original = originals.numbers(field)
            if (~np.isnan(original) & ~np.isclose(original, values[field])).any():
                columns.notes.warnings.append(
                    f"{field} comes from the earlier result, and differs from {found[0].name!r}. "
                    f'To use that column instead, give --column "{field}={found[0].name}".'
                )


def is_result(columns: Columns) -> bool:
    return any(name.startswith("itu_att_db_p") for name in columns.table.column_names)
