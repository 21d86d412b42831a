"""Attenuation curves that can be read at any depth, and inverted."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from georain.core.arrays import Floats, Rows

_LEAST_FITTED_DB = 0.1
_SPREAD_RANGE = (0.3, 3.0)


def deviate_of(percent: Floats) -> Floats:
    """Return n(p), the value that a standard normal variable exceeds for `percent`."""
    return -ndtri(percent / 100)


def spread_of(att_db: Floats, percent: Floats) -> Floats:
    """Return S, the least-squares slope of ln A against n. `att_db` has a row for each point."""
    centred = deviate_of(percent) - deviate_of(percent).mean()
    ln_att = np.log(np.maximum(att_db, _LEAST_FITTED_DB))
    slope = sum(weight * row for weight, row in zip(centred, ln_att, strict=True))
    return np.clip(slope / (centred @ centred), *_SPREAD_RANGE)


def rising(att_db: Floats, least_db: float, step_db: float) -> Floats:
    """Make each curve positive and strictly increasing. `att_db` has a row for each point."""
    held_db = np.maximum.accumulate(np.maximum(att_db, least_db), axis=0)
    return held_db + step_db * np.arange(len(att_db))[:, None]


@dataclass(frozen=True)
class Curves:
    """Curves that are straight in the depth, -ln(p/100), from each point to the next.

    Every array that is given to a method has one curve for each position on its last axis.
    """

    #: The percentages of the points, falling.
    percent: Floats
    #: A row for each point and a column for each curve. Each column rises strictly.
    points_db: Floats
    #: The slope of ln A against the deviate, before the first point.
    spread: Floats

    def take(self, rows: Rows) -> "Curves":
        return Curves(self.percent, self.points_db[:, rows], self.spread[rows])

    def att_db(self, deviate: Floats) -> Floats:
        """Return the attenuation at each deviate."""
        depths, slopes = self._segments()
        first = float(deviate_of(self.percent[0]))
        att_db = self.points_db[0] * np.exp(self.spread * np.minimum(deviate - first, 0))
        return att_db + _ramps(-log_ndtr(-deviate), depths, slopes)

    def deviate(self, att_db: Floats) -> Floats:
        """Return the deviate at each attenuation, which must be positive."""
        depths, slopes = self._segments()
        depth = depths[0] + _ramps(att_db, self.points_db, 1 / slopes)
        before = np.log(np.minimum(att_db / self.points_db[0], 1)) / self.spread
        return before - ndtri_exp(-depth)

    def _segments(self) -> tuple[Floats, Floats]:
        """The depth of each point, and the slope that follows it, in dB for each unit of depth."""
        depths, points_db = -np.log(self.percent / 100)[:, None], self.points_db
        middle = len(depths) // 2 - 1
        deep = (points_db[-1] - points_db[middle]) / (depths[-1] - depths[middle])
        return depths, np.vstack([np.diff(points_db, axis=0) / np.diff(depths, axis=0), deep])


def _ramps(x: Floats, corners: Floats, slopes: Floats) -> Floats:
    """The function that is 0 up to the first corner, and has each slope after its corner."""
    total = slopes[-1] * np.maximum(x - corners[-1], 0)
    for start, end, slope in zip(corners, corners[1:], slopes, strict=False):
        total += slope * (np.clip(x, start, end) - start)
    return total
