"""Check the value of an option. An error names the option and the values that it accepts."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Any

from georain.core.errors import InputError


def one_of(what: str, value: Any, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    close = get_close_matches(str(value), choices, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(choices)}."
    raise InputError(f"Unknown {what} {value!r}. {hint}")


def number(what: str, value: Any, low: float, high: float) -> float:
    try:
        if not isinstance(value, bool) and low <= float(value) <= high:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} is {value!r}. Give a number from {low:g} to {high:g}.")


def numbers(what: str, value: Any, low: float, high: float) -> tuple[float, ...]:
    """Distinct numbers in ascending order, from one number, a sequence, or text with commas."""
    if isinstance(value, str):
        value = value.split(",")
    items = list(value) if isinstance(value, Iterable) else [value]
    return tuple(sorted({number(what, item, low, high) for item in items or [""]}))
