"""Limits far above any real register, so that a mistake is refused before it fills a disk."""

import os

from georain.core.errors import InputError

_DEFAULTS = {
    "GEORAIN_MAX_UNPACKED_MB": 4_000,
    "GEORAIN_MAX_PAIRS": 100_000_000,
    "GEORAIN_MAX_PIXELS": 1_000_000_000,
    "GEORAIN_PARTITION_ROWS": 250_000,
}


def limit(name: str) -> int:
    """The limit of that name, which an environment variable of the same name overrides."""
    text = os.environ.get(name)
    if text is not None and not text.isdecimal():
        raise InputError(f"{name} is {text!r}. Set it to a whole number, or unset it.")
    return _DEFAULTS[name] if text is None else int(text)
