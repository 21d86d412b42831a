"""The options of reading a log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class LogOptions:
    """What the user said of a log. Each is the flag of the same name."""

    kind: str | None = None
    series: Sequence[str] = ()
    transmit: Sequence[str] = ()
    link: Sequence[str] = ()
    sign: str | None = None
    valid: tuple[float, float] | None = None
    columns: Mapping[str, str] | None = None
    date_order: str | None = None
    layer: str | None = None
    encoding: str | None = None
