"""Flags mark a figure that was computed but needs care. A row holds them as bits."""

from collections import Counter
from enum import IntFlag, auto

import numpy as np

from georain.core.arrays import Bools, Ints, Texts

__all__ = ["FLAG_MEANINGS", "Flag", "flag_names", "tally"]


class Flag(IntFlag):
    SHORT_PATH = auto()
    LONG_PATH = auto()
    PERCENT_RANGE = auto()
    FREQUENCY_RANGE = auto()
    ELEVATION_RANGE = auto()
    EQUATORIAL = auto()
    ITU_RANGE = auto()
    NON_MONOTONIC = auto()
    RAIN_EXTRAPOLATED = auto()
    RAIN_SCALED = auto()
    POLARIZATION_ASSUMED = auto()
    BUDGET_INCOMPLETE = auto()
    BENT = auto()
    DISJOINT = auto()
    LENGTH_MISMATCH = auto()
    ZERO_COORDINATES = auto()
    CLIPPED = auto()
    UNFITTED = auto()
    RANGE_CAPPED = auto()
    CONVERSION_LIMIT = auto()
    RADIOMETER_RANGE = auto()
    FEW_SAMPLES = auto()
    SAME_SECTOR = auto()
    OTHER_CHANNEL = auto()
    PARALLEL_ROWS = auto()
    CHANNEL_ASSUMED = auto()
    SECTOR_ASSUMED = auto()
    GAIN_ASSUMED = auto()
    EXTRAPOLATED_OUTAGE = auto()
    MISSES_WITH_INTERFERENCE = auto()
    NEAR_DUPLICATE = auto()
    HEIGHTS_ASSUMED = auto()
    MULTIPATH_RANGE = auto()
    GROUND_MISMATCH = auto()
    NEAR_CLUTTER = auto()
    CLUTTER_UNKNOWN = auto()
    UNVERIFIED_CONSTANTS = auto()
    BELOW_ITU = auto()
    LOW_ELEVATION = auto()
    TOTAL_RANGE = auto()
    XPD_RANGE = auto()
    MOVING_SATELLITE = auto()

    @property
    def label(self) -> str:
        """The name written in the `flags` column."""
        return str(self.name).lower()

    def where(self, condition: Bools) -> Ints:
        """This flag on the rows that meet `condition`, and none elsewhere."""
        return np.where(condition, np.int64(self), 0)


_MEANINGS = {
    Flag.SHORT_PATH: "The path is shorter than the model's valid range.",
    Flag.LONG_PATH: "The path is longer than the model's valid range.",
    Flag.PERCENT_RANGE: "A percentage of time, or the outage, is outside the model's range.",
    Flag.FREQUENCY_RANGE: "The frequency is outside the model's range.",
    Flag.ELEVATION_RANGE: "The elevation is outside the model's range. The nearest limit was used.",
    Flag.EQUATORIAL: "The station is nearer the equator than the model allows; 1.45° was used.",
    Flag.ITU_RANGE: "The ITU-R reference figure is outside the range of its Recommendation.",
    Flag.NON_MONOTONIC: "The model's attenuation does not keep rising as the percentage falls.",
    Flag.RAIN_EXTRAPOLATED: "A rain rate lies beyond the percentages that were given.",
    Flag.RAIN_SCALED: "The given rain rate differs from ITU-R's by more than a factor of 3.",
    Flag.POLARIZATION_ASSUMED: "The polarization is missing or dual. H, the worst case, was used.",
    Flag.BUDGET_INCOMPLETE: "The link budget lacks a value, so the outage or the S/I is unknown.",
    Flag.BENT: "The drawn line is over 1 % longer than the straight path. The latter was used.",
    Flag.DISJOINT: "The line's parts do not join; its first and last vertex were used.",
    Flag.LENGTH_MISMATCH: "The stated length disagrees with the geometry. The geometry was used.",
    Flag.ZERO_COORDINATES: "A position is exactly 0, 0, which often means that it is missing.",
    Flag.CLIPPED: "The result was limited to between 0 dB and the wanted link's attenuation.",
    Flag.UNFITTED: "Too little rain to fit the model; the worst case is given.",
    Flag.RANGE_CAPPED: "The range exceeds the 500 km search limit.",
    Flag.CONVERSION_LIMIT: "The rain is too heavy for the conversion; the value is unchanged.",
    Flag.RADIOMETER_RANGE: "The attenuation is over 12 dB, where a radiometer is unreliable.",
    Flag.FEW_SAMPLES: "Fewer than ten samples lie above this percentage.",
    Flag.SAME_SECTOR: "The two links take turns, as in one sector, so they do not interfere.",
    Flag.OTHER_CHANNEL: "The two channels are too far apart to interfere.",
    Flag.PARALLEL_ROWS: "Another row has the same sites and channel. They count as one signal.",
    Flag.CHANNEL_ASSUMED: "The interference depends on a missing width; at most 28 MHz was used.",
    Flag.SECTOR_ASSUMED: "The interference depends on a sector with no direction; 360° was used.",
    Flag.GAIN_ASSUMED: "The interference depends on a missing gain; that of the far end was used.",
    Flag.EXTRAPOLATED_OUTAGE: "The target is over 99.999 %, where the rain curve is extrapolated.",
    Flag.MISSES_WITH_INTERFERENCE: "The link misses its target only because of interference.",
    Flag.NEAR_DUPLICATE: "A row with nearly the same ends was taken as this hop, not as an "
    "interferer. If it is another link, give it another operator.",
    Flag.HEIGHTS_ASSUMED: "An antenna height is missing; 30 m was used, or 10 m for a subscriber.",
    Flag.MULTIPATH_RANGE: "The path or its climate is outside the range of the multipath model.",
    Flag.GROUND_MISMATCH: "The surveyed ground, which was used, is far from the elevation model, "
    "or puts the antenna under it. Check the position and the units.",
    Flag.NEAR_CLUTTER: "A building or a tree within 50 m of an end reaches the path. It was not "
    "counted; check it on site.",
    Flag.CLUTTER_UNKNOWN: "The path leaves the rasters of clutter. Open ground was assumed there.",
    Flag.UNVERIFIED_CONSTANTS: "These constants rest on a guess at a misprint, and fit "
    "measurements badly. Leave out --constants.",
    Flag.BELOW_ITU: "The attenuation at 0.01 % is under three quarters of that by ITU-R's model.",
    Flag.LOW_ELEVATION: "The elevation is under 5°, where the formulas for gas, cloud and "
    "scintillation are not valid.",
    Flag.TOTAL_RANGE: "The total attenuation is outside its range of 4–55 GHz and 0.001–50 %.",
    Flag.XPD_RANGE: "The cross-polar discrimination is outside its range of 0.001–1 %, up to 60°.",
    Flag.MOVING_SATELLITE: "The figures are for the time in service, with the rain model p618.",
}

#: Each flag in plain words, by its name in the `flags` column.
FLAG_MEANINGS = {flag.label: _MEANINGS[flag] for flag in Flag}


def flag_names(bits: Ints) -> Texts:
    """The names of each row's flags.

    >>> flag_names(np.array([0, Flag.BENT | Flag.SHORT_PATH])).tolist()
    ['', 'short_path,bent']
    """
    distinct, index = np.unique(bits, return_inverse=True)
    names = [",".join(flag.label for flag in Flag if int(value) & flag) for value in distinct]
    return np.array(names, dtype=object)[index]


def tally(bits: Ints) -> Counter[int]:
    """The number of rows that have each combination of flags."""
    distinct, counts = np.unique(bits, return_counts=True)
    return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
