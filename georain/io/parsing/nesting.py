"""Measure how deeply JSON or TOML is nested, before a parser that would run out of stack."""

import re
from pathlib import Path

import numpy as np

from georain.core.limits import check_nesting

# The closing quote is optional, so that a string left open is scanned only once.
_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?'
_TOML_TEXT = "|".join(
    [
        r'(?s:"{3}(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z))',
        r"(?s:'{3}.*?(?:'{3,5}|\Z))",
        _STRING,
        r"'[^'\n]*'?",
        r"#.*",
    ]
)


def check_json_nesting(text: str, path: Path) -> None:
    check_nesting(_bracket_depth(re.sub(_STRING, "", text)), path)


def check_toml_nesting(text: str, path: Path) -> None:
    """Tables are also nested by dotted keys, such as a.b.c."""
    bare = re.sub(_TOML_TEXT, "", text)
    dots = max(key.count(".") for key in re.split(r"[\n,=]", bare))
    check_nesting(max(_bracket_depth(bare), dots), path)


def _bracket_depth(text: str) -> int:
    brackets = np.frombuffer(re.sub(r"[^][{}]+", "", text).encode(), np.uint8)
    return int(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))
