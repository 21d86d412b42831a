"""The attenuation of links by rain and wet snow together."""

from dataclasses import dataclass

import numpy as np

from georain.climate.p837 import MonthlyCurves
from georain.core.arrays import Bools, Floats, Ints, Rows, blocks
from georain.models.wet_snow import REACH_M, wet_snow_db
from georain.propagation.rain import RainAttenuation

#: Without the correction, a path this close under the rain height is reported as not checked.
NEAR_M = 2000.0

_STEPS_A_DECADE = 10
# The rain models are used from 1 % to 0.001 %, and the result is tabulated at the same points.
_PERCENT = np.geomspace(1, 0.001, 3 * _STEPS_A_DECADE + 1).round(12)
_COMMON_PERCENT = np.geomspace(100, 1, 11)[:-1]
_DEEP_DECADES = np.array([0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0])
_PATHS_AT_ONCE = 1024


@dataclass(frozen=True)
class WetSnowAttenuation:
    """The attenuation curves of many links, from 1 % to 0.001 %.

    A link that wet snow never reaches keeps its rain curve. So does one with no altitude or no
    rain height, which is marked in `unknown`.
    """

    rain: RainAttenuation
    #: The row of each link in `root_db`, or -1 where rain alone applies.
    table_row: Ints
    #: The square root of the attenuation at `_PERCENT`. It is nearly straight in log p.
    root_db: Floats
    unknown: Bools

    @classmethod
    def of(
        cls,
        attenuation: RainAttenuation,
        *,
        middle: Floats,
        altitude_a_m: Floats,
        altitude_b_m: Floats,
        rain_height_km: Floats,
    ) -> "WetSnowAttenuation":
        below_m = _below_rain_height_m(altitude_a_m, altitude_b_m, rain_height_km)
        reached = np.flatnonzero(below_m < REACH_M)
        table_row = np.full(len(below_m), -1)
        table_row[reached] = np.arange(len(reached))
        att_db = np.empty((len(reached), len(_PERCENT)))
        if reached.size:
            wet_percent = _rain_probability_percent(attenuation, middle, reached)
            for part in blocks(len(reached), _PATHS_AT_ONCE):
                rows = reached[part]
                curve_percent, curve_db = _rain_curve(attenuation.take(rows), wet_percent[part])
                att_db[part] = wet_snow_db(
                    percent=_PERCENT,
                    curve_percent=curve_percent,
                    curve_db=curve_db,
                    altitude_a_m=altitude_a_m[rows],
                    altitude_b_m=altitude_b_m[rows],
                    rain_height_km=rain_height_km[rows],
                )
        return cls(attenuation, table_row, np.sqrt(att_db), np.isnan(below_m))

    def __len__(self) -> int:
        return len(self.table_row)

    def take(self, rows: Rows) -> "WetSnowAttenuation":
        table_row = self.table_row[rows]
        reached = table_row >= 0
        renumbered = np.where(reached, np.cumsum(reached) - 1, -1)
        root_db = self.root_db[table_row[reached]]
        return WetSnowAttenuation(self.rain.take(rows), renumbered, root_db, self.unknown[rows])

    def att_db(self, percent: Floats) -> Floats:
        """`percent` is one list of percentages for all the links, or has one row for each link."""
        percent, reached = np.atleast_2d(percent), self.table_row >= 0
        if not reached.any():
            return self.rain.att_db(percent)

        def percent_of(rows: Bools) -> Floats:
            return percent if len(percent) == 1 else percent[rows]

        att_db = np.empty((len(self), percent.shape[1]))
        if not reached.all():
            att_db[~reached] = self.rain.take(~reached).att_db(percent_of(~reached))
        steps = -_STEPS_A_DECADE * np.log10(percent_of(reached))
        step = np.clip(np.nan_to_num(steps), 0, len(_PERCENT) - 2).astype(int)
        before, after = (np.take_along_axis(self.root_db, step + i, axis=1) for i in (0, 1))
        att_db[reached] = np.maximum(before + (after - before) * (steps - step), 0) ** 2
        return att_db


def is_near_melting_layer(
    altitude_a_m: Floats, altitude_b_m: Floats, rain_height_km: Floats
) -> Bools:
    """Where wet snow may matter: an end is less than 2 km under the rain height, or above it.

    It is also true where a height is missing, because wet snow then cannot be ruled out.
    """
    return ~(_below_rain_height_m(altitude_a_m, altitude_b_m, rain_height_km) >= NEAR_M)


def _below_rain_height_m(a_m: Floats, b_m: Floats, rain_height_km: Floats) -> Floats:
    return 1000 * rain_height_km - np.maximum(a_m, b_m)


def _rain_probability_percent(rain: RainAttenuation, middle: Floats, rows: Ints) -> Floats:
    """That of P.837-7, whatever the source of the rain rates. A gauge table does not give it."""
    curves = rain.climate.rain
    if isinstance(curves, MonthlyCurves):
        return curves.wet_percent[rows]
    return MonthlyCurves.at(*middle[rows].T).wet_percent


def _rain_curve(rain: RainAttenuation, wet_percent: Floats) -> tuple[Floats, Floats]:
    """The whole rain curve, rising from 0 dB at the probability of rain."""
    # Where the model gives attenuation at 1 %, it must rain for longer than that.
    start_percent = np.maximum(wet_percent, 10 ** (1 / _STEPS_A_DECADE))[:, None]
    common_percent = np.minimum(_COMMON_PERCENT, start_percent)
    middle_db = np.maximum.accumulate(rain.att_db(_PERCENT), axis=1)
    common_db = np.where(common_percent < start_percent, rain.att_db(common_percent), 0)
    # Above 1 % a model is outside its range, so it is not allowed to rise there.
    common_db = np.fmin.accumulate(np.hstack([common_db, middle_db[:, :1]])[:, ::-1], axis=1)
    # Below 0.001 % the curve keeps its mean slope from 0.03 %, as it does for the verdict.
    slope_db = (middle_db[:, -1:] - middle_db[:, [-16]]) / 1.5
    deep_db = middle_db[:, -1:] + slope_db * _DEEP_DECADES
    rest_percent = np.concatenate([_PERCENT, _PERCENT[-1] * 10**-_DEEP_DECADES])
    return (
        np.hstack([common_percent, np.tile(rest_percent, (len(rain), 1))]),
        np.hstack([np.maximum(common_db[:, :0:-1], 0), middle_db, deep_db]),
    )
