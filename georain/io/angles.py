"""Longitudes and latitudes as people write them: decimal, or degrees, minutes and seconds."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools, Floats
from georain.io.numbers import clean_text, floats, is_numeric, matches, parse_numbers, present

# Portuguese and Spanish write L (leste) and O (oeste) too.
_POSITIVE = {"lat": "n|north|norte", "lon": "e|l|east|este|leste"}
_NEGATIVE = {"lat": "s|south|sul|sur", "lon": "w|o|west|oeste"}
_PART = r"\d{1,2}(?:\.\d+)?"
_ANGLE = (
    r"^(?P<before>[a-z]*) ?(?P<sign>[+-]?) ?(?P<deg>\d{1,3}(?:\.\d+)?|\.\d+)"
    rf"(?:(?:[ °:]+|-)(?P<min>{_PART})(?:(?:[ ':]+|-)(?P<sec>{_PART}))?)?"
    r"""(?P<mark>[ °'"]*)(?P<after>[a-z]*)$"""
)


def parse_angles(column: pa.Array | pa.ChunkedArray, axis: str) -> tuple[Floats, Bools]:
    """Degrees north ("lat") or east ("lon"), and where a cell is given but unreadable.

    >>> cells = pa.array(["23°32'56.04\\"S", "S 23 32.934", "-23,5489", "23°61'S", "46 W"])
    >>> parse_angles(cells, "lat")[0].round(4)
    array([-23.5489, -23.5489, -23.5489,      nan,      nan])
    """
    if is_numeric(column):
        numbers = parse_numbers(column)
        return numbers.value, numbers.unreadable
    text = clean_text(column)
    given = present(text)
    if (matches(text, r"^-?\d{1,9}(\.\d+)?$") == given).all():
        return floats(text), np.zeros(len(text), dtype=bool)
    # In 23D32M56S nothing tells seconds from south.
    doubtful = matches(text, r"^[^A-Za-z]*[DG][^A-Za-z]*M[^A-Za-z]*\d ?S$")
    for pattern, plain in (
        (",", "."),
        (r"(\d) ?[mM] ?([\d.]+) ?s", r"\1'\2 "),
        (r"(\d) ?(?:deg|[dDgG])", r"\1°"),
        (r"(\d) ?[mM]", r"\1'"),
        # 233256.04S and 0463819W: degrees, minutes and seconds with nothing between them.
        (r"^(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([A-Za-z])$", r"\1 \2 \3\4"),
    ):
        text = pc.replace_substring_regex(text, pattern, plain)
    before, sign, *parts, mark, after = pc.extract_regex(pc.utf8_lower(text), _ANGLE).flatten()
    degrees, minutes, seconds = (floats(pc.if_else(matches(p, "."), p, None)) for p in parts)

    side = pc.binary_join_element_wise(before, after, "")
    positive, negative = (matches(side, f"^({words[axis]})$") for words in (_POSITIVE, _NEGATIVE))
    minus, plus = matches(sign, "-"), matches(sign, r"\+")
    has_minutes, has_seconds = ~np.isnan(minutes), ~np.isnan(seconds)
    wrong = (
        doubtful
        | (matches(side, ".") & ~positive & ~negative)
        | (positive & minus)
        | (negative & plus)
        | (has_minutes & (degrees % 1 != 0))
        | (has_seconds & (minutes % 1 != 0))
        | (minutes >= 60)
        | (seconds > 60)
        | (~has_seconds & matches(mark, "\"|''"))
        | (~has_minutes & matches(mark, "'"))
    )
    value = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    value = np.where(wrong, np.nan, np.where(minus | negative, -value, value))
    return value, given & np.isnan(value)
