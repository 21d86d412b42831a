"""What the two physical differential models share.

Each fits a law to both links' curves, finds the A12 of that law, and scales it by the wanted
link's A1(p) / fitted A1(p), so that the error of the fit cancels. Curves have one row for each
pair and one column for each of `fit_percent`; the other arrays have one row for each pair.
"""

from collections.abc import Callable

import numpy as np

from georain.core.arrays import Bools, Floats, Ints
from georain.core.flags import Flag
from georain.models.differential import Differential
from georain.models.roots import find_roots

FIT_PERCENT = (0.1, 0.03, 0.01, 0.003, 0.001)
_SHARES_BELOW = (0.25, 0.1, 0.02, 1e-3, 1e-7)


class LogCurves:
    """ln A of each link at its wet points, ready for least squares."""

    def __init__(self, att_db: Floats) -> None:
        self.wet = att_db > 0
        self.ln_att = np.log(np.where(self.wet, att_db, 1.0))

    def mean(self, values: Floats) -> Floats:
        count = np.maximum(self.wet.sum(axis=-1, keepdims=True), 1)
        return np.where(self.wet, values, 0.0).sum(axis=-1, keepdims=True) / count

    def centred(self, values: Floats) -> Floats:
        return np.where(self.wet, values - self.mean(values), 0.0)

    def slope(self, x: Floats) -> Floats:
        """The slope of ln A against `x`, and 0 with fewer than two wet points."""
        centred = self.centred(x)
        spread = self.mean(centred**2)
        return self.mean(centred * self.ln_att) / np.where(spread > 0, spread, np.inf)


def solve_exceeded(
    survival: Callable[..., Floats], probability: Floats, ceiling: Floats, *parameters: Floats
) -> Floats:
    """Find the z under `ceiling` at which `survival(z, *parameters)` is `probability`.

    It is 0 where A1 exceeds A2 less often than that.
    """

    arrays = np.broadcast_arrays(probability, ceiling, *parameters)
    target, top, *rest = (array.ravel() for array in arrays)

    def excess(share: Floats, rows: Ints) -> Floats:
        exceeded = survival(top[rows] * share, *(parameter[rows] for parameter in rest))
        return np.log(np.maximum(exceeded / target[rows], 1e-9))

    # Walk away from the middle until the root is bracketed; nearly all are within a few steps.
    rows = np.arange(len(top))
    low, high = np.full((2, len(top)), 0.5)
    at_low = excess(low, rows)
    at_high, rows = at_low.copy(), np.flatnonzero(at_low > 0)
    high[rows] = 1.0
    at_high[rows] = excess(high[rows], rows)
    for step in _SHARES_BELOW:
        rows = np.flatnonzero(at_low < 0)
        high[rows], at_high[rows], low[rows] = low[rows], at_low[rows], step
        at_low[rows] = excess(low[rows], rows)

    share = np.select([at_low < 0, at_low == 0, at_high >= 0], [0.0, low, 1.0], np.nan)
    rows = np.flatnonzero((at_low > 0) & (at_high < 0))
    ln_share = find_roots(
        lambda x, open_: excess(np.exp(x), rows[open_]),
        (np.log(low[rows]), np.log(high[rows])),
        (at_low[rows], at_high[rows]),
        tolerance=1e-7,
    )
    share[rows] = np.exp(ln_share)
    return (share * top).reshape(arrays[0].shape)


def rescale(share: Floats, wanted_att_db: Floats, fitted: Bools) -> Differential:
    """A12 as a share of A1. Where a curve could not be fitted, A1 itself: the upper bound."""
    diff_db = np.where(fitted, share, 1.0) * wanted_att_db
    return Differential(diff_db, Flag.UNFITTED.where(~fitted & (diff_db > 0)))
