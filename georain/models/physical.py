"""Code shared by the two physical differential models, `gamma` and `lognormal`.

Each model fits a distribution to the curves of both links, and finds A12 for that distribution. It
then multiplies A12 by A1(p) / fitted A1(p) of the wanted link, so that the error of the fit
cancels.

The curves have one row for each pair and one column for each of `fit_percent`. The other arrays
have one row for each pair.
"""

from collections.abc import Callable

import numpy as np

from georain.core.arrays import Bools, Floats, Ints
from georain.core.flags import Flag
from georain.models._lists import takes_lists
from georain.models.differential import Differential
from georain.models.roots import find_roots

__all__ = ["FIT_PERCENT", "LogCurves", "rescale", "solve_exceeded"]

FIT_PERCENT = (0.1, 0.03, 0.01, 0.003, 0.001)
_SHARES_BELOW = (0.25, 0.1, 0.02, 1e-3, 1e-7)


class LogCurves:
    """ln A of each link, for least-squares fits. Only the `wet` points, where A > 0, count."""

    @takes_lists
    def __init__(self, att_db: Floats) -> None:
        self.wet = att_db > 0
        self.ln_att = np.log(np.where(self.wet, att_db, 1.0))

    @takes_lists
    def mean(self, values: Floats) -> Floats:
        """Return the mean of `values` over the wet points of each row, as a column."""
        count = np.maximum(self.wet.sum(axis=-1, keepdims=True), 1)
        return np.where(self.wet, values, 0.0).sum(axis=-1, keepdims=True) / count

    @takes_lists
    def centred(self, values: Floats) -> Floats:
        """Return `values` minus the mean of their row, and 0 at the points that are not wet."""
        return np.where(self.wet, values - self.mean(values), 0.0)

    @takes_lists
    def slope(self, x: Floats) -> Floats:
        """Return the slope of ln A against `x`, or 0 for a row with fewer than two wet points."""
        centred = self.centred(x)
        spread = self.mean(centred**2)
        return self.mean(centred * self.ln_att) / np.where(spread > 0, spread, np.inf)


@takes_lists
def solve_exceeded(
    survival: Callable[..., Floats], probability: Floats, ceiling: Floats, *parameters: Floats
) -> Floats:
    """Find the z, at most `ceiling`, at which `survival(z, *parameters)` equals `probability`.

    The result is 0 where the probability that A1 exceeds A2 is less than `probability`.
    """

    arrays = np.broadcast_arrays(probability, ceiling, *parameters)
    target, top, *rest = (array.ravel() for array in arrays)

    def excess(share: Floats, rows: Ints) -> Floats:
        exceeded = survival(top[rows] * share, *(parameter[rows] for parameter in rest))
        return np.log(np.maximum(exceeded / target[rows], 1e-9))

    # Step outwards from half the ceiling until the root is bracketed. Most need only a few steps.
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
        lambda x, active: excess(np.exp(x), rows[active]),
        (np.log(low[rows]), np.log(high[rows])),
        (at_low[rows], at_high[rows]),
        tolerance=1e-7,
    )
    share[rows] = np.exp(ln_share)
    return (share * top).reshape(arrays[0].shape)


@takes_lists
def rescale(share: Floats, wanted_att_db: Floats, fitted: Bools) -> Differential:
    """Return A12 = `share` · A1. Where a curve could not be fitted, return A1, the upper bound."""
    diff_db = np.where(fitted, share, 1.0) * wanted_att_db
    return Differential(diff_db, Flag.UNFITTED.where(~fitted & (diff_db > 0)))
