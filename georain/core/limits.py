"""Limits far above any real register, so that a mistake is refused before it fills a disk."""

import os
from pathlib import Path

from georain.core.errors import InputError

#: Levels of JSON, TOML or KML. It is fixed, since a parser's stack does not allow many more.
MAX_NESTING = 100
_DEFAULTS = {
    # A GeoPackage layer holds 2,000 columns, and the results need some of them.
    "GEORAIN_MAX_COLUMNS": 1_800,
    "GEORAIN_MAX_CELL_CHARACTERS": 1_000_000,
    "GEORAIN_MAX_UNPACKED_MB": 4_000,
    "GEORAIN_MAX_PAIRS": 100_000_000,
    "GEORAIN_MAX_PIXELS": 1_000_000_000,
    "GEORAIN_PARTITION_ROWS": 250_000,
    "GEORAIN_TERRAIN_MB": 256,
}


def limit(name: str) -> int:
    """The limit of that name, which an environment variable of the same name overrides."""
    text = os.environ.get(name)
    if text is not None and not text.isdecimal():
        raise InputError(f"{name} is {text!r}. Set it to a whole number, or unset it.")
    return _DEFAULTS[name] if text is None else int(text)


def check_width(column_count: int, where: Path | str) -> None:
    if column_count > (most := limit("GEORAIN_MAX_COLUMNS")):
        raise InputError(
            f"{where} has {column_count:,} columns, over the limit of {most:,}. Remove the columns "
            "that are not needed, or raise GEORAIN_MAX_COLUMNS and do not write a GeoPackage."
        )


def check_nesting(depth: int, path: Path) -> None:
    if depth > MAX_NESTING:
        raise InputError(
            f"{path} is nested more deeply than the limit of {MAX_NESTING} levels. Check that it "
            "is the right file, and save it with fewer levels."
        )
