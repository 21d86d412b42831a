"""The Planet (MSI) format: lines of `KEY value`, and two cuts of losses."""

import re

from georain.core.antenna_pattern import AntennaPattern, Cut, Cuts
from georain.io.formats.antennas.cuts import CutKey, add_cut
from georain.io.formats.antennas.header import Header, band_ghz, check_tilt, gain_dbi
from georain.io.formats.antennas.lines import Line, PatternText, Point, quote

_HEADING = re.compile(r"(HORIZONTAL|VERTICAL)(?:[\s;]+([0-9]{1,9}))?")
_KEY = re.compile(r"([^\W\d]\w*)[\s:=;]*(.*)")
_AZIMUTH, _ELEVATION = ("AZ", "", ""), ("EL", "", "")
_REMEDY = "A Planet file holds losses, so write the values as 0 or positive numbers."


def is_planet(text: PatternText) -> bool:
    return any(_HEADING.fullmatch(line.text.upper()) for line in text.lines)


def read_planet(text: PatternText) -> AntennaPattern:
    header, blocks = _split(text)
    found: dict[CutKey, Cut] = {}
    for heading, match, points in blocks:
        text.check_count(heading, match[2], points)
        # Vertical angles are positive down.
        key, sign = (_AZIMUTH, 1) if match[1] == "HORIZONTAL" else (_ELEVATION, -1)
        points = [Point(line, sign * angle_deg, 0 - loss_db) for line, angle_deg, loss_db in points]
        add_cut(text, found, key, heading, points, _REMEDY)
    if _AZIMUTH not in found:
        raise text.error(blocks[0][0], "There is no HORIZONTAL cut with this one. Add it.")
    cuts = Cuts(found[_AZIMUTH], found.get(_ELEVATION))
    for tilt in ("TILT", "ELECTRICAL_TILT"):
        check_tilt(text, header.get(tilt), cuts)
    return AntennaPattern(
        header.name("MAKE", "NAME"),
        _gain_dbi(text, header.get("GAIN")),
        cuts,
        cuts,
        band_ghz=band_ghz(text, header.get("FREQUENCY")),
    )


def _split(text: PatternText) -> tuple[Header, list[tuple[Line, re.Match[str], list[Point]]]]:
    header = Header(text)
    blocks: list[tuple[Line, re.Match[str], list[Point]]] = []
    for line in text.lines:
        points_are_due = bool(blocks) and len(blocks[-1][2]) < int(blocks[-1][1][2] or 0)
        if heading := _HEADING.fullmatch(line.text.upper()):
            blocks.append((line, heading, []))
        elif not points_are_due and (key := _KEY.fullmatch(line.text)):
            header.add(line, key[1], key[2])
        elif blocks:
            blocks[-1][2].append(text.point(line))
        else:
            raise text.error(
                line,
                f"{quote(line.text)} has no key, and follows no heading. Put HORIZONTAL 360 or "
                "VERTICAL 360 above a cut, and COMMENT before other text.",
            )
    return header, blocks


def _gain_dbi(text: PatternText, line: Line | None) -> float | None:
    if line is None:
        text.warn(None, "The file states no gain. Add GAIN if the gain should come from it.")
        return None
    number, *unit = re.split(r"\(?(dB[id])\)?", line.text, maxsplit=1, flags=re.I)
    if not unit:
        gain = gain_dbi(text, line, number.lower().removesuffix("db"), "dBd")
        text.warn(
            line,
            f"GAIN does not say dBi or dBd. It is read as dBd, as is usual in this format, which "
            f"makes {gain:g} dBi. Write dBi or dBd after the number.",
        )
        return gain
    return gain_dbi(text, line, f"{number} {unit[1]}".strip(), unit[0])
