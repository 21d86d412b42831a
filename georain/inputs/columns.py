"""Read a table's fields: find each one's column, and convert its cells."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np
import pyarrow as pa

from georain.core.arrays import Floats
from georain.core.checks import one_of
from georain.core.errors import InputError, Rejections
from georain.core.fields import (
    FIELD,
    LOCAL_RAIN,
    MEASUREMENT_QUANTITIES,
    MEASUREMENT_RULES,
    QUANTITIES,
    RAIN_001,
    RULES,
    Field,
    Rule,
    local_rain_percent,
)
from georain.io.formats.list_cells import lists_different_numbers
from georain.io.layer import Source
from georain.io.parsing.angles import angles_under, parse_angles
from georain.io.parsing.headers import Header, best_fits, read_headers
from georain.io.parsing.numbers import Numbers, decimal_mark, parse_numbers
from georain.io.parsing.units import CONVERSIONS, frequency_unit, unit_named

_UNIT_SYMBOLS = {"ghz": "GHz", "mhz": "MHz", "khz": "kHz", "hz": "Hz", "dbw": "dBW", "dbd": "dBd"}


class Columns:
    """The fields of a source. What is chosen goes into its notes, and bad cells reject their rows.

    `chosen` maps fields to column names, or to "" for none; `values` gives a field to every row.
    """

    def __init__(
        self,
        source: Source,
        chosen: Mapping[str, str],
        values: Mapping[str, str],
        *,
        rules: Mapping[str, Sequence[Rule]] = RULES,
        quantities: Mapping[str, Field] = QUANTITIES,
    ) -> None:
        self.source, self.table, self.notes = source, source.layer.table, source.notes
        self.count = len(source.source_row)
        self.headers = read_headers(self.table.column_names)
        self._rules, self._quantities, self._values = rules, quantities, values
        self._chosen = {field: self.named(name) if name else None for field, name in chosen.items()}
        self._used: set[int] = set()
        self.rejections = Rejections(self.count)
        if source.faults is not None:
            self.rejections.absorb(source.faults)
        source.check_named(chosen)

    @classmethod
    def of_measurements(
        cls,
        source: Source,
        chosen: Mapping[str, str] | None,
        values: Mapping[str, object] | None = None,
    ) -> "Columns":
        """The fields of a table of measurements."""
        given = {field: str(value) for field, value in (values or {}).items()}
        for flag, fields, known in (
            ("--column", chosen or {}, {*MEASUREMENT_RULES, *MEASUREMENT_QUANTITIES}),
            ("--set", given, {*MEASUREMENT_QUANTITIES, "polarization", RAIN_001}),
        ):
            for field in fields:
                one_of(f"field for {flag},", field, sorted(known))
        return cls(
            source, chosen or {}, given, rules=MEASUREMENT_RULES, quantities=MEASUREMENT_QUANTITIES
        )

    @cached_property
    def decimal(self) -> str | None:
        return decimal_mark(self.table.columns)

    def candidates(self, field: str) -> list[Header]:
        if field in self._values:
            return []
        if field in self._chosen:
            return [header for header in [self._chosen[field]] if header]
        free = [header for header in self.headers if header not in self._chosen.values()]
        exact = [header for header in free if plain_name(header.name) == field]
        found = exact or best_fits(free, self._rules.get(field, ()), self._units(field))
        # An empty column does not count. KML, for example, always has an id and a name.
        filled = [h for h in free if self.is_filled(h)]
        if found and not set(found) & set(filled) and not exact:
            return best_fits(filled, self._rules[field], self._units(field)) or found[:1]
        return [header for header in found if header in filled] or found[:1]

    def has(self, field: str) -> bool:
        return field in self._values or bool(self.candidates(field))

    def is_set(self, field: str) -> bool:
        return field in self._values

    def is_open(self, field: str) -> bool:
        """Whether the table has no column for a field, and the user has not said so either."""
        return field not in self._chosen and not self.has(field)

    def is_filled(self, header: Header) -> bool:
        return self.table.column(header.index).null_count < self.count

    def choose(self, field: str, header: Header) -> None:
        self._chosen[field] = header

    def find(self, field: str) -> Header | None:
        """The column of a field. Two that fit equally well stop the run."""
        found = self.candidates(field)
        if len(found) > 1:
            names = [h.name if self._is_unique(h) else f"#{h.index + 1}" for h in found]
            labels = [
                repr(h.name) + ("" if n == h.name else f" ({n})")
                for h, n in zip(found, names, strict=True)
            ]
            raise InputError(
                f"{field} could be {' or '.join(labels)}. Choose one, as in "
                f'--column "{field}={names[0]}".'
            )
        if found:
            self._used.add(found[0].index)
            self.notes.mapping.setdefault(field, found[0].name)
        return found[0] if found else None

    def cells(self, field: str) -> pa.ChunkedArray | None:
        if field in self._values:
            self.notes.mapping[field] = f"{self._values[field]} for every row"
            return pa.chunked_array([pa.repeat(self._values[field], self.count)])
        header = self.find(field)
        return self.table.column(header.index) if header else None

    def numbers(self, field: str, *, where: np.ndarray | bool = True) -> Floats:
        """A numeric field in its own unit, with NaN where it is not given.

        Of the rows in `where`, those that are unreadable or out of bounds are rejected.
        """
        cells = self.cells(field)
        if cells is None:
            return np.broadcast_to(np.nan, self.count)
        quantity = self._quantity(field)
        numbers = parse_numbers(cells, None if field in self._values else self.decimal)
        if field == "satellite_lon_deg":
            numbers = self._longitudes(field, cells)
        unit = np.full(1, "", dtype=object) if numbers.unit is None else numbers.unit
        conversions = CONVERSIONS[quantity.unit]

        value = np.full(self.count, np.nan)
        for written in set(unit):
            rows = (unit == written) & ~np.isnan(numbers.value)
            name = unit_named(written) or self._column_unit(field, numbers.value[rows])
            if name in conversions:
                value[rows] = conversions[name](numbers.value[rows])

        low, high, unit_text = quantity.low, quantity.high, quantity.unit
        outside = (value < low) | (value > high)
        for wrong, fault in (
            (lists_different_numbers(cells), "is a list of different numbers"),
            (numbers.ambiguous, "has a comma or point that may be decimal or group thousands"),
            (
                numbers.unreadable | (np.isnan(numbers.value) & (field in self._values)),
                "is not a number",
            ),
            (np.isnan(value) & ~np.isnan(numbers.value), f"is not in {unit_text} or a like unit"),
            (outside, f"is outside {low:g} to {high:g} {unit_text}".replace(" °", "°")),
        ):
            self.reject(field, wrong & where, fault)
        return np.where(outside, np.nan, value)

    def required(self, field: str) -> Floats:
        """A numeric field that the table, and each of its rows, must have."""
        if not self.has(field):
            raise self.missing(field, f", or give all rows one with --set {field}=VALUE")
        value = self.numbers(field)
        self.reject(field, np.isnan(value), "is missing")
        return value

    def reject(self, field: str, wrong: np.ndarray, fault: str) -> None:
        """Reject rows because of a field's value. If `--set` gave that value, stop the run."""
        if field in self._values and wrong.any():
            raise InputError(f"--set {field}={self._values[field]} {fault}. Give another value.")
        self.rejections.add(wrong, f"{field} {fault}")

    def local_rain_fields(self) -> list[str]:
        names = [*map(plain_name, self.table.column_names), *self._chosen, *self._values]
        return [
            name for name in dict.fromkeys(names) if local_rain_percent(name) and self.has(name)
        ]

    def unused(self) -> list[Header]:
        return [header for header in self.headers if header.index not in self._used]

    def look_alikes(self, field: str) -> list[str]:
        """Unused columns that have the words of a field, but also words that make them doubtful."""
        needs = [rule.needs.split() for rule in self._rules.get(field, ()) if rule.needs]
        return [
            header.name for header in self.unused() if any(all(map(header.has, n)) for n in needs)
        ]

    def missing(self, field: str, remedy: str = "") -> InputError:
        near = self.look_alikes(field)
        return InputError(
            f"No column holds {field}. The columns are: {self.listing()}. "
            f'Name it with --column "{field}={near[0] if near else "NAME"}"{remedy}.'
        )

    def listing(self) -> str:
        names = [header.name for header in self.headers]
        return (", ".join(names[:40]) or "none") + (", …" if len(names) > 40 else "")

    def _longitudes(self, field: str, cells: pa.ChunkedArray) -> Numbers:
        """As in 70W, or 70 under "Satellite longitude (°W)"."""
        header = self.find(field)
        value, unreadable = (
            angles_under(header, cells, "lon") if header else parse_angles(cells, "lon")
        )
        return Numbers(value, np.array(["deg"], object), unreadable, np.zeros_like(unreadable))

    def _quantity(self, field: str) -> Field:
        return self._quantities[LOCAL_RAIN if local_rain_percent(field) else field]

    def _units(self, field: str) -> Mapping[str, object]:
        return CONVERSIONS.get(FIELD[field].unit if field in FIELD else "", {})

    def _column_unit(self, field: str, bare: Floats) -> str:
        """The unit of the cells that have none: the header's, or else the field's own."""
        conversions = CONVERSIONS[self._quantity(field).unit]
        own = next(iter(conversions))
        header = self.find(field)
        if header is None or not bare.size:
            return own
        unit, how = header.unit(conversions), ""
        if unit is None and field == "frequency_ghz":
            unit, how = frequency_unit(bare), ", judging by the size of its numbers"
        if unit and (how or unit != own):
            self.notes.mapping[field] = f"{header.name}, in {_UNIT_SYMBOLS.get(unit, unit)}{how}"
        return unit or own

    def _is_unique(self, header: Header) -> bool:
        return self.table.column_names.count(header.name) == 1

    def named(self, name: str) -> Header:
        """The column of that name, in any case; or the nth, for "#n"."""
        for same in (
            lambda header: header.name == name,
            lambda header: header.name.strip().casefold() == name.strip().casefold(),
            lambda header: f"#{header.index + 1}" == name,
        ):
            found = list(filter(same, self.headers))
            if len(found) == 1:
                return found[0]
            if found:
                places = " or ".join(f"#{header.index + 1}" for header in found)
                raise InputError(f"Several columns are named {name!r}. Give --column {places}.")
        close = get_close_matches(name, self.table.column_names, n=1)
        hint = f"Did you mean {close[0]!r}?" if close else f"The columns are: {self.listing()}."
        raise InputError(f"There is no column named {name!r}. {hint}")


def plain_name(name: str) -> str:
    """A column's name as a field would be spelled: p0.01 is p0_01."""
    return re.sub(r"(?<=\d)[.,](?=\d)", "_", name.strip().lower())
