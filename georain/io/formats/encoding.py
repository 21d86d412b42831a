"""Decode a text file whose encoding may be unknown."""

import codecs
import re
from pathlib import Path

from georain.core.errors import InputError
from georain.io.layer import Source

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_COMMON_CHARACTERS = frozenset("áàâãäçéèêíîïñóôõöúüßÁÃÇÉÍÑÓÚ°ºª\xa0–’")
_SAMPLE_BYTES = 200_000


def decode(content: bytes, path: Path, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the name of the encoding where it had to be guessed."""
    certain = encoding or marked_encoding(content)
    try:
        return content.decode(certain or "utf-8").removeprefix("\ufeff"), None
    except UnicodeDecodeError as error:
        if certain:
            raise InputError(
                f"{path} is not valid {certain} at byte {error.start}. Save it again as UTF-8, "
                "or give its encoding with --encoding."
            ) from error
        sample = content[max(error.start - 1000, 0) :][:_SAMPLE_BYTES]
    text = content.decode("utf-8", errors="surrogateescape")
    invalid_bytes = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\xa0-\ud7ff]", text)) > len(invalid_bytes.findall(text)):
        # UTF-8 with a few bytes pasted in from elsewhere.
        page = bytes(range(256)).decode("cp1252", errors="replace")
        return invalid_bytes.sub(
            lambda stray: page[ord(stray[0]) - 0xDC00], text
        ), "UTF-8 and cp1252"
    guess = guess_code_page(sample)
    return content.decode(guess, errors="replace"), guess


def note_guess(source: Source, guessed: str | None) -> Source:
    """Tell the user of an encoding that had to be guessed."""
    if guessed:
        source.notes.remarks.append(
            f"The text was read as {guessed}. If names look wrong, give --encoding."
        )
    return source


def guess_code_page(sample: bytes) -> str:
    """The Western code page that gives the most common letters, or charset-normalizer's guess.

    A register has too few accented letters for statistics alone to identify a Western code page.
    """

    def score(encoding: str) -> float:
        text = sample.decode(encoding, errors="replace")
        # Three non-ASCII characters in a row suggest another alphabet. A capital letter inside a
        # word suggests the wrong code page.
        unlikely = re.findall(r"[^\0-\x7f]{3,}|(?<=[a-z])[À-Ý]", text)
        non_ascii = [character for character in text if character > "\x7f"]
        return (sum(c in _COMMON_CHARACTERS for c in non_ascii) - len("".join(unlikely))) / max(
            len(non_ascii), 1
        )

    western = max(_WESTERN_PAGES, key=score)
    if score(western) >= 0.5:
        return western
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    best = from_bytes(sample).best()
    return best.encoding if best and not best.encoding.startswith("utf") else "cp1252"


def marked_encoding(content: bytes) -> str | None:
    """The encoding that the start of a file shows for certain, if any."""
    for mark, encoding in _BOMS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a byte order mark: in Latin text, every second byte is 0.
    start = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None
