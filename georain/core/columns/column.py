"""How a result column is declared."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from georain.core.fields import FIELD
from georain.core.names import (
    CANDIDATES,
    CONNECTED,
    COVERAGE,
    INTERFERENCE,
    LINK_COSTS,
    LINKS,
    PAIRS,
    REJECTED,
    STATIONS,
    UNSERVED,
    percent_text,
)


@dataclass(frozen=True)
class Column:
    name: str
    #: Its name for people, without the unit or the percentage.
    title: str
    meaning: str
    layers: tuple[str, ...]
    _: KW_ONLY
    unit: str = ""
    #: The decimals with which a number is shown. None is for text, counts and yes-or-no values.
    decimals: int | None = None
    #: Whether there is one column for each percentage of time, as in `att_db_p0_01`.
    per_percent: bool = False
    #: Whether it is a result of the study. Styles and reports trust such a name, so a user's column
    #: of that name is always renamed. The other columns only describe the row.
    derived: bool = True
    #: The input field that takes this column's value where the user gave none, and then the
    #: fields of which a later run needs one in order to compute that value again.
    fills: tuple[str, ...] | None = None
    #: Whether the map tip shows it.
    in_tip: bool = False

    def label(self, percent: float | None = None) -> str:
        title = self.title if percent is None else f"{self.title} at {percent_text(percent)} %"
        return f"{title} ({self.unit})" if self.unit else title


def from_field(name: str, meaning: str, layers: tuple[str, ...], **display: Any) -> Column:
    """A column that holds an input field as it was used."""
    field = FIELD[name]
    return Column(name, field.title, meaning, layers, unit=field.unit, derived=False, **display)


db = partial(Column, unit="dB", decimals=2)
km = partial(Column, unit="km", decimals=2)
degrees = partial(Column, unit="°", decimals=2)
percent = partial(Column, unit="%", decimals=4)

PATHS = (LINKS, STATIONS)
TWO_PATHS = (PAIRS, INTERFERENCE)
SUBSCRIBERS = (CONNECTED, UNSERVED)
ROUTED = (LINK_COSTS, CANDIDATES)
INPUT_ROWS = (*PATHS, REJECTED, COVERAGE, *SUBSCRIBERS, *ROUTED)


def link_reference(
    name: str, title: str, link: str, layers: tuple[str, ...], in_tip: bool = False
) -> tuple[Column, ...]:
    """The three columns that point at another link."""
    return (
        Column(f"{name}_id", title, f"The id of {link}.", layers, in_tip=in_tip),
        Column(f"{name}_row", f"{title}, source row", "Its source row.", layers),
        Column(f"{name}_file", f"{title}, file", "Its file, if there are several inputs.", layers),
    )
