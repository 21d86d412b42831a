"""A helper that lets formulas with a logarithm or a negative power give 0 dB for no rain."""

import numpy as np

from georain.core.arrays import Bools, Floats, Values
from georain.models._lists import takes_lists

__all__ = ["split_dry"]


@takes_lists
def split_dry(amount: Values) -> tuple[Bools, Floats]:
    """Return a mask of where `amount` is 0 or less, and `amount` with 1 in those places.

    The caller evaluates its formula on the second array, and then sets the masked results to 0.
    """
    dry = np.less_equal(amount, 0)
    return dry, np.where(dry, 1.0, amount)
