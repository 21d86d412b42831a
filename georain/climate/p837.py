"""The rain curves of Recommendation ITU-R P.837, versions 7 and 6."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from georain.climate import itu_maps
from georain.climate.curves import RainCurves
from georain.core.arrays import Floats

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_SIGMA = 1.26


@dataclass(frozen=True)
class MonthlyCurves(RainCurves):
    """P.837-7: while it rains in month i, ln R is normal, with a deviation of 1.26.

    p(R) = Σ N_i P_i Q((ln R + 0.7938 - ln r_i) / 1.26) / 365.25. R(p) is its root, and 0 where
    p exceeds p(0). It serves at 0.01 % too, in place of ITU's ready grid, so the curve is smooth.
    """

    #: The percentage of the year for which it rains in each month: N_i P_i / 365.25.
    wet_percent: Floats
    #: (ln r_i - 0.7938) / 1.26.
    centre: Floats

    @classmethod
    def at(cls, lon_deg: Floats, lat_deg: Floats) -> "MonthlyCurves":
        rainfall_mm = itu_maps.MONTHLY_RAINFALL_MM.sample(lon_deg, lat_deg)
        celsius = itu_maps.MONTHLY_TEMPERATURE_K.sample(lon_deg, lat_deg) - 273.15
        mean_mmh = rainfall_mm / (24 * _DAYS)
        # It rains for at most 70 % of a month; more rainfall than that falls harder.
        rate_mmh = np.maximum(0.5874 * np.exp(0.0883 * np.maximum(celsius, 0)), mean_mmh / 0.7)
        wet_percent = 100 * mean_mmh / rate_mmh * _DAYS / 365.25
        return cls(wet_percent, (np.log(rate_mmh) - 0.7938) / _SIGMA)

    def rate_mmh(self, percent: Floats) -> Floats:
        total = self.wet_percent.sum(axis=1, keepdims=True)
        dry = percent >= total
        weight = np.where(total > 0, self.wet_percent, 1 / 12) / np.where(total > 0, total, 1)
        target = -ndtri(np.where(dry, 0.5, percent / np.maximum(total, percent)))

        mean = (weight * self.centre).sum(axis=1, keepdims=True)
        variance = (weight * (self.centre - mean) ** 2).sum(axis=1, keepdims=True)
        x = mean + np.sqrt(1 + variance) * target
        # The probit of a mixture of close normals is nearly linear: three steps reach rounding.
        for _ in range(3):
            z = x[..., None] - self.centre[:, None, :]
            deviate = -ndtri(np.einsum("npm,nm->np", ndtr(-z), weight))
            slope = np.einsum("npm,nm->np", np.exp((deviate[..., None] ** 2 - z**2) / 2), weight)
            x -= (deviate - target) / slope
        return np.where(dry, 0.0, np.exp(_SIGMA * x))


@dataclass(frozen=True)
class Era40Curves(RainCurves):
    """P.837-6: a closed form in the ERA-40 grids Pr6, Mt and β."""

    wet_percent: Floats
    rainfall_mm: Floats

    @classmethod
    def at(cls, lon_deg: Floats, lat_deg: Floats) -> "Era40Curves":
        pr6, rainfall_mm, convective = itu_maps.ERA40_RAIN.sample(lon_deg, lat_deg).T
        stratiform_mm = (1 - convective) * rainfall_mm
        wet_percent = -pr6 * np.expm1(-0.0079 * stratiform_mm / np.where(pr6 > 0, pr6, 1))
        return cls(wet_percent, rainfall_mm)

    def rate_mmh(self, percent: Floats) -> Floats:
        # Raising P0 to p makes C, and so R, exactly 0 where it rains less often than p.
        wet_percent = np.maximum(self.wet_percent[:, None], percent)
        b = self.rainfall_mm[:, None] / (21797 * wet_percent)
        depth = np.log(wet_percent / percent)
        linear = 1.09 - 26.02 * b * depth
        return 2 * depth / (linear + np.sqrt(linear**2 + 4.36 * b * depth))
