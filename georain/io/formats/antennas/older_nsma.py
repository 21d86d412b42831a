"""The older NSMA format: ten lines of header, then blocks with headings such as `HH 37`."""

import re

from georain.core.antenna_pattern import AntennaPattern, Cut
from georain.io.formats.antennas.cuts import CutKey, add_cut, polarized_pattern
from georain.io.formats.antennas.header import band_ghz, gain_dbi
from georain.io.formats.antennas.lines import PatternText

_HEADING = re.compile(r"(EL)?([HV])([HV])\s+([0-9]{1,9})")
_REMEDY = "Write the values in dB relative to the peak, as 0 or negative numbers."


def is_older_nsma(text: PatternText) -> bool:
    return any(_HEADING.fullmatch(line.text.upper()) for line in text.lines)


def read_older_nsma(text: PatternText) -> AntennaPattern:
    lines = text.lines
    headings = {
        i: m for i, line in enumerate(lines) if (m := _HEADING.fullmatch(line.text.upper()))
    }
    starts = list(headings)
    header = lines[: starts[0]]
    # The lines of text may be blank, so the numbers are found from the end. The range of
    # frequencies proves that the line after it is the gain.
    if len(header) < 3 or not re.fullmatch(r"[\d.,]+ *- *[\d.,]+( *[MG]Hz)?", header[-3].text):
        raise text.error(
            lines[starts[0]],
            "The three lines before this first cut must be the band in MHz (such as 21200-23600), "
            "the gain in dBi and the beamwidth. Correct them.",
        )
    *names, band, gain, _ = header
    cuts: dict[CutKey, Cut] = {}
    for (start, match), end in zip(headings.items(), [*starts[1:], len(lines)], strict=True):
        points = [text.point(line) for line in lines[start + 1 : end]]
        text.check_count(lines[start], match[4], points)
        add_cut(text, cuts, (match[1] or "AZ", match[2], match[3]), lines[start], points, _REMEDY)
    return polarized_pattern(
        text,
        cuts,
        " ".join(line.text for line in names[:2]) or text.path.stem,
        gain_dbi(text, gain, gain.text.lower().removesuffix("dbi"), "dBi"),
        band_ghz(text, band),
    )
