"""Fixed Gauss-Legendre quadrature, for whole arrays of integrals at once."""

from collections.abc import Callable
from functools import cache

import numpy as np

from georain.core.arrays import Floats, Values


def integrate(
    integrand: Callable[[Floats], Floats], low: Floats, high: Values, order: int
) -> Floats:
    """Integrate from each `low` to each `high`. The nodes come along a new first axis.

    >>> integrate(np.square, np.zeros(2), np.array([3.0, 6.0]), order=2).round(9)
    array([ 9., 72.])
    """
    nodes, weights = _unit_rule(order)
    width = high - low
    return width * np.tensordot(weights, integrand(low + np.multiply.outer(nodes, width)), 1)


@cache
def _unit_rule(order: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
