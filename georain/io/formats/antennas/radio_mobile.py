"""The Radio Mobile format: one number on each line, for every degree."""

from georain.core.antenna_pattern import AntennaPattern, Cuts
from georain.io.formats.antennas.cuts import azimuth_cut, elevation_cut
from georain.io.formats.antennas.lines import PatternText, Point, is_number

_COUNTS = (360, 540, 541, 720)
_REMEDY = "Write the values in dB relative to the peak, as 0 or negative numbers."


def is_radio_mobile(text: PatternText) -> bool:
    return sum(is_number(line.text) for line in text.lines) > len(text.lines) / 2


def read_radio_mobile(text: PatternText) -> AntennaPattern:
    lines = text.lines
    values_db = [text.number(line, line.text) for line in lines]
    if len(lines) not in _COUNTS:
        raise text.error(
            lines[-1],
            f"The file ends after {len(lines)} values. A Radio Mobile file has 360 for the "
            "azimuth, and then 0, 180, 181 or 360 for the elevation. Add or delete values.",
        )
    # The elevation starts at the zenith, and goes down the front of the antenna.
    points = list(map(Point, lines, [*range(360), *range(90, -270, -1)], values_db))
    cuts = Cuts(
        azimuth_cut(text, lines[0], points[:360], _REMEDY),
        elevation_cut(text, lines[360], points[360:], _REMEDY) if points[360:] else None,
    )
    return AntennaPattern(text.path.stem, None, cuts, cuts)
