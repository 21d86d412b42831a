"""Format results as text. Rounding must never make a result look better than it is."""

from __future__ import annotations

import html
import re
from collections.abc import Collection
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from .. import catalogue
from ..network.store import FURTHER_OPTIONS, OPTIONS

Row = dict[str, Any]

READING_OPTIONS = ("crs", "sites", "where", "pair_by", "encoding")
_UNKNOWN = "–"
_LEAST_MINUTES = Decimal("0.1")
_SETTINGS = {*OPTIONS, *FURTHER_OPTIONS}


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


def area(polygon: Row) -> str:
    text = f"{polygon['area_km2']:.1f} km² at {polygon['target_percent']:.10g} %"
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def without_flags(message: str, options: Collection[str] = _SETTINGS) -> str:
    """Call each setting in a message of the engine by its title in the panel."""
    titles = {o["flag"]: o["title"] for name, o in catalogue.OPTIONS.items() if name in options}
    return re.sub(
        r"(?<!\S)--([a-z-]+)",
        lambda flag: f"“{titles[flag[1]]}”" if flag[1] in titles else flag[0],
        message,
    )


def for_import(message: str) -> str:
    """The same, and say where the page of import has what the other flags do."""
    places = {
        "--column": "Instead of --column, use the tab “Columns”.",
        "--set": "Instead of --set, use the tab “Values for all”.",
        "--layer": "Instead of --layer, use the list at the top.",
    }
    hints = [hint for flag, hint in places.items() if flag in message]
    return " ".join([without_flags(message, [*_SETTINGS, *READING_OPTIONS]), *hints])


def warnings(messages: list[str]) -> list[str]:
    return [f"⚠ {without_flags(message)}" for message in messages]


def tip(lines: list[str]) -> str:
    """A tooltip is HTML, and these are users' texts."""
    return f"<p>{'<br>'.join(map(html.escape, lines))}</p>"


def flags(row: Row) -> list[str]:
    names = filter(None, row["flags"].split(","))
    return [without_flags(catalogue.FLAG_MEANINGS.get(name, name)) for name in names]
