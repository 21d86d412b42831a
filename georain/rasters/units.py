"""Convert the unit that a raster declares, in any usual spelling, to mm/h or to km."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from georain.core.fields import MOST_RAIN_HEIGHT_KM, MOST_RAIN_MMH

__all__ = ["RAIN", "RAIN_HEIGHT", "Quantity"]


class _Unit(NamedTuple):
    #: In powers of millimetres and hours.
    size: float
    length_power: int
    time_power: int


_LENGTH_MM = {
    "mm millimeter millimetre milimetro": 1.0,
    "cm centimeter centimetre centimetro": 10.0,
    "m meter metre metro gpm": 1e3,
    "km kilometer kilometre kilometro quilometro": 1e6,
    "in inch inches pol polegada pulg pulgada": 25.4,
    "ft foot feet pe pie": 304.8,
    "kft": 304_800.0,
}
_TIME_H = {
    "s sec second seg segundo": 1 / 3600,
    "min minute minuto": 1 / 60,
    "h hr hour hora": 1.0,
    "d day dia": 24.0,
    "wk week semana": 168.0,
    "mo mon month mes": 730.5,
    "a y yr year annum ano": 8766.0,
}
_WORDS = {
    **{word: _Unit(mm, 1, 0) for words, mm in _LENGTH_MM.items() for word in words.split()},
    **{word: _Unit(h, 0, 1) for words, h in _TIME_H.items() for word in words.split()},
    # A kilogram of water is a litre.
    **dict.fromkeys(["kg", "kilogram", "l", "liter", "litre", "litro"], _Unit(1e6, 3, 0)),
}
_REWRITES = (
    (r"[−–]", "-"),
    (r"\*\*|\^|[()\[\]{}]", ""),
    (r"[_*·⋅]|\.(?!\d)", " "),
    (r"\b(per|por)\b", "/"),
    (r"^(mm|in) ?p?(h|hr)$", r"\1/h"),
    (r"\b(above .*|a?msl|asl|a ?s ?l ?)$", ""),
    (r"\bus survey ", ""),
)
_TERM = re.compile(r"\s*(/)?\s*(\d+(?:\.\d+)?(?:e-?\d+)?)?\s*([a-z]+)(-?\d(?!\d))?\s*")
_NO_UNIT = {"", "-", "n/a", "none", "unknown", "unspecified"}


@dataclass(frozen=True)
class Quantity:
    """What a raster holds."""

    name: str
    unit: str
    #: The largest value that can be real.
    most: float
    #: Examples of the units that are converted.
    other_units: str

    def factor(self, declared: str) -> float | None:
        """What converts values in the declared unit to `unit`; None if nothing does.

        >>> RAIN.factor("in/hr"), round(RAIN.factor("kg m-2 s-1")), RAIN.factor("mm/day")
        (25.4, 3600, None)
        """
        if declared.strip().lower() in _NO_UNIT:
            return 1.0
        given, own = _parse(declared), _parse(self.unit)
        if given is None or own is None or given[0][1:] != own[0][1:] or given[1] > 1:
            return None
        return given[0].size / own[0].size

    def is_named_by(self, text: str) -> bool:
        """Whether the text is a unit of this quantity, even one that cannot be converted."""
        given, own = _parse(text), _parse(self.unit)
        return given is not None and own is not None and given[0][1:] == own[0][1:]

    def is_total(self, declared: str) -> bool:
        """Whether the unit is that of a depth of rain, or of its mean over more than an hour."""
        is_long_mean = self.is_named_by(declared) and self.factor(declared) is None
        return self == RAIN and (is_long_mean or RAIN_HEIGHT.is_named_by(declared))


RAIN = Quantity("rain", "mm/h", MOST_RAIN_MMH, "in/h, mm/min or kg m-2 s-1")
RAIN_HEIGHT = Quantity("rain-height", "km", MOST_RAIN_HEIGHT_KM, "m or ft")


def _parse(text: str) -> tuple[_Unit, float] | None:
    """A product of units, such as "kg m-2 s-1" or "kg/m²/s"; and its longest period, in hours."""
    text = unicodedata.normalize("NFKD", text.strip().casefold())
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    if len(text) > 60 or _TERM.sub("", text):
        return None
    size, length_power, time_power, period_h, divided = 1.0, 0, 0, 0.0, False
    for slash, count, word, exponent in _TERM.findall(text):
        unit = _WORDS.get(word) or (_WORDS.get(word.removesuffix("s")) if len(word) > 2 else None)
        if unit is None or not 1e-9 <= (multiple := float(count or 1)) <= 1e9:
            return None
        divided = divided or bool(slash)
        power = -abs(int(exponent or 1)) if divided else int(exponent or 1)
        size *= (multiple * unit.size) ** power
        length_power += unit.length_power * power
        time_power += unit.time_power * power
        period_h = max(period_h, multiple * unit.size * unit.time_power)
    return _Unit(size, length_power, time_power), period_h
