"""Format results as text. Rounding must never make a result look better than it is."""

from __future__ import annotations

import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from .. import catalogue
from ..planning.network import OPTIONS, PATH_OPTIONS

Row = dict[str, Any]

_UNKNOWN = "–"
_LEAST_MINUTES = Decimal("0.1")
_SETTINGS = {*OPTIONS, *PATH_OPTIONS}


def figure(value: float | None, decimals: int = 1) -> str:
    return _UNKNOWN if value is None else f"{value:.{decimals}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def availability(link: Row) -> str:
    """Rounded down, so that a link just under its target does not seem to reach it."""
    exact = Decimal(f"{link['total_availability_percent']:.10f}")
    # A target such as 99.99995 % needs more than the usual four decimals.
    last_digit = Decimal(f"{link['target_percent']:.10g}").as_tuple().exponent
    shown = exact.quantize(Decimal(10) ** min(int(last_digit), -4), ROUND_FLOOR).normalize()
    return {"<": "over ", ">": "under "}.get(link["total_outage_bound"], "") + f"{shown:f}"


def upwards(value: float) -> Decimal:
    """To one decimal, for a figure that is worse if it is larger."""
    return Decimal(f"{value:.7f}").quantize(Decimal("0.1"), ROUND_CEILING)


def minutes(value: float, bound: str | None) -> str:
    if upwards(value) <= _LEAST_MINUTES and bound != ">":
        return f"under {_LEAST_MINUTES}"
    return {"<": "under ", ">": "over "}.get(bound or "", "") + f"{value:,.1f}"


def reach(polygon: Row) -> str:
    """Rounded down, so that a link of that length does meet the target."""
    range_km = Decimal(f"{polygon['range_km']:.10f}").quantize(Decimal("0.01"), ROUND_FLOOR)
    # Non-breaking spaces keep each range with its target.
    return f"{range_km} km at {polygon['target_percent']:.10g} %".replace(" ", "\N{NO-BREAK SPACE}")


def worst_interferer(heard: list[Row]) -> list[str]:
    """A note on the transmitters that the link hears, which may be on any mast."""
    if not heard:
        return []
    worst, si_db = heard[0], heard[0][catalogue.REFERENCE_COLUMNS["si_rain_db"]]
    return [
        f"Worst interferer: {worst['interferer_id']}, heard at end "
        f"{worst['direction'][1].upper()}, with an S/I of {figure(si_db)} dB in rain."
    ]


def without_flags(message: str) -> str:
    """Call each setting in a message of the engine by its title in the panel."""
    titles = {o["flag"]: o["title"] for name, o in catalogue.OPTIONS.items() if name in _SETTINGS}
    return re.sub(
        r"(?<!\S)--([a-z-]+)",
        lambda flag: f"“{titles[flag[1]]}”" if flag[1] in titles else flag[0],
        message,
    )


def flags(row: Row) -> list[str]:
    names = filter(None, row["flags"].split(","))
    return [without_flags(catalogue.FLAG_MEANINGS.get(name, name)) for name in names]
