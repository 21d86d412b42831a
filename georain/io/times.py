"""Dates and times in their usual spellings, as milliseconds since 1970."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Floats, Ints
from georain.core.errors import InputError
from georain.core.series import DATE_ORDERS, DAY_MS
from georain.io.headers import Header
from georain.io.numbers import clean_text, floats, matches, parse_numbers, present

_MONTHS = (
    "jan|ene feb|fev mar apr|abr may|mai jun jul aug|ago sep|set oct|out nov dec|dez|dic".split()
)
_CLOCK = (
    r"^(?P<date>.*?)(?:^|[ t,_]+)(?P<h>\d{1,2})[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]?)(?:\.? ?m\.?)? ?(?:z|utc|gmt)?"
    r"(?P<zone_h>(?:[+-]\d\d)?):?(?P<zone_m>(?:\d\d)?)$"
)
_COMPACT = r"^((?:19|20)\d\d[01]\d[0-3]\d)[t_ ]?([0-2]\d)([0-5]\d)([0-5]\d)?(z?)$"
_EXCEL_EPOCH_DAYS = 25_569


class Stamps(NamedTuple):
    """Times whose dates may still be waiting for the order of day and month to be settled."""

    #: NaN where there is no time.
    ms: Floats
    #: For each, the number of a date that `Calendar.days_ms` will add; None where none is needed.
    date: Ints | None = None


class Calendar:
    """Reads the times of one record, which may span files. Its dates are settled all together:
    one 25/03 tells how to read every 03/04."""

    def __init__(self, order: str | None) -> None:
        self._order = order
        self._numbers: dict[str, int] = {}

    def read(
        self, cells: pa.ChunkedArray, dates: pa.ChunkedArray | None, header: Header, file_name: str
    ) -> Stamps:
        """`dates` is their own column, if any. A bare clock time takes the date in `file_name`."""
        text = clean_text(cells)
        if dates is not None:
            day = pc.replace_substring_regex(clean_text(dates), r"[T ]00:00(:00(\.0+)?)?$", "")
            text = pc.binary_join_element_wise(day, text, " ")
        with suppress(pa.ArrowInvalid):
            return Stamps(floats(text.cast(pa.timestamp("ms")).cast(pa.int64())))

        text = pc.replace_substring_regex(pc.utf8_lower(text), _COMPACT, r"\1 \2:\3:\4")
        text = pc.utf8_rtrim(text, ":")
        if (
            matches(text, r"^[\d.,e+]+$").sum() > present(text).sum() / 2
            and not matches(text, r"\..*\.").any()
        ):
            return Stamps(_counted_ms(parse_numbers(text).value, header))
        # Spreadsheets leave the clock out at midnight.
        text = pc.if_else(
            matches(text, r"\d[:h]\d"), text, pc.binary_join_element_wise(text, "0:00", " ")
        )
        day, *clock, half, zone_h, zone_m = pc.extract_regex(text, _CLOCK).flatten()
        hour, minute, second, zone_hour, zone_minute = (
            np.nan_to_num(
                floats(pc.if_else(matches(part, "."), pc.replace_substring(part, ",", "."), None))
            )
            for part in (*clock, pc.utf8_ltrim(zone_h, "+"), zone_m)
        )
        twelve = matches(half, ".")
        valid = present(day) & (hour <= np.where(twelve, 12, 24)) & (minute < 60) & (second < 61)
        valid &= matches(zone_h, ".") | ~matches(zone_m, ".")
        hour = np.where(twelve, hour % 12 + 12 * matches(half, "p"), hour)
        offset_min = 60 * zone_hour + np.where(matches(zone_h, "-"), -zone_minute, zone_minute)
        ms = np.round(((60 * hour + minute - offset_min) * 60 + second) * 1000)

        days = pc.dictionary_encode(day.fill_null("?"))
        named = re.search(r"(?:19|20)\d\d[-_.]?\d\d[-_.]?\d\d", file_name)
        spellings = (day or (named[0] if named else "?") for day in days.dictionary.to_pylist())
        numbers = [self._numbers.setdefault(day, len(self._numbers)) for day in spellings]
        return Stamps(
            np.where(valid, ms, np.nan), np.array(numbers, np.int32)[days.indices.to_numpy()]
        )

    def days_ms(self) -> Floats:
        """The start of each date that was met, by its number; NaN for what is no date."""
        orders = [self._order] if self._order else DATE_ORDERS
        readings = {o: np.array([_day_ms(day, o) for day in self._numbers]) for o in orders}
        most = max(np.isfinite(reading).sum() for reading in readings.values())
        (order, best), *others = (
            (o, r) for o, r in readings.items() if np.isfinite(r).sum() == most
        )
        for other, reading in others:
            if not np.array_equal(reading, best, equal_nan=True):
                day = list(self._numbers)[
                    np.flatnonzero(np.nan_to_num(reading) != np.nan_to_num(best))[0]
                ]
                raise InputError(
                    f"The date {day} can be read in two ways. Give --date-order {order} or "
                    f"--date-order {other}, for the order of day, month and year."
                )
        return best


def _day_ms(text: str, order: str) -> float:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    parts = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", plain))
    # The last month-like word, since "mar" also starts the Spanish for Tuesday.
    months = [
        n
        for word in re.findall("[a-z]{3,}", plain)
        for n, m in enumerate(_MONTHS, 1)
        if re.match(m, word)
    ]
    if parts and len(parts[0]) == 4:
        order = "ymd"
    elif months:
        order = "dmy"
    if months:
        parts.insert(1, str(months[-1]))
    fields = dict(zip(order, parts, strict=False))
    if len(parts) != 3 or len(fields["y"]) not in (2, 4):
        return np.nan
    year = int(fields["y"])
    year += 0 if len(fields["y"]) == 4 else 1900 if year >= 70 else 2000
    try:
        return (date(year, int(fields["m"]), int(fields["d"])) - date(1970, 1, 1)).days * DAY_MS
    except (ValueError, OverflowError):
        return np.nan


def _counted_ms(value: Floats, header: Header) -> Floats:
    """Seconds or minutes where the header says so; else Unix time, or a spreadsheet's days."""
    typical = np.median(value[np.isfinite(value)]) if np.isfinite(value).any() else 0
    if header.has("sec") or header.has("min"):
        return np.round(value * (1000 if header.has("sec") else 60_000))
    if 1e8 < typical < 1e13:
        return np.round(value * (1000 if typical < 1e11 else 1))
    if 30_000 < typical < 70_000 and np.nanmedian(np.abs(np.diff(value, append=value[-1]))) < 0.5:
        # A spreadsheet's days are good to about a tenth of a second.
        return np.round((value - _EXCEL_EPOCH_DAYS) * DAY_MS, -2)
    raise InputError(
        f"The times in {header.name!r} are plain numbers of an unknown unit. Give dates and times, "
        "or name the column time_s or time_min."
    )
