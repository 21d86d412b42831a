"""The rule that no rain is exactly 0 dB, for formulas that take its logarithm."""

import numpy as np

from georain.core.arrays import Bools, Floats, Values


def split_dry(amount: Values) -> tuple[Bools, Floats]:
    """Return where there is none of `amount`, and `amount` with a harmless 1 in those places."""
    dry = np.less_equal(amount, 0)
    return dry, np.where(dry, 1.0, amount)
