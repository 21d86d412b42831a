"""What the two physical differential models share.

Each fits a law to both links' curves, finds the A12 of that law, and scales it by the wanted
link's A1(p) / fitted A1(p), so that the error of the fit cancels. Curves have one row for each
pair and one column for each of `fit_percent`; the other arrays have one row for each pair.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from georain.core.arrays import Bools, Floats
from georain.core.flags import Flag
from georain.models.differential import Differential

FIT_PERCENT = (0.1, 0.03, 0.01, 0.003, 0.001)
_LEAST_SHARE = 1e-7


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

    def excess(ln_share: Floats, target: Floats, top: Floats, *rest: Floats) -> Floats:
        return np.log(np.maximum(survival(top * np.exp(ln_share), *rest), 1e-300) / target)

    root = find_root(
        excess,
        (np.log(_LEAST_SHARE), 0.0),
        args=(probability, ceiling, *parameters),
        tolerances={"xatol": 1e-8},
    )
    at_floor, at_ceiling = root.f_bracket
    share = np.select(
        [root.success, at_floor <= 0, at_ceiling >= 0], [np.exp(root.x), 0.0, 1.0], np.nan
    )
    return share * ceiling


def rescale(share: Floats, wanted_att_db: Floats, fitted: Bools) -> Differential:
    """A12 as a share of A1. Where a curve could not be fitted, A1 itself: the upper bound."""
    diff_db = np.where(fitted, share, 1.0) * wanted_att_db
    return Differential(diff_db, Flag.UNFITTED.where(~fitted & (diff_db > 0)))
