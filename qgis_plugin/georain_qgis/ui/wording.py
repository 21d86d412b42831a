"""Format results as text. Rounding must never make a result look better than it is."""

from __future__ import annotations

from decimal import ROUND_FLOOR, Decimal
from typing import Any

from .. import catalogue

Row = dict[str, Any]

_UNKNOWN = "–"


def figure(value: float | None, decimals: int = 1) -> str:
    return _UNKNOWN if value is None else f"{value:.{decimals}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def availability(link: Row, prefix: str = "") -> str:
    """Rounded down, so that a link just under its target does not seem to reach it."""
    if link.get(f"{prefix}availability_percent") is None:
        return _UNKNOWN
    exact = Decimal(f"{link[f'{prefix}availability_percent']:.10f}")
    shown = exact.quantize(Decimal("0.0001"), ROUND_FLOOR).normalize()
    return {"<": "over ", ">": "under "}.get(link[f"{prefix}outage_bound"], "") + f"{shown:f}"


def outage_minutes(link: Row) -> str:
    if link.get("outage_min_year") is None:
        return _UNKNOWN
    bound = {"<": "under ", ">": "over "}.get(link["outage_bound"], "")
    return bound + figure(link["outage_min_year"])


def reach(polygon: Row) -> str:
    """Rounded down, so that a link of that length does meet the target."""
    range_km = Decimal(f"{polygon['range_km']:.10f}").quantize(Decimal("0.01"), ROUND_FLOOR)
    # Non-breaking spaces keep each range with its target.
    return f"{range_km} km at {polygon['target_percent']:.10g} %".replace(" ", "\N{NO-BREAK SPACE}")


def misses_with_interference(link: Row) -> bool:
    return "misses_with_interference" in link["flags"].split(",")


def interference(link: Row, heard: list[Row]) -> list[str]:
    """Notes on the transmitters that the link hears, which may be on any mast."""
    notes = [catalogue.NOT_CHECKED[n] for n in (link.get("not_checked") or "").split(",") if n]
    if heard:
        worst, si_db = heard[0], heard[0][catalogue.REFERENCE_COLUMNS["si_rain_db"]]
        notes.append(
            f"Worst interferer: {worst['interferer_id']}, heard at end "
            f"{worst['direction'][1].upper()}, with an S/I of {figure(si_db)} dB in rain."
        )
        if link.get("total_availability_percent") is not None:
            notes.append(f"With interference, it is available {availability(link, 'total_')} %.")
    return notes


def verdict(link: Row) -> str:
    if link.get("availability_percent") is None:
        return "Availability is not computed, because the link has no fade margin"
    target = f"its target of {link['target_percent']:.10g} %"
    if misses_with_interference(link):
        return f"Available {availability(link, 'total_')} % with interference: misses {target}"
    judgement = {True: "meets", False: "misses", None: "cannot be checked against"}
    text = f"Available {availability(link)} %: {judgement[link['meets_target']]} {target}"
    if link.get("margin_ab_db") == link.get("margin_ba_db") and not link.get("frequency_b_ghz"):
        return text
    direction = "B to A" if link["worse_direction"] == "ba" else "A to B"
    return f"{text}. The worse direction is from {direction}."


def flags(row: Row) -> list[str]:
    return [catalogue.FLAG_MEANINGS.get(name, name) for name in row["flags"].split(",") if name]
