"""Parse dates in their usual formats.

All dates of a record are read in one order of day and month: 25/03 shows how to read 03/04.
"""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date

import numpy as np

from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.core.log_words import DATE_ORDERS, DAY_MS

MONTHS = (
    "jan|ene feb|fev mar apr|abr may|mai jun jul aug|ago sep|set oct|out nov dec|dez|dic".split()
)
_MONTH = f"(?:{'|'.join(MONTHS)})[a-zç]*"
_YEAR = r"(?:19|20)\d\d"
# The most reliable patterns come first. A path may hold the date in its folders, as in
# 2024/08/12.csv.
_IN_NAMES = (
    rf"{_YEAR}[-_./ ]\d\d?[-_./ ]\d\d?(?!\d)",
    rf"\d\d?[-_. ]\d\d?[-_. ]{_YEAR}(?!\d)",
    rf"{_YEAR}[01]\d[0-3]\d",
    rf"[0-3]\d[0-3]\d{_YEAR}(?!\d)",
    rf"\d\d?[-_. ]?{_MONTH}[-_. ]?(?:{_YEAR}|\d\d)(?!\d)",
    rf"{_MONTH}[-_. ]?\d\d?[-_., ]+{_YEAR}(?!\d)",
    r"\d\d[-_.]?\d\d[-_.]?\d\d(?!\d)",
)


def date_in(file_name: str) -> str:
    """The date in a file name, as it is written there, or "" if there is none.

    >>> date_in("link7_12-08-2024.csv"), date_in("2024/08/12.csv"), date_in("link7.csv")
    ('12-08-2024', '2024/08/12', '')
    """
    found = (re.search(rf"(?<!\d){pattern}", file_name.lower()) for pattern in _IN_NAMES)
    return next((match[0] for match in found if match), "")


def days_ms(dates: Sequence[str], given_order: str | None, remedy: str = "") -> Floats:
    """The start of each date, with NaN for an invalid date."""
    orders = [given_order] if given_order else DATE_ORDERS
    readings = {o: np.array([_day_ms(day, o) for day in dates]) for o in orders}
    most = max(np.isfinite(reading).sum() for reading in readings.values())
    (order, best), *others = ((o, r) for o, r in readings.items() if np.isfinite(r).sum() == most)
    if conflicting := [(o, r) for o, r in others if not np.array_equal(r, best, equal_nan=True)]:
        day = dates[np.flatnonzero(np.nan_to_num(conflicting[0][1]) != np.nan_to_num(best))[0]]
        flags = " or ".join(f"--date-order {o}" for o in (order, *dict(conflicting)))
        raise InputError(
            f"The date {day} can be read in more than one way. Give {flags}, for the order of "
            f"day, month and year.{remedy}"
        )
    return best


def _day_ms(text: str, order: str) -> float:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    for packed in (rf"({_YEAR})([01]\d)(\d\d)", r"(\d\d)(\d\d)(\d{4}|\d\d)"):
        plain = re.sub(f"^{packed}$", r"\1 \2 \3", plain)
    parts = re.findall(r"\d+", plain)
    # The last month-like word, since "mar" also starts the Spanish for Tuesday.
    months = [
        n
        for word in re.findall("[a-z]{3,}", plain)
        for n, m in enumerate(MONTHS, 1)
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
    if len(fields["y"]) == 2:
        year += 1900 if year >= 70 else 2000
    try:
        return (date(year, int(fields["m"]), int(fields["d"])) - date(1970, 1, 1)).days * DAY_MS
    except (ValueError, OverflowError):
        return np.nan
