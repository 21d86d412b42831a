"""The manual's tables of fields, columns, options and flags.

A page marks the place of one with `<!-- table: NAME ARGUMENT... -->`, and ends it with
`<!-- end of table -->`.
"""

import re
from collections.abc import Callable, Iterable, Sequence

from georain.core.columns import COLUMNS
from georain.core.declared_options import Choice, options_of
from georain.core.fields import (
    FADING_FIELDS,
    FIELD,
    LOCAL_RAIN,
    SATELLITE_FIELDS,
    SPECTRUM_FIELDS,
    Field,
)
from georain.core.fields.modes import MODE_FIELDS, RADIO_TABLE_FIELDS
from georain.core.fields.radio import RADIO_FIELDS
from georain.core.flags import FLAG_MEANINGS
from georain.inputs.logs.options import LogOptions
from georain.io.parsing.units import CONVERSIONS, unit_symbol
from georain.options import Options

_TABLE = re.compile(r"(<!-- table: (.+?) -->\n).*?(<!-- end of table -->)", re.DOTALL)


def with_tables(page: str) -> str:
    """The page with each of its marked tables up to date."""

    def table(match: re.Match[str]) -> str:
        name, *arguments = match[2].split()
        return f"{match[1]}\n{_TABLES[name](*arguments)}\n{match[3]}"

    return _TABLE.sub(table, page)


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    return "".join(
        [
            f"| {lines[0]} |\n",
            "|---" * len(header) + "|\n",
            *(f"| {line} |\n" for line in lines[1:]),
        ]
    )


def _values(field: Field) -> str:
    if not field.unit:
        return ""
    others = [unit_symbol(unit) for unit in list(CONVERSIONS[field.unit])[1:]]
    span = f"{field.low:g} to {field.high:g} {field.unit}".replace(" °", "°")
    return f"{span}; also in {', '.join(others)}" if others else span


def _fields() -> str:
    def row(field: Field) -> tuple[str, ...]:
        name = f"{field.name}_p*" if field.name == LOCAL_RAIN else field.name
        return f"`{name}`", field.meaning, _values(field), ", ".join(field.read_for)

    fields = (
        FIELD["link_id"],
        *RADIO_FIELDS,
        *MODE_FIELDS,
        *SPECTRUM_FIELDS,
        *FADING_FIELDS,
        *SATELLITE_FIELDS,
        FIELD["length_km"],
    )
    fields += (FIELD["name_a"], FIELD["name_b"])
    return _markdown(("field", "meaning", "values", "read for"), map(row, fields))


def _radio_columns() -> str:
    rows = ((f"`{field.name}`", field.meaning, _values(field)) for field in RADIO_TABLE_FIELDS)
    return _markdown(("column", "meaning", "values"), rows)


def _columns(*layers: str) -> str:
    rows = []
    for column in COLUMNS.values():
        if own := [layer for layer in layers if layer in column.layers]:
            only = f" Only in `{'`, `'.join(own)}`." if len(own) < len(layers) else ""
            name = f"{column.name}_p*" if column.per_percent else column.name
            rows.append((f"`{name}`", column.meaning + only))
    return _markdown(("column", "meaning"), rows)


def _options(command: str) -> str:
    rows = []
    for option in (options_of(Options, command) or options_of(LogOptions, command)).values():
        choices = option.kind.choices if isinstance(option.kind, Choice) else ()
        listed = f" One of: `{'`, `'.join(choices)}`." if choices else ""
        rows.append((f"`{option.flag}`", option.help + listed, option.default_text))
    return _markdown(("option", "meaning", "default"), rows)


def _flags() -> str:
    rows = ((f"`{flag}`", meaning) for flag, meaning in FLAG_MEANINGS.items())
    return _markdown(("flag", "meaning"), rows)


_TABLES: dict[str, Callable[..., str]] = {
    "fields": _fields,
    "radio-columns": _radio_columns,
    "columns": _columns,
    "options": _options,
    "flags": _flags,
}
