"""Rain curves: the one-minute rain rate exceeded for any percentage of the year, at many sites."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from georain.core.arrays import Bools, Floats, Ints, Rows
from georain.core.flags import Flag

_Curves = TypeVar("_Curves", bound="RainCurves")


@dataclass(frozen=True)
class RainCurves(ABC):
    """The base class of rain curves. Every array of a subclass has one row for each site.

    `percent` has one column for each percentage, and either one row or one for each site.
    """

    @abstractmethod
    def rate_mmh(self, percent: Floats) -> Floats: ...

    def flags(self, percent: Floats) -> Ints:
        return np.zeros(percent.shape, dtype=np.int64)

    def corners(self) -> tuple[float, ...]:
        """The percentages at which a curve's slope may jump."""
        return ()

    def take(self: _Curves, rows: Rows) -> _Curves:
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: part[rows] for name, part in parts.items() if isinstance(part, np.ndarray)}
        inner = {name: part.take(rows) for name, part in parts.items() if _is_curves(part)}
        return replace(self, **arrays, **inner)


def _is_curves(part: object) -> bool:
    return isinstance(part, RainCurves)


@dataclass(frozen=True)
class TabulatedCurves(RainCurves):
    """ln R is linear in ln p between the points of a table, and beyond its ends.

    Next to a rate of 0, which has no logarithm, R itself is linear in ln p.
    """

    percent: tuple[float, ...]
    #: Each site's points come first, in ascending percentage, and are followed by NaN.
    ln_percent: Floats
    table_mmh: Floats

    @classmethod
    def of(cls, percent: Floats, table_mmh: Floats) -> "TabulatedCurves":
        """`percent` must ascend. A site may lack some rates (NaN), but needs at least two."""
        order = np.argsort(np.isnan(table_mmh), axis=1, kind="stable")
        rates = np.take_along_axis(table_mmh, order, axis=1)
        return cls(tuple(percent), np.where(np.isnan(rates), np.nan, np.log(percent)[order]), rates)

    def rate_mmh(self, percent: Floats) -> Floats:
        x = np.log(percent)
        passed = (self.ln_percent[:, None, :] < x[..., None]).sum(axis=-1)
        last = np.maximum(np.isfinite(self.ln_percent).sum(axis=1, keepdims=True) - 1, 1)
        right = np.clip(passed, 1, last)
        x0, x1 = (np.take_along_axis(self.ln_percent, i, axis=1) for i in (right - 1, right))
        r0, r1 = (np.take_along_axis(self.table_mmh, i, axis=1) for i in (right - 1, right))
        share = (x - x0) / (x1 - x0)
        wet = (r0 > 0) & (r1 > 0)
        power_law = r0 * np.divide(r1, r0, out=np.ones_like(r0), where=wet) ** share
        return np.where(wet, power_law, np.maximum(r0 + (r1 - r0) * share, 0))

    def flags(self, percent: Floats) -> Ints:
        low = self.ln_percent[:, :1] - 1e-6
        high = np.fmax.reduce(self.ln_percent, axis=1, keepdims=True) + 1e-6
        return Flag.RAIN_EXTRAPOLATED.where((np.log(percent) < low) | (np.log(percent) > high))

    def corners(self) -> tuple[float, ...]:
        return self.percent


@dataclass(frozen=True)
class ScaledCurves(RainCurves):
    """Other curves, each multiplied by its own factor."""

    shape: RainCurves
    factor: Floats
    #: Where the factor is so far from 1 that the shape may not apply, or the given rate may be
    #: wrong.
    doubtful: Bools

    def rate_mmh(self, percent: Floats) -> Floats:
        return self.shape.rate_mmh(percent) * self.factor[:, None]

    def flags(self, percent: Floats) -> Ints:
        return self.shape.flags(percent) | Flag.RAIN_SCALED.where(self.doubtful[:, None])

    def corners(self) -> tuple[float, ...]:
        return self.shape.corners()


@dataclass(frozen=True)
class ContinuedCurves(RainCurves):
    """Tables that continue below their least percentage in proportion to other curves."""

    table: RainCurves
    end_percent: float
    shape: RainCurves
    #: The table's last rate divided by that of `shape`. With NaN, the table's own slope continues.
    factor: Floats

    @classmethod
    def of(cls, table: TabulatedCurves, shape: RainCurves) -> "ContinuedCurves":
        shape_mmh = shape.rate_mmh(np.array([table.percent[:1]]))[:, 0]
        # Where the other curve is almost dry, a ratio to it means nothing.
        factor = table.table_mmh[:, 0] / np.where(shape_mmh >= 1, shape_mmh, np.nan)
        return cls(table, table.percent[0], shape, factor)

    def rate_mmh(self, percent: Floats) -> Floats:
        rain_mmh = self.table.rate_mmh(percent)
        beyond = (percent < self.end_percent) & ~np.isnan(self.factor[:, None])
        if not beyond.any():
            return rain_mmh
        return np.where(beyond, self.shape.rate_mmh(percent) * self.factor[:, None], rain_mmh)

    def flags(self, percent: Floats) -> Ints:
        return self.table.flags(percent)

    def corners(self) -> tuple[float, ...]:
        return self.table.corners()


@dataclass(frozen=True)
class EitherCurves(RainCurves):
    """`chosen` at the sites marked in `choice`, and `otherwise` at the rest."""

    choice: Bools
    chosen: RainCurves
    otherwise: RainCurves

    def rate_mmh(self, percent: Floats) -> Floats:
        percent = np.broadcast_to(percent, (len(self.choice), percent.shape[1]))
        rate_mmh = np.empty(percent.shape)
        for rows, curves in ((self.choice, self.chosen), (~self.choice, self.otherwise)):
            rate_mmh[rows] = curves.take(rows).rate_mmh(percent[rows])
        return rate_mmh

    def flags(self, percent: Floats) -> Ints:
        return np.where(
            self.choice[:, None], self.chosen.flags(percent), self.otherwise.flags(percent)
        )

    def corners(self) -> tuple[float, ...]:
        return self.chosen.corners() + self.otherwise.corners()
