"""A result can be run again: it holds its inputs, and its figures never pass for the user's."""

from dataclasses import replace
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.columns import column_label
from georain.core.fields import QUANTITIES
from georain.core.notes import Notes
from georain.inputs.columns import Columns, plain_name
from georain.inputs.polarization import format_polarization
from georain.io.parsing.headers import Header
from georain.io.parsing.numbers import parse_numbers

# Fields that a run fills in: the result column that shows when it did, and the field it needs.
_DERIVED = {
    "fade_margin_db": ("budget_margin_db", "threshold_dbm"),
    "elevation_deg": ("satellite_elevation_deg", "satellite_lon_deg"),
    "altitude_m": ("itu_altitude_m", "altitude_m"),
}
# The fields that are among the results anyway.
_IN_RESULTS = ("frequency_ghz", "tilt_deg", "target_percent", *_DERIVED)


def fields_as_read(columns: Columns, values: dict[str, Floats], flags: Ints) -> dict[str, Any]:
    """Fields that were set, converted or named otherwise, so that a result can be run as it is."""
    read: dict[str, Any] = {f: column for f, column in values.items() if f not in _IN_RESULTS}
    mapping = columns.notes.mapping
    if mapping.get("polarization", "polarization") != "polarization":
        read["polarization"] = format_polarization(values["tilt_deg"], flags)
    return {f: column for f, column in read.items() if plain_name(mapping.get(f, "")) != f}


def users_own(columns: Columns) -> list[Header]:
    """The unused columns that hold anything, without those that an earlier run added."""
    unused = list(filter(columns.is_filled, columns.unused()))
    if not is_result(columns):
        return unused
    return [h for h in unused if not (column_label(h.name) or h.name.startswith("input_"))]


def without_derived(columns: Columns, values: dict[str, Floats]) -> dict[str, Floats]:
    """The fields, with NaN wherever an earlier run worked one out, so that it is done afresh."""
    if not is_result(columns):
        return values
    given = dict(values)
    for field, (proof, needed) in _DERIVED.items():
        if {field, needed} <= values.keys() and proof in columns.table.column_names:
            derived = parse_numbers(columns.table[proof], columns.decimal).value
            given[field] = np.where(values[field] == derived, np.nan, values[field])
    _warn_of_edited_originals(columns, given)
    return given


def _warn_of_edited_originals(columns: Columns, values: dict[str, Floats]) -> None:
    own = {header.name for header in users_own(columns)}
    table = columns.table.select([i for i, n in enumerate(columns.table.column_names) if n in own])
    layer = replace(columns.source.layer, table=table)
    originals = Columns(replace(columns.source, layer=layer, notes=Notes()), {}, {})
    for field in filter(QUANTITIES.__contains__, values):
        found, used = originals.candidates(field), columns.find(field)
        if len(found) == 1 and used and used.name == field:
            original = originals.numbers(field)
            if (~np.isnan(original) & ~np.isclose(original, values[field])).any():
                columns.notes.warnings.append(
                    f"{field} is the earlier result's, and differs from {found[0].name!r}. To use "
                    f'that, give --column "{field}={found[0].name}".'
                )


def is_result(columns: Columns) -> bool:
    return any(name.startswith("itu_att_db_p") for name in columns.table.column_names)
