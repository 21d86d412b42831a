"""The numbered lines of a pattern file, their numbers, and messages that name them."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from georain.core.errors import InputError

_NUMBER = re.compile(r"[+-]?([0-9]{1,9}([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?")
_PLAIN_SIGNS = str.maketrans("−–—", "---", '"\x1a\ufeff\u200b')


class Line(NamedTuple):
    number: int
    text: str


class Point(NamedTuple):
    line: Line
    angle_deg: float
    value: float


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "…")


class PatternText:
    """The lines of a file, without blank lines and comments, and the doubts about them."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.warnings: list[str] = []
        plain = unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS)
        # A spreadsheet pads short rows with separators.
        trimmed = (line.strip().rstrip(",; \t") for line in re.split(r"\r*\n|\r", plain))
        self.lines = [
            Line(number, line)
            for number, line in enumerate(trimmed, 1)
            if line and line[0] not in "!#"
        ]

    def error(self, line: Line | None, message: str) -> InputError:
        return InputError(self._at(line, message))

    def warn(self, line: Line | None, message: str) -> None:
        self.warnings.append(self._at(line, message))

    def number(self, line: Line, word: str) -> float:
        """A number with a decimal point or a decimal comma."""
        if not is_number(word.strip()):
            raise self.error(line, f"{quote(word)} is not a number. Write one, such as -12.5.")
        return float(word.replace(",", "."))

    def point(self, line: Line) -> Point:
        """An angle and a value, separated by spaces or a semicolon."""
        words = re.split(r"[\s;]+", line.text)
        if len(words) != 2:
            raise self.error(
                line,
                f"{quote(line.text)} is not an angle and a value. Write two numbers with a space "
                "between them, or delete the line.",
            )
        return Point(line, self.number(line, words[0]), self.number(line, words[1]))

    def check_count(self, heading: Line, stated: str | None, points: list[Point]) -> None:
        if stated and int(stated) != len(points):
            raise self.error(
                heading,
                f"{quote(heading.text)} is followed by {len(points)} points, not {int(stated)}. "
                "Get a complete copy of the file or, if it is complete, correct this count.",
            )

    def _at(self, line: Line | None, message: str) -> str:
        return f"{self.path}, line {line.number}: {message}" if line else f"{self.path}: {message}"
